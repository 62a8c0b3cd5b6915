"""A graph at any size: with labels, as bare dots, or as its adjacency matrix."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from fusec.backends.pictures.layout import place, route
from fusec.backends.pictures.sheet import Places, Sheet
from fusec.backends.pictures.style import AMBER, BLUE, MUTED, PALE_AMBER, PALE_BLUE, text_width
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph

MAX_LABELLED = 150
MAX_DOTS = 1100
MAX_WIDTH = 1000
"""Points. A labelled graph that is wider would be too small to read on a page."""

_MATRIX_CELLS = 100
_LABELLED_CELLS = 60
_SHADES = (PALE_BLUE, "#a9cfe6", "#70b0d4", "#3891c3", BLUE)


def graph_sheet(
    graph: BitGraph, labels: Sequence[str], marked: Collection[int] = ()
) -> tuple[Sheet, str]:
    """The drawing, and a note if it is a summary. `marked` vertices are amber."""
    vertices, edges = len(graph), bitgraph.edge_count(graph)
    if vertices > MAX_DOTS or edges > max(100, 4 * vertices):
        return _matrix(graph, labels, marked)
    if vertices <= MAX_LABELLED:
        sheet = _labelled(graph, labels, marked)
        if max(sheet.size.real, sheet.size.imag) <= MAX_WIDTH:
            return sheet, ""
    return _dots(graph, marked), "The labels do not fit, and are left out."


def pill(label: str, size: float) -> complex:
    """The box that holds a label."""
    height = 1.9 * size
    return complex(max(height, text_width(label, size) + 1.1 * size), height)


def spread(graph: BitGraph) -> tuple[Places, float]:
    """Places for bare dots that fit a panel, and the size of a dot."""
    centres = place(graph, np.full(len(graph), 4 + 4j), 8)
    scale = 440 / max(np.ptp(centres.real), np.ptp(centres.imag), 150)
    return centres * scale, float(np.clip(4 * scale, 1.5, 6))


def _labelled(graph: BitGraph, labels: Sequence[str], marked: Collection[int]) -> Sheet:
    font, spacing = (10, 32) if len(graph) <= 12 else (9, 22) if len(graph) <= 40 else (7.5, 13)
    sizes = np.array([pill(label, font) for label in labels])
    centres, sheet = place(graph, sizes, spacing), Sheet()
    for v, w in bitgraph.edges(graph):
        sheet.curve(route(centres, sizes, v, w), MUTED, font / 9)
    for v, label in enumerate(labels):
        colours = (PALE_AMBER, AMBER) if v in marked else (PALE_BLUE, BLUE)
        sheet.box(centres[v], sizes[v], *colours)
        sheet.text(centres[v], label, font)
    return sheet


def _dots(graph: BitGraph, marked: Collection[int]) -> Sheet:
    (centres, dot), sheet = spread(graph), Sheet()
    for v, w in bitgraph.edges(graph):
        sheet.line([centres[v], centres[w]], MUTED, 0.5)
    for v, centre in enumerate(centres):
        sheet.box(centre, dot * (1 + 1j), AMBER if v in marked else BLUE)
    return sheet


def _matrix(graph: BitGraph, labels: Sequence[str], marked: Collection[int]) -> tuple[Sheet, str]:
    group = -(-len(graph) // _MATRIX_CELLS)
    cells = -(-len(graph) // group)
    joined = np.zeros((cells, cells), dtype=int)
    for v, w in bitgraph.edges(graph):
        joined[v // group, w // group] += 1
    joined = joined + joined.T
    shades = np.ceil((len(_SHADES) - 1) * joined / max(1, joined.max())).astype(int)
    side = 10 if cells <= _LABELLED_CELLS else 360 / cells
    sheet = Sheet()
    sheet.box(cells * side * (0.5 + 0.5j), cells * side * (1 + 1j), _SHADES[0], radius=0)
    for row in range(cells):
        for start, stop in pairwise([0, *(np.flatnonzero(np.diff(shades[row])) + 1), cells]):
            if shade := shades[row, start]:
                centre = side * complex((start + stop) / 2, row + 0.5)
                sheet.box(centre, side * complex(stop - start, 1), _SHADES[shade], radius=0)
    for row in sorted({v // group for v in marked}):
        sheet.box(side * complex(cells + 1, row + 0.5), side * (0.7 + 0.7j), AMBER)
    note = "A square is an adjacency matrix, for a graph with too many edges to draw one by one."
    if group > 1:
        note += f" A cell stands for {group} × {group} pairs, and is darker for more edges."
    if cells <= _LABELLED_CELLS:
        for v, label in enumerate(labels):
            sheet.text(-3 + (v + 0.5) * side * 1j, label, 7.5, align=1)
            sheet.text(-3j + (v + 0.5) * side, label, 7.5, align=0, upright=False)
    return sheet, note
