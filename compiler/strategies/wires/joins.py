"""The rules that join wires: chords, branches and ends."""

from typing import NamedTuple

from fusec.ir.policy import Measure
from fusec.microcode.form import Instruction, Move, Set, Take
from fusec.strategies.wires import fusing
from fusec.strategies.wires.fusing import First
from fusec.strategies.wires.sites import Site, fuse
from fusec.strategies.wires.steps import Branch, Chord, End, Station
from fusec.strategies.wires.strands import HEAD, Strand
from fusec.strategies.wires.tasks import DONE, HALFWAY, WAITING, Task, Tasks
from fusec.strategies.wires.urgency import Urgency


class Join(NamedTuple):
    task: Task
    station: Station
    """Of the first site."""
    sites: tuple[Site, Site]


def chord(tasks: Tasks, step: Chord) -> Join:
    first, second = step.stations
    task = tasks.new(f"chord {first.node}-{second.node}", *tasks.strands_at(first, second))
    (a, a_ready), (b, b_ready) = (tasks.site(each, task.at(WAITING)) for each in step.stations)
    done = [*tasks.hung(first, second), task.to(DONE)]
    fuse(tasks.strands, task.name, (a, b), step.merge, [*a_ready, *b_ready], done, task.rank)
    return Join(task, first, (a, b))


def branch(tasks: Tasks, step: Branch) -> Join:
    """The end of a free path is fused to a wire."""
    station, side = step.station, tasks.strand(step.wire)
    task = tasks.new(f"branch at {station.node}", *tasks.strands_at(station), side)
    site, ready = tasks.site(station, task.due)
    guard = [*ready, *tasks.grow(side, tasks.reserves.pieces[step.wire], task.due, free=True)]
    output = None if step.output is None else tasks.vertex(step.output)
    sites = site, Site(side, after=output, in_y=step.in_y)
    done = [*tasks.hung(station), Set(side.facing, HEAD), task.to(DONE)]
    fuse(tasks.strands, task.name, sites, step.merge, guard, done, task.rank)
    return Join(task, station, sites)


def end(tasks: Tasks, step: End, *held: Strand) -> Join:
    """As a chord, and then the rest of the wire that ends is cut off in Z."""
    strands, code, stations = tasks.strands, tasks.code, step.stations
    task = tasks.new(f"end at {step.last.node}", *tasks.strands_at(*stations), *held)
    (a, a_ready), (b, b_ready) = (tasks.site(each, task.at(WAITING)) for each in stations)
    done = [*tasks.hung(step.station), task.to(HALFWAY)]
    fuse(strands, task.name, (a, b), step.merge, [*a_ready, *b_ready], done, task.rank)

    rest, busy, halfway = b.strand.photons, b.strand.busy, task.at(HALFWAY)
    guard = [*halfway, *b.strand.has(0, 0)]
    code.rule(f"finish the {task.name}", guard, [task.to(DONE)], priority=(Urgency.LOAD,))
    # The byproduct is Z on the photon that was fused.
    following = [1] * (step.merge or a.in_y)
    of_a, of_b = a.around(_placed(a), following), b.around(_placed(b), [])
    byproduct = of_a.z if step.merge else of_b.z if a.bare else of_a.x
    prepare: list[Instruction] = [Take(rest, 1), Move(rest, code.trash), Set(busy, 1)]
    prepare += [Take(a.strand.photons, 1) for _ in following]
    back = [*strands.prepend(a.strand.photons, following), Set(busy, 0)]
    code.rule(
        f"cut the {task.name}",
        halfway,
        prepare,
        [Measure(0)],
        success=[*fusing.steered(byproduct, 0), *back, task.to(DONE)],
        lost=[*back, Set(strands.ruined, 1)],
        priority=(Urgency.STEP, task.rank),
    )
    return Join(task, step.station, (a, b))


def _placed(site: Site) -> list[First]:
    return [*map(First, site.before)]
