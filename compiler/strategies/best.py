"""`best`: ask each strategy for its plan, and keep the cheapest that meets the constraints."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil, inf

from fusec.analysis.figures import number
from fusec.errors import FusecError, LimitError, OutOfReachError
from fusec.graphs.bitgraph import edge_count
from fusec.ir.table import Table, tabulate
from fusec.microcode import Microcode
from fusec.microcode.code import MAX_STATES
from fusec.strategies.dispatch import check_memory, plans_of
from fusec.strategies.fidelity import TooNoisyError, assured_fidelity
from fusec.strategies.plan import Plan, Problem, Stage
from fusec.strategies.trial import Trial, overtakes

RIVALS = ("optimal", "halves", "hub", "wires", "buffered", "parts")
"""In the order in which ties go. Those with an exact cost come first."""
UNDERSTUDIES = ("subtree", "s4", "restart")
"""`parts` does their work on a better network. They enter only where they have a chance."""
_FEW_FAILURES, _HEAVY_LOSS = 6, 0.03
_BUDGET = 120_000
"""Detections for each plan in a close race."""
_ABSURD = 1e9
"""An understudy that takes more fusions is no match even for a plan whose trial never ended."""


def candidates(problem: Problem) -> Iterator[tuple[str, Plan]]:
    """Every plan that `best` weighs against `min_fidelity`, with the name of its strategy."""
    for name in RIVALS:
        with suppress(OutOfReachError, LimitError):
            yield from ((name, plan) for plan in plans_of(name, problem))


def choose(problem: Problem, max_states: int | None = None) -> tuple[str, Plan]:
    """With `max_states`, only among plans that can be listed as a table of that size."""
    leader: Trial | None = None
    beaten: list[str] = []
    refusals: list[FusecError] = []
    for name in _in_order(problem):
        if leader and _is_unbeatable(leader, problem):
            break
        planned = leader or any(isinstance(each, TooNoisyError) for each in refusals)
        if name in UNDERSTUDIES and planned and not _has_a_chance(name, problem, max_states):
            continue
        asked = replace(problem, ceiling=leader.ceiling(_BUDGET)) if leader else problem
        # Its plan ignores the bound, and listing its states to check that is dearer than the race.
        late = leader is not None and name in UNDERSTUDIES
        try:
            plan = cheapest_of(name, asked.on(max_qubits=None) if late else asked)
            trial = Trial(plan, problem, name)
            absurd = late and trial.least > _ABSURD
            if leader and (absurd or not overtakes(trial, leader, _BUDGET)):
                beaten.append(name)
                continue
            if late:
                check_memory(name, plan, problem)
            trial.plan = _listed(trial.plan, problem, max_states)
        except (OutOfReachError, LimitError) as refusal:
            refusals.append(refusal)
            continue
        beaten += [leader.name] if leader else []
        leader = trial
    if leader is None:
        raise _least_demanding(refusals, problem)
    summary = f"chose {leader.name}" + (f" over {', '.join(beaten)}" if beaten else "")
    if leader.error == 0 and problem.hardware.parallel == 1 and not problem.hardware.emitter:
        summary += f", at {number(leader.mean)} fusions"
    return leader.name, replace(leader.plan, stages=(Stage("best", summary), *leader.plan.stages))


def cheapest_of(name: str, problem: Problem) -> Plan:
    """One strategy's first plan that meets `min_fidelity`."""
    wanted, highest = problem.hardware.min_fidelity, 0.0
    for plan in plans_of(name, problem):
        if not wanted:
            return plan
        highest = max(highest, assured_fidelity(plan, problem, wanted))
        if highest >= wanted:
            return plan
    raise TooNoisyError(highest, wanted or 0, f"no plan of {name}")


def _in_order(problem: Problem) -> list[str]:
    """The likelier winner goes first, as the other then need not plan in earnest."""
    names = [*RIVALS, *UNDERSTUDIES]
    if problem.hardware.loss >= _HEAVY_LOSS:
        names.insert(names.index("wires"), names.pop(names.index("parts")))
    return names


def _is_unbeatable(leader: Trial, problem: Problem) -> bool:
    """A success adds one qubit at most, or two where Type-I fusion takes in a 3-qubit cluster."""
    hardware = problem.hardware
    gain = 2 if hardware.fusion == "mixed" else 1
    successes = ceil((len(problem.graph) - hardware.base_qubits) / gain)
    plain = hardware.parallel == 1 and not hardware.emitter
    return plain and leader.most <= successes / hardware.p + 1e-9


def _has_a_chance(name: str, problem: Problem, max_states: int | None) -> bool:
    hardware = problem.hardware
    if max_states or problem.network or (hardware.max_qubits or inf) < 2 * len(problem.graph):
        return True
    # From Bell pairs, `s4` keeps more of a piece than `parts`, which pays if few fusions fail.
    failures = edge_count(problem.graph) * (1 - hardware.p)
    serial = hardware.parallel == 1 and not hardware.emitter
    return name == "s4" and serial and hardware.fusion == "type1" and failures <= _FEW_FAILURES


def _listed(plan: Plan, problem: Problem, max_states: int | None) -> Plan:
    """Whatever `best` chooses must be microcode, or a table that can be written as such."""
    lossy = problem.hardware.lossy
    if not isinstance(plan.code, Microcode | Table):
        return replace(plan, code=tabulate(plan.policy, lossy, max_states or MAX_STATES))
    if max_states is not None:
        tabulate(plan.policy, lossy, max_states)
    return plan


def _least_demanding(refusals: list[FusecError], problem: Problem) -> FusecError:
    """The best fidelity or the smallest bound on qubits, if that was an obstacle; else a limit."""
    if fidelities := [each.fidelity for each in refusals if isinstance(each, TooNoisyError)]:
        return TooNoisyError(max(fidelities), problem.hardware.min_fidelity or 0)
    if bounds := [refusal for refusal in refusals if getattr(refusal, "qubits", None)]:
        return min(bounds, key=lambda refusal: getattr(refusal, "qubits", inf))
    return next((each for each in refusals if isinstance(each, LimitError)), refusals[0])
