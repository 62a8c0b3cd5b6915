"""The plain fusion networks: traverse the graph, and add resource states edge by edge."""

from collections.abc import Mapping

from fusec.graphs.bitgraph import BitGraph, Edge, bits
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.ir.network import FusionNetwork


def plain_network(graph: BitGraph, kind: str) -> FusionNetwork:
    """A connected graph takes 2E − V Type-I fusions, or 3E − 2V Type-II fusions."""
    traversal = Traversal(kind)
    traversal.add(dict(enumerate(graph)))
    return traversal.network(len(graph))


class Traversal:
    """A network that grows edge by edge; `holders` are the qubits of vertices that exist."""

    def __init__(self, kind: str, holders: Mapping[int, int] = {}, first_qubit: int = 0) -> None:
        self.kind = kind
        self.holders = dict(holders)
        self.resources: list[tuple[int, ...]] = []
        self.fusions: list[Edge] = []
        self._next_qubit = first_qubit
        self._unused: dict[int, int] = {}

    def add(self, rows: Mapping[int, int]) -> None:
        """Add these vertices and edges, breadth first from the vertices that exist."""
        self._spread(rows, [v for v in rows if v in self.holders])
        # A root with two edges has a use for the third qubit of its first cluster.
        for root in sorted(rows, key=lambda v: rows[v].bit_count() < 2):
            if root not in self.holders:
                if not rows[root]:
                    self.holders[root] = self._emit()[0]
                self._spread(rows, [root])

    def network(self, vertices: int) -> FusionNetwork:
        outputs = tuple(self.holders[v] for v in range(vertices))
        return FusionNetwork(self.kind, tuple(self.resources), tuple(self.fusions), outputs)

    def _spread(self, rows: Mapping[int, int], queue: list[int]) -> None:
        add_edge = self._add_type1 if self.kind == "type1" else self._add_type2
        finished = 0
        for v in queue:
            finished |= 1 << v
            for w in bits(rows[v] & ~finished):
                if w not in self.holders:
                    queue.append(w)
                add_edge(v, w)

    def _add_type1(self, v: int, w: int) -> None:
        for vertex, qubit in zip((v, w), self._emit(), strict=True):
            if vertex in self.holders:
                self.fusions.append((qubit, self.holders[vertex]))
            self.holders[vertex] = qubit

    def _add_type2(self, v: int, w: int) -> None:
        if v not in self.holders:
            self.holders[w], self.holders[v], self._unused[v] = self._emit()
        elif w not in self.holders:
            self.holders[w] = self._leaf(v)
        else:
            self.fusions.append((self._leaf(v), self._leaf(w)))

    def _leaf(self, v: int) -> int:
        """A new neighbour of `v`. Fusing a qubit with a leaf hands its edges to the leaf's stem."""
        if v in self._unused:
            return self._unused.pop(v)
        near, middle, far = self._emit()
        self.fusions.append((self.holders[v], near))
        self.holders[v] = middle
        return far

    def _emit(self) -> tuple[int, ...]:
        first = self._next_qubit
        self._next_qubit += RESOURCE_QUBITS[self.kind]
        self.resources.append(tuple(range(first, self._next_qubit)))
        return self.resources[-1]
