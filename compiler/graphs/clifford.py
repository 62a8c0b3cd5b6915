"""The 24 single-qubit Clifford gates, by their stim names and up to a global phase."""

from collections.abc import Iterable

import stim

Gates = tuple[tuple[int, str], ...]
"""Pairs of a qubit and a gate, applied from left to right."""

_TABLEAUS = {
    name: gate.tableau
    for name, gate in sorted(stim.gate_data().items())
    if gate.is_unitary and gate.is_single_qubit_gate
}
_NAMES = {str(tableau): name for name, tableau in _TABLEAUS.items()}

NAMES: tuple[str, ...] = tuple(_TABLEAUS)

THEN: dict[str, dict[str, str]] = {
    first: {second: _NAMES[str(a.then(b))] for second, b in _TABLEAUS.items()}
    for first, a in _TABLEAUS.items()
}
"""`THEN[first][second]` is the one gate that does both."""

INVERSE: dict[str, str] = {
    name: _NAMES[str(tableau.inverse())] for name, tableau in _TABLEAUS.items()
}


def _image(tableau: stim.Tableau, pauli: str) -> tuple[str, bool]:
    image = tableau(stim.PauliString(pauli))
    return "IXYZ"[image[0]], image.sign == -1


CONJUGATE: dict[str, dict[str, tuple[str, bool]]] = {
    name: {pauli: _image(tableau, pauli) for pauli in "XYZ"} for name, tableau in _TABLEAUS.items()
}
"""`CONJUGATE[C][P]` is C P C†, as a Pauli and whether its sign is negative."""


PHASES = {("X", False): "I", ("X", True): "Z", ("Y", False): "S_DAG", ("Y", True): "S"}
"""What a GHZ state is left with when one of its photons reads 0 in this basis."""


def measured(gate: str) -> tuple[str, bool]:
    """What Z after this gate measures: a Pauli, and whether its sign is negative."""
    return CONJUGATE[INVERSE[gate]]["Z"]


def merge(gates: Iterable[tuple[int, str]]) -> Gates:
    """The same operation with at most one gate on each qubit, and no identity."""
    merged: dict[int, str] = {}
    for qubit, gate in gates:
        merged[qubit] = THEN[merged[qubit]][gate] if qubit in merged else gate
    return tuple(sorted(pair for pair in merged.items() if pair[1] != "I"))


def invert(gates: Iterable[tuple[int, str]]) -> Gates:
    return tuple((qubit, INVERSE[gate]) for qubit, gate in merge(gates))
