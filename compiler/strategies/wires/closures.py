"""When two wires are closed by their cap.

The sooner that is, the more of their photons are a reserve for both. But a closed wire cannot grow,
so it must have a spare photon for every failure at the stations that are still to come.
"""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import NamedTuple

import numpy as np

from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.decisions import LEAST, NEVER, Pieces, Side, Waste, decide
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.setbacks import Setbacks
from fusec.strategies.wires.steps import Cap, Station, Wire

_MOST_STATIONS = 6
"""That a closed wire is asked to serve."""


class Closure(NamedTuple):
    cap: Cap
    step: int
    """It comes before this one."""
    waste: Waste
    pieces: Pieces
    undoable: tuple[Station, ...]

    @property
    def least(self) -> float:
        return float(self.waste[1:, 1:].min())

    def shares(self) -> tuple[Waste, Waste]:
        """The waste by the length of each wire, if the other has its best."""
        a, b = np.unravel_index(self.waste[1:, 1:].argmin(), self.pieces.shape)
        return self.waste[:, b + 1] - self.least / 2, self.waste[a + 1] - self.least / 2


class Closures:
    def __init__(self, circuit: Circuit, growth: Growth, setbacks: Setbacks, deepest: int) -> None:
        self._circuit, self._growth = circuit, growth
        self._setbacks, self._deepest = setbacks, deepest

    def choose(self) -> list[Closure]:
        """No step of a closed wire can be undone. A cap that is not yet timed counts as closed."""
        caps = sorted(self._circuit.caps, key=lambda cap: -next(_times(cap)))
        closed, closures = {wire: 0 for cap in caps for wire in cap.wires}, []
        for cap in caps:
            closures.append(self._best(cap, closed))
            closed |= dict.fromkeys(cap.wires, closures[-1].step)
        return [*(self._at(cap, step, closed) for cap, step, *_ in closures[:-1]), closures[-1]]

    def _best(self, cap: Cap, closed: Mapping[Wire, int]) -> Closure:
        """From the latest on, until two in a row are no better."""
        best, worse = None, 0
        for step in _times(cap):
            closure = self._at(cap, step, closed)
            if best is None or closure.least < best.least:
                best, worse = closure, 0
            elif (worse := worse + 1) == 2:
                break
        assert best is not None
        return best

    def _at(self, cap: Cap, step: int, closed: Mapping[Wire, int]) -> Closure:
        growth, setbacks = self._growth, self._setbacks
        pending = _pending(cap, step)
        lent = sum(setbacks.loan(wire, step) is not None for wire in cap.wires)
        needed = cap.photons_from(step) + lent + 2
        least = max([0, *map(cap.spare_for, pending)])
        limit = max(self._deepest, ceil((needed + least) / 2))
        lengths = np.arange(limit + growth.piece + 2)
        spare = lengths[:, None] + lengths - needed
        fused = self._once_closed(cap, pending, 2 * len(lengths)).take(spare, mode="clip")
        fused[spare < least] = fused[:LEAST] = fused[:, :LEAST] = NEVER
        others = {wire: at for wire, at in closed.items() if wire not in cap.wires}
        a, b = (setbacks.eaten(wire, step, others) for wire in cap.wires)
        sides = Side(1, limit, a.fusions), Side(1, limit, b.fusions)
        waste, pieces = decide(growth, growth.odds, fused, *sides)
        return Closure(cap, step, waste, pieces, a.undoable + b.undoable)

    def _once_closed(self, cap: Cap, pending: list[Station], most: int) -> Waste:
        """By the number of spare photons."""
        waste = [self._growth.photon * spare for spare in range(most)]
        for station in pending:
            odds = self._growth.odds_at(station, self._circuit.steps[station.step])
            least, bite = cap.spare_for(station), station.bite
            ruin = self._setbacks.restart(station.step) + min(waste)
            waste[:least] = [ruin] * least
            for spare in range(least, most):
                failed = waste[spare - bite] if spare >= bite else ruin
                waste[spare] = (waste[spare] + odds * failed) / (1 + odds)
        return np.array(waste)


def _times(cap: Cap) -> Iterator[int]:
    """The steps before which it can come, from the latest. None may join a wire to itself."""
    born = max(wire.born for wire in cap.wires)
    steps = sorted((each.step for each in cap.stations if each.step > born), reverse=True)
    for step in [*steps, born][: _MOST_STATIONS + 1]:
        yield step + 1
        if steps.count(step) > 1:
            return


def _pending(cap: Cap, step: int) -> list[Station]:
    """From the last to the first."""
    return sorted((each for each in cap.stations if each.step >= step), key=lambda each: -each.step)
