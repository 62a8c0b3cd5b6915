"""The splices that a route needs for its corrections, and those that save photons."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fusec.strategies.wires.moves import Move
from fusec.strategies.wires.skeleton import Skeleton


def add_splices(skeleton: Skeleton, moves: Sequence[Move], odds: float) -> None:
    """A fusion fails `odds` times before it succeeds."""
    splicer, basis, links = _Splicer(skeleton, moves, odds), skeleton.basis, skeleton.links
    for move in moves:
        photons = len(skeleton.photons(move.link))
        if move.kind == "cap" and photons < 2:  # spare ones are measured between two that stay
            splicer.splice(move.link, least=2 - photons)
    for move in moves:
        path, bare = links[move.link], [splicer.is_bare_at(v) for v in move.nodes]
        if move.kind == "end" and skeleton.is_bare(move.link, move.nodes[0]):
            if basis(move.nodes[0]) is not None or bare[0]:
                splicer.splice(move.link, least=1)
        elif move.kind == "chord" and len(path) > 2 and basis(path[1]) is not None and all(bare):
            splicer.splice(*(splicer.arrivals[v] for v in move.nodes), least=1)  # a split node
    for move in reversed(moves) if 2 * odds >= 1 else ():  # else none can pay for itself
        for link in dict(move.wires) or [move.link] * (move.kind == "cap"):
            splicer.splice(link, least=0)


class _Splice(NamedTuple):
    photons: float
    """That it costs, less those that failures no longer take."""
    beads: int
    """One in Y, or two in X."""
    link: int
    node: int


class _Splicer:
    def __init__(self, skeleton: Skeleton, moves: Sequence[Move], odds: float) -> None:
        self._skeleton, self._odds = skeleton, odds
        self.arrivals = {
            to: link
            for move in moves
            for link, to in move.wires
            if move.kind != "end" or link != move.link
        }
        """For each node, the link by which the wire that passes through it comes."""

    def is_bare_at(self, node: int) -> bool:
        return node in self.arrivals and self._skeleton.is_bare(self.arrivals[node], node)

    def splice(self, *links: int, least: int) -> None:
        """Add so many beads to one of these links at the least cost, or none if that is cheaper."""
        choices = (each for link in links for each in self._choices(link) if each.beads >= least)
        photons, beads, link, node = min(choices)
        if not least and photons > 0:
            return
        if beads == 1:
            self._skeleton.splice_in_y(link, node)
        else:
            self._skeleton.splice_in_x(link)

    def _choices(self, link: int) -> Iterator[_Splice]:
        basis, path = self._skeleton.basis, self._skeleton.links[link]
        ends = {path[0], path[-1]}
        before = sum(basis(v) == "Y" or self.is_bare_at(v) for v in ends)
        bare = {v for v in ends if self.is_bare_at(v) and self.arrivals[v] != link}
        for beads, turned in (1, path[:2]), (1, path[:-3:-1]), (2, []):
            after = sum(basis(v) == ("X" if v in turned else "Y") or v in bare for v in ends)
            yield _Splice(beads + self._odds * (after - before), beads, link, (turned or path)[0])
