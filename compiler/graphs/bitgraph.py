"""Simple graphs on the vertices 0..n−1: row v has bit w set if v and w are joined."""

from collections.abc import Iterable, Iterator, Sequence

BitGraph = tuple[int, ...]
Edge = tuple[int, int]


def bits(mask: int) -> Iterator[int]:
    """The members of a bit set, in ascending order."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def from_edges(vertices: int, edges: Iterable[Sequence[int]]) -> BitGraph:
    rows = [0] * vertices
    for v, w in edges:
        rows[v] |= 1 << w
        rows[w] |= 1 << v
    return tuple(rows)


def edges(graph: Sequence[int]) -> list[Edge]:
    return [(v, v + w) for v, row in enumerate(graph) for w in bits(row >> v)]


def edge_count(graph: Sequence[int]) -> int:
    return sum(row.bit_count() for row in graph) // 2


def local_complement(graph: Sequence[int], v: int) -> BitGraph:
    """Toggle every edge between two neighbours of `v`."""
    rows = list(graph)
    for w in bits(graph[v]):
        rows[w] ^= graph[v] ^ (1 << w)
    return tuple(rows)


def components(graph: Sequence[int]) -> list[list[int]]:
    """The vertices of each connected component, in ascending order."""
    found = []
    unseen = (1 << len(graph)) - 1
    while unseen:
        component = frontier = unseen & -unseen
        while frontier:
            reached = 0
            for v in bits(frontier):
                reached |= graph[v]
            frontier = reached & ~component
            component |= reached
        unseen &= ~component
        found.append(list(bits(component)))
    return found


def subgraph(graph: Sequence[int], vertices: Sequence[int]) -> BitGraph:
    """The induced subgraph, in which `vertices[i]` is called i."""
    index = {v: i for i, v in enumerate(vertices)}
    return tuple(sum(1 << index[w] for w in bits(graph[v]) if w in index) for v in vertices)
