import networkx as nx
import pytest
import stim

import fusec
from fusec.backends.stim import StimDevice
from fusec.backends.stim_circuit import stim_circuit
from fusec.ir.hardware import Hardware
from fusec.ir.target import Target
from support import ROOT


@pytest.mark.parametrize(("gate", "fidelity"), [("I", 1), ("Z", 0), ("S", 0.5), ("C_XYZ", 0.25)])
def test_fidelity_is_the_overlap(gate, fidelity):
    device = StimDevice(Hardware("type1"))
    a, b = device.emit([(0, 1)])
    device.clifford(a, gate)
    assert device.fidelity(Target(("a", "b"), (2, 1)), {"a": a, "b": b}) == fidelity


def test_a_stray_photon_spoils_the_result():
    device = StimDevice(Hardware("type1"))
    a, b = device.emit([(0, 1)])
    device.emit([(0, 1)])
    assert device.fidelity(Target(("a", "b"), (2, 1)), {"a": a, "b": b}) == 0


@pytest.mark.parametrize("name", ["ring", "steane", "five_qubit_code"])
@pytest.mark.parametrize("hardware", [{"fusion": "type1"}, {"fusion": "type2"}, {"loss": 0.05}])
def test_no_detector_of_an_exported_run_fires(name, hardware):
    program = fusec.compile(ROOT / "examples" / f"{name}.fuse", **hardware)
    circuit, vertices = stim.Circuit(stim_circuit(program)), len(program.target)
    assert circuit.num_detectors == vertices
    assert not circuit.compile_detector_sampler(seed=0).sample(200).any()
    # A detector compares with a reference run, so it would miss a sign that is always wrong.
    assert not circuit.compile_sampler(seed=0).sample(200)[:, -vertices:].any()


def test_detectors_fire_without_the_corrections():
    text = stim_circuit(fusec.compile(nx.cycle_graph(5), strategy="s4"))
    lines = [line for line in text.splitlines() if not line.startswith(("CZ rec", "CX rec"))]
    assert stim.Circuit("\n".join(lines)).compile_detector_sampler(seed=0).sample(50).any()


@pytest.mark.parametrize(("kind", "gate"), [("type1", "H"), ("type2", "I")])
def test_a_fusion_whose_parity_is_fixed_is_refused(kind, gate):
    device = StimDevice(Hardware("mixed"))
    end, middle, _ = device.emit([(0, 1), (1, 2)])
    device.clifford(end, gate)
    with pytest.raises(ValueError, match="fixes the parity"):
        device.fuse(kind, middle, end)
