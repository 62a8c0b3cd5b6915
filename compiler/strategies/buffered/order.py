"""The order of building, which sets what a spider risks and how many wait with spare legs."""

import heapq

from fusec.graphs.bitgraph import Edge
from fusec.graphs.traversal import Neighbours, breadth_first, from_one_end


def order_edges(around: Neighbours, bare: set[int], bridges: bool, start: float) -> list[Edge]:
    """`bare` are the spiders without leaves. `start` goes from 0 to 1 across the graph."""
    needy = {v for v in bare if len(around[v]) == 3 or (len(around[v]) > 3 and not bridges)}
    sweep = _sweep(around, start)
    edges = _with_pendants_first(around, sweep, needy, bridges)
    return _with_pendants_early(edges, needy, bridges)


def with_bridges_whole(edges: list[Edge], around: Neighbours, bare: set[int]) -> list[Edge]:
    """A lone vertex of degree two gets its first edge only together with its second."""
    bridges = {v for v in bare if len(around[v]) == 2}
    last = {v: rank for rank, edge in enumerate(edges) for v in edge}
    lone = {v for v in bridges if bridges.isdisjoint(around[v])}

    def place(rank: int) -> tuple[int, int]:
        return max([rank, *(last[v] for v in edges[rank] if v in lone)]), rank

    return [edges[rank] for rank in sorted(range(len(edges)), key=place)]


def _with_pendants_first(
    around: Neighbours, order: list[int], needy: set[int], bridges: bool
) -> list[Edge]:
    """The edges in the order of their later ends, but for those that give a spider a pendant.

    A pendant hangs on a spider of degree three or more while that makes its last edge, and saves it
    if it runs out of legs. A vertex that Type-I makes as a bridge cannot be one.
    """
    edges: list[Edge] = []
    left = {v: dict.fromkeys(neighbours) for v, neighbours in around.items()}

    def untouched(v: int) -> bool:
        return len(left[v]) == len(around[v]) and not (bridges and len(around[v]) == 2)

    def make(v: int, w: int) -> None:
        edges.append((v, w))
        del left[v][w], left[w][v]

    def make_sheltered(v: int, w: int) -> None:
        ends = [(v, w), (w, v)]
        if bridges and len(left[w]) == len(around[w]) == 2:
            ends += [(far, w) for far in around[w] if far != v]
        for spider, other in ends:
            if spider in needy and len(left[spider]) == 2:
                (third,) = left[spider].keys() - {other}
                if third not in (v, w) and untouched(third):
                    make(spider, third)
        make(v, w)

    place = {v: at for at, v in enumerate(order)}
    for w in order:
        for v in sorted((v for v in around[w] if place[v] < place[w]), key=place.__getitem__):
            if v not in left[w]:
                continue
            pendant = untouched(w)
            make_sheltered(v, w)
            if pendant and v in needy and len(left[v]) == 1:
                make_sheltered(v, *left[v])
    return edges


def _with_pendants_early(edges: list[Edge], needy: set[int], bridges: bool) -> list[Edge]:
    """A spider with two edges needs a reserve or a pendant, so that comes second at the latest.

    It is the one that hangs there longest, as it also helps when another has to be made again.
    """
    ranks: Neighbours = {}
    for rank, edge in enumerate(edges):
        for v in edge:
            ranks.setdefault(v, []).append(rank)
    place: dict[int, float] = {}
    for v in needy:
        hanging = []
        for rank in ranks[v]:
            first, *later = ranks[sum(edges[rank]) - v]
            second = min(later, default=len(edges))
            if first == rank and second > ranks[v][-1] and not (bridges and len(later) == 1):
                hanging.append((second, -rank))
        if hanging and (rank := -max(hanging)[1]) > ranks[v][1]:
            place[rank] = ranks[v][1] - 0.5
    return [edges[rank] for rank in sorted(range(len(edges)), key=lambda r: place.get(r, r))]


def _sweep(around: Neighbours, start: float) -> list[int]:
    """Across the graph, following each path and each tree to its end."""
    far = from_one_end(around)[round(start * (len(around) - 1))]
    rank = {v: at for at, v in enumerate(breadth_first(around, far))}
    hanging = _hanging_trees(around, far)
    unplaced = {v: set(neighbours) for v, neighbours in around.items()}
    placed: dict[int, None] = {}
    waiting = [(0, far)]
    while waiting:
        _, v = heapq.heappop(waiting)
        if v in placed:
            continue
        placed[v] = None
        for w in around[v]:
            unplaced[w].remove(v)
            if w not in placed:
                at_once = w in hanging or len(around[v]) == 2
                heapq.heappush(waiting, (-len(placed) if at_once else rank[w], w))
        # Whoever can be finished by one more spider gets it next, which keeps the front short.
        for w in (*around[v], v):
            if w in placed and len(unplaced[w]) == 1:
                heapq.heappush(waiting, (-len(placed), min(unplaced[w])))
    return list(placed)


def _hanging_trees(around: Neighbours, root: int) -> set[int]:
    """The vertices of the trees that hang from the rest, away from the root."""
    degree = {v: len(neighbours) for v, neighbours in around.items()}
    peeled = [v for v in around if degree[v] == 1 and v != root]
    for v in peeled:
        for w in around[v]:
            degree[w] -= 1
            if degree[w] == 1 and w != root:
                peeled.append(w)
    return set(peeled)
