import os
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusec
from fusec.backends.stim import StimDevice
from fusec.errors import OutOfReachError
from fusec.strategies import STRATEGIES
from support import referee

LABELS = st.one_of(st.integers(), st.text(max_size=3), st.tuples(st.integers(), st.booleans()))


@st.composite
def graphs(draw):
    labels = draw(st.lists(LABELS, min_size=1, max_size=6, unique=True))
    graph = nx.empty_graph(labels)
    pairs = list(nx.non_edges(nx.empty_graph(len(labels))))
    for v, w in draw(st.lists(st.sampled_from(pairs), max_size=8)) if pairs else ():
        graph.add_edge(labels[v], labels[w])
    return graph


def verify(program, runs=3):
    devices = [StimDevice(program.hardware, seed) for seed in range(runs)]
    for device in devices:
        assert device.fidelity(program.spec, program.run(device)) == 1
    return max(device.peak_qubits for device in devices)


@settings(max_examples=60)
@given(
    graphs(),
    st.sampled_from(STRATEGIES),
    st.sampled_from([("type1", 0), ("type2", 0), ("mixed", 0), ("type2", 0.02)]),
    st.sampled_from([0.9, 1]),
)
def test_any_graph_with_any_labels_is_built_exactly(graph, strategy, hardware, p):
    program = fusec.compile(graph, hardware[0], p, strategy, loss=hardware[1])
    assert nx.utils.graphs_equal(program.target, graph)
    assert verify(program) <= program.policy.max_qubits


@pytest.mark.parametrize("fusion", ["type1", "type2"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_referee_counts_what_the_cost_says(strategy, fusion):
    graph = nx.disjoint_union_all([nx.house_graph(), nx.path_graph(2), nx.empty_graph(1)])
    program = fusec.compile(graph, fusion, 0.75, strategy)
    seen, cost = referee().score(program.run, graph, fusion, 0.75, 300), program.cost()
    assert abs(seen.fusions - cost.fusions) < 4 * (seen.stderr + cost.stderr)
    assert seen.resources == pytest.approx(cost.resource_states, rel=0.2)
    assert not cost.exact or seen.peak_qubits <= cost.peak_qubits


def test_components_cost_the_sum_of_their_parts():
    parts = [nx.cycle_graph(5), nx.star_graph(4), nx.cycle_graph(5)]
    whole = fusec.compile(nx.disjoint_union_all(parts)).cost().fusions
    assert whole == pytest.approx(sum(fusec.compile(part).cost().fusions for part in parts))


@pytest.mark.parametrize("strategy", ["best", "s4", "buffered"])
def test_the_smallest_bound_that_is_named_can_be_met(strategy):
    graph = nx.disjoint_union_all([nx.path_graph(4), nx.cycle_graph(5), nx.empty_graph(1)])
    with pytest.raises(OutOfReachError, match="smallest bound") as refusal:
        fusec.compile(graph, p=0.8, strategy=strategy, max_qubits=3)
    bound = refusal.value.qubits
    assert verify(fusec.compile(graph, p=0.8, strategy=strategy, max_qubits=bound), 30) <= bound
    with pytest.raises(OutOfReachError):
        fusec.compile(graph, p=0.8, strategy=strategy, max_qubits=bound - 1)


def test_minimize_edges_speaks_in_the_users_labels():
    graph = nx.complete_graph(["a", ("b", 1), 3, "d", 5.5])
    smaller, steps = fusec.minimize_edges(graph)
    for vertex in steps:
        around = graph.subgraph(graph[vertex]).copy()
        graph.remove_edges_from(around.edges)
        graph.add_edges_from(nx.non_edges(around))
    assert smaller.number_of_edges() == 4
    assert nx.utils.graphs_equal(graph, smaller)


def test_a_misspelt_strategy_gets_a_suggestion():
    with pytest.raises(fusec.FusecError, match="did you mean buffered"):
        fusec.compile(nx.path_graph(3), strategy="bufered")


def test_programs_are_the_same_in_every_process_and_never_import_perceval(tmp_path):
    script = """
import sys, fusec, networkx as nx
for i, (graph, strategy) in enumerate([
    (nx.wheel_graph(6), "best"), (nx.wheel_graph(6), "s4"), (nx.grid_2d_graph(3, 4), "best")
]):
    program = fusec.compile(nx.relabel_nodes(graph, str), p=0.75, strategy=strategy)
    program.save(f"{sys.argv[1]}/{i}.json")
    print(program.cost())
assert "perceval" not in sys.modules
"""
    results = []
    for seed in "12":
        command, environment = [sys.executable, "-c", script, tmp_path / seed], os.environ.copy()
        costs = subprocess.check_output(command, env=environment | {"PYTHONHASHSEED": seed})
        results.append([costs, *(file.read_bytes() for file in sorted(tmp_path.glob(f"{seed}/*")))])
    assert results[0] == results[1] and len(results[0]) == 4


def test_programs_and_costs_display_as_escaped_html(tmp_path):
    (path := tmp_path / "a<b>.txt").write_text("a b\nb c\nc d\n")
    program = fusec.compile(path)
    assert "a&lt;b&gt;" in program._repr_html_() and "<b>" not in program._repr_html_()
    assert "2 fusions (exact)" in program.cost()._repr_html_()


@settings(max_examples=30)
@given(graphs(), st.sampled_from(["s1", "s4", "best"]))
def test_pivot_networks_serve_any_graph(graph, strategy):
    verify(fusec.compile(graph, p=0.9, strategy=strategy, pivots=True))


def test_pivots_are_an_option_of_type2_alone():
    square = nx.cycle_graph(4)
    assert fusec.compile(square, p=1, strategy="s1", pivots=True).cost().fusions == 1
    with pytest.raises(fusec.FusecError, match="need Type-II"):
        fusec.compile(square, fusion="type1", pivots=True)
