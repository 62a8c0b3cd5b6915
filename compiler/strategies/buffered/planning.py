"""From a graph to microcode: simplify it, order it, tune its rules by trial, and fit the memory."""

from functools import cache
from math import inf

from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.passes.diagram import Diagram
from fusec.strategies.buffered.assembly import Assembly
from fusec.strategies.buffered.layout import Layout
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
_TUNING_GAIN = 3
"""The factor by which tuning may lower the cost."""
_STARTS, _SWEEP_WORK = 12, 3_000
"""Of the sweeps that are compared, and their spiders in all."""
_AT_WORK, _CROWDING = 8, 3
"""The photons that growth takes, and the exposed spiders that one less is worth, as fitted."""


def plan(problem: Problem) -> Plan:
    hardware, tuning = problem.hardware, first_guess(problem)

    @cache
    def layout(helper: float, room: float) -> Layout:
        return _safest_layout(diagram_for(problem, helper, room), hardware)

    if surely_more_than(problem.ceiling, diagram_for(problem, tuning.helper, -inf), hardware):
        raise OutOfReachError(f"buffered would take more than {problem.ceiling:.3g} fusions")
    first = layout(tuning.helper, tuning.room)
    needed = least_slots(first, hardware.base_qubits)
    if needed > (hardware.max_qubits or inf):
        raise OutOfReachError(
            f"buffered needs {needed} qubits for this graph, not {hardware.max_qubits}",
            qubits=needed,
            help=f"raise max_qubits to {needed} or, for a sensible cost, well above",
        )
    leader = Trial(_written(first, tuning, problem), problem)
    trials, tried = _TUNING_WORK // len(leader.microcode.rules), {_key(first, tuning, hardware)}
    if least_fusions(first.diagram, hardware) > _TRIAL_BUDGET / 4:
        return leader.plan
    changes, hopeless = list(variants(first.diagram, hardware)), _TUNING_GAIN * problem.ceiling
    if changes and hopeless < inf and leader.ceiling(_TRIAL_BUDGET) > hopeless:
        raise OutOfReachError(f"buffered would take more than {problem.ceiling:.3g} fusions")
    for change in changes:
        while len(tried) <= trials:
            other = change(tuning)
            built = layout(other.helper, -inf if other.early else other.room)
            if (key := _key(built, other, hardware)) in tried:
                break
            tried.add(key)
            try:
                trial = Trial(_written(built, other, problem), problem)
            except OutOfReachError:
                break
            if not overtakes(trial, leader, _TRIAL_BUDGET, favour=1):
                break
            leader, tuning = trial, other
        if leader.spent and leader.mean == inf and len(tried) > 2:
            break  # hopeless, with or without helpers
    return within_its_peak(leader, _TRIAL_BUDGET)


def _safest_layout(diagram: Diagram, hardware: Hardware) -> Layout:
    """Under a bound, where the sweep starts decides how much work is left when room is short."""
    if not hardware.max_qubits:
        return Layout(diagram, hardware)
    starts = max(1, min(_STARTS, _SWEEP_WORK // len(diagram.rows)))
    room = hardware.max_qubits - _AT_WORK
    layouts = (Layout(diagram, hardware, start=at / starts) for at in range(starts))
    return min(layouts, key=lambda each: each.exposed + _CROWDING * each.overflow(room))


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
    same = tuning._replace(helper=0, room=tuning.room if early else 0, early=early)
    return *layout.diagram.rows.values(), same
