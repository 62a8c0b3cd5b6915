"""Find the sparse graph behind a dense one, where counting edges gives no lead.

Almost every graph in the orbit of an expander has about half of all edges. But a random walk
soon meets a vertex of unusually low degree, which is a light stabilizer of the sparse graph. A
walk that never gives such vertices up gathers more and more of them, until descent can finish.
"""

from random import Random

from fusec import progress
from fusec.graphs.bitgraph import BitGraph
from fusec.passes.minimize.walk import steps_to

# A degree is unusually low below this share of the mean.
_LOW = 0.7
# The walk has done enough once the degrees have fallen, on average, by this share of that bound.
_ENOUGH = 1 / 6


def gather_low_degrees(graph: BitGraph, moves: int, rng: Random) -> list[int]:
    """The steps to a graph with more vertices of low degree, though perhaps more edges."""
    n = len(graph)
    rows, singletons = list(graph), [1 << v for v in range(n)]
    low = int(_LOW * sum(row.bit_count() for row in rows) / n)
    shortfall = [max(0, low - degree) for degree in range(n)].__getitem__
    score = sum(map(shortfall, map(int.bit_count, rows)))
    goal = score + _ENOUGH * low * n
    x, z = 0, (1 << n) - 1  # what has become of the first graph's Z operators
    for move in range(moves):
        if score > goal:
            break
        if move % 100 == 0:
            progress.report("looking for a sparse graph", move / moves)
        v = int(rng.random() * n)
        a = rows[v]
        if rng.random() < 0.5:
            tried = [r ^ a ^ k if a & k else r for r, k in zip(rows, singletons, strict=True)]
            paulis = x ^ z & 1 << v, z ^ x & a
        else:
            w = (a & (2 << int(rng.random() * n)) - 1 or a).bit_length() - 1
            a, b = a | 1 << v, rows[w] | 1 << w
            tried = [
                r ^ (b if a & k else 0) ^ (a if b & k else 0)
                for r, k in zip(rows, singletons, strict=True)
            ]
            swap = (x ^ z) & (1 << v | 1 << w)
            paulis = x ^ swap, z ^ swap
        if (tried_score := sum(map(shortfall, map(int.bit_count, tried)))) >= score:
            rows, score, (x, z) = tried, tried_score, paulis
    return steps_to(rows, x, z)
