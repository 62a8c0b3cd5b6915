"""Which photon is which, and the gates around each detection.

A spider of k legs holds its vertex as |0…0> and |1…1>. Its Z is Z on any leg and its X is X on all
of them. Measuring a leg in X or Y removes just that leg; measuring it in Z removes the spider.
"""

from collections.abc import Iterable

from fusec.graphs.clifford import Gates, merge
from fusec.ir.policy import Branch, Fuse, Measure, Step
from fusec.strategies.buffered.layout import Layout
from fusec.strategies.buffered.rules import Rules
from fusec.strategies.buffered.site import Bench, Kind, Move, State

PLACES = 10
"""The most pieces in stock."""

# These turn the basis in which each side is to fail into Z, as Type-I has it.
_TURNS = {
    Kind.MERGE: ("H", "H"),
    Kind.SHIFT: ("C_NXYZ", "C_NXYZ"),
    Kind.GRAFT: ("H_YZ", "C_NXYZ"),
    Kind.GAMBLE: ("I", "I"),
    Kind.JOIN: ("H_YZ", "C_NXYZ"),
    Kind.STAKE: ("I", "H"),
    Kind.BRIDGE: ("H", "H"),
}
SOFT = (Kind.MERGE, Kind.SHIFT, Kind.GRAFT, Kind.JOIN)
"""The moves that are Type-II fusions, or Type-I fusions and a measurement of the survivor."""


def qubit(layout: Layout, holder: int, leg: int) -> int:
    return leg * (layout.size + 1 + PLACES) + holder


def gate_for(kind: Kind, rules: Rules) -> str:
    """Type-II where the survivor of Type-I would only be in the way."""
    return rules.kinds[0 if kind in SOFT else -1]


def step_for(move: Move, layout: Layout, rules: Rules, halfway: bool, turn: str) -> Step:
    """`turn` is the gate before the measurement of a helper."""
    if move.kind == Kind.DISCARD:
        return Step()
    a = qubit(layout, move.a, (move.a_legs or rules.resource) - 1)
    if halfway or move.kind >= Kind.TRIM:
        in_x = halfway or move.kind in (Kind.TRIM, Kind.UNWIND)
        return Step((), merge([(a, "H" if in_x else turn)]), Measure(a))
    emit = tuple(
        tuple(qubit(layout, holder, leg) for leg in range(rules.resource))
        for holder, legs in ((move.a, move.a_legs), (move.b, move.b_legs))
        if holder >= 0 and not legs
    )
    gates = [(end, "H") for cluster in emit for end in cluster[::2]]  # makes them GHZ states
    if move.kind == Kind.EMIT:
        return Step(emit, merge(gates))
    b = qubit(layout, move.b, (move.b_legs or rules.resource) - 1)
    gates += zip((a, b), _TURNS[move.kind], strict=True)
    kind = gate_for(move.kind, rules)
    if kind == "type2":
        gates.append((b, "H"))
    return Step(emit, merge(gates), Fuse(kind, a, b))


class PhotonBench(Bench):
    """A bench that follows every photon, to write out the branch."""

    def __init__(self, layout: Layout, state: State) -> None:
        super().__init__(layout, state)
        self._held: dict[int, list[int]] = {}
        self._corrections: tuple[list[tuple[int, str]], ...] = ([], [])
        self._gates: list[tuple[int, str]] = []

    def _photons(self, holder: int) -> list[int]:
        if holder not in self._held:
            self._held[holder] = [qubit(self.layout, holder, i) for i in range(self.legs(holder))]
        return self._held[holder]

    def emit(self, holder: int, legs: int) -> None:
        self._photons(holder).extend(qubit(self.layout, holder, leg) for leg in range(legs))
        super().emit(holder, legs)

    def spend(self, holder: int) -> None:
        self._photons(holder).pop()
        super().spend(holder)

    def hand(self, giver: int, taker: int, legs: int, gate: str = "I") -> None:
        source, sink = self._photons(giver), self._photons(taker)
        kept = len(source) - legs
        self._gates += [(photon, gate) for photon in source[kept:]]
        sink += source[kept:]
        del source[kept:]
        super().hand(giver, taker, legs)

    def flip(self, bit: int, holder: int, pauli: str, first: int = 0) -> None:
        photons = self._photons(holder)[first:]
        touched = photons[:1] if pauli == "Z" else photons
        self._corrections[bit].extend((photon, pauli) for photon in touched)

    def turn(self, holder: int, gate: str) -> None:
        self._gates.append((self._photons(holder)[0], gate))

    def unfold(self, spider: int) -> None:
        photons = self._photons(spider)
        for leaf in reversed(self.layout.leaves[spider]):
            self._held[leaf] = [photons.pop()]
            self.turn(leaf, "H")

    def branch(self, following: State | None) -> Branch[State]:
        layout = self.layout
        places: Iterable[tuple[int, int]]
        if following is None:
            for vertex, gate in layout.final_gates:
                self._gates.append((self._held.get(vertex, [vertex])[0], gate))
            outputs = enumerate(layout.blueprint.outputs)
            places = [(self._held.get(vertex, [vertex])[0], at) for at, vertex in outputs]
        else:
            stock = [holder for _, holder in self.stock()]
            moved = {holder: at for at, holder in enumerate(stock, self.trash + 1)}
            places = [
                (photon, qubit(layout, moved.get(holder, holder), leg))
                for holder in dict.fromkeys([*self._held, *stock])
                for leg, photon in enumerate(self._photons(holder))
            ]
        rename = tuple((old, new) for old, new in places if old != new)
        corrections: list[Gates] = [merge(paulis) for paulis in self._corrections]
        return Branch(following, tuple(corrections), merge(self._gates), rename)
