"""The moves of the search for a route, which runs backwards in time, as a percolation over links.

Wires *branch* at a node with one unreached link, and *cross* at one with two. A *chord* joins the
wires through two neighbours. To get any further a wire must stop, which is dear: it *ends* on the
side of another, or two close in a *cap*.
"""

from collections.abc import Iterator, Sequence, Set
from functools import cache
from typing import Literal, NamedTuple

from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.skeleton import Skeleton

_SETBACK = 0.3
"""The share of a run that an eaten wire loses, as few stop last and many can be undone."""

Kind = Literal["chord", "branch", "cross", "end", "cap"]
Arrival = tuple[int, int]
"""A link along which a wire comes, and the node that it comes to."""


class Prices(NamedTuple):
    """The fusions that each of these wastes."""

    splice: float
    skip: float
    """A station whose failures take two photons."""
    caps: Sequence[float]
    ends: Sequence[float]
    """By the photons of their link. The last holds from there on."""
    bead: float
    """A lone photon on a chord."""

    @classmethod
    def of(cls, growth: Growth, fusions: float) -> "Prices":
        """Roughly, for a run of so many fusions. They only propose routes to `Reserves`."""
        photon, peril, links = growth.photon, growth.peril, range(6)

        def stop(photons: float) -> float:
            risks = (_SETBACK * fusions * peril ** (photons + 1 + spare) for spare in range(40))
            return float(min(photon * spare + risk for spare, risk in enumerate(risks)))

        ends = [stop(n) for n in links]
        # A cap may be closed early, and then has the photons of other links too.
        caps = [2 * stop(1 + n / 4) + photon * max(0, 1 - n / 2) for n in links]
        return cls(photon, photon * min(growth.odds, 2), caps, ends, growth.wastes[0] / growth.p)

    def cap(self, photons: int) -> float:
        return self.caps[min(photons, len(self.caps) - 1)]

    def end(self, photons: int) -> float:
        return self.ends[min(photons, len(self.ends) - 1)]

    def chord(self, photons: int) -> float:
        return self.bead * (photons if photons < 2 else 0.5)


class Move(NamedTuple):
    kind: Kind
    link: int
    nodes: tuple[int, ...] = ()
    wires: tuple[Arrival, ...] = ()
    cost: float = 0
    marks: frozenset[int] = frozenset()
    """The links that it reaches, and below zero what else later moves must know."""


class Moves:
    def __init__(self, skeleton: Skeleton, prices: Prices) -> None:
        self.prices, self._outputs = prices, skeleton.outputs
        self._nodes, self._links = nodes, links = skeleton.nodes, skeleton.links
        self._photons = [len(skeleton.photons(link)) for link in range(len(links))]
        self._in_y = {v for v in nodes if skeleton.basis(v) == "Y"}
        self._bare = {(link, v) for v in nodes for link in nodes[v] if skeleton.is_bare(link, v)}
        self._asides = {v: {self._aside(link, v) for link in nodes[v]} for v in nodes}
        self.next_to = [nodes[link[0]] + nodes[link[-1]] for link in links]
        asked = [{*near} for near in self.next_to]
        for v in nodes:
            for link in nodes[v] if len(nodes[v]) > 3 else ():
                asked[link] |= self._asides[v]
        self._asked = [*map(frozenset, asked)]
        self._known = cache(lambda link, marks: list(self._moves(link, marks)))

    def at(self, link: int, marks: Set[int]) -> list[Move]:
        """Those that reach this link, but for its cap."""
        return self._known(link, self._asked[link] & marks)

    def cap(self, link: int) -> Move:
        return Move("cap", link, cost=self.prices.cap(self._photons[link]), marks=frozenset([link]))

    def _moves(self, link: int, marks: Set[int]) -> Iterator[Move]:
        prices, outputs = self.prices, self._outputs
        ends = self._links[link][0], self._links[link][-1]
        passing: dict[int, list[Arrival]] = {}
        """The nodes through which a wire can pass, with this link at its side."""
        for v in dict.fromkeys(ends):
            left = [(each, v) for each in self._nodes[v] if each not in marks]
            degree = len(self._nodes[v]) - len(self._asides[v] & marks)
            if len(left) == len(set(left)) <= min(2, degree - 2):
                inner = prices.splice * max(0, degree - 4)
                inner += prices.bead * (degree > 3 and v < outputs)
                yield self._move("cross" if left[1:] else "branch", link, (v,), left, inner)
            elif len(left) < degree and ends[0] != ends[1]:
                passing[v] = [each for each in left if each[0] != link] if degree == 3 else []
                cost = prices.end(self._photons[link]) + prices.splice * (degree > 3)
                wires = [(link, v), *passing[v]]
                yield self._move("end", link, (v,), wires, cost, [v] * (degree > 3))
        # With a second link between the two nodes, the chord would join a wire to itself.
        if len(passing) == 2 and len(set(self._nodes[ends[0]]) & set(self._nodes[ends[1]])) == 1:
            split = [v for v in ends if not passing[v]]
            photons = sum(v < outputs for v in self._links[link])
            cost = prices.chord(photons) + prices.splice * len(split)
            yield self._move("chord", link, ends, passing[ends[0]] + passing[ends[1]], cost, split)

    def _move(
        self,
        kind: Kind,
        link: int,
        nodes: tuple[int, ...],
        wires: Sequence[Arrival],
        cost: float,
        split: Sequence[int] = (),
    ) -> Move:
        bare = {to for _, to in self._bare.intersection(wires[kind == "end" :])}
        in_y = self._in_y.intersection(nodes) - bare
        branches = kind == "branch" or (kind == "chord" and self._photons[link] > 0)
        cost += self.prices.skip * (len(bare) + max(0, len(in_y) - branches))
        marks = frozenset([link, *dict(wires), *[self._aside(link, v) for v in split]])
        return Move(kind, link, nodes, tuple(wires), cost, marks)

    def _aside(self, link: int, node: int) -> int:
        """The mark that this link is a chord, of a node that has more to come."""
        return ~(2 * link + (self._links[link][0] == node))
