"""The Markov decision process whose states are stocks, solved by policy iteration."""

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from fusec import progress
from fusec.graphs.bitgraph import BitGraph
from fusec.ir.hardware import RESOURCE_QUBITS, Hardware
from fusec.strategies.optimal.classes import Floats
from fusec.strategies.optimal.moves import KINDS, STOCK_QUBITS, Integers, MoveTable

_TIE_BREAK = 1e-7
"""The price, in fusions, of a measurement, or of a qubit that is alive during a fusion."""
_NOISE = 1e-11
"""A relative gain below this may be rounding, and changes no decision."""
LEAST_P = 0.01
MOST_LOSS = 0.7
"""Past these two, rounding would swamp the gains; the policy is the one found at the limit."""
_PATIENCE = 25
"""After this many rounds the allowance for noise doubles with each, so that no cycle lasts."""


class Actions(NamedTuple):
    """Every move in every stock that allows it, ordered by stock."""

    stock: Integers
    move: Integers
    rest: Integers
    """The pieces that the move does not touch."""
    success: Integers
    failure: Integers
    lost: Integers


@lru_cache(maxsize=1)
def list_actions(table: MoveTable, max_qubits: int | None, largest: int) -> Actions:
    """A piece of more than the `largest` number of qubits can only be discarded."""
    moves, qubits = table.columns, table.qubits
    bound = STOCK_QUBITS[table.fusion]
    room = bound - np.maximum(qubits[moves.used], qubits[moves.success])
    if max_qubits is not None:
        alive = qubits[moves.used] + moves.fresh * RESOURCE_QUBITS[table.fusion]
        room = np.minimum(room, max_qubits - alive)
    small = table.largest <= largest
    room[~(small[moves.used] & small[moves.success]) & (moves.kind != KINDS.index("discard"))] = -1
    blocks = []
    for size in np.unique(qubits):
        rests, fitting = np.flatnonzero(qubits == size), np.flatnonzero(room >= size)
        unions = table.unions(np.flatnonzero(qubits <= bound - size), rests)
        parts = (moves.used, moves.success, moves.failure, moves.lost)
        used, *outcomes = (unions[part[fitting]].ravel() for part in parts)
        blocks.append([used, fitting.repeat(len(rests)), np.tile(rests, len(fitting)), *outcomes])
    columns = [np.concatenate(column, dtype=np.int32) for column in zip(*blocks, strict=True)]
    order = columns[0].astype(np.uint16).argsort(kind="stable")
    return Actions(*(column[order] for column in columns))


def shortest_ways(table: MoveTable, actions: Actions, target: BitGraph) -> Integers | None:
    """For each stock, an action that brings the target nearer if it succeeds, if there is a way.

    This policy is sure to finish, as the first one of policy iteration must be.
    """
    reached = table.holding(target)
    choice = np.minimum(actions.stock.searchsorted(np.arange(len(reached))), len(actions.stock) - 1)
    waiting = np.flatnonzero(~reached[actions.stock])
    while len(nearer := waiting[reached[actions.success[waiting]]]):
        stocks, first = np.unique(actions.stock[nearer], return_index=True)
        choice[stocks], reached[stocks] = nearer[first], True
        waiting = waiting[~reached[actions.stock[waiting]]]
    return choice[: actions.stock[-1] + 1] if reached[0] else None


class Process:
    def __init__(self, table: MoveTable, actions: Actions, hardware: Hardware) -> None:
        self._table, self._actions = table, actions
        fuses = (table.columns.kind > KINDS.index("measure"))[actions.move]
        self._chances = _chances(table, actions, fuses, hardware)
        self._prices = _prices(table, actions, fuses)

    def solve(self, choice: Integers, target: BitGraph) -> Integers:
        """The best move for each stock, by improving a choice of actions until none is better."""
        actions, chances, prices = self._actions, self._chances, self._prices
        done = self._table.holding(target)[: len(choice)]
        starts = actions.stock.searchsorted(np.arange(len(choice)))
        counts = np.diff(starts, append=len(prices))
        for rounds in count(1):
            progress.report("improving the optimal policy")
            gains = chances @ _worth(chances[choice], prices[choice], done)
            gains -= prices
            best = np.maximum.reduceat(gains, starts)
            noise = _NOISE * 2.0 ** max(0, rounds - _PATIENCE) * (1 + np.abs(best))
            improves = (best > gains[choice] + 2 * noise) & ~done
            if not improves.any():
                break
            # The first of the best, so that rounding does not choose among equals.
            good = np.flatnonzero(gains >= (best - noise).repeat(counts))
            choice[improves] = good[good.searchsorted(starts[improves])]
        return actions.move[choice]


def _chances(
    table: MoveTable, actions: Actions, fuses: NDArray[np.bool_], hardware: Hardware
) -> sparse.csr_array:
    """Entry [a, s] is the probability that action a leads to stock s."""
    p, kept = max(hardware.p, LEAST_P), 1 - min(hardware.loss, MOST_LOSS)
    stocks = [actions.success, actions.failure]  # which are the same unless it is a fusion
    present = np.where(fuses, kept**2, kept)
    chances = [present * p, present * (1 - p)]
    if hardware.loss:
        # A second loss, while the first is being cut out, gives up the damaged pieces.
        saved = kept ** table.columns.cuts[actions.move]
        stocks += [actions.lost, actions.rest]
        chances += [(1 - present) * saved, (1 - present) * (1 - saved)]
    starts = np.arange(0, len(stocks) * len(fuses) + 1, len(stocks), dtype=np.int32)
    entries = np.stack(chances, axis=1).ravel(), np.stack(stocks, axis=1).ravel(), starts
    return sparse.csr_array(entries, shape=(len(fuses), actions.stock.max(initial=0) + 1))


def _prices(table: MoveTable, actions: Actions, fuses: NDArray[np.bool_]) -> Floats:
    fresh = table.columns.fresh[actions.move] * RESOURCE_QUBITS[table.fusion]
    measures = table.columns.kind[actions.move] == KINDS.index("measure")
    return np.where(
        fuses, 1 + _TIE_BREAK * (table.qubits[actions.stock] + fresh), _TIE_BREAK * measures
    )


def _worth(chances: sparse.csr_array, prices: Floats, done: NDArray[np.bool_]) -> Floats:
    """What each stock saves against the empty one under a policy.

    Every run is cut into attempts, which end when the stock is empty or holds the target. The
    equations of one attempt stay well conditioned however many attempts it takes.
    """
    going = ~done
    going[0] = False
    within = chances.copy()
    within.data *= going[within.indices]
    within.eliminate_zeros()
    matrix = sparse.csc_array(sparse.eye_array(len(done)) - within)
    factors = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
    finishing, spent = factors.solve(chances @ done), factors.solve(prices)
    total = float(spent[0] / finishing[0])
    worth = np.where(done, total, total * finishing - spent)
    worth[0] = 0
    return worth
