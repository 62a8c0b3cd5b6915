"""One run on stim, recorded as changes to the graph of the live photons."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fusec import progress
from fusec.backends.stim import StimDevice
from fusec.errors import LimitError
from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import CONJUGATE, INVERSE
from fusec.graphs.state import GraphState
from fusec.ir.device import run
from fusec.ir.policy import Branch, Fuse, Measure, Outcome, Step
from fusec.program import Program

MAX_STEPS = 8000
MAX_PHOTONS = 500
_MAX_TOGGLES = 60_000
_BUDGET = 4e6
"""Microseconds of `Policy.effort` for one run."""
_RECORDING_EFFORT = 100
_SEEDS = 20


class Event(NamedTuple):
    """A step. Photons are numbered in the order of their emission."""

    emitted: list[list[int]]
    kind: str
    """One of "type1", "type2" and "measure"; empty if nothing is detected."""
    detected: list[int]
    outcome: Outcome
    gone: list[int]
    toggled: list[Edge]
    """The edges that appear or vanish between the photons that are left."""


@dataclass(frozen=True)
class Recording:
    events: list[Event]
    fidelity: float | None
    """None if the run was too long, and is cut short."""
    outputs: list[int]
    """The photon of each vertex, if the run ended."""


def record(program: Program) -> Recording:
    """The first of a few seeded runs in which something fails, since that is what is to be seen."""
    if len(program.spec.graph) > MAX_PHOTONS:
        raise LimitError(f"a run is shown for targets of up to {MAX_PHOTONS} vertices")
    for attempt in range(_SEEDS):
        progress.report("recording a run")
        device = StimDevice(program.hardware, (abs(program.seed) << 32) + attempt)
        recording = _record(program, device)
        if device.failures or recording.fidelity is None or program.hardware.p == 1:
            break
    return recording


def _record(program: Program, device: StimDevice) -> Recording:
    recorder = _Recorder()
    steps = max(1, int(_BUDGET / (program.policy.effort + _RECORDING_EFFORT)))
    try:
        qubits = run(program.policy, device, steps, recorder.observe)
    except LimitError:
        return Recording(recorder.events, None, [])
    fidelity = device.fidelity(program.spec, dict(zip(program.spec.labels, qubits, strict=True)))
    return Recording(recorder.events, fidelity, [recorder.photon[v] for v in range(len(qubits))])


class _Recorder:
    """Follows the photons on a graph-state pad. Paulis change no edge, so the bits are ignored."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.photon: dict[int, int] = {}
        """For each of the policy's qubits."""
        self._pad = GraphState()
        self._emitted = self._toggles = 0

    def observe(self, step: Step, outcome: Outcome, branch: Branch[Any]) -> None:
        pad, photon = self._pad, self.photon
        emitted = [self._emit(resource) for resource in step.emit]
        before = dict(pad.rows)
        pad.apply((photon[qubit], gate) for qubit, gate in step.gates)
        kind, detected = self._detect(step, outcome)
        gone = [photon.pop(qubit) for qubit in step.consumed(outcome)]
        pad.apply((photon[qubit], gate) for qubit, gate in branch.gates)
        photon.update([(new, photon.pop(old)) for old, new in branch.rename])
        self._straighten()
        toggled = [
            (v, w)
            for v, row in pad.rows.items()
            if row != before[v]
            for w in bits(row ^ before[v])
            if v < w and w in pad.rows
        ]
        if emitted or kind or toggled:
            self._keep(Event(emitted, kind, detected, outcome, gone, toggled))
        self._toggles += len(toggled)
        if (
            len(self.events) >= MAX_STEPS
            or len(pad.rows) > MAX_PHOTONS
            or self._toggles > _MAX_TOGGLES
        ):
            raise LimitError("the recording is full")

    def _keep(self, event: Event) -> None:
        """Measurements in a row become one step: they only clear leftovers away."""
        pair = [*self.events[-1:], event]
        plain = [one for one in pair if (one.kind, one.outcome) == ("measure", "success")]
        if len(plain) == 2 and not event.emitted:
            first = self.events.pop()
            toggled = {edge for edge in first.toggled if event.gone[0] not in edge}
            gone = first.gone + event.gone
            event = first._replace(
                detected=gone,
                gone=gone,
                toggled=sorted(toggled.symmetric_difference(event.toggled)),
            )
        self.events.append(event)

    def _emit(self, resource: tuple[int, ...]) -> list[int]:
        fresh = list(range(self._emitted, self._emitted + len(resource)))
        self._emitted += len(fresh)
        self.photon.update(zip(resource, fresh, strict=True))
        self._pad.emit(fresh)
        return fresh

    def _detect(self, step: Step, outcome: Outcome) -> tuple[str, list[int]]:
        match step.detect:
            case Fuse(kind, a, b):
                detected = [self.photon[a], self.photon[b]]
            case Measure(qubit):
                kind, detected = "measure", [self.photon[qubit]]
            case _:
                return "", []
        if outcome == "lost":  # as if measured in Z: the program must cope with any basis
            for photon in detected:
                self._pad.remove(photon)
        elif kind == "measure":
            self._pad.measure(detected[0])
        else:
            self._pad.fuse(kind, detected[0], detected[1], outcome == "success")
        return kind, detected

    def _straighten(self) -> None:
        """Of all the equivalent graphs, show the photons' own if they are in a graph state.

        Each rewrite makes one more frame diagonal, and spoils none that is.
        """
        pad = self._pad
        while True:
            axes = {v: CONJUGATE[INVERSE[gate]]["Z"][0] for v, gate in pad.frames.items()}
            on_x = [v for v, axis in axes.items() if axis == "X"]
            on_y = [v for v, axis in axes.items() if axis == "Y"]
            pairs = ((v, w) for v in on_x for w in bits(pad.rows[v]) if axes.get(w) == "X")
            if on_y:
                pad.complement(on_y[0])
            elif pair := next(pairs, None):
                pad.pivot(*pair)
            else:
                return
