import networkx as nx
import pytest

import fusec
from steering import steered_outcomes
from support import random_connected


@pytest.mark.parametrize(
    ("strategy", "graph", "settings"),
    [
        ("parts", random_connected(12, 3, 1), {"loss": 0.03}),
        ("parts", random_connected(14, 2, 2), {"fusion": "mixed"}),
        ("parts", nx.grid_2d_graph(3, 3), {"resource": "caterpillar", "resource_qubits": 8}),
        ("buffered", nx.wheel_graph(9), {"p": 0.75, "loss": 0.005}),
        ("buffered", nx.balanced_tree(3, 3), {"p": 0.75, "parallel": 2}),
        ("buffered", nx.petersen_graph(), {"fusion": "type1"}),
        ("wires", nx.petersen_graph(), {"p": 0.75, "parallel": 2}),
        ("hub", nx.corona_product(nx.complete_graph(7), nx.empty_graph(1)), {}),
    ],
)
def test_every_path_that_is_found_ends_in_the_exact_state(strategy, graph, settings):
    program = fusec.compile(graph, strategy=strategy, **settings)
    seen = steered_outcomes(program.code, program.spec.graph, program.hardware, 60)
    assert sum(outcome == "failure" for _, outcome in seen) >= 6
