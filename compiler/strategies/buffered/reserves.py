"""When a spider should grow and when it should make an edge: a Markov decision process.

The state is the number of legs and of edges made. A spare leg is paid for whether or not it is
used; without it, a run of failures takes the last leg, and all the spider's edges with it.
"""

from functools import lru_cache
from math import ceil, inf

import numpy as np
from numpy.typing import NDArray

from fusec.ir.hardware import Hardware
from fusec.strategies.buffered.decisions import Level, Option, Row, Values, solve
from fusec.strategies.buffered.fusions import EDGE, EDGE_IN_Z, Fusion
from fusec.strategies.buffered.layout import NO_SHELTER, Shelter
from fusec.strategies.sources import Source

LOWEST_P = 0.05
"""Below this the GHZ states grow no further."""
LEVELS = 6
"""Spiders of higher degree treat the edges in the middle of their lives alike."""
_ROUNDS = 3
_LARGEST_PIECE = 4
"""In units of 1/p. Larger ones gain nothing."""
_TYPICAL_AGE = 5


def ladder(size: int) -> int:
    """Round up to 1, 2, ..., 8, 12, 16, 24, 32, 48, ..."""
    if size <= 8:
        return size
    half_octave = 1 << (size - 1).bit_length() - 2
    return -(-size // half_octave) * half_octave


class Reserves:
    """What legs, edges and spiders cost in fusions on one kind of hardware.

    `caution` is the legs that a neighbour's risk is worth when it must make an edge again.
    `thrift` scales the price of a GHZ state, which costs no time if idle gadgets make it.
    `photon` is the price of an emitter's photon. No spider grows past its outputs and `spare` legs.
    """

    def __init__(
        self, hardware: Hardware, caution: float, thrift: float, photon: float, spare: float
    ) -> None:
        self._spare = spare
        self.has_type1, self.base = hardware.fusion != "type2", hardware.base_qubits
        self.p, source = max(hardware.p, LOWEST_P), Source(hardware)
        self._loss = min(hardware.loss + _TYPICAL_AGE * hardware.storage_loss, 0.5)
        present = (1 - self._loss) ** 2 * (1 - hardware.loss) ** hardware.ancillas
        self._lost = min(1 - present, 0.75)
        self.success, self._failure = self.p * (1 - self._lost), (1 - self.p) * (1 - self._lost)
        self.odds = (1 - self.success) / self.success
        """Against a success."""
        largest = 2 + ceil(_LARGEST_PIECE / self.p)
        self.fresh = min(max(source.largest_ghz, self.base), 2 * largest)
        """The largest GHZ state that is taken from the source."""
        largest = max(largest, self.fresh)
        sizes = {min(ladder(size), largest) for size in range(self.base, largest + 1)}
        self._made = {
            size: photon * (source.photons([size]) or size)
            for size in sorted(sizes | {self.fresh})
            if size <= self.fresh
        }
        self._salvage = dict.fromkeys(self._made, 0.0)
        self.factory: dict[int, Row] = {}
        """For each larger size of GHZ state, how to grow a smaller one to it."""
        for size in sorted(sizes - self._made.keys()):
            self.factory[size], costs = self._reach(size)
            self._made[size] = costs[self.fresh - 1] + self._made[self.fresh]
            self._salvage[size] = costs[self.fresh - 1] - costs[size - 2]
        self._bulk_row = self.factory.get(largest) or self._reach(largest)[0]
        for size in self.factory:
            self._made[size] *= thrift
            self._salvage[size] *= thrift
        self.leg, size = min((self._price_of_leg(size), size) for size in self._made if size > 2)
        """The cost of one more leg on a large spider."""
        self.bulk = Fusion("merge", "X", size)
        if self.has_type1 and self.success == 1:  # nothing is at risk
            self.leg, self.bulk = 1 / (self.fresh - 1), Fusion("merge", "Z", self.fresh)
        self.cycle = (2 * self.leg + 1) / self.success
        """The cost of an edge between two spiders that are already connected."""
        self._redo = caution * self.leg * self.odds * max(1, self.odds)
        gain = ceil(1.5 * self.odds) if hardware.parallel > 1 else 0
        self._least_lone = max(3, min(2 + gain, largest))
        """With fewer legs, a new spider would gain a path less than its failures take back."""
        self.largest = largest
        """Of the GHZ states that are merged."""
        self._levels = lru_cache(None)(self._solve_spider)

    def row(self, degree: int, outputs: int, edges: int, shelter: Shelter) -> Row:
        """For a spider with this many edges made."""
        alike = (
            Shelter(3, min(shelter.legs, LEVELS)) if shelter.edges > 2 else Shelter(shelter.edges)
        )
        level, extra = self._level(degree, outputs, edges, alike)
        if not extra:
            return level.row
        near = level.row[self.largest :]
        far = (*(self._bulk_row if not edges else level.row[:1]), *[self.bulk] * outputs * 2)
        return (*far[: self.largest + extra], *near)

    def first_size(self, row: Row) -> int:
        """The GHZ state in stock that saves a new spider from growing by this row."""
        grows = [bool(fusion and fusion.size) for fusion in row[self.base - 1 :]]
        enough = self.base + [*grows, False].index(False)
        if enough == self.base:
            return enough
        price = self._made[max(size for size in self._made if size <= enough)]
        return max(size for size, made in self._made.items() if made <= price * 1.001)

    def first_legs(self, degree: int, outputs: int, edges: int, photon: float) -> int:
        """The legs with which an emitter should make a spider that comes with these edges."""
        level, extra = self._level(degree, outputs, edges, NO_SHELTER)
        priced = level.costs + photon * np.arange(len(level.costs))
        least = min(outputs - extra + degree - edges, len(priced)) if edges < 2 else 1
        unseen = ceil(max(0, degree - edges - LEVELS) / self.success)
        return least + int(priced[least - 1 :].round(9).argmin()) + extra + unseen

    def _level(self, degree: int, outputs: int, edges: int, shelter: Shelter) -> tuple[Level, int]:
        """And the outputs that the process leaves out."""
        solved = min(outputs, 2 * self.largest)
        levels = self._levels(ladder(degree), solved, shelter)
        if edges > 1:  # only with exactly two edges can a pendant take its spider's place
            edges = max(2 + (edges > 2 and shelter.edges > 2), len(levels) - 1 - (degree - edges))
        return levels[edges], outputs - solved

    def _solve_spider(self, degree: int, outputs: int, shelter: Shelter) -> list[Level]:
        top = min(degree, LEVELS)
        legs = np.arange(1, outputs + ceil(top / self.p) + 2 * self.largest + 1)
        unseen, most = (degree - top) * self.cycle, max(outputs + self._spare, self._least_lone)
        whole = max(0, top * self.cycle + (outputs - 4) * self.leg)

        def limited(options: list[Option]) -> list[Option]:
            return [each.up_to(legs, most) for each in options] if most < inf else options

        merges = [limited(self._merges(legs, lone)) for lone in (False, True)]
        for _ in range(_ROUNDS):
            levels: list[Level] = []
            for made in range(top, -1, -1):
                edges = made + (degree - top) * (made > 1)
                ruin = whole + unseen * (made > 1) + edges * self._redo
                options = []
                if shelter.edges and made == 2:
                    ruin -= self._redo
                    options += self._merges_in_y(legs, whole - self.cycle)
                elif shelter.edges > 2 and made > 2:
                    options += self._grafts(legs, shelter.legs)
                    options += self._held_merges(legs, shelter.legs, ruin)
                options = merges[not made] + limited(options)
                if levels:
                    options[:0] = self._edges(legs, levels[0].costs, alone=not made)
                else:
                    spare = (legs - outputs) * self._loss * ruin
                    options.insert(0, Option(EDGE, np.where(legs < outputs, inf, spare)))
                # With one edge and one leg, a spider is but a leg of its neighbour.
                folds = made == 1 < top + (outputs > 1)
                folded = whole + self._redo / 3 - self.leg if folds else None
                levels.insert(0, solve(options, self.fresh, ruin if made else None, folded))
            whole = levels[0].costs[self.fresh - 1] + self._made[self.fresh]
        return levels

    def _reach(self, size: int) -> Level:
        legs = np.arange(1, size + 1)
        done = Option(EDGE, np.where(legs < size, inf, 0.0))
        return solve([done, *self._merges(legs, alone=True)], self.fresh, None, None)

    def _price_of_leg(self, size: int) -> float:
        gain = self.success * (size - 2) - self._failure
        spent = 1 + self._made[size] - self._failure * self._salvage[size]
        return spent / gain if gain > 0 else inf

    def _edges(self, legs: NDArray[np.int_], then: Values, alone: bool) -> list[Option]:
        attempt = 1 + self.leg
        cost = np.where(
            legs >= (self._least_lone if alone else 2),
            attempt + self.success * np.roll(then, 1),
            inf,
        )
        options = [Option(EDGE, cost, shrinks=self._failure, ruins=self._lost)]
        if self.has_type1:
            cost = np.where(legs >= self.base * alone, attempt + self.success * then, inf)
            options.append(Option(EDGE_IN_Z, cost, ruins=1 - self.success))
        return options

    def _merges(self, legs: NDArray[np.int_], alone: bool) -> list[Option]:
        success, failure, options = self.success, self._failure, []
        if alone:
            afresh = np.where(legs < self.fresh, self._made[self.fresh], inf)
            options.append(Option(None, afresh, ruins=1))
        for size, made in reversed(self._made.items()):
            allowed = np.where((legs >= size) | (not alone), 1 + made, inf)
            if size > 2:
                cost = np.where(legs > 1, allowed - failure * self._salvage[size], inf)
                in_x = Fusion("merge", "X", size)
                options.append(Option(in_x, cost, size - 2, success, failure, self._lost))
            cost = allowed if self.has_type1 else np.where(legs > 1, inf, allowed)
            gain = size - 2 + self.has_type1
            options.append(Option(Fusion("merge", "Z", size), cost, gain, success, 0, 1 - success))
        return options

    def _merges_in_y(self, legs: NDArray[np.int_], succession: float) -> list[Option]:
        options = []
        for size, made in self._made.items():
            paid = 1 + made + self._failure * (succession - self._salvage[size])
            cost, in_y = np.where((legs == 1) & (size > 2), paid, inf), Fusion("merge", "Y", size)
            options.append(Option(in_y, cost, size - 2, self.success, 0, self._lost))
        return options

    def _held_merges(self, legs: NDArray[np.int_], pendant: int, ruin: float) -> list[Option]:
        """A graft follows a failure, unless more of them eat the pendant and the leg it leaves."""
        if self._loss:
            return []
        options = self._merges_in_y(legs, pendant * self.leg + self._failure**pendant * ruin)
        return [
            each._replace(fusion=Fusion("merge", "X", size, held=True), shrinks=self._failure)
            for each, size in zip(options, self._made, strict=True)
        ]

    def _grafts(self, legs: NDArray[np.int_], pendant: int) -> list[Option]:
        """One is tried until it takes. The new pendant's edge then uses up some of its legs."""
        options = []
        for size, made in self._made.items():
            tries = (1 + made - self._failure * self._salvage[size]) / self.success
            gain = size - 1 - round(1 / self.success)
            cost = np.where((legs == 1) & (gain > 0), tries + (pendant + 2) * self.leg, inf)
            graft = Fusion("graft", "Y", size)
            options.append(Option(graft, cost, max(0, gain), 1 - self._lost, 0, self._lost))
        return options


reserves = lru_cache(maxsize=64)(Reserves)
