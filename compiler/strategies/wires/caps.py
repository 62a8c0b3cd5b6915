"""The rules that close two wires into one, and that clear away what is left of its reserve."""

from fusec.ir.policy import Measure
from fusec.microcode.form import Gate, Instruction, Move, Put, Set, Take, Test
from fusec.strategies.wires import fusing
from fusec.strategies.wires.closures import Closure
from fusec.strategies.wires.fusing import Around, First
from fusec.strategies.wires.sites import Site, fuse
from fusec.strategies.wires.strands import HEAD, TIP, runs
from fusec.strategies.wires.tasks import DONE, HALFWAY, WAITING, Tasks
from fusec.strategies.wires.urgency import Urgency


def close(tasks: Tasks, closure: Closure) -> None:
    """Fuse their tips, once the two together are long enough."""
    a, b = map(tasks.strand, closure.cap.wires)
    task = tasks.new(f"cap of {a.name} and {b.name}", a, b)
    due, ready = task.at(WAITING), list[list[Test]]()
    a.need(1, due)
    b.need(1, due)
    for strand, other, table in (a, b, closure.pieces.T), (b, a, -closure.pieces):
        for pieces, shortest, longest in runs(table.clip(0).tolist()):
            strand.grow(pieces, [*due, *other.has(shortest, longest)])
    for row, *lengths in runs((closure.pieces == 0).tolist()):
        ready += [[*due, *a.has(*lengths), *b.has(*more)] for fits, *more in runs(row) if fits]
    long = tasks.code.either(f"{task.name} is long enough", ready)
    guard = [*a.face(TIP, long), *b.face(TIP, long)]
    fuse(tasks.strands, task.name, (Site(a), Site(b)), False, guard, [task.to(HALFWAY)], task.rank)
    guard, moves = a.face(HEAD, task.at(HALFWAY)), [Move(b.photons, a.photons), task.to(DONE)]
    tasks.code.rule(f"store {task.name}", guard, moves, priority=(Urgency.LOAD,))
    tasks.close(closure)


def finish(tasks: Tasks, closure: Closure) -> None:
    """Measure the spare photons in Y, each between two that stay."""
    (first, second), beads = closure.cap
    beads = (*tasks.lent(first), *beads, *tasks.lent(second))
    strand, head = tasks.strand(first), None if tasks.lent(first) else tasks.holder(first.last)
    task, register = tasks.new(f"finish {strand.name}", strand), strand.photons
    ready, idle = strand.face(HEAD, task.due), Set(strand.busy, 0)
    kept = range(head is None)
    at = len(kept)
    ahead = First(register, tasks.holder(second.last))
    around = Around([ahead], [0 if head is None else First(head)])
    tasks.code.rule(
        f"shorten {strand.name}",
        [*ready, *strand.has(len(beads) + 1)],
        [Take(register, at + 1), Gate(at, "H_YZ"), Set(strand.busy, 1)],
        [Measure(at)],
        success=[*fusing.failed(at, around), *tasks.strands.prepend(register, kept), idle],
        lost=[*tasks.strands.prepend(register, kept), Set(tasks.strands.ruined, 1), idle],
        priority=(Urgency.STEP, task.rank),
    )
    moves: list[Instruction] = [Take(register, len(beads))] if beads else []
    moves += [*(Put(tasks.vertex(v), at, 1) for at, v in enumerate(beads)), task.to(DONE)]
    guard = [*ready, *strand.has(len(beads), len(beads))]
    tasks.code.rule(f"place {strand.name}", guard, moves, priority=(Urgency.LOAD,))
