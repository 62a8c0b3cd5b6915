"""A diagram in the order of building, with the moments at which its helper spiders are measured.

A spider is a vertex held as a GHZ state, any leg of which can stand for it. A leaf of the graph is,
up to a Hadamard, one more leg of its neighbour, and is held so until an event unfolds it.

Leaves take the first numbers, and spiders the rest in the order in which they are opened. Stage t
is the time between events t − 1 and t; each event changes the graph that is still to be kept up.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fusec import progress
from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import CONJUGATE, INVERSE, THEN, Gates
from fusec.graphs.state import GraphState



class Blueprint(NamedTuple):
    """Apply `frames` to this graph state, and measure Z on all but `outputs`: the target."""

    frames: tuple[str, ...]
    edges: tuple[Edge, ...]
    outputs: tuple[int, ...]
    leaves: int
    lag: int
    """Spare legs are kept until all spiders within this distance have their edges."""


class Event(NamedTuple):
    """Once `time` spiders are open, unfold some, or else turn a helper and measure it."""

    time: int
    spiders: tuple[int, ...]
    """Those that must have no spare leg by then. A helper comes first."""
    turn: str | None = None
    byproduct: Gates = ()
    gates: Gates = ()


class Layout:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, self.size = blueprint, len(blueprint.frames)
        self.first = first = blueprint.leaves
        around: list[list[int]] = [[] for _ in range(self.size)]
        self.leaves: list[list[int]] = [[] for _ in range(self.size)]
        for v, w in sorted(map(sorted, blueprint.edges)):
            if v < first:
                self.leaves[w].append(v)
            else:
                around[v].append(w)
                around[w].append(v)
        self._since = [[0] for _ in around]
        self._shapes = [
            [(tuple(around[v]), (v >= first) + len(self.leaves[v]))] for v in range(self.size)
        ]
        self.complete = [max([v, *around[v]]) + 1 for v in range(self.size)]
        """The number of open spiders at which each has met all its neighbours."""
        self.retire = self.complete
        for _ in range(blueprint.lag):
            self.retire = [
                max(self.retire[w] for w in (v, *around[v])) for v in range(self.size)
            ]
        self.events: list[Event] = []
        self.final_gates = self._schedule()
        self.opened_outputs = [0] * (first + 1)
        for v in range(first, self.size):
            self.opened_outputs.append(self.opened_outputs[-1] + 1 + len(self.leaves[v]))
        self.measured = [0]
        for event in self.events:
            self.measured.append(self.measured[-1] + (event.turn is not None))

    def shape(self, spider: int, stage: int) -> tuple[tuple[int, ...], int]:
        """Its neighbours in ascending order, and the legs that it must end with."""
        return self._shapes[spider][bisect_right(self._since[spider], stage) - 1]

    def degrees_and_outputs(self) -> set[tuple[int, int]]:
        shapes = (shape for history in self._shapes for shape in history)
        return {(len(around), outputs) for around, outputs in shapes if outputs}

    def least_qubits(self) -> int:
        """The most photons that are alive at once if no spider has a spare leg."""
        times = [event.time for event in self.events]
        return max(self.opened_outputs[t] - self.measured[i] for i, t in enumerate(times))

    def _schedule(self) -> Gates:
        """Measure each helper as early as may be, and return the gates that are left to do."""
        blueprint = self.blueprint
        pad = GraphState(enumerate(bitgraph.from_edges(self.size, blueprint.edges)))
        frames = list(blueprint.frames)
        helpers = set(range(self.size)).difference(blueprint.outputs)
        folded = {v: set(leaves) for v, leaves in enumerate(self.leaves) if leaves}
        waiting = sorted((self.retire[v], v) for v in helpers)
        while waiting:
            progress.report("scheduling measurements")
            time, helper = heapq.heappop(waiting)
            involved = [helper]
            if CONJUGATE[INVERSE[frames[helper]]]["Z"][0] == "X":
                partner = min(
                    bits(pad.rows[helper]),
                    key=lambda w: (w not in helpers, w in folded, self.retire[w]),
                )
                if self.retire[partner] > time:
                    heapq.heappush(waiting, (self.retire[partner], helper))
                    continue
                involved.append(partner)
            if unfolding := tuple(v for v in involved if folded.pop(v, None)):
                self.events.append(Event(time, unfolding))
                self._record(self._with_leaves(unfolding), pad, folded)
            touched = {w for v in involved for w in bits(pad.rows[v])} - {helper}
            pad.apply([(helper, frames[helper])])
            byproduct = pad.measure(helper, involved[-1])
            gates = pad.settle()
            for v, gate in gates:
                frames[v] = THEN[INVERSE[gate]][frames[v]]
            helpers.remove(helper)
            self.events.append(Event(time, tuple(involved), frames[helper], byproduct, gates))
            self._record(touched, pad, folded)
        self.events.append(Event(self.size, tuple(folded)))
        return tuple((v, frames[v]) for v in blueprint.outputs)

    def _with_leaves(self, spiders: Sequence[int]) -> Iterator[int]:
        for spider in spiders:
            yield from (spider, *self.leaves[spider])

    def _record(self, vertices: "set[int] | Iterator[int]", pad: GraphState, folded: dict[int, set[int]]) -> None:
        for v in vertices:
            held = folded.get(v, set())
            around = tuple(w for w in bits(pad.rows[v]) if w not in held)
            self._since[v].append(len(self.events))
            self._shapes[v].append((around, 1 + len(held)))
