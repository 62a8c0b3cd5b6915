"""The control state, and a bench on which one step changes it."""

from bisect import bisect_left
from enum import IntEnum
from typing import NamedTuple

from fusec.strategies.buffered.layout import Layout


class Kind(IntEnum):
    """What a move does with the last legs of `a` and `b`. Each side fails softly unless told."""

    MERGE = 0
    """`b`, which has no edge, becomes part of `a`."""
    GAMBLE = 1
    """The same, but a failure destroys both."""
    JOIN = 2
    """An edge."""
    STAKE = 3
    """An edge by Type-I. Success leaves `a` its leg, and a failure destroys `a`."""
    BRIDGE = 4
    """Type-I, whose surviving photon is the spider `via`, with an edge to each."""
    EMIT = 5
    """A spider that is one resource state, and the whole target."""
    TRIM = 6
    """Measure a spare leg of `a` away."""
    CUT = 7
    """Measure `a` out of the graph."""
    EVENT = 8
    """Measure the helper `a`."""
    DISCARD = 9
    """Give up `a`, which has no edge."""
    DONE = 10


class Move(NamedTuple):
    """`a` and `b` hold legs, and one that holds none is given a fresh resource state."""

    kind: Kind
    a: int = -1
    a_legs: int = 0
    b: int = -1
    b_legs: int = 0
    via: int = -1


class Site(NamedTuple):
    """The graph under construction. Open spiders have all their mutual edges but `missing`."""

    opened: int
    stage: int
    missing: tuple[int, ...]
    """Edges, as the higher end and then the lower, in ascending order."""
    uneven: tuple[int, ...]
    """The open spiders that have more or fewer legs than they must end with, in ascending order."""
    surplus: tuple[int, ...]
    doomed: tuple[int, ...]
    """Spiders that have lost a photon, and with it their phase."""
    job: Move
    """This and `room` follow from the rest. A merge asks the stock for `b_legs` legs."""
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
        self.uneven, self.surplus = list(site.uneven), list(site.surplus)
        self.trash = layout.size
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

    def flip(self, bit: int, holder: int, pauli: str) -> None:
        """Correct a spider if an outcome bit is 1."""

    def turn(self, holder: int, gate: str) -> None:
        """Apply a gate to a spider: a diagonal one, or any if it has one leg."""

    def unfold(self, spider: int) -> None:
        """Its legs become the leaves that they stood for, which the next stage counts anyway."""

    def wanted(self, spider: int) -> list[int]:
        """The open neighbours to which it has no edge."""
        missing = self.missing
        return [missing[at ^ 1] for at, end in enumerate(missing) if end == spider]

    def built(self, spider: int) -> list[int]:
        """The neighbours to which it has an edge."""
        if spider >= self.opened:
            return []
        around = self.layout.shape(spider, self.stage)[0]
        wanted = self.wanted(spider)
        return [w for w in around if w < self.opened and w not in wanted]

    def edges_made(self, spider: int) -> int:
        if spider >= self.opened:
            return 0
        around = self.layout.shape(spider, self.stage)[0]
        return bisect_left(around, self.opened) - self.missing.count(spider)

    def toggle(self, v: int, w: int) -> None:
        """Note that an edge has been made, or lost."""
        edge, missing = [v, w] if v > w else [w, v], self.missing
        at = 0
        while at < len(missing) and missing[at : at + 2] < edge:
            at += 2
        if missing[at : at + 2] == edge:
            del missing[at : at + 2]
        else:
            missing[at:at] = edge

    def open_next(self) -> None:
        spider = self.opened
        around, outputs = self.layout.shape(spider, self.stage)
        self.opened += 1
        self.uneven.append(spider)
        self.surplus.append(-outputs)
        for w in around[: bisect_left(around, spider)]:
            self.missing += (spider, w)

    def photons(self) -> int:
        """Those that the spiders hold."""
        layout = self.layout
        return layout.opened_outputs[self.opened] - layout.measured[self.stage] + sum(self.surplus)

    def stock(self) -> list[tuple[int, int]]:
        """The legs and the holder of each piece, smallest first."""
        pieces = enumerate(self.loose[1:], self.trash + 1)
        return sorted([(legs, holder) for holder, legs in pieces if legs])
