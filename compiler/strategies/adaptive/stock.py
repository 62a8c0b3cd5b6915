"""The control state of a protocol on a fusion network: what exists, and what is left to do."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from fusec.graphs.bitgraph import Edge, bits
from fusec.ir.network import FusionNetwork
from fusec.passes.networks import Rows
from fusec.passes.ordering import children_first, match_repeatedly

Numbering = dict[int, int]


class Stock(NamedTuple):
    """A network whose qubits are numbered by their fate, so that names never tell two apart.

    Vertex v ends on qubit v. Beyond those, the higher a qubit, the sooner a fusion consumes it.
    """

    rows: tuple[int, ...]
    """The neighbours of each qubit, emitted or not, as bit sets."""
    fusions: tuple[Edge, ...]
    """The last is the next."""
    sites: tuple[int, ...]
    """The vertex of each qubit in a plain network; empty for any other."""
    live: int
    """The qubits that have been emitted."""
    discards: tuple[int, ...] = ()
    """Photons to measure in Z before all else, numbered after `rows`: their neighbours in it."""

    def finished(self) -> bool:
        return not (self.fusions or self.discards) and self.live + 1 == 1 << len(self.rows)

    def next_fusion(self, kind: str) -> Edge:
        return self.oriented(kind, *self.fusions[-1])

    def oriented(self, kind: str, a: int, b: int) -> Edge:
        """A Type-II failure measures the second qubit in X, which costs all its neighbours.

        So that is the qubit with fewer; on a tie, the one whose loss destroys less.
        """
        if kind == "type1":
            return a, b
        rows = self.rows
        excess = rows[b].bit_count() - rows[a].bit_count()
        excess = excess or piece(rows, b).bit_count() - piece(rows, a).bit_count()
        excess = excess or (
            neighbours(rows, rows[b]).bit_count() - neighbours(rows, rows[a]).bit_count()
        )
        return (b, a) if excess > 0 else (a, b)

    def fused(self, kind: str) -> "Stock":
        """What the next fusion leaves if it succeeds. No qubit changes its number."""
        a, b = self.fusions[-1]
        live, rows = self.live, list(self.rows)
        for qubit in (a, b):
            if not live >> qubit & 1:
                live |= piece(rows, qubit)
        if kind == "type1":
            around = rows.pop() & ~(1 << a)
            rows[a] = (rows[a] & ~(1 << b)) ^ around
            for w in bits(around):
                rows[w] ^= 1 << a | 1 << b
        else:
            for near, far in ((a, b), (b, a)):
                for w in bits(rows[near]):  # a common neighbour's loop is toggled twice
                    rows[w] ^= rows[far] | 1 << near
            del rows[-2:]
        size = len(rows)
        return Stock(tuple(rows), self.fusions[:-1], self.sites[:size], live & ((1 << size) - 1))


class Draft(NamedTuple):
    """A network under any numbering, with its fusions from first to last.

    Each Type-I fusion consumes its second qubit, and no qubit is second twice.
    """

    kind: str
    rows: dict[int, int]
    fusions: list[Edge]
    outputs: list[int]
    live: int = 0
    sites: Mapping[int, int] | None = None

    @classmethod
    def of(cls, network: FusionNetwork, sites: Mapping[int, int] | None = None) -> "Draft":
        fusions = list(network.resolved_fusions())
        rows = cluster_rows(network.resources, fusions, network.outputs)
        return cls(network.kind, rows, fusions, list(network.outputs), 0, sites)

    def ordered(self, earliest: Sequence[int] = ()) -> "Draft":
        """The same network, ordered by repeated matching."""
        trees = children_first(match_repeatedly(*self._contracted(), earliest))
        fusions = [self.fusions[tree.fusion] for tree in trees]
        if self.kind == "type1":
            heirs: Numbering = {}
            for i, (a, b) in enumerate(fusions):
                while a in heirs:
                    a = heirs[a]
                heirs[b], fusions[i] = a, (a, b)
        return self._replace(fusions=fusions)

    def _contracted(self) -> tuple[list[Edge], list[int]]:
        """The two pieces that each fusion joins, and the size of each piece in resource states."""
        name: Numbering = {}
        sizes: list[int] = []
        for fusion in self.fusions:
            for qubit in fusion:
                if qubit not in name:
                    qubits = piece(self.rows, qubit)
                    name.update(dict.fromkeys(bits(qubits), len(sizes)))
                    sizes.append(max(1, qubits.bit_count() - (1 if self.kind == "type1" else 2)))
        return [(name[a], name[b]) for a, b in self.fusions], sizes

    def numbered(self) -> tuple[Stock, Numbering]:
        """The stock, and its number for each qubit."""
        consumed = self.fusions[::-1]
        if self.kind == "type1":
            order = self.outputs + [b for _, b in consumed]
        else:
            order = self.outputs + [qubit for fusion in consumed for qubit in fusion]
        number = {qubit: i for i, qubit in enumerate(order)}
        rows = tuple([renumber(self.rows[qubit], number) for qubit in order])
        fusions = tuple([(number[a], number[b]) for a, b in consumed])
        sites = tuple([self.sites[qubit] for qubit in order]) if self.sites else ()
        return Stock(rows, fusions, sites, renumber(self.live, number)), number


def cluster_rows(
    resources: Iterable[Sequence[int]], fusions: Iterable[Edge], outputs: Iterable[int]
) -> dict[int, int]:
    """The graph of these linear clusters, less the spare qubits: those neither fused nor kept."""
    rows = dict.fromkeys([*outputs, *(qubit for fusion in fusions for qubit in fusion)], 0)
    for resource in resources:
        for a, b in pairwise(resource):
            if a in rows and b in rows:
                rows[a] |= 1 << b
                rows[b] |= 1 << a
    return rows


def renumber(mask: int, number: Rows) -> int:
    result = 0
    while mask:
        qubit = mask.bit_length() - 1
        result |= 1 << number[qubit]
        mask ^= 1 << qubit
    return result


def neighbours(rows: Rows, mask: int) -> int:
    result = 0
    while mask:
        qubit = mask.bit_length() - 1
        result |= rows[qubit]
        mask ^= 1 << qubit
    return result


def piece(rows: Rows, qubit: int, without: int = 0) -> int:
    """The qubits that are connected to `qubit` by paths that avoid those in `without`."""
    found = frontier = 1 << qubit
    while frontier:
        frontier = neighbours(rows, frontier) & ~(found | without)
        found |= frontier
    return found
