"""Helpers that are measured group by group: early to free their slots, or to outlive their loss.

The graph is then another, with other rules. These mend the places where a helper was lost, and
make the edges that are left.
"""

from fusec.graphs.bitgraph import bits
from fusec.ir.policy import Measure
from fusec.microcode.assembler import at_least, equal
from fusec.microcode.form import DETECTIONS, Gate, Instruction, Move, Set, Take
from fusec.passes.byproducts import Measured
from fusec.strategies.buffered.spiders import MADE, Spiders, Urgency

BUILDING, MEASURING, MENDING = range(3)
"""The stages of a run."""


def measure_in_groups(
    before: Spiders, after: Spiders, groups: Measured, stage: int, made: int
) -> None:
    """Once so many edges are `made`."""
    code, frames, at = before.code, before.layout.diagram.frames, (Urgency.HAND_OVER,)
    trimmed = [[equal(before.all[v].legs, 1)] for v in groups.trimmed]
    guard = [equal(stage, BUILDING), at_least(before.front, made), equal(before.repairs, 0)]
    guard += [equal(code.signal("helpers trimmed", trimmed), len(trimmed)), equal(DETECTIONS, 0)]
    to_come = len(before.edges) - made
    moves: list[Instruction] = [Move(before.all[v].legs, to.legs) for v, to in after.all.items()]
    moves += [after.all[v].gate(gate) for v, gate in groups.gates.items()]
    moves += [Set(edge, MADE) for edge in after.edges[: len(after.edges) - to_come]]
    moves += [Set(before.front, len(before.edges) + 1), Set(stage, MEASURING)]
    code.rule("turn to the helpers", guard, moves, priority=at)
    for v, flipped in groups.flips.items():
        code.rule(
            f"measure helper {v}",
            [equal(stage, MEASURING)],
            [Take(before.all[v].legs, 1), Gate(0, frames.get(v, "I"))],
            [Measure(0)],
            success=[after.all[w].z(0) for w in bits(flipped)],
            lost=[after.all[w].freeze() for w in bits(flipped)],
            priority=(Urgency.SORT, -1),
        )
    measured = [equal(stage, MEASURING), equal(DETECTIONS, 0)]
    code.rule("turn to mending", measured, [Set(stage, MENDING)], priority=at)
