import networkx as nx
import pytest

from fusec.graphs.bitgraph import edge_count
from fusec.passes.networks import plain_network
from support import bit_graph, random_connected


@pytest.mark.parametrize("seed", range(30))
def test_a_connected_graph_takes_the_fewest_resource_states_of_any_traversal(seed):
    graph = bit_graph(random_connected(3 + seed % 9, seed % 13, seed))
    vertices, edges = len(graph), edge_count(graph)
    type1, type2 = plain_network(graph, "type1"), plain_network(graph, "type2")
    assert type1.graph() == type2.graph() == graph
    assert (len(type1.resources), len(type1.fusions)) == (edges, 2 * edges - vertices)
    assert len(type2.fusions) == 3 * edges - 2 * vertices
    assert 3 * len(type2.resources) == vertices + 2 * len(type2.fusions)  # no qubit is unused


@pytest.mark.parametrize("kind", ["type1", "type2"])
def test_any_graph_has_a_network(kind):
    for graph in map(bit_graph, nx.graph_atlas_g()[1:53]):
        assert plain_network(graph, kind).graph() == graph
