"""The control state, and a bench on which one step changes it."""

from array import array
from bisect import bisect_left, bisect_right
from enum import IntEnum
from itertools import chain
from typing import NamedTuple

from fusec.strategies.buffered.layout import Layout


class Kind(IntEnum):
    """What a move does with the last legs of `a` and `b`. Each side fails softly unless told."""

    MERGE = 0
    """`b`, which has no edge, becomes part of `a`."""
    SHIFT = 1
    """The same with the only leg of `a`. On failure its heir takes its place and its edge."""
    GRAFT = 2
    """`b` makes an edge with the heir `a`, and through it becomes part of the heir's neighbour."""
    GAMBLE = 3
    """A merge whose failure destroys both."""
    JOIN = 4
    """An edge."""
    STAKE = 5
    """An edge by Type-I. Success leaves `a` its leg, and a failure destroys `a`."""
    BRIDGE = 6
    """Type-I, whose surviving photon is the spider `via`, with an edge to each."""
    EMIT = 7
    """A spider that is one resource state, and the whole target."""
    TRIM = 8
    """Measure a spare leg of `a` away."""
    UNWIND = 9
    """Measure a leg of the heir `a`, which stands between a spider and its graft."""
    CUT = 10
    """Measure `a` out of the graph."""
    EVENT = 11
    """Measure the helper `a`."""
    DISCARD = 12
    """Give up `a`, which has no edge."""
    DONE = 13


class Move(NamedTuple):
    """`a` and `b` hold legs, and one that holds none is given a fresh resource state."""

    kind: Kind
    a: int = -1
    a_legs: int = 0
    b: int = -1
    b_legs: int = 0
    via: int = -1


class Site(NamedTuple):
    """The graph under construction. It has all the edges that are due but `missing`."""

    opened: int
    stage: int
    missing: tuple[int, ...]
    """Edges, as the higher end and then the lower, in the order of making."""
    uneven: bytes
    """The open spiders that have more or fewer legs than they must end with, in ascending order."""
    surplus: bytes
    """By how many. Both are packed arrays, because an estimate keeps many states."""
    doomed: tuple[int, ...]
    """Spiders that have lost a photon, and with it their phase."""
    job: Move
    """This and `room` follow from the rest. A merge asks the stock for `b_legs` legs, and
    names as `via` the spider that waits to make an edge with `a`."""
    room: int
    """The photons that the stock may hold."""


class State(NamedTuple):
    site: Site
    stock: tuple[int, ...] = ()
    """The legs of each GHZ state that belongs to no spider, in ascending order."""
    trash: int = 0
    """Photons that are entangled with nothing of use. They are measured before all else."""
    halfway: bool = False
    """A Type-I fusion has succeeded, and measuring its survivor will make it a Type-II fusion."""


class Bench:
    """Counts legs. Their holders are the spiders, then the trash, then the places in the stock."""

    def __init__(self, layout: Layout, state: State) -> None:
        self.layout, site = layout, state.site
        self.opened, self.stage = site.opened, site.stage
        self.missing, self.doomed = list(site.missing), list(site.doomed)
        self.uneven, self.surplus = array("i", site.uneven), array("i", site.surplus)
        self.trash = layout.size
        self.unwinding: int | None = None
        """The heir that has taken a graft. The job remembers it from step to step."""
        self.loose = [state.trash, *state.stock, 0, 0]

    def legs(self, holder: int) -> int:
        if holder >= self.trash:
            return self.loose[holder - self.trash]
        if holder >= self.opened:
            return 0
        outputs = self.layout.shape(holder, self.stage)[1]
        at = bisect_left(self.uneven, holder)
        found = at < len(self.uneven) and self.uneven[at] == holder
        return outputs + self.surplus[at] if found else outputs

    def _add(self, holder: int, legs: int) -> None:
        if holder >= self.trash:
            self.loose[holder - self.trash] += legs
            return
        at = bisect_left(self.uneven, holder)
        if at == len(self.uneven) or self.uneven[at] != holder:
            self.uneven.insert(at, holder)
            self.surplus.insert(at, 0)
        self.surplus[at] += legs
        if not self.surplus[at]:
            del self.uneven[at], self.surplus[at]

    def emit(self, holder: int, legs: int) -> None:
        self._add(holder, legs)

    def spend(self, holder: int) -> None:
        """Its last leg has gone to a detector."""
        self._add(holder, -1)

    def hand(self, giver: int, taker: int, legs: int, gate: str = "I") -> None:
        """Pass on the last few legs, each through a gate."""
        self._add(giver, -legs)
        self._add(taker, legs)

    def pour(self, giver: int, taker: int) -> None:
        self.hand(giver, taker, self.legs(giver))

    def flip(self, bit: int, holder: int, pauli: str, first: int = 0) -> None:
        """Correct a spider, from this leg on, if an outcome bit is 1."""

    def turn(self, holder: int, gate: str) -> None:
        """Apply a gate to a spider: a diagonal one, or any if it has one leg."""

    def unfold(self, spider: int) -> None:
        """Its legs become the leaves that they stood for, which the next stage counts anyway."""

    def wanted(self, spider: int) -> list[int]:
        """The neighbours to which an edge is due."""
        missing = self.missing
        return [missing[at ^ 1] for at, end in enumerate(missing) if end == spider]

    def built(self, spider: int) -> list[int]:
        """The neighbours to which it has an edge."""
        if spider >= self.opened:
            return []
        around, _, times = self.layout.shape(spider, self.stage)
        wanted = self.wanted(spider)
        return [w for w in around[: bisect_right(times, self.opened)] if w not in wanted]

    def edges_made(self, spider: int) -> int:
        if spider >= self.opened:
            return 0
        times = self.layout.shape(spider, self.stage).times
        return bisect_right(times, self.opened) - self.missing.count(spider)

    def heir(self, spider: int) -> int | None:
        """A neighbour that hangs on it alone: the richest for a shift, the poorest for a graft."""
        around = self.built(spider)
        heirs = [w for w in around if self.edges_made(w) == 1 < min(len(around), self.legs(w))]
        return (max if len(around) == 2 else min)(heirs, key=self.legs) if heirs else None

    def link(self, v: int, w: int) -> None:
        missing, at = self.missing, 0
        v, w = (v, w) if v > w else (w, v)
        while missing[at] != v or missing[at + 1] != w:
            at += 2
        del missing[at : at + 2]

    def unlink(self, v: int, w: int) -> None:
        missing, rank = self.missing, self.layout.rank
        edges = [(max(v, w), min(v, w)), *zip(missing[::2], missing[1::2], strict=True)]
        edges.sort(key=lambda edge: (rank.get(edge, -1), edge))
        missing[:] = chain.from_iterable(edges)

    def open_next(self) -> None:
        spider = self.opened
        self.opened += 1
        self.uneven.append(spider)
        self.surplus.append(-self.layout.shape(spider, self.stage).outputs)
        self.missing += self.layout.due[spider]

    def photons(self) -> int:
        """Those that the spiders hold."""
        return self.layout.outputs(self.opened, self.stage) + sum(self.surplus)

    def stock(self) -> list[tuple[int, int]]:
        """The legs and the holder of each piece, smallest first."""
        pieces = enumerate(self.loose[1:], self.trash + 1)
        return sorted([(legs, holder) for holder, legs in pieces if legs])
