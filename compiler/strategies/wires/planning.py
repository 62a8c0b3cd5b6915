"""From a graph to microcode: lay it on wires, and fit their reserves to the gadgets and memory."""

from collections.abc import Iterator
from functools import lru_cache
from math import ceil, inf

from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.passes.diagram import Diagram
from fusec.strategies.plan import Plan, Problem, Stage
from fusec.strategies.trial import Trial, overtakes, within_its_peak
from fusec.strategies.wires.assembly import GIVE_UP, Pace, assemble
from fusec.strategies.wires.decisions import LEAST
from fusec.strategies.wires.design import Design, cheapest
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.reserves import Reserves

_LOWEST_P = 0.2
"""Below it even the largest pieces barely lengthen a wire."""
_MOST_LOSSES = 2
"""Expected in a run, of the photons whose loss starts it again."""
_TRIAL_BUDGET = 150_000
"""Detections for each variant."""
_DEARER = 1.15
"""Smaller pieces save memory, and are worth a trial if a photon costs at most so much more."""
_LEAST_ROOM, _LEAST_FILLED = 6, 0.65
"""In photons, and as a share of the reserves of all wires that are open at one time."""
_DOUBT, _FORESEEABLE_P = 0.015, 0.4
"""Of the formula for the cost, from that p on. A short trial misses the rare fresh starts."""
_GADGETS_PER_WIRE, _GADGETS_PER_PIECE = 8, 6


def plan(problem: Problem) -> Plan:
    hardware = problem.hardware
    if hardware.fusion != "type2" or hardware.emitter or hardware.p < _LOWEST_P:
        raise OutOfReachError("wires is for Type-II fusion of 3-photon states, at p ≥ 0.2")
    diagram = problem.diagram()
    if (hardware.max_qubits or inf) < diagram.outputs + _LEAST_ROOM:
        raise OutOfReachError(f"wires needs room for {_LEAST_ROOM} photons beside the outputs")
    if _losses(diagram, hardware) > _MOST_LOSSES:
        raise OutOfReachError("wires starts again at every loss, and would hardly ever finish")
    unbounded = problem.on(max_qubits=None, parallel=min(hardware.parallel, 2))
    if not (design := _designed(unbounded, problem.ceiling)):
        raise OutOfReachError("wires needs a graph with no leaf and several cycles")
    plans = _variants(design, hardware)
    leader = Trial(next(plans), problem)
    if design.fusions > _TRIAL_BUDGET / 4 and not hardware.max_qubits:
        return leader.plan
    for other in plans:
        if overtakes(trial := Trial(other, problem), leader, _TRIAL_BUDGET, favour=1):
            leader = trial
        elif trial.sample.runs and not trial.has_fired(GIVE_UP):
            break
    fitted = within_its_peak(leader, _TRIAL_BUDGET)
    if not leader.sample.runs:  # in too little memory it would start again for ever
        raise OutOfReachError("no trial run of wires has finished")
    return fitted


@lru_cache(maxsize=2)  # a study of memory or width asks for the same again
def _designed(problem: Problem, ceiling: float) -> Design | None:
    growth, serial = Growth.at(problem.hardware.p), problem.hardware.parallel == 1
    return cheapest(problem.diagram(), growth, serial, problem.seed, ceiling)


def _losses(diagram: Diagram, hardware: Hardware) -> float:
    """A photon waits on its wire for about as many fusions as a few others take."""
    detected = (2 * diagram.outputs + 4 * diagram.cycles) / hardware.p
    age = 1 + 20 / hardware.p / hardware.parallel
    return detected * (hardware.loss * (1 + hardware.ancillas) + hardware.storage_loss * age)


def _variants(design: Design, hardware: Hardware) -> Iterator[Plan]:
    """Each needs less memory than the one before, and only the first is written if it fits."""
    reserves, pace, bound = design.reserves, Pace(), hardware.max_qubits or 1 << 62
    room = bound - design.diagram.outputs - design.circuit.splices
    deepest_that_fits = max(LEAST, room / (_LEAST_FILLED * design.circuit.width))
    if hardware.parallel > 1:
        gadgets = min(hardware.parallel, _GADGETS_PER_WIRE * len(design.circuit.wires))
        pace = Pace(gadgets, window=2 * gadgets, ahead=ceil(gadgets / _GADGETS_PER_PIECE))
    while True:
        ample = _ample_slots(design, reserves, pace)
        if reserves.deepest <= deepest_that_fits:
            yield _written(design, reserves, pace, min(ample, bound), hardware)
        if ample <= bound:
            return
        if pace.gadgets > 1:
            half = pace.gadgets // 2
            pace = Pace(half, window=half, ahead=pace.ahead // 2)
            continue
        growth, deepest = reserves.growth, reserves.deepest
        smaller = Growth.at(growth.p, max(1, growth.piece // 2))
        if growth.piece > 1 and smaller.photon < _DEARER * growth.photon:
            growth = smaller
        elif deepest > LEAST:
            deepest -= ceil(deepest / 8)
        else:
            return
        serial = hardware.parallel == 1
        reserves = Reserves(design.circuit, growth, design.before_cap, serial, deepest)


def _ample_slots(design: Design, reserves: Reserves, pace: Pace) -> int:
    """Every vertex, a full reserve on every wire that is open at one time, and the stock."""
    circuit, piece = design.circuit, reserves.growth.piece + 2
    wires = circuit.width + (2 * pace.window if pace.gadgets > 1 else 1)
    stock = piece * (3 + 2 * pace.gadgets + 2 * pace.ahead)
    vertices = circuit.skeleton.outputs + circuit.splices
    return vertices + min(wires, len(circuit.wires) + 1) * (reserves.deepest + piece) + stock


def _written(
    design: Design, reserves: Reserves, pace: Pace, slots: int, hardware: Hardware
) -> Plan:
    diagram, circuit = design.diagram, design.circuit
    code = assemble(circuit, reserves, pace, hardware.lossy)
    shape = f"{diagram.cycles} independent cycles and {diagram.helpers} helper vertices"
    summary = f"{len(circuit.wires):,} wires, with up to {reserves.deepest} photons in reserve"
    stages = Stage("simplify", shape, diagram), Stage("wires", summary, circuit)
    microcode = code.finish(diagram.outputs, slots, pace.gadgets)
    ideal = not (hardware.lossy or hardware.max_qubits) and hardware.parallel == 1
    estimate = design.fusions if ideal and hardware.p >= _FORESEEABLE_P else None
    return Plan(microcode, stages, estimate, circuit.outline(), _DOUBT)
