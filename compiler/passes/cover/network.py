"""A cover: chains of spiders that a source emits, and the links between them that are fused."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from fusec.graphs.clifford import PHASES, THEN, Gates, measured, merge
from fusec.ir.outline import Outline
from fusec.passes.cover.cutting import Bound, cut
from fusec.passes.diagram import Diagram


class Spider(NamedTuple):
    """A GHZ state with a leg for each output, and one for each link that ends at it."""

    vertex: int
    """Of the diagram. Several spiders share it if it is split."""
    outputs: tuple[int, ...]
    """Vertices of the target."""
    phase: str
    """A diagonal gate, to be applied to any one leg."""


class Link(NamedTuple):
    """Projects a leg of each spider on |00> + |11>, after `gate` on either.

    So "H" makes an edge, and "I" makes one spider of the two.
    """

    a: int
    b: int
    gate: str


class Cover(NamedTuple):
    diagram: Diagram
    trails: Sequence[Sequence[int]]
    """Through the diagram. The pieces are stretches of them."""
    spiders: tuple[Spider, ...]
    chains: tuple[range, ...]
    """The spiders of each piece, in order. Each is joined to the next by a CZ edge."""
    links: tuple[Link, ...]
    """One fusion each."""
    gates: Gates
    """On the outputs, by their vertices. They leave exactly the target."""

    @classmethod
    def of(cls, diagram: Diagram, trails: Sequence[Sequence[int]], bound: Bound) -> "Cover":
        frames = diagram.frames
        phases = {
            v: PHASES[measured(frames.get(v, "I"))] for v in diagram.rows if v >= diagram.outputs
        }
        spiders: list[Spider] = []
        starts, links, gates = [0], [], []
        open_ends: dict[tuple[int, int], tuple[int, int]] = {}
        for piece in cut(diagram.rows, diagram.outputs, trails, bound):
            for (_, vertex), legs in groupby(piece, key=lambda leg: leg[:2]):
                outputs = []
                for _, _, output, fusion in legs:
                    if output is not None:
                        outputs.append(output)
                        leaf = "I" if output == vertex else "H"
                        gates.append((output, THEN[leaf][frames.get(output, "I")]))
                    elif fusion in open_ends:
                        other, of = open_ends[fusion]
                        links.append(Link(other, len(spiders), "I" if of == vertex else "H"))
                    elif fusion:
                        open_ends[fusion] = len(spiders), vertex
                spiders.append(Spider(vertex, tuple(outputs), phases.pop(vertex, "I")))
            starts.append(len(spiders))
        chains = tuple(range(*ends) for ends in pairwise(starts))
        return cls(diagram, trails, tuple(spiders), chains, tuple(links), merge(gates))

    def legs(self, spare: int = 0) -> list[Sequence[int]]:
        """Of each spider of each chain, with so many spare legs at each end of each link."""
        legs = [len(spider.outputs) for spider in self.spiders]
        for a, b, _ in self.links:
            legs[a] += 1 + spare
            legs[b] += 1 + spare
        return [legs[chain.start : chain.stop] for chain in self.chains]

    def outline(self) -> Outline:
        name = [spider.vertex for spider in self.spiders]
        fused = [(name[a], name[b]) for a, b, gate in self.links if gate == "H"]
        emitted = [(name[a], name[b]) for chain in self.chains for a, b in pairwise(chain)]
        emitted += [(v, leaf) for v, outputs, _ in self.spiders for leaf in outputs if leaf != v]
        pieces = [
            dict.fromkeys(v for at in chain for v in (name[at], *self.spiders[at].outputs))
            for chain in self.chains
        ]
        return Outline.of(self.diagram.outputs, fused, emitted, pieces)

    def __str__(self) -> str:
        def shown(number: int) -> str:
            _, outputs, phase = self.spiders[number]
            parts = [f"q[{v}]" for v in outputs] + [phase] * (phase != "I")
            return f"s{number}({', '.join(parts)})"

        lines = [f"emit {' -- '.join(map(shown, chain))}" for chain in self.chains]
        lines += [f"fuse s{a} {'--' if gate == 'H' else '=='} s{b}" for a, b, gate in self.links]
        return "\n".join(lines + [f"{gate} q[{v}]" for v, gate in self.gates])
