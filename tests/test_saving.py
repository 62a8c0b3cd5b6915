import json
import random
from functools import cache

import networkx as nx
import numpy as np
import pytest

import fusec
from fusec.backends.stim import StimDevice
from fusec.files import write_atomically
from fusec.saving.document import PROGRAM, VERSIONS
from fusec.strategies import STRATEGIES
from support import ROOT

SAVED = sorted((ROOT / "tests" / "saved").glob("*/*.json"))
opened = cache(fusec.load)


def trace(program, seed):
    device = StimDevice(program.hardware, seed)
    output = program.run(device)
    assert device.fidelity(program.spec, output) == 1
    return output, device.fusions, device.resource_states


@pytest.fixture
def saved(tmp_path):
    fusec.compile(nx.cycle_graph(5), strategy="s4").save(path := tmp_path / "ring.json")
    return path


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_loaded_program_is_the_saved_one(strategy, tmp_path):
    labels = ["é", (1, ("x", None)), frozenset({1, "a"}), 2.5, b"\xff", -7, "7", 7]
    graph = nx.cycle_graph(labels[:5])
    graph.add_edge(*labels[5:7])
    graph.add_node(labels[7])
    program = fusec.compile(graph, p=0.8, strategy=strategy, loss=0.01, seed=3)
    program.save(tmp_path / "a.json")
    loaded = fusec.load(tmp_path / "a.json")
    loaded.save(tmp_path / "b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert nx.utils.graphs_equal(loaded.target, graph)
    assert [trace(loaded, seed) for seed in range(5)] == [trace(program, seed) for seed in range(5)]


def test_files_of_every_format_version_still_open_and_build_their_state():
    assert {path.parent.name for path in SAVED} == {f"v{v + 1}" for v in range(VERSIONS[PROGRAM])}
    for program in map(opened, SAVED):
        for seed in range(5):
            trace(program, seed)


def test_planning_afresh_in_little_memory_costs_at_most_a_tenth_more():
    program, before = opened(ROOT / "tests" / "saved" / "v1" / "buffered-bounded.json"), 112.5
    assert program.hardware.max_qubits == 28
    assert program.cost().fusions <= 1.1 * before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reformatting_is_no_damage(saved, encoding):
    content = json.loads(saved.read_text())
    saved.write_text(json.dumps(content, indent=4, sort_keys=True), encoding, newline="\r\n")
    assert fusec.load(saved).strategy == "s4"


def test_a_newer_file_says_so(saved):
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"version": 99}))
    with pytest.raises(fusec.FusecError, match="version 99, newer"):
        fusec.load(saved)


def test_any_damage_is_reported(saved):
    good, rng = saved.read_bytes(), random.Random(0)
    for _ in range(200):
        at = rng.randrange(len(good) - 3)
        changed = good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :]
        saved.write_bytes(rng.choice([good[:at], changed]))
        with pytest.raises(fusec.FusecError, match=r"damaged|not a fusec program"):
            fusec.load(saved)


def test_a_label_without_a_json_form_is_refused_and_the_old_file_kept(saved):
    before = saved.read_bytes()
    with pytest.raises(fusec.FusecError, match="cannot be saved"):
        fusec.compile(nx.Graph([(object(), 1)])).save(saved)
    assert saved.read_bytes() == before


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(fusec.FusecError, match="cannot write"):
        write_atomically(tmp_path / "folder", "text")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


def test_numpy_labels_are_saved_as_numbers(saved):
    fusec.compile(nx.Graph([(np.float32(2.5), np.int8(1))])).save(saved)
    assert list(fusec.load(saved).target) == [2.5, 1]


def test_a_tilde_is_the_home_folder(saved, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    fusec.load(saved).save("~/ring.json")
    assert not (tmp_path / "~").exists()
    assert fusec.load("~/ring.json").strategy == "s4"
    with pytest.raises(fusec.FusecError, match=r"open it with fusec\.load"):
        fusec.compile("~/ring.json")


@pytest.mark.parametrize("path", [None, 3, "", "a\0b"])
def test_what_is_no_path_is_refused(saved, path):
    for use in fusec.load, fusec.load(saved).save:
        with pytest.raises(fusec.FusecError, match="path of a file"):
            use(path)
