import random

import networkx as nx
import pytest

from fusec.passes.networks import plain_network
from fusec.passes.ordering import order_fusions
from fusec.passes.pivot_networks import pivot_network
from support import bit_graph, random_connected


@pytest.mark.parametrize("sides", [(2, 2), (1, 5), (2, 3), (3, 3), (2, 9), (6, 7), (30, 30)])
def test_a_complete_bipartite_graph_takes_as_few_fusions_as_a_tree(sides):
    edges = list(nx.complete_bipartite_graph(*sides).edges)
    random.Random(0).shuffle(edges)
    graph = bit_graph(nx.Graph(edges))
    network = pivot_network(graph)
    assert network.graph() == graph
    assert len(network.fusions) == sum(sides) - 3


@pytest.mark.parametrize("seed", range(60))
def test_it_builds_the_graph_and_never_takes_more_fusions_than_the_plain_network(seed):
    graph = bit_graph(random_connected(4 + seed % 11, seed, seed))
    network = pivot_network(graph)
    assert network.graph() == order_fusions(network, early_cycles=True).graph() == graph
    assert len(network.fusions) <= len(plain_network(graph, "type2").fusions)
