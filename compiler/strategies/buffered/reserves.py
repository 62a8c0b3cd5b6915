"""Chunk sizes and reserves of spare legs, from a Markov decision process for one spider.

The state is the number of legs and of edges made. A spare leg is paid for whether or not it is
used; without it, a run of failures takes the last leg, and all the spider's edges with it.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import ceil, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.strategies.buffered.rules import JOIN, LEVELS, STAKE, Row, Rules, ladder

Values = NDArray[np.float64]

LOWEST_P = 0.05
"""Below this the chunks grow no further."""
_KINDS = {"type1": ("type1",), "type2": ("type2",), "mixed": ("type2", "type1")}
_ROUNDS = 3
_IMPROVEMENTS = 40
_LARGEST_CHUNK, _PATH_PIECE = 4, 6
"""In units of 1/p and of (1 − p)/p. Larger ones gain nothing."""


class _Option(NamedTuple):
    """An action at every number of legs. Its cost is infinite where it is not allowed."""

    action: int
    cost: Values
    gain: int = 0
    grows: float = 0.0
    shrinks: float = 0.0
    ruins: float = 0.0


class Prices:
    """What legs, edges and spiders cost in fusions on one kind of hardware."""

    def __init__(self, fusion: str, p: float, loss: float, caution: float) -> None:
        self.kinds, self.resource = _KINDS[fusion], 2 if fusion == "type1" else 3
        self.bridges = "type1" in self.kinds
        self.p, self._loss = max(p, LOWEST_P), min(loss, 0.5)
        self._lost = 1 - (1 - self._loss) ** 2
        self.success, self._failure = self.p * (1 - self._lost), (1 - self.p) * (1 - self._lost)
        largest = 2 + ceil(_LARGEST_CHUNK / self.p)
        sizes = sorted({min(ladder(size), largest) for size in range(self.resource, largest + 1)})
        self._made = {self.resource: 0.0}
        self._salvage = {self.resource: 0.0}
        self.factory: dict[int, Row] = {}
        for size in sizes[1:]:
            values, self.factory[size] = self._reach(size)
            self._made[size] = values[self.resource - 1]
            self._salvage[size] = values[self.resource - 1] - values[size - 2]
        self.leg, chunk = min((self._price_of_leg(size), size) for size in sizes if size > 2)
        """The cost of one more leg on a large spider."""
        if self.bridges and self.success == 1:  # nothing is at stake
            self.leg, chunk = 1 / (self.resource - 1), -self.resource
        self.bulk = (*self.factory.get(largest, (-3,) * (largest - 1)), chunk)
        self.cycle = (2 * self.leg + 1) / self.success
        """The cost of an edge between two spiders that are already connected."""
        self.odds = (1 - self.success) / self.success
        """Against a success."""
        self._redo = caution * self.leg * self.odds * max(1, self.odds)
        """The risk to a neighbour, which may have few legs left, of making an edge again."""
        self._spiders: dict[tuple[int, int, bool], tuple[float, tuple[Row, ...]]] = {}

    def rules(self, shapes: Iterable[tuple[int, int]]) -> Rules:
        """The rules for spiders of these degrees and numbers of outputs."""
        chain = ceil(_PATH_PIECE * (1 - self.p) / self.p)
        spiders: dict[tuple[int, int], tuple[Row, ...]] = {}
        hubs: dict[tuple[int, int], tuple[Row, ...]] = {}
        sheltered = self.spider(3, 1, heir=True)[1]
        rules = Rules(
            self.resource, self.kinds, self.factory, self.bulk, spiders, sheltered, chain, hubs
        )
        for kind in sorted({rules.spider_class(*shape) for shape in shapes}):
            spiders[kind] = self.spider(*kind)[1]
            if kind[0] > 3 and kind[1] == 1 and not self.bridges:
                hubs[kind] = self.spider(*kind, heir=True)[1]
        return rules

    def spider(
        self, degree: int, outputs: int, heir: bool = False
    ) -> tuple[float, tuple[Row, ...]]:
        """The cost of a spider with its edges, legs of its neighbours included, and its rows."""
        if (key := (degree, outputs, heir)) not in self._spiders:
            self._spiders[key] = self._solve_spider(*key)
        return self._spiders[key]

    def _solve_spider(self, degree: int, outputs: int, heir: bool) -> tuple[float, tuple[Row, ...]]:
        levels = min(degree, LEVELS)
        legs = np.arange(1, outputs + ceil(levels / self.p) + 2 * len(self.bulk) + 1)
        unseen = (degree - levels) * self.cycle
        whole = max(0, levels * self.cycle + (outputs - 4) * self.leg)
        for _ in range(_ROUNDS):
            rows: list[Row] = []
            values = None
            for built in range(levels, -1, -1):
                edges = built + (degree - levels) * (built > 1)
                ruin = whole + unseen * (built > 1) + edges * self._redo
                options = self._growth(legs, alone=not built)
                if heir and built == 2:
                    ruin -= self._redo
                    options += self._shifts(legs, whole - self.cycle)
                elif heir and built > 2:
                    options += self._grafts(legs)
                if values is None:
                    spare = (legs - outputs) * self._loss * ruin
                    options.insert(0, _Option(JOIN, np.where(legs < outputs, inf, spare)))
                else:
                    options[:0] = self._edges(legs, values, alone=not built)
                # With one edge and one leg, a spider is but a leg of its neighbour.
                last = (
                    whole + self._redo / 3 - self.leg
                    if built == 1 < levels + (outputs > 1)
                    else None
                )
                values, row = self._solve(options, ruin if built else None, last)
                rows.insert(0, row)
            assert values is not None
            whole = values[self.resource - 1]
        return whole + unseen, tuple(rows)

    def _reach(self, size: int) -> tuple[Values, Row]:
        legs = np.arange(1, size + 1)
        done = _Option(JOIN, np.where(legs < size, inf, 0.0))
        return self._solve([done, *self._growth(legs, alone=True)], None, None)

    def _price_of_leg(self, size: int) -> float:
        gain = self.success * (size - 2) - self._failure
        spent = 1 + self._made[size] - self._failure * self._salvage[size]
        return spent / gain if gain > 0 else inf

    def _edges(self, legs: NDArray[np.int_], then: Values, alone: bool) -> list[_Option]:
        attempt = 1 + self.leg
        cost = np.where(legs > 1 + alone, attempt + self.success * np.roll(then, 1), inf)
        options = [_Option(JOIN, cost, shrinks=self._failure, ruins=self._lost)]
        if self.bridges:
            options.append(_Option(STAKE, attempt + self.success * then, ruins=1 - self.success))
        return options

    def _growth(self, legs: NDArray[np.int_], alone: bool) -> list[_Option]:
        success, failure, options = self.success, self._failure, []
        for size, made in reversed(self._made.items()):
            allowed = np.where((legs >= size) | (not alone), 1 + made, inf)
            if size > 2:
                cost = np.where(legs > 1, allowed - failure * self._salvage[size], inf)
                options.append(_Option(size, cost, size - 2, success, failure, self._lost))
            if self.bridges:
                options.append(_Option(-size, allowed, size - 1, success, 0, 1 - success))
            else:
                cost = np.where(legs > 1, inf, allowed)
                options.append(_Option(-size, cost, size - 2, success, 0, 1 - success))
        return options

    def _shifts(self, legs: NDArray[np.int_], succession: float) -> list[_Option]:
        options = []
        for size, made in self._made.items():
            paid = 1 + made + self._failure * (succession - self._salvage[size])
            cost = np.where((legs == 1) & (size > 2), paid, inf)
            options.append(_Option(size, cost, size - 2, self.success, 0, self._lost))
        return options

    def _grafts(self, legs: NDArray[np.int_]) -> list[_Option]:
        """A graft is tried until it takes. The heir is spent, and its edge takes legs again."""
        options = []
        for size, made in self._made.items():
            paid = (1 + made - self._failure * self._salvage[size]) / self.success
            gain = size - 1 - round(1 / self.success)
            if gain > 0:
                cost = np.where(legs == 1, paid + self.cycle, inf)
                options.append(_Option(size, cost, gain, 1 - self._lost, 0, self._lost))
        return options

    def _solve(
        self, options: list[_Option], ruin: float | None, last: float | None
    ) -> tuple[Values, Row]:
        """Policy iteration. With no price for `ruin`, the spider starts from a resource state."""
        actions, costs, gains, grows, shrinks, ruins = map(np.array, zip(*options, strict=True))
        here = np.arange(costs.shape[1])
        up = np.minimum(here + gains[:, None], here[-1])
        down, fresh = np.maximum(here - 1, 0), self.resource - 1
        fixed = fresh if ruin is None else int(last is not None)
        if ruin is not None:
            costs = costs + ruins[:, None] * ruin
        choice = np.isfinite(costs).argmax(axis=0)
        for _ in range(_IMPROVEMENTS):
            system, paid = np.eye(len(here)) * (1 + 1e-12), costs[choice, here]
            system[here, up[choice, here]] -= grows[choice]
            system[here, down] -= shrinks[choice]
            if ruin is None:
                system[:, fresh] -= ruins[choice]
            system[:fixed], paid[:fixed] = np.eye(fixed, len(here)), last or 0
            if ruin is None:
                system[:fixed, fresh] = -1
            values: Values = np.linalg.solve(system, paid)
            worth = costs + grows[:, None] * values[up] + shrinks[:, None] * values[down]
            if ruin is None:
                worth += ruins[:, None] * values[fresh]
            # Ties go to the first option, whatever the rounding of this machine.
            best = worth.min(axis=0)
            choice, before = (worth <= best + 1e-7 * (1 + abs(best))).argmax(axis=0), choice
            if (choice == before).all():
                break
        row = actions[choice].tolist()
        row[:fixed] = [-self.resource] * fixed
        while row and row[-1] == JOIN:
            row.pop()
        return values, tuple(row)


prices = lru_cache(maxsize=32)(Prices)
