"""The rule that fuses a photon of one strand with a photon of another."""

from collections.abc import Sequence
from typing import NamedTuple

from fusec.ir.policy import Fuse, Measure
from fusec.microcode.assembler import equal
from fusec.microcode.form import Gate, Instruction, Put, Set, Take, Test
from fusec.microcode.tables import puts
from fusec.strategies.wires import fusing
from fusec.strategies.wires.fusing import Around, First, Place
from fusec.strategies.wires.strands import HEAD, Strand, Strands
from fusec.strategies.wires.urgency import Urgency


class Site(NamedTuple):
    """A photon of a strand. If a fusion fails there, a later one takes its place."""

    strand: Strand
    before: Sequence[int] = ()
    """The register to which a success sends each photon that comes before it."""
    anchor: int | None = None
    """That of the vertex before it, if that is not on the strand."""
    beyond: int | None = None
    """That of the vertex at the far end of a closed strand."""
    after: int | None = None
    """That to which a success sends the next photon, if it is not to stay."""
    bare: bool = False
    in_y: bool = False
    """As for `Around`."""
    last: bool = False
    """It may be the last photon of its strand."""
    end: int = HEAD
    """Of the strand, from which it is reached."""

    @property
    def front(self) -> First:
        return First(self.strand.photons, self.beyond)

    def around(self, before: Sequence[Place], following: Sequence[int]) -> Around:
        """With the photons before it in these places, and the next one perhaps in the hand."""
        anchor = [] if self.anchor is None else [First(self.anchor)]
        return Around([*following, self.front], [*reversed(before), *anchor], self.bare, self.in_y)

    def stored(self, first: int) -> list[Instruction]:
        """Send off the photons before it, from the nearest on, as a new wire needs them."""
        held = dict[int, list[int]]()
        for at, register in enumerate(self.before, first):
            held.setdefault(register, []).insert(0, at)
        return [put for register, positions in held.items() for put in puts(register, positions)]

    def recalled(self, first: int) -> tuple[list[Instruction], list[int]]:
        """Take them again. Returns where they then are in the hand, from the farthest on."""
        takes: list[Instruction] = [Take(register, 1) for register in reversed(self.before)]
        return takes, [*range(first, first + len(takes))][::-1]


class _Held:
    """A site in the hand: the photons before it, itself, and the next one if that is needed."""

    def __init__(self, site: Site, first: int, with_next: bool) -> None:
        self.site, self.first, self.at = site, first, first + len(site.before)
        self.next = [self.at + 1] * (with_next or site.bare or site.in_y or site.after is not None)
        self.rest = [*range(first, self.at), *self.next]
        self.around = site.around(range(first, self.at), self.next)
        self.take: list[Instruction] = [Take(site.strand.photons, len(self.rest) + 1)]
        self.take += [Set(site.strand.busy, 1), *[Gate(self.at, "S_DAG")] * site.in_y]

    def placed(self, strands: Strands) -> list[Instruction]:
        site = self.site
        if site.after is None:
            return [*site.stored(self.first), *strands.prepend(site.strand.photons, self.next)]
        return [*site.stored(self.first), Put(site.after, self.at + 1, 1)]


def fuse(
    strands: Strands,
    name: str,
    sites: tuple[Site, Site],
    merge: bool,
    guard: Sequence[Test],
    done: Sequence[Instruction],
    rank: int,
) -> None:
    """For a `merge`, a photon must follow the first site."""
    first, second = sites
    a = _Held(first, 0, with_next=merge or second.bare)
    b = _Held(second, len(a.rest) + 1, with_next=first.bare and not (merge or second.last))
    prepare = [*a.take, *b.take, *fusing.turns(a.at, b.at, merge)]
    success = (fusing.merged if merge else fusing.joined)(a.at, b.at, a.around, b.around)
    failure: list[Instruction] = []
    lost: list[Instruction] = [Set(strands.ruined, 1)]
    for each in a, b:
        site, idle = each.site, Set(each.site.strand.busy, 0)
        success += [*each.placed(strands), idle]
        failure += fusing.failed(each.at, each.around)
        failure += strands.prepend(site.strand.photons, each.rest)
        failure.append(skip(strands, site, name, site.in_y) if site.bare or site.in_y else idle)
        lost += [*puts(strands.code.trash, each.rest), idle]
    detect, at = [Fuse("type2", a.at, b.at)], (Urgency.STEP, rank)
    strands.code.rule(name, guard, prepare, detect, [*success, *done], failure, lost, at)


def skip(strands: Strands, site: Site, step: str, in_x: bool) -> Instruction:
    """Measure the photon that has come to a site as the last one was, and the two cancel.

    Returns the instruction that asks for it. The strand stays busy until it is done.
    """
    code, strand = strands.code, site.strand
    name = f"skip on {strand.name} after {step}"
    asked, held = code.counter(name), _Held(site._replace(in_y=False), 0, with_next=False)
    at, around = held.at, held.around
    if in_x:  # Z on the vertex behind it
        behind = [(place, "Z") for place in around.behind[:1]]
        success = fusing.steered(around.z if site.bare else behind, at)
    else:  # that vertex has now been turned by S twice
        success = [*fusing.failed(at, around), *fusing.steered(around.z, None)]
    back = [*strands.prepend(strand.photons, held.rest), Set(strand.busy, 0)]
    code.rule(
        name,
        [equal(asked, 1)],
        [*held.take, Gate(at, "H" if in_x else "H_YZ"), Set(asked, 0)],
        [Measure(at)],
        success=[*success, *back],
        lost=[*back, Set(strands.ruined, 1)],
        priority=(Urgency.STEP,),
    )
    return Set(asked, 1)
