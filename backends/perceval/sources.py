"""Where photons come from: ideal resource states, heralded generators and bare single photons."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from fusec.backends.perceval.amplitudes import (
    Array,
    FockVector,
    dual_rail,
    evolve,
    gate_matrix,
    weight_along,
)
from fusec.backends.perceval.elements import CLIFFORDS, Block, Element, Pattern, Splitter, gather
from fusec.graphs.clifford import Gates


class Herald(NamedTuple):
    probability: float
    corrections: Gates
    state: Array
    """The amplitudes of the qubits before any correction."""


@dataclass(frozen=True, eq=False)
class Source:
    """Its input passes the `generator`, whose upper modes are detected; `gates` then finish it."""

    name: str
    input: FockVector
    gates: Gates = ()
    generator: Block | None = None
    heralds: Mapping[Pattern, Herald] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(next(iter(self.input)))

    @property
    def photons(self) -> int:
        return sum(next(iter(self.input)))

    @property
    def p(self) -> float:
        return sum(herald.probability for herald in self.heralds.values()) if self.heralds else 1


@cache
def single_photons(name: str, counts: Pattern) -> Source:
    return Source(name, {counts: 1})


@cache
def cluster_source(qubits: int, heralded: bool) -> Source:
    """A source of the linear cluster of 2 or 3 qubits."""
    name = "Bell source" if qubits == 2 else "GHZ source"
    if not heralded:
        # The GHZ form has two terms, which keeps the product of many sources small.
        ghz = {(1, 0) * qubits: 0.5**0.5, (0, 1) * qubits: 0.5**0.5}
        return Source(name, ghz, tuple((end, "H") for end in range(0, qubits, 2)))
    generator, gates = _generator(name, qubits), ((1, "H"),)
    photons = {(1, 0) * 2 * qubits: 1.0}
    return Source(name, photons, gates, generator, _heralds(generator, photons, qubits, gates))


@cache
def emissions(qubits: int, heralded: bool) -> tuple[list[float], list[Array]]:
    """The chance of each way in which the source can deliver, and the corrected state."""
    source = cluster_source(qubits, heralded)
    if not heralded:
        optics = tuple(CLIFFORDS[gate].at(2 * qubit) for qubit, gate in source.gates)
        state = evolve(optics, source.input)
        return [1], [np.array([state.get(counts, 0) for counts in dual_rail(qubits)], complex)]
    heralds = source.heralds.values()
    states = [_apply(h.corrections + source.gates, h.state) / h.probability**0.5 for h in heralds]
    return [herald.probability for herald in heralds], states


def _generator(name: str, qubits: int) -> Block:
    """A heralded GHZ generator, from two photons a qubit.

    Each photon is tapped with probability 1/2. The two taps of a qubit interfere, so that two
    tapped photons bunch and are noticed; a ring of splitters then erases which rail each took.
    """
    rails = 2 * qubits
    pairs = [Splitter(mode) for mode in range(0, rails, 2)]
    elements: tuple[Element, ...] = (
        *(Splitter(mode) for mode in range(0, 2 * rails, 2)),
        gather([*range(1, 2 * rails, 2), *range(0, 2 * rails, 2)]),
        *pairs,
        gather([*range(1, rails), 0]),
        *pairs,
    )
    return Block(name, 0, 2 * rails, elements)


def _heralds(
    generator: Block, photons: FockVector, qubits: int, gates: Gates
) -> dict[Pattern, Herald]:
    """The patterns that leave nothing but a state which Paulis and `gates` make the cluster."""
    left: dict[Pattern, dict[Pattern, complex]] = defaultdict(dict)
    for counts, amplitude in evolve((generator,), photons).items():
        left[counts[: 2 * qubits]][counts[2 * qubits :]] = amplitude
    basis = dual_rail(qubits)
    signs = [sum(a * b for a, b in pairwise(bits)) for bits in product((0, 1), repeat=qubits)]
    cluster = (-1.0 + 0j) ** np.array(signs) / len(basis) ** 0.5
    choices = [
        tuple((qubit, pauli) for qubit, pauli in enumerate(paulis) if pauli != "I")
        for paulis in product("IZXY", repeat=qubits)
    ]
    heralds = {}
    for pattern, terms in left.items():
        if set(terms) <= set(basis):
            state = np.array([terms.get(counts, 0) for counts in basis], complex)
            for corrections in sorted(choices, key=len):
                if probability := weight_along(cluster, _apply(corrections + gates, state)):
                    heralds[pattern] = Herald(probability, corrections, state)
                    break
    return heralds


def _apply(gates: Gates, state: Array) -> Array:
    def apply_one(state: Array, gate: tuple[int, str]) -> Array:
        return (gate_matrix(gate[1]) @ state.reshape(2 ** gate[0], 2, -1)).ravel()

    return reduce(apply_one, gates, state)
