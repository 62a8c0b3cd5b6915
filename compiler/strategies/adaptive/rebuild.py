"""The paper's rebuild: keep the leftover pieces, and make a network for the destroyed edges."""

from functools import lru_cache

from fusec.graphs.bitgraph import BitGraph, Edge, bits
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.ir.network import FusionNetwork
from fusec.passes.networks import Traversal, breadth_first, traverse
from fusec.passes.ordering import children_first, match_repeatedly, order_fusions, ordering_trees
from fusec.strategies.adaptive.recovery import Move, Recovery, unchanged, with_scraps
from fusec.strategies.adaptive.stock import Draft, Stock, cluster_rows, neighbours, renumber

_REMEMBERED_QUBITS = 1_000_000

Leftovers = tuple[tuple[int, int, int], ...]
"""For each qubit: its vertex, the vertices that it has edges to, and its number of leaves."""


class PlainRebuild(Recovery):
    """For the plain network of a graph: traverse the edges that the leftovers lack.

    The new network depends on the leftovers alone, not on how they came about, which keeps the
    Markov chain small. It has no more resource states than the first, so it never outgrows that.
    """

    def __init__(self, graph: BitGraph, kind: str, ordered: bool) -> None:
        self.graph, self.ordered = graph, ordered
        self._vertices = breadth_first(graph, range(len(graph)))
        traversal = traverse(graph, kind)
        self.network = traversal.network()
        self._levels: dict[Edge, int] = {}
        if ordered:
            for tree in children_first(ordering_trees(self.network)):
                place = _place(traversal, self.network.fusions[tree.fusion])
                self._levels[place] = max(tree.level, self._levels.get(place, 0))
            self.network = order_fusions(self.network)
        self.start = Draft.of(self.network, traversal.sites).numbered()[0]
        self.max_qubits = len(self.start.rows)
        self.effort = 15 + self.max_qubits * (2.0 if ordered else 1.2)
        self._plans = lru_cache(_REMEMBERED_QUBITS // self.max_qubits)(self._plan)

    def replan(self, stock: Stock, damaged: int) -> Move:
        rows, _, sites, live, _ = stock
        kept = live & ~with_scraps(stock, self.network.kind, damaged)
        if kept == live:
            return unchanged(stock)
        if not kept:
            return self.start, {}
        stems = kept
        if self.network.kind == "type2":  # any leaf can serve any fusion of its neighbour
            stems = sum([1 << q for q in bits(kept) if (rows[q] & kept).bit_count() > 1])
        found = []
        for q in bits(stems):
            leaves = rows[q] & kept & ~stems
            found.append(
                ((sites[q], renumber(rows[q] & stems, sites), leaves.bit_count()), q, leaves)
            )
        found.sort()
        after, numbers = self._plans(tuple([leftover for leftover, _, _ in found]))
        qubits = [qubit for _, q, leaves in found for qubit in (q, *bits(leaves))]
        return after, dict(zip(qubits, numbers, strict=True))

    def _plan(self, leftovers: Leftovers) -> tuple[Stock, list[int]]:
        """The stock, and its numbers for the qubits of the leftovers, each before its leaves."""
        kept = sum(1 + leaves for _, _, leaves in leftovers)
        traversal = Traversal(self.network.kind, first_qubit=kept)
        missing, ends, edges, qubit = list(self.graph), {}, [], 0
        for v, reached, count in leftovers:
            leaves = range(qubit + 1, qubit + 1 + count)
            traversal.keep(v, qubit, leaves)
            missing[v] ^= reached
            ends.update({(v, w): qubit for w in bits(reached)})
            edges += [(qubit, leaf) for leaf in leaves]
            qubit += 1 + count
        edges += [(qubit, ends[w, v]) for (v, w), qubit in ends.items() if v < w]
        traversal.add(missing, self._vertices)

        fusions, outputs = traversal.fusions, [traversal.holders[v] for v in range(len(missing))]
        rows = cluster_rows([*edges, *traversal.resources], fusions, outputs)
        draft = Draft(traversal.kind, rows, fusions, outputs, (1 << kept) - 1, traversal.sites)
        if self.ordered:
            # Were a fusion free to come earlier than at first, pieces would grow into every
            # possible shape: some thirty times the states, for about the same cost.
            earliest = tuple([self._levels.get(_place(traversal, f), 0) for f in fusions])
            draft = draft.in_order(_order(*draft.contracted(), earliest))
        after, number = draft.numbered()
        return after, [number[qubit] for qubit in range(kept)]


class Rebuild(Recovery):
    """For any network: restore the destroyed qubits with their edges, then go on as planned."""

    def __init__(self, network: FusionNetwork, ordered: bool) -> None:
        self.network, self.ordered = network, ordered
        self.start = Draft.of(network).numbered()[0]
        size = len(self.start.rows)
        # One cluster at a time may bring spare qubits.
        self.max_qubits = size + RESOURCE_QUBITS[network.kind] - 1
        self.effort = 15 + size * (3.0 if ordered else 1.2)

    def replan(self, stock: Stock, damaged: int) -> Move:
        removed = with_scraps(stock, self.network.kind, damaged)
        kept = stock.live & ~removed
        if kept == stock.live:
            return unchanged(stock)
        draft = self._restoring(stock, removed)
        if not kept or len(draft.rows) > len(self.start.rows):
            return self.start, {}
        if self.ordered:
            ordered = draft.in_order(_order(*draft.contracted()))
            draft = ordered if _can_fuse(ordered) else draft
        after, number = draft.numbered()
        return after, {qubit: number[qubit] for qubit in bits(kept)}

    def _restoring(self, stock: Stock, removed: int) -> Draft:
        border = neighbours(stock.rows, removed) & ~removed
        destroyed = {q: stock.rows[q] & removed for q in bits(border)}
        destroyed |= {q: stock.rows[q] for q in bits(removed)}
        traversal = Traversal(self.network.kind, first_qubit=len(stock.rows))
        for qubit in bits(border):
            traversal.keep(qubit, qubit)
        traversal.add(destroyed, breadth_first(destroyed, destroyed))

        holders = traversal.holders
        rows = cluster_rows(traversal.resources, traversal.fusions, holders.values())
        rows |= {q: row & ~removed for q, row in enumerate(stock.rows) if not removed >> q & 1}
        pending = [(holders.get(a, a), holders.get(b, b)) for a, b in reversed(stock.fusions)]
        outputs = [holders.get(v, v) for v in range(len(self.network.outputs))]
        live = stock.live & ~removed
        return Draft(traversal.kind, rows, traversal.fusions + pending, outputs, live)


def _place(traversal: Traversal, fusion: Edge) -> Edge:
    """The edge that a fusion makes, or (v, v) if it merges two qubits of vertex v."""
    v, w = traversal.sites[fusion[0]], traversal.sites[fusion[1]]
    return (v, w) if v < w else (w, v)


def _order(
    links: tuple[Edge, ...], sizes: tuple[int, ...], earliest: tuple[int, ...] = ()
) -> list[int]:
    return [tree.fusion for tree in children_first(match_repeatedly(links, sizes, earliest))]


def _can_fuse(draft: Draft) -> bool:
    """Whether no Type-II fusion meets two neighbours."""
    if draft.kind == "type1":
        return True
    rows = dict(draft.rows)
    for a, b in draft.fusions:
        if rows[a] >> b & 1:
            return False
        for near, far in ((a, b), (b, a)):
            for w in bits(rows[near]):
                rows[w] ^= rows[far] | 1 << near
    return True
