"""The paper's pipeline: minimize edges, make a network, order it, and recover from failures."""

from fusec.errors import FusecError, LimitError
from fusec.graphs.bitgraph import BitGraph, edge_count
from fusec.graphs.clifford import Gates
from fusec.graphs.state import undo_complementations
from fusec.ir.network import FusionNetwork
from fusec.ir.target import Target
from fusec.passes.minimize import minimize
from fusec.passes.networks import plain_network
from fusec.passes.ordering import order_fusions
from fusec.passes.pivot_networks import pivot_network
from fusec.strategies.adaptive.plain_rebuild import PlainRebuild
from fusec.strategies.adaptive.policy import AdaptivePolicy
from fusec.strategies.adaptive.rebuild import Rebuild
from fusec.strategies.adaptive.recovery import Recovery
from fusec.strategies.adaptive.rewind import Rewind
from fusec.strategies.plan import Plan, Problem, Stage

MAX_EDGES = 5000
MAX_FUSIONS = 2000

_RECOVERIES = {
    "restart": "start again",
    "subtree": "build the two pieces again",
    "rebuild": "keep the leftovers, rebuild the rest",
}


def s1(problem: Problem) -> Plan:
    return _adaptive(problem, minimized=False, ordered=False)


def s2(problem: Problem) -> Plan:
    return _adaptive(problem, minimized=False, ordered=True)


def s3(problem: Problem) -> Plan:
    return _adaptive(problem, minimized=True, ordered=False)


def s4(problem: Problem) -> Plan:
    return _adaptive(problem, minimized=True, ordered=True)


def restart(problem: Problem) -> Plan:
    network = problem.network or network_for(problem.graph, _kind(problem))
    return plan_network(network, "restart", ordered=False)


def subtree(problem: Problem) -> Plan:
    network = problem.network or network_for(problem.graph, _kind(problem), pivots=True)
    return plan_network(network, "subtree", ordered=True)


def plan_network(network: FusionNetwork, recovery: str = "rebuild", ordered: bool = True) -> Plan:
    """Run any valid network. `recovery` is "rebuild" (the paper's), "subtree" or "restart"."""
    if recovery not in _RECOVERIES:
        raise FusecError(f"recovery must be one of {', '.join(_RECOVERIES)}, not {recovery!r}")
    _check_size(len(network.fusions), MAX_FUSIONS, "fusions")
    _check_size(len(network.resources), MAX_EDGES, "resource states")
    network.graph()
    # Where a failure costs the whole piece, a cycle is best closed while that piece is small.
    first = order_fusions(network, early_cycles=recovery == "subtree") if ordered else network
    protocol: Recovery = (
        Rebuild(first, ordered) if recovery == "rebuild" else Rewind(first, recovery == "subtree")
    )
    return Plan(AdaptivePolicy(protocol), _stages(network, first if ordered else None, recovery))


def _adaptive(problem: Problem, minimized: bool, ordered: bool) -> Plan:
    if problem.network:
        return plan_network(problem.network, "rebuild", ordered)
    graph = problem.graph
    gates: Gates = ()
    stages = []
    if minimized:
        graph, steps = minimize(graph, seed=problem.seed)
        gates = undo_complementations(problem.graph, steps)
        summary = f"{edge_count(problem.graph):,} -> {edge_count(graph):,} edges"
        summary += f" by {_count(len(steps), 'local complementation')}"
        ir = Target(tuple(range(len(graph))), graph, gates, name="minimized")
        stages.append(Stage("edge minimization", summary, ir))
    network = network_for(graph, _kind(problem))
    rebuild = PlainRebuild(graph, network.kind, ordered)
    stages += _stages(network, rebuild.network if ordered else None, "rebuild")
    return Plan(AdaptivePolicy(rebuild, gates), tuple(stages))


def _kind(problem: Problem) -> str:
    return "type1" if problem.hardware.fusion == "type1" else "type2"


def network_for(graph: BitGraph, kind: str, pivots: bool = False) -> FusionNetwork:
    _check_size(edge_count(graph), MAX_EDGES, "edges")
    network = pivot_network(graph) if pivots and kind == "type2" else plain_network(graph, kind)
    _check_size(len(network.fusions), MAX_FUSIONS, "fusions")
    return network


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise LimitError(
            f"this strategy is limited to networks of {limit:,} {unit}; the target needs {size:,}",
            help="use strategy buffered, whose cost grows only linearly with the graph",
        )


def _stages(
    network: FusionNetwork, ordered: FusionNetwork | None, recovery: str
) -> tuple[Stage, ...]:
    gate = "Type-I fusion" if network.kind == "type1" else "Type-II fusion"
    size = (
        f"{_count(len(network.resources), 'resource state')}, {_count(len(network.fusions), gate)}"
    )
    stages = [Stage("fusion network", size, network)]
    answer = _RECOVERIES[recovery]
    if ordered:
        stages.append(Stage("fusion ordering", "by repeated Blossom matching", ordered))
        answer += ", order again" if recovery == "rebuild" else ""
    return (*stages, Stage("on failure", answer))


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
