"""Orders in which to visit a graph."""

Neighbours = dict[int, list[int]]


def from_one_end(around: Neighbours) -> list[int]:
    """The vertices by their distance from one that is far out."""
    order = list(around)
    for _ in range(3):
        order = breadth_first(around, order[-1])
    return order


def breadth_first(around: Neighbours, root: int) -> list[int]:
    order, seen = [root], {root}
    for v in order:
        fresh = [w for w in around[v] if w not in seen]
        seen.update(fresh)
        order += fresh
    return order
