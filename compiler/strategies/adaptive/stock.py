"""The control state of the adaptive protocol: a fusion network, part of which exists."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from fusec.graphs.bitgraph import Edge, bits
from fusec.ir.network import FusionNetwork

Rows = Sequence[int] | Mapping[int, int]


class Stock(NamedTuple):
    """Qubits are numbered by their fate, so networks that differ only in names are equal.

    Vertex v ends on qubit v. The higher a number beyond those, the sooner a fusion consumes it.
    """

    rows: tuple[int, ...]
    """The neighbours of each qubit, emitted or not, as bit sets."""
    fusions: tuple[Edge, ...]
    """The last is the next."""
    live: int
    """The qubits that have been emitted."""
    discards: tuple[int, ...] = ()
    """Photons to measure first, numbered after `rows`: for each, its neighbours in `rows`."""

    def piece(self, qubit: int) -> int:
        return piece(self.rows, qubit)

    def fused(self, kind: str) -> "Stock":
        """What the next fusion leaves if it succeeds."""
        a, b = self.fusions[-1]
        live = self.live
        for qubit in (a, b):
            if not live >> qubit & 1:
                live |= self.piece(qubit)
        rows = list(self.rows)
        if kind == "type1":
            around = rows.pop() & ~(1 << a)
            rows[a] = rows[a] & ~(1 << b) ^ around
            for w in bits(around):
                rows[w] ^= 1 << a | 1 << b
        else:
            for near, far in ((a, b), (b, a)):
                for w in bits(rows[near]):  # a common neighbour's loop is toggled twice
                    rows[w] ^= rows[far] | 1 << near
            del rows[-2:]
        return Stock(tuple(rows), self.fusions[:-1], live & ((1 << len(rows)) - 1))


class Draft(NamedTuple):
    """A network under any numbering, with its fusions from first to last."""

    kind: str
    rows: dict[int, int]
    fusions: list[Edge]
    outputs: list[int]
    live: int = 0

    @classmethod
    def of(cls, network: FusionNetwork) -> "Draft":
        fusions = list(network.resolved_fusions())
        used = {*network.outputs, *(qubit for fusion in fusions for qubit in fusion)}
        rows = cluster_rows(network.resources, used)
        return cls(network.kind, rows, fusions, list(network.outputs))

    def numbered(self) -> tuple[Stock, dict[int, int]]:
        """The stock, and its number for each qubit."""
        consumed = self.fusions[::-1]
        if self.kind == "type1":
            order = self.outputs + [b for _, b in consumed]
        else:
            order = self.outputs + [qubit for fusion in consumed for qubit in fusion]
        number = {qubit: i for i, qubit in enumerate(order)}
        rows = tuple([renumber(self.rows[qubit], number) for qubit in order])
        fusions = tuple([(number[a], number[b]) for a, b in consumed])
        return Stock(rows, fusions, renumber(self.live, number)), number


def cluster_rows(resources: Iterable[Sequence[int]], used: set[int]) -> dict[int, int]:
    """The graph of these linear clusters, less the qubits that have no use."""
    rows = dict.fromkeys(sorted(used), 0)
    for resource in resources:
        for a, b in pairwise(resource):
            if a in used and b in used:
                rows[a] |= 1 << b
                rows[b] |= 1 << a
    return rows


def renumber(mask: int, number: Mapping[int, int]) -> int:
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
