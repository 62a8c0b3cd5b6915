"""The pipeline: minimize edges, make a network, order its fusions, and answer failures."""

from collections.abc import Mapping
from typing import Any

from fusec.graphs.clifford import Gates
from fusec.graphs.state import undo_complementations
from fusec.ir.network import FusionNetwork
from fusec.ir.table import as_tuples
from fusec.passes.minimize import minimize
from fusec.passes.networks import plain_network
from fusec.passes.ordering import order_fusions
from fusec.strategies.adaptive.policy import AdaptivePolicy
from fusec.strategies.plan import Plan, Problem


def s1(problem: Problem) -> Plan:
    return _plan(problem, "rebuild", False)


def s2(problem: Problem) -> Plan:
    return _plan(problem, "reorder", False)


def s3(problem: Problem) -> Plan:
    return _plan(problem, "rebuild", True)


def s4(problem: Problem) -> Plan:
    return _plan(problem, "reorder", True)


def from_json(data: Mapping[str, Any]) -> AdaptivePolicy:
    parts = (as_tuples(data[key]) for key in ("resources", "fusions", "outputs"))
    network = FusionNetwork(data["fusion"], *parts)
    return AdaptivePolicy(network, data["recovery"], as_tuples(data["gates"]))


def _plan(problem: Problem, recovery: str, fewer_edges: bool) -> Plan:
    graph, network = problem.graph, problem.network
    gates: Gates = ()
    if network is None:
        if fewer_edges:
            graph, steps = minimize(graph, "paper", problem.seed)
            gates = undo_complementations(problem.graph, steps)
        network = plain_network(graph, "type1" if problem.hardware.fusion == "type1" else "type2")
    if recovery == "reorder":
        network = order_fusions(network)
    return Plan(AdaptivePolicy(network, recovery, gates))
