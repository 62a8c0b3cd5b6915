import random
import re

import networkx as nx
import pytest

import fusec
from fusec.errors import LimitError, OutOfReachError
from fusec.microcode import Microcode
from support import random_connected


@pytest.mark.parametrize(
    ("graph", "chosen"),
    [
        (nx.cycle_graph(6), "optimal"),
        (nx.hypercube_graph(3), "wires"),  # the bound of optimal pinches here
        (nx.disjoint_union(nx.path_graph(60), nx.cycle_graph(5)), "buffered+optimal"),
        (nx.path_graph(2), "direct"),
    ],
)
def test_it_says_what_it_chose(graph, chosen):
    assert fusec.compile(graph).strategy == chosen


@pytest.mark.parametrize("seed", range(9))
def test_no_strategy_is_clearly_cheaper(seed):
    rng = random.Random(seed)
    graph = random_connected(rng.randint(6, 12), rng.randint(0, 4), seed)
    fusion = ["type2", "type1", "type2", "mixed"][seed % 4]
    loss = rng.choice([0, 0.02, 0.05, 0.1]) * (fusion == "type2")
    options = {"fusion": fusion, "p": rng.choice([0.6, 0.75, 0.98]), "loss": loss}
    program = fusec.compile(graph, **options)
    assert isinstance(program.code, Microcode)
    chosen = program.cost()
    for strategy in ("optimal", "buffered", "parts", "s4", "subtree"):
        try:
            other = fusec.compile(graph, strategy=strategy, **options).cost()
        except (LimitError, OutOfReachError):
            continue
        assert chosen.fusions <= 1.03 * other.fusions + 3 * (chosen.stderr + other.stderr), strategy


def test_a_parallel_machine_gets_the_plan_with_the_fewest_cycles():
    serial, wide = (fusec.compile(nx.cycle_graph(6), parallel=n).cost() for n in (1, 16))
    assert wide.cycles < serial.cycles / 2 and wide.fusions > serial.fusions


def test_the_reported_cost_does_not_come_from_the_race():
    cube = nx.hypercube_graph(3)
    assert fusec.compile(cube).cost() == fusec.compile(cube, strategy="wires").cost()


@pytest.mark.parametrize(
    "graph", [nx.cycle_graph(12), nx.disjoint_union(nx.cycle_graph(12), nx.path_graph(11))]
)
def test_the_best_fidelity_that_is_named_can_be_had_and_costs_more(graph):
    cheapest = fusec.compile(graph, visibility=0.98).cost()
    with pytest.raises(OutOfReachError, match="the best that can be had") as refusal:
        fusec.compile(graph, visibility=0.98, min_fidelity=0.99)
    named = float(re.search(r"min_fidelity to ([\d.]+\d)", refusal.value.help)[1])
    cost = fusec.compile(graph, visibility=0.98, min_fidelity=named).cost()
    assert cheapest.fidelity < named <= cost.fidelity + 2 * cost.fidelity_stderr
    assert cost.fusions > cheapest.fusions


@pytest.mark.parametrize("strategy", ["optimal", "s4", "subtree"])
def test_a_strategy_that_cannot_use_an_emitter_says_so(strategy):
    with pytest.raises(fusec.FusecError, match=f"{strategy} cannot use resource states of 8"):
        fusec.compile(nx.cycle_graph(6), strategy=strategy, resource_qubits=8)


def test_bell_pairs_need_type1_fusion():
    with pytest.raises(fusec.FusecError, match="nothing but Bell pairs"):
        fusec.compile(nx.cycle_graph(6), resource_qubits=2)
    mixed = fusec.compile(nx.cycle_graph(6), "mixed", resource_qubits=2).cost()
    assert mixed.fusions == pytest.approx(fusec.compile(nx.cycle_graph(6), "type1").cost().fusions)


def test_a_plan_whose_trials_never_end_is_not_given_up_for_an_absurd_one(monkeypatch):
    """Of these two, `restart` takes 2e12 fusions and `buffered` a few million."""
    monkeypatch.setattr("fusec.strategies.buffered.planning._TRIAL_BUDGET", 5000)
    monkeypatch.setattr("fusec.strategies.best._BUDGET", 5000)
    assert fusec.compile(nx.grid_2d_graph(4, 4), max_qubits=22).strategy == "buffered"
