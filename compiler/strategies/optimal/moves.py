"""The table of moves: what a fusion or a measurement makes of the pieces that it touches.

It depends on neither the target nor p. `scripts/make_moves.py` writes it.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import Gates
from fusec.graphs.state import GraphState
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.strategies.optimal.classes import ROTATIONS, fingerprint

PIECE_QUBITS = 10
STOCK_QUBITS = {"type1": 12, "type2": 14, "mixed": 14}
KINDS = ("discard", "measure", "type2", "type1")

Integers = NDArray[np.signedinteger]
Stock = tuple[BitGraph, ...]
"""Connected pieces, largest first, each as the graph that represents its class.

A piece no larger than a resource state costs no fusion, and is never kept.
"""


class Move(NamedTuple):
    """Rotate one or two qubits and detect them; or, with no qubits, discard a piece."""

    kind: str
    used: Stock
    fresh: int
    """How many resource states follow `used`. Qubits are numbered through all of these."""
    gates: Gates


class Columns(NamedTuple):
    """One entry for each move. Stocks are given by their numbers."""

    kind: Integers
    used: Integers
    fresh: Integers
    a: Integers
    a_gate: Integers
    b: Integers
    b_gate: Integers
    success: Integers
    failure: Integers
    lost: Integers
    cuts: Integers
    """The measurements that free `lost` from the missing photons."""


class MoveTable:
    """The moves of one kind of hardware. Stocks are numbered by size, so 0 is the empty one."""

    def __init__(self, fusion: str) -> None:
        self.fusion = fusion
        with files(__package__).joinpath("moves.npz").open("rb") as file, np.load(file) as data:
            rows, prints = data["graphs"], data["fingerprints"]
            self._pieces = data[f"{fusion}_stocks"]
            self.columns = Columns(*data[f"{fusion}_moves"].astype(np.intp))
        # Class 0 has no qubits, and pads the shorter stocks.
        self._graphs = [tuple(filter(None, graph)) for graph in rows.tolist()]
        self.representatives = dict(zip(prints.tolist(), self._graphs, strict=True))
        self._fingerprints = {graph: key for key, graph in self.representatives.items()}
        sizes = np.count_nonzero(rows, axis=1)[self._pieces]
        self.qubits: Integers = sizes.sum(axis=1)
        self.largest: Integers = sizes.max(axis=1)
        # The sum of its pieces' fingerprints names a stock, so that a union is an addition.
        self._keys = prints[self._pieces].sum(axis=1)
        self._by_key = self._keys.argsort()

    def representative(self, graph: BitGraph) -> BitGraph | None:
        """The graph that stands for this one's class, if any hardware reaches that class."""
        return self.representatives.get(fingerprint(graph))

    def stock(self, number: int) -> Stock:
        return tuple(self._graphs[piece] for piece in self._pieces[number] if piece)

    def number(self, stock: Stock) -> int:
        return int(self._find(np.array(sum(self._fingerprints[piece] for piece in stock))))

    def holding(self, piece: BitGraph) -> NDArray[np.bool_]:
        """For each stock, whether it has this piece."""
        return np.asarray((self._pieces == self._graphs.index(piece)).any(axis=1))

    def unions(self, firsts: Integers, seconds: Integers) -> Integers:
        """Entry [i, j] is the stock with the pieces of both `firsts[i]` and `seconds[j]`."""
        return self._find(self._keys[firsts, None] + self._keys[seconds])

    def move(self, number: int) -> Move:
        kind, used, fresh, a, a_gate, b, b_gate = (int(c[number]) for c in self.columns[:7])
        gates = ((a, ROTATIONS[a_gate]), (b, ROTATIONS[b_gate]))
        return Move(KINDS[kind], self.stock(used), fresh, gates[: min(kind, 2)])

    def _find(self, keys: Integers) -> Integers:
        return np.asarray(self._by_key[self._keys.searchsorted(keys, sorter=self._by_key)])


@cache
def move_table(fusion: str) -> MoveTable:
    return MoveTable(fusion)


def resource_state(fusion: str) -> BitGraph:
    size = RESOURCE_QUBITS[fusion]
    return bitgraph.from_edges(size, [(v, v + 1) for v in range(size - 1)])


def stock_order(piece: BitGraph) -> tuple[int, BitGraph]:
    return -len(piece), piece


def side_by_side(pieces: Iterable[BitGraph]) -> BitGraph:
    rows: list[int] = []
    for piece in pieces:
        rows += [row << len(rows) for row in piece]
    return tuple(rows)


def pieces_of(state: GraphState) -> Iterator[tuple[list[int], BitGraph]]:
    """The qubits and the graph of each connected piece with more than one qubit."""
    rows = [state.rows.get(qubit, 0) for qubit in range(max(state.rows, default=-1) + 1)]
    for qubits in bitgraph.components(rows):
        if len(qubits) > 1:
            yield qubits, bitgraph.subgraph(rows, qubits)
