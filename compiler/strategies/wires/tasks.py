"""What the rules of all steps share: whose turn it is, and where the wires and vertices are."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from fusec.microcode.assembler import at_least, at_most, equal
from fusec.microcode.form import Instruction, Set, Take, Test
from fusec.strategies.wires.closures import Closure
from fusec.strategies.wires.reserves import Reserves
from fusec.strategies.wires.sites import Site
from fusec.strategies.wires.skeleton import Skeleton
from fusec.strategies.wires.steps import Station, Wire
from fusec.strategies.wires.strands import HEAD, TIP, Strand, Strands
from fusec.strategies.wires.urgency import Urgency

WAITING, HALFWAY, AT_RISK, DONE = range(4)
"""The stages of a task."""


class Task(NamedTuple):
    name: str
    stage: int
    due: list[Test]
    rank: int
    followers: list[int]
    """The stage of the next task on each of its strands, once those are written."""

    def at(self, stage: int) -> list[Test]:
        return [*self.due, equal(self.stage, stage)]

    def to(self, stage: int) -> Instruction:
        return Set(self.stage, stage)


class Tasks:
    """They are written in the order of time, and `window` of them are worked on at once."""

    def __init__(
        self, strands: Strands, reserves: Reserves, skeleton: Skeleton, window: int
    ) -> None:
        self.strands, self.code, self.reserves = strands, strands.code, reserves
        self.skeleton, self._window = skeleton, window
        self.stages: list[int] = []
        self.vertices: dict[int, int] = {}
        """The register of each photon that has found its place."""
        self.loans: dict[int, Task] = {}
        """That lend each output to its wire."""
        self._latest: dict[Strand, Task] = {}
        self._soon: dict[Strand, list[Test]] = {}
        """For each strand of the newest task, that it has done all its earlier ones."""
        self._on: dict[Wire, tuple[Strand, int]] = {}
        """The strand of each wire, and the end of it at which its next station is."""
        self._closed: dict[Wire, Closure] = {}
        self._lent: dict[Wire, int] = {}
        """The output that is at the head of a wire, until its next step."""

    def new(self, name: str, *strands: Strand) -> Task:
        """It waits for the earlier ones on these strands."""
        stage, rank = self.code.counter(name), len(self.stages)
        is_open = [equal(self.stages[rank - self._window], DONE)] if rank >= self._window else []
        earlier = {each: self._latest[each] for each in strands if each in self._latest}
        free = {each: [equal(task.stage, DONE)] for each, task in earlier.items()}
        tests = [at_most(stage, DONE - 1), *is_open, *chain(*free.values())]
        self._soon = {
            each: [equal(stage, WAITING), *is_open, *free.get(each, ())] for each in strands
        }
        self.stages.append(stage)
        for task in earlier.values():
            task.followers.append(stage)
        due = [at_least(self.code.signal(f"{name} is due", [tests]), 1)]
        task = Task(name, stage, due, rank, [])
        self._latest |= dict.fromkeys(strands, task)
        return task

    def grow(
        self, strand: Strand, pieces: Sequence[int], due: Sequence[Test], free: bool
    ) -> list[Test]:
        """For the newest task. With gadgets to spare, it does not wait for the other strands."""
        for when in [due, self._soon[strand]] if self._window > 1 else [due]:
            if free:
                strand.begin(when)
            strand.grow(pieces, when)
        return [*due, *strand.has(len(pieces) + 1)]

    def lend(self, output: int, wire: Wire) -> None:
        """The photon of the node that a wire hangs on becomes the last of its reserve."""
        strand = self.strand(wire)
        task = self.new(f"lend {output} to {strand.name}", strand)
        moves = [Take(self.vertex(output), 1), *self.strands.prepend(strand.photons, [0])]
        guard = [*strand.face(HEAD, task.due), equal(strand.busy, 0)]
        self.code.rule(task.name, guard, [*moves, task.to(DONE)], priority=(Urgency.LOAD,))
        self._lent[wire], self.loans[output] = output, task

    def lent(self, wire: Wire) -> list[int]:
        return [self._lent[wire]] if wire in self._lent else []

    def vertex(self, v: int) -> int:
        if v not in self.vertices:
            self.vertices[v] = self.code.register(f"vertex {v}")
        return self.vertices[v]

    def holder(self, node: int) -> int | None:
        """The register of the photon that takes a node's corrections, if there is one."""
        holder = self.skeleton.holder(node)
        return None if holder is None else self.vertex(holder)

    def strand(self, wire: Wire) -> Strand:
        if wire not in self._on:
            self._on[wire] = self.strands.new(f"wire {len(self._on)}"), HEAD
        return self._on[wire][0]

    def strands_at(self, *stations: Station) -> list[Strand]:
        return [self.strand(wire) for each in stations for wire in (each.wire, each.other) if wire]

    def close(self, closure: Closure) -> None:
        """From here on the two wires are the ends of the first one's strand."""
        first, second = closure.cap.wires
        self._on[second] = self.strand(first), TIP
        self._closed |= dict.fromkeys(closure.cap.wires, closure)

    def site(self, station: Station, due: Sequence[Test]) -> tuple[Site, list[Test]]:
        """With the tests that its strand is ready, and the rules that make it so."""
        (strand, end), lent = self._on[station.wire], self.lent(station.wire)
        self._lent.pop(station.wire, None)
        before = [self.vertex(v) for v in (*lent, *station.beads)]
        anchor = None if lent or station.anchor is None else self.vertex(station.anchor)
        site = Site(
            strand, before, anchor, None, None, station.bare, station.in_y, station.last, end
        )
        if station.other:
            ready = self.grow(strand, self.reserves.pieces[station], due, free=True)
            left = [self.strand(station.other).photons] * self.reserves.left[station]
            return site._replace(before=left), ready
        if closure := self._closed.get(station.wire):
            (other,) = set(closure.cap.wires) - {station.wire}
            least = closure.cap.photons_from(station.step) + closure.cap.spare_for(station)
            least += len(lent) + len(self.lent(other))
            strand.need(least, due)
            ready = strand.face(end, [*due, *strand.has(least)])
            return site._replace(beyond=self.holder(other.last)), ready
        strand.need(1, due)
        ready = self.grow(strand, self.reserves.pieces[station], due, free=False)
        return site, strand.face(end, ready)

    def hung(self, *stations: Station) -> list[Instruction]:
        """The free path of a station that starts two wires now hangs on it."""
        starts = (station for station in stations if station.other)
        return [Set(strand.facing, HEAD) for strand in self.strands_at(*starts)]
