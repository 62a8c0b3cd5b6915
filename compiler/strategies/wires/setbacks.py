"""What is lost if failures eat a wire, and the two things that make it less.

A wire that hangs on an output can be *lent* that photon, as one more in reserve. And its last step
can be *undone*, if nothing has been built on it. Otherwise the run starts again.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.steps import Branch, Bridge, Chord, Station, Wire

_DEPTH = 3
"""The steps that may be undone, one after the other. Only as far back are outputs lent."""


class Setback(NamedTuple):
    fusions: float
    undoable: tuple[Station, ...] = ()
    """Those whose last legs it counts on."""


class Setbacks:
    """`fusions` are those of a run up to its last cap. Only a `serial` one lends and undoes."""

    def __init__(self, circuit: Circuit, growth: Growth, fusions: float, serial: bool) -> None:
        self._steps, self._growth, self._fusions = circuit.steps, growth, fusions
        self._serial = serial
        self._loans = dict(_loans(circuit)) if serial else {}

    def restart(self, step: int) -> float:
        """If the run starts again before this step."""
        return self._fusions * (step + 1) / (len(self._steps) + 1)

    def loan(self, wire: Wire, step: int) -> int | None:
        """The output that this wire is lent before the step."""
        output, since = self._loans.get((wire, wire.made_before(step)), (None, 0))
        return output if since <= step else None

    def eaten(
        self, wire: Wire, now: int, closed: Mapping[Wire, int], undone: Set[int] = frozenset()
    ) -> Setback:
        """Before the step `now`. Other wires are `closed` by their caps before these steps."""
        restart, growth = Setback(self.restart(now)), self._growth
        step = min([now, *(each.step for each in wire.stations if each.step in undone)])
        if not (self._serial and len(undone) < _DEPTH and (made := wire.made_before(step))):
            return restart
        station = wire.stations[made - 1]
        others = self._steps[station.step].stations
        if not (
            self._is_plain(station, step) and all(_is_last(s, now, closed, undone) for s in others)
        ):
            return restart
        skipped = isinstance(self._steps[station.step], Chord)
        fusions, undoable = growth.cycle + growth.photon * skipped, [station]
        for each in others:
            # These two are left with their beads alone. A bridge, which is no long wire, folds.
            if each is station or (each.last and each.wire.born < each.step):
                deeper = self.eaten(each.wire, now, closed, {*undone, station.step})
                fusions += growth.peril ** self._beads(each) * deeper.fusions
                undoable += deeper.undoable
        return min(restart, Setback(fusions, tuple(undoable)), key=lambda each: each.fusions)

    def _beads(self, station: Station) -> int:
        """That its wire has if it is undone."""
        lent = self.loan(station.wire, station.step) is not None
        return lent + sum(v != station.node for v in station.beads)

    def _is_plain(self, station: Station, before: int) -> bool:
        """Whether `undoing.last_leg` has the rules for it."""
        step = self._steps[station.step]
        if isinstance(step, Branch) or not self._beads(station):
            return False
        if isinstance(step, Chord):
            return not step.merge and all(each.anchor is None for each in step.stations)
        if isinstance(step, Bridge) and not step.branch.merge:
            return False
        end = step.end if isinstance(step, Bridge) else step
        has_leg = end.merge or self.loan(station.wire, before) == station.node
        return station is end.station and has_leg and self._beads(end.last) > 0


def _is_last(station: Station, now: int, closed: Mapping[Wire, int], undone: Set[int]) -> bool:
    """Whether its wire is still open, and has taken no step since."""
    since = (each.step for each in station.wire.stations if station.step < each.step < now)
    is_open = closed.get(station.wire, now + 1) > now
    return is_open and not station.other and all(step in undone for step in since)


class _Stretch(NamedTuple):
    """Of a wire, from a node to its next step."""

    step: int
    corrects: bool
    """Whether that step sends corrections to the node's photon."""
    wire: Wire
    made: int
    """The stations of the wire up to the node."""


def _loans(circuit: Circuit) -> Iterable[tuple[tuple[Wire, int], tuple[int, int]]]:
    """For a wire and the number of its stations that are made: an output, and from which step on.

    It goes to the last wire that hangs on it, once the others no longer send it corrections.
    """
    hanging: dict[int | None, list[_Stretch]] = defaultdict(list)
    for wire in circuit.wires:
        node = wire.start
        for made, station in enumerate(wire.stations):
            stretch = _Stretch(station.step, station.anchor is not None, wire, made)
            hanging[circuit.skeleton.holder(node)].append(stretch)
            node = station.node
        if not (wire.stations and wire.stations[-1].last):  # a cap closes it
            stretch = _Stretch(len(circuit.steps), True, wire, len(wire.stations))
            hanging[circuit.skeleton.holder(node)].append(stretch)
    for output, stretches in hanging.items():
        *others, last = sorted(stretches, key=lambda each: (each.step, each.corrects))
        if output is not None and last.made + _DEPTH >= len(last.wire.stations) - 1:
            since = max([0, *(each.step + 1 for each in others if each.corrects)])
            yield (last.wire, last.made), (output, since)
