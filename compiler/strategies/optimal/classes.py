"""Local-Clifford classes of small graph states, up to relabelling.

Local Cliffords and relabellings only permute the 3n pairs of a Pauli and a qubit. So we list the
2^n stabilizers as sets of such pairs, and colour both sides by how they meet each other.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph, bits
from fusec.graphs.clifford import CONJUGATE, INVERSE, THEN

Floats = NDArray[np.float64]

PAULIS = "XYZ"
ROTATIONS = ("I", "H", "H_YZ", "S", "C_XYZ", "C_ZYX")
"""One gate for each permutation of the Paulis. The first three turn Z, X and Y into Z."""

_IMAGES = {gate: [PAULIS.index(CONJUGATE[gate][p][0]) for p in PAULIS] for gate in ROTATIONS}
_LETTERS = np.array([1.0, 2.0, 3.0])
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Equivalence(NamedTuple):
    """Qubit v of one graph state, after `gates[v]`, is qubit `places[v]` of another."""

    gates: tuple[str, ...]
    places: tuple[int, ...]


def stabilizers(graph: BitGraph) -> Floats:
    """Entry [s, p, v] is 1 if stabilizer s has `PAULIS[p]` on qubit v. Signs are left out."""
    z = np.zeros(1 << len(graph), dtype=np.intp)
    for v, row in enumerate(graph):
        z[1 << v : 2 << v] = z[: 1 << v] ^ row
    x = np.arange(len(z))
    y = x & z
    return _members(len(graph)).take(np.array([x ^ y, y, z ^ y]).T, axis=0)


@lru_cache(maxsize=4096)
def fingerprint(graph: BitGraph) -> int:
    """A number that connected graphs of up to 10 vertices share just if they are in one class."""
    return int(_colours(stabilizers(graph)).sum())


@lru_cache(maxsize=4096)
def equivalence(source: BitGraph, goal: BitGraph) -> Equivalence:
    """Turn one graph state into another of its class, signs included."""
    ours, theirs = stabilizers(source), stabilizers(goal)
    match = next(_matches(ours, _colours(ours), theirs, _colours(theirs), ()))
    places, gates = zip(*match, strict=True)
    signed = [
        THEN[gate]["Z"] if _is_negative(source, goal, Equivalence(gates, places), place) else gate
        for place, gate in match
    ]
    return Equivalence(tuple(signed), places)


@cache
def _members(qubits: int) -> Floats:
    return (np.arange(1 << qubits)[:, None] >> np.arange(qubits) & 1).astype(float)


def _scramble(values: Floats) -> Floats:
    """Hash whole numbers to 40 bits: floats then add them exactly, in whatever order."""
    mixed = values.astype(np.uint64) * _ODD
    mixed ^= mixed >> np.uint64(29)
    return (mixed * _ODD >> np.uint64(24)).astype(float)


def _colours(group: Floats) -> Floats:
    """A colour for each stabilizer: its weight, refined by the pairs of Paulis that it shares."""
    meets = group.reshape(len(group), -1)
    ones = np.ones(meets.shape[1])
    pairs = _scramble(meets.T * _scramble(meets @ ones) @ meets)
    return _scramble((meets @ pairs * meets) @ ones)


def _matches(
    ours: Floats,
    our_colours: Floats,
    theirs: Floats,
    their_colours: Floats,
    chosen: tuple[tuple[int, str], ...],
) -> Iterator[tuple[tuple[int, str], ...]]:
    """Give each qubit in turn a place and a gate; the colours take in every choice so far."""
    if our_colours.sum() != their_colours.sum():
        return
    v, (size, _, qubits) = len(chosen), ours.shape
    if v == qubits:
        yield chosen
        return
    wanted = (our_colours @ ours[:, :, v]).tolist()
    offered = (their_colours @ theirs.reshape(size, -1)).reshape(3, -1).T.tolist()
    our_colours = _scramble(our_colours + ours[:, :, v] @ _LETTERS)
    for place in sorted(set(range(qubits)).difference(place for place, _ in chosen)):
        for gate, image in _IMAGES.items():
            if [offered[place][pauli] for pauli in image] == wanted:
                marked = _scramble(their_colours + theirs[:, image, place] @ _LETTERS)
                yield from _matches(ours, our_colours, theirs, marked, (*chosen, (place, gate)))


def _is_negative(source: BitGraph, goal: BitGraph, match: Equivalence, vertex: int) -> bool:
    """Whether the goal's generator at `vertex` has eigenvalue −1 on the rotated source."""
    generator = {vertex: "X"} | dict.fromkeys(bits(goal[vertex]), "Z")
    before = {
        v: CONJUGATE[INVERSE[gate]][generator[place]]
        for v, (gate, place) in enumerate(zip(*match, strict=True))
        if place in generator
    }
    factors = [v for v, (pauli, _) in before.items() if pauli != "Z"]
    ys = sum(pauli == "Y" for pauli, _ in before.values())
    # A product of generators has a minus sign for each edge among them, and XZ = −iY.
    edges = bitgraph.edge_count(bitgraph.subgraph(source, factors))
    return (edges + ys // 2 + sum(negative for _, negative in before.values())) % 2 == 1
