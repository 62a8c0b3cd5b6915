"""The target as a network of spiders.

A spider is a GHZ state |0…0> + |1…1>, and its photons are its legs. A link ties a leg of one spider
to a leg of another through a Clifford gate: H makes an edge, and I makes the two one spider. A leaf
of the graph is only one more leg of its neighbour, and a helper vertex is a spider with no output.
"""

from collections import defaultdict
from typing import NamedTuple

from fusec.graphs.bitgraph import bits
from fusec.graphs.clifford import CONJUGATE, INVERSE, NAMES, PHASES, THEN, measured
from fusec.passes.diagram import Diagram

EDGES = {
    THEN[THEN[before]["H"]][after]: (before, after)
    for before in PHASES.values()
    for after in PHASES.values()
}
"""The gates that are an edge with a phase on each end, and those phases."""


def _conjugated(gate: str) -> dict[str, tuple[str, bool]]:
    """The action of the complex conjugate, on X and Z. Of the Paulis only Y is imaginary."""
    images = {pauli: CONJUGATE[gate][pauli] for pauli in "XZ"}
    return {pauli: (image, minus ^ (image == "Y")) for pauli, (image, minus) in images.items()}


TRANSPOSE = {
    gate: next(t for t in NAMES if _conjugated(INVERSE[gate]).items() <= CONJUGATE[t].items())
    for gate in NAMES
}
"""The gate of a link as it is read from the other end."""


class Link(NamedTuple):
    """The gate acts on the way from `a` to `b`."""

    a: int
    b: int
    gate: str = "H"
    fused: bool = False
    """Whether it must be made by a fusion. What such links separate is emitted whole if it fits."""

    def leaving(self, spider: int) -> "Link":
        """The same link, read from this end."""
        return self if spider == self.a else Link(self.b, self.a, TRANSPOSE[self.gate], self.fused)


class Output(NamedTuple):
    """A leg of the spider, which this gate turns into a vertex of the target."""

    spider: int
    gate: str = "I"


class Network(NamedTuple):
    """Connected, and with no fusion whose outcome the others fix. Spiders have any numbers."""

    links: tuple[Link, ...]
    outputs: tuple[Output, ...]
    """For each vertex of the target."""

    @classmethod
    def of(cls, diagram: Diagram) -> "Network":
        """A spider for each vertex or helper that is no leaf, under the diagram's number."""
        rows, frames = dict(diagram.rows), diagram.frames
        phases: dict[int, str] = defaultdict(lambda: "I")
        for helper in [v for v in rows if v >= diagram.outputs]:
            pauli, minus = measured(frames.get(helper, "I"))
            if pauli != "Z":
                phases[helper] = THEN[phases[helper]][PHASES[pauli, minus]]
                continue
            for v in bits(rows.pop(helper)):
                rows[v] ^= 1 << helper
                phases[v] = THEN[phases[v]]["Z" if minus else "I"]
        leaves = {v for v in range(diagram.outputs) if rows[v].bit_count() == 1}
        outputs = []
        for v in range(diagram.outputs):
            gate = THEN[phases.pop(v, "I")][frames.get(v, "I")]
            stem = rows[v].bit_length() - 1
            if v in leaves and rows[v]:
                rows[stem] ^= 1 << v
                rows[v] = 0
                outputs.append(Output(stem, THEN["H"][gate]))
            else:
                outputs.append(Output(v, gate))
        # A phase commutes through its spider, so any one leg or link can carry it.
        outputs = [Output(v, THEN[phases.pop(v, "I")][gate]) for v, gate in outputs]
        links = [
            Link(v, w, THEN[THEN[phases.pop(v, "I")]["H"]][phases.pop(w, "I")])
            for v, row in rows.items()
            for w in bits(row)
            if v < w
        ]
        return cls(tuple(links), tuple(outputs))

    def __str__(self) -> str:
        links = (f"    s{a} -{gate}- s{b}" for a, b, gate, _ in self.links)
        outputs = (f"    s{s} -{gate}- q[{v}]" for v, (s, gate) in enumerate(self.outputs))
        return "\n".join(["spiders {", *links, *outputs, "}"])
