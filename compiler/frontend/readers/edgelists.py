"""Edge lists: two vertices and perhaps a weight on each row, or one vertex on its own.

Any row of words could be an edge, so a row is dropped as a title only where that is plain, and a
doubtful one is refused.
"""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from fusec.errors import FusecError
from fusec.frontend.builder import Builder
from fusec.frontend.readers.cells import Row, cell_label, is_prose
from fusec.frontend.readers.declared import directed
from fusec.frontend.readers.weights import WEIGHT_NAMES, WeightedEdges, number
from fusec.frontend.text import Document, shorten

_HEADING_ROWS = 10
_END_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("control", "target"),
    *(
        (stem + first, stem + second)
        for stem in ("node", "vertex", "qubit", "end")
        for first, second in ("12", "ab", "ij", "uv")
    ),
]
_SHORT_END_NAMES = [("u", "v"), ("i", "j")]
"""These make a header only where no edge uses them."""
_COUNTERS = ("", "id", "index", "no", "label", "name", "edge", "key")
_SYMBOL = re.compile(r"[^\W\d_]?[\W\d_]*")  # such as a, q1 or q[0,1]
_FOOTER = re.compile(r"(?i)(grand |sub)?(total|sum|count|end of)\b")
_SAY_WHICH = "put # before a title, or head the edges with the row: source target"


class _Columns(NamedTuple):
    ends: tuple[int, int] = (0, 1)
    weights: tuple[int, ...] = (2,)
    width: int = 3


def find_header(rows: Sequence[Row]) -> tuple[int, tuple[int, int]] | None:
    """The place of the row that names the columns, and the two columns of the ends."""
    for place, (_, cells) in enumerate(rows[:_HEADING_ROWS]):
        names = [_name(cell) for cell in cells]
        for a, b in _END_NAMES + _SHORT_END_NAMES:
            if a in names and b in names and _heads(rows, place, (a, b) in _SHORT_END_NAMES):
                return place, (names.index(a), names.index(b))
    return None


def _heads(rows: Sequence[Row], place: int, short: bool) -> bool:
    """Names that edges use again are vertices, as in a graph with a source and a target."""
    cells = rows[place].cells
    others = [row.cells for row in rows[place + 1 :] if row.cells != cells]
    if any(cell in other[:2] for other in others for cell in cells[:2] if cell):
        return False
    return not short or (place == 0 and len(cells) > 2) or _all_numbers(others)


def _all_numbers(rows: Sequence[Sequence[str]]) -> bool:
    return bool(rows) and all(number(cell) is not None for cells in rows for cell in cells[:2])


def _name(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def read_edge_list(document: Document, rows: Sequence[Row]) -> Builder:
    if header := find_header(rows):
        place, ends = header
        _check_titles(document, rows[:place])
        body = [row for row in rows[place + 1 :] if row.cells != rows[place].cells]
        columns = _named_columns(rows[place].cells, ends, body)
    else:
        body, columns = _below_titles(document, rows), _Columns()
        _check_not_counts(document, body)
    uses = Counter(cell for row in body for cell in row.cells)
    edges = WeightedEdges(Builder())
    widths = {len(row.cells) for row in body} - {1}
    for start, cells in body:
        try:
            if not header and len(cells) > min(widths, default=1) and len(cells) <= 3:
                raise FusecError(
                    "this row has three cells, but others have two",
                    help="write one edge on each row, with a weight on all rows or on none",
                )
            _read_row(cells, columns, edges, uses)
        except FusecError as error:
            error.span = document.span(start)
            raise
    return edges.graph


def _read_row(
    cells: list[str], columns: _Columns, edges: WeightedEdges, uses: Counter[str]
) -> None:
    if "->" in cells or cells[-1].startswith(">") or "Directed" in cells[2:]:
        raise directed("write each edge as two vertices, without a direction")
    if len(cells) > columns.width:
        raise FusecError(
            f"this row has {len(cells)} cells, which is too many for an edge",
            help="write two vertices and perhaps a weight; quote a label that holds the separator",
        )
    if _FOOTER.match(cells[0]) and uses[cells[0]] == 1:
        raise FusecError("this row looks like a summary, not an edge", help="put # before it")
    a, b = (cells[column] if column < len(cells) else "" for column in columns.ends)
    if a and b:
        weights = [cells[i] for i in columns.weights if i < len(cells) and cells[i]]
        for weight in weights or ["1"]:
            edges.add(cell_label(a), cell_label(b), weight)
    elif not a or (re.search(r"[\s,;|]|\w-+\w", a) and uses[a] == 1 and a[-1] not in ")]"):
        raise FusecError(
            "this row is neither an edge nor a vertex",
            help="separate its two ends as the other rows do, or put # before a remark",
        )
    else:
        edges.graph.add(cell_label(a))


def _named_columns(header: Sequence[str], ends: tuple[int, int], body: Sequence[Row]) -> _Columns:
    """Any further column of numbers may be a weight, unless it only counts the rows."""
    weights = [
        column
        for column, name in enumerate(map(_name, header))
        if column not in ends
        and name not in _COUNTERS
        and (
            name in WEIGHT_NAMES
            or any(number(cell) is not None for row in body for cell in row.cells[column:][:1])
        )
    ]
    if len(header) == 2:
        return _Columns(ends)
    return _Columns(ends, tuple(weights), len(header))


def _check_titles(document: Document, rows: Sequence[Row]) -> None:
    for start, cells in rows:
        if len(cells) > 1 and all(map(_SYMBOL.fullmatch, cells)):
            title = "this row looks like an edge, but it stands above the header"
            raise FusecError(title, span=document.span(start), help="move it, or put # before it")


def _below_titles(document: Document, rows: Sequence[Row]) -> Sequence[Row]:
    """Without a known header, a title shows in that no other row uses its words."""
    for place, (start, cells) in enumerate(rows[: min(_HEADING_ROWS, len(rows) - 1)]):
        below = [row.cells for row in rows[place + 1 :]]
        labels = {cell for other in below for cell in other[:2]}
        words = [cell for cell in cells[:2] if number(cell) is None]
        if not words or (not labels.isdisjoint(words) and len(cells) <= 3):
            return rows[place:]
        numeric = [other for other in below if _all_numbers([other])]
        if numeric and _all_numbers(below[below.index(numeric[0]) :]):
            if len(words) == len(cells[:2]) or len(cells) > 3 or is_prose(cells):
                continue
        elif all(map(_SYMBOL.fullmatch, cells[:2])) and len(cells) <= 3:
            if (cells[0], cells[-1]) not in _SHORT_END_NAMES:
                return rows[place:]
        elif is_prose(cells) or len(cells) > 3:
            continue
        kind = "an edge" if len(cells) > 1 else "a vertex"
        raise FusecError(
            f"`{shorten(' '.join(cells))}` could be a title or a header, or else {kind}",
            span=document.span(start),
            note="no other row uses these words",
            help=_SAY_WHICH,
        )
    else:
        return rows[min(_HEADING_ROWS, len(rows) - 1) :]


def _check_not_counts(document: Document, rows: Sequence[Row]) -> None:
    """Some programs begin with the number of vertices, or of vertices and edges."""
    if len(rows) < 3 or not _all_numbers([row.cells for row in rows]):
        return
    counts = [number(cell) for cell in rows[0].cells]
    labels = {number(cell) or 0 for row in rows[1:] for cell in row.cells[:2]}
    vertices = (max(labels), max(labels) + 1)
    if counts[0] in vertices and counts[1:] in ([], [len(rows) - 1]) and not labels >= set(counts):
        raise FusecError(
            "the first row could give the size of the graph, or be a part of it",
            span=document.span(rows[0].start),
            help="put # before it, or head the edges with the row: source target",
        )
