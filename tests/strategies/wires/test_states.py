import random
from collections import Counter

import networkx as nx
import pytest

import fusec
from fusec.analysis.sampling import Sample
from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.microcode.verifier import verify
from fusec.strategies import wires
from fusec.strategies.plan import Problem
from steering import steered_outcomes
from support import bit_graph, run_checked

SHAPES = {
    "square lattice": nx.grid_2d_graph(4, 5),
    "torus": nx.grid_2d_graph(4, 6, periodic=True),
    "hexagonal lattice": nx.hexagonal_lattice_graph(2, 3),
    "triangular lattice": nx.triangular_lattice_graph(3, 6),
    "cubic lattice": nx.grid_graph((2, 3, 3)),
    "Petersen": nx.petersen_graph(),
    "two rings on a path": nx.Graph(
        [*nx.path_graph(16).edges, (0, 5), (10, 15)],
    ),
    "two rings on a vertex": nx.Graph([*nx.path_graph(11).edges, (0, 5), (5, 10)]),
}


def code_for(graph, hardware, seed=0):
    return wires.plan(Problem(graph, hardware, seed)).code


def random_graph(seed):
    """A regular graph with beads on some edges, whose diagram keeps several cycles and no leaf."""
    rng = random.Random(seed)
    while True:
        graph = nx.random_regular_graph(rng.choice([3, 3, 4]), rng.choice([6, 8, 10]), rng)
        for v, w in rng.sample(sorted(graph.edges), rng.randint(0, 8)):
            graph.remove_edge(v, w)
            nx.add_path(graph, [v, *range(len(graph), len(graph) + rng.randint(1, 4)), w])
        if nx.is_connected(graph):
            diagram = Problem(bit_graph(graph), Hardware()).diagram()
            if diagram.cycles > 1 and min(map(int.bit_count, diagram.rows.values())) > 1:
                return bit_graph(graph)


def random_case(seed):
    rng = random.Random(seed)
    hardware = Hardware(
        p=rng.choice([0.4, 0.5, 0.5, 0.75, 1]),
        loss=rng.choice([0, 0, 0.003]),
        parallel=rng.choice([1, 1, 3, 16]),
    )
    graph = random_graph(seed)
    return code_for(graph, hardware), graph, hardware


@pytest.mark.parametrize("shape", SHAPES)
def test_builds_each_kind_of_graph_exactly(shape):
    graph, hardware = bit_graph(SHAPES[shape]), Hardware()
    code = code_for(graph, hardware)
    verify(code)
    for seed in range(2):
        run_checked(code, graph, hardware, seed)


def test_builds_random_graphs_exactly_with_every_kind_of_rule():
    kinds = Counter()
    for seed in range(16):
        code, graph, hardware = random_case(seed)
        verify(code)
        kinds.update(rule.name.split()[0] for rule in code.rules)
        for run in range(2):
            run_checked(code, graph, hardware, run)
    assert {"chord", "branch", "fold", "end", "cap", "shorten", "lend"} <= kinds.keys()


def test_skips_and_last_legs_leave_the_exact_state():
    hardware, met = Hardware(p=0.75), set()
    for seed in range(10):
        graph = random_graph(seed + 18)
        for name, outcome in steered_outcomes(code_for(graph, hardware), graph, hardware, 40):
            kind, *_, node = name.split()
            if kind == "last":
                kind = "lent output" if int(node) < len(graph) else "helper"
            met.add((kind, outcome))
    legs = {(kind, end) for kind in ("lent output", "helper") for end in ("success", "failure")}
    assert {("skip", "success"), *legs} <= met


@pytest.mark.parametrize("seed", range(4))
def test_starts_again_when_a_wire_is_eaten_or_a_photon_is_lost(seed):
    graph = random_graph(seed)
    code = code_for(graph, Hardware(p=0.75, loss=0.001, parallel=1 + seed % 2 * 7))
    unlucky = Hardware(p=0.65, loss=0.01, parallel=8)
    (again,) = (at for at, rule in enumerate(code.rules) if rule.name == "start again")
    assert Sample(code, unlucky, "test").run(200).firings[again] > 20
    for run in range(6):
        run_checked(code, graph, unlucky, run)


@pytest.mark.parametrize("parallel", [1, 8])
def test_keeps_within_a_tight_memory_or_refuses(parallel):
    graph = bit_graph(nx.grid_2d_graph(5, 5))
    hardware = Hardware(p=0.75, max_qubits=34, parallel=parallel)
    code = code_for(graph, hardware)
    assert code.slots <= 34
    for seed in range(4):
        run_checked(code, graph, hardware, seed)
    with pytest.raises(OutOfReachError):
        code_for(graph, Hardware(p=0.75, max_qubits=26, parallel=parallel))


def test_components_that_are_built_together_start_again_alone():
    lattice = nx.grid_2d_graph(5, 5)
    program = fusec.compile(nx.disjoint_union(lattice, lattice), parallel=4, loss=0.001)
    assert program.strategy == "wires"
    for seed in range(3):
        run_checked(program.code, program.spec.graph, Hardware(loss=0.005, parallel=4), seed)


@pytest.mark.parametrize(
    ("graph", "hardware"),
    [
        (nx.cycle_graph(9), Hardware()),
        (nx.corona_product(nx.petersen_graph(), nx.empty_graph(1)), Hardware()),
        (nx.petersen_graph(), Hardware("type1")),
        (nx.petersen_graph(), Hardware(max_qubits=2)),
        (nx.petersen_graph(), Hardware(loss=0.05)),
        (nx.petersen_graph(), Hardware(resource_qubits=8)),
    ],
)
def test_refuses_what_it_is_not_for(graph, hardware):
    with pytest.raises(OutOfReachError):
        code_for(bit_graph(graph), hardware)
