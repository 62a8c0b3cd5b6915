"""A diagram as *nodes* of three or more edges, joined by *links*: paths of *beads* of degree two.

A *splice* is a helper that is added as a bead. Measured in X it makes one vertex of its two
neighbours, and in Y it joins them and shifts their phases.
"""

from collections.abc import Sequence

from fusec.graphs.bitgraph import bits
from fusec.passes.diagram import Diagram


class Skeleton:
    """Of a diagram with no leaf."""

    def __init__(self, diagram: Diagram) -> None:
        self.outputs, self._pad = diagram.outputs, diagram.state()
        rows, self._last = self._pad.rows, max(diagram.rows)
        self._holders: dict[int, int] = {}
        self.links: list[list[int]] = []
        """Each from a node through its beads to a node."""
        self.nodes: dict[int, list[int]] = {v: [] for v in rows if rows[v].bit_count() > 2}
        """The numbers of the links of each."""
        ends = set()
        for link in ([v, w] for v in self.nodes for w in bits(rows[v])):
            if tuple(link) not in ends:
                while link[-1] not in self.nodes:
                    link.append((rows[link[-1]] ^ 1 << link[-2]).bit_length() - 1)
                ends.add((link[-1], link[-2]))
                for v in link[0], link[-1]:
                    self.nodes[v].append(len(self.links))
                self.links.append(link)

    @property
    def diagram(self) -> Diagram:
        return Diagram(dict(self._pad.rows), dict(self._pad.frames), self.outputs)

    @property
    def looks(self) -> tuple[object, ...]:
        """The same for two that differ only in the numbers of their vertices."""
        kinds = {v: (self.basis(v) or "", len(links)) for v, links in self.nodes.items()}
        links = [(len(link), *sorted([kinds[link[0]], kinds[link[-1]]])) for link in self.links]
        return tuple(
            sorted(tuple(sorted(links[at] for at in each)) for each in self.nodes.values())
        )

    def basis(self, v: int) -> str | None:
        """In which a helper is measured; None for an output."""
        return None if v < self.outputs else self._pad.basis(v)

    def across(self, link: int, node: int) -> int:
        return self.links[link][0] + self.links[link][-1] - node

    def seen_from(self, link: int, node: int) -> list[int]:
        path = self.links[link]
        return path[:] if path[0] == node else path[::-1]

    def photons(self, link: int) -> list[int]:
        """Its beads, and the outputs that hold its nodes."""
        first, *beads, last = self.links[link]
        return [*beads, *(v for v in {self.holder(first), self.holder(last)} if v is not None)]

    def holder(self, node: int) -> int | None:
        """The output on whose photon a shift of this node's phase can be undone, if any."""
        return node if node < self.outputs else self._holders.get(node)

    def is_bare(self, link: int, to: int) -> bool:
        """Whether no photon comes before this node on the link."""
        return len(self.links[link]) == 2 and self.holder(self.across(link, to)) is None

    def split(self, node: int, kept: Sequence[int]) -> int:
        """A copy takes its other links. Returns the link between the two, which has a splice."""
        moved, copy, neighbours = list(self.nodes[node]), self._last + 1, 0
        for link in kept:
            moved.remove(link)
        for link in moved:
            self.links[link] = [copy, *self.seen_from(link, node)[1:]]
            neighbours |= 1 << self.links[link][1]
        splice, _ = self._split(node, neighbours)
        self.nodes[node], self.nodes[copy] = [*kept, len(self.links)], [*moved, len(self.links)]
        self.links.append([node, splice, copy])
        return len(self.links) - 1

    def share_photon(self, node: int, copy: int) -> None:
        """The splice between them is measured by a fusion, and so at once."""
        if node < self.outputs:
            self._holders[copy] = node

    def splice_in_y(self, link: int, node: int) -> None:
        """Add a bead next to this node. Its two neighbours, if helpers, swap X for Y."""
        path = self.seen_from(link, node)
        self._pad.complement(splice := self._add(1 << node | 1 << path[1]))
        self.links[link] = [node, splice, *path[1:]]

    def splice_in_x(self, link: int) -> None:
        """Add two beads, which cancel."""
        path = self.links[link]
        path[1:1] = self._split(path[0], 1 << path[1])

    def _split(self, v: int, moved: int) -> tuple[int, int]:
        """Returns the splice, and the copy of `v` that takes over these neighbours."""
        copy = self._add(1 << v)
        self._pad.pivot(copy, splice := self._add(moved | 1 << copy))
        return splice, copy

    def _add(self, around: int) -> int:
        self._last += 1
        self._pad.rows[self._last] = around
        for w in bits(around):
            self._pad.rows[w] |= 1 << self._last
        return self._last
