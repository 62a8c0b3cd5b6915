"""Build both sides of a split with `optimal`, and join them by one Type-II fusion.

When that fails, each side's policy goes on from what is left of it. This carries `optimal` past its
bound to repeaters, parity codes and other targets of up to 18 vertices that have an even split.
"""

from collections.abc import Sequence
from dataclasses import replace

from fusec.analysis.chain import list_chain
from fusec.errors import OutOfReachError
from fusec.graphs.bitgraph import BitGraph, bits
from fusec.graphs.clifford import Gates, merge
from fusec.graphs.splits import half, most_even_split
from fusec.graphs.state import GraphState
from fusec.ir.policy import Branch, Fuse, Measure, Outcome, Policy, Step
from fusec.ir.table import tabulate
from fusec.strategies.optimal import controls
from fusec.strategies.optimal.control import Control
from fusec.strategies.optimal.moves import PIECE_QUBITS
from fusec.strategies.plan import Plan, Problem, Stage

Pair = tuple[int | None, int | None]
"""The control state of each half, or None once it is built. Its qubit q is our 2q or 2q + 1."""

_MAX_STATES = 20_000
_JOINS = {"Z, X": ("I", "I"), "X, Z": ("H", "H"), "Y, Y": ("H_YZ", "H_XY")}
"""Gates on the markers that give the same Bell measurement, by the bases in which it fails."""


def even_sides(graph: BitGraph) -> tuple[list[int], list[int]] | None:
    """The sides of a split, if each with its marker is a piece that takes fusions and fits."""
    if len(graph) > 2 * (PIECE_QUBITS - 1):
        return None
    side = most_even_split(graph)
    sides = side, [v for v in range(len(graph)) if v not in side]
    return sides if all(3 <= len(side) < PIECE_QUBITS for side in sides) else None


def plan(problem: Problem) -> Plan:
    hardware, sides = problem.hardware, even_sides(problem.graph)
    if sides is None or hardware.fusion == "type1":
        raise OutOfReachError("halves needs Type-II fusion, and a split into two small parts")
    graphs = [half(problem.graph, side) for side in sides]
    # Only cycles and losses call for pieces that are two qubits larger than their goal.
    plain = not ((lossy := hardware.lossy) or problem.diagram().cycles)
    largest = 1 + max(map(len, graphs)) if plain else PIECE_QUBITS
    builders = controls(graphs, replace(hardware, max_qubits=None), largest)
    tables = {
        bases: tabulate(_Halves(sides, graphs, builders, gates), lossy, _MAX_STATES)
        for bases, gates in _JOINS.items()
    }

    def cost(bases: str) -> float:
        chain = list_chain(tables[bases], lossy)
        assert chain is not None
        return float(f"{chain.cost(hardware).fusions:.9g}")  # rounding must not break a tie

    bases = min(tables, key=cost)
    summary = (
        f"{len(sides[0])} and {len(sides[1])} vertices, joined by a fusion that fails in {bases}"
    )
    return Plan(tables[bases], (Stage("halves", summary, tables[bases]),))


class _Halves(Policy[Pair]):
    start = (0, 0)

    def __init__(
        self,
        sides: Sequence[list[int]],
        graphs: Sequence[BitGraph],
        builders: Sequence[Control],
        gates: tuple[str, str],
    ) -> None:
        self._sides, self._graphs, self._builders, self._gates = sides, graphs, builders, gates
        self._markers = [2 * len(side) + which for which, side in enumerate(sides)]

    def step(self, state: Pair) -> Step:
        for which, inner in enumerate(state):
            if inner is not None:
                return _placed_step(self._builders[which].row(inner).step, which)
        gates = merge(zip(self._markers, self._gates, strict=True))
        return Step((), gates, Fuse("type2", *self._markers))

    def branch(self, state: Pair, outcome: Outcome) -> Branch[Pair]:
        for which, inner in enumerate(state):
            if inner is not None:
                branch = _placed(self._builders[which].row(inner).branches[outcome], which)
                after = (None, branch.state) if which else (branch.state, state[1])
                return Branch(after, *branch[1:])
        if outcome == "success":
            return self._joined()
        left, right = (_placed(self._leftover(which, outcome), which) for which in (0, 1))
        return Branch(
            (left.state, right.state),
            left.corrections + right.corrections,
            left.gates + right.gates,
            left.rename + right.rename,
        )

    def _joined(self) -> Branch[Pair]:
        """The two bits are X_a Z_b and Z_a X_b, swapped by H; or X_a Z_b and their product."""
        on_left, on_right = (
            tuple((2 * v + which, "Z") for v in bits(graph[-1]))
            for which, graph in enumerate(self._graphs)
        )
        corrections = {
            "I": (on_right, on_left),
            "H": (on_left, on_right),
            "H_YZ": (on_left + on_right, on_left),
        }[self._gates[0]]
        places = (
            (2 * v + w, to) for w, side in enumerate(self._sides) for v, to in enumerate(side)
        )
        return Branch(None, corrections, (), tuple((old, to) for old, to in places if old != to))

    def _leftover(self, which: int, outcome: Outcome) -> Branch[int]:
        graph, builder = self._graphs[which], self._builders[which]
        photons, marker = GraphState(enumerate(graph)), len(graph) - 1
        if outcome == "lost":
            return builder.restock(photons, (), lost=[marker])
        photons.apply([(marker, self._gates[which]), (marker, "H" if which else "I")])
        return builder.restock(photons, (photons.measure(marker),))


def _on(gates: Gates, which: int) -> Gates:
    return tuple((2 * qubit + which, gate) for qubit, gate in gates)


def _placed_step(step: Step, which: int) -> Step:
    emit = tuple(tuple(2 * qubit + which for qubit in resource) for resource in step.emit)
    qubits = [2 * qubit + which for qubit in step.consumed("failure")]
    detect = Fuse(step.detect.kind, *qubits) if isinstance(step.detect, Fuse) else Measure(*qubits)
    return Step(emit, _on(step.gates, which), detect)


def _placed(branch: Branch[int], which: int) -> Branch[int]:
    return Branch(
        branch.state,
        tuple(_on(paulis, which) for paulis in branch.corrections),
        _on(branch.gates, which),
        tuple((2 * old + which, 2 * new + which) for old, new in branch.rename),
    )
