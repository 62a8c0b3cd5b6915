"""A route in the order of time: the wires, and the steps that join them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise

from fusec.ir.outline import Outline
from fusec.strategies.wires.moves import Move
from fusec.strategies.wires.skeleton import Skeleton
from fusec.strategies.wires.steps import Branch, Bridge, Cap, Chord, End, Station, Step, Wire


class Circuit:
    def __init__(self, skeleton: Skeleton, moves: Sequence[Move]) -> None:
        self.skeleton = skeleton
        self.steps: list[Step] = []
        self._on: dict[int, list[Wire]] = defaultdict(list)
        """The wires that have entered each link."""
        self._made: set[int] = set()
        self._order: list[int] = []
        for move in reversed(moves):
            self._order += [*dict(move.wires), move.link]
            for link, to in move.wires:
                self._begin(skeleton.across(link, to))
            if move.kind == "chord":
                self._chord(move)
            elif move.kind == "branch":
                self._branch(move.nodes[0], move.link)
            elif move.kind == "end":
                self._end(move)
        self.caps = [self._cap(move.link) for move in moves if move.kind == "cap"]
        self.wires = list(dict.fromkeys(wire for each in self._on.values() for wire in each))

    @cached_property
    def splices(self) -> int:
        """The helpers that take a photon."""
        beads = [v for step in self.steps for station in step.stations for v in station.beads]
        beads += [v for cap in self.caps for v in cap.beads]
        return len(beads) - sum(v < self.skeleton.outputs for v in beads)

    @property
    def width(self) -> int:
        """The most wires that are at work at one time."""
        changes = [0] * (len(self.steps) + 1)
        spans = [[step.last.wire] for step in self.steps if isinstance(step, End)]
        for wires in (*spans, *(cap.wires for cap in self.caps)):
            steps = [each.stations[-1].step if each.stations else each.born for each in wires]
            changes[max(steps) + 1] -= len(wires)
        for wire in self.wires:
            changes[wire.born] += 1
        return max(accumulate(changes))

    def outline(self) -> Outline:
        """The edges of the skeleton, link by link as they are made."""
        links = (self.skeleton.links[link] for link in dict.fromkeys(self._order))
        return Outline.of(self.skeleton.outputs, [e for link in links for e in pairwise(link)])

    def __str__(self) -> str:
        def name(v: int) -> str:
            return f"q[{v}]" if v < self.skeleton.outputs else f"helper[{v}]"

        def line(wire: Wire) -> str:
            passed = (v for each in wire.stations for v in (*each.beads, each.node))
            return " -- ".join(map(name, dict.fromkeys([wire.start, *passed])))

        return "\n".join(f"wire {at}: {line(wire)}" for at, wire in enumerate(self.wires))

    def _begin(self, node: int) -> None:
        """No move makes a node whose three links all lead to later ones."""
        if node not in self._made:
            self._branch(node, None)

    def _chord(self, move: Move) -> None:
        basis, arrives = self.skeleton.basis, {to: link for link, to in move.wires}
        first, second = (self._station(v, arrives.get(v), move.link) for v in move.nodes)
        path = self.skeleton.links[move.link]
        halves = len(path) > 2 and basis(path[1]) is not None
        if all(basis(v) is not None for v in path):
            self.steps.append(Chord((first, second), merge=halves))
            return
        # An end that makes an edge needs a photon before its node, or two on the bridge.
        if second.bare if halves else basis(second.node) is None:
            first, second = second, first
        # A helper in Y is better off where the bridge starts.
        outputs = sum(basis(v) is None for v in path)
        may_end = basis(first.node) is not None or outputs > 1 or not first.bare
        if second.in_y and not (halves or second.bare) and may_end:
            first, second = second, first
        photons = tuple(v for v in self.skeleton.seen_from(move.link, first.node) if not basis(v))
        side = Wire(first.node, first.step)
        side.stations.append(last := Station(second.node, first.step, side, photons, last=True))
        merges = [not halves and basis(each.node) is not None for each in (first, second)]
        self.steps.append(Bridge(_branched(first, side, merges[0]), End(second, last, merges[1])))

    def _branch(self, node: int, arrives: int | None) -> None:
        side = next(link for link in self.skeleton.nodes[node] if link != arrives)
        self._on[side].append(wire := Wire(node, len(self.steps)))
        station, merge = self._station(node, arrives, side), node >= self.skeleton.outputs
        self.steps.append(_branched(station, wire, merge, None if merge else node))

    def _end(self, move: Move) -> None:
        (node,), (wire,) = move.nodes, self._on[move.link]
        (arrives,) = dict(move.wires).keys() - {move.link}
        (beads, anchor), merge = self._before(move.link, node), node >= self.skeleton.outputs
        beads += (node,) * (not merge)
        wire.stations.append(last := Station(node, len(self.steps), wire, beads, anchor, last=True))
        self.steps.append(End(self._station(node, arrives, move.link), last, merge))

    def _station(self, node: int, arrives: int | None, side: int) -> Station:
        self._made.add(node)
        onward, step = list(self.skeleton.nodes[node]), len(self.steps)
        onward.remove(side)
        in_y = self.skeleton.basis(node) == "Y"
        if arrives is None:
            wires = [Wire(node, step) for _ in onward]
            station = Station(node, step, wires[0], in_y=in_y, other=wires[1])
        else:
            onward.remove(arrives)
            wires, (beads, anchor) = self._on[arrives], self._before(arrives, node)
            bare = self.skeleton.is_bare(arrives, node)
            station = Station(node, step, wires[0], beads, anchor, bare, in_y)
            station.wire.stations.append(station)
        for link, wire in zip(onward, wires, strict=True):
            self._on[link].append(wire)
        return station

    def _before(self, link: int, node: int) -> tuple[tuple[int, ...], int | None]:
        """The beads on the way to a node, and if there are none, the output at the other end."""
        start, *beads = self.skeleton.seen_from(link, node)[:0:-1]
        return tuple(beads), None if beads else self.skeleton.holder(start)

    def _cap(self, link: int) -> Cap:
        path = self.skeleton.links[link]
        self._begin(path[0])
        self._begin(path[-1])
        first, second = self._on[link]
        return Cap((first, second), tuple(self.skeleton.seen_from(link, first.last)[1:-1]))


def _branched(station: Station, wire: Wire, merge: bool, output: int | None = None) -> Branch:
    """Of the two photons of a helper in Y, the free path's fails in X if the corrections allow."""
    if in_y := merge and station.in_y and not station.bare:
        station.in_y = False
    return Branch(station, wire, merge, output, in_y)
