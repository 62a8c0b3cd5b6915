"""Wires, the nodes on them, and the steps that join them."""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(eq=False)
class Wire:
    start: int
    """The node that it hangs on."""
    born: int
    """The step that makes that node."""
    stations: list["Station"] = field(default_factory=list)

    @property
    def last(self) -> int:
        return self.stations[-1].node if self.stations else self.start

    def made_before(self, step: int) -> int:
        """The number of its stations that come before this step."""
        return bisect_left(self.stations, step, key=lambda station: station.step)


@dataclass(eq=False)
class Station:
    """A node on a wire. If two wires start there, it lies in the middle of a free path."""

    node: int
    step: int
    wire: Wire
    beads: tuple[int, ...] = ()
    """Since the node before it."""
    anchor: int | None = None
    """The output that holds that node, if no bead of the link lies between."""
    bare: bool = False
    """Neither a bead nor such an output comes before it."""
    in_y: bool = False
    """It is a helper that is measured in Y."""
    other: Wire | None = None
    """The second wire that starts there."""
    last: bool = False
    """Its wire ends there. If the node is an output, it is then the last of the beads."""

    @property
    def bite(self) -> int:
        """The photons that a failure takes, and so those that must follow it."""
        return 2 if self.bare or self.in_y else 1


class Chord(NamedTuple):
    stations: tuple[Station, Station]
    merge: bool
    """Whether the fusion makes one helper of its two photons, or an edge."""


class Branch(NamedTuple):
    station: Station
    wire: Wire
    """That starts there."""
    merge: bool
    output: int | None = None
    """Its first photon goes at once to this vertex."""
    in_y: bool = False
    """The tip of its free path fails in X for a helper in Y, and spares the station's wire."""

    @property
    def stations(self) -> tuple[Station]:
        return (self.station,)


class End(NamedTuple):
    station: Station
    last: Station
    """Of the wire that ends there."""
    merge: bool

    @property
    def stations(self) -> tuple[Station, Station]:
        return self.station, self.last


class Bridge(NamedTuple):
    """A chord with photons on it: a short wire that branches from one and ends on another."""

    branch: Branch
    end: End

    @property
    def stations(self) -> tuple[Station, Station, Station]:
        return self.branch.station, *self.end.stations


Step = Chord | Branch | End | Bridge


class Cap(NamedTuple):
    wires: tuple[Wire, Wire]
    beads: tuple[int, ...]
    """From the first wire's last node to the second's."""

    @property
    def stations(self) -> list[Station]:
        return self.wires[0].stations + self.wires[1].stations

    def photons_from(self, step: int) -> int:
        """That the two wires need from this step on, if no fusion fails."""
        later = (len(each.beads) + 1 for each in self.stations if each.step >= step)
        return len(self.beads) + sum(later)

    def spare_for(self, station: Station) -> int:
        """The photons beyond those that the two need, once closed, for a skip at this one."""
        following = self.photons_from(station.step) - len(station.beads) - 1
        return max(0, station.bite - following) if station.bite > 1 else 0
