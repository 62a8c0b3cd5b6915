"""The fewest edges of a small graph, by listing its whole orbit.

Each qubit in turn keeps its Z, or trades it for Y by a complementation, or for X by a pivot with
any later neighbour; without a later neighbour, X leads to no graph. So there are under 3^n graphs.
"""

import numpy as np

from fusec.graphs.bitgraph import BitGraph

MAX_VERTICES = 12


def listing_work(vertices: int) -> int:
    """The time that the listing takes, in operations on short rows."""
    return int(3**vertices) // 8 + 200 * vertices


def steps_to_minimum(graph: BitGraph) -> list[int]:
    """The steps to a graph with the fewest edges, or none if `graph` is one."""
    n = len(graph)
    singletons = (1 << np.arange(n, dtype=np.uint16))[:, None]
    orbit = np.empty((n, 3**n), dtype=np.uint16)  # a graph in each of the first `size` columns
    orbit[:, 0], size = graph, 1
    levels = []
    for v in range(n):
        known, around = orbit[:, :size], orbit[v, :size]
        orbit[:, size : 2 * size] = known ^ (around & singletons != 0) * (around ^ singletons)

        parents = np.flatnonzero(around >> v + 1)
        partners = np.frexp(around[parents])[1] - 1  # the last neighbour
        a = around[parents] | singletons[v]
        b = known[partners, parents] | singletons[partners, 0]
        toggled = (a & singletons != 0) * b ^ (b & singletons != 0) * a
        orbit[:, 2 * size : 2 * size + len(parents)] = known.take(parents, axis=1) ^ toggled

        levels.append((v, size, parents, partners))
        size = 2 * size + len(parents)

    column = int(np.bitwise_count(orbit[:, :size]).sum(axis=0, dtype=np.uint8).argmin())
    steps: list[int] = []
    for v, size, parents, partners in reversed(levels):  # a graph's column tells its last move
        if column >= 2 * size:
            steps += v, int(partners[column - 2 * size]), v
            column = int(parents[column - 2 * size])
        elif column >= size:
            steps.append(v)
            column -= size
    return steps[::-1]
