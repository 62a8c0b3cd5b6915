"""Fusion networks: resource states, and the fusions that make a graph of them if all succeed."""

from collections.abc import Iterator
from dataclasses import dataclass

from fusec.errors import FusecError
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.state import GraphState


class NetworkError(FusecError):
    """An impossible fusion; `index` is its place in the network's order."""

    def __init__(self, title: str, index: int = 0) -> None:
        super().__init__(title)
        self.index = index


@dataclass(frozen=True)
class FusionNetwork:
    kind: str
    """The gate of every fusion: "type1" or "type2"."""
    resources: tuple[tuple[int, ...], ...]
    """The qubits of each linear cluster, from end to end."""
    fusions: tuple[tuple[int, int], ...]
    """In order. Type-I keeps its first qubit, which from then on answers to both numbers."""
    outputs: tuple[int, ...]
    """The qubit of each vertex. Any other qubit that no fusion takes is measured in Z."""

    def graph(self) -> BitGraph:
        """Verify the network, and return the graph that it builds."""
        state = GraphState()
        for resource in self.resources:
            state.emit(resource)
        for index, (a, b) in enumerate(self.resolved_fusions()):
            self._verify_fusion(state, a, b, index)
            state.fuse(self.kind, a, b, success=True)
            state.settle()
        rows = [state.rows.get(qubit, 0) for qubit in range(max(state.rows, default=-1) + 1)]
        return bitgraph.subgraph(rows, self.outputs)

    def resolved_fusions(self) -> Iterator[tuple[int, int]]:
        """The fusions, with each qubit called by the number that it has when its turn comes."""
        heir: dict[int, int] = {}

        def current(qubit: int) -> int:
            while qubit in heir:
                qubit = heir[qubit]
            return qubit

        for left, right in self.fusions:
            a, b = current(left), current(right)
            yield a, b
            if self.kind == "type1" and a != b:
                heir[b] = a

    def _verify_fusion(self, state: GraphState, a: int, b: int, index: int) -> None:
        if a == b:
            raise NetworkError("a qubit cannot be fused with itself", index)
        if a not in state.rows or b not in state.rows:
            raise NetworkError("an earlier Type-II fusion has consumed this qubit", index)
        if self.kind == "type2" and state.rows[a] >> b & 1:
            raise NetworkError("a Type-II fusion needs two qubits that are not neighbours", index)

    def __str__(self) -> str:
        lines = [" -- ".join(f"q[{qubit}]" for qubit in resource) for resource in self.resources]
        lines += [f"q[{a}] ~ q[{b}]" for a, b in self.fusions]
        lines.append("# outputs: " + " ".join(f"q[{qubit}]" for qubit in self.outputs))
        return "\n".join(["network {", *(f"    {line}" for line in lines), "}"])
