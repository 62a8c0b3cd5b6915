"""The state that the user asked for."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx

from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import CONJUGATE, Gates
from fusec.ir.network import FusionNetwork


@dataclass(frozen=True)
class Target:
    """A graph state followed by `cliffords`, which is the form of every stabilizer state.

    Past the front end, vertex i is the one that the user calls `labels[i]`.
    """

    labels: tuple[Hashable, ...]
    graph: BitGraph
    cliffords: Gates = ()
    network: FusionNetwork | None = None
    """A network written by hand, which builds `graph`."""
    name: str = "target"

    def to_networkx(self) -> nx.Graph[Hashable]:
        graph: nx.Graph[Hashable] = nx.Graph()
        graph.add_nodes_from(self.labels)
        graph.add_edges_from(
            (self.labels[v], self.labels[w]) for v, w in bitgraph.edges(self.graph)
        )
        return graph

    def stabilizers(self) -> list[tuple[dict[int, str], bool]]:
        """A generator for each vertex: its Paulis by vertex, and whether its sign is negative."""
        gates = dict(self.cliffords)
        generators = []
        for v, row in enumerate(self.graph):
            plain = {v: "X"} | dict.fromkeys(bitgraph.bits(row), "Z")
            images = {w: CONJUGATE[gates.get(w, "I")][pauli] for w, pauli in plain.items()}
            negative = sum(sign for _, sign in images.values()) % 2 == 1
            generators.append(({w: pauli for w, (pauli, _) in images.items()}, negative))
        return generators

    def __str__(self) -> str:
        label = self.labels
        lines = [f"{label[v]} -- {label[w]}" for v, w in bitgraph.edges(self.graph)]
        lines += [str(label[v]) for v, row in enumerate(self.graph) if not row]
        lines += [f"# then {gate} on {label[v]}" for v, gate in self.cliffords]
        return "\n".join([f"graph {self.name} {{", *(f"    {line}" for line in lines), "}"])
