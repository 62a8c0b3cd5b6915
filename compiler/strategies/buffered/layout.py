"""A diagram in the order of building, with the moments at which its helpers are measured.

A spider is a vertex held as a GHZ state, any leg of which can stand for it. A leaf of the graph is,
up to a Hadamard, one more leg of its neighbour, and is held so until an event unfolds it.

Leaves take the first numbers, and spiders the rest in the order in which they are opened. Time is
the count of those that are open. Stage t lasts from event t − 1 to event t, and has a graph of its
own, which is the one that damage is repaired to.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from fusec import progress
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import CONJUGATE, INVERSE, THEN, Gates
from fusec.graphs.state import GraphState

_LEAVES_OF_HEIR = 3
"""A graft spends the heir. With more leaves than this, that costs more than a reserve."""


class Blueprint(NamedTuple):
    """Apply `frames` to this graph state, and measure Z on all but `outputs`: the target."""

    frames: tuple[str, ...]
    edges: tuple[Edge, ...]
    """In the order of making, each with its higher end first."""
    outputs: tuple[int, ...]
    leaves: int
    lag: int
    """Spare legs are kept until all spiders within this distance have their edges."""


class Shape(NamedTuple):
    around: tuple[int, ...]
    outputs: int
    """The legs that it must end with."""
    times: tuple[int, ...]
    """When the edge to each neighbour falls due, in ascending order."""


class _PackedShape(NamedTuple):
    """A shape that an event leaves. Dense graphs have many, and few are ever looked at."""

    lowest: int
    row: int
    outputs: int


class Event(NamedTuple):
    """Unfold the leaves of these spiders or, given a `turn`, apply it to a helper and measure."""

    time: int
    spiders: tuple[int, ...]
    turn: str | None = None
    byproduct: Gates = ()
    gates: Gates = ()


class Layout:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, self.size, self.first = blueprint, len(blueprint.frames), blueprint.leaves
        vertices = range(self.size)
        self.leaves: list[list[int]] = [[] for _ in vertices]
        self.rank: dict[Edge, int] = {}
        self.due: list[list[int]] = [[] for _ in vertices]
        """The ends of the edges that fall due when each spider is opened."""
        self.time: dict[Edge, int] = {}
        """When each edge falls due."""
        around: list[list[int]] = [[] for _ in vertices]
        latest = 0
        for v, w in blueprint.edges:
            if w < self.first:
                self.leaves[v].append(w)
                continue
            latest = max(latest, v)
            self.rank[v, w], self.time[v, w] = len(self.rank), latest + 1
            self.due[latest] += (v, w)
            around[v].append(w)
            around[w].append(v)
        self._since = [[0] for _ in vertices]
        self._first_shapes = first = [self._first_shape(v, around[v]) for v in vertices]
        self._shapes: list[list[Shape | _PackedShape]] = [[shape] for shape in first]
        self.degrees_and_outputs = {
            (len(shape.around), shape.outputs) for shape in first[self.first :]
        }
        """The degrees and numbers of outputs that spiders have, at any stage."""
        self.complete = [max((v + 1, *first[v].times)) for v in vertices]
        """The time by which all its edges are due."""
        self.retire = self.complete
        for _ in range(blueprint.lag):
            known = self.retire.__getitem__
            self.retire = [max(map(known, (v, *around[v]))) for v in vertices]
        self.sheltered = {v for v in vertices if self._has_heir(v, around)}
        self.events: list[Event] = []
        self.final_gates = self._schedule()
        self._first_change = [(*since, len(self.events) + 1)[1] for since in self._since]
        self._opened = [0, *accumulate(shape.outputs for shape in first)]
        self._measured = [0, *accumulate(event.turn is not None for event in self.events)]

    def shape(self, spider: int, stage: int) -> Shape:
        if stage < self._first_change[spider]:  # nearly every call
            return self._first_shapes[spider]
        at = bisect_right(self._since[spider], stage) - 1
        shape = self._shapes[spider][at]
        if not isinstance(shape, Shape):
            around = tuple(shape.lowest + w for w in bits(shape.row))
            shape = self._shapes[spider][at] = Shape(around, shape.outputs, (0,) * len(around))
        return shape

    def outputs(self, time: int, stage: int) -> int:
        """The photons that the open spiders hold if none has a leg too many or too few."""
        return self._opened[time] - self._measured[stage]

    def most_outputs(self) -> int:
        return max(self.outputs(event.time, stage) for stage, event in enumerate(self.events))

    def _first_shape(self, v: int, around: list[int]) -> Shape:
        timed = [(self.time[(v, w) if v > w else (w, v)], w) for w in around]
        outputs = (v >= self.first) + len(self.leaves[v])
        return Shape(tuple(w for _, w in timed), outputs, tuple(time for time, _ in timed))

    def _has_heir(self, v: int, around: list[list[int]]) -> bool:
        """Whether it makes its last edge while a neighbour hangs on it alone."""
        if len(around[v]) < 3 or self.leaves[v]:
            return False

        def rank(a: int, b: int) -> int:
            return self.rank[max(a, b), min(a, b)]

        last = rank(v, around[v][-1])
        return any(
            around[w][0] == v and all(rank(w, u) > last for u in around[w][1:2])
            for w in around[v][:2]
            if len(around[v]) == 3 or len(self.leaves[w]) <= _LEAVES_OF_HEIR
        )

    def _schedule(self) -> Gates:
        """Measure each helper as early as may be, and return the gates that are left to do."""
        blueprint = self.blueprint
        pad = GraphState(enumerate(bitgraph.from_edges(self.size, blueprint.edges)))
        frames = list(blueprint.frames)
        helpers = set(range(self.size)).difference(blueprint.outputs)
        folded = {v: sum(1 << w for w in leaves) for v, leaves in enumerate(self.leaves) if leaves}
        waiting = sorted((self.retire[v], v) for v in helpers)
        while waiting:
            progress.report("scheduling measurements")
            time, helper = heapq.heappop(waiting)
            involved = [helper]
            if CONJUGATE[INVERSE[frames[helper]]]["Z"][0] == "X":  # this takes a pivot
                choices = bits(pad.rows[helper])
                involved.append(
                    min(choices, key=lambda w: (w not in helpers, w in folded, self.retire[w]))
                )
            touched = {w for v in involved for w in bits(pad.rows[v])} - {helper}
            ready = max(self.retire[involved[-1]], *(self.complete[w] for w in touched))
            if ready > time:
                heapq.heappush(waiting, (ready, helper))
                continue
            if unfolding := tuple(v for v in involved if folded.pop(v, None)):
                self.events.append(Event(time, unfolding))
                self._record((w for v in unfolding for w in (v, *self.leaves[v])), pad, folded)
            pad.apply([(helper, frames[helper])])
            byproduct = pad.measure(helper, involved[-1])
            gates = pad.settle()
            for v, gate in gates:
                frames[v] = THEN[INVERSE[gate]][frames[v]]
            helpers.remove(helper)
            self.events.append(Event(time, (helper,), frames[helper], byproduct, gates))
            self._record(touched, pad, folded)
        self.events.append(Event(self.size, tuple(folded)))
        return tuple((v, frames[v]) for v in blueprint.outputs)

    def _record(self, changed: Iterable[int], pad: GraphState, folded: dict[int, int]) -> None:
        for v in changed:
            held = folded.get(v, 0)
            row, outputs = pad.rows[v] ^ held, 1 + held.bit_count()
            lowest = max(0, (row & -row).bit_length() - 1)
            self.degrees_and_outputs.add((row.bit_count(), outputs))
            self._since[v].append(len(self.events))
            self._shapes[v].append(_PackedShape(lowest, row >> lowest, outputs))
