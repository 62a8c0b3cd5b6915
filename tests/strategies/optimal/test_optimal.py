import json
import subprocess
import sys
from functools import cache

import networkx as nx
import numpy as np
import pytest

from fusec.errors import OutOfReachError
from fusec.ir.cycle import PolicyController
from fusec.ir.device import run
from fusec.ir.hardware import Hardware
from fusec.ir.table import Table
from fusec.strategies import optimal
from fusec.strategies.optimal import decisions
from fusec.strategies.optimal.moves import KINDS, move_table
from fusec.strategies.plan import Problem
from support import benchmarks, bit_graph, cost, random_connected, referee, run_checked

FUSIONS = ("type1", "type2", "mixed")
RING = bit_graph(nx.cycle_graph(6))
WHEEL = bit_graph(nx.wheel_graph(6))


@cache
def policy_for(graph, hardware):
    return optimal.plan(Problem(graph, hardware)).policy


def fusions(graph, *settings, **named):
    hardware = Hardware(*settings, **named)
    return cost(policy_for(graph, hardware), hardware).fusions


def check_against_the_published_optimum(cases):
    for case, fusion, p in cases:
        found = fusions(bit_graph(case["graph"]), fusion, p)
        assert found == pytest.approx(case["optimum"][fusion][str(p)], abs=1e-4), case["name"]


def test_costs_equal_the_reference_optimum():
    settings = [("type2", 0.5), ("type1", 0.75), ("type2", 0.75), ("type1", 0.5)]
    cases = benchmarks("small") + benchmarks("g7-12")[::21]
    check_against_the_published_optimum((c, *settings[i % 4]) for i, c in enumerate(cases))


@pytest.mark.slow
@pytest.mark.parametrize("fusion", ["type1", "type2"])
@pytest.mark.parametrize("p", [0.5, 0.75])
def test_every_cost_equals_the_reference_optimum(fusion, p):
    cases = benchmarks("small", "g6-10", "g7-12")
    check_against_the_published_optimum((case, fusion, p) for case in cases)


@pytest.mark.parametrize(
    "hardware",
    [
        *(Hardware(fusion, 0.75) for fusion in FUSIONS),
        Hardware(p=0.75, loss=0.05),
        Hardware(p=0.75, max_qubits=10),
    ],
    ids=str,
)
def test_the_referee_accepts_the_state_and_the_cost(hardware):
    policy = policy_for(WHEEL, hardware)
    seen = referee().score(
        lambda device: dict(enumerate(run(PolicyController(policy), device))),
        nx.wheel_graph(6),
        hardware.fusion,
        hardware.p,
        runs=150,
        loss=hardware.loss,
    )
    assert seen.fusions == pytest.approx(cost(policy, hardware).fusions, abs=4 * seen.stderr)
    assert seen.peak_qubits <= policy.max_qubits


@pytest.mark.parametrize("seed", range(18))
def test_random_graphs_end_in_the_exact_state(seed):
    graph = bit_graph(random_connected(3 + seed // 3, seed, seed))
    fusion = FUSIONS[seed % 3]
    hardware = Hardware(fusion, 0.7, 0.08 if fusion == "type2" else 0)
    for run_seed in range(5):
        run_checked(policy_for(graph, hardware), graph, hardware, run_seed)


@pytest.mark.parametrize("graph", [nx.path_graph(10), nx.cycle_graph(9), nx.star_graph(9)])
def test_nine_and_ten_qubits_are_built_where_the_bound_reaches(graph):
    hardware = Hardware("type1", 0.75)
    run_checked(policy_for(bit_graph(graph), hardware), bit_graph(graph), hardware)


@pytest.mark.parametrize(
    ("graph", "fusion"),
    [(nx.petersen_graph(), "mixed"), (nx.cycle_graph(9), "type2"), (nx.path_graph(11), "type1")],
)
def test_other_targets_are_refused(graph, fusion):
    with pytest.raises(OutOfReachError, match="10") as refusal:
        optimal.plan(Problem(bit_graph(graph), Hardware(fusion)))
    assert refusal.value.qubits is None


def test_mixed_hardware_is_never_dearer_than_type2():
    assert fusions(RING, "mixed") < fusions(RING, "type2")
    for graph in (WHEEL, bit_graph(nx.cycle_graph(4))):
        assert fusions(graph, "mixed") <= fusions(graph, "type2") + 1e-9


def test_without_failures_a_ring_takes_one_fusion_a_vertex():
    assert fusions(RING, "type2", 1) == pytest.approx(6)
    run_checked(policy_for(RING, Hardware(p=1)), RING, Hardware(p=1))


def test_a_tiny_p_gets_a_policy_that_beats_the_usual_one_there():
    hardware = Hardware(p=1e-6)
    usual = cost(policy_for(RING, Hardware(p=0.75)), hardware).fusions
    assert fusions(RING, p=1e-6) < usual


def test_loss_costs_little_and_the_table_stays_small():
    assert fusions(WHEEL, p=0.75) < fusions(WHEEL, p=0.75, loss=0.01) < 1.2 * fusions(WHEEL, p=0.75)
    assert len(policy_for(WHEEL, Hardware(p=0.75, loss=0.01)).rows) < 1000


def test_under_loss_the_control_table_costs_what_value_iteration_finds():
    p, kept, table = 0.9, 0.95, move_table("type2")
    ring = bit_graph(nx.cycle_graph(5))
    actions = decisions.list_actions(table, max_qubits=10, largest=10)
    fuses = table.columns.kind[actions.move] == KINDS.index("type2")
    present, saved = np.where(fuses, kept**2, kept), kept ** table.columns.cuts[actions.move]
    stocks, starts = np.unique(actions.stock, return_index=True)
    going, costs = ~table.holding(table.representative(ring))[stocks], np.zeros(len(stocks))
    for _ in range(200):
        seen = p * costs[actions.success] + (1 - p) * costs[actions.failure]
        unseen = saved * costs[actions.lost] + (1 - saved) * costs[actions.rest]
        costs = going * np.minimum.reduceat(fuses + present * seen + (1 - present) * unseen, starts)
    assert fusions(ring, p=p, loss=1 - kept, max_qubits=10) == pytest.approx(costs[0])


@pytest.mark.parametrize("fusion", FUSIONS)
def test_the_smallest_bound_is_named_and_more_qubits_never_cost_more(fusion):
    with pytest.raises(OutOfReachError) as refusal:
        optimal.plan(Problem(RING, Hardware(fusion, max_qubits=1)))
    least = refusal.value.qubits
    with pytest.raises(OutOfReachError):
        optimal.plan(Problem(RING, Hardware(fusion, max_qubits=least - 1)))
    bounds = range(least, least + 3)
    for bound in bounds:
        hardware = Hardware(fusion, max_qubits=bound)
        assert policy_for(RING, hardware).max_qubits <= bound
        run_checked(policy_for(RING, hardware), RING, hardware)
    costs = [round(fusions(RING, fusion, max_qubits=bound), 6) for bound in (*bounds, None)]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1]


def test_a_resource_state_needs_its_own_qubits():
    with pytest.raises(OutOfReachError) as refusal:
        optimal.plan(Problem(bit_graph(nx.cycle_graph(3)), Hardware(max_qubits=2)))
    assert refusal.value.qubits == 3


def test_the_summary_names_the_bound():
    [stage] = optimal.plan(Problem(RING, Hardware("type1", max_qubits=9))).stages
    assert "optimal within its bound on qubits" in stage.summary
    assert "12 in stock, 9 alive" in stage.summary


def test_another_process_finds_the_same_table_and_it_saves():
    code = (
        "import json; from fusec.ir.hardware import Hardware;"
        "from fusec.strategies import optimal, plan;"
        f"print(json.dumps(optimal.plan(plan.Problem({RING}, Hardware())).policy.to_json()))"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert Table.from_json(json.loads(printed)).rows == policy_for(RING, Hardware()).rows
