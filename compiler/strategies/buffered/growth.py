"""The rules that give a spider more legs, by merging a GHZ state into it."""

from collections.abc import Sequence

from fusec.microcode.assembler import equal
from fusec.microcode.form import (
    GateOnAll,
    GateOnFirst,
    If,
    Instruction,
    Move,
    Put,
    Set,
    Take,
    Test,
)
from fusec.strategies.buffered.fusions import Attempt, Fuser, Fusion, Priority, X, Y
from fusec.strategies.buffered.spiders import HELD, MISSING, Spider, Spiders
from fusec.strategies.buffered.stock import Stock


class GrowthRules:
    def __init__(self, spiders: Spiders, fuser: Fuser, stock: Stock) -> None:
        self._spiders, self._fuser, self._stock = spiders, fuser, stock

    def merge(self, spider: Spider, fusion: Fusion, when: Sequence[Test], at: Priority) -> None:
        piece = spider.piece
        write = {"X": self._failing_in_x, "Y": self._failing_in_y, "Z": self._failing_in_z}
        parts = self._while_held if fusion.held else write[fusion.fails_in]
        guard, prepare, success, failure, lost = parts(spider)
        guard = [*when, *guard, equal(piece, 0)]
        attempt = Attempt(
            f"grow {spider.vertex} by {fusion}",
            guard,
            [Take(spider.legs, 1), *self._stock.order(fusion.size, guard, piece), *prepare],
            Y,
            lambda bit: GateOnFirst(piece, "Z", bit),
            [*success, Move(piece, spider.legs), spider.end()],
            [*failure, spider.end()],
            [*lost, spider.freeze(), Move(piece, self._spiders.trash), spider.end()],
        )
        self._fuser.write(fusion, attempt, at)

    def _failing_in_x(self, spider: Spider) -> "_Parts":
        """Failure costs each a leg."""
        failure = [spider.z(X), GateOnFirst(spider.piece, "Z", Y)]
        success = [GateOnAll(spider.piece, "X", X)]
        return [equal(spider.frozen, 0)], [spider.begin()], success, failure, []

    def _while_held(self, spider: Spider) -> "_Parts":
        """The same on its last leg. Until a graft gives it others, its Z is X on the pendant."""
        pendant = self._spiders.pendant(spider)
        guard = [*spider.may_be_measured_out, *pendant.at_rest]
        prepare = [spider.begin(), Set(spider.frozen, HELD), pendant.freeze()]
        failure = GateOnAll(pendant.legs, "X", X), GateOnFirst(spider.piece, "Z", Y)
        return guard, prepare, [GateOnAll(spider.piece, "X", X)], failure, []

    def _failing_in_y(self, spider: Spider) -> "_Parts":
        """For the last leg of a spider with two edges, one of them to a pendant.

        Measuring it in Y joins its two neighbours, so that the pendant takes its place.
        """
        pendant = self._spiders.pendant(spider)
        piece, released = spider.piece, [pendant.thaw(), pendant.end()]
        guard = [*spider.may_be_measured_out, *pendant.at_rest]
        prepare = [spider.begin(), spider.freeze(), pendant.begin(), pendant.freeze()]
        # The bits are ZZ and YY, whose product is −XX.
        success: list[Instruction] = [GateOnFirst(piece, "Z", X), GateOnFirst(piece, "Z")]
        success.append(GateOnAll(piece, "X", X))
        failure: list[Instruction] = [GateOnFirst(piece, "Z", Y), GateOnFirst(piece, "S")]
        failure += [If(edge, (other.z(X), other.gate("S_DAG"))) for edge, other in spider.edges]
        failure += [Move(pendant.legs, spider.legs), Set(pendant.edges[0][0], MISSING)]
        done = [spider.thaw(), *released]
        return guard, prepare, [*success, *done], [*failure, *done], released

    def _failing_in_z(self, spider: Spider) -> "_Parts":
        """Failure measures both out. It is all that a last leg can do, and Type-I saves a leg."""
        trash, piece = self._spiders.trash, spider.piece
        success: list[Instruction] = [GateOnAll(piece, "X", Y), spider.thaw()]
        if self._fuser.has_type1:
            success = [GateOnAll(piece, "X", X), Put(spider.legs, X, 1), spider.thaw()]
        failure = [*spider.measured_out(trash), Move(piece, trash)]
        return spider.may_be_measured_out, [spider.begin(), spider.freeze()], success, failure, []


_Parts = tuple[
    Sequence[Test],
    Sequence[Instruction],
    Sequence[Instruction],
    Sequence[Instruction],
    Sequence[Instruction],
]
"""What a kind of merge adds to the guard, and does before it and on each of its outcomes."""
