"""Where the vertices of a graph go, so that distances show and no two boxes touch."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from fusec import progress
from fusec.backends.pictures.sheet import Places, bezier
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph

_WORK = 12e6
"""Pairs of vertices, times iterations, times starts."""
_MAX_STARTS = 24
_BENDS = (0, 0.16, -0.16, 0.3, -0.3, 0.5, -0.5)


def place(graph: BitGraph, sizes: Places, spacing: float) -> Places:
    """The centre of each vertex's box. An edge leaves about `spacing` between two boxes."""
    centres = np.zeros(len(graph), dtype=complex)
    across = sizes.real.mean() + spacing
    down = max(sizes.imag.mean() + spacing, 0.55 * across)
    parts = []
    for vertices in sorted(bitgraph.components(graph), key=len, reverse=True):
        progress.report("laying out a graph")
        part = bitgraph.subgraph(graph, vertices)
        unit = _concentric(part) if _has_round_core(part) else _curl(_by_stress(part))
        spread = _separate(across * unit.real + 1j * down * unit.imag, sizes[vertices], spacing / 3)
        low, high = spread - sizes[vertices] / 2, spread + sizes[vertices] / 2
        corner = complex(low.real.min(), low.imag.min())
        centres[vertices] = spread - corner
        parts.append((vertices, complex(high.real.max(), high.imag.max()) - corner))
    rooms = [size + spacing * (1 + 1j) for _, size in parts]
    for (vertices, _), corner in zip(parts, _shelve(rooms), strict=True):
        centres[vertices] += corner
    return centres.round(2)


def route(
    centres: Places, sizes: Places, v: int, w: int, bends: Sequence[float] = _BENDS
) -> list[complex]:
    """A Bézier curve from v to w, with the first of the bends that crosses the fewest boxes."""
    start, end = centres[v], centres[w]
    near = abs(centres - (start + end) / 2) < abs(end - start) / 2 + abs(sizes)
    near[[v, w]] = False
    others, room = centres[near], sizes[near] / 2 + 1.5 + 1.5j
    times = np.linspace(0, 1, 2 + int(abs(end - start) / 4))
    options = []
    for bend in bends:
        curve = [start, (start + end) / 2 + 1j * bend * (end - start), end]
        crossed = (_reach(bezier(curve, times)[:, None] - others, room) < 1).any(axis=0).sum()
        if not crossed:
            return curve
        options.append((crossed, curve))
    return min(options, key=lambda option: option[0])[1]


def _has_round_core(graph: BitGraph) -> bool:
    """Whether it is a star, or nearly complete but for its leaves, as a repeater is."""
    core = sum(row.bit_count() > 1 for row in graph)
    inner_edges = bitgraph.edge_count(graph) - (len(graph) - core)
    return core == 1 or (core >= 6 and inner_edges >= 0.35 * core * (core - 1))


def _concentric(graph: BitGraph) -> Places:
    """The core on a circle, and the leaves on a wider one."""
    core = [v for v, row in enumerate(graph) if row.bit_count() > 1]
    leaves = sorted(
        (v for v, row in enumerate(graph) if row.bit_count() == 1), key=graph.__getitem__
    )
    inner = 0.19 * len(core) * (len(core) > 1)
    layout = np.zeros(len(graph), dtype=complex)
    for ring, radius in (core, inner), (leaves, max(inner + 1, 0.11 * len(leaves))):
        layout[ring] = -radius * np.exp(2j * np.pi * np.arange(len(ring)) / max(1, len(ring)))
    return layout


def _curl(layout: Places) -> Places:
    """Bend a long thin graph into an arch, which fits a page."""
    length = np.ptp(layout.real)
    if length < max(16, 6 * np.ptp(layout.imag)):
        return layout
    radius = length / 5.5
    arch: Places = -1j * (radius - layout.imag) * np.exp(1j * layout.real / radius)
    return arch


@lru_cache(maxsize=16)
def _by_stress(graph: BitGraph) -> Places:
    """Stress majorization (Gansner, Koren and North) of a connected graph, with edges near 1."""
    size = len(graph)
    if size <= 2:
        return np.arange(size, dtype=complex)
    ends = np.array(bitgraph.edges(graph)).T
    adjacency = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(size, size))
    distance = shortest_path(adjacency, directed=False, unweighted=True)
    pull = np.divide(1, distance, out=np.zeros_like(distance), where=distance > 0)
    solve = np.linalg.inv(np.diag((pull**2).sum(axis=1)) - pull**2 + 1 / size)
    iterations = int(np.clip(_WORK / size**2, 20, 150))
    count = int(np.clip(_WORK / (iterations * size**2), 1, _MAX_STARTS))
    layouts = _starts(distance, count)
    for _ in range(iterations):
        force = pull / np.maximum(abs(layouts[:, :, None] - layouts[:, None, :]), 1e-9)
        goal = force.sum(axis=2) * layouts - np.einsum("kij,kj->ki", force, layouts)
        layouts = goal.real @ solve + 1j * (goal.imag @ solve)
    best = layouts[0]
    if count > 1:
        best = min(layouts, key=lambda layout: round(_clutter(layout, ends, pull), 3))
    # A crowded graph needs longer edges, or they would be lost among the boxes.
    nearest = (abs(best[:, None] - best) + size * np.eye(size)).min(axis=1)
    edge = np.median(abs(best[ends[0]] - best[ends[1]]))
    unit: float = np.clip(1.2 * np.median(nearest), 0.35 * edge, edge)
    return _upright(best, ends) / unit


def _starts(distance: Places, count: int) -> Places:
    """Classical scaling, which untangles large graphs; then the same, ever more shaken."""
    size, random = len(distance), np.random.RandomState(0)
    centred = distance**2 - (distance**2).mean(axis=0)
    centred = centred.mean(axis=1, keepdims=True) - centred
    # Power iteration from a fixed start: a symmetric graph has no unique eigenvectors.
    axes = random.normal(size=(size, 2))
    for _ in range(40):
        axes = np.linalg.qr(centred @ axes + axes)[0]
    scaled = (axes * np.sqrt(abs((axes * (centred @ axes)).sum(axis=0)) / 2)) @ [1, 1j]
    noise = random.normal(size=(count, size, 2)) @ [1, 1j]
    starts: Places = scaled + noise * np.geomspace(0.05, distance.max(), count)[:, None]
    return starts


def _clutter(layout: Places, ends: Places, pull: Places) -> float:
    """Crossings, edges that graze a vertex, and the stress that is left."""
    start, along = layout[ends[0]], layout[ends[1]] - layout[ends[0]]
    seen = (layout - start[:, None]) / along[:, None]  # each edge then runs from 0 to 1
    grazes = (abs(seen.imag) < 0.1) & (abs(seen.real - 0.5) < 0.49)
    straddles = seen.imag[:, ends[0]] * seen.imag[:, ends[1]] < -1e-9
    stress = ((abs(layout[:, None] - layout) * pull - 1) ** 2).sum() - len(layout)
    return float((straddles & straddles.T).sum() / 2 + 2 * grazes.sum() + stress / 2)


def _upright(layout: Places, ends: Places) -> Places:
    """Turn a lattice onto the axes, and anything else so that it is wider than tall."""
    layout = layout - layout.mean()
    along = layout[ends[1]] - layout[ends[0]]
    square, long = np.exp(4j * np.angle(along)).mean(), (layout**2).sum()
    if abs(square) > 0.5:
        layout = layout * np.exp(-1j * np.angle(square) / 4)
    elif abs(long) > 0.05 * (abs(layout) ** 2).sum():
        layout = layout * np.exp(-1j * np.angle(long) / 2)
    else:
        layout = layout * np.exp(-1j * np.angle(along[0]))
    x, y = layout.real, layout.imag
    if np.ptp(y) > 1.2 * np.ptp(x):
        x, y = y, x
    turned: Places = x * (-1 if x[0] > 0 else 1) + 1j * y * (-1 if y[0] > 0 else 1)
    return turned


def _separate(centres: Places, sizes: Places, gap: float) -> Places:
    """Push touching boxes apart, then enlarge the whole by whatever is still missing."""
    room = (sizes[:, None] + sizes) / 2 + gap * (1 + 1j)
    centres = centres + 1e-3 * np.exp(1j * np.arange(len(centres)))  # twins may coincide
    for turn in range(int(np.clip(_WORK / len(centres) ** 2, 5, 200)), -1, -1):
        apart = centres[:, None] - centres
        reach = _reach(apart, room) + np.eye(len(centres))
        if reach.min() > 0.97 or not turn:
            break
        centres = centres + 0.3 * (apart * np.maximum(1.05 / reach - 1, 0)).sum(axis=1)
    scaled: Places = centres / reach.min()
    return scaled


def _reach(offset: Places, room: Places) -> Places:
    """Below 1 where the offset lies within ±room."""
    reach: Places = np.maximum(abs(offset.real) / room.real, abs(offset.imag) / room.imag)
    return reach


def _shelve(rooms: Sequence[complex]) -> list[complex]:
    """Corners for rectangles, in rows of a page that is a little wider than tall."""
    area = sum(room.real * room.imag for room in rooms)
    width = max(1.5 * area**0.5, *(room.real for room in rooms))
    corners, x, y, bottom = [], 0.0, 0.0, 0.0
    for room in rooms:
        if x + room.real > width:
            x, y = 0.0, bottom
        corners.append(complex(x, y))
        x, bottom = x + room.real, max(bottom, y + room.imag)
    return corners
