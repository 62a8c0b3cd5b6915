"""How far each wire is grown before each step, and when two are closed by their cap.

Spare photons on an open wire become its later vertices, and so cost nothing. Those that it has when
it stops are left over. If a wire runs out, work is lost. A decision process over its length weighs
the two, from the wire's end backwards.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil, inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.setbacks import Setback, Setbacks
from fusec.strategies.wires.steps import Branch, Bridge, Cap, End, Station, Wire

LEAST = 2
"""The photons that must follow a node, to take the byproducts of its fusion."""
_RISK = 0.003
"""That any wire is eaten while its reserve is free."""
_MOST_STATIONS = 6
"""That a closed wire is asked to serve."""
_LAST_STEPS = 2
"""Of a wire, for which it is worth the rules to lend it an output."""
_NEVER = 1e100
PESS,SIGN,ROUNDS=1,-1,1

Waste = NDArray[np.float64]
"""The fusions that are yet to be wasted, by the length of a wire."""


class Closure(NamedTuple):
    cap: Cap
    step: int
    """It comes before this one."""
    pieces: NDArray[np.int64]
    """By the two lengths from 1 on: the size by which the first wire grows, or below 0 the second."""
    waste: Waste
    loans: dict[Wire, int]
    undoable: tuple[Station, ...]


class Reserves:
    """`fusions` are about those of a run. No wire is kept more than `deepest` photons ahead."""

    def __init__(
        self,
        circuit: Circuit,
        growth: Growth,
        fusions: float,
        serial: bool,
        deepest: int | None = None,
    ) -> None:
        self._circuit, self.growth = circuit, growth
        self._setbacks = Setbacks(circuit, growth, fusions, serial)
        free = ceil(log(2 * len(circuit.steps) / _RISK) / -log(growth.peril))
        self.deepest = max(LEAST, min(free, deepest or free))
        self._lengths = np.arange(self.deepest + growth.piece + 2)
        self.pieces: dict[Station | Wire, tuple[int, ...]] = {}
        """By which a wire grows before a station, or a path that is to branch off, as `Strand.grow`."""
        self.left: dict[Station, int] = {}
        """Where two wires start, the photons that the second gets."""
        self.loans: dict[int, list[tuple[int, Wire]]] = defaultdict(list)
        """The outputs that are lent to wires before each step."""
        self.undoable: dict[Station, None] = {}
        self.closures: list[Closure] = []
        self._at_birth: dict[Wire, Waste] = {}
        closed = self._setbacks.closed
        if PESS: closed |= {w: 0 for cap in circuit.caps for w in cap.wires}
        for cap in sorted(circuit.caps, key=lambda cap: SIGN*_last_step(cap.wires))*ROUNDS:
            for w in cap.wires: closed.pop(w, 0)
            step = min(self._closures(cap), key=lambda each: each.waste[1:, 1:].min()).step
            closed |= dict.fromkeys(cap.wires, step)
        for cap in circuit.caps:
            step = closed.pop(cap.wires[0])
            closed.pop(cap.wires[1])
            pending = sorted((s for s in cap.stations if s.step >= step), key=lambda s: -s.step)
            self._close(self._closure(cap, step, pending))
        for step in circuit.steps:
            if isinstance(step, End):
                self._plan(step.last.wire, step.last.step + 1, growth.photon * self._lengths)
        stations = (station for step in circuit.steps for station in step.stations)
        skipped = growth.odds * sum(station.bite - 1 for station in stations)
        self.waste = growth.photon * skipped + sum(map(self._begin, circuit.steps))
        """In fusions, with the risk of starting again."""

    def _close(self, closure: Closure) -> None:
        """Each wire then aims at its best length as if the other were sure of its own."""
        self.closures.append(closure)
        self._setbacks.closed |= dict.fromkeys(closure.cap.wires, closure.step)
        self.undoable |= dict.fromkeys(closure.undoable)
        waste = closure.waste
        a, b = np.add(np.unravel_index(waste[1:, 1:].argmin(), closure.pieces.shape), 1)
        for wire, own in zip(closure.cap.wires, (waste[:, b], waste[a]), strict=True):
            if wire in closure.loans:
                self._lend(closure.loans[wire], wire, closure.step)
            self._plan(wire, closure.step, own[wire in closure.loans :] - waste[a, b] / 2, 1)

    def _closures(self, cap: Cap) -> Iterator[Closure]:
        """The sooner it is closed, the more photons of the two wires are a reserve for both."""
        born = max(wire.born for wire in cap.wires)
        stations = sorted(cap.stations, key=lambda each: -each.step)
        for count in range(min(len(stations), _MOST_STATIONS) + 1):
            step = max([born, *(each.step for each in stations[count : count + 1])]) + 1
            pending = stations[:count]
            if pending and (pending[-1].step < step or len({s.step for s in pending}) < count):
                continue
            yield self._closure(cap, step, pending)

    def _closure(self, cap: Cap, step: int, pending: Sequence[Station]) -> Closure:
        growth, setbacks = self.growth, self._setbacks
        lenders = {setbacks.loan(wire, step): wire for wire in cap.wires}
        loans = {wire: output for output, wire in lenders.items() if output is not None}
        needed = cap.photons_from(step) + len(loans) + 2
        least = needed + max([0, *(cap.photons_for(s) - cap.photons_from(s.step) for s in pending)])
        limit = max(self.deepest, ceil(least / 2))
        lengths = np.arange(limit + growth.piece + 2)
        spare = np.add.outer(lengths, lengths) - needed
        fused = self._closed(cap, pending, 2 * len(lengths))[spare.clip(0)]
        fused[spare < least - needed] = fused[:LEAST] = fused[:, :LEAST] = _NEVER
        first, second = (setbacks.eaten(wire, step) for wire in cap.wires)
        waste, pieces = self._solve(fused, (1, limit, first.fusions), (1, limit, second.fusions))
        return Closure(cap, step, pieces, waste, loans, first.undoable + second.undoable)

    def _closed(self, cap: Cap, pending: Sequence[Station], most: int) -> Waste:
        """By the spare photons of a closed wire, which cannot grow."""
        waste = [self.growth.photon * spare for spare in range(most)]
        for station in pending:
            odds, ruin = self._odds(station), self._setbacks.restart(station.step) + min(waste)
            least = cap.photons_for(station) - cap.photons_from(station.step)
            for spare in range(most):
                failed = waste[spare - station.bite] if spare >= station.bite else ruin
                waste[spare] = (waste[spare] + odds * failed) / (1 + odds) if spare >= least else ruin
        return np.array(waste)

    def _odds(self, station: Station) -> float:
        """Its failures. A bridge that folds has to be fused on anew."""
        growth, step = self.growth, self._circuit.steps[station.step]
        if isinstance(step, Bridge) and step.branch.station is station:
            return growth.odds * (1 + growth.odds * growth.peril ** (len(step.end.last.beads) - 1))
        return growth.odds

    def _plan(self, wire: Wire, stop: int, waste: Waste, planned: int = 0) -> None:
        """Its stations before the step `stop`, backwards. So many of its steps are `planned`."""
        setbacks = self._setbacks
        stations = (each for each in reversed(wire.stations) if each.step < stop)
        for later, station in enumerate(stations, planned):
            output = setbacks.loan(wire, station.step) if later < _LAST_STEPS else None
            if lent := output is not None:
                self._lend(output, wire, station.step)
            setback = Setback(setbacks.restart(station.step))
            if not later:
                setback = setbacks.eaten(wire, station.step)
                self.undoable |= dict.fromkeys(setback.undoable)
            waste = self._wait(station, len(station.beads) + lent, waste, setback.fusions)[lent:]
        self._at_birth[wire] = waste

    def _lend(self, output: int, wire: Wire, step: int) -> None:
        self.loans[step].append((output, wire))
        self._setbacks.lent.add(output)

    def _wait(self, station: Station, before: int, then: Waste, eaten: float) -> Waste:
        """With so many photons `before` it, and the waste after it."""
        fused = np.full((before + 1 + len(self._lengths), 2), _NEVER)
        least = 0 if station.last else station.bite
        fused[before + 1 + least :, 1] = then.take(self._lengths[least:], mode="clip")
        limit = before + 1 + self.deepest
        waste, pieces = self._solve(fused, (station.bite, limit, eaten), (0, 0, 0.0))
        sizes = pieces[:, 0].tolist()
        self.pieces[station] = tuple(sizes[: sizes.index(0)])
        return waste[:, 1]

    def _solve(
        self, fused: Waste, *wires: tuple[int, int, float]
    ) -> tuple[Waste, NDArray[np.int64]]:
        from fusec.strategies.wires.kernel import solve  # numba takes a while to import

        waste, pieces = np.zeros(fused.shape), np.zeros(fused.shape, np.int64)
        solve(waste, pieces, fused, wires, self.growth.wastes, self.growth.p)
        return waste, pieces[1:, 1:]

    def _begin(self, step: object) -> float:
        """Plan the free paths of a step, and return the waste of the wires that start there."""
        waste = 0.0
        for station in step.stations:
            if station.other:
                other = self._at_birth[station.other]
                left = self.left[station] = 1 + int(other[1:].argmin())
                waste += other[left] + self._free(station, station.wire, left + 1, station.bite)
        if isinstance(step, Bridge):
            last, wire = step.end.last, step.branch.wire
            # It folds at one photon, and so is as a wire that is one shorter.
            leftover = self.growth.photon * self._lengths
            shorter = self._wait(last, len(last.beads) - 1, leftover, self.growth.wastes[0])
            self._at_birth[wire] = np.insert(shorter, 0, _NEVER)
            self.pieces[last] = (0, *self.pieces[last])
            waste += self._free(wire, wire, 1, LEAST)
        elif isinstance(step, Branch):
            lead = 1 + (step.output is not None)
            waste += self._free(step.wire, step.wire, lead, 3 - lead)
        return waste

    def _free(self, key: Station | Wire, wire: Wire, lead: int, least: int) -> float:
        """A path that begins with so many photons, and then has the `least` of a wire or more."""
        growth, then = self.growth, self._at_birth[wire].tolist()
        best = inf, 0, 0
        for power, waste in enumerate(growth.wastes):
            piece = 1 << power
            for tail in range(least, self.deepest + 2):
                overshot = then[tail : tail + piece]
                best = min(best, (sum(overshot) / len(overshot) + waste / growth.p, tail, piece - 1))
            if least <= piece + 2 - lead < len(then):  # a single piece
                best = min(best, (then[piece + 2 - lead] + waste / growth.p, piece + 2 - lead, 0))
        waste, tail, slack = best
        self.pieces[key] = growth.pieces(lead + tail, slack)
        return waste


def _last_step(wires: Sequence[Wire]) -> int:
    return max(wire.stations[-1].step if wire.stations else wire.born for wire in wires)
