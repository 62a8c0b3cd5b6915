"""From a graph to microcode: find its hub and arms, and hand them over once they are built."""

from math import inf

from fusec.errors import OutOfReachError
from fusec.graphs.bitgraph import bits
from fusec.graphs.clifford import PHASES, measured, merge
from fusec.ir.outline import Outline
from fusec.ir.policy import Measure
from fusec.microcode.assembler import Assembler, at_least, equal
from fusec.microcode.form import OUTPUT, Gate, Instruction, Set, Take
from fusec.microcode.tables import puts
from fusec.passes.diagram import Diagram
from fusec.strategies.hub.decisions import SPARE_LEGS, Hub, Process
from fusec.strategies.hub.rules import MOST_KEPT, Rules
from fusec.strategies.plan import Plan, Problem, Stage

_LOWEST_P, _MOST_STATES = 0.3, 4000
_STOCK, _LEAST_ROOM = 2 * 4 * (MOST_KEPT + 1) + 6, 4
_DOUBT = 0.003
"""The process takes every leftover for its full price, although a few are never used."""


def plan(problem: Problem) -> Plan:
    hardware = problem.hardware
    plain = hardware.fusion == "type2" and hardware.parallel == 1 and not hardware.emitter
    if not plain or hardware.lossy or hardware.p < _LOWEST_P:
        raise OutOfReachError("hub is for one Type-II fusion at a time, without loss, at p ≥ 0.3")
    diagram = problem.diagram()
    centre, leaves, arms = _shape(diagram)
    legs = [centre] * (centre < diagram.outputs) + leaves
    goal = Hub(len(arms), len(legs))
    if (goal.arms + 1) * (goal.legs + SPARE_LEGS + 1) > _MOST_STATES:
        raise OutOfReachError(f"hub cannot plan as many as {goal}", help="use strategy buffered")
    slots = min(hardware.max_qubits or inf, ample := goal.photons + SPARE_LEGS + _STOCK)
    if slots < (least := goal.photons + _LEAST_ROOM):
        raise OutOfReachError(f"hub needs {least} qubits", qubits=least)
    fusions, steps = Process(goal, hardware.p, slots).solve()
    code = Assembler(lossy=False)
    # A spider without a leg has X = +1, which the phase makes the outcome 0 of a helper.
    phase = "I" if centre in legs else PHASES[measured(diagram.frames.get(centre, "I"))]
    rules = Rules(code, phase)
    rules.write(step for each in steps.values() for step in each)
    _hand_over(code, rules, diagram, legs, arms, turned=[*leaves, *arms.values()])
    stages = Stage("simplify", "a tree", diagram), Stage("hub", str(goal))
    outline = Outline.of(diagram.outputs, [(centre, v) for v in (*leaves, *arms)], [*arms.items()])
    microcode = code.finish(diagram.outputs, int(slots), gadgets=1)
    return Plan(microcode, stages, fusions if slots == ample else None, outline, _DOUBT)


def _shape(diagram: Diagram) -> tuple[int, list[int], dict[int, int]]:
    """The hub, its leaves, and its other neighbours, each with its own leaf."""
    rows = diagram.rows
    centre = max(rows, key=lambda v: rows[v].bit_count())
    beyond = {v: list(bits(rows[v] ^ 1 << centre)) for v in bits(rows[centre])}
    leaves = [v for v, onward in beyond.items() if not onward]
    arms = {v: onward[0] for v, onward in beyond.items() if len(onward) == 1}
    others = {*leaves, *arms, *arms.values()}
    if diagram.cycles or len(arms) < 2 or others != {*range(diagram.outputs)} - {centre}:
        raise OutOfReachError("hub needs a graph like a repeater: one vertex with arms of two")
    return centre, leaves, arms


def _hand_over(
    code: Assembler,
    rules: Rules,
    diagram: Diagram,
    legs: list[int],
    arms: dict[int, int],
    turned: list[int],
) -> None:
    built = [equal(rules.inner, len(arms)), equal(rules.busy, 0)]
    prepare: list[Instruction] = [Take(rules.legs, 1), Gate(0, "H"), Set(rules.busy, 1)]
    spare, done = at_least(rules.legs, len(legs) + 1), [*rules.z(0), Set(rules.busy, 0)]
    code.rule("trim", [*built, spare], prepare, [Measure(0)], done, priority=(1,))
    at = {v: position for position, v in enumerate([*arms, *arms.values(), *legs])}
    moves: list[Instruction] = [Take(rules.inner, len(arms)), Take(rules.outer, len(arms))]
    moves += [Take(rules.legs, len(legs))] if legs else []
    gates = merge([*((v, "H") for v in turned), *diagram.frames.items()])
    moves += [Gate(at[v], gate) for v, gate in gates if v in at]
    moves += puts(OUTPUT, [at[v] for v in range(diagram.outputs)])
    moves += [*rules.cleared(), Set(rules.busy, 1)]
    code.rule("hand over", [*built, equal(rules.legs, len(legs))], moves, priority=(1,))
