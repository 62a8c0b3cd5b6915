"""Regenerate the table of moves of the `optimal` strategy. It takes a few minutes.

python scripts/make_moves.py compiler/strategies/optimal/moves.npz
"""

import argparse
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from fusec.files import write_atomically
from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import CONJUGATE, INVERSE, Gates
from fusec.graphs.state import GraphState
from fusec.strategies.optimal.classes import PAULIS, ROTATIONS, fingerprint, stabilizers
from fusec.strategies.optimal.damage import cut
from fusec.strategies.optimal.moves import (
    KINDS,
    PIECE_QUBITS,
    STOCK_QUBITS,
    Move,
    Stock,
    pieces_of,
    resource_state,
    side_by_side,
    stock_order,
)

Port = tuple[int, str]
"""A qubit, and the Pauli in which a failure measures it."""

_BEFORE = {gate: {p: CONJUGATE[INVERSE[gate]][p][0] for p in PAULIS} for gate in ROTATIONS}
"""`_BEFORE[gate][P]` is what a measurement of P after the gate really measures."""
_GATES = {
    (actual, seen): [gate for gate in ROTATIONS if _BEFORE[gate][seen] == actual]
    for actual, seen in product(PAULIS, "XZ")
}


class Entry(NamedTuple):
    move: Move
    success: Stock
    failure: Stock
    lost: Stock = ()
    cuts: int = 0


class Classes:
    """The first graph that is met of each class represents it."""

    def __init__(self, known: Mapping[int, BitGraph]) -> None:
        self.representatives = dict(known)
        self._representative = cache(self._classify)
        self.measured = cache(self._measured)
        self.fused = cache(self._fused)

    def _classify(self, graph: BitGraph) -> BitGraph:
        return self.representatives.setdefault(fingerprint(graph), graph)

    def _stock(self, state: GraphState, lost: Sequence[int] = ()) -> Stock:
        sound = (graph for qubits, graph in pieces_of(state) if set(lost).isdisjoint(qubits))
        return tuple(self._representative(graph) for graph in sound)

    def _measured(self, piece: BitGraph, gates: Gates, lost: tuple[int, ...] = ()) -> Stock:
        state = GraphState(enumerate(piece))
        state.apply(gates)
        for qubit, _ in gates:
            state.measure(qubit)
        return self._stock(state, lost)

    def _fused(self, pieces: Stock, kind: str, gates: Gates) -> Stock:
        state = GraphState(enumerate(side_by_side(pieces)))
        state.apply(gates)
        state.fuse(kind, gates[0][0], gates[1][0], success=True)
        return self._stock(state)


class Explorer:
    """Finds the moves of one kind of hardware."""

    def __init__(self, fusion: str, classes: Classes) -> None:
        self._fusion, self._classes = fusion, classes
        self._resource = resource_state(fusion)
        self.minors = cache(self._find_minors)

    def explore(self, piece_qubits: int) -> tuple[list[BitGraph], list[Entry]]:
        """Every class that can be built from resource states, and every useful move."""
        pieces, entries = [self._resource], []
        for index, piece in enumerate(pieces):
            partners = [p for p in pieces[: index + 1] if len(p) + len(piece) <= piece_qubits + 2]
            for operands in [(piece,), *((piece, partner) for partner in partners)]:
                found = self.entries(tuple(sorted(operands, key=stock_order)), piece_qubits)
                made = {made for entry in found for made in entry.success + entry.failure}
                pieces += sorted(made.difference(pieces))
                entries += found
            if index % 100 == 0:
                print(f"{self._fusion}: {index} of {len(pieces)} classes", flush=True)
        return pieces[1:], entries

    def entries(self, operands: Stock, piece_qubits: int = PIECE_QUBITS) -> list[Entry]:
        """The useful moves that touch just these one or two pieces, which may be fresh."""
        used = self._kept(operands)
        fresh, found = len(operands) - len(used), []
        if len(operands) == 1 and used:
            found.append(Entry(Move("discard", used, 0, ()), (), ()))
            found += self._distinct(self._measurements(used[0]))
        for kind, consumed in (("type2", 2), ("type1", 1)):
            # Within a piece, Type-I and a measurement do all that Type-II does.
            needless = self._fusion == "mixed" and kind == "type2" and len(operands) == 1
            fits = _qubits(operands) - consumed <= piece_qubits
            if self._fusion in (kind, "mixed") and fits and not needless:
                fusions = self._fusions(operands, Move(kind, used, fresh, ()))
                found += self._distinct(self._undominated(used, list(fusions)))
        return found

    def _measurements(self, piece: BitGraph) -> Iterator[Entry]:
        for qubit, pauli in _ports(piece):
            gates = ((qubit, _GATES[pauli, "Z"][0]),)
            left = self._kept(self._classes.measured(piece, gates))
            if left:
                yield Entry(Move("measure", (piece,), 0, gates), left, left)

    def _fusions(self, operands: Stock, move: Move) -> Iterator[Entry]:
        pairs: Iterable[tuple[Port, Port]] = combinations(_ports(operands[0]), 2)
        if len(operands) == 2:
            offset = len(operands[0])
            pairs = product(_ports(operands[0]), [(offset + v, p) for v, p in _ports(operands[1])])
        for (a, p), (b, q) in pairs:
            if a == b:
                continue
            first, second = _GATES[p, "Z"][0], _GATES[q, "Z"][0]
            failure = self._kept(self._measure(operands, ((a, first), (b, second))))
            for gate in [second] if move.kind == "type1" else _GATES[q, "X"]:
                gates = ((a, first), (b, gate))
                alike = gates if move.kind == "type1" else ((a, "I"), (b, _twist(first, gate)))
                success = self._kept(self._classes.fused(operands, move.kind, alike))
                yield Entry(move._replace(gates=gates), success, failure)

    def _measure(self, operands: Stock, gates: Gates, lost: Sequence[int] = ()) -> Stock:
        left: Stock = ()
        offset = 0
        for piece in operands:
            span = range(offset, offset + len(piece))
            own = tuple((v - offset, gate) for v, gate in gates if v in span)
            left += self._classes.measured(piece, own, tuple(v - offset for v in lost if v in span))
            offset += len(piece)
        return left

    def _undominated(self, used: Stock, entries: list[Entry]) -> list[Entry]:
        """Drop a fusion if free measurements can make both its outcomes from another's.

        Doing nothing counts as a fusion whose outcomes are both `used`.
        """
        outcomes = dict.fromkeys((entry.success, entry.failure) for entry in entries)
        best = {(used, used): (self.minors(used), self.minors(used))}
        for success, failure in sorted(outcomes, key=lambda pair: -_qubits(sum(pair, ()))):
            if not any(success in high and failure in low for high, low in best.values()):
                best[success, failure] = self.minors(success), self.minors(failure)
        del best[used, used]
        return [entry for entry in entries if (entry.success, entry.failure) in best]

    def _distinct(self, entries: Iterable[Entry]) -> list[Entry]:
        """Of the moves with the same outcomes, take the one that a loss harms least."""
        best: dict[tuple[Stock, Stock], Entry] = {}
        for entry in entries:
            if self._fusion == "type2":
                lost = [qubit for qubit, _ in entry.move.gates]
                cuts = cut(entry.move.used, lost)
                if left := self._kept(self._measure(entry.move.used, cuts, lost)):
                    entry = entry._replace(lost=left, cuts=len(cuts))
            rival = best.setdefault((entry.success, entry.failure), entry)
            if (_qubits(entry.lost), -entry.cuts) > (_qubits(rival.lost), -rival.cuts):
                best[entry.success, entry.failure] = entry
        return list(best.values())

    def _find_minors(self, stock: Stock) -> frozenset[Stock]:
        """Every stock that measurements can make of this one."""
        found = {stock}
        for index, piece in enumerate(stock):
            rest = stock[:index] + stock[index + 1 :]
            for left in {(), *(entry.success for entry in self._measurements(piece))}:
                found |= self.minors(self._kept(rest + left))
        return frozenset(found)

    def _kept(self, pieces: Stock) -> Stock:
        return tuple(sorted((p for p in pieces if len(p) > len(self._resource)), key=stock_order))


@cache
def _ports(piece: BitGraph) -> list[Port]:
    """The qubits and Paulis of a piece, up to the symmetries of its twins.

    Twins share a stabilizer of weight 2. They can be swapped, and so can the two Paulis of one
    twin that anticommute with that stabilizer. To fuse them with each other would only measure
    the one qubit that they encode, which is free; and only twins can have a fixed parity.
    """
    group = stabilizers(piece)
    ports = set(product(range(len(piece)), PAULIS))
    for stabilizer in group[group.sum(axis=(1, 2)) == 2]:
        (first, pauli), (second, _) = np.argwhere(stabilizer.T).tolist()
        ports -= {(second, p) for p in PAULIS}
        ports.discard((first, "X" if PAULIS[pauli] == "Y" else "Y"))
    return sorted(ports)


@cache
def _twist(first: str, second: str) -> str:
    """The gate on b alone after which a Type-II success measures what it does after these two."""

    def measured(a: str, b: str) -> set[tuple[str, str]]:
        return {(_BEFORE[a][p], _BEFORE[b][q]) for p, q in ("XZ", "YY", "ZX")}

    return next(gate for gate in ROTATIONS if measured("I", gate) == measured(first, second))


def _qubits(stock: Stock) -> int:
    return sum(map(len, stock))


def _stocks(pieces: Sequence[BitGraph], qubits: int) -> Iterator[Stock]:
    """Every choice of these pieces, which are in stock order, within a number of qubits."""
    yield ()
    fitting = [piece for piece in pieces if len(piece) <= qubits]
    for index, piece in enumerate(fitting):
        for rest in _stocks(fitting[index:], qubits - len(piece)):
            yield piece, *rest


def _row(entry: Entry, number: Mapping[Stock, int]) -> list[int]:
    """In the order of `Columns`."""
    kind, used, fresh, gates = entry.move
    (a, first), (b, second), *_ = *gates, (0, "I"), (0, "I")
    where = [a, ROTATIONS.index(first), b, ROTATIONS.index(second)]
    outcomes = [number[entry.success], number[entry.failure], number[entry.lost], entry.cuts]
    return [KINDS.index(kind), number[used], fresh, *where, *outcomes]


def make_arrays(piece_qubits: int = PIECE_QUBITS) -> dict[str, Any]:
    classes = Classes({fingerprint(graph): graph for graph in map(resource_state, STOCK_QUBITS)})
    found = {fusion: Explorer(fusion, classes).explore(piece_qubits) for fusion in STOCK_QUBITS}
    prints = {(): 0} | {graph: key for key, graph in classes.representatives.items()}
    graphs = {graph: index for index, graph in enumerate(sorted(prints, key=len))}
    arrays = {
        "graphs": _padded(graphs),
        "fingerprints": np.array([prints[graph] for graph in graphs], dtype=np.int64),
    }
    for fusion, (pieces, entries) in found.items():
        stocks = sorted(_stocks(sorted(pieces, key=stock_order), STOCK_QUBITS[fusion]), key=_qubits)
        number = {stock: index for index, stock in enumerate(stocks)}
        arrays[f"{fusion}_stocks"] = _padded([graphs[p] for p in stock] for stock in stocks)
        arrays[f"{fusion}_moves"] = _padded(_row(entry, number) for entry in entries).T.copy()
        print(f"{fusion}: {len(pieces)} classes, {len(stocks)} stocks, {len(entries)} moves")
    return arrays


def _padded(rows: Iterable[Sequence[int]]) -> Any:
    listed = list(rows)
    width = max(map(len, listed))
    return np.array([[*row, *[0] * (width - len(row))] for row in listed], dtype=np.uint16)


def main() -> None:
    parser = argparse.ArgumentParser(description="Regenerate the optimal strategy's moves.")
    parser.add_argument("output", help="the .npz file to write")
    output, content = parser.parse_args().output, io.BytesIO()
    np.savez_compressed(content, **make_arrays())
    write_atomically(output, content.getvalue())


if __name__ == "__main__":
    main()
