"""All the rules for one circuit."""

from collections import defaultdict
from typing import NamedTuple

from fusec.graphs.clifford import measured, merge
from fusec.ir.policy import Measure
from fusec.microcode.assembler import Assembler, at_least, at_most, equal
from fusec.microcode.form import DETECTIONS, OUTPUT, Gate, Instruction, Move, Put, Set, Take, Test
from fusec.passes.byproducts import measure_helpers
from fusec.passes.diagram import Diagram
from fusec.strategies.wires import caps, joins, undoing
from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.reserves import Reserves
from fusec.strategies.wires.steps import Branch, Bridge, Chord, End
from fusec.strategies.wires.stock import Stock
from fusec.strategies.wires.strands import FREE, Strands
from fusec.strategies.wires.tasks import DONE, WAITING, Tasks
from fusec.strategies.wires.urgency import Urgency

GIVE_UP = "give up"
"""The rule for a memory so full that no other can fire."""


class Pace(NamedTuple):
    gadgets: int = 1
    window: int = 1
    """The tasks that are worked on at once."""
    ahead: int = 0
    """The pieces that are made before any wire asks for one."""


def assemble(circuit: Circuit, reserves: Reserves, pace: Pace, lossy: bool) -> Assembler:
    code = Assembler(lossy)
    stock = Stock(code, reserves.growth.piece)
    tasks = Tasks(Strands(code, stock), reserves, circuit.skeleton, pace.window)
    closing, finishing = defaultdict(list), defaultdict(list)
    for closure in reserves.closures:
        steps = [each.step + 1 for each in closure.cap.stations]
        closing[closure.step].append(closure)
        finishing[max([closure.step, *steps])].append(closure)
    made: dict[int, joins.Join] = {}
    for number, step in enumerate([*circuit.steps, None]):
        for output, wire in reserves.loans[number]:
            tasks.lend(output, wire)
        for closure in closing[number]:
            caps.close(tasks, closure)
        for closure in finishing[number]:
            caps.finish(tasks, closure)
        match step:
            case Chord():
                made[number] = joins.chord(tasks, step)
            case Branch():
                joins.branch(tasks, step)
            case End():
                made[number] = joins.end(tasks, step)
            case Bridge(branch, end):
                start = joins.branch(tasks, branch)
                made[number] = joins.end(tasks, end, *tasks.strands_at(branch.station))
                undoing.fold(tasks, branch, start, made[number].task)
    for station in reserves.undoable:
        undoing.last_leg(tasks, station, made[station.step])
    tasks.strands.write()
    left = code.signal("tasks left", [[at_most(stage, DONE - 1)] for stage in tasks.stages])
    stock.supply(pace.ahead, left)
    _hand_over(tasks, circuit.skeleton.diagram, equal(left, 0))
    _restart(tasks, left)
    return code


def _hand_over(tasks: Tasks, diagram: Diagram, built: Test) -> None:
    """Measure the splices, and turn the other photons into the target."""
    code, outputs, byproducts = tasks.code, diagram.outputs, measure_helpers(diagram)
    at = {v: position for position, v in enumerate(sorted(tasks.vertices))}
    splices = [v for v in at if v >= outputs]
    gates = [(v, gate) for v, gate in diagram.frames.items() if v in at]
    for helper in byproducts.keys() - at.keys():  # its fusion has read +1
        if measured(diagram.frames.get(helper, "I"))[1]:
            gates += byproducts[helper]
    prepare: list[Instruction] = [Take(tasks.vertices[v], 1) for v in at]
    prepare += [Gate(at[v], gate) for v, gate in merge(gates)]
    done: list[Instruction] = [Gate(at[v], p, at[h]) for h in splices for v, p in byproducts[h]]
    done.append(Put(OUTPUT, 0, outputs))
    if splices:
        lost: list[Instruction] = [Put(code.trash, 0, outputs), Set(tasks.strands.ruined, 1)]
        detect = [Measure(at[v]) for v in splices]
        code.rule("hand over", [built], prepare, detect, done, (), lost, (Urgency.STEP,))
    else:
        code.rule("hand over", [built], [*prepare, *done], priority=(Urgency.STEP,))


def _restart(tasks: Tasks, left: int) -> None:
    """If a wire is eaten or has lost a photon, or the memory is so full that no rule can fire."""
    code, strands = tasks.code, tasks.strands
    held = [*tasks.vertices.values(), *(strand.photons for strand in strands.all)]
    again: list[Instruction] = [Move(register, code.trash) for register in held]
    again += [Set(stage, WAITING) for stage in tasks.stages]
    again += [*(Set(strand.facing, FREE) for strand in strands.all), Set(strands.ruined, 0)]
    busy = code.signal("busy strands", [[at_least(each.busy, 1)] for each in strands.all])
    guard = [at_least(code.signal("past saving", strands.ruins), 1), equal(busy, 0)]
    code.rule("start again", guard, again, priority=(Urgency.RESTART,))
    stuck = [Set(strands.ruined, 1), *strands.stock.clear()]
    code.rule(GIVE_UP, [equal(DETECTIONS, 0), at_least(left, 1)], stuck, priority=(Urgency.STUCK,))
