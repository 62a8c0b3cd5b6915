"""The corrections after helpers are measured in the same cycle."""

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from fusec import progress
from fusec.graphs.bitgraph import bits, components
from fusec.graphs.clifford import CONJUGATE, INVERSE, THEN, Gates, measured, merge
from fusec.graphs.state import GraphState
from fusec.passes.diagram import Diagram

_NEARBY = 8
"""The most neighbours of a group of helpers whose loss is worth mending."""


class Measured(NamedTuple):
    """What follows when some of the helpers are measured."""

    flips: dict[int, int]
    """For each, the set of vertices on which its bit steers Z. Its loss harms only those."""
    gates: dict[int, str]
    """That make a graph state of the other vertices."""
    left: Diagram

    @property
    def trimmed(self) -> list[int]:
        """Those that can have no spare leg then: the helpers, and the partners of their pivots."""
        turned = (v for v, gate in self.gates.items() if measured(gate) != ("Z", False))
        return [*self.flips, *turned]


def measure_helpers(diagram: Diagram) -> dict[int, Gates]:
    """Once the frames are applied: the Paulis that each helper's bit steers."""
    return _at_once(_in_turn(diagram.state(), [v for v in diagram.rows if v >= diagram.outputs]))


def measure_groups(diagram: Diagram) -> Measured:
    """The small groups of helpers that only shift the phases of their neighbours."""
    pad, byproducts = GraphState(diagram.rows), dict[int, Gates]()
    first = diagram.outputs
    among = [diagram.rows.get(v, 0) >> first for v in range(first, max(diagram.rows) + 1)]
    for component in components(among):
        members = [first + at for at in component if first + at in diagram.rows]
        around = {w for v in members for w in bits(diagram.rows[v]) if w < first}
        if 0 < len(around) <= _NEARBY and _is_invertible(diagram, members):
            pad.apply((v, diagram.frames.get(v, "I")) for v in members)
            byproducts |= _at_once(_in_turn(pad, members, inward=True))
    return _settled(diagram, pad, byproducts)


def measure_finished(diagram: Diagram, fixed: Set[int]) -> Measured:
    """All helpers that can be measured while these vertices keep their edges."""
    pad, in_turn = GraphState(diagram.rows), dict[int, Gates]()
    waiting, barred = [v for v in diagram.rows if v >= diagram.outputs], sum(1 << v for v in fixed)

    def is_free(v: int) -> bool:
        return not (pad.rows[v] | 1 << v) & barred

    for helper in waiting:  # it grows as we go
        if helper not in pad.rows or not is_free(helper):
            continue
        frame, partner = diagram.frames.get(helper, "I"), None
        if measured(THEN[pad.frames.get(helper, "I")][frame])[0] == "X":
            if (partner := max(filter(is_free, bits(pad.rows[helper])), default=None)) is None:
                continue
            waiting += [partner] * (partner >= diagram.outputs)
        pad.apply([(helper, frame)])
        in_turn[helper] = pad.measure(helper, partner)
    turns = {helper: diagram.frames.get(helper, "I") for helper in in_turn}
    for helper, paulis in in_turn.items():  # as the later helpers are when they are measured
        in_turn[helper] = tuple((v, CONJUGATE[turns.get(v, "I")][pauli][0]) for v, pauli in paulis)
    return _settled(diagram, pad, _at_once(in_turn))


def _settled(diagram: Diagram, pad: GraphState, byproducts: Mapping[int, Gates]) -> Measured:
    """In the graph state that is left, X on a vertex is Z on its neighbours."""
    gates = dict(pad.settle())
    flips = dict.fromkeys(byproducts, 0)
    for helper, paulis in byproducts.items():
        for v, pauli in paulis:
            image = CONJUGATE[gates.get(v, "I")][pauli][0]
            flips[helper] ^= pad.rows[v] * (image != "Z") ^ (image != "X") << v
    frames = {v: frame for v, frame in diagram.frames.items() if v in pad.rows}
    for v, undone in gates.items():
        frames[v] = THEN[INVERSE[undone]][frames.get(v, "I")]
    return Measured(flips, gates, Diagram(pad.rows, frames, diagram.outputs))


def _is_invertible(diagram: Diagram, members: Sequence[int]) -> bool:
    """Else the measurement fixes a parity of the neighbours, which takes a pivot with one."""
    inside = sum(1 << v for v in members)
    pad = GraphState((v, diagram.rows[v] & inside) for v in members)
    pad.apply((v, diagram.frames.get(v, "I")) for v in members)
    for v in members:
        if pad.basis(v) == "X" and not pad.rows[v]:
            return False
        pad.measure(v)
    return True


def _in_turn(pad: GraphState, helpers: Sequence[int], inward: bool = False) -> dict[int, Gates]:
    """If `inward`, a helper that needs a pivot takes another of them for it."""
    in_turn: dict[int, Gates] = {}
    for helper in helpers:
        progress.report("working out the corrections")
        partner = next((w for w in helpers if pad.rows[helper] >> w & 1), None) if inward else None
        in_turn[helper] = pad.measure(helper, partner)
    return in_turn


def _at_once(in_turn: Mapping[int, Gates]) -> dict[int, Gates]:
    """Measured in turn, a helper could correct later ones.

    Here it comes too late for that, so where it would have flipped a later bit, it takes on that
    bit's Paulis.
    """
    at_once: dict[int, Gates] = {}
    for helper in reversed(list(in_turn)):
        paulis = [(v, pauli) for v, pauli in in_turn[helper] if v not in in_turn]
        for later, pauli in in_turn[helper]:
            paulis += at_once[later] if later in in_turn and pauli != "Z" else ()
        at_once[helper] = merge(paulis)
    return at_once
