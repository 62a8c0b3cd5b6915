import networkx as nx
import pytest

import fusec
from fusec.backends.report import recording
from fusec.errors import LimitError
from support import random_connected


def replay(events):
    graph = nx.Graph()
    for event in events:
        for resource in event.emitted:
            nx.add_path(graph, resource)
        assert all(photon in graph for photon in event.detected)
        graph.remove_nodes_from(event.gone)
        for v, w in event.toggled:
            assert v in graph and w in graph
            (graph.remove_edge if graph.has_edge(v, w) else graph.add_edge)(v, w)
    return graph


@pytest.mark.parametrize("strategy", ["s4", "optimal", "buffered"])
@pytest.mark.parametrize(
    "settings", [{"fusion": "type1"}, {"fusion": "type2"}, {"fusion": "mixed"}, {"loss": 0.03}]
)
def test_the_recorded_graph_ends_as_the_target(strategy, settings):
    for seed in range(3):
        graph = nx.disjoint_union(random_connected(6, 3, seed), nx.path_graph(seed + 1))
        program = fusec.compile(graph, p=0.75, strategy=strategy, seed=seed, **settings)
        run = recording.record(program)
        assert run.fidelity == 1
        assert any(event.outcome != "success" for event in run.events)
        vertex = dict(zip(run.outputs, program.spec.labels, strict=True))
        assert nx.utils.graphs_equal(nx.relabel_nodes(replay(run.events), vertex), graph)


def test_a_long_run_is_cut(monkeypatch):
    monkeypatch.setattr(recording, "MAX_STEPS", 50)
    run = recording.record(fusec.compile(nx.grid_2d_graph(5, 5), strategy="s1"))
    assert (len(run.events), run.fidelity) == (50, None)


def test_a_huge_target_is_not_recorded():
    with pytest.raises(LimitError, match="500 vertices"):
        recording.record(fusec.compile(nx.empty_graph(501)))
