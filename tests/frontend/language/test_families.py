import networkx as nx
import pytest

import support


@pytest.fixture
def family(load):
    return lambda call: load(f"graph g = {call}")[0].to_networkx()


@pytest.mark.parametrize(
    ("call", "graph"),
    [
        ("path(1)", nx.path_graph(1)),
        ("ring(3)", nx.cycle_graph(3)),
        ("star(6)", nx.star_graph(5)),
        ("complete(5)", nx.complete_graph(5)),
        ("lattice(2, 1, 3, 4)", nx.grid_graph([2, 3, 4])),
        ("tree(3, 3)", nx.balanced_tree(3, 2)),
        ("tree(1, 4)", nx.star_graph(5)),
        ("repeater(1)", nx.path_graph(4)),
        ("parity(path(2), 1, 3)", nx.complete_bipartite_graph(3, 3)),
        ("parity(path(2), 2, 1)", nx.path_graph(4)),
    ],
)
def test_against_networkx(family, call, graph):
    assert nx.is_isomorphic(family(call), graph)


def test_against_the_benchmarks(family):
    calls = {"parity-ring-6-2-2": "parity(ring(6), 2, 2)"}
    cases = {case["name"]: case["graph"] for case in support.benchmarks("small", "medium", "large")}
    for name in cases:
        kind, *sizes = name.replace("x", "-").split("-")
        if kind in ("path", "ring", "star", "complete", "lattice", "tree", "repeater", "rhg"):
            calls[name] = f"{kind}({', '.join(sizes)})"
    assert len(calls) > 20
    for name, call in calls.items():
        assert nx.vf2pp_is_isomorphic(family(call), cases[name]), name


@pytest.mark.parametrize(("vertices", "edges"), [(1, 0), (2, 1), (9, 8), (9, 20), (9, 36)])
def test_random_graphs_are_connected(family, vertices, edges):
    for seed in range(10):
        graph = family(f"random({vertices}, {edges}, {seed})")
        assert (len(graph), len(graph.edges), nx.is_connected(graph)) == (vertices, edges, True)


def test_a_seed_gives_the_same_graph_for_ever(family):
    drawn = [nx.to_graph6_bytes(family(f"random(7, 12, {seed})"), header=False) for seed in (0, 1)]
    assert drawn == [b"FJFlo\n", b"Fm^J?\n"]
