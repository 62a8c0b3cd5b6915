"""How far each wire is grown before each step, and when two are closed by their cap.

Spare photons on an open wire become its later vertices, and so cost nothing. Those that it has when
it stops are left over. If a wire runs out, work is lost. A decision process over its length weighs
the two, from the wire's end backwards.
"""

from collections import defaultdict
from math import ceil, inf, log

import numpy as np

from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.closures import Closures
from fusec.strategies.wires.decisions import LEAST, NEVER, Side, Waste, decide
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.setbacks import Setback, Setbacks
from fusec.strategies.wires.steps import Branch, Bridge, End, Station, Step, Wire

_RISK = 0.003
"""That any wire is eaten while its reserve is free."""


class Reserves:
    """No wire is kept more than `deepest` photons ahead. For the rest, see `Setbacks`."""

    def __init__(
        self,
        circuit: Circuit,
        growth: Growth,
        fusions: float,
        serial: bool,
        deepest: int | None = None,
    ) -> None:
        self.growth, self._setbacks = growth, Setbacks(circuit, growth, fusions, serial)
        self._steps = circuit.steps
        free = ceil(log(2 * len(circuit.steps) / _RISK) / -log(growth.peril))
        self.deepest = max(LEAST, min(free, deepest or free))
        self.pieces: dict[Station | Wire, tuple[int, ...]] = {}
        """For `Strand.grow`: of a wire before a station, and of a free path that is to branch."""
        self.left: dict[Station, int] = {}
        """Where two wires start, the photons that the second gets."""
        self.loans: dict[int, list[tuple[int, Wire]]] = defaultdict(list)
        """The outputs that are lent to wires before each step."""
        self.undoable: dict[Station, None] = {}
        self.closures = Closures(circuit, growth, self._setbacks, self.deepest).choose()
        self._closed = {wire: each.step for each in self.closures for wire in each.cap.wires}
        self._leftover: Waste = growth.photon * np.arange(self.deepest + growth.piece + 2.0)
        self._at_birth: dict[Wire, Waste] = {}
        for closure in self.closures:
            self.undoable |= dict.fromkeys(closure.undoable)
            for wire, waste in zip(closure.cap.wires, closure.shares(), strict=True):
                self._plan(wire, closure.step, waste[self._lend(wire, closure.step) :])
        for step in circuit.steps:
            if isinstance(step, End):
                self._plan(step.last.wire, step.last.step + 1, self._leftover)
        skips = sum(station.bite - 1 for step in circuit.steps for station in step.stations)
        self.waste = growth.photon * growth.odds * skips + sum(map(self._begin, circuit.steps))
        """In fusions, with the risk of setbacks."""

    def _plan(self, wire: Wire, stop: int, waste: Waste) -> None:
        """Its stations before the step `stop`, from the last to the first."""
        for station in reversed(wire.stations[: wire.made_before(stop)]):
            setback = Setback(self._setbacks.restart(station.step))
            if station.last:  # elsewhere a reserve is free, or nearly
                setback = self._setbacks.eaten(wire, station.step, self._closed)
                self.undoable |= dict.fromkeys(setback.undoable)
            lent = self._lend(wire, station.step)
            waste = self._wait(station, lent + len(station.beads), waste, setback.fusions)[lent:]
        self._at_birth[wire] = waste

    def _lend(self, wire: Wire, step: int) -> int:
        """Returns the photons that the wire gains."""
        if (output := self._setbacks.loan(wire, step)) is None:
            return 0
        self.loans[step].append((output, wire))
        return 1

    def _wait(self, station: Station, before: int, then: Waste, eaten: float) -> Waste:
        """At a station with so many photons `before` it. `then` is the waste after it."""
        tails = np.arange(0 if station.last else station.bite, len(self._leftover))
        fused = np.full((before + 1 + len(self._leftover), 2), NEVER)
        fused[before + 1 + tails, 1] = then.take(tails, mode="clip")
        side = Side(station.bite, before + 1 + self.deepest, eaten)
        odds = self.growth.odds_at(station, self._steps[station.step])
        waste, pieces = decide(self.growth, odds, fused, side, Side(0, 0, 0.0))
        sizes = pieces[:, 0].tolist()
        self.pieces[station] = tuple(sizes[: sizes.index(0)])
        return waste[:, 1]

    def _begin(self, step: Step) -> float:
        """Plan the free paths of a step, and return the waste of the wires that start there."""
        waste = 0.0
        for station in step.stations:
            if station.other:
                other = self._at_birth[station.other]
                left = self.left[station] = 1 + int(other[1:].argmin())
                waste += other[left] + self._free(station, station.wire, left + 1, station.bite)
        if isinstance(step, Bridge):  # it folds at one photon, as a shorter wire would be eaten
            last, wire, eaten = step.end.last, step.branch.wire, self.growth.wastes[0]
            shorter = self._wait(last, len(last.beads) - 1, self._leftover, eaten)
            self._at_birth[wire] = np.concatenate([[NEVER], shorter])
            self.pieces[last] = (0, *self.pieces[last])
            waste += self._free(wire, wire, 1, LEAST, step.branch.in_y)
        elif isinstance(step, Branch):
            first = 1 + (step.output is not None)
            waste += self._free(step.wire, step.wire, first, 1 + LEAST - first, step.in_y)
        return float(waste)

    def _free(
        self, key: Station | Wire, wire: Wire, first: int, least: int, skips: bool = False
    ) -> float:
        """A path of so many photons `first`, and then the `least` of a wire or more.

        If it `skips`, a failure takes a second photon, which matters to a path of five or more.
        """
        growth, then, best = self.growth, self._at_birth[wire].tolist(), (inf, 0, 0)
        for power, waste in enumerate(growth.wastes):
            piece = 1 << power
            choices = [(tail, piece - 1) for tail in range(least, self.deepest + 2)]
            choices += [(piece + 2 - first, 0)] * (least <= piece + 2 - first < len(then))
            for tail, slack in choices:
                reached = then[tail : tail + slack + 1]
                skipped = growth.odds * growth.photon * (skips and first + tail + slack > 4)
                total = sum(reached) / len(reached) + waste / growth.p + skipped
                best = min(best, (total, tail, slack))
        waste, tail, slack = best
        self.pieces[key] = growth.pieces(first + tail, slack)
        return waste
