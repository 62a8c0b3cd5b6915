"""The rules that take a step back when failures have eaten a wire down to one photon."""

from fusec.ir.policy import Fuse
from fusec.microcode.assembler import equal
from fusec.microcode.form import Gate, Instruction, Put, Set, Take
from fusec.strategies.wires import fusing
from fusec.strategies.wires.fusing import Around
from fusec.strategies.wires.joins import Join
from fusec.strategies.wires.sites import skip
from fusec.strategies.wires.steps import Branch, Station
from fusec.strategies.wires.strands import FREE, HEAD
from fusec.strategies.wires.tasks import AT_RISK, DONE, WAITING, Task, Tasks
from fusec.strategies.wires.urgency import Urgency


def fold(tasks: Tasks, step: Branch, start: Join, end: Task) -> None:
    """The last photon of a bridge stands for the node that it hangs on, and goes in its place."""
    site, side = start.sites[0], start.sites[1].strand
    takes, before = site.recalled(1)
    moves: list[Instruction] = [Take(side.photons, 1), *takes]
    moves += [*[Gate(0, "H")] * step.merge, *[Gate(0, "S")] * site.in_y]
    moves += tasks.strands.prepend(site.strand.photons, [*before, 0])
    freed = [side, *(tasks.strands_at(step.station) if step.station.other else ())]
    moves += [*(Set(each.facing, FREE) for each in freed), start.task.to(WAITING)]
    eaten = [*end.at(WAITING), *side.has(1, 1)]
    guard = [*site.strand.face(site.end, eaten), equal(site.strand.busy, 0)]
    tasks.code.rule(f"fold the {start.task.name}", guard, moves, priority=(Urgency.UNDO,))


def last_leg(tasks: Tasks, station: Station, join: Join) -> None:
    """Grow the wire after a helper by a fusion that, if it fails, measures the helper in Z.

    That undoes its chord or end, and both wires get back their beads. It is for serial machines.
    """
    code, strands, task = tasks.code, tasks.strands, join.task
    site, partner = join.sites if station is join.station else join.sites[::-1]
    own, other, name = site.strand, partner.strand, f"last leg after {station.node}"
    untouched = [equal(stage, WAITING) for stage in task.followers]
    guard = [equal(task.stage, DONE), *untouched, *own.has(1, 1), *other.has(0 if partner.last else 1)]
    code.rule(f"risk the {name}", guard, [task.to(AT_RISK)], priority=(Urgency.UNDO,))

    # The hand: the leg, a piece, the beads of both wires, and what follows the partner.
    stock, size = strands.stock, min(2, strands.stock.largest)
    own_takes, own_beads = site.recalled(size + 3)
    other_takes, other_beads = partner.recalled(size + 3 + len(own_beads))
    following = [size + 3 + len(own_beads) + len(other_beads)] * (not partner.last)
    prepare = [Take(own.photons, 1), stock.take(size), *own_takes, *other_takes]
    prepare += [*(Take(other.photons, 1) for _ in following), Set(own.busy, 1), Set(other.busy, 1)]
    idle = [Set(own.busy, 0), Set(own.facing, HEAD)]
    kept = [*idle, *strands.prepend(other.photons, following), Set(other.busy, 0), task.to(DONE)]
    for each, beads in (site, own_beads), (partner, other_beads):
        kept += [Put(register, at, 1) for register, at in zip(each.before, beads, strict=True)]

    piece, spoilt = Around([2, 3]), Put(code.trash, 2, size + 1)
    success = [*fusing.steered(piece.z, 1), *fusing.steered(piece.x, 0)]
    success += [Put(own.photons, 2, size + 1), *kept]
    beside = [(other_beads[-1], "Z")] if partner.last else partner.around([], following).z
    failure = fusing.steered([(own_beads[-1], "Z"), *beside], 0)
    failure += [spoilt, *strands.prepend(own.photons, own_beads), *idle]
    failure += [*strands.prepend(other.photons, [*other_beads, *following]), task.to(WAITING)]
    failure.append(Set(other.busy, 0) if partner.last else skip(strands, partner, name, in_x=True))
    lost = [spoilt, *kept, Set(strands.ruined, 1)]
    guard = other.face(HEAD, [equal(task.stage, AT_RISK), *own.has(1, 1)])
    stock.order(size, guard)
    code.rule(name, guard, prepare, [Fuse("type2", 1, 0)], success, failure, lost, (Urgency.STEP,))
