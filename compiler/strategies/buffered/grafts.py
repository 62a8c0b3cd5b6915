"""A spider with one leg or none grows at no risk through its pendant, which is spent on that.

A GHZ state makes an edge with the pendant. Measuring a vertex of degree two in X then makes one
spider of its two neighbours.
"""

from collections.abc import Sequence

from fusec.ir.policy import Measure
from fusec.microcode.assembler import at_least, equal
from fusec.microcode.form import Gate, GateOnAll, GateOnFirst, Instruction, Move, Set, Take, Test
from fusec.strategies.buffered.fusions import Attempt, Fuser, Fusion, Priority, X, Y
from fusec.strategies.buffered.spiders import HELD, MISSING, Shortage, Spider, Spiders, Urgency
from fusec.strategies.buffered.stock import Stock


class GraftRules:
    def __init__(self, spiders: Spiders, fuser: Fuser, stock: Stock) -> None:
        self._spiders, self._fuser, self._stock = spiders, fuser, stock
        self._taken: dict[int, int] = {}
        """For each spider, a counter that is 1 while the pendant's next leg is to be measured."""

    def graft(self, spider: Spider, fusion: Fusion, when: Sequence[Test], at: Priority) -> None:
        """For a spider that still has a leg. Under loss, that leg can mend the pendant's."""
        pendant = self._spiders.pendant(spider)
        self._graft(spider, fusion, [*when, *spider.at_rest, *pendant.at_rest], at, pendant.thaw())

    def revive(self, spider: Spider, size: int) -> None:
        """For one that is held. Each failure takes a leg of the pendant, down to its last."""
        spiders, pendant, v = self._spiders, self._spiders.pendant(spider), spider.vertex
        held = [equal(spider.frozen, HELD), equal(spider.pending, 0)]
        guard, thaw = [*held, at_least(spider.legs, 1)], [spider.thaw(), pendant.thaw()]
        spiders.code.rule(f"release {v}", guard, thaw, priority=(Urgency.SORT, 1))
        held.append(equal(spider.legs, 0))
        self._graft(spider, Fusion("graft", "Y", size), held, (Urgency.GROW,))
        spiders.code.rule(
            f"fold the pendant of {v}",
            [*held, equal(pendant.legs, 1)],
            [pendant.gate("H"), Move(pendant.legs, spider.legs), Set(pendant.edges[0][0], MISSING)],
            priority=(Urgency.SORT, 1),
        )
        spiders.code.rule(
            f"trim the pendant of {v}",
            [*held, at_least(spiders.shortage, int(Shortage.ANY))],
            [Take(pendant.legs, 1), Gate(0, "H"), spider.begin(), Set(spiders.shortage, 0)],
            [Measure(0)],
            success=[pendant.z(0), spider.end()],
            priority=(Urgency.CLEAN_UP, 2),
        )

    def _graft(
        self, spider: Spider, fusion: Fusion, when: Sequence[Test], at: Priority, *undo: Instruction
    ) -> None:
        spiders, piece, pendant = self._spiders, spider.piece, self._spiders.pendant(spider)
        ends = [spider.end(), pendant.end()]
        lost = [Move(piece, spiders.trash), *ends]
        if spider.vertex not in self._taken:
            self._taken[spider.vertex] = spiders.code.counter(f"graft for {spider.vertex}")
            self._measure(spider, pendant, ends, lost)
        guard = [*when, at_least(pendant.legs, 2), equal(piece, 0)]
        prepare = [Take(pendant.legs, 1), *self._stock.order(fusion.size, guard, piece)]
        success = [pendant.z(X), GateOnFirst(piece, "Z", X), Set(self._taken[spider.vertex], 1)]
        failure = [pendant.z(X), GateOnFirst(piece, "Z", Y), pendant.gate("S")]
        attempt = Attempt(
            f"grow {spider.vertex} by {fusion}",
            guard,
            [*prepare, spider.begin(), pendant.begin(), pendant.freeze()],
            Y,
            lambda bit: GateOnFirst(piece, "Z", bit),
            success,
            [*failure, GateOnFirst(piece, "S"), *undo, *ends],
            lost,
        )
        self._fuser.write(fusion, attempt, at)

    def _measure(
        self, spider: Spider, pendant: Spider, ends: list[Instruction], lost: list[Instruction]
    ) -> None:
        code, taken, at = self._spiders.code, self._taken[spider.vertex], (Urgency.CLEAN_UP,)
        code.rule(
            f"spend the pendant of {spider.vertex}",
            [equal(taken, 1)],
            [Take(pendant.legs, 1), Gate(0, "H"), Set(taken, 0)],
            [Measure(0)],
            success=[GateOnAll(spider.piece, "X", 0), Set(taken, 1)],
            lost=lost,
            priority=at,
        )
        done: list[Instruction] = [Move(spider.piece, spider.legs), Set(taken, 0)]
        done += [Set(pendant.edges[0][0], MISSING), pendant.thaw(), *ends]
        guard = [equal(taken, 1), equal(pendant.legs, 0)]
        code.rule(f"take the graft of {spider.vertex}", guard, done, priority=at)
