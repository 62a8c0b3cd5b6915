"""Telling an adjacency matrix from an edge list."""

from collections.abc import Sequence

from fusec.errors import FusecError
from fusec.frontend.builder import Builder
from fusec.frontend.readers.cells import Row, split_rows
from fusec.frontend.readers.edgelists import find_header, read_edge_list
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
    wide = [row for row in rows if len(row.cells) > 1]
    if not wide:
        return number(rows[-1].cells[0]) == 0 and (
            len(rows) == 1 or number(rows[-2].cells[0]) is None
        )
    width = len(wide[-1].cells)
    numeric = [row for row in wide if None not in map(number, row.cells[:4])]
    bits = [row for row in numeric if all(number(cell) in (0, 1) for cell in row.cells[:4])]
    header = find_header(rows)
    if width == 2:
        if len(bits) == len(numeric) == 2 and bits == list(rows[-2:]) and header is None:
            raise FusecError(
                "this 2×2 table is ambiguous: it could be an adjacency matrix or an edge list",
                span=document.span(bits[0].start),
                help="say which, with --input-format matrix or --input-format edges",
            )
        return False
    if width == 3:  # a matrix of three, or of two with labels; or else edges with weights
        if len(bits) >= 3 and len(numeric) <= len(bits) + 1:
            return True
        if len(wide) >= 3 and wide[-3].cells[-2:] == [row.cells[0] for row in wide[-2:]]:
            return len(numeric) <= 2
        return len(numeric) == 3 and not any(
            number(numeric[i].cells[i % len(numeric[i].cells)]) for i in range(3)
        )
    return header is None or (len(bits) == len(numeric) == width)
