"""Splits: cuts whose edges form a complete bipartite graph, so that one Bell pair spans them."""

from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph, bits


def most_even_split(graph: BitGraph) -> list[int]:
    """One side of a split of a connected graph, as near half as a greedy search finds.

    A single vertex is always one. It takes time cubic in the size, so it is for small graphs.
    """
    sides = {1: 1}
    for a, b in bitgraph.edges(graph):
        # If ab crosses the cut, x on a's side meets y beyond just if x meets b and a meets y.
        ends = 1 << a | 1 << b
        forced = [(row ^ (graph[a] if row >> b & 1 else 0)) & ~ends for row in graph]
        found = {1: 1 << a}
        for x in bits((1 << len(graph)) - 1 & ~ends):
            closure = _closure(forced, x)
            found |= {(side | closure).bit_count(): side | closure for side in found.values()}
        sides = found | sides
    return list(bits(sides[min(sides, key=lambda size: (abs(2 * size - len(graph)), size))]))


def half(graph: BitGraph, side: list[int]) -> BitGraph:
    """The side, and after it a marker that is joined to its vertices on the cut."""
    inside = sum(1 << v for v in side)
    marker = next(w for v in side for w in bits(graph[v] & ~inside))
    return bitgraph.subgraph(graph, [*side, marker])


def _closure(forced: list[int], x: int) -> int:
    reached = frontier = 1 << x
    while frontier:
        before = reached
        for v in bits(frontier):
            reached |= forced[v]
        frontier = reached & ~before
    return reached
