"""Anneal a diagram, at the price of the fusions that its cover takes."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from math import ceil, log
from random import Random
from typing import NamedTuple

from fusec import progress
from fusec.graphs.bitgraph import BitGraph
from fusec.passes.cover.cutting import Bound, cut, photons, spiders_of
from fusec.passes.cover.network import Cover
from fusec.passes.cover.trails import Trail, Trails
from fusec.passes.diagram import Diagram, Sketch, Weights
from fusec.passes.minimize import minimizing_steps
from fusec.passes.simplify import Effort, complemented, propose, simplify

_WORK, _WORK_PER_VERTEX = 150_000, 6000
"""Rows rewritten, spiders laid out and steps of trails' ends: a few microseconds each."""
_EFFORT = Effort(sparse=20)
"""Of the first search. Here one cycle less saves a large share of all fusions."""
_TRAIL_STEPS, _TRAIL_STEPS_PER_SPIDER = 200_000, 100
_HOT, _COLD = 0.45, 0.2
"""In fusions."""
_PHOTON = 1e-4
"""The price of a photon in fusions. It only breaks ties."""
_CYCLES_ALONE = Weights(1, 0, (0,))


class _Layout(NamedTuple):
    price: float
    trails: list[Trail]


def find_cover(graph: BitGraph, bound: Bound, seed: int = 0) -> Cover:
    """Of a connected graph, over its local complementations and helper vertices."""
    random, tight = Random(seed), bound._replace(wanted=0)
    fewest_edges = complemented(graph, minimizing_steps(graph, seed))
    starts = fewest_edges, _simplified(graph, _weights(bound, graph), seed)
    sketches = [Sketch(start, _CYCLES_ALONE) for start in starts]
    layouts = [_lay_out_well(_rows(sketch), len(graph), tight, random) for sketch in sketches]
    layout, sketch = min(zip(layouts, sketches, strict=True), key=lambda pair: pair[0].price)
    layout = _anneal(sketch, layout, tight, random)
    return Cover.of(sketch.diagram, layout.trails, bound)


@lru_cache(maxsize=2)
def _simplified(graph: BitGraph, weights: Weights, seed: int) -> Diagram:
    """Kept, as a sweep over the source's size asks for it again and again."""
    return simplify(graph, minimizing_steps(graph, seed), weights, seed, _EFFORT)


def _weights(bound: Bound, graph: BitGraph) -> Weights:
    """Prices that need no cover, for the first and quicker search."""
    if not bound.stars_only:
        return Weights(1, 0.2, (0,))
    # A star of k legs holds k − 2 of a spider's, and a vertex of degree d has d + 1.
    held = max(1, bound.qubits // (1 + bound.spare) - 2)
    stars = tuple(float(max(0, ceil((degree - 1) / held))) for degree in range(len(graph)))
    return Weights(1, -0.1, stars)


def _rows(sketch: Sketch) -> dict[int, int]:
    return {v: row for v, row in enumerate(sketch.rows) if row or not v}


def _lay_out_well(rows: Mapping[int, int], outputs: int, bound: Bound, random: Random) -> _Layout:
    steps = min(_TRAIL_STEPS, _TRAIL_STEPS_PER_SPIDER * len(rows))
    return _lay_out(rows, outputs, bound, (), steps, random)[0]


def _lay_out(
    rows: Mapping[int, int],
    outputs: int,
    bound: Bound,
    earlier: Sequence[Trail],
    steps: int,
    random: Random,
) -> tuple[_Layout, int]:
    """Returns the work too."""
    links, work = spiders_of(rows), 2 * len(rows)
    if bound.stars_only:
        trails = [[v] for v in links]
    else:
        walk = Trails(links, earlier)
        work += walk.improve(steps, random)
        trails = walk.trimmed()
    pieces = cut(rows, outputs, trails, bound)
    fusions = (sum(map(len, pieces)) - outputs) // 2
    emitted = sum(photons(piece, bound) or 0 for piece in pieces)
    return _Layout(fusions + _PHOTON * emitted, trails), work + 8 * len(pieces)


def _anneal(sketch: Sketch, layout: _Layout, bound: Bound, random: Random) -> _Layout:
    """Leaves the sketch's rewrites at the diagram of the layout that it returns."""
    outputs, start = sketch.outputs, sketch.work
    work = min(_WORK, _WORK_PER_VERTEX * outputs)
    best, best_rewrites = layout, len(sketch.rewrites)
    rows = _rows(sketch)
    cycles = sum(row.bit_count() for row in rows.values()) // 2 - len(rows) + 1
    while (spent := (sketch.work - start) / work) < 1:
        progress.report("cutting into pieces", spent)
        sketch.work += 1
        if not propose(sketch, int(random.random() * len(sketch.rows)), random):
            continue
        now = cycles + round(sketch.change())
        allowed = layout.price - (_HOT + (_COLD - _HOT) * spent) * log(1 - random.random())
        if _fewest_fusions(outputs, now, bound) <= allowed:
            trial, effort = _lay_out(_rows(sketch), outputs, bound, layout.trails, 20, random)
            sketch.work += effort
            if trial.price <= allowed:
                sketch.keep()
                layout, cycles = trial, now
                if layout.price < best.price:
                    best, best_rewrites = layout, len(sketch.rewrites)
                continue
        sketch.undo()
    del sketch.rewrites[best_rewrites:]
    return best


def _fewest_fusions(outputs: int, cycles: int, bound: Bound) -> int:
    """The pieces must hold the outputs and both ends of every fusion."""
    ends = 2 * (1 + bound.spare)
    pieces = ceil((outputs + ends * (cycles - 1)) / (bound.qubits - ends))
    return cycles + max(pieces, 1) - 1
