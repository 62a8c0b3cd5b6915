"""Perceval's circuits for our blocks, and the amplitudes that it computes for them."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusec.backends.perceval.elements import (
    CLIFFORDS,
    Optics,
    Pattern,
    Phase,
    Splitter,
    Swap,
    flatten,
)
from fusec.backends.perceval.library import pcvl

Array = NDArray[np.complexfloating]
FockVector = Mapping[Pattern, complex]

NEGLIGIBLE = 1e-9


def to_circuit(optics: Optics, modes: range, name: str | None = None) -> Any:
    circuit = pcvl.Circuit(len(modes), name=name)
    for element in flatten(optics, modes.start):
        match element:
            case Splitter(mode):
                circuit.add(mode, pcvl.BS.H())
            case Phase(mode, angle):
                circuit.add(mode, pcvl.PS(angle))
            case Swap(mode, targets):
                circuit.add(mode, pcvl.PERM(list(targets)))
    return circuit


def unitary(optics: Optics, modes: range) -> Array:
    """Column j holds the amplitudes with which a photon in mode j leaves."""
    return np.array(to_circuit(optics, modes).compute_unitary(), dtype=complex)


@cache
def gate_matrix(gate: str) -> Array:
    return unitary((CLIFFORDS[gate],), range(2))


def evolve(optics: Optics, state: FockVector) -> dict[Pattern, complex]:
    """Send photons through the optics, on Perceval's strong simulator."""
    backend = pcvl.SLOSBackend()
    backend.set_circuit(to_circuit(optics, range(len(next(iter(state))))))
    result: dict[Pattern, complex] = defaultdict(complex)
    for counts, weight in state.items():
        backend.set_input_state(pcvl.FockState(list(counts)))
        for output, amplitude in backend.evolve():
            result[tuple(output)] += weight * complex(amplitude)
    return {counts: result[counts] for counts in sorted(result) if abs(result[counts]) > NEGLIGIBLE}


def dual_rail(qubits: int) -> list[Pattern]:
    """The photon counts of each basis state, with the first qubit the most significant."""
    return [sum(rails, ()) for rails in product([(1, 0), (0, 1)], repeat=qubits)]


def weight_along(ideal: Array, actual: Array) -> float | None:
    """|c|² if `actual` is c times `ideal`, and None if it is no multiple of it."""
    factor = np.vdot(ideal, actual) / np.vdot(ideal, ideal)
    return float(abs(factor) ** 2) if np.abs(actual - factor * ideal).max() < NEGLIGIBLE else None
