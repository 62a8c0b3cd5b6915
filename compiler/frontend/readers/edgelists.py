"""Edge lists: two vertices and perhaps a weight on each row, or one vertex on its own."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cache

from fusec import progress
from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.builder import Builder
from fusec.frontend.readers import headers
from fusec.frontend.readers.cells import Row, cell_label
from fusec.frontend.readers.declared import directed
from fusec.frontend.readers.weights import WEIGHT_NAMES, WeightedEdges, number
from fusec.frontend.text import Document, shorten

_NOT_WEIGHTS = ("", "id", "index", "no", "label", "name", "edge", "key")
_FOOTER = re.compile(r"(?i)(grand |sub)?(total|sum|count|end of)\b")
_UNSPLIT = re.compile(r"[\s,;|]|\w-+\w")


def read_edge_list(document: Document, rows: Sequence[Row]) -> Builder:
    header = headers.find_header(rows)
    if header:
        body: Sequence[Row] = headers.below_header(document, rows, header)
        reader = _Reader(body, rows[header.place].cells, header.ends)
    else:
        body = headers.below_titles(document, rows)
        reader = _Reader(body)
    for count, (start, cells) in enumerate(body):
        if count % 10_000 == 0:
            progress.report("reading the edges", count / len(body))
        try:
            reader.read(cells)
        except FusecError as error:
            error.span = document.span(start)
            raise
    return reader.edges.graph


class _Reader:
    def __init__(
        self, body: Sequence[Row], names: Sequence[str] = (), ends: tuple[int, int] = (0, 1)
    ) -> None:
        self.edges = WeightedEdges(Builder())
        self._headed, self._ends = bool(names), ends
        self._uses = Counter(row.cells[end] for row in body for end in ends if end < len(row.cells))
        limits.check_graph(len(self._uses) // 2)  # a vertex may be spelt both 1 and 1.0
        self._words = sum(count for cell, count in self._uses.items() if number(cell) is None)
        self._weights = _weight_columns(body, names, ends) if len(names) > 2 else [2]
        self._width = max(len(names), 2 if any(len(row.cells) == 2 for row in body) else 3)
        self._odd_ends = any(
            _UNSPLIT.search(row.cells[ends[1]]) for row in body if ends[1] < len(row.cells)
        )
        self._spellings: dict[str, str] = {}
        self._label = cache(self._new_label)

    def read(self, cells: list[str]) -> None:
        if "Directed" in cells[2:]:
            raise directed("give each edge the type Undirected")
        if not self._headed and len(cells) > 1 and (cells[0].endswith(":") or cells[1] == ":"):
            raise FusecError(
                "this row looks like a vertex and a list of its neighbours",
                help="write one edge on each row, with no colon; if the colon belongs to the label,"
                " add the header source,target",
            )
        if len(cells) > self._width:
            raise FusecError(
                f"this row has {len(cells)} cells, where an edge has {self._width}",
                help="write two vertices on each row, with a weight on all rows or on none;"
                " quote a label that holds the separator",
            )
        a, b = (cells[end] if end < len(cells) else "" for end in self._ends)
        if self._uses[a] == 1 and self._is_remark(a, b):
            title = "this row looks like a remark, not like an edge or a vertex"
            raise FusecError(title, help="separate its cells as other rows do, or put # before it")
        if not b and not (self._headed and self._uses[a] > 1):
            self.edges.graph.add(self._label(a))
            return
        weights = [cells[i] for i in self._weights if i < len(cells) and cells[i]]
        for weight in weights or ["1"]:
            self.edges.add(self._label(a), self._label(b), weight)

    def _is_remark(self, a: str, b: str) -> bool:
        if _FOOTER.match(a):
            return True
        if not b and _UNSPLIT.search(a):  # an isolated vertex, if other labels are as odd
            return not self._odd_ends
        if len(self._uses) == 2 and not self._headed:  # two edges on one row, as in 0-1, 1-2
            return bool(_UNSPLIT.search(a) and _UNSPLIT.search(b))
        words = [cell for cell in (a, b) if cell and not headers.SYMBOL.fullmatch(cell)]
        alone = self._words == len(words) == 1 + bool(b)  # every other label is a number
        return alone and len(self._uses) > 2 and not self._headed

    def _new_label(self, cell: str) -> int | str:
        label = cell_label(cell)
        if isinstance(label, str) and not headers.SYMBOL.fullmatch(label):
            plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
            if (first := self._spellings.setdefault(plain, label)) != label:
                raise FusecError(
                    f"{shorten(first)} and {shorten(label)} could be one vertex or two",
                    help="spell them alike, or give them clearly different names",
                )
        return label


def _weight_columns(body: Sequence[Row], names: Sequence[str], ends: tuple[int, int]) -> list[int]:
    """Any further column of numbers may be a weight, unless it only counts the rows."""
    numeric = {
        column
        for _, cells in body
        for column, cell in enumerate(cells)
        if column not in ends and number(cell) is not None
    }
    return [
        column
        for column, name in enumerate(map(headers.column_name, names))
        if name in WEIGHT_NAMES or (column in numeric and name not in _NOT_WEIGHTS)
    ]
