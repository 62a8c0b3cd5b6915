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
    moves += [*[Gate(0, "H")] * step.merge, *[Gate(0, "S")] * (site.in_y or step.in_y)]
    moves += tasks.strands.prepend(site.strand.photons, [*before, 0])
    freed = [side, *(tasks.strands_at(step.station) if step.station.other else ())]
    moves += [*(Set(each.facing, FREE) for each in freed), start.task.to(WAITING)]
    eaten = [*end.at(WAITING), *side.has(1, 1)]
    guard = [*site.strand.face(site.end, eaten), equal(site.strand.busy, 0)]
    tasks.code.rule(f"fold the {start.task.name}", guard, moves, priority=(Urgency.UNDO,))


def last_leg(tasks: Tasks, station: Station, join: Join) -> None:
    """Grow the wire after a node by a fusion that, if it fails, measures the node in Z.

    That undoes its chord or end, and both wires get back their beads. It is for serial machines.
    """
    code, strands, stock = tasks.code, tasks.strands, tasks.strands.stock
    site, partner = join.sites if station is join.station else join.sites[::-1]
    undone, name = [join.task], f"last leg after {station.node}"
    if loan := tasks.loans.get(station.node):  # the leg is then the node's own photon
        undone.append(loan)
        partner = partner._replace(before=partner.before[:-1])
    own, other, stages = site.strand, partner.strand, [task.stage for task in undone]
    followers = (stage for task in undone for stage in task.followers if stage not in stages)
    guard = [*(equal(stage, DONE) for stage in stages), *(equal(at, WAITING) for at in followers)]
    guard += [*own.has(1, 1), *other.has(0 if partner.last else 1 + partner.bare)]
    risk = [task.to(AT_RISK) for task in undone]
    code.rule(f"risk the {name}", guard, risk, priority=(Urgency.UNDO,))

    # The hand: the leg, a piece, the beads of both wires, and the photon after the partner.
    size = min(2, stock.largest)
    own_takes, own_beads = site.recalled(size + 3)
    other_takes, other_beads = partner.recalled(size + 3 + len(own_beads))
    following = [size + 3 + len(own_beads) + len(other_beads)] * (not partner.last)
    prepare = [Take(own.photons, 1), stock.take(size), *own_takes, *other_takes]
    prepare += [*(Take(other.photons, 1) for _ in following), Set(own.busy, 1), Set(other.busy, 1)]
    idle = [Set(own.busy, 0), Set(other.busy, 0), Set(own.facing, HEAD)]
    kept = [*strands.prepend(other.photons, following), *idle, *(each.to(DONE) for each in undone)]
    places = zip([*site.before, *partner.before], own_beads + other_beads, strict=True)
    kept += [Put(register, at, 1) for register, at in places]

    piece, spoilt = Around([2, 3]), Put(code.trash, 2, size + 1)
    success = [*fusing.steered(piece.z, 1), *fusing.steered(piece.x, 0)]
    success += [Put(own.photons, 2, size + 1), *kept]
    beside = partner.around(other_beads, following)
    failure = fusing.steered([(own_beads[-1], "Z")], 0)
    failure += fusing.steered([(other_beads[-1], "Z")] if partner.last else beside.z, 0)
    # The other node of a chord is left as by a failure in its own basis.
    failure += fusing.on([*following, *other_beads[-1:]] * partner.in_y, "S_DAG")
    failure += [spoilt, *strands.prepend(own.photons, own_beads), *idle]
    failure += strands.prepend(other.photons, [*other_beads, *following])
    failure += [each.to(WAITING) for each in undone]
    if not partner.last and (partner.bare or not partner.in_y):
        failure += [Set(other.busy, 1), skip(strands, partner, name, in_x=not partner.in_y)]
    lost = [spoilt, *kept, Set(strands.ruined, 1)]

    guard = other.face(HEAD, [equal(join.task.stage, AT_RISK), *own.has(1, 1)])
    stock.order(size, guard)
    fusion = Fuse("type2", 0, 1) if loan else Fuse("type2", 1, 0)  # a leg's X is its node's Z
    code.rule(name, guard, prepare, [fusion], success, failure, lost, (Urgency.STEP,))
