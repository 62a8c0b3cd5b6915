import networkx as nx
import pytest

import fusec
from fusec.analysis.sampling import Sample
from fusec.ir.hardware import Hardware
from fusec.strategies import wires
from fusec.strategies.plan import Problem
from fusec.strategies.wires.design import least_fusions
from fusec.strategies.wires.growth import Growth
from support import bit_graph, cost, referee


def test_a_photon_costs_what_the_best_known_scheme_for_chains_pays():
    """6.55 Bell pairs an edge at p = 1/2 (Gross, Kieling and Eisert) are 5.55 fusions."""
    growth = Growth.at(0.5)
    assert growth.photon == pytest.approx(5.55, abs=0.06)
    assert Growth.at(1).photon == Growth.at(1).piece == 1


@pytest.mark.parametrize("p", [0.4, 0.5, 0.75])
@pytest.mark.parametrize("graph", [nx.grid_2d_graph(6, 7), nx.hexagonal_lattice_graph(2, 3)])
def test_the_formula_is_close_to_the_sampled_cost(graph, p):
    plan = wires.plan(Problem(bit_graph(graph), hardware := Hardware(p=p)))
    sampled = Sample(plan.code, hardware, "test").run(1500).mean()
    assert sampled == pytest.approx(plan.estimate, rel=0.05)


def test_a_bridge_that_often_folds_does_not_wear_out_its_wire():
    plan = wires.plan(
        Problem(bit_graph(nx.hexagonal_lattice_graph(2, 3)), hardware := Hardware(p=0.3))
    )
    (again,) = (at for at, rule in enumerate(plan.code.rules) if rule.name == "start again")
    assert Sample(plan.code, hardware, "test").run(300).firings[again] < 100


@pytest.mark.slow
def test_best_tunes_buffered_where_a_bound_makes_wires_dear():
    graph = nx.connected_watts_strogatz_graph(20, 4, 0.3, seed=2)
    assert fusec.compile(graph, max_qubits=36).cost().fusions < 6_000


def test_a_large_lattice_wastes_little():
    problem = Problem(bit_graph(nx.grid_2d_graph(20, 20)), Hardware())
    floor = least_fusions(problem.diagram(), Growth.at(0.5))
    assert floor < cost(wires.plan(problem).code, problem.hardware).fusions < 1.2 * floor


@pytest.mark.parametrize("bound", [60, 66, 72])
def test_its_reserves_shrink_to_fit_a_bound_on_qubits(bound):
    cost = fusec.compile(nx.grid_2d_graph(5, 5), strategy="wires", max_qubits=bound).cost()
    assert cost.peak_qubits <= bound and cost.fusions < 600


def test_best_takes_it_for_a_lattice_and_the_referee_counts_the_same():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 5))
    program = fusec.compile(graph, p=0.6)
    assert program.strategy == "wires"
    claimed, seen = program.cost(), referee().score(program.run, graph, "type2", 0.6, runs=60)
    assert abs(seen.fusions - claimed.fusions) <= 4 * (seen.stderr + claimed.stderr)
