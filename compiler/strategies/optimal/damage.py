"""Cutting lost photons out of the pieces that held them."""

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from fusec.graphs.bitgraph import BitGraph
from fusec.graphs.clifford import Gates
from fusec.strategies.optimal.classes import stabilizers

_TO_Z = ("H", "H_YZ", "I")


def cut(pieces: Sequence[BitGraph], lost: Collection[int]) -> Gates:
    """Qubits to rotate and measure, after which no other qubit is entangled with a lost one."""
    gates: list[tuple[int, str]] = []
    offset = 0
    for piece in pieces:
        missing = tuple(v for v in range(len(piece)) if offset + v in lost)
        gates += [(offset + v, gate) for v, gate in _cut_piece(piece, missing)]
        offset += len(piece)
    return tuple(gates)


@lru_cache(maxsize=4096)
def _cut_piece(piece: BitGraph, lost: tuple[int, ...]) -> Gates:
    """To measure a stabilizer on the other qubits is to measure it on the lost ones.

    Take the lightest that tells something new, until the lost qubits are in a known pure state.
    """
    letters = (np.array([1, 2, 3]) @ stabilizers(piece)).astype(int)
    on_lost = letters[:, lost] @ 4 ** np.arange(len(lost))
    unmeasured = np.delete(letters, lost, axis=1)
    qubits = np.delete(np.arange(len(piece)), lost)
    gates: list[tuple[int, str]] = []
    while True:
        weights = np.count_nonzero(unmeasured, axis=1)
        known = on_lost[weights == 0]
        if len(set(known)) == 2 ** len(lost):
            return tuple(sorted(gates))
        unknown = np.flatnonzero(~np.isin(on_lost, known))
        chosen = unmeasured[unknown[weights[unknown].argmin()]]
        support = chosen > 0
        gates += [(int(qubits[i]), _TO_Z[chosen[i] - 1]) for i in np.flatnonzero(support)]
        commuting = ((unmeasured == chosen) | (unmeasured == 0))[:, support].all(axis=1)
        unmeasured, on_lost = (unmeasured * ~support)[commuting], on_lost[commuting]
