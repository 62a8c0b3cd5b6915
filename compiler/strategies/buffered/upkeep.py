"""The rules that clear up around a spider, none of which takes a fusion."""

from fusec.ir.policy import Measure
from fusec.microcode.assembler import at_least, equal
from fusec.microcode.form import DETECTIONS, FREE, Gate, If, Move, Set, Take, Test
from fusec.strategies.buffered.spiders import MADE, MISSING, Shortage, Spider, Spiders, Urgency

_ROOM = 6
_FIRST = (Urgency.CLEAN_UP,)


def return_piece(spiders: Spiders, spider: Spider, leftover: int) -> None:
    guard = [at_least(spider.piece, 1), equal(spider.pending, 0)]
    name = f"return the piece for {spider.vertex}"
    spiders.code.rule(name, guard, [Move(spider.piece, leftover)], priority=_FIRST)


def fold(spiders: Spiders, spider: Spider) -> None:
    """A spider with one leg and one edge is, after a Hadamard, a leg of its neighbour."""
    if spider.edges and len(spider.edges) + spider.outputs > 2:
        guard = [equal(spider.legs, 1), equal(spider.degree, 1), *spider.at_rest]
        if spider.outputs == 1:  # short of room, trimming would undo an edge for each one made
            guard.append(at_least(FREE, _ROOM))
        moves = [If(e, (Move(spider.legs, w.legs), Set(e, MISSING))) for e, w in spider.edges]
        name = f"fold {spider.vertex}"
        spiders.code.rule(name, guard, [spider.gate("H"), *moves], priority=(Urgency.SORT, 1))


def scrap(spiders: Spiders, spider: Spider, least: int, base: int) -> None:
    """Without an edge, a spider of fewer than `least` legs is no better than a new one."""
    useless = [[Test(spider.legs, 1, base - 1)]]
    useless += [[Test(spider.legs, 1, least - 1), equal(spiders.focus, 0)]] * (least > base)
    useless += [[equal(spider.frozen, 1)]] * spiders.code.lossy
    name = f"scrap {spider.vertex}"
    guard = [equal(spider.degree, 0), equal(spider.pending, 0), *spiders.code.either(name, useless)]
    spiders.code.rule(
        name, guard, [Move(spider.legs, spiders.trash), spider.thaw()], priority=_FIRST
    )


def cut_out(spiders: Spiders, spider: Spider) -> None:
    """A spider that has lost a photon is measured out by another, or else with its neighbours."""
    code, damaged = spiders.code, [equal(spider.frozen, 1), equal(spider.pending, 0)]
    spread = [If(edge, (Set(edge, MISSING), other.freeze())) for edge, other in spider.edges]
    guard = [*damaged, equal(spider.legs, 0)]
    code.rule(f"give up {spider.vertex}", guard, [*spread, spider.thaw()], priority=_FIRST)
    code.rule(
        f"cut out {spider.vertex}",
        damaged,
        [Take(spider.legs, 1), spider.begin()],
        [Measure(0)],
        success=[*spider.measured_out(spiders.trash), spider.end()],
        lost=[spider.end()],
        priority=(Urgency.CLEAN_UP, 1),
    )


def trim(spiders: Spiders, spider: Spider, last_needed: int, one_by_one: bool) -> None:
    """Measure a spare leg in X, once no repair is likely to call on it or memory is short.

    If legs go `one_by_one` and one is lost, the others are still there for the repair.
    """
    legs, spare = spider.legs, at_least(spider.legs, spider.outputs + 1)
    finished, idle = equal(spider.degree, len(spider.edges)), equal(spider.to_do, 0)
    surroundings = [equal(other.to_do, 0) for _, other in spider.edges]
    if last_needed < 0:  # an edge that is being tried may yet fail
        surroundings += [equal(edge, MADE) for edge, _ in spider.edges]
    else:  # damage behind the front would spread for ever among spiders without a reserve
        surroundings.append(equal(spiders.repairs, 0))
    retired = [equal(other.degree, len(other.edges)) for _, other in spider.edges]

    def short(level: Shortage) -> Test:
        return at_least(spiders.shortage, int(level))

    reasons = [
        [spare, finished, at_least(spiders.front, last_needed + 1), *surroundings],
        [spare, finished, short(Shortage.RETIRED), *retired],
        [at_least(legs, spider.outputs + 4), idle, short(Shortage.HOARDED)],
        [at_least(legs, spider.outputs + 2), idle, short(Shortage.IDLE)],
        [spare, finished, short(Shortage.FINISHED)],
        [spare, short(Shortage.ANY), idle],
        [spare, short(Shortage.ANY), at_least(legs, 3), at_least(spider.degree, 1)],
        [spare, short(Shortage.ANY), at_least(legs, 4)],
        [spare, short(Shortage.LONE), equal(spider.degree, 0)],
    ]
    name, paced = f"trim {spider.vertex}", [equal(DETECTIONS, 0)] * one_by_one
    spiders.code.rule(
        name,
        [*spiders.code.either(name, reasons), equal(spider.frozen, 0), *paced],
        [Take(legs, 1), Gate(0, "H"), spider.begin(), Set(spiders.shortage, 0)],
        [Measure(0)],
        success=[spider.z(0), spider.end()],
        lost=[spider.freeze(), spider.end()],
        priority=(Urgency.CLEAN_UP, 2),
    )
