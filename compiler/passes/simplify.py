"""Search for a diagram with few independent cycles, for a cycle costs as much as four vertices.

A clique becomes a star on one helper, and a complete bipartite graph a tree on two. That removes a
cycle even from a triangle or a square, and makes a tree of every distance-hereditary graph.
"""

from collections.abc import Callable, Iterable
from functools import partial
from random import Random
from typing import NamedTuple

from fusec import progress
from fusec.graphs.bitgraph import BitGraph, bits, edge_count
from fusec.graphs.traversal import from_one_end
from fusec.passes.anneal import anneal
from fusec.passes.diagram import Diagram, Sketch, Weights

_GREEDY_WORK = 3_000_000
"""Operations on rows of a few hundred bits; those on longer rows count for more."""
_ANNEALING_WORK, _ANNEALING_VERTICES = 12_000, 30
"""For each vertex, up to that many. A sparse graph settles at once, and a dense one gets more."""
_SPARSE, _DENSE, _MANY_CYCLES = 3.6, 4.4, 40
_LEFTOVER_LEGS = (0, 0, 1, 3, 5, 6, 7)
"""The spare legs that a vertex ends with, by its degree, for each chance that a fusion fails."""
_HOT, _WARM, _COLD = 0.68, 0.42, 0.05
"""In units of the price of a cycle."""
_FILL = 500_000
"""The rows that measuring all the helpers may rewrite, which limits them on dense graphs."""


class Effort(NamedTuple):
    """Multiplies the annealing. Twice as much takes one cycle in sixty from a dense graph."""

    sparse: int = 1
    dense: int = 21


QUICK, THOROUGH = Effort(), Effort(dense=101)


def in_legs(success: float, fusion: float) -> Weights:
    """In spare legs, of which a `fusion` costs so many and each try at an edge takes two."""
    leftovers = tuple(legs * (1 - success) for legs in _LEFTOVER_LEGS)
    return Weights((2 + fusion) / success, 1.0, leftovers)


def simplify(
    graph: BitGraph, steps: tuple[int, ...], weights: Weights, seed: int, effort: Effort = QUICK
) -> Diagram:
    """Start from the local complementations in `steps`."""
    sketch = Sketch(complemented(graph, steps), weights)
    slowness, edges = 1 + len(graph) // 4000, edge_count(sketch.rows)
    if edges >= len(graph):
        degree = 2 * edges // len(graph)
        _descend(sketch, _GREEDY_WORK // slowness, _FILL // min(len(graph), degree**2))
    diagram = sketch.diagram
    if diagram.cycles < (1 if diagram.helpers else 2):
        return diagram
    density = (2 * edge_count(graph) / len(graph) - _SPARSE) / (_DENSE - _SPARSE)
    dense = max(0, min(1, density, (diagram.cycles / _MANY_CYCLES) ** 2))
    times = effort.sparse + (effort.dense - effort.sparse) * dense
    work = int(times * _ANNEALING_WORK * min(len(graph), _ANNEALING_VERTICES))
    annealed = anneal(diagram, weights, work, _HOT, _WARM, seed)
    # Then too coldly to gain or lose many cycles, so that the smaller weights count.
    return anneal(annealed, weights, work // 8, _WARM, _COLD, seed)


def complemented(graph: BitGraph, steps: Iterable[int]) -> Diagram:
    return Diagram.of(graph).after(("complement", v, 0) for v in steps)


def _descend(sketch: Sketch, work: int, helpers: int) -> None:
    """Sweep across the graph, so that on a lattice the squares that are taken fit together."""
    rows = sketch.rows
    order = from_one_end({v: list(bits(row)) for v, row in enumerate(rows)})
    least = max(2, max(row.bit_count() for row in rows) * 3 // 4)
    while True:
        improved = False
        for v in order:
            progress.report("removing cycles", sketch.work / work)
            if sketch.work >= work or len(rows) - sketch.outputs >= helpers:
                return
            while sketch.work < work and _improve_at(sketch, v, least):
                improved = True
        if least == 2 and not improved:
            return
        least = max(2, least * 2 // 3)
        order += range(len(order), len(rows))


def _improve_at(sketch: Sketch, v: int, least: int) -> bool:
    """Make the best rewrite at a vertex, if it gains. A partner must share `least` neighbours."""
    rows = sketch.rows
    around = rows[v]
    if around.bit_count() < least:
        return False
    near = _neighbours(sketch, around) & ~(1 << v)
    sketch.work += near.bit_count()
    shared, partner = max(
        (((rows[w] & around).bit_count(), -w) for w in bits(near)), default=(0, 0)
    )
    choices: list[Callable[[], None]] = []
    if near & around:
        inner = max(bits(around), key=lambda w: (rows[w] & around).bit_count())
        choices.append(partial(sketch.complement, v))
        if (rows[inner] & around).bit_count() >= least - 1:
            choices.append(partial(sketch.replace_clique, _clique(sketch, v, inner)))
    if shared >= least:
        choices.append(partial(sketch.replace_biclique, *_biclique(sketch, v, -partner)))
    best, choice = -1e-9, None
    for rewrite in choices:
        rewrite()
        if (change := sketch.change()) < best:
            best, choice = change, rewrite
        sketch.undo()
    if choice:
        choice()
        sketch.change()
        sketch.keep()
    return choice is not None


def propose(sketch: Sketch, v: int, random: Random) -> bool:
    """Try a random rewrite at a vertex; False if the one that was drawn does not apply."""
    rows = sketch.rows
    if not rows[v]:
        return False
    w, coin = _any(rows[v], random), random.random()
    if coin < 0.3:
        sketch.complement(v)
    elif coin < 0.5:
        sketch.pivot(v, w)
    elif coin < 0.7:
        if not rows[v] & rows[w]:
            return False
        sketch.replace_clique(_clique(sketch, v, w))
    else:
        u = _any(rows[w], random)
        if u == v or (rows[u] & rows[v]).bit_count() < 2:
            return False
        sketch.replace_biclique(*_biclique(sketch, v, u))
    return True


def _any(members: int, random: Random) -> int:
    for _ in range(int(random.random() * members.bit_count())):
        members &= members - 1
    return (members & -members).bit_length() - 1


def _neighbours(sketch: Sketch, members: int) -> int:
    reached = 0
    for v in bits(members):
        reached |= sketch.rows[v]
    sketch.work += members.bit_count()
    return reached


def _worth_joining(sketch: Sketch, side: int) -> int:
    """The vertices that save edges by trading theirs to this side for the absent ones and one."""
    rows, size = sketch.rows, side.bit_count()
    near = _neighbours(sketch, side) & ~side
    sketch.work += near.bit_count()
    return sum(1 << v for v in bits(near) if 2 * (rows[v] & side).bit_count() > size + 1)


def _biclique(sketch: Sketch, v: int, w: int) -> tuple[int, int]:
    right = sketch.rows[v] & sketch.rows[w]
    left = _worth_joining(sketch, right)
    return left, right if left.bit_count() == 2 else right | _worth_joining(sketch, left)


def _clique(sketch: Sketch, v: int, w: int) -> int:
    rows, members = sketch.rows, 1 << v | 1 << w
    for u in bits(rows[v] & rows[w]):
        if 2 * (rows[u] & members).bit_count() > members.bit_count() + 1:
            members |= 1 << u
    return members
