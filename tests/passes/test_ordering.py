import random
import subprocess
import sys

import networkx as nx
import pytest

from fusec.ir.network import FusionNetwork
from fusec.passes.networks import plain_network
from fusec.passes.ordering import children_first, match_repeatedly, order_fusions, ordering_trees
from support import bit_graph, random_connected


def shape(tree):
    return sorted(map(shape, tree.children))


@pytest.mark.parametrize("seed", range(20))
def test_the_eight_fusion_example_has_the_tree_of_the_paper(seed):
    # Seven Bell pairs: a square that shares one side with a pentagon.
    fusions = [(1, 2), (0, 4), (3, 7), (5, 6), (4, 8), (7, 10), (9, 12), (11, 13)]
    random.Random(seed).shuffle(fusions)
    resources = tuple((q, q + 1) for q in range(0, 14, 2))
    (tree,) = ordering_trees(FusionNetwork("type1", resources, tuple(fusions), ()))
    leaf = []
    assert shape(tree) == [[[[leaf], [leaf, leaf]]]]


def test_a_line_is_built_from_its_halves():
    (tree,) = ordering_trees(plain_network(bit_graph(nx.path_graph(9)), "type1"))
    assert shape(tree) == [[[], []], [[], []]]
    assert [node.level for node in children_first([tree])] == [0, 0, 1, 0, 0, 1, 2]


def test_the_matching_is_a_largest_one_where_a_greedy_one_is_not():
    trees = children_first(match_repeatedly([(1, 2), (0, 1), (2, 3)], [1] * 4))
    assert {tree.fusion: tree.level for tree in trees} == {1: 0, 2: 0, 0: 1}


def test_a_fusion_can_be_held_back():
    trees = children_first(match_repeatedly([(0, 1), (1, 2), (2, 3)], [1] * 4, [5, 0, 3]))
    assert [(tree.fusion, tree.level) for tree in trees] == [(1, 0), (2, 3), (0, 5)]


def test_cycles_close_at_the_end_unless_asked():
    links = [(0, 1), (0, 1), (1, 2)]
    for early, order in [(False, [0, 2, 1]), (True, [0, 1, 2])]:
        trees = match_repeatedly(links, [1] * 3, early_cycles=early)
        assert [tree.fusion for tree in children_first(trees)] == order


@pytest.mark.parametrize("kind", ["type1", "type2"])
@pytest.mark.parametrize("seed", range(10))
def test_ordering_keeps_the_fusions_and_the_graph(kind, seed):
    graph = bit_graph(random_connected(5 + seed, seed, seed))
    network = plain_network(graph, kind)
    ordered = order_fusions(network)
    assert sorted(ordered.fusions) == sorted(network.fusions)
    assert ordered.graph() == graph


def test_every_process_finds_the_same_order():
    script = (
        "import networkx as nx\n"
        "from fusec.graphs.bitgraph import from_edges\n"
        "from fusec.passes import networks, ordering\n"
        "graph = from_edges(64, nx.circulant_graph(64, [1, 3, 8]).edges)\n"
        "print(ordering.order_fusions(networks.plain_network(graph, 'type2')))"
    )
    assert len({subprocess.check_output([sys.executable, "-c", script]) for _ in range(3)}) == 1
