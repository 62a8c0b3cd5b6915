"""Cutting a text into rows of cells, whatever separates them."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fusec import progress
from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.builder import parse_label
from fusec.frontend.readers.declared import directed
from fusec.frontend.text import Document, shorten

_SPACE = " "
_SEPARATORS = ("\t", ";", ",", "|", "--", _SPACE, "-")
"""A label is likelier to hold a later one than an earlier one."""
_GROUP = r'"[^"]*+"|\([^()]*+\)|\[[^][]*+\]'
"""Separators do not count within quotes, nor in labels such as (0, 1) and q[0,1]."""
_COMMENT = re.compile(r'(?:#|%|//)|"(?:# |#")')
_NO_DATA = re.compile(r'(?i)"?sep=.?"?|[-=+|:\s\[\]]*+')  # Excel's hint, or a rule under a header
_QUOTED_OR_BRACKETED = re.compile(r'["(\[]')
_TRAILING_COMMENT = re.compile(r"\s#(\s|$)")
_ATTRIBUTES = re.compile(r"\{(?:'[^{}]*+)?\}$")  # as networkx.write_edgelist appends them
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,})]*)")
_BRACKETED = re.compile(r"[\[(]++([^][()]*+)[\])]++")
_DECIMAL = re.compile(r"[-+]?[0-9]++([.,]0++|(\.[0-9]++)?[eE][-+][0-9]++)")
_NO_VALUE = re.compile(r"NaN|nan|NA|[nN]/[aA]|#N/A|#[A-Z]{3,5}(/0)?[!?]")
_WIDE_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
_TITLE_WORDS = {"adjacency", "matrix", "graph", "state", "edge", "edges", "list", "of", "the"}


class Row(NamedTuple):
    start: int
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""


def split_rows(document: Document) -> list[Row]:
    lines = list(islice(_lines(document), limits.ROWS + 1))
    limits.check(len(lines), limits.ROWS, "rows")
    separator = _separator([line[:1000] for _, line in lines[:200]])
    rows, total = [], 0
    for number, (start, line) in enumerate(lines):
        try:
            cells = _cells(line, separator)
            total += len(cells)
            limits.check(len(cells), limits.VERTICES + 1, "columns")
            limits.check(total, limits.CELLS, "cells")
        except FusecError as error:
            error.span = document.span(start)
            raise
        if cells:
            rows.append(Row(start, cells))
        if number % 10_000 == 0:
            progress.report("reading the table", number / len(lines))
    _remove_margin(rows)
    return rows


def _remove_margin(rows: list[Row]) -> None:
    """A sheet may start some columns to the right of its title."""
    indents = [next(i for i, cell in enumerate(cells) if cell) for _, cells in rows]
    wide = [i for i, row in zip(indents, rows, strict=True) if len(row.cells) > i + 1]
    if margin := min(wide, default=0):
        for indent, row in zip(indents, rows, strict=True):
            del row.cells[: min(margin, indent)]


def _lines(document: Document) -> Iterator[tuple[int, str]]:
    """The lines that hold data, with their indent, which may be empty cells."""
    for number, match in enumerate(re.finditer(r"(?m)^([^\S\n]*+)\S.*", document.text)):
        limits.check(number, 2 * limits.ROWS, "lines")
        if len(match[0]) > limits.LINE_CHARACTERS:
            with document.at(match.start()):
                limits.check(len(match[0]), limits.LINE_CHARACTERS, "characters in a line")
        line = match[0].strip()
        if _NO_DATA.fullmatch(line) or (_COMMENT.match(line) and not _NO_VALUE.match(line)):
            continue
        if comment := _TRAILING_COMMENT.search(line, line.rfind('"') + 1):
            line = line[: comment.start()]
        line = line.rstrip(",; \t")
        if line.endswith("}") and (attributes := _ATTRIBUTES.search(line)):
            weight = _WEIGHT.search(attributes[0])
            line = line[: attributes.start()] + (weight[1] if weight else "1")
        if bracketed := _BRACKETED.fullmatch(line):  # a row as Python or numpy prints it
            line = bracketed[1].replace("'", '"')
        yield match.start(), match[1] + line


def _separator(lines: list[str]) -> str:
    """The first that half of the lines have, not counting those that are a single word."""
    bare = [re.sub(_GROUP, "x", line).strip().replace("\xa0", " ") for line in lines]
    several = [line for line in bare if not line.isalnum()]
    if any("\t" not in line and len(line.split()) == 2 for line in several[1:]):
        # Typed by hand, with a tab here and a space there.
        several = [line.replace("\t", " ") for line in several]
    for separator in _SEPARATORS:
        if 2 * sum(separator in line for line in several) >= len(several) > 0:
            return separator
    return _SPACE


def _cells(line: str, separator: str) -> list[str]:
    if separator in (_SPACE, "-") and "->" in line:
        raise directed("write each edge as two vertices, without an arrow")
    most = limits.VERTICES + 2
    if not _QUOTED_OR_BRACKETED.search(line):
        cells = line.split(None if separator == _SPACE else separator, most)
    else:
        cells = [_unquote(cell.strip()) for cell in islice(_grouped_cells(line, separator), most)]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _grouped_cells(line: str, separator: str) -> Iterator[str]:
    between = r"\s++" if separator == _SPACE else re.escape(separator)
    line, start = line.strip() if separator == _SPACE else line, 0
    for match in re.finditer(f"{_GROUP}|({between})", line):
        if match[1]:
            yield line[start : match.start()]
            start = match.end()
    yield line[start:]


def _unquote(cell: str) -> str:
    if not cell.startswith('"'):
        return cell
    if not re.fullmatch(r'"(?:[^"]|"")*+"', cell):
        title = f"the quotes in {shorten(cell)} do not pair up"
        raise FusecError(title, help="close them at the end of the cell, on the same line")
    return cell[1:-1].replace('""', '"')


def cell_label(cell: str) -> int | str:
    """numpy and pandas write the vertex 3 as 3.0 or 3.000e+00."""
    if not cell or _NO_VALUE.fullmatch(cell):
        raise FusecError(
            f"a vertex is missing: its cell {f'says {cell}' if cell else 'is empty'}",
            help="give each edge two ends",
        )
    if _DECIMAL.fullmatch(cell) and (value := float(cell.replace(",", "."))).is_integer():
        return int(value)
    return parse_label(cell.translate(_WIDE_DIGITS))


def is_prose(cells: list[str]) -> bool:
    """Whether a row has a word that gives it away as a title."""
    return any(word.strip(":") in _TITLE_WORDS for word in " ".join(cells).lower().split())
