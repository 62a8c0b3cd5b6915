"""The graph of the live photons through a run. Paulis change no edge, so the bits are ignored."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import measured
from fusec.graphs.state import GraphState
from fusec.ir.cycle import Correction, Cycle
from fusec.ir.policy import Fuse, Load, Measure, Outcome


class Detection(NamedTuple):
    kind: str
    """One of "type1", "type2" and "measure"."""
    photons: tuple[int, ...]
    outcome: Outcome


class Event(NamedTuple):
    """A cycle. Photons are numbered in the order of their emission."""

    emitted: list[Load]
    detections: list[Detection]
    gone: list[int]
    toggled: list[Edge]
    """The edges that appear or vanish between the photons that are left."""
    cycles: int
    """The ticks that it stands for."""


class Photons:
    def __init__(self) -> None:
        self.in_slot: dict[int, int] = {}
        self._pad = GraphState()
        self._numbers = count()

    def follow(
        self, cycle: Cycle, outcomes: Sequence[Outcome], corrections: Sequence[Correction]
    ) -> Event:
        pad, photon = self._pad, self.in_slot
        emitted = [self._emit(load) for load in cycle.loads]
        before = dict(pad.rows)
        pad.apply(cycle.gates)
        pairs = list(zip(cycle.detections, outcomes, strict=True))
        detections = [self._detect(*pair) for pair in pairs]
        gone = [photon.pop(slot) for each, outcome in pairs for slot in each.consumed(outcome)]
        pad.apply((slot, gate) for slot, gate, bit in corrections if bit is None)
        self._straighten()
        toggled = [
            (photon[v], photon[w])
            for v, row in pad.rows.items()
            if row != before[v]
            for w in bits(row ^ before[v])
            if w in pad.rows and photon[v] < photon[w]
        ]
        return Event(emitted, detections, gone, toggled, int(bool(detections)))

    def _emit(self, load: Load) -> Load:
        slots, rows = load.qubits, self._pad.rows
        self.in_slot.update(zip(slots, self._numbers, strict=False))
        rows.update(dict.fromkeys(slots, 0))
        for v, w in load.edges:
            rows[slots[v]] |= 1 << slots[w]
            rows[slots[w]] |= 1 << slots[v]
        return Load(tuple([self.in_slot[slot] for slot in slots]), load.edges)

    def _detect(self, detection: Fuse | Measure, outcome: Outcome) -> Detection:
        kind, *slots = detection.as_tuple()
        if outcome == "lost":  # as if measured in Z: the program must cope with any basis
            for slot in slots:
                self._pad.remove(slot)
        elif isinstance(detection, Fuse):
            self._pad.fuse(kind, detection.a, detection.b, outcome == "success")
        else:
            self._pad.measure(detection.qubit)
        return Detection(kind, tuple([self.in_slot[slot] for slot in slots]), outcome)

    def _straighten(self) -> None:
        """Of all the equivalent graphs, show the photons' own if they are in a graph state.

        Each rewrite makes one more frame diagonal, and spoils none that is.
        """
        pad = self._pad
        while True:
            axes = {v: measured(gate)[0] for v, gate in pad.frames.items()}
            on_x = [v for v, axis in axes.items() if axis == "X"]
            on_y = [v for v, axis in axes.items() if axis == "Y"]
            pairs = ((v, w) for v in on_x for w in bits(pad.rows[v]) if axes.get(w) == "X")
            if on_y:
                pad.complement(on_y[0])
            elif pair := next(pairs, None):
                pad.pivot(*pair)
            else:
                return
