"""`optimal`: the cheapest policy within a bound on qubits, for targets of up to 10 qubits.

Single-qubit Cliffords and measurements cost no fusion, so all that matters about the pieces in
stock is their local-Clifford classes. That leaves a Markov decision process small enough to solve.
"""

from collections.abc import Sequence
from itertools import count

from fusec.errors import OutOfReachError
from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import merge
from fusec.ir.hardware import Hardware
from fusec.ir.policy import Branch, Step
from fusec.ir.table import Row, Table
from fusec.strategies.optimal import decisions
from fusec.strategies.optimal.classes import equivalence
from fusec.strategies.optimal.control import Control
from fusec.strategies.optimal.moves import (
    PIECE_QUBITS,
    STOCK_QUBITS,
    MoveTable,
    move_table,
    resource_state,
)
from fusec.strategies.plan import Plan, Problem, Stage

__all__ = ["controls", "plan"]

_ANY_SIZE = "use strategy best or buffered"


def plan(problem: Problem) -> Plan:
    target, hardware = problem.graph, problem.hardware
    if len(target) > PIECE_QUBITS:
        title = (
            f"optimal builds connected graphs of up to {PIECE_QUBITS} vertices, not {len(target)}"
        )
        raise OutOfReachError(title, help=_ANY_SIZE)
    if len(target) == hardware.base_qubits:
        return _one_resource_state(target, hardware)
    policy = controls([target], hardware)[0].tabulate()
    return Plan(policy, (Stage("optimal", _summary(policy, hardware), policy),))


def controls(
    targets: Sequence[BitGraph], hardware: Hardware, largest: int = PIECE_QUBITS
) -> list[Control]:
    """Solve the decision process once for each class of target, with pieces up to the `largest`."""
    table, goals = move_table(hardware.fusion), []
    for target in targets:
        goal = table.representative(target)
        if goal is None or not table.holding(goal).any():
            raise OutOfReachError(
                f"optimal cannot build this graph by {hardware.fusion} fusions"
                f" from pieces of at most {PIECE_QUBITS} qubits",
                help=_ANY_SIZE,
            )
        goals.append(goal)
    actions, moves = decisions.list_actions(table, hardware.max_qubits, largest), {}
    process = decisions.Process(table, actions, hardware)
    for goal in dict.fromkeys(goals):
        first = decisions.shortest_ways(table, actions, goal)
        if first is None:
            raise _too_few_qubits(table, goal)
        moves[goal] = process.solve(first, goal)
    pairs = zip(targets, goals, strict=True)
    return [Control(table, moves[goal], graph, goal, hardware.lossy) for graph, goal in pairs]


def _one_resource_state(target: BitGraph, hardware: Hardware) -> Plan:
    qubits = tuple(range(len(target)))
    if hardware.max_qubits is not None and hardware.max_qubits < len(qubits):
        raise OutOfReachError(f"optimal needs {len(qubits)} qubits", qubits=len(qubits))
    gates, places = equivalence(resource_state(hardware.fusion), target)
    rename = tuple((old, new) for old, new in enumerate(places) if old != new)
    done = Branch[int](None, (), merge(enumerate(gates)), rename)
    policy = Table([Row(Step((qubits,)), {"success": done})])
    return Plan(policy, (Stage("optimal", "one resource state, and no fusion", policy),))


def _too_few_qubits(table: MoveTable, goal: BitGraph) -> OutOfReachError:
    def fits(qubits: int) -> bool:
        actions = decisions.list_actions(table, qubits, PIECE_QUBITS)
        return decisions.shortest_ways(table, actions, goal) is not None

    needed = next(qubits for qubits in count(len(goal)) if fits(qubits))
    return OutOfReachError(
        f"optimal needs {needed} qubits", qubits=needed, help=f"raise max_qubits to {needed}"
    )


def _summary(policy: Table, hardware: Hardware) -> str:
    bounds = f"pieces of at most {PIECE_QUBITS} qubits, {STOCK_QUBITS[hardware.fusion]} in stock"
    if hardware.max_qubits is not None:
        bounds += f", {hardware.max_qubits} alive"
    notes = [f"optimal within its bound on qubits ({bounds})"]
    if hardware.loss:
        notes[0] += " and its rule for cutting out lost photons"
    if hardware.p < decisions.LEAST_P:
        notes.append(f"solved for p = {decisions.LEAST_P}")
    if hardware.loss > decisions.MOST_LOSS:
        notes.append(f"solved for loss = {decisions.MOST_LOSS}")
    return "; ".join([*notes, f"{len(policy.rows):,} control states"])
