"""McKay's graph6. The reader of networkx visits every pair, and checks no size before it does."""

import re
from itertools import islice
from math import isqrt

from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.builder import Builder
from fusec.frontend.readers.declared import directed, several_graphs
from fusec.frontend.text import Document

_HEADER = ">>graph6<<"
_ZERO = ord("?")


def holds_graph6(document: Document) -> bool:
    """Whether the first line has just the length that its first characters announce."""
    line = next(document.lines(), (0, ""))[1]
    if not re.fullmatch("[?-~]+", line):
        return False
    vertices, body = _split(line)
    return len(body) == _length(vertices)


def read_graph6(document: Document) -> Builder:
    lines = [line for line in islice(document.lines(), 3) if line[1] != _HEADER]
    if not lines:
        return Builder()
    start, line = lines[0]
    line = line.removeprefix(_HEADER)
    with document.at(start):
        if line.startswith(("&", ">>digraph6")):
            raise directed("write it as graph6, not digraph6")
        if line.startswith((":", ">>sparse6")):
            raise FusecError("this is sparse6, not graph6", help="convert it with nauty's copyg -g")
        if stray := re.search("[^?-~]", line):
            raise FusecError(f"this is not graph6, which never holds the character {stray[0]!r}")
        vertices, body = _split(line)
        limits.check_graph(vertices)
        if line.startswith("~") and not body:
            raise FusecError("the graph6 line is damaged: it is cut short")
        if len(body) != _length(vertices):
            raise FusecError(
                f"the graph6 line is damaged: {vertices} vertices take {_length(vertices)}"
                f" characters after their number, not {len(body)}"
            )
        graph = Builder(range(vertices))
        for match in re.finditer("[^?]", body):
            for bit in range(6):
                if (ord(match[0]) - _ZERO) >> (5 - bit) & 1:
                    pair = 6 * match.start() + bit
                    w = (1 + isqrt(1 + 8 * pair)) // 2
                    if w >= vertices:
                        raise FusecError("the graph6 line is damaged: its padding is not zero")
                    graph.join(pair - w * (w - 1) // 2, w)
    if len(lines) > 1:
        with document.at(lines[1][0]):
            raise several_graphs()
    return graph


def _split(line: str) -> tuple[int, str]:
    """The number of vertices, and the characters that hold the edges."""
    start, stop = (2, 8) if line.startswith("~~") else (1, 4) if line.startswith("~") else (0, 1)
    vertices = 0
    for character in line[start:stop]:
        vertices = 64 * vertices + ord(character) - _ZERO
    return vertices, line[stop:]


def _length(vertices: int) -> int:
    return (vertices * (vertices - 1) // 2 + 5) // 6
