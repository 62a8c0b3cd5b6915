"""Type-II fusions that fail in Y on both photons, which leaves every path a path.

Each function gives the corrections for one outcome. `a` and `b` are positions of the hand.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fusec.graphs.clifford import INVERSE
from fusec.microcode.form import Gate, GateOnFirst, If, Instruction


class First(NamedTuple):
    """The first photon of a register, or if that is empty, of another."""

    register: int
    otherwise: int | None = None


Place = int | First
"""Where a photon is: at a position of the hand, or in a register."""
Paulis = Sequence[tuple[Place, str]]


class Around(NamedTuple):
    """The path on each side of a fused photon, from the nearest on.

    By the stabilizers of the path, Paulis on those photons stand in for one on itself.
    """

    ahead: Sequence[Place]
    behind: Sequence[Place] = ()
    bare: bool = False
    """The vertex behind it has no photon."""
    in_y: bool = False
    """It is a helper in Y. S† before the fusion makes that X, and so it fails in X."""

    @property
    def z(self) -> Paulis:
        near, far, *_ = self.ahead if len(self.ahead) > 1 else self.behind
        return [(near, "X"), (far, "Z")]

    @property
    def x(self) -> Paulis:
        """As the fusion sees it. There is none if it is `bare`."""
        neighbours = [(place, "Z") for place in (*self.ahead[:1], *self.behind[:1])]
        return [*neighbours, *(self.z if self.in_y else ())]


def on(places: Sequence[Place], gate: str, bit: int | None = None) -> list[Instruction]:
    gates: list[Instruction] = []
    for place in places:
        if isinstance(place, int):
            gates.append(Gate(place, gate, bit))
            continue
        gates.append(GateOnFirst(place.register, gate, bit))
        if place.otherwise is not None:  # microcode has no "else"
            undone = GateOnFirst(place.otherwise, INVERSE[gate], bit)
            gates += [GateOnFirst(place.otherwise, gate, bit), If(place.register, (undone,))]
    return gates


def steered(paulis: Paulis, *bits: int | None) -> list[Instruction]:
    """Once for each of these bits that reads 1, and for each None."""
    return [each for bit in bits for place, pauli in paulis for each in on([place], pauli, bit)]


def turns(a: int, b: int, merge: bool = False) -> list[Instruction]:
    """Then success reads X_a Z_b and Y_a Y_b, or for a `merge` −X_a X_b and Y_a Y_b."""
    return [Gate(a, "H_YZ"), Gate(b, "C_ZYX" if merge else "H_XY")]


def joined(a: int, b: int, of_a: Around, of_b: Around) -> list[Instruction]:
    """Leaves the two photons as neighbouring helpers that have read +1."""
    first, second = of_a.z if of_b.bare else of_b.x, of_b.z if of_a.bare else of_a.x
    return [*steered(first, a), *steered(second, a, b)]


def merged(a: int, b: int, of_a: Around, of_b: Around) -> list[Instruction]:
    """Leaves them as one such helper. Only one of them may be bare."""
    return [*steered(of_a.z, a, None), *steered(of_a.x if of_b.bare else of_b.x, a, b)]


def failed(a: int, of_a: Around) -> list[Instruction]:
    """The neighbours of a photon that is measured in Y are joined, and turned by S or S†.

    A bare vertex stays turned by S, and a photon that fails in X stays as a helper. `sites.skip`
    mends both.
    """
    if of_a.in_y:
        return steered(of_a.z, a, None)
    neighbours = [*of_a.ahead[:1], *of_a.behind[:1]]
    turned = [*on(neighbours, "S_DAG"), *on(neighbours, "Z", a)]
    return [*turned, *steered(of_a.z if of_a.bare else (), a)]
