"""Telling an adjacency matrix from an edge list."""

from collections.abc import Sequence

from fusec.errors import FusecError
from fusec.frontend.builder import Builder
from fusec.frontend.readers.cells import Row, split_rows
from fusec.frontend.readers.edgelists import read_edge_list
from fusec.frontend.readers.headers import find_header
from fusec.frontend.readers.matrices import read_matrix, unpack_digits
from fusec.frontend.readers.weights import number
from fusec.frontend.text import Document


def read_table(document: Document, input_format: str) -> Builder:
    """`input_format` is "edges", "matrix", or "table" if it is not known."""
    rows = split_rows(document)
    if not rows:
        return Builder()
    if input_format != "edges":
        rows = unpack_digits(rows)
    if input_format == "matrix" or (input_format == "table" and _is_matrix(document, rows)):
        return read_matrix(document, rows)
    if input_format == "table" and all(len(row.cells) == 1 for row in rows):
        raise FusecError(
            "no line holds an edge: this is no edge list, nor any other format that fusec reads",
            span=document.span(rows[0].start),
            help="write two vertices on each line; for isolated vertices alone, pass"
            " --input-format edges",
        )
    return read_edge_list(document, rows)


def _is_matrix(document: Document, rows: Sequence[Row]) -> bool:
    wide = [row.cells for row in rows if len(row.cells) > 1]
    if not wide:  # the matrix of one vertex, perhaps under a title
        return [number(row.cells[0]) for row in rows[-2:]] in ([0], [None, 0])
    width = len(wide[-1])
    if width <= 3 and len(wide) > 20:
        return False
    starts = ([number(cell) for cell in cells[:4]] for cells in wide)
    numeric = [values for values in starts if None not in values]
    bits = sum(set(values) <= {0, 1} for values in numeric)
    if width == 2:
        if bits == len(numeric) == 2 and _ends_in_bits(rows) and not find_header(rows):
            raise FusecError(
                "this 2×2 table is ambiguous: it could be an adjacency matrix or an edge list",
                span=document.span(rows[-2].start),
                help="say which, with --input-format matrix or --input-format edges",
            )
        return False
    if width == 3:  # edges with weights, unless the rows make a matrix
        plain = bits >= 3 and len(numeric) <= bits + 1
        hollow = len(numeric) == 3 and all(numeric[v][v : v + 1] == [0] for v in range(3))
        top = wide[-3][-2:] if len(wide) >= 3 else None
        two_labelled = len(numeric) <= 2 and top == [cells[0] for cells in wide[-2:]]
        return plain or hollow or two_labelled
    return bits == len(numeric) == width or not find_header(rows)


def _ends_in_bits(rows: Sequence[Row]) -> bool:
    return all(len(cells) == 2 and set(map(number, cells)) <= {0, 1} for _, cells in rows[-2:])
