import random
import runpy
from collections import Counter
from importlib.resources import files
from itertools import combinations, product

import numpy as np
import pytest

from fusec.graphs.state import GraphState
from fusec.strategies.optimal.classes import ROTATIONS
from fusec.strategies.optimal.moves import (
    KINDS,
    STOCK_QUBITS,
    move_table,
    pieces_of,
    resource_state,
    stock_order,
)
from support import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "make_moves.py"))
each_fusion = pytest.mark.parametrize("fusion", STOCK_QUBITS)


def shipped(table, used, fresh):
    columns = table.columns
    for i in np.flatnonzero((columns.used == used) & (columns.fresh == fresh)):
        outcomes = (table.stock(c[i]) for c in (columns.success, columns.failure, columns.lost))
        yield table.move(i), *outcomes, columns.cuts[i]


@each_fusion
def test_the_script_recomputes_a_sample_of_the_table(fusion):
    table, rng = move_table(fusion), random.Random(0)
    explorer = SCRIPT["Explorer"](fusion, SCRIPT["Classes"](table.representatives))
    groups = sorted(set(zip(table.columns.used, table.columns.fresh, strict=True)))
    for used, fresh in groups[:8] + rng.sample(groups[:800], 12) + rng.sample(groups, 4):
        operands = table.stock(used) + (resource_state(fusion),) * fresh
        assert list(shipped(table, used, fresh)) == explorer.entries(operands)


@pytest.mark.slow
def test_the_script_recomputes_the_whole_table():
    arrays = SCRIPT["make_arrays"]()
    with np.load(files("fusec.strategies.optimal") / "moves.npz") as data:
        assert sorted(data) == sorted(arrays)
        assert all(np.array_equal(data[name], arrays[name]) for name in arrays)


@pytest.mark.parametrize("fusion", ["type1", "type2"])
def test_no_fusion_within_a_piece_beats_those_that_are_kept(fusion):
    """Every pair of qubits and of gates, with none of the script's symmetries."""
    table = move_table(fusion)
    minors = SCRIPT["Explorer"](fusion, SCRIPT["Classes"](table.representatives)).minors
    single = [n for n in np.flatnonzero(table.qubits == 8) if len(table.stock(n)) == 1]

    def outcome(piece, gates, success):
        state = GraphState(enumerate(piece))
        state.apply(gates)
        state.fuse(fusion, gates[0][0], gates[1][0], success)
        graphs = [g for _, g in pieces_of(state) if len(g) > len(resource_state(fusion))]
        return tuple(sorted(map(table.representative, graphs), key=stock_order))

    for used in random.Random(0).sample(single, 3):
        [piece] = stock = table.stock(used)
        kept = [(stock, stock)] + [entry[1:3] for entry in shipped(table, used, 0)]
        for qubits, names in product(combinations(range(8), 2), product(ROTATIONS, repeat=2)):
            gates = list(zip(qubits, names, strict=True))
            success, failure = outcome(piece, gates, True), outcome(piece, gates, False)
            assert any(success in minors(high) and failure in minors(low) for high, low in kept)


@each_fusion
def test_every_class_of_up_to_eight_qubits_is_reached(fusion):
    table = move_table(fusion)
    stocks = map(table.stock, np.flatnonzero(table.qubits <= 8))
    sizes = Counter(len(stock[0]) for stock in stocks if len(stock) == 1)
    assert [sizes[n] for n in range(4, 9)] == [2, 4, 11, 26, 101]


@each_fusion
def test_every_stock_is_found_by_its_pieces(fusion):
    table = move_table(fusion)
    assert all(table.number(table.stock(n)) == n for n in range(len(table.qubits)))


@each_fusion
def test_moves_use_only_the_gates_that_the_hardware_has(fusion):
    kinds = {KINDS[kind] for kind in np.unique(move_table(fusion).columns.kind)}
    assert kinds - {"discard", "measure"} == ({"type1", "type2"} if fusion == "mixed" else {fusion})
