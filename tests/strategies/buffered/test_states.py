import math
import random

import networkx as nx
import pytest

from fusec.analysis.sampling import Sample
from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.ir.table import tabulate
from fusec.microcode.code import as_policy
from fusec.strategies import buffered
from fusec.strategies.buffered import planning, shortage
from fusec.strategies.plan import Problem
from support import bit_graph, random_connected, run_checked

FUSIONS = ("type1", "type2", "mixed")
SHAPES = {
    "one resource state": nx.path_graph(3),
    "triangle": nx.complete_graph(3),
    "path": nx.path_graph(14),
    "ring": nx.cycle_graph(11),
    "star": nx.star_graph(45),
    "tree": nx.balanced_tree(3, 2),
    "clique with leaves": nx.corona_product(nx.complete_graph(10), nx.empty_graph(1)),
    "ring of twins": nx.lexicographic_product(nx.cycle_graph(5), nx.empty_graph(3)),
    "cubic": nx.random_regular_graph(3, 16, seed=1),
    "lattice": nx.grid_2d_graph(4, 5),
}


def code_for(graph, hardware, seed=0):
    return buffered.plan(Problem(graph, hardware, seed)).code


def tune(monkeypatch, **changes):
    monkeypatch.setattr(planning, "variants", lambda *_: [lambda t: t._replace(**changes)])
    monkeypatch.setattr(planning, "overtakes", lambda *_, **__: True)


def random_graph(seed, most=12):
    rng = random.Random(seed)
    return bit_graph(random_connected(rng.randint(3, most), rng.choice([0, 1, 3, 8, 20]), seed))


@pytest.mark.parametrize("fusion", FUSIONS)
@pytest.mark.parametrize("shape", SHAPES)
def test_builds_each_kind_of_graph_exactly(shape, fusion):
    graph, hardware = bit_graph(SHAPES[shape]), Hardware(fusion, 0.5)
    code = code_for(graph, hardware)
    for seed in range(3):
        run_checked(code, graph, hardware, seed)


@pytest.mark.parametrize("degree", [5, 10])
def test_a_hub_that_runs_out_of_legs_grows_through_its_pendant(degree):
    graph = bit_graph(nx.corona_product(nx.complete_graph(degree), nx.empty_graph(1)))
    code, unlucky = code_for(graph, Hardware()), Hardware(p=0.42)
    grafts = [at for at, rule in enumerate(code.rules) if rule.name.startswith("take the graft")]
    assert Sample(code, unlucky, "test").run(200).firings[grafts].sum() > 20
    for seed in range(25):
        run_checked(code, graph, unlucky, seed)


def test_a_hub_that_has_spent_its_last_leg_gets_another():
    graph = bit_graph(nx.corona_product(nx.complete_graph(5), nx.empty_graph(1)))
    code, unlucky = code_for(graph, Hardware(p=0.75, max_qubits=14)), Hardware(p=0.65)
    assert any("held merge" in each.name for each in code.rules)
    firings = Sample(code, unlucky, "test").run(100).firings
    for way in "take the graft", "fold the pendant", "trim the pendant":
        assert firings[[rule.name.startswith(way) for rule in code.rules]].sum() > 50
    for seed in range(12):
        run_checked(code, graph, unlucky, seed)


def test_a_leaf_that_a_graft_has_eaten_is_made_again_in_the_least_memory(monkeypatch):
    tune(monkeypatch, spare=2, most_helpers=1)
    graph = bit_graph(nx.corona_product(nx.complete_graph(5), nx.empty_graph(1)))
    code = code_for(graph, Hardware(max_qubits=15))
    assert Sample(code, Hardware(p=0.65), "test").run(500).runs == 500


@pytest.mark.parametrize(
    ("graph", "loss"),
    [
        *((random_connected(20, 9, seed), 0.004 * (seed % 2)) for seed in (1, 2, 3, 5, 6, 8)),
        (nx.from_graph6_bytes(rb"RC\TC_CIgG?H_??G_SA????C_?IA??"), 0.005),  # in several stages
    ],
)
def test_any_finished_helper_can_be_measured_early(graph, loss, monkeypatch):
    tune(monkeypatch, early=4, most_helpers=math.inf)
    graph, hardware = bit_graph(graph), Hardware(p=0.75, loss=loss, max_qubits=len(graph) + 11)
    code = code_for(graph, hardware)
    assert any("measure helper" in rule.name for rule in code.rules)
    for run in range(4):
        run_checked(code, graph, hardware, run)


@pytest.mark.parametrize(
    "settings", [{"fusion": "type1"}, {"fusion": "mixed", "parallel": 4}, {"loss": 0.005}]
)
def test_helpers_that_are_measured_early_need_not_all_fit(settings, monkeypatch):
    tune(monkeypatch, early=4, most_helpers=math.inf)
    graph, hardware = bit_graph(nx.grid_2d_graph(4, 9)), Hardware(p=0.8, max_qubits=52, **settings)
    plan = buffered.plan(Problem(graph, hardware))
    assert len(plan.stages[0].ir.rows) > 52 >= plan.code.slots
    for seed in range(4):
        run_checked(plan.code, graph, hardware, seed)


def test_it_starts_again_when_harmed_spiders_fill_the_memory(monkeypatch):
    monkeypatch.setattr(planning, "variants", lambda *_: [])
    monkeypatch.setattr(shortage, "_STRANDED", 3)
    graph, hardware = bit_graph(nx.grid_2d_graph(4, 4)), Hardware(p=0.7, loss=0.01, max_qubits=27)
    code = code_for(graph, hardware)
    again = [at for at, rule in enumerate(code.rules) if rule.name.endswith("start again")]
    assert Sample(code, hardware, "test").run(200).firings[again].sum() > 40
    for seed in range(15):
        run_checked(code, graph, hardware, seed)


def test_it_starts_again_rather_than_mend_a_clique_in_little_memory(monkeypatch):
    monkeypatch.setattr(planning, "variants", lambda *_: [])
    graph = bit_graph(nx.corona_product(nx.complete_graph(6), nx.empty_graph(1)))
    hardware = Hardware(p=0.75, loss=0.03, max_qubits=18)
    code = code_for(graph, hardware)
    again = [rule.name.endswith("undone: start again") for rule in code.rules]
    assert Sample(code, hardware, "test").run(1000).firings[again].sum() > 10
    for seed in range(60):
        run_checked(code, graph, hardware, seed)


def test_tuning_does_not_follow_a_change_that_changes_no_rule():
    graph = bit_graph(nx.corona_product(nx.complete_graph(6), nx.empty_graph(1)))
    plan = buffered.plan(Problem(graph, Hardware(loss=0.005, max_qubits=19)))
    assert plan.stages[-1].ir.room < 19


@pytest.mark.parametrize("seed", range(24))
def test_builds_random_graphs_exactly(seed):
    graph, hardware = random_graph(seed), Hardware(FUSIONS[seed % 3], (0.4, 0.6, 0.9, 1)[seed % 4])
    run_checked(code_for(graph, hardware, seed), graph, hardware, seed)


@pytest.mark.parametrize("seed", range(12))
def test_ends_exactly_although_photons_are_lost(seed):
    graph, hardware = random_graph(seed, most=10), Hardware("type2", 0.8, loss=0.05)
    code = code_for(graph, hardware)
    for run in range(6):
        run_checked(code, graph, hardware, run)


@pytest.mark.parametrize("seed", range(12))
def test_the_smallest_bound_that_it_names_is_met(seed):
    graph, fusion = random_graph(seed, most=8), FUSIONS[seed % 3]
    loss = 0.01 if seed % 6 == 1 else 0
    with pytest.raises(OutOfReachError) as refusal:
        code_for(graph, Hardware(fusion, 0.9, loss, max_qubits=len(graph)))
    least = refusal.value.qubits
    assert least <= len(graph) + 5
    with pytest.raises(OutOfReachError):
        code_for(graph, Hardware(fusion, 0.9, loss, max_qubits=least - 1))
    hardware = Hardware(fusion, 0.9, loss, max_qubits=least)
    code = code_for(graph, hardware)
    assert run_checked(code, graph, hardware, seed).peak_qubits <= least


@pytest.mark.parametrize("seed", range(18))
def test_builds_exactly_on_any_machine(seed):
    rng, fusion = random.Random(seed), FUSIONS[seed % 3]
    lossy = fusion == "type2"
    hardware = Hardware(
        fusion,
        rng.choice([0.5, 0.75, 1]),
        loss=lossy * rng.choice([0, 0.03]),
        storage_loss=lossy * rng.choice([0, 0.002]),
        parallel=rng.choice([1, 3, 16]),
        resource=rng.choice([None, "path", "star", "caterpillar"]),
        resource_qubits=rng.choice([None, 4, 7, 15]),
    )
    graph = random_graph(seed)
    code = code_for(graph, hardware, seed)
    for run in range(3):
        run_checked(code, graph, hardware, run)


@pytest.mark.parametrize("seed", range(18))
def test_no_run_of_bad_luck_passes_the_bound_or_traps_the_rules(seed):
    """The sampler refuses a run in which no rule can fire, or which overfills the memory."""
    graph, fusion = random_graph(seed), FUSIONS[seed % 3]
    loss, bound = 0.01 * (fusion == "type2"), len(graph) + 5 + seed // 3 * 3
    hardware = Hardware(fusion, 0.75, loss, bound, parallel=1 + seed % 2 * 7)
    code = code_for(graph, hardware)
    assert code.slots <= bound
    assert Sample(code, hardware, "test").run(200, 500_000).runs
    Sample(code, Hardware(fusion, 0.4, 10 * loss), "test").run(200, 100_000)


@pytest.mark.parametrize("fusion", FUSIONS)
def test_a_small_target_has_a_sound_table(fusion):
    graph, hardware = bit_graph(nx.star_graph(5)), Hardware(fusion, 0.5)
    table = tabulate(as_policy(code_for(graph, hardware)), lossy=False, max_states=2000)
    for seed in range(5):
        run_checked(table, graph, hardware, seed)


def test_mixed_hardware_uses_both_gates():
    code = code_for(bit_graph(SHAPES["lattice"]), hardware := Hardware("mixed", 0.5))
    fired = Sample(code, hardware, "test").run(5).firings.nonzero()[0]
    assert {code.rules[at].fusion.kind for at in fired if code.rules[at].fusion} == set(FUSIONS[:2])


@pytest.mark.parametrize("fusion", FUSIONS)
@pytest.mark.parametrize(("p", "room"), [(0.1, None), (0.3, 7)])
def test_success_ends_the_program_however_large_a_reserve_it_would_like(fusion, p, room):
    graph = bit_graph(nx.balanced_tree(4, 2))
    code = code_for(graph, Hardware(fusion, p, max_qubits=room and len(graph) + room))
    assert Sample(code, Hardware(fusion, 1), "test").run(1, 20_000).runs == 1
