"""Simulated annealing of a small graph, with the whole adjacency matrix in one integer.

Entry (v, w) is bit n·v + w. A row times a column is then their outer product, so a local
complementation takes one multiplication and a pivot two, and `bit_count` counts the edges twice.
"""

from collections.abc import Sequence
from math import log
from random import Random

from fusec.graphs.bitgraph import BitGraph
from fusec.passes.minimize.walk import steps_to

# The temperatures of one cooling, in edges for each unit of mean degree.
_COOLING = (0.3, 0.25, 0.2, 0.17, 0.14, 0.115, 0.095, 0.08)
# Annealing stops early once this many coolings have ended at the fewest edges so far.
_CONFIRMATIONS = 3


def anneal(graph: BitGraph, movable: int, coolings: int, moves: int, rng: Random) -> list[int]:
    """The steps to the best graph met, or none if none is better than `graph`.

    Each of up to `coolings` tries `moves` complementations and pivots on the first `movable`
    vertices.
    """
    n = len(graph)
    row, column = (1 << n) - 1, _pack([1] * n)
    off_diagonal = _pack([row ^ 1 << v for v in range(n)])
    partners, random = (1 << movable) - 1, rng.random
    matrix = _pack(graph)
    ends = fewest = matrix.bit_count()
    x, z = 0, row  # what has become of the first graph's Z operators
    best = matrix, x, z
    confirmations = 0
    for level in _COOLING * coolings:
        temperature = 2 * level * fewest / n
        for _ in range(moves // len(_COOLING)):
            v = int(random() * movable)
            across, down = matrix >> n * v & row, matrix >> v & column
            pivots = across & partners if random() < 0.5 else 0
            if pivots:  # with the nearest one below a random vertex, or else the last
                w = (pivots & (2 << int(random() * movable)) - 1 or pivots).bit_length() - 1
                tried = matrix ^ (across | 1 << v) * (matrix >> w & column | 1 << n * w)
                tried ^= (matrix >> n * w & row | 1 << w) * (down | 1 << n * v)
            else:
                tried = matrix ^ across * down & off_diagonal
            rise = tried.bit_count() - ends
            if rise > 0 and rise > -temperature * log(1 - random()):
                continue
            matrix, ends = tried, ends + rise
            if pivots:  # a pivot swaps X and Z on both vertices
                swap = (x ^ z) & (1 << v | 1 << w)
                x, z = x ^ swap, z ^ swap
            else:
                x, z = x ^ z & 1 << v, z ^ x & across
            if ends < fewest:
                fewest, best, confirmations = ends, (matrix, x, z), 0
        confirmations += level == _COOLING[-1] and ends == fewest
        if confirmations == _CONFIRMATIONS:
            break
    matrix, x, z = best
    return steps_to([matrix >> n * v & row for v in range(n)], x, z)


def _pack(graph: Sequence[int]) -> int:
    return sum(row << len(graph) * v for v, row in enumerate(graph))
