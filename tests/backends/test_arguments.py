import networkx as nx
import numpy as np
import pytest

import fusec
from fusec.backends import pictures, report
from fusec.backends.simulation import simulate

LINE = nx.path_graph(4)


@pytest.mark.parametrize("use", [simulate, pictures.draw, pictures.to_dot, report.to_html])
def test_a_graph_in_place_of_a_program_is_named(use):
    with pytest.raises(fusec.FusecError, match="compiled program, not a Graph"):
        use(LINE)


def test_numpy_integers_serve_as_runs_and_seed():
    program = fusec.compile(LINE)
    assert simulate(program, np.int8(9), "stim", np.int32(2)) == simulate(program, 9, "stim", 2)


@pytest.mark.parametrize("keywords", [{"runs": "3"}, {"runs": 2.5}, {"runs": 0}, {"seed": None}])
def test_runs_and_seed_are_whole_numbers(keywords):
    with pytest.raises(fusec.FusecError, match="whole number"):
        simulate(fusec.compile(LINE), **keywords)


def test_a_cost_takes_one_p():
    with pytest.raises(fusec.FusecError, match="p must be a probability"):
        fusec.compile(LINE).cost(np.linspace(0.5, 1, 3))
