import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import support
from fusec import FusecError
from fusec.frontend import read, read_text
from fusec.ir.hardware import Hardware


def test_networkx_keeps_any_labels_and_ignores_attributes():
    graph = nx.Graph(name="mixed")
    graph.add_node(frozenset({1}))
    graph.add_edges_from([((0, 1), "a"), ("a", 7), (7, "7")], weight=2.5)
    target, hardware = read(graph, {"p": 0.75, "fusion": None})
    assert (target.name, target.labels, hardware) == ("mixed", tuple(graph), Hardware(p=0.75))
    assert set(map(frozenset, target.to_networkx().edges)) == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (nx.DiGraph([(0, 1)]), "directed"),
        (nx.MultiGraph([(0, 1)]), "multigraph"),
        (nx.Graph([(0, 1), (1, 1)]), "itself"),
        (nx.Graph(), "no vertices"),
        (None, "NoneType"),
        ([(0, 1), (1, 2)], "networkx.Graph"),
        ([], "no generators"),
        (np.zeros((0, 0)), "no vertices"),
        (np.zeros(3), "two dimensions"),
        (np.zeros((3, 4)), "square"),
        (np.eye(3), "itself"),
        (np.triu(np.ones((3, 3)), 1), "not symmetric"),
        (2 * (1 - np.eye(2)), "0 or 1, not 2.0"),
        (np.full((3, 3), np.nan), "0 or 1, not nan"),
        (scipy.sparse.coo_array(([1, 1, 2], ([0, 0, 1], [1, 1, 0]))), "0 or 1, not 2"),
        (np.array([[0, 1], [1, 2.5], [3, 4]]), "whole number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_objects_are_refused(source, cause):
    with pytest.raises(FusecError, match=cause):
        read(source, {})


@pytest.mark.parametrize(
    "convert",
    [np.asarray, np.bool_, scipy.sparse.csr_array, scipy.sparse.lil_matrix, scipy.sparse.dia_array],
)
@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.path_graph(2), nx.empty_graph(2)])
def test_matrices(convert, graph):
    target, _ = read(convert(nx.to_numpy_array(graph)), {})
    assert nx.utils.graphs_equal(target.to_networkx(), nx.from_dict_of_lists(graph.adj))


def test_options_that_do_not_apply_are_refused(load):
    with pytest.raises(FusecError, match="fuse source has a let"):
        read(nx.path_graph(2), {}, {"n": 3})
    with pytest.raises(FusecError, match="fuse source has a let"):
        load("a b", "g.txt", defines={"n": 3})
    with pytest.raises(FusecError, match="did you mean matrix"):
        load("a b", "g.txt", input_format="matrx")


def test_what_is_not_a_text_file_is_refused(tmp_path):
    (tmp_path / "ring.fuse").touch()
    (tmp_path / "sheet.xlsx").write_bytes(b"PK\x03\x04\x00\x00")
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\x00")
    os.mkfifo(tmp_path / "pipe")
    causes = {
        "rign.fuse": "did you mean .*ring.fuse",
        ".": "folder",
        "pipe": "device or a pipe",
        "sheet.xlsx": "save a spreadsheet as CSV",
        "picture": "not plain text",
        "a\0b": "null",
        "a" * 1000: "too long",
    }
    for name, cause in causes.items():
        with pytest.raises(FusecError, match=cause):
            read_text(tmp_path / name)


def test_a_networkx_graph_does_not_load_the_parser():
    code = (
        "import sys, networkx, fusec.frontend as f; f.read(networkx.path_graph(3), {});"
        "sys.exit('lark' in sys.modules or 'fusec.frontend.readers' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def example(name):
    return read(support.ROOT / "examples" / name, {})[0]


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("line.fuse", nx.path_graph(5)),
        ("network.fuse", nx.path_graph(5)),
        ("ring.fuse", nx.cycle_graph(6)),
        ("ghz.fuse", nx.star_graph(5)),
        ("ghz.stim", nx.star_graph(3)),
        ("cluster.fuse", nx.grid_2d_graph(5, 5)),
        ("wheel.fuse", nx.wheel_graph(7)),
        ("repeater.fuse", nx.corona_product(nx.complete_graph(4), nx.empty_graph(1))),
        ("house.csv", nx.house_graph()),
        ("petersen.g6", nx.petersen_graph()),
    ],
)
def test_examples(name, graph):
    assert nx.is_isomorphic(example(name).to_networkx(), graph)


@pytest.mark.parametrize(
    ("name", "benchmark"), [("steane.fuse", "steane"), ("encoded_ring.fuse", "parity-ring-6-2-2")]
)
def test_code_examples_are_the_benchmarks(name, benchmark):
    [case] = [c for c in support.benchmarks("small", "medium") if c["name"] == benchmark]
    assert nx.is_isomorphic(example(name).to_networkx(), case["graph"])
