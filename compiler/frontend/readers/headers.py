"""Where the edges of an edge list begin, and which columns hold them.

Any row of words could be an edge. So a row is dropped as a title or a header only where that is
plain, and a doubtful one is refused.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fusec.errors import FusecError
from fusec.frontend.readers.cells import Row, is_prose
from fusec.frontend.readers.weights import number
from fusec.frontend.text import Document, shorten

SYMBOL = re.compile(r"[^\W\d_]?[\W\d_]*")
"""A label that is no word, such as a, q1 or q[0,1]."""
ADD_HEADER = "put # before a title or a remark, or head the edges with the row: source target"

_HEADING_ROWS = 10
_END_NAMES = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("control", "target"),
]
_DOUBTFUL_END_NAMES = [
    ("u", "v", "[t-z]"),
    ("i", "j", "[h-l]"),
    *(
        (stem + pair[0], stem + pair[1], stem + r"\w+")
        for stem in ("node", "vertex", "qubit", "end")
        for pair in ("12", "ab", "uv", "ij")
    ),
]
"""Each with a pattern: node1 and node2 are vertices if another row has a node2 or a node3."""


class Header(NamedTuple):
    place: int
    ends: tuple[int, int]


def column_name(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.lower())


def find_header(rows: Sequence[Row]) -> Header | None:
    """The row that names the two columns of the ends."""
    for place, (_, cells) in enumerate(rows[:_HEADING_ROWS]):
        names = [column_name(cell) for cell in cells]
        for a, b in _END_NAMES:
            if a in names and b in names:
                return Header(place, (names.index(a), names.index(b)))
        if len(cells) == 3 and not cells[0] and cells[1]:  # pandas numbers the rows
            return Header(place, (1, 2))
        for a, b, alike in _DOUBTFUL_END_NAMES:
            if a in names and b in names:
                others = _labels(row for row in rows if row.cells != cells)
                if others and not any(re.fullmatch(alike, column_name(label)) for label in others):
                    return Header(place, (names.index(a), names.index(b)))
    return None


def below_header(document: Document, rows: Sequence[Row], header: Header) -> list[Row]:
    """Files that were joined repeat their header."""
    start, names = rows[header.place]
    body = [row for row in rows[header.place + 1 :] if row.cells != names]
    labels = {cells[end] for _, cells in body for end in header.ends if end < len(cells)}
    if any(names[end] in labels and number(names[end]) is None for end in header.ends):
        raise FusecError(
            "this row could be a header or an edge: other rows use its words as vertices",
            span=document.span(start),
            help="head the edges with names that no vertex has, such as from and to",
        )
    for start, cells in rows[: header.place]:
        if len(cells) == 2 and (labels & set(cells) or all(map(SYMBOL.fullmatch, cells))):
            title = "this row could be an edge, but it stands above the header"
            raise FusecError(title, span=document.span(start), help="move it, or put # before it")
    return body


def below_titles(document: Document, rows: Sequence[Row]) -> Sequence[Row]:
    """Without a known header, a title shows in that no other row uses its words."""
    place = 0
    while place < min(_HEADING_ROWS, len(rows) - 1):
        with document.at(rows[place].start):
            if not _is_title(rows[place].cells, rows[place + 1 :]):
                break
        place += 1
    with document.at(rows[place].start):
        _check_not_counts(rows[place].cells, rows[place + 1 :])
    return rows[place:]


def _is_title(cells: list[str], below: Sequence[Row]) -> bool:
    labels = _labels(below)
    words = [cell for cell in cells[:2] if number(cell) is None]
    if not words or (len(cells) <= 3 and not labels.isdisjoint(words)):
        return False
    if is_prose(cells) or (len(cells) > 3 and labels.isdisjoint(words)):
        return True
    first = next((i for i, row in enumerate(below) if number(row.cells[0]) is not None), 0)
    if len(words) == len(cells[:2]) and None not in map(number, _labels(below[first:])):
        return True  # words above numbers
    if len(cells) == 1 and " " in cells[0] and not any(" " in label for label in labels):
        return True
    shapes = set(map(_shape, labels))
    patterned = all(SYMBOL.fullmatch(cell) or re.search(r"\d", cell) for cell in cells[:2])
    if patterned and shapes.issuperset(map(_shape, cells[:2])):
        return False
    raise FusecError(
        f"`{shorten(' '.join(cells))}` could be a title or a header, or else"
        f" {'an edge' if len(cells) > 1 else 'a vertex'}",
        note="no other row uses these words",
        help=ADD_HEADER,
    )


def _check_not_counts(cells: list[str], below: Sequence[Row]) -> None:
    """Some programs begin with the number of vertices, or of vertices and edges."""
    counts, labels = list(map(number, cells)), set(map(number, _labels(below)))
    if len(below) < 2 or None in labels:
        return
    last = max(label or 0 for label in labels)
    fits = counts[0] in (last, last + 1) and (counts[0] or 0) >= len(labels)
    if fits and counts[1:] in ([], [len(below)]) and set(counts) - labels:
        title = "this row could give the size of the graph, or be a part of it"
        raise FusecError(title, help=ADD_HEADER)


def _labels(rows: Iterable[Row]) -> set[str]:
    return {cell for _, cells in rows for cell in cells[:2]}


def _shape(label: str) -> str:
    """q1 and r20 have the same shape."""
    return re.sub(r"[^\W\d]", "a", re.sub(r"\d+", "0", label))
