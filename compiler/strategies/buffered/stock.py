"""GHZ states on demand, grown from the source and from whatever failed merges have left.

Those of one size queue in a register. Spiders take them from a *tray* for each size that they ask
for, which holds one state of about that size.
"""

from collections import defaultdict
from collections.abc import Sequence

from fusec.microcode.assembler import at_least, at_most, equal
from fusec.microcode.form import (
    DETECTIONS,
    GADGETS,
    Add,
    Gate,
    Instruction,
    Move,
    Put,
    Set,
    Take,
    Test,
)
from fusec.strategies.buffered.fusions import Attempt, Fuser, Fusion
from fusec.strategies.buffered.reserves import Reserves
from fusec.strategies.buffered.spiders import Shortage, Spiders, Urgency
from fusec.strategies.sources import Source


class Stock:
    """Write the spiders' rules first, so that it knows what they ask for; then call `supply`."""

    def __init__(self, spiders: Spiders, fuser: Fuser, reserves: Reserves, source: Source) -> None:
        self._spiders, self._fuser, self._reserves, self._source = spiders, fuser, reserves, source
        self._code, self._base = spiders.code, reserves.base
        self.leftover = self._code.register("leftover")
        """One state that a failed merge has left, on its way back."""
        self._trays: dict[int, int] = {}
        self._shelves: dict[int, int] = {}
        self._making: dict[int, int] = {}
        """For each size that is made ahead, a counter of its fusions in this cycle."""
        self._orders: dict[int, list[Sequence[Test]]] = defaultdict(list)

    def order(self, size: int, guard: Sequence[Test], rest: int) -> list[Instruction]:
        """Fetch a state for a rule that holds a photon: one leg to the hand, the rest to `rest`."""
        if size == self._base:
            return [*self._source.chain([size], 1).prepare, Put(rest, 2, size - 1)]
        tray = self._tray(size, guard)
        return [Take(tray, 1), Move(tray, rest)]

    def order_whole(self, size: int, guard: Sequence[Test], legs: int) -> list[Instruction]:
        if size == self._base:
            return [*self._source.chain([size]).prepare, Put(legs, 0, size)]
        tray = self._tray(size, guard)
        return [Take(tray, 1), Put(legs, 0, 1), Move(tray, legs)]

    def supply(self, ahead: int, gadgets: int) -> None:
        """Keep `ahead` states of each size while the work lasts."""
        code, wanted = self._code, {}
        for size, tray in sorted(self._trays.items()):
            asked = at_least(code.signal(f"asking for {size}", self._orders[size]), 1)
            wanted[size] = [asked, equal(tray, 0)]
            needs = [wanted[size], *([self._running_low(size, ahead)] if ahead else ())]
            self._make(size, code.either(f"{size} is needed", needs), gadgets)
        for size in range(self._base + 1, max(self._shelves, default=0)):
            self._shelf(size)
        for size, guard in wanted.items():
            self._fill_tray(size, guard)
        self._sort_leftovers()
        self._clear()

    def cleared(self) -> list[Instruction]:
        return [Move(each, self._spiders.trash) for each in self._stores]

    @property
    def _stores(self) -> list[int]:
        return [*self._trays.values(), *self._shelves.values()]

    def _running_low(self, size: int, ahead: int) -> list[Test]:
        spiders, kept = (
            self._spiders,
            size if size <= self._reserves.fresh else _least_serving(size),
        )
        self._making[size] = self._code.counter(f"making {size}")
        return [
            at_most(self._shelf(kept), kept * ahead - 1),
            at_most(self._making[size], 2 * ahead - 1),
            at_most(spiders.front, len(spiders.edges) - 1),
            equal(spiders.shortage, 0),
            equal(spiders.focus, 0),
        ]

    def _tray(self, size: int, guard: Sequence[Test]) -> int:
        self._orders[size].append(guard)
        if size not in self._trays:
            self._trays[size] = self._code.register(f"tray for {size}")
        return self._trays[size]

    def _shelf(self, size: int) -> int:
        if size <= self._base:  # no better than a fresh one
            return self._spiders.trash
        if size not in self._shelves:
            self._shelves[size] = self._code.register(f"stock of {size}")
        return self._shelves[size]

    def _fill_tray(self, size: int, wanted: list[Test]) -> None:
        """The smallest state that will do. Short of memory, any state has to."""
        tray, shelves = self._trays[size], self._shelves
        for other in sorted(shelves, key=lambda other: (other < size, abs(other - size))):
            serves = other >= _least_serving(size) and (size > 3 or other == size)
            guard = wanted if serves else [*wanted, equal(DETECTIONS, 0)]
            moved: list[Instruction] = [Take(shelves[other], other), Put(tray, 0, other)]
            at = (Urgency.LOAD,) if serves else (Urgency.SHORTAGE, 1)
            self._code.rule(f"serve {other} for {size}", guard, moved, priority=at)
        if self._base > 2:
            fresh = [*self._source.chain([self._base]).prepare, Put(tray, 0, self._base)]
            guard, at = [*wanted, equal(DETECTIONS, 0)], (Urgency.SHORTAGE, 1)
            self._code.rule(f"serve a fresh state for {size}", guard, fresh, priority=at)

    def _make(self, size: int, needed: list[Test], gadgets: int) -> None:
        fresh = self._reserves.fresh
        if size <= fresh or self._is_carved(fresh):
            self._emit(min(size, fresh), size, needed, gadgets)
        for legs, fusion in enumerate(self._reserves.factory.get(size, ()), 1):
            if fusion and fresh <= legs < _least_serving(size):
                for other in self._partners(legs, fusion.size):
                    self._merge(legs, fusion._replace(size=other), size, needed)

    def _partners(self, legs: int, size: int) -> Sequence[int]:
        fresh = self._reserves.fresh
        return [fresh] if size <= fresh else range(size, legs + 1)

    def _is_carved(self, size: int) -> bool:
        return bool(self._source.chain([size]).measurements)

    def _emit(self, size: int, goal: int, needed: list[Test], gadgets: int) -> None:
        code, name = self._code, f"emit {size} for {goal}"
        emission, store = self._source.chain([size]), Put(self._shelf(size), 0, size)
        guard = [*needed, at_least(GADGETS, 1)]
        if not emission.measurements:
            code.rule(name, guard, [*emission.prepare, store], priority=(Urgency.LOAD, 1))
            return
        carving = code.counter(f"carving {size} for {goal}")
        code.rule(
            name,
            [*guard, at_most(carving, gadgets - 1)],
            [*emission.prepare, Add(carving, 1)],
            emission.measurements,
            success=[*emission.corrections, store, Add(carving, -1)],
            lost=[Put(self._spiders.trash, 0, size), Add(carving, -1)],
            priority=(Urgency.STOCK, 0),
        )

    def _merge(self, legs: int, fusion: Fusion, goal: int, needed: list[Test]) -> None:
        last, trash = legs + fusion.size - 1, self._spiders.trash
        first = 0 if self._fuser.keeps_photon(fusion) else 1
        parity = last if fusion.fails_in == "Z" and first else 0
        success = [Gate(at, "X", parity) for at in range(legs, last)]
        failure = lost = [Put(trash, 1, last - 1)]
        failure_in_x: list[Instruction] = [Gate(1, "Z", 0), Gate(legs, "Z", last)]
        failure_in_x.append(Put(self._shelf(legs - 1), 1, legs - 1))
        failure_in_x.append(Put(self._shelf(fusion.size - 1), legs, fusion.size - 1))
        begin = [Add(self._making[goal], 1)] if goal in self._making else []
        end = [Add(each.counter, -1) for each in begin]
        attempt = Attempt(
            f"make {goal}: {legs} and {fusion}",
            needed,
            [*self._take(legs, 0), *self._take(fusion.size, legs), *begin],
            last,
            lambda bit: Gate(legs, "Z", bit),
            [*success, Put(self._shelf(last - first), first, last - first), *end],
            [*(failure_in_x if fusion.fails_in == "X" else failure), *end],
            [*lost, *end],
        )
        self._fuser.write(fusion, attempt, (Urgency.STOCK, -legs, fusion.size))

    def _take(self, size: int, held: int) -> Sequence[Instruction]:
        if size == self._reserves.fresh and not self._is_carved(size):
            return self._source.chain([size], held).prepare
        return [Take(self._shelf(size), size)]

    def _sort_leftovers(self) -> None:
        code, leftover, at = self._code, self.leftover, (Urgency.SORT,)
        for size, shelf in self._shelves.items():
            code.rule(f"keep {size}", [equal(leftover, size)], [Move(leftover, shelf)], priority=at)
        code.rule("drop", [at_least(leftover, 1)], [Move(leftover, code.trash)], priority=at)

    def _clear(self) -> None:
        code, spiders = self._code, self._spiders
        held = at_least(code.signal("in stock", [[at_least(each, 1)] for each in self._stores]), 1)
        pressed = at_least(spiders.shortage, int(Shortage.ANY))
        when = code.either("no use for stock", [spiders.built, [pressed]])
        cleared = [*self.cleared(), Set(spiders.shortage, 0)]
        code.rule("clear the stock", [held, *when], cleared, priority=(Urgency.CLEAN_UP,))


def _least_serving(size: int) -> int:
    """What a failed merge has left of a state is best tried again as it is."""
    return size - (size > 4)
