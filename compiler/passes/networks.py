"""The plain fusion networks: traverse the graph, and add resource states edge by edge."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from fusec.graphs.bitgraph import BitGraph, Edge, bits
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.ir.network import FusionNetwork

Rows = Sequence[int] | Mapping[int, int]


def plain_network(graph: BitGraph, kind: str) -> FusionNetwork:
    """A connected graph takes 2E − V Type-I fusions, or 3E − 2V Type-II fusions."""
    return traverse(graph, kind).network()


def traverse(graph: BitGraph, kind: str) -> "Traversal":
    traversal = Traversal(kind)
    traversal.add(graph, breadth_first(graph, range(len(graph))))
    return traversal


def breadth_first(rows: Rows, roots: Iterable[int]) -> list[int]:
    order, seen = [], 0
    for root in roots:
        queue = [] if seen >> root & 1 else [root]
        seen |= 1 << root
        for v in queue:
            queue += bits(rows[v] & ~seen)
            seen |= rows[v]
        order += queue
    return order


class Traversal:
    """A network that grows edge by edge, from nothing or from the pieces that a failure left.

    Type-I merges two qubits of one vertex. Type-II works on leaves: fusing a qubit with a leaf
    merges it into the leaf's neighbour, and fusing two leaves joins their neighbours by an edge.
    """

    def __init__(self, kind: str, first_qubit: int = 0) -> None:
        self.kind = kind
        self.resources: list[tuple[int, ...]] = []
        self.fusions: list[Edge] = []
        self.holders: dict[int, int] = {}
        """The qubit that is each vertex, once the fusions so far have succeeded."""
        self.sites: dict[int, int] = {}
        """The vertex of each qubit; a Type-II leaf counts as the vertex that it hangs on."""
        self._next_qubit = first_qubit
        self._unused: defaultdict[int, list[int]] = defaultdict(list)
        self._apart: defaultdict[int, list[tuple[int, list[int]]]] = defaultdict(list)

    def keep(self, v: int, qubit: int, leaves: Sequence[int] = ()) -> None:
        """Reuse an existing qubit of vertex `v`, and the leaves that hang on it."""
        self.sites.update(dict.fromkeys((qubit, *leaves), v))
        if v in self.holders:
            self._apart[v].append((qubit, list(leaves)))
        else:
            self.holders[v], self._unused[v] = qubit, list(leaves)

    def add(self, rows: Rows, order: Iterable[int]) -> None:
        """Add the edges in `rows`, vertex by vertex."""
        finished = 0
        for v in order:
            finished |= 1 << v
            for w in bits(rows[v] & ~finished):
                if self.kind == "type1":
                    self._add_type1(v, w)
                else:
                    self._add_type2(v, w, rows)
            if v in self._apart:
                self._reunite(v)
            if v not in self.holders:
                self.holders[v] = self._emit(v)[0]

    def network(self) -> FusionNetwork:
        outputs = tuple(qubit for _, qubit in sorted(self.holders.items()))
        return FusionNetwork(self.kind, tuple(self.resources), tuple(self.fusions), outputs)

    def _add_type1(self, v: int, w: int) -> None:
        near, far = self._emit(v)
        self.sites[far] = w
        self._merge_type1(v, near)
        self._merge_type1(w, far)

    def _merge_type1(self, v: int, qubit: int) -> None:
        if v in self.holders:
            self.fusions.append((qubit, self.holders[v]))
        self.holders[v] = qubit

    def _add_type2(self, v: int, w: int, rows: Rows) -> None:
        for stem, end in ((v, w), (w, v)):
            if end not in self.holders and rows[end].bit_count() == 1:
                self.holders[end] = self._leaf(stem)
                return
        self.fusions.append((self._leaf(v), self._leaf(w)))

    def _leaf(self, v: int) -> int:
        """A leaf on `v`: an unused one where there is any, else the end of a new cluster."""
        for leaves in (self._unused[v], *(leaves for _, leaves in self._apart.get(v, ()))):
            if leaves:
                return leaves.pop()
        near, middle, far = self._emit(v)
        if v in self.holders:
            self.fusions.append((self.holders[v], near))
        else:
            self._unused[v].append(near)
        self.holders[v] = middle
        return far

    def _reunite(self, v: int) -> None:
        """Merge the qubits that `v` has in different leftovers, those with unused leaves first."""
        parts = [(self.holders[v], self._unused[v]), *self._apart.pop(v)]
        (self.holders[v], self._unused[v]), *others = sorted(parts, key=lambda part: not part[1])
        for qubit, leaves in others:
            if self.kind == "type1":
                self._merge_type1(v, qubit)
            else:
                self.fusions.append((qubit, self._leaf(v)))
                self._unused[v] += leaves

    def _emit(self, v: int) -> tuple[int, ...]:
        qubits = tuple(range(self._next_qubit, self._next_qubit + RESOURCE_QUBITS[self.kind]))
        self._next_qubit += len(qubits)
        self.resources.append(qubits)
        self.sites.update(dict.fromkeys(qubits, v))
        return qubits
