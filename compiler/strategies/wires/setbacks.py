"""What it costs if failures eat a wire, and what can be done to make that less."""

from collections import defaultdict
from collections.abc import Set
from typing import NamedTuple

from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.steps import Branch, Bridge, Chord, Station, Wire

_DEPTH = 3
"""The steps that may be undone, one after the other."""


class Setback(NamedTuple):
    fusions: float
    undoable: tuple[Station, ...] = ()
    """It counts on their last legs."""


class Setbacks:
    """`fusions` are about those of a run. Only a `serial` one undoes steps and lends outputs."""

    def __init__(self, circuit: Circuit, growth: Growth, fusions: float, serial: bool) -> None:
        self._steps, self._growth, self._fusions = circuit.steps, growth, fusions
        self._holder, self._serial = circuit.skeleton.holder, serial
        self.closed: dict[Wire, int] = {}
        """The step before which each is closed by its cap, as far as that is decided."""
        self.lent: set[int] = set()
        self._needed: dict[int | None, list[tuple[Wire, int]]] = defaultdict(list)
        """The wires whose corrections each output takes, and until which step."""
        for wire in circuit.wires:
            for station in wire.stations:
                self._needed[station.anchor].append((wire, station.step))
        for wire in (wire for cap in circuit.caps for wire in cap.wires):
            self._needed[self._holder(wire.last)].append((wire, len(circuit.steps)))

    def restart(self, step: int) -> float:
        """The fusions that are lost if the run starts again before this step."""
        return self._fusions * (step + 1) / (len(self._steps) + 1)

    def loan(self, wire: Wire, step: int) -> int | None:
        """The output that this wire hangs on before the step, if no other still needs it."""
        behind = _behind(wire, step)
        output = self._holder(behind.node if behind else wire.start)
        if not self._serial or output is None or output in self.lent:
            return None
        free = all(user is wire or until < step for user, until in self._needed[output])
        return output if free else None

    def eaten(self, wire: Wire, step: int, undone: Set[int] = frozenset()) -> Setback:
        """Before this step. The last one on the wire is undone, if none has been built on it."""
        restart = Setback(self.restart(step))
        station = _behind(wire, min([step, *(n for n in undone if self._is_on(wire, n))]))
        if not (station and len(undone) < _DEPTH and self._can_undo(station, step, undone)):
            return restart
        growth, made = self._growth, self._steps[station.step]
        fusions, undoable = growth.cycle + growth.photon * isinstance(made, Chord), [station]
        for each in made.stations:
            if each is station or each.last:
                deeper = self.eaten(each.wire, step, {*undone, station.step})
                folds = each.last and isinstance(made, Bridge)
                fusions += (not folds) * growth.peril ** len(each.beads) * deeper.fusions
                undoable += deeper.undoable
        return min(restart, Setback(fusions, tuple(undoable)), key=lambda each: each.fusions)

    def _can_undo(self, station: Station, now: int, undone: Set[int]) -> bool:
        made = self._steps[station.step]
        if not self._serial or isinstance(made, Branch):
            return False
        if isinstance(made, Chord):
            plain = not (made.merge or any(each.in_y for each in made.stations))
        elif isinstance(made, Bridge):
            plain = made.branch.merge and made.end.merge and station is made.end.station
        else:
            plain = made.merge
        return plain and all(
            each.beads
            and self.closed.get(each.wire, now + 1) > now
            and all(
                later.step in undone or not station.step < later.step < now
                for later in each.wire.stations
            )
            for each in made.stations
        )

    def _is_on(self, wire: Wire, step: int) -> bool:
        return any(station.wire is wire for station in self._steps[step].stations)


def _behind(wire: Wire, step: int) -> Station | None:
    return next((each for each in reversed(wire.stations) if each.step < step), None)
