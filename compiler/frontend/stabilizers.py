"""From Pauli generators to a graph and local Cliffords.

Every stabilizer state has that form: Van den Nest, Dehaene and De Moor, quant-ph/0308151.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

from fusec import progress
from fusec.errors import FusecError
from fusec.frontend import limits
from fusec.frontend.text import shorten
from fusec.graphs import bitgraph, clifford
from fusec.ir.target import Target

_SIGN = re.compile(r"\s*(?:([-+−–])(?:1\s*\*)?)?\s*")
_DENSE = re.compile(r"[IXYZ_ ]+|[ixyz_ ]+")
_FACTOR = re.compile(r"([IXYZixyz])(?:_?([0-9]{1,9})|\[([0-9]{1,9})\])")
_SPARSE = re.compile(rf"(?:{_FACTOR.pattern} *+)++")
_TIMES = str.maketrans(dict.fromkeys("*⊗\t\xa0", " "))
_X_PART, _Z_PART = str.maketrans("IXYZ_", "01100"), str.maketrans("IXYZ_", "00110")

_GATE_FOR_PHASE = ("I", "S", "Z", "S_DAG")
"""Gate k keeps Z, and turns X into i^k X or i^k XZ, whichever is Hermitian."""

Place = Callable[[int], AbstractContextManager[None]]
"""Given the index of a generator, points the errors raised within at it."""


class Generator(NamedTuple):
    text: str
    negative: bool
    letters: str
    qubits: tuple[int, ...] | None
    """The qubit of each letter, where they are numbered as in X0*Z3."""


class Pauli(NamedTuple):
    """i^phase X^x Z^z, for bit sets x and z."""

    x: int
    z: int
    phase: int

    def times(self, other: "Pauli") -> "Pauli":
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def after_hadamards(self, qubits: int) -> "Pauli":
        swapped = (self.x ^ self.z) & qubits
        phase = self.phase + 2 * (self.x & self.z & qubits).bit_count()
        return Pauli(self.x ^ swapped, self.z ^ swapped, phase % 4)


def parse_generator(text: str) -> Generator:
    """Read a product such as -XZZXI, +XZZX_ or X0*Z1*Z2."""
    limits.check(len(text), limits.GENERATOR_CHARACTERS, "characters in a generator")
    sign = _SIGN.match(text)
    assert sign  # the pattern matches the empty string
    negative, body = sign[1] not in (None, "+"), text[sign.end() :].translate(_TIMES).strip()
    if _DENSE.fullmatch(body):
        return Generator(text, negative, body.replace(" ", "").upper(), None)
    if _SPARSE.fullmatch(body):
        factors = _FACTOR.findall(body)
        qubits = tuple(int(plain or bracketed) for _, plain, bracketed in factors)
        if len(set(qubits)) < len(qubits):
            title = f"the generator {shorten(text)} names a qubit twice"
            raise FusecError(title, help="give each qubit one Pauli")
        return Generator(text, negative, "".join(letter for letter, *_ in factors).upper(), qubits)
    if body.startswith("i") and _DENSE.fullmatch(body[1:]):
        title = f"the generator {shorten(text)} has an imaginary phase, so it stabilizes no state"
        raise FusecError(title, help="a generator's sign is + or -")
    raise FusecError(
        f"{shorten(text)!r} is not a product of Paulis",
        help="write a generator as in -XZZXI, or with numbered qubits as in X0*Z1*Z2",
    )


def stabilizer_target(texts: Sequence[str], name: str, place: Place) -> Target:
    """The one state on which every generator is +1. Redundant generators do no harm."""
    limits.check(len(texts), limits.GENERATORS, "generators")
    generators = []
    numbered = 0
    for index, text in enumerate(texts):
        with place(index):
            generators.append(generator := parse_generator(text))
            numbered += len(generator.qubits or ())
            limits.check(numbered, 4 * limits.EDGES, "Paulis on numbered qubits")
    if not generators:
        raise FusecError("there are no generators", help="a state of n qubits needs n of them")
    labels = _qubits(generators, place)
    column = {label: v for v, label in enumerate(labels)}
    paulis = [_pauli(generator, column) for generator in generators]
    _check_commuting(paulis, texts, place)
    independent = _independent(paulis, len(labels), place)
    if (missing := len(labels) - len(independent)) > 0:
        raise FusecError(
            f"too few generators: a state of {len(labels)} qubits needs {len(labels)} independent"
            f" ones, and there {'is' if len(independent) == 1 else 'are'} {len(independent)}",
            help=f"these define a code: add {missing} more, such as its logical Z or X operators,"
            " to choose a state",
        )
    graph, gates = _graph_form(independent)
    limits.check_graph(len(graph), bitgraph.edge_count(graph))
    return Target(tuple(labels), graph, gates, name=name)


def _qubits(generators: Sequence[Generator], place: Place) -> Sequence[int]:
    """As many as a generator written in full has letters, or else those that are named."""
    width = next((len(each.letters) for each in generators if each.qubits is None), None)
    named: set[int] = set()
    for index, (text, _, letters, qubits) in enumerate(generators):
        with place(index):
            named.update(qubits or ())
            limits.check(width or len(named), limits.STABILIZER_QUBITS, "stabilizer qubits")
            if qubits is None and len(letters) != width:
                raise FusecError(
                    f"the generators differ in length: {shorten(text)} has length {len(letters)},"
                    f" and the first has {width}",
                    help="write I for a qubit that a generator leaves alone",
                )
            if width and qubits and max(qubits) >= width:
                title = f"there is no qubit {max(qubits)}: they are numbered 0 to {width - 1}"
                raise FusecError(title, help="the generators that are written in full fix them")
    return range(width) if width else sorted(named)


def _pauli(generator: Generator, column: dict[int, int]) -> Pauli:
    letters = generator.letters
    if generator.qubits is not None:
        padded = ["I"] * len(column)
        for qubit, letter in zip(generator.qubits, letters, strict=True):
            padded[column[qubit]] = letter
        letters = "".join(padded)
    x, z = (int(letters.translate(part)[::-1], 2) for part in (_X_PART, _Z_PART))
    return Pauli(x, z, (2 * generator.negative + letters.count("Y")) % 4)  # Y = iXZ


def _check_commuting(paulis: Sequence[Pauli], texts: Sequence[str], place: Place) -> None:
    for later, (x, z, _) in enumerate(paulis):
        progress.report("checking the generators", later / len(paulis))
        for earlier, other in enumerate(paulis[:later]):
            if ((x & other.z) ^ (z & other.x)).bit_count() & 1:
                with place(later):
                    raise FusecError(
                        f"the generators {shorten(texts[earlier])} and {shorten(texts[later])}"
                        " do not commute",
                        note=f"generators {earlier + 1} and {later + 1} anticommute",
                        help="no state is stabilized by both: correct or remove one",
                    )


def _independent(paulis: Iterable[Pauli], qubits: int, place: Place) -> list[Pauli]:
    """An echelon basis of the group, in which X parts lead."""
    basis: dict[int, Pauli] = {}
    for index, pauli in enumerate(paulis):
        while pauli.x or pauli.z:
            lead = _lowest(pauli.x) if pauli.x else qubits + _lowest(pauli.z)
            if lead not in basis:
                basis[lead] = pauli
                break
            pauli = pauli.times(basis[lead])
        else:
            if pauli.phase:
                with place(index):
                    raise FusecError(
                        "the generators contradict each other: together they give −I",
                        note=f"generator {index + 1} is minus a product of earlier ones",
                        help="change its sign, or remove it",
                    )
    return list(basis.values())


def _graph_form(echelon: Sequence[Pauli]) -> tuple[bitgraph.BitGraph, clifford.Gates]:
    # H on each qubit where no X part leads makes the matrix of X parts invertible.
    count = len(echelon)
    turned = (1 << count) - 1 - sum(pauli.x & -pauli.x for pauli in echelon)
    rows = [pauli.after_hadamards(turned) for pauli in echelon]
    for v in range(count):
        progress.report("finding the state's graph", v / count)
        bit = 1 << v
        found = next(w for w in range(v, count) if rows[w].x & bit)
        rows[v], rows[found] = rows[found], rows[v]
        for w, row in enumerate(rows):
            if row.x & bit and w != v:
                rows[w] = row.times(rows[v])
    # Row v is now ±X or ±Y on v, and Z on its neighbours.
    gates = [(v, _GATE_FOR_PHASE[row.phase]) for v, row in enumerate(rows)]
    gates += [(v, "H") for v in bitgraph.bits(turned)]
    return tuple(row.z & ~row.x for row in rows), clifford.merge(gates)


def _lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1
