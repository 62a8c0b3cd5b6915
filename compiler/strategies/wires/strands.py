"""A *strand* is a register that holds a path: the part of a wire that is not yet in its place.

Rules work on the first photons of a register, so a strand is turned round to reach its other end.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from fusec.ir.policy import Fuse
from fusec.microcode.assembler import Assembler, at_least, at_most, equal
from fusec.microcode.form import UNBOUNDED, If, Instruction, Move, Put, Set, Take, Test
from fusec.microcode.tables import puts
from fusec.strategies.wires import fusing
from fusec.strategies.wires.fusing import Around, First
from fusec.strategies.wires.stock import Stock
from fusec.strategies.wires.urgency import Urgency

FREE, HEAD, TIP = range(3)
"""Which end comes first. A path that hangs on nothing has two like ends."""
_CHUNKS = (8, 4, 2, 1)


def runs(by_length: Sequence[Any]) -> Iterator[tuple[Any, int, int]]:
    """Each entry with the lengths, from 1 on, at which it stands. The last stands for ever."""
    longest = 0
    for entry, run in groupby(by_length):
        shortest, longest = longest + 1, longest + len(list(run))
        yield entry, shortest, UNBOUNDED if longest == len(by_length) else longest


class Strands:
    """What all strands share."""

    def __init__(self, code: Assembler, stock: Stock) -> None:
        self.code, self.stock = code, stock
        self.all: list[Strand] = []
        self.ruined = code.counter("ruined")
        self.ruins: list[list[Test]] = [[at_least(self.ruined, 1)]]
        """The states from which the run starts again."""
        self._front = code.register("front")
        self.unturned, self.turned = code.register("unturned"), code.register("turned")
        self.turning = code.counter("turning")
        """The number of the strand whose photons are in those two."""

    def new(self, name: str) -> "Strand":
        self.all.append(Strand(self, name, len(self.all) + 1))
        return self.all[-1]

    def prepend(self, register: int, positions: Sequence[int]) -> list[Instruction]:
        front = self._front
        moves = Move(register, front), Move(front, register)
        return [*puts(front, positions), *moves] if positions else []

    def write(self) -> None:
        """Once every step has said what it needs."""
        for photons in _CHUNKS:
            moves = [Take(self.unturned, photons), *self.prepend(self.turned, range(photons)[::-1])]
            self.code.rule(f"turn {photons}", [], moves, priority=(Urgency.TURN, 0))
        for strand in self.all:
            strand.write()


class Strand:
    def __init__(self, strands: Strands, name: str, number: int) -> None:
        self._strands, self.name, self._number = strands, name, number
        self.photons = strands.code.register(name)
        self.facing = strands.code.counter(f"first end of {name}")
        self.busy = strands.code.counter(f"{name} is busy")
        self._turns: list[list[Test]] = []
        self._short: dict[int, list[list[Test]]] = defaultdict(list)
        """For each size of piece, when it is welcome."""
        self._empty: list[list[Test]] = []

    def has(self, least: int, most: int = UNBOUNDED) -> list[Test]:
        return [equal(self.busy, 0), Test(self.photons, least, most)]

    def face(self, end: int, when: Sequence[Test]) -> list[Test]:
        """Turn this end to the front, and return the tests that it is done."""
        self._turns.append([*when, equal(self.facing, HEAD + TIP - end)])
        return [*when, equal(self.facing, end)]

    def begin(self, when: Sequence[Test]) -> None:
        """While it is free, it can start afresh from the source."""
        self._empty.append([*when, *self.has(0, 2)])

    def need(self, photons: int, when: Sequence[Test]) -> None:
        """With fewer it is past saving."""
        self._strands.ruins.append([*when, *self.has(0, photons - 1)])

    def grow(self, pieces: Sequence[int], when: Sequence[Test]) -> None:
        """By these sizes at the lengths from 1 on, if not 0.

        What a failure has left of a piece serves for a whole one, and wherever it fits.
        """
        for size in range(1, self._strands.stock.largest + 1):
            whole, padded = 1 << (size - 1).bit_length(), [*pieces, *[0] * size]
            welcome = [
                piece == whole or (size < whole and piece < whole and all(padded[at : at + size]))
                for at, piece in enumerate(pieces)
            ]
            for fits, shortest, longest in runs([*welcome, False]):
                if fits:
                    self._short[size].append([*when, *self.has(shortest, longest)])

    def write(self) -> None:
        code, stock = self._strands.code, self._strands.stock
        if self._empty:
            self._replace(1, code.either(f"{self.name} is too short to grow", self._empty))
        for size, terms in sorted(self._short.items(), reverse=True):
            short = [at_least(code.signal(f"{self.name} can take {size}", terms), 1)]
            stock.order(size, short)
            self._turns.append([*short, equal(self.facing, HEAD)])
            if size > 1 and self._empty:
                self._replace(size, [*short, equal(self.facing, FREE), at_most(self.photons, 3)])
            self._lengthen(size, short)
        if self._turns:
            self._turn()

    def _replace(self, size: int, guard: Sequence[Test]) -> None:
        code, stock = self._strands.code, self._strands.stock
        moves = [Move(self.photons, code.trash), stock.take(size), Put(self.photons, 0, size + 2)]
        code.rule(f"begin {self.name} with {size}", guard, moves, priority=(Urgency.LOAD, -size))

    def _lengthen(self, size: int, short: Sequence[Test]) -> None:
        strands, stock, trash = self._strands, self._strands.stock, self._strands.code.trash
        end, rest, idle = size + 2, range(1, size + 2), Set(self.busy, 0)
        tip, piece = Around([First(self.photons)]), Around([end - 1, end - 2])
        success = fusing.joined(0, end, tip._replace(bare=True), piece)
        failure = [*fusing.failed(0, tip), *fusing.failed(end, piece)]
        lost: list[Instruction] = [Put(trash, 1, size + 1), Move(self.photons, trash)]
        strands.code.rule(
            f"grow {self.name} by {size}",
            short,
            [Take(self.photons, 1), stock.take(size), *fusing.turns(0, end), Set(self.busy, 1)],
            [Fuse("type2", 0, end)],
            [*success, *strands.prepend(self.photons, rest), idle],
            [*failure, stock.put(1, size + 1), idle],
            [*lost, If(self.facing, (Set(strands.ruined, 1),)), idle],
            (Urgency.GROW, self._number, -size),
        )

    def _turn(self) -> None:
        strands, code = self._strands, self._strands.code
        turn = [*code.either(f"{self.name} faces away", self._turns), equal(self.busy, 0)]
        out: list[Instruction] = [
            Move(self.photons, strands.unturned),
            Set(strands.turning, self._number),
        ]
        code.rule(f"turn {self.name}", turn, [*out, Set(self.busy, 1)], priority=(Urgency.TURN, 2))
        back: list[Instruction] = [Move(strands.turned, self.photons), Set(strands.turning, 0)]
        for was in HEAD, TIP:
            guard = [equal(strands.turning, self._number), equal(self.facing, was)]
            moves = [*back, Set(self.busy, 0), Set(self.facing, HEAD + TIP - was)]
            code.rule(f"{self.name} is turned", guard, moves, priority=(Urgency.TURN, 1))
