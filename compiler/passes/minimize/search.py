"""The search for few edges in a connected graph that is equivalent to no tree.

Work is counted in operations on short rows, of which a core does about four million a second.
"""

from random import Random

from fusec import progress
from fusec.graphs.bitgraph import BitGraph, bits
from fusec.passes.minimize import exact
from fusec.passes.minimize.annealing import anneal
from fusec.passes.minimize.greedy import steepest, sweep
from fusec.passes.minimize.unscramble import gather_low_degrees
from fusec.passes.minimize.walk import Walk, shorten

# Annealing takes a graph whole up to the first size, and else in windows of the second.
_WHOLE_VERTICES = 64
_WINDOW_VERTICES = 48
# The moves of one cooling, for each vertex that may move, and the least for a whole graph.
_WHOLE_MOVES = 100
_WINDOW_MOVES = 32
_MIN_MOVES = 2400
_MAX_COOLINGS = 24


def search_orbit(graph: BitGraph, work: int, rng: Random) -> list[int]:
    """Steps that leave as few edges as `work` can find."""
    n = len(graph)
    walk = Walk(graph)
    if walk.edges == n:  # only a tree has fewer
        return []
    if n <= exact.MAX_VERTICES and exact.listing_work(n) <= work:
        return shorten(graph, exact.steps_to_minimum(graph))
    sweep(walk, work // 2)
    if 2 * walk.edges / n >= max(8, n / 8):  # still as dense as a scrambled expander
        careful = Walk(graph)  # small savings taken first can spoil a large one
        steepest(careful, work // 4)
        walk = min(walk, careful, _unscrambled(walk, work // 4, rng), key=lambda walk: walk.edges)
    if n <= _WHOLE_VERTICES:
        _anneal(walk, list(range(n)), n, max(_WHOLE_MOVES * n, _MIN_MOVES), work // 4, rng)
    else:
        _anneal_windows(walk, work // 4, rng)
    return shorten(graph, walk.steps)


def _unscrambled(start: Walk, work: int, rng: Random) -> Walk:
    n = len(start.rows)
    walk = Walk(start.rows)
    walk.steps += start.steps
    moves = min(_WHOLE_MOVES * n, walk.afford(work) // n)
    walk.follow(gather_low_degrees(tuple(start.rows), moves, rng))
    sweep(walk, work // 2)
    return walk


def _anneal_windows(walk: Walk, work: int, rng: Random) -> None:
    """Anneal around every vertex, and again wherever that saves an edge."""
    n = len(walk.rows)
    stale = (1 << n) - 1
    while stale and work > 0:
        progress.report("annealing", 1 - stale.bit_count() / n)
        centre = stale.bit_length() - 1
        inside, window = _window(walk.rows, centre)
        stale &= ~(inside | 1 << centre)
        work -= window.bit_count() * (10 + n // 200)
        if (movable := inside.bit_count()) > 1:
            edges = walk.edges
            vertices = [*bits(inside), *bits(window ^ inside)]
            work -= _anneal(walk, vertices, movable, _WINDOW_MOVES * movable, work, rng)
            if walk.edges < edges:
                stale |= window


def _window(rows: list[int], centre: int) -> tuple[int, int]:
    """Vertices near `centre`, and these with their neighbours: all that their steps can touch."""
    inside, window = 0, 1 << centre
    queue = [centre]
    for v in queue:
        if (window | rows[v]).bit_count() <= _WINDOW_VERTICES:
            queue += bits(rows[v] & ~window)
            inside |= 1 << v
            window |= rows[v]
    return inside, window


def _anneal(
    walk: Walk, vertices: list[int], movable: int, moves: int, work: int, rng: Random
) -> int:
    """Anneal the first `movable` of `vertices`, and return the work that this took."""
    place = {v: 1 << i for i, v in enumerate(vertices)}
    window = sum(1 << v for v in vertices)
    graph = tuple(sum(place[w] for w in bits(walk.rows[v] & window)) for v in vertices)
    # A sparse graph settles at once; the denser it is, the more valleys there are to try.
    degree = sum(row.bit_count() for row in graph) / len(graph)
    coolings = min(max(1, int((degree - 2) ** 2)), _MAX_COOLINGS)
    move_work = 4 + len(graph) ** 2 // 300
    moves = min(moves, max(work, 0) // move_work)
    coolings = min(coolings, work // max(moves * move_work, 1))
    walk.follow([vertices[i] for i in anneal(graph, movable, coolings, moves, rng)])
    return coolings * moves * move_work
