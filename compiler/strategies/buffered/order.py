"""The order of building, which sets how many spiders wait with spare legs at once."""

import heapq

from fusec.graphs.bitgraph import bits
from fusec.strategies.buffered.diagram import Diagram
from fusec.strategies.buffered.layout import Blueprint


def arrange(diagram: Diagram, lag: int) -> Blueprint:
    around = {v: list(bits(row)) for v, row in diagram.rows.items()}
    leaves = [v for v in around if len(around[v]) == 1 and v < diagram.outputs]
    folded = set(leaves)
    core = {v: [w for w in around[v] if w not in folded] for v in around if v not in folded}
    order = leaves + _sweep(core)
    number = {v: at for at, v in enumerate(order)}
    edges = [(number[v], number[w]) for v in order for w in around[v] if number[v] < number[w]]
    return Blueprint(
        tuple(diagram.frames.get(v, "I") for v in order),
        tuple(sorted(edges)),
        tuple(number[v] for v in range(diagram.outputs)),
        len(leaves),
        lag,
    )


def _sweep(around: dict[int, list[int]]) -> list[int]:
    """From one end of the graph to the other, following each path and each tree to its end."""
    rank = {v: at for at, v in enumerate(from_one_end(around))}
    far = next(iter(rank))
    pendant = _pendant(around, far)
    order: list[int] = []
    placed: set[int] = set()
    waiting = [(0, far)]
    while waiting:
        _, v = heapq.heappop(waiting)
        if v in placed:
            continue
        order.append(v)
        placed.add(v)
        for w in around[v]:
            if w not in placed:
                at_once = w in pendant or len(around[v]) == 2
                heapq.heappush(waiting, (-len(order) if at_once else rank[w], w))
    return order


def from_one_end(around: dict[int, list[int]]) -> list[int]:
    """The vertices by their distance from one that is far out."""
    order = list(around)
    for _ in range(3):
        order = _breadth_first(around, order[-1])
    return order


def _breadth_first(around: dict[int, list[int]], root: int) -> list[int]:
    order, seen = [root], {root}
    for v in order:
        fresh = [w for w in around[v] if w not in seen]
        seen.update(fresh)
        order += fresh
    return order


def _pendant(around: dict[int, list[int]], root: int) -> set[int]:
    """The vertices of the trees that hang from the rest, away from the root."""
    degree = {v: len(neighbours) for v, neighbours in around.items()}
    peeled = [v for v in around if degree[v] == 1 and v != root]
    for v in peeled:
        for w in around[v]:
            degree[w] -= 1
            if degree[w] == 1 and w != root:
                peeled.append(w)
    return set(peeled)
