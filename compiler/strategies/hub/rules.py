"""The rules that make pieces and fuse them to the hub, one at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fusec.ir.policy import Fuse, Measure
from fusec.microcode.assembler import Assembler, at_least, at_most, equal, path
from fusec.microcode.form import (
    DETECTIONS,
    Emit,
    Gate,
    GateOnFirst,
    If,
    Instruction,
    Move,
    Put,
    Set,
    Take,
    Test,
)
from fusec.microcode.tables import puts
from fusec.strategies.hub.decisions import HALVES, Hub, Step, Way

_FOLLOW_UP, _LEFTOVER, _FUSE, _MAKE, _STUCK = range(5)
MOST_KEPT = 2
"""Pieces of each kind."""


class _Held(NamedTuple):
    """The positions of a piece in the hand. Each arm has two."""

    legs: list[int]
    arms: list[int]

    @property
    def rest(self) -> "_Held":
        """Without the leg that is fused."""
        return _Held(self.legs[1:], self.arms)

    def z(self, bit: int) -> list[Instruction]:
        """With no leg left, by the stabilizer of an arm."""
        if self.legs:
            return [Gate(self.legs[0], "Z", bit)]
        return [Gate(at, "X", bit) for at in self.arms[:2]]

    def x(self, bit: int) -> list[Instruction]:
        legs = (Gate(at, "X", bit) for at in self.legs)
        return [*legs, *(Gate(at, "Z", bit) for at in self.arms[::2])]


class Rules:
    """The hub gets the gate `phase` when it is begun."""

    def __init__(self, code: Assembler, phase: str) -> None:
        self._code, self._phase = code, phase
        self.legs, self.inner, self.outer = map(code.register, ("legs", "inner", "outer"))
        self.busy = code.counter("busy")
        kinds = [*HALVES, *(piece.shortened for piece in HALVES if piece.photons == 6)]
        self.shelves = {piece: code.register(f"pieces of {piece}") for piece in kinds}

    def write(self, steps: Iterable[Step]) -> None:
        states: dict[tuple[Way, Hub], list[list[Test]]] = defaultdict(list)
        for hub, way, piece in dict.fromkeys(step[1:4] for step in steps):
            states[way, piece].append([equal(self.inner, hub.arms), equal(self.legs, hub.legs)])
        wanted: dict[Hub, list[list[Test]]] = defaultdict(list)
        write = {"begin": self._begin, "merge": self._merge, "graft": self._graft}
        for (way, piece), terms in states.items():
            guard = [*self._code.either(f"{way} {piece} is due", terms), equal(self.busy, 0)]
            write[way](piece, guard, (_LEFTOVER if piece.photons == 5 else _FUSE,))
            wanted[piece].append(guard)
        for piece, halves in reversed(HALVES.items()):
            if wanted[piece]:
                guard = self._code.either(f"{piece} is wanted", wanted[piece])
                self._make(piece, guard)
                for half in self.shelves.keys() & halves:
                    few = at_most(self.shelves[half], halves.count(half) * half.photons - 1)
                    wanted[half].append([*guard, few])
        self._limit_stock()

    def z(self, bit: int) -> list[Instruction]:
        """On the hub: by an arm if it has one, and else on a leg."""
        arm = [GateOnFirst(register, "X", bit) for register in (self.inner, self.outer)]
        leg = GateOnFirst(self.legs, "Z", bit)
        return [*arm, leg, If(self.inner, (leg,))]

    def cleared(self) -> list[Instruction]:
        return [Move(shelf, self._code.trash) for shelf in self.shelves.values()]

    def _limit_stock(self) -> None:
        """Short of memory, leftovers can take the room that the next piece needs."""
        code, shelves = self._code, self.shelves.values()
        for piece in (each for each in HALVES if each.photons == 4):
            many = at_least(self.shelves[piece], (MOST_KEPT + 1) * piece.photons)
            moves: list[Instruction] = [Take(self.shelves[piece], 4), Put(code.trash, 0, 4)]
            code.rule(f"drop {piece}", [many], moves, priority=(_FOLLOW_UP,))
        held = code.signal("in stock", [[at_least(shelf, 1)] for shelf in shelves])
        stuck = [at_least(held, 1), equal(DETECTIONS, 0)]
        code.rule("clear the stock", stuck, self.cleared(), priority=(_STUCK,))

    def _begin(self, piece: Hub, guard: Sequence[Test], at: tuple[int]) -> None:
        take, held = self._take(piece, 0)
        clear = [Move(each, self._code.trash) for each in (self.legs, self.inner, self.outer)]
        moves = [*clear, *take, Gate(0, self._phase), *self._added(held)]
        self._code.rule(f"begin with {piece}", guard, moves, priority=at)

    def _merge(self, piece: Hub, guard: Sequence[Test], at: tuple[int]) -> None:
        """A failure measures both legs in X."""
        take, held = self._take(piece, 1)
        rest, prepare = held.rest, [Take(self.legs, 1), *take, Gate(0, "H")]
        success = [*rest.z(1), *rest.x(0), *self._added(rest)]
        failure = [*self.z(0), *rest.z(1), *self._kept(rest)]
        self._fuse(f"merge {piece}", guard, prepare, 1, success, failure, at)

    def _graft(self, piece: Hub, guard: Sequence[Test], at: tuple[int]) -> None:
        """Make an edge with an arm, failing in Y. Measuring its other photon in X then merges."""
        code, (take, held) = self._code, self._take(piece, 1)
        rest, waiting = held.rest, code.register(f"graft of {piece}")
        prepare = [Take(self.outer, 1), *take, Take(self.inner, 1)]
        prepare += [Gate(0, "H_YZ"), Gate(1, "C_NXYZ"), Gate(1, "H")]
        arm = piece.photons + 1
        success = [Gate(arm, "Z", 0), *rest.z(0), *rest.z(1), Put(waiting, 2, piece.photons)]
        failure: list[Instruction] = [Gate(arm, "Z", 0), Gate(arm, "S"), Gate(arm, "H")]
        failure.append(Put(self.legs, arm, 1))
        if rest.legs:
            failure += [*rest.z(1), Gate(rest.legs[0], "S"), *self._kept(rest)]
        else:
            failure += puts(code.trash, rest.arms)
        self._fuse(f"graft {piece}", guard, prepare, 1, success, failure, at)
        rest, arm = _held(piece.shortened, 0), piece.photons - 1
        code.rule(
            f"take the graft of {piece}",
            [],
            [Take(waiting, piece.photons), Gate(arm, "H"), Set(self.busy, 1)],
            [Measure(arm)],
            [*rest.x(arm), *self._added(rest), Set(self.busy, 0)],
            priority=(_FOLLOW_UP,),
        )

    def _make(self, piece: Hub, guard: Sequence[Test]) -> None:
        first, second = HALVES[piece]
        (take, a), (more, b) = self._take(first, 0), self._take(second, at := first.photons)
        a, b = a.rest, b.rest
        success = [*b.z(at), *b.x(0), *self._kept(_Held(a.legs + b.legs, a.arms + b.arms))]
        failure = list(puts(self._code.trash, [*a.legs, *a.arms, *b.legs, *b.arms]))
        prepare, priority = [*take, *more, Gate(0, "H")], (_MAKE, -piece.photons)
        self._fuse(f"make {piece}", guard, prepare, at, success, failure, priority)

    def _fuse(
        self,
        name: str,
        guard: Sequence[Test],
        prepare: Sequence[Instruction],
        second: int,
        success: Sequence[Instruction],
        failure: Sequence[Instruction],
        at: tuple[int, ...],
    ) -> None:
        prepare, idle = [*prepare, Set(self.busy, 1)], Set(self.busy, 0)
        outcomes = [*success, idle], [*failure, idle]
        self._code.rule(name, guard, prepare, [Fuse("type2", 0, second)], *outcomes, priority=at)

    def _take(self, piece: Hub, first: int) -> tuple[list[Instruction], _Held]:
        if piece in self.shelves:
            return [Take(self.shelves[piece], piece.photons)], _held(piece, first)
        leaves = [first + 2] if piece.arms else [first, first + 2]
        return [Emit(path(3)), *(Gate(at, "H") for at in leaves)], _held(piece, first)

    def _added(self, held: _Held) -> list[Instruction]:
        arms = [*puts(self.inner, held.arms[::2]), *puts(self.outer, held.arms[1::2])]
        return [*puts(self.legs, held.legs), *arms]

    def _kept(self, held: _Held) -> list[Instruction]:
        """Two arms on a hub without a leg are one GHZ state."""
        piece = Hub(len(held.arms) // 2, len(held.legs))
        shelf = self.shelves.get(Hub(0, 4) if piece == (2, 0) else piece, self._code.trash)
        return [*puts(shelf, [*held.legs, *held.arms])]


def _held(piece: Hub, first: int) -> _Held:
    positions = list(range(first, first + piece.photons))
    return _Held(positions[: piece.legs], positions[piece.legs :])
