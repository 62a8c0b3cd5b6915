"""Graph-state rewrites that keep every local Clifford and Pauli byproduct.

Strategies work out their corrections here. The representation is that of Anders and Briegel
(quant-ph/0504117): a graph, and on each qubit a Clifford `frame`, with state = frames |graph>.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from fusec.graphs.bitgraph import bits
from fusec.graphs.clifford import CONJUGATE, THEN, Gates, invert, measured, merge


class GraphState:
    """A scratch pad that follows the photons through gates, measurements and fusions.

    A detection returns, for each of its outcome bits, the Paulis to apply when that bit is 1.
    Once they are applied, the photons hold the state of this pad whatever the bits were.
    """

    def __init__(self, rows: Mapping[int, int] | Iterable[tuple[int, int]] = ()) -> None:
        self.rows: dict[int, int] = dict(rows)
        """The neighbours of each live qubit, as a bit set."""
        self.frames: dict[int, str] = {}

    def emit(self, qubits: Sequence[int], edges: Sequence[tuple[int, int]] = ()) -> None:
        """Add a tree whose edges count these qubits from 0; by default, a linear cluster."""
        self.rows.update(dict.fromkeys(qubits, 0))
        for a, b in edges or pairwise(range(len(qubits))):
            self._toggle(qubits[a], qubits[b])

    def apply(self, gates: Iterable[tuple[int, str]]) -> None:
        """Follow gates that act on the photons."""
        for qubit, gate in gates:
            self.frames[qubit] = THEN[self.frames.get(qubit, "I")][gate]

    def settle(self) -> Gates:
        """Return the gates that leave the photons in the plain graph state of `rows`."""
        gates = invert(self.frames.items())
        self.frames = {}
        return gates

    def complement(self, v: int) -> None:
        """Describe the same state by G∗v, using |G> = √X†_v √Z_N(v) |G∗v>."""
        around = self.rows[v]
        self._absorb(v, "SQRT_X_DAG")
        for w in bits(around):
            self.rows[w] ^= around ^ (1 << w)
            self._absorb(w, "S")

    def pivot(self, v: int, w: int) -> None:
        """Describe the same state by G∧vw = G∗v∗w∗v, for an edge vw."""
        self.complement(v)
        self.complement(w)
        self.complement(v)

    def measure(self, qubit: int, partner: int | None = None) -> Gates:
        """Measure Z on a photon. Where that is X in the graph, pivot with `partner` if given."""
        byproduct: Gates = ()
        if self._align(qubit, partner):
            around = list(bits(self.rows[qubit]))
            byproduct = tuple((w, CONJUGATE[self.frames.get(w, "I")]["Z"][0]) for w in around)
            if self._observable(qubit)[1]:
                self.apply(byproduct)
        self.remove(qubit)
        return byproduct

    def basis(self, qubit: int) -> str:
        """The Pauli of the graph that Z on this photon measures."""
        return self._observable(qubit)[0]

    def certain_bit(self, qubit: int) -> bool | None:
        """What Z on this photon is sure to read, if anything."""
        pauli, negative = self._observable(qubit)
        return negative if pauli == "X" and not self.rows[qubit] else None

    def remove(self, qubit: int) -> None:
        """Forget a qubit. The pad stays true once all its neighbours are measured in Z."""
        for w in bits(self.rows.pop(qubit)):
            self.rows[w] ^= 1 << qubit
        self.frames.pop(qubit, None)

    def fuse(self, kind: str, a: int, b: int, success: bool) -> tuple[Gates, Gates]:
        """Follow a fusion. Without frames, success gives the textbook graph.

        That is the contraction of `b` into `a` for Type-I, and for Type-II on qubits that are
        not neighbours the pivot on ab, less both qubits.
        """
        if not success:
            self.apply([(b, "H")] if kind == "type2" else [])
            return self._measure_both(a, b)
        if kind == "type2":  # CZ turns X_a Z_b and Z_a X_b into X_a and X_b
            self._cz(a, b)
            self.apply([(a, "H"), (b, "H")])
            return self._measure_both(a, b)
        # A CNOT moves Z_a Z_b onto b. What X_b then leaves behind is a phase on a.
        self.apply([(b, "H")])
        self._cz(a, b)
        self.apply([(b, "H")])
        return self.measure(b), ((a, "Z"),)

    def _measure_both(self, a: int, b: int) -> tuple[Gates, Gates]:
        first = dict(self.measure(a, b if self.rows[a] >> b & 1 else None))
        # The first correction comes too late for b; where it would have flipped b's bit, so do we.
        flips_b = first.pop(b, "Z") != "Z"
        second = self.measure(b)
        return merge([*first.items(), *(second if flips_b else ())]), second

    def _cz(self, a: int, b: int) -> None:
        if not self._align(a):
            self.apply([(b, "Z")] if self._observable(a)[1] else [])
        elif self._align(b, avoid=a):
            a_flipped, b_flipped = self._observable(a)[1], self._observable(b)[1]
            self._toggle(a, b)
            self._absorb(b, "Z" if a_flipped else "I")
            self._absorb(a, "Z" if b_flipped else "I")
        elif self.rows[b]:  # b hangs on a alone, and the state fixes Z_a Z_b
            equal = self._observable(a)[1] == self._observable(b)[1]
            self.apply([(a, "Z")] if equal else [])
        else:
            self.apply([(a, "Z")] if self._observable(b)[1] else [])

    def _align(self, v: int, partner: int | None = None, avoid: int | None = None) -> bool:
        """Rewrite until Z on the photon is ±Z in the graph; False if it stays ±X."""
        pauli = self._observable(v)[0]
        if pauli == "Y":
            self.complement(v)
        elif pauli == "X":
            around = [w for w in bits(self.rows[v]) if w != avoid]
            if not around:
                return False
            if partner is None:  # a pivot puts H on the partner: best where it cancels one
                partner = next((w for w in around if self._observable(w)[0] == "X"), around[0])
            self.pivot(v, partner)
        return True

    def _observable(self, v: int) -> tuple[str, bool]:
        return measured(self.frames.get(v, "I"))

    def _absorb(self, v: int, gate: str) -> None:
        self.frames[v] = THEN[gate][self.frames.get(v, "I")]

    def _toggle(self, a: int, b: int) -> None:
        self.rows[a] ^= 1 << b
        self.rows[b] ^= 1 << a


def undo_complementations(graph: Sequence[int], steps: Iterable[int]) -> Gates:
    """The gates that turn the state of `graph` complemented at `steps` into that of `graph`."""
    state = GraphState(enumerate(graph))
    for v in steps:
        state.complement(v)
    return merge(state.frames.items())
