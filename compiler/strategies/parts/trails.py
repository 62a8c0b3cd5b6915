"""Where a patch can be attached when a seam has harmed the spider at its end.

A failure can cost a spider only a leg, but a lost photon dephases it, and it must be cut out by
measuring another leg in Z. If it is on a dangling branch, the next spider towards the middle is
unharmed, and takes a patch that holds all that is missing. That way is the *trail*. A spider with
no leg left can still be reached through a *pendant*, which is a neighbour with no other link.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from fusec.graphs.clifford import PHASES, THEN
from fusec.strategies.parts.network import EDGES, Link
from fusec.strategies.parts.part import Cut, End, Part, Seam

_PENDANTS = 3


class Stop(NamedTuple):
    """A spider on the trail, by its numbers alone."""

    legs: tuple[int, ...]
    """Those of its *handles*: of itself, and then of each pendant."""
    behind: int
    """The photons of the branch that the trail has come from."""


Shape = tuple[Stop, ...]


class Harm(NamedTuple):
    """All before this handle of this stop is gone, and it has so many legs."""

    stop: int
    handle: int
    legs: int
    dephased: bool = False


class Trail(NamedTuple):
    shape: Shape
    handles: tuple[tuple[int, ...], ...]
    branches: "Branches"
    legs: Mapping[int, int]

    def spider(self, harm: Harm) -> int:
        return self.handles[harm.stop][harm.handle]

    def gone(self, harm: Harm) -> list[int]:
        """The spiders that a patch has to bring."""
        roots = self.handles[harm.stop][1 : harm.handle + 1]
        roots += self.handles[harm.stop - 1][:1] if harm.stop else ()
        return [spider for root in roots for spider in self.branches.branch(root)]

    def left_by(self, harm: Harm, pauli: str, minus: bool) -> tuple[int, str]:
        """A spider and its phase, when a leg of the handle has read 0 in this basis."""
        if pauli != "Z":
            return self.spider(harm), PHASES[pauli, minus]
        link = self.branches.inward[self.spider(harm)]
        return link.b, THEN[EDGES[link.gate][1]]["Z" if minus else "I"]

    def patch(self, harm: Harm, survivor: bool) -> Part:
        """What is missing, on a stub of the stop's spider that has one more leg for the fusion."""
        gone = self.gone(harm)
        stub = {self.handles[harm.stop][0]: stub_legs(self.shape, harm, survivor)}
        links = tuple(self.branches.inward[spider]._replace(fused=False) for spider in gone)
        return Part(stub | {spider: self.legs[spider] for spider in gone}, links)


class Branches:
    """The dangling branches of a part that have at most so many photons, and under half of all."""

    def __init__(self, part: Part, most: int) -> None:
        self.inward: dict[int, Link] = {}
        """For each spider on a branch, its link towards the middle."""
        self._outward: dict[int, list[int]] = defaultdict(list)
        around, photons, most = part.around(), dict(part.legs), min(most, part.photons // 2)
        self.photons = part.photons
        tips = [spider for spider, links in around.items() if len(links) == 1]
        for spider in tips:
            if len(around[spider]) == 1 and photons[spider] <= most:
                link = part.links[number := around[spider][0]].leaving(spider)
                if link.gate in EDGES:
                    self.inward[spider] = link
                    self._outward[link.b].append(spider)
                    photons[link.b] += photons[spider]
                    around[link.b].remove(number)
                    tips += [link.b] * (len(around[link.b]) == 1)

    def branch(self, spider: int) -> Iterator[int]:
        yield spider
        for outer in self._outward.get(spider, ()):
            yield from self.branch(outer)

    def trail(
        self, start: int, legs: Mapping[int, int], anchors: Collection[int], taken: Collection[int]
    ) -> Trail:
        """No anchor may be cut away, as a seam holds it. The `taken` ones may not be touched."""
        stops, handles, spider, previous, behind = [], [], start, None, 0
        seen: dict[int, int] = {}
        while True:
            tips = (s for s in self._outward.get(spider, ()) if s not in self._outward)
            pendants = [s for s in tips if s != previous and legs[s] and s not in anchors]
            handles.append((spider, *sorted(pendants, key=legs.__getitem__)[:_PENDANTS]))
            stops.append(Stop(tuple([legs[each] for each in handles[-1]]), behind))
            if spider not in self.inward or self.inward[spider].b in taken:
                break
            branch = list(self.branch(spider))
            if any(each in anchors for each in branch):
                break
            seen |= {each: legs[each] for each in branch}
            behind, previous = sum(seen.values()), spider
            spider = self.inward[spider].b
        seen |= {each: legs[each] for each in handles[-1]}
        return Trail(tuple(stops), tuple(handles), self, seen)


class Ends:
    """The sides of a cut while its seams are made, one after the other."""

    def __init__(self, cut: Cut, largest_patch: int) -> None:
        self._branches = [Branches(side, largest_patch) for side in cut.sides]
        self._legs = [dict(side.legs) for side in cut.sides]
        self._anchors = [list[int]() for _ in cut.sides]

    def trails(self, seam: Seam) -> tuple[Trail, Trail]:
        """On one side the two keep clear of each other."""
        a, b = seam.a, seam.b
        taken = [b.spider] if a.side == b.side else []
        first = self._trail(a, taken)
        return first, self._trail(b, [s for stop in first.handles for s in stop] if taken else [])

    def add_spares(self, seam: Seam, sign: int) -> None:
        for end in (seam.a, seam.b):
            self._legs[end.side][end.spider] += sign * end.spares * (seam.block == 1)

    def close(self, seam: Seam) -> None:
        for end in (seam.a, seam.b):
            self._legs[end.side][end.spider] -= not end.blocks
            self._legs[end.side] |= dict.fromkeys(end.blocks, 0)
            self._anchors[end.side].append(end.spider)

    def reopen(self, seam: Seam) -> None:
        for end in (seam.a, seam.b):
            self._legs[end.side][end.spider] += 1
            self._anchors[end.side].remove(end.spider)

    def _trail(self, end: End, taken: list[int]) -> Trail:
        legs, anchors = self._legs[end.side], self._anchors[end.side] + taken
        return self._branches[end.side].trail(end.spider, legs, anchors, taken)


def stub_legs(shape: Shape, harm: Harm, survivor: bool) -> int:
    staying = 0 if harm.handle else harm.legs - 1
    return shape[harm.stop].legs[0] - staying + 1 - survivor


def patch_photons(shape: Shape, harm: Harm, survivor: bool) -> int:
    legs, behind = shape[harm.stop]
    return stub_legs(shape, harm, survivor) + behind + sum(legs[1 : harm.handle + 1])


def after_failure(shape: Shape, harm: Harm, gentle: bool) -> Harm | None:
    """A gentle failure reads a leg in X or Y. One in Z cuts the spider out. None is past help."""
    if not gentle:
        return after_cutting(shape, harm)
    if harm.legs > 1:
        return harm._replace(legs=harm.legs - 1)
    return _dephased(shape, harm.stop, 0) if harm.handle else _reached(shape, harm.stop, 1)


def after_loss(shape: Shape, harm: Harm) -> Harm | None:
    if not harm.handle:
        return _dephased(shape, harm.stop, harm.legs - 1)
    if harm.legs > 1 and harm.handle + 1 < len(shape[harm.stop].legs):
        return Harm(harm.stop, harm.handle, harm.legs - 1, dephased=True)
    return _dephased(shape, harm.stop, 0)


def after_cutting(shape: Shape, harm: Harm) -> Harm | None:
    if harm.handle:
        return _reached(shape, harm.stop, harm.handle + 1)
    return _reached(shape, harm.stop + 1, 0) if harm.stop + 1 < len(shape) else None


def _reached(shape: Shape, stop: int, first: int) -> Harm | None:
    """The stop's spider is sound, if any handle from `first` on has a leg."""
    for handle, legs in enumerate(shape[stop].legs):
        if legs and handle >= first:
            return Harm(stop, handle, legs)
    return _dephased(shape, stop, 0)


def _dephased(shape: Shape, stop: int, legs: int) -> Harm | None:
    """A spider that cannot be read passes its dephasing on to the next."""
    for inner in shape[stop + 1 :]:
        if legs and any(inner.legs):
            return Harm(stop, 0, legs, dephased=True)
        stop, legs = stop + 1, inner.legs[0]
    return None
