"""A diagram as spiders, with their edges in the order of making.

A leaf of the graph is, up to a Hadamard, one more leg of its neighbour, and needs no spider.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain
from math import inf
from typing import NamedTuple

from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import Gates
from fusec.ir.hardware import Hardware
from fusec.passes.byproducts import Measured, measure_finished, measure_groups, measure_helpers
from fusec.passes.diagram import Diagram
from fusec.strategies.buffered.order import order_edges, with_bridges_whole

_MOST_LEAVES = 3
"""Of a pendant that is worth spending on a graft."""
_SWEEP_WORK = 3_000
"""The spiders of all the sweeps that are compared."""
_AT_WORK, _CROWDING = 8, 3
"""The photons that growth takes, and the exposed spiders that one less is worth, as fitted."""


class Shelter(NamedTuple):
    """What a spider's pendant offers."""

    edges: int = 0
    """The most that the spider has while the pendant hangs on it alone."""
    legs: int = 0
    """That the pendant has then, and a graft would waste."""


NO_SHELTER = Shelter()


class Layout:
    """If it follows another layout, the edges that are left come `last`, and keep their order."""

    def __init__(
        self,
        diagram: Diagram,
        hardware: Hardware,
        leaves: set[int] | None = None,
        last: Sequence[Edge] | None = None,
        start: float = 0,
    ) -> None:
        self.diagram, self._hardware = diagram, hardware
        has_type1 = hardware.fusion != "type2"
        around = {v: list(bits(row)) for v, row in diagram.rows.items()}
        if leaves is None:
            leaves = {v for v in around if len(around[v]) == 1 and v < diagram.outputs}
        self.leaves = {v: [w for w in around[v] if w in leaves] for v in around if v not in leaves}
        core = {v: [w for w in around[v] if w not in leaves] for v in self.leaves}
        bare = {v for v in core if not self.leaves[v]}
        self.edges: list[Edge] = order_edges(core, bare, has_type1, start)
        if has_type1:
            self.edges = with_bridges_whole(self.edges, core, bare)
        if last:
            fixed = set(map(frozenset, last))
            self.edges = [*(edge for edge in self.edges if frozenset(edge) not in fixed), *last]
        self.inherited = len(self.edges) - len(last) if last is not None else 0
        """The edges that earlier rules have made."""
        self.ranks: dict[int, list[int]] = {v: [] for v in chain(*self.edges, core)}
        """For each spider, in the order of building, the numbers of its edges."""
        for rank, edge in enumerate(self.edges):
            for v in edge:
                self.ranks[v].append(rank)
        self.pendants = {v: w for v in self.ranks if (w := self._pendant(v)) is not None}
        """The neighbour that hangs on a spider alone while that makes its third edge."""
        self._in_groups: dict[int, tuple[Measured, Layout]] = {}

    @cached_property
    def byproducts(self) -> dict[int, Gates]:
        return measure_helpers(self.diagram)

    def in_groups(self, made: int) -> tuple[Measured, "Layout"]:
        """The helpers to measure once so many edges are made. What is left has the same leaves."""
        if made not in self._in_groups:
            leaves, later = self.diagram.rows.keys() - self.leaves.keys(), self.edges[made:]
            if later:
                groups = measure_finished(self.diagram, leaves.union(*later))
            else:
                groups = measure_groups(self.diagram)
            layout = Layout(groups.left, self._hardware, leaves, later) if groups.flips else self
            self._in_groups[made] = groups, layout
        return self._in_groups[made]

    def edges_within(self, photons: float) -> int:
        """How many can be made while the vertices that they join are at most so many."""
        for v, ranks in self.ranks.items():
            if (photons := photons - self.outputs(v)) < 0:
                return max(self.inherited, min(ranks, default=0))
        return len(self.edges)

    @property
    def exposed(self) -> int:
        """The spiders that make a third or later edge with neither a pendant nor a leaf."""
        needy = (v for v, ranks in self.ranks.items() if len(ranks) > 2 and not self.leaves[v])
        return sum(self.shelter(v).edges < len(self.ranks[v]) - 1 for v in needy)

    def overflow(self, photons: float) -> float:
        """By how many they are passed at the average edge, if no leg is spare."""
        changes = [-2] * (len(self.edges) + 1)
        for v, ranks in self.ranks.items():
            changes[min(ranks, default=0)] += self.outputs(v) + len(ranks)
        return sum(max(0, held + 2 - photons) for held in accumulate(changes)) / len(changes)

    def shelter(self, v: int) -> Shelter:
        if (pendant := self.pendants.get(v)) is None:
            return NO_SHELTER
        edges = len(self.ranks[v]) if self._lasts(v, pendant) else 2
        return Shelter(edges, self.outputs(pendant) + len(self.ranks[pendant]) - 1)

    def outputs(self, v: int) -> int:
        """The legs that a spider must end with."""
        return 1 + len(self.leaves[v])

    def across(self, rank: int, v: int) -> int:
        return sum(self.edges[rank]) - v

    def neighbours(self, v: int) -> list[int]:
        return [self.across(rank, v) for rank in self.ranks[v]]

    def on_path(self, v: int) -> bool:
        """Whether it has three edges and outputs in all, as a resource state has three legs."""
        return len(self.ranks[v]) + self.outputs(v) == 3

    def in_stretch(self, v: int) -> bool:
        """Whether it and a neighbour are on a path. A lone such spider needs a reserve."""
        return self.on_path(v) and any(map(self.on_path, self.neighbours(v)))

    def is_bridge(self, v: int) -> bool:
        return len(self.ranks[v]) == 2 and self.outputs(v) == 1

    def last_needed(self, lag: int) -> dict[int, int]:
        """For each spider, the last edge of any spider within this distance; -1 for no lag."""
        if not lag:
            return dict.fromkeys(self.ranks, -1)
        last = {v: max(ranks, default=-1) for v, ranks in self.ranks.items()}
        around = {v: (v, *self.neighbours(v)) for v in last}
        for _ in range(lag):
            last = {v: max(map(last.__getitem__, around[v])) for v in last}
        return last

    def _pendant(self, v: int) -> int | None:
        ranks = self.ranks[v]
        pendants = []
        for rank in ranks[:2] if len(ranks) > 2 and not self.leaves[v] else ():
            first, *later = self.ranks[w := self.across(rank, v)]
            if first == rank and all(other > ranks[2] for other in later):
                pendants.append(w)

        def worth(w: int) -> tuple[bool, float]:
            return self._lasts(v, w), min(self.ranks[w][1:], default=inf)

        return max(pendants, key=worth, default=None)

    def _lasts(self, v: int, pendant: int) -> bool:
        """Whether it is there for a graft to the end."""
        if self._hardware.fusion != "type2" or self._hardware.storage_loss:
            return False  # Type-I has a better use for a last leg, and a graft takes many cycles
        ranks, cheap = self.ranks[v], len(self.leaves[pendant]) <= _MOST_LEAVES
        stays = all(other > ranks[-1] for other in self.ranks[pendant][1:])
        return len(ranks) > 3 and cheap and stays


def safest_layout(diagram: Diagram, hardware: Hardware) -> Layout:
    """Where the sweep starts decides which spiders get a pendant, and how full the memory gets."""
    size, room = len(diagram.rows), (hardware.max_qubits or inf) - _AT_WORK
    starts = (
        max(1, min(size, _SWEEP_WORK // size)) if hardware.max_qubits or diagram.cycles > 1 else 1
    )
    layouts = (Layout(diagram, hardware, start=at / starts) for at in range(starts))
    return min(layouts, key=lambda each: each.exposed + _CROWDING * each.overflow(room))
