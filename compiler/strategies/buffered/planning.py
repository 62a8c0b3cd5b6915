"""From a graph to microcode: simplify it, order it, tune its rules by trial, and fit the memory."""

from functools import cache
from math import inf

from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.passes.diagram import Diagram
from fusec.strategies.buffered.assembly import Assembly
from fusec.strategies.buffered.layout import Layout, safest_layout
from fusec.strategies.buffered.shortage import least_slots
from fusec.strategies.buffered.tuning import (
    Tuning,
    diagram_for,
    first_guess,
    least_fusions,
    surely_more_than,
    variants,
)
from fusec.strategies.plan import Plan, Problem, Stage
from fusec.strategies.trial import Trial, overtakes, within_its_peak

_TUNING_WORK = 25_000
"""The rules that are written for all the trials together."""
_TRIAL_BUDGET = 200_000
"""Detections for each."""
_FADING = 0.7
"""The share of the possible gain that is left after each trial."""


def plan(problem: Problem) -> Plan:
    hardware, tuning = problem.hardware, first_guess(problem)

    @cache
    def layout(helper: float, most: float, start: float | None) -> Layout:
        diagram = diagram_for(problem, helper, most)
        if start is None:
            return safest_layout(diagram, hardware)
        return Layout(diagram, hardware, start=start)

    if _cannot_win(problem, diagram_for(problem, tuning.helper, inf)):
        raise OutOfReachError(f"buffered would take more than {problem.ceiling:.3g} fusions")
    first = layout(tuning.helper, tuning.most_helpers, tuning.start)
    needed = least_slots(first, hardware.base_qubits)
    if needed > (hardware.max_qubits or inf):
        raise OutOfReachError(
            f"buffered needs {needed} qubits for this graph, not {hardware.max_qubits}",
            qubits=needed,
            help=f"raise max_qubits to {needed} or, for a sensible cost, well above",
        )
    leader = Trial(_written(first, tuning, problem), problem)
    trials, tried = _TUNING_WORK // len(leader.microcode.rules), {_key(first, tuning, hardware)}
    if (least := least_fusions(first.diagram, hardware)) > _TRIAL_BUDGET / 4:
        return leader.plan
    gain = _possible_gain(problem, least)
    for change in variants(first.diagram, hardware):
        hopeless = problem.ceiling * (1 + gain * _FADING ** (len(tried) - 1))
        if hopeless < inf and leader.ceiling(_TRIAL_BUDGET) > hopeless:
            raise OutOfReachError(f"buffered would take more than {problem.ceiling:.3g} fusions")
        while len(tried) <= trials:
            other = change(tuning)
            built = layout(other.helper, other.most_helpers, other.start)
            if (key := _key(built, other, hardware)) in tried:
                break
            tried.add(key)
            try:
                trial = Trial(_written(built, other, problem), problem)
            except OutOfReachError:
                break
            # The same rules could win again and again, by the luck of their first runs.
            same = vars(trial.microcode) == vars(leader.microcode)
            if same or not overtakes(trial, leader, _TRIAL_BUDGET, favour=1):
                break
            leader, tuning = trial, other
        if leader.spent and leader.mean == inf and len(tried) > 2:
            break  # hopeless, with or without helpers
    return within_its_peak(leader, _TRIAL_BUDGET)


def _possible_gain(problem: Problem, least: float) -> float:
    """How far the first guess may lie above the tuned cost, as a share of that."""
    hardware = problem.hardware
    if hardware.max_qubits and problem.ceiling > 3 * least:  # the bound is dear to every plan
        return inf
    return 2 if hardware.max_qubits or hardware.lossy or hardware.emitter else 0.3


def _cannot_win(problem: Problem, diagram: Diagram) -> bool:
    """A bound lowers no cost, and the plan without one is quicker to make if it needs no tuning."""
    free, ceiling = problem.on(max_qubits=None), problem.ceiling
    if surely_more_than(ceiling, diagram, problem.hardware):
        return True
    if free == problem or ceiling == inf or any(variants(diagram, free.hardware)):
        return False
    trial = Trial(plan(free), free)
    while trial.least <= ceiling < trial.most and not trial.is_settled(_TRIAL_BUDGET):
        trial.run_more()
    return trial.least > ceiling


def _written(layout: Layout, tuning: Tuning, problem: Problem) -> Plan:
    assembly, diagram = Assembly(layout, problem.hardware, tuning), layout.diagram
    slots = min(assembly.ample_slots(), problem.hardware.max_qubits or 1 << 62)
    shape = f"{diagram.cycles} independent cycles and {diagram.helpers} helper vertices"
    stages = Stage("simplify", shape, diagram), Stage("spare legs", assembly.summary, tuning)
    return Plan(assembly.microcode(slots), stages, outline=assembly.outline())


def _key(layout: Layout, tuning: Tuning, hardware: Hardware) -> tuple[object, ...]:
    """Equal for tunings that give the same rules."""
    crowded = len(layout.diagram.rows) + 2 * tuning.room > (hardware.max_qubits or inf)
    early = tuning.early if crowded and layout.diagram.helpers else 0
    same = tuning._replace(helper=0, room=tuning.room if early else 0, early=early, most_helpers=0)
    return *layout.diagram.rows.values(), same
