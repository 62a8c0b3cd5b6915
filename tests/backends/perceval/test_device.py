import random
import statistics
from dataclasses import replace

import networkx as nx
import pytest

import fusec
from fusec.backends.perceval import PercevalDevice
from fusec.backends.perceval.device import MAX_PIECE
from fusec.errors import LimitError
from fusec.graphs.clifford import NAMES
from fusec.ir.hardware import Hardware
from fusec.ir.target import Target
from support import ROOT, random_connected

LINE = [(0, 1), (1, 2)]
MACHINES = [
    {"fusion": "type1"},
    {"fusion": "type2"},
    {"fusion": "mixed"},
    {"fusion": "type1", "source": "heralded"},
    {"gadget": "ewert2", "source": "heralded"},
    {"gadget": "ewert4"},
    {"gadget": "grice", "loss": 0.05},
]


def run(program, seed):
    device = PercevalDevice(program.hardware, seed)
    assert device.fidelity(program.spec, program.run(device)) == 1
    assert device.peak_qubits <= program.policy.max_qubits
    return device


@pytest.mark.parametrize("machine", MACHINES, ids=str)
def test_runs_end_in_the_target_at_the_cost_of_the_chain(machine):
    program = fusec.compile(nx.path_graph(5), strategy="s4", **machine)
    devices, cost = [run(program, seed) for seed in range(150)], program.cost()
    for counter in ("fusions", "resource_states"):
        seen = [getattr(device, counter) for device in devices]
        error = statistics.stdev(seen) / len(seen) ** 0.5
        assert statistics.fmean(seen) == pytest.approx(getattr(cost, counter), abs=4 * error)
    assert 0 < sum(d.failures for d in devices) < sum(d.fusions for d in devices)


@pytest.mark.parametrize("strategy", ["restart", "subtree", "s1", "s4", "optimal", "buffered"])
@pytest.mark.parametrize("machine", [{"fusion": "type1"}, {"p": 0.75, "loss": 0.02}], ids=str)
def test_strategies_on_random_graphs(strategy, machine):
    for seed in range(3):
        run(fusec.compile(random_connected(5, seed, seed), strategy=strategy, **machine), seed)


def test_the_cliffords_of_a_stabilizer_state_count():
    program = fusec.compile(ROOT / "examples" / "five_qubit_code.fuse", p=0.75, strategy="s4")
    device = PercevalDevice(program.hardware)
    output = program.run(device)
    assert device.fidelity(program.spec, output) == 1
    assert device.fidelity(replace(program.spec, cliffords=()), output) < 1


@pytest.mark.parametrize(("gate", "fidelity"), [("I", 1), ("Z", 0), ("S", 0.5), ("C_XYZ", 0.25)])
def test_fidelity_is_the_overlap(gate, fidelity):
    device = PercevalDevice(Hardware())
    qubits = device.emit(LINE)
    device.clifford(qubits[1], gate)
    target, output = Target((0, 1, 2), (0b010, 0b101, 0b010)), dict(enumerate(qubits))
    assert device.fidelity(target, output) == pytest.approx(fidelity)
    device.emit(LINE)
    assert device.fidelity(target, output) == 0


@pytest.mark.parametrize("seed", range(10))
def test_pieces_fall_apart_as_foreseen_under_any_instructions(seed):
    """The device raises if its amplitudes disagree with the graph by which it splits pieces."""
    rng, device, live = random.Random(seed), PercevalDevice(Hardware("mixed"), seed), []
    for _ in range(40):
        live += device.emit(LINE) if len(live) < 7 else []
        rng.shuffle(live)
        a, b, kind = live.pop(), live.pop(), rng.choice(["type1", "type2"])
        for qubit in (a, b):
            device.clifford(qubit, rng.choice(NAMES))
        try:
            if device.fuse(kind, a, b)[0] == "success" and kind == "type1":
                live.append(a)
        except ValueError as error:
            assert "fixes the parity" in str(error)
            assert {device.measure(a), device.measure(b)} <= {0, 1}


@pytest.mark.parametrize("gadget", ["standard", "ewert2", "ewert4", "grice"])
def test_a_fixed_parity_is_refused(gadget):
    device = PercevalDevice(Hardware.of({}, {"gadget": gadget}))
    end, middle, _ = device.emit(LINE)
    with pytest.raises(ValueError, match="fixes the parity"):
        device.fuse("type2", middle, end)


def test_only_a_connected_piece_is_limited():
    pairs = nx.Graph([(2 * i, 2 * i + 1) for i in range(MAX_PIECE)])
    assert run(fusec.compile(pairs), 0).peak_qubits > MAX_PIECE
    run(fusec.compile(nx.path_graph(MAX_PIECE), p=0.75, strategy="s4"), 0)
    with pytest.raises(LimitError, match="stim"):
        run(fusec.compile(nx.path_graph(MAX_PIECE + 1), p=0.75, strategy="s4"), 0)


def test_a_p_that_no_gadget_has_is_refused():
    with pytest.raises(fusec.FusecError, match=r"p = 0\.9"):
        PercevalDevice(Hardware(p=0.9))
