"""Collecting a labelled simple graph, within the limits."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Iterable

import networkx as nx

from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.text import shorten
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import Edge
from fusec.ir.target import Target

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_SURROGATE = re.compile(r"[\ud800-\udfff]")


class Builder:
    """Vertices are numbered as they first appear. An edge stated twice is one edge."""

    def __init__(self, labels: Iterable[Hashable] = (), edges: Iterable[Edge] = ()) -> None:
        """`edges` join places in `labels`."""
        self.numbers: dict[Hashable, int] = {}
        self.edges: set[Edge] = set()
        for label in labels:
            self.add(label)
        for v, w in edges:
            self._connect(v, w)

    def add(self, label: Hashable) -> int:
        if label not in self.numbers:
            limits.check_graph(len(self.numbers) + 1)
            self.numbers[label] = len(self.numbers)
        return self.numbers[label]

    def join(self, a: Hashable, b: Hashable) -> None:
        v, w = self.add(a), self.add(b)
        if v == w:
            raise FusecError(
                "a vertex cannot be joined to itself",
                note=f"both ends are {shorten(a)}",
                help="remove the self-loop: a graph state has none",
            )
        self._connect(v, w)

    def _connect(self, v: int, w: int) -> None:
        self.edges.add((v, w) if v < w else (w, v))
        limits.check(len(self.edges), limits.EDGES, "edges")

    def in_numerical_order(self) -> Builder:
        """Sort labels that are all integers, so that the order of the edges does not matter."""
        numbers = sorted(label for label in self.numbers if isinstance(label, int))
        if len(numbers) < len(self.numbers):
            return self
        place = {self.numbers[label]: v for v, label in enumerate(numbers)}
        return Builder(numbers, ((place[v], place[w]) for v, w in self.edges))

    def target(self, name: str) -> Target:
        if not self.numbers:
            raise FusecError("the graph has no vertices", help="a state needs at least one qubit")
        graph = bitgraph.from_edges(len(self.numbers), self.edges)
        return Target(tuple(self.numbers), graph, name=name)


def parse_label(text: str) -> int | str:
    """A label that was written as text: 7 is a number, and 007 is not."""
    return int(text) if _INTEGER.fullmatch(text) else text_label(text)


def text_label(text: str) -> str:
    """An accent may be saved as part of its letter or after it: both give one label."""
    limits.check(len(text), limits.LABEL_CHARACTERS, "characters in a label")
    if _SURROGATE.search(text):
        raise FusecError(f"the label {shorten(ascii(text))} is not valid Unicode")
    return unicodedata.normalize("NFC", text)


def from_networkx(graph: nx.Graph[Hashable]) -> Builder:
    """Attributes, weights among them, are ignored."""
    if graph.is_directed():
        raise FusecError(
            "the graph is directed, but a graph state's edges have no direction",
            help="pass graph.to_undirected()",
        )
    if graph.is_multigraph():
        raise FusecError(
            "the graph is a multigraph, but two qubits share at most one edge",
            help="pass networkx.Graph(graph), which merges parallel edges",
        )
    builder = Builder(graph)
    for a, b in graph.edges:
        builder.join(a, b)
    return builder
