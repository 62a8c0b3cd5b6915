import random
from itertools import combinations

import networkx as nx
import pytest

import fusec
from fusec.graphs.splits import most_even_split
from fusec.ir.hardware import Hardware
from fusec.strategies import halves
from fusec.strategies.plan import Problem
from support import bit_graph, random_connected, run_checked


def with_a_split(seed):
    """Two random graphs, with some vertices of one joined to some of the other."""
    rng = random.Random(seed)
    parts = [random_connected(rng.randint(3, 5), rng.randint(0, 2), seed + i) for i in (0, 100)]
    graph = nx.disjoint_union(*parts)
    left, right = (rng.sample(range(len(part)), rng.randint(1, 3)) for part in parts)
    graph.add_edges_from((v, len(parts[0]) + w) for v in left for w in right)
    return bit_graph(graph)


def is_split(graph, side):
    outside = ~sum(1 << v for v in side)
    return len({graph[v] & outside for v in side} - {0}) == 1


@pytest.mark.parametrize("seed", range(30))
def test_the_split_is_one_and_the_most_even_on_small_graphs(seed):
    graph = with_a_split(seed) if seed % 2 else bit_graph(random_connected(9, seed // 4, seed))
    size, side = len(graph), most_even_split(graph)
    sizes = range(1, size // 2 + 1)
    best = max(k for k in sizes if any(is_split(graph, s) for s in combinations(range(size), k)))
    assert is_split(graph, side) and min(len(side), size - len(side)) == best


@pytest.mark.parametrize("bases", halves._JOINS)
@pytest.mark.parametrize(
    "hardware", [Hardware(), Hardware(p=0.7, loss=0.04), Hardware("mixed")], ids=str
)
def test_every_way_of_joining_ends_in_the_exact_state(bases, hardware, monkeypatch):
    monkeypatch.setattr(halves, "_JOINS", {bases: halves._JOINS[bases]})
    graph = with_a_split(len(str(hardware)) + ord(bases[0]))
    policy = halves.plan(Problem(graph, hardware)).policy
    for seed in range(40):
        run_checked(policy, graph, hardware, seed)


def test_best_takes_it_where_spare_legs_are_wasteful():
    graph = nx.complete_multipartite_graph(*[2] * 6)
    program = fusec.compile(graph)
    assert program.strategy == "halves"
    assert program.cost().fusions < 0.9 * fusec.compile(graph, strategy="buffered").cost().fusions
