from math import exp, log
from statistics import fmean

import networkx as nx
import pytest

from fusec.ir.device import run
from fusec.ir.hardware import Hardware
from fusec.microcode.code import controller_of
from fusec.strategies import buffered
from fusec.strategies.plan import Problem
from support import benchmarks, bit_graph, cost, referee, run_checked


def code_for(graph, hardware):
    return buffered.plan(Problem(bit_graph(graph), hardware)).code


def mean_fusions(graph, hardware):
    return cost(code_for(graph, hardware), hardware).fusions


@pytest.mark.parametrize(
    ("graph", "fusion", "fusions"),
    [
        (nx.path_graph(5), "type2", 6),
        (nx.star_graph(5), "type2", 10),
        (nx.star_graph(5), "type1", 18),
        (nx.path_graph(5), "type1", 10),
    ],
)
def test_small_trees_cost_what_balanced_merging_does(graph, fusion, fusions):
    assert mean_fusions(graph, Hardware(fusion, 0.5)) == pytest.approx(fusions, rel=0.06)


@pytest.mark.parametrize(
    "graph", [nx.path_graph(30), nx.star_graph(40), nx.random_labeled_tree(40, seed=3)]
)
@pytest.mark.parametrize("fusion", ["type1", "type2"])
def test_a_tree_wastes_nothing_if_no_fusion_fails(graph, fusion):
    hardware = Hardware(fusion, 1)
    device = run_checked(code_for(graph, hardware), bit_graph(graph), hardware)
    assert device.fusions == len(graph) - hardware.base_qubits


@pytest.mark.parametrize("hardware", [Hardware("type1", 0.75), Hardware("type2", 0.75, loss=0.01)])
def test_the_cost_of_an_edge_does_not_grow_with_the_lattice(hardware):
    small, large = nx.grid_2d_graph(9, 9), nx.grid_2d_graph(16, 16)
    per_edge = [mean_fusions(graph, hardware) / len(graph.edges) for graph in (small, large)]
    assert per_edge[1] <= 1.25 * per_edge[0]


def test_mixed_hardware_is_cheaper_than_either_kind():
    graph = nx.grid_2d_graph(4, 4)
    costs = [mean_fusions(graph, Hardware(kind, 0.5)) for kind in ("type1", "type2", "mixed")]
    assert costs[2] < 0.7 * min(costs[:2])


@pytest.mark.parametrize(
    ("graph", "qubits"), [(nx.petersen_graph(), 24), (nx.grid_2d_graph(5, 5), 45)]
)
def test_a_bound_on_qubits_and_loss_cost_little(graph, qubits):
    free = mean_fusions(graph, Hardware("type2", 0.75))
    assert mean_fusions(graph, Hardware("type2", 0.75, max_qubits=qubits)) <= 1.25 * free
    assert mean_fusions(graph, Hardware("type2", 0.75, loss=0.01)) <= 2 * free


def test_the_order_is_chosen_for_the_bound():
    graph = nx.random_regular_graph(3, 24, seed=1)
    free = mean_fusions(graph, Hardware("type2", 0.75))
    assert mean_fusions(graph, Hardware("type2", 0.75, max_qubits=34)) <= 1.12 * free


def test_hubs_waste_little_if_failures_are_rare():
    """At p = 3/4 no policy makes a tree of n vertices for less than 28 n / 15 − 284 / 45."""
    assert mean_fusions(nx.balanced_tree(3, 3), Hardware("type2", 0.75)) <= 1.055 * 68.36


@pytest.mark.parametrize("hardware", [Hardware("type1", 0.75), Hardware("type2", 0.75, loss=0.01)])
def test_the_referee_counts_what_the_estimate_says(hardware):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    code = code_for(graph, hardware)
    claimed = cost(code, hardware)
    seen = referee().score(
        lambda device: dict(enumerate(run(controller_of(code), device))),
        graph,
        hardware.fusion,
        hardware.p,
        runs=60,
        loss=hardware.loss,
    )
    assert abs(seen.fusions - claimed.fusions) <= 4 * (seen.stderr + claimed.stderr)


@pytest.mark.slow
@pytest.mark.parametrize("fusion", ["type1", "type2"])
@pytest.mark.parametrize("p", [0.5, 0.75])
def test_beats_the_figures_of_the_benchmarks(fusion, p):
    ratios = {}
    for case in benchmarks("medium", "large"):
        known = [case["buffered"][fusion][str(p)]]
        known += [case["optgraphstate"][str(p)]] if fusion == "type2" else []
        ratios[case["name"]] = mean_fusions(case["graph"], Hardware(fusion, p)) / min(known)
    assert max(ratios.values()) <= 1, ratios
    assert exp(fmean(map(log, ratios.values()))) <= 0.75
