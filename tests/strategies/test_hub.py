import networkx as nx
import pytest

import fusec
from fusec.analysis.sampling import Sample
from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.microcode.verifier import verify
from fusec.strategies import hub
from fusec.strategies.plan import Problem
from support import bit_graph, run_checked


def with_leaves(graph):
    return nx.corona_product(graph, nx.empty_graph(1))


def spider(arms, leaves):
    graph = nx.star_graph(arms + leaves)
    graph.add_edges_from((v, -v) for v in range(1, arms + 1))
    return graph


SHAPES = {
    "repeater": with_leaves(nx.complete_graph(7)),
    "arms": spider(6, 0),
    "arms and leaves": spider(3, 5),
    "complete multipartite": nx.complete_multipartite_graph(*[2] * 6),
}


@pytest.mark.parametrize("p", [0.4, 0.5, 0.8, 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_builds_each_kind_of_graph_exactly_at_the_cost_that_it_expects(shape, p):
    graph, hardware = bit_graph(SHAPES[shape]), Hardware(p=p)
    plan = hub.plan(Problem(graph, hardware))
    verify(plan.code)
    for seed in range(8):
        run_checked(plan.code, graph, Hardware(p=min(p, 0.7)), seed)
    assert Sample(plan.code, hardware, "").run(4000).mean() == pytest.approx(plan.estimate, 0.025)


@pytest.mark.parametrize("room", [4, 7, 11])
@pytest.mark.parametrize("shape", SHAPES)
def test_little_memory_costs_little(shape, room):
    graph = bit_graph(SHAPES[shape])
    hardware = Hardware(max_qubits=len(graph) + room)
    code, free = hub.plan(Problem(graph, hardware)).code, hub.plan(Problem(graph, Hardware()))
    assert run_checked(code, graph, hardware, room).peak_qubits <= hardware.max_qubits
    assert Sample(code, hardware, "").run(2000).mean() <= 1.1 * free.estimate


def test_best_takes_it_for_a_large_repeater():
    graph = with_leaves(nx.complete_graph(16))
    program = fusec.compile(graph)
    assert program.strategy == "hub"
    assert program.cost().fusions < 0.9 * fusec.compile(graph, strategy="parts").cost().fusions


@pytest.mark.parametrize(
    ("graph", "hardware"),
    [
        (nx.path_graph(12), Hardware()),
        (nx.balanced_tree(3, 2), Hardware()),
        (with_leaves(nx.cycle_graph(7)), Hardware()),
        (spider(6, 0), Hardware("type1")),
        (spider(6, 0), Hardware(loss=0.01)),
        (spider(6, 0), Hardware(max_qubits=16)),
        (spider(100, 100), Hardware()),
    ],
)
def test_refuses_what_it_is_not_for(graph, hardware):
    with pytest.raises(OutOfReachError):
        hub.plan(Problem(bit_graph(graph), hardware))
