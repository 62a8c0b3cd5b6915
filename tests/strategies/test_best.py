import networkx as nx
import pytest

import fusec
from fusec.strategies import best
from support import random_connected


@pytest.mark.parametrize(
    ("graph", "chosen"),
    [
        (nx.cycle_graph(6), "optimal"),
        (nx.hypercube_graph(3), "buffered"),  # the bound of optimal pinches here
        (nx.grid_2d_graph(4, 4), "buffered"),
        (nx.disjoint_union(nx.path_graph(30), nx.cycle_graph(5)), "buffered+optimal"),
        (nx.path_graph(2), "direct"),
    ],
)
def test_it_says_what_it_chose(graph, chosen):
    assert fusec.compile(graph).strategy == chosen


@pytest.mark.parametrize("seed", range(6))
def test_no_strategy_is_clearly_cheaper(seed):
    graph = random_connected(7 + seed, 4, seed)
    options = {"fusion": ["type1", "type2"][seed % 2], "p": [0.75, 0.9, 0.98][seed % 3]}
    chosen = fusec.compile(graph, **options).cost()
    for strategy in ("buffered", "s4", "subtree"):
        other = fusec.compile(graph, strategy=strategy, **options).cost()
        assert chosen.fusions <= 1.03 * other.fusions + 3 * (chosen.stderr + other.stderr)


def test_candidates_that_cannot_win_are_not_even_planned(monkeypatch):
    planned, plan_with = [], best.plan_with
    monkeypatch.setattr(best, "plan_with", lambda *a: planned.append(a[0]) or plan_with(*a))
    fusec.compile(nx.path_graph(4))
    assert planned == ["optimal"]
    fusec.compile(nx.grid_2d_graph(5, 5))
    assert planned[1:] == ["optimal", "buffered"]


def test_the_reported_cost_does_not_come_from_the_race():
    cube = nx.hypercube_graph(3)
    assert fusec.compile(cube).cost() == fusec.compile(cube, strategy="buffered").cost()
