import random
from math import prod

import networkx as nx
import pytest

from fusec.analysis.sampling import Sample
from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.microcode.verifier import verify
from fusec.strategies import parts
from fusec.strategies.dispatch import plans_of
from fusec.strategies.parts.network import Link, Network, Output
from fusec.strategies.plan import Problem
from support import benchmarks, bit_graph, random_connected, run_checked

MACHINES = [
    {"p": 0.6},
    {"p": 0.75, "loss": 0.05},
    {"p": 1, "loss": 0.1},
    {"p": 0.75, "fusion": "type1"},
    {"p": 0.6, "fusion": "mixed"},
    {"p": 0.75, "loss": 0.01, "parallel": 8},
    {"p": 0.75, "storage_loss": 0.002, "parallel": 3},
    {"gadget": "ewert4", "p": 0.75, "loss": 0.02},
    {"p": 0.6, "loss": 0.02, "resource_qubits": 4},
]


@pytest.mark.parametrize("seed", range(2 * len(MACHINES)))
def test_random_graphs_are_built_exactly_at_the_stated_cost(seed):
    rng, hardware = random.Random(seed), Hardware(**MACHINES[seed % len(MACHINES)])
    graph = bit_graph(random_connected(rng.randint(5, 12), rng.randint(0, 4), seed))
    plan = parts.plan(Problem(graph, hardware))
    verify(plan.code)
    for run in range(3):
        run_checked(plan.code, graph, hardware, run)
    if hardware.parallel == 1:
        sample = Sample(plan.code, hardware, "test").run(1000)
        assert abs(sample.mean() - plan.estimate) <= 4 * sample.stderr("fusions")


def test_a_given_network_is_fused_where_it_says():
    ring = [Link(v, (v + 1) % 8, fused=v in (3, 7)) for v in range(8)]
    network = Network(tuple(ring), tuple(map(Output, range(8))))
    hardware = Hardware(p=1, resource="path", resource_qubits=6)
    graph = bit_graph(nx.cycle_graph(8))
    plan, _ = next(parts.plans_for(network, Problem(graph, hardware)))
    assert run_checked(plan.code, graph, hardware).fusions == 2


@pytest.mark.parametrize("settings", MACHINES[:5], ids=str)
def test_it_is_no_dearer_than_the_tree_on_the_plain_graph(settings):
    problem = Problem(bit_graph(random_connected(11, 3, 7)), Hardware(**settings))
    rival = Sample(next(plans_of("subtree", problem)).code, problem.hardware, "test").run(60)
    assert parts.plan(problem).estimate < rival.mean() + 2 * rival.stderr("fusions")


def test_under_loss_it_takes_half_the_fusions_of_optgraphstate():
    hardware = Hardware(p=0.75, loss=0.05)
    ratios = [
        parts.plan(Problem(bit_graph(case["graph"]), hardware)).estimate
        / case["optgraphstate_lossy"]["0.75"]
        for case in benchmarks("medium")
    ]
    assert max(ratios) < 1
    assert prod(ratios) < 0.5 ** len(ratios)


def test_a_wide_machine_builds_the_ring_in_a_few_cycles():
    hardware = Hardware(parallel=16)
    plan = parts.plan(Problem(bit_graph(nx.cycle_graph(6)), hardware))
    assert Sample(plan.code, hardware, "test").run(500).mean("cycles") < 9


@pytest.mark.parametrize("parallel", [1, 8])
def test_the_memory_that_a_refusal_names_is_enough(parallel):
    graph, settings = bit_graph(nx.cycle_graph(9)), {"p": 0.75, "loss": 0.02, "parallel": parallel}
    with pytest.raises(OutOfReachError, match=r"needs \d+ qubits") as refusal:
        parts.plan(Problem(graph, Hardware(max_qubits=9, **settings)))
    for bound in (refusal.value.qubits, refusal.value.qubits + 8):
        hardware = Hardware(max_qubits=bound, **settings)
        code = parts.plan(Problem(graph, hardware)).code
        assert all(run_checked(code, graph, hardware, r).peak_qubits <= bound for r in range(4))


def test_later_candidates_buy_fidelity_with_fusions():
    graph, hardware = bit_graph(nx.petersen_graph()), Hardware(p=0.6, visibility=0.96)
    first, *_, last = parts.candidates(Problem(graph, hardware))
    cheap, clean = (Sample(each.code, hardware, "test", graph).run(60) for each in (first, last))
    assert first.estimate < last.estimate
    assert clean.vertex_error < 0.8 * cheap.vertex_error


def test_a_ceiling_refuses_only_what_is_dearer():
    graph, hardware = bit_graph(nx.grid_2d_graph(4, 4)), Hardware(p=0.75)
    cost = parts.plan(Problem(graph, hardware)).estimate
    assert parts.plan(Problem(graph, hardware, ceiling=1.2 * cost)).estimate < 1.2 * cost
    with pytest.raises(OutOfReachError, match="more than"):
        parts.plan(Problem(graph, hardware, ceiling=0.8 * cost))


def test_a_long_strip_is_not_taken_for_a_hopeless_lattice():
    graph, hardware = bit_graph(nx.grid_2d_graph(2, 60)), Hardware(p=0.75, loss=0.05)
    assert parts.plan(Problem(graph, hardware, ceiling=20_000)).estimate < 10_000


@pytest.mark.parametrize(
    ("graph", "settings", "cause"),
    [
        (nx.path_graph(4000), {}, "at most 3,000 resource states"),
        (nx.grid_2d_graph(26, 26), {"loss": 0.03}, "product must be at most 6,000"),
        (nx.grid_2d_graph(7, 7), {"p": 0.1, "loss": 0.6}, "more than 1e.12 fusions"),
    ],
)
def test_what_is_out_of_reach_is_refused(graph, settings, cause):
    with pytest.raises(OutOfReachError, match=cause):
        parts.plan(Problem(bit_graph(graph), Hardware(**settings)))


def test_it_starts_again_whenever_leftovers_fill_the_memory():
    graph = bit_graph(nx.from_graph6_bytes(b"Ra?`C_H@??_PG?A?o???@C?DA??W??"))
    hardware = Hardware(parallel=16, max_qubits=44)
    code = parts.plan(Problem(graph, hardware)).code
    (again,) = (at for at, rule in enumerate(code.rules) if rule.name == "make room")
    assert Sample(code, hardware, "test").run(1500).firings[again] > 1500


def test_the_outline_has_each_edge_once_and_two_parts():
    tree = nx.balanced_tree(2, 3)
    outline = parts.plan(Problem(bit_graph(tree), Hardware())).outline
    edges = sorted(tuple(sorted(edge)) for edge in (*outline.fused, *outline.emitted))
    assert edges == sorted(tree.edges)
    assert len(outline.parts) == 2
    assert {v for part in outline.parts for v in part} == set(tree)
