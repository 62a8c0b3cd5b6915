import json

import networkx as nx
import pytest

import fusec
from fusec.errors import LimitError
from fusec.ir.policy import Branch, Measure, Step
from fusec.ir.table import Row, Table


def test_a_table_survives_json():
    table = fusec.compile(nx.cycle_graph(4), strategy="s4", loss=0.1).table(1000)
    assert Table.from_json(json.loads(json.dumps(table.to_json()))).rows == table.rows


def test_listing_stops_at_the_limit():
    with pytest.raises(LimitError, match="more than 3 control states"):
        fusec.compile(nx.cycle_graph(6), strategy="s4").table(3)


@pytest.mark.parametrize(
    ("step", "branch"),
    [
        (Step(((0, 1),), (), Measure(2)), Branch(None)),
        (Step(((0, 1),), (), Measure(0)), Branch(None)),
        (Step(((0, 1),), (), Measure(1)), Branch(None, (((1, "Z"),),))),
        (Step(((0, 1),), (), Measure(1)), Branch(0)),
        (Step(((0, 1), (1, 2))), Branch(None)),
    ],
)
def test_the_verifier_finds_misused_qubits(step, branch):
    with pytest.raises(ValueError, match="misused"):
        Table([Row(step, {"success": branch})])
