"""From a move for each stock to a control table, with every gate and correction.

Between steps the pieces lie side by side from qubit 0, each in the state of its representative
and already rotated for the next move. So a stock is one control state however it came about.
"""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import Gates, invert, merge
from fusec.graphs.state import GraphState
from fusec.ir.policy import Branch, Fuse, Measure, Outcome, Step
from fusec.ir.table import Row, Table
from fusec.strategies.optimal.classes import equivalence
from fusec.strategies.optimal.damage import cut
from fusec.strategies.optimal.moves import (
    Integers,
    MoveTable,
    Stock,
    pieces_of,
    resource_state,
    side_by_side,
    stock_order,
)


class _State(NamedTuple):
    stock: int
    waste: int = 0
    """Qubits after the stock, which are measured away before anything else is done."""
    cuts: int | None = None
    """If the stock's move lost a photon: the measurements made so far to cut it out."""


class _Turn(NamedTuple):
    """A stock's move, in the numbers that the qubits have in that stock."""

    graph: BitGraph
    step: Step
    rotations: Gates
    touched: list[int]
    cuts: Gates


class Control:
    """`goal` represents the class of `target`, and `moves` has the move for each stock."""

    def __init__(
        self, table: MoveTable, moves: Integers, target: BitGraph, goal: BitGraph, lossy: bool
    ) -> None:
        self._table, self._moves, self._lossy = table, moves, lossy
        self._target, self._goal = target, goal
        self._resource = resource_state(table.fusion)
        self._states = [_State(0)]
        self._numbers = {_State(0): 0}
        self._row = cache(self._find_row)
        self._turn = cache(self._find_turn)
        self._worth_keeping = cache(self._find_worth_keeping)

    def tabulate(self) -> Table:
        return Table([self._row(state) for state in self._states])  # the list grows as we go

    def row(self, number: int) -> Row:
        """One row alone. `restock` leads to rows that the empty stock may never reach."""
        return self._row(self._states[number])

    def _find_row(self, state: _State) -> Row:
        if state.waste:
            last = int(self._table.qubits[state.stock]) + state.waste - 1
            step = Step(detect=Measure(last))
            onward = Branch(self._number(_State(state.stock, state.waste - 1)))
            return Row(step, dict.fromkeys(step.outcomes(self._lossy), onward))
        if state.cuts is not None:
            return self._cutting_row(state.stock, state.cuts)
        step = self._turn(state.stock).step
        outcomes = step.outcomes(self._lossy)
        return Row(step, {outcome: self._branch(state.stock, outcome) for outcome in outcomes})

    def _branch(self, stock: int, outcome: Outcome) -> Branch[int]:
        turn = self._turn(stock)
        photons = GraphState(enumerate(turn.graph))
        if outcome == "lost":
            if turn.cuts:
                return Branch(self._number(_State(stock, cuts=0)))
            return self.restock(photons, (), turn.step.consumed(outcome))
        photons.apply(turn.rotations)
        if isinstance(fuse := turn.step.detect, Fuse):
            corrections = photons.fuse(fuse.kind, fuse.a, fuse.b, outcome == "success")
            return self.restock(photons, corrections)
        return self.restock(photons, (photons.measure(turn.rotations[0][0]),))

    def _cutting_row(self, stock: int, done: int) -> Row:
        turn = self._turn(stock)
        photons, lost = GraphState(enumerate(turn.graph)), turn.step.consumed("lost")
        for qubit, gate in turn.cuts[: done + 1]:
            photons.apply([(qubit, gate)])
            correction = tuple(pair for pair in photons.measure(qubit) if pair[0] not in lost)
        if done + 1 < len(turn.cuts):
            onward = Branch(self._number(_State(stock, cuts=done + 1)), (correction,))
        else:
            onward = self.restock(photons, (correction,), lost)
        step = Step((), merge([(qubit, gate)]), Measure(qubit))
        return Row(step, {"success": onward, "lost": self.restock(photons, (), lost, turn.touched)})

    def restock(
        self,
        photons: GraphState,
        corrections: tuple[Gates, ...],
        lost: Collection[int] = (),
        spoilt: Collection[int] = (),
    ) -> Branch[int]:
        """Bring the pieces that are worth keeping into their places. The rest is waste."""
        found = [
            (piece, qubits, graph)
            for qubits, graph in pieces_of(photons)
            if len(qubits) > len(self._resource) and {*lost, *spoilt}.isdisjoint(qubits)
            if (piece := self._table.representative(graph))
        ]
        stock = self._worth_keeping(tuple(sorted((piece for piece, *_ in found), key=stock_order)))
        gates, holders = list(invert(photons.frames.items())), list[int]()
        for piece in stock:
            _, qubits, graph = found.pop([other for other, *_ in found].index(piece))
            match = equivalence(graph, self._target if piece == self._goal else piece)
            gates += zip(qubits, match.gates, strict=True)
            holders += [qubit for _, qubit in sorted(zip(match.places, qubits, strict=True))]
        number, kept = self._table.number(stock), set(holders)
        if stock != (self._goal,):
            rotations = self._turn(number).rotations
            gates += [(holders[qubit], gate) for qubit, gate in rotations if qubit < len(kept)]
        waste = sorted(set(photons.rows).difference(kept, lost))
        return Branch(
            self._number(_State(number, len(waste))),
            tuple(tuple(pair for pair in paulis if pair[0] in kept) for paulis in corrections),
            merge(pair for pair in gates if pair[0] in kept),
            tuple(sorted((old, new) for new, old in enumerate(holders + waste) if old != new)),
        )

    def _find_worth_keeping(self, stock: Stock) -> Stock:
        if self._goal in stock:
            return (self._goal,)
        move = self._table.move(self._moves[self._table.number(stock)])
        if move.kind != "discard":
            return stock
        index = stock.index(move.used[0])
        return self._worth_keeping(stock[:index] + stock[index + 1 :])

    def _find_turn(self, number: int) -> _Turn:
        stock, move = self._table.stock(number), self._table.move(self._moves[number])
        pieces = [*stock, *[self._resource] * move.fresh]
        spans, start = [], 0
        for piece in pieces:
            spans.append((piece, tuple(range(start, start + len(piece)))))
            start += len(piece)
        emit = tuple(qubits for _, qubits in spans[len(stock) :])
        touched: list[int] = []
        for piece in [*move.used, *pieces[len(stock) :]]:
            touched += spans.pop([other for other, _ in spans].index(piece))[1]
        rotations = tuple((touched[qubit], gate) for qubit, gate in move.gates)
        qubits = [qubit for qubit, _ in rotations]
        detect = Measure(*qubits) if move.kind == "measure" else Fuse(move.kind, *qubits)
        late = merge(pair for pair in rotations if pair[0] >= self._table.qubits[number])
        cuts: Gates = ()
        if self._lossy and self._table.columns.cuts[self._moves[number]]:
            lost = [qubit for qubit, _ in move.gates]
            cuts = tuple((touched[qubit], gate) for qubit, gate in cut(move.used, lost))
        return _Turn(side_by_side(pieces), Step(emit, late, detect), rotations, touched, cuts)

    def _number(self, state: _State) -> int | None:
        if not state.waste and self._table.stock(state.stock) == (self._goal,):
            return None
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]
