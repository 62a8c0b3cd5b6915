import random

import networkx as nx
import pytest
import stim

from fusec.graphs import bitgraph, clifford
from fusec.graphs.state import GraphState, undo_complementations
from support import bit_graph


def random_graph(rng):
    return bit_graph(nx.gnp_random_graph(rng.randint(2, 6), rng.random(), seed=rng))


def prepared(graph, seed=0):
    simulator = stim.TableauSimulator(seed=seed)
    simulator.h(*range(len(graph)))
    simulator.cz(*(v for edge in bitgraph.edges(graph) for v in edge))
    return simulator


def apply(simulator, gates):
    for qubit, gate in gates:
        simulator.do_tableau(stim.Tableau.from_named_gate(gate), [qubit])


def holds(simulator, rows):
    words = ("*".join([f"X{v}", *(f"Z{w}" for w in bitgraph.bits(row))]) for v, row in rows.items())
    return all(simulator.peek_observable_expectation(stim.PauliString(w)) == 1 for w in words)


OBSERVABLES = {
    ("type1", True): ["Z{a}*Z{b}", "X{b}"],
    ("type1", False): ["Z{a}", "Z{b}"],
    ("type2", True): ["X{a}*Z{b}", "Z{a}*X{b}"],
    ("type2", False): ["Z{a}", "X{b}"],
    ("measure", True): ["Z{a}"],
}


@pytest.mark.parametrize(("kind", "success"), OBSERVABLES)
def test_detections_in_any_basis_agree_with_stim(kind, success):
    rng = random.Random(1)
    for seed in range(1500):
        graph = random_graph(rng)
        a, b = rng.sample(range(len(graph)), 2)
        gates = [(v, rng.choice(clifford.NAMES)) for v in range(len(graph))]
        state, simulator = GraphState(enumerate(graph)), prepared(graph, seed)
        state.apply(gates)
        apply(simulator, gates)
        words = [stim.PauliString(word.format(a=a, b=b)) for word in OBSERVABLES[kind, success]]
        bits = [simulator.measure_observable(word) for word in words]
        corrections = [state.measure(a)] if kind == "measure" else state.fuse(kind, a, b, success)
        for bit, paulis in zip(bits, corrections, strict=True):
            apply(simulator, paulis if bit else ())
        apply(simulator, state.settle())
        assert holds(simulator, state.rows)


@pytest.mark.parametrize("kind", ["type1", "type2"])
def test_success_gives_the_textbook_graph(kind):
    rng = random.Random(2)
    for _ in range(1000):
        graph = random_graph(rng)
        a, b = rng.sample(range(len(graph)), 2)
        if kind == "type2" and graph[a] >> b & 1:
            continue
        expected = {frozenset(edge) for edge in bitgraph.edges(graph)}
        for v in [a] if kind == "type1" else bitgraph.bits(graph[a]):
            for w in bitgraph.bits(graph[b]):
                expected ^= {frozenset((v, w))}
        gone = {b} if kind == "type1" else {a, b}
        state = GraphState(enumerate(graph))
        state.fuse(kind, a, b, success=True)
        found = {frozenset((v, w)) for v, row in state.rows.items() for w in bitgraph.bits(row)}
        assert found == {edge for edge in expected if len(edge) == 2 and not edge & gone}


def test_complementations_are_undone_exactly():
    rng = random.Random(3)
    for _ in range(200):
        graph = changed = random_graph(rng)
        steps = rng.choices(range(len(graph)), k=5)
        for v in steps:
            changed = bitgraph.local_complement(changed, v)
        simulator = prepared(changed)
        apply(simulator, undo_complementations(graph, steps))
        assert holds(simulator, dict(enumerate(graph)))


def test_there_are_24_cliffords_and_they_form_a_group():
    assert len(clifford.NAMES) == 24
    for gate in clifford.NAMES:
        assert sorted(clifford.THEN[gate].values()) == sorted(clifford.NAMES)
        assert clifford.THEN[gate][clifford.INVERSE[gate]] == "I"
