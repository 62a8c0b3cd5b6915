import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from fusec.errors import FusecError
from fusec.ir.hardware import RESOURCE_QUBITS, Hardware
from fusec.ir.network import FusionNetwork, NetworkError
from fusec.ir.table import tabulate
from fusec.strategies import ON_NETWORKS, adaptive
from fusec.strategies.plan import Problem
from support import cost, run_checked

PAIRS = ((0, 1), (2, 3), (4, 5), (6, 7))


def random_network(kind, seed):
    """Any valid fusions at all, with a few survivors left out as spares."""
    rng, size = random.Random(seed), RESOURCE_QUBITS[kind]
    qubits = size * rng.randint(1, 6)
    resources = tuple(tuple(range(q, q + size)) for q in range(0, qubits, size))
    network = FusionNetwork(kind, resources, (), ())
    for _ in range(rng.randint(0, 12)):
        longer = replace(network, fusions=(*network.fusions, tuple(rng.sample(range(qubits), 2))))
        with suppress(NetworkError):
            longer.graph()
            network = longer
    gone = {q for a, b in network.resolved_fusions() for q in ((b,) if size == 2 else (a, b))}
    outputs = [q for q in range(qubits) if q not in gone and (size == 2 or rng.random() < 0.9)]
    rng.shuffle(outputs)
    return replace(network, outputs=tuple(outputs))


def policy_of(strategy, network, hardware):
    return getattr(adaptive, strategy)(Problem(network.graph(), hardware, 0, network)).policy


@pytest.mark.parametrize("strategy", ["s1", "s2", "restart", "subtree"])
@pytest.mark.parametrize(
    "hardware", [Hardware("type1", 0.7), Hardware(p=0.7), Hardware(p=0.8, loss=0.1)], ids=str
)
def test_every_valid_network_ends_in_its_exact_state(strategy, hardware):
    for seed in range(120):
        network = random_network(hardware.fusion, seed)
        run_checked(policy_of(strategy, network, hardware), network.graph(), hardware, seed)


@pytest.mark.parametrize(
    ("fusions", "costs"),
    [
        (((1, 2), (5, 6), (3, 4)), {"s1": 10, "s3": 10, "s2": 10, "restart": 14, "subtree": 10}),
        (((1, 2), (3, 4), (5, 6)), {"s1": 12, "s3": 12, "s2": 10, "s4": 10, "subtree": 10}),
    ],
)
def test_the_two_orders_of_the_five_qubit_line(fusions, costs):
    network, hardware = FusionNetwork("type1", PAIRS, fusions, (0, 1, 3, 5, 7)), Hardware("type1")
    for strategy, expected in costs.items():
        assert cost(policy_of(strategy, network, hardware), hardware).fusions == pytest.approx(
            expected
        )


def test_a_failure_measures_x_on_the_qubit_with_fewer_neighbours():
    for fusion in [(1, 3), (3, 1)]:
        network = FusionNetwork("type2", ((0, 1, 2), (3, 4, 5)), (fusion,), (0, 2, 4, 5))
        policy = adaptive.plan_network(network).policy
        step = policy.step(policy.start)
        assert step.detect.a in [middle for _, middle, _ in step.emit]
        assert step.detect.b not in [middle for _, middle, _ in step.emit]


def test_it_starts_afresh_where_a_rebuild_would_outgrow_the_first_network():
    # Two stars of five qubits make K(4,4); a plain rebuild of two of its vertices is larger.
    resources = tuple((q, q + 1, q + 2) for q in range(0, 21, 3))
    fusions = ((1, 3), (4, 6), (10, 12), (13, 15), (7, 16), (0, 19))
    network = FusionNetwork("type2", resources, fusions, (2, 5, 8, 9, 11, 14, 17, 18, 20))
    policy = adaptive.plan_network(network, ordered=False).policy
    state = policy.start
    for _ in range(5):
        state = policy.successor(state, "success")
    after = policy.successor(state, "failure")
    assert after._replace(discards=()) == policy.start
    assert len(after.discards) == 8 + 3 - 2


@pytest.mark.parametrize("strategy", ON_NETWORKS)
def test_a_saved_policy_is_the_same_policy(strategy):
    network = FusionNetwork("type1", PAIRS, ((1, 2), (3, 4), (5, 6), (7, 0)), (1, 3, 5, 7))
    policy = policy_of(strategy, network, Hardware("type1"))
    loaded = adaptive.from_json(json.loads(json.dumps(policy.to_json())))
    assert tabulate(loaded, False, 5000).rows == tabulate(policy, False, 5000).rows


def test_an_unknown_recovery_is_refused():
    with pytest.raises(FusecError, match="restart, subtree, rebuild"):
        adaptive.plan_network(FusionNetwork("type1", PAIRS[:1], (), (0, 1)), "retry")


@pytest.mark.parametrize("kind", ["type1", "type2"])
def test_parallel_rounds_are_the_fusions_or_fewer_when_none_fails(kind):
    for seed in range(40):
        network = random_network(kind, seed)
        policy = adaptive.plan_network(network).policy
        certain, _ = policy.rounds(Hardware(kind, 1))
        assert min(1, len(network.fusions)) <= certain <= len(network.fusions)
        if len(network.fusions) < 5:
            assert certain <= policy.rounds(Hardware(kind, 0.9))[0] < 3 * certain + 1
