"""The rules of microcode as arrays, for the compiled sampler."""

from array import array
from typing import Any, NamedTuple

import numpy as np

from fusec.analysis.frames import ACTION, PARTS
from fusec.analysis.luck import kind_of_luck
from fusec.analysis.wiring import Array
from fusec.ir.policy import Fuse
from fusec.microcode import Microcode
from fusec.microcode.controller import damaged
from fusec.microcode.form import (
    Add,
    Emit,
    Gate,
    GateOnAll,
    GateOnFirst,
    If,
    Instructions,
    Move,
    Put,
    Set,
    Take,
)

END, ADD, SET, TAKE, PUT, EMIT, MOVE, IF, GATE, GATE_ON_FIRST, GATE_ON_ALL = range(11)
TYPE1, TYPE2, MEASURE = range(3)
KINDS = ("type1", "type2")

INSTRUCTION = np.dtype([("op", "i4"), ("on", "u4"), ("a", "i4"), ("b", "i4")])
"""`on` is a counter, or for `GATE` a position. A gate has its `ACTION` in a and −1 in b;
a Pauli that a bit steers has its `PARTS` in a and that bit in b."""
RULE = np.dtype(
    [
        ("prepare", "i4"),  # this and the next three are places in `instructions`
        ("success", "i4"),
        ("failure", "i4"),
        ("lost", "i4"),  # −1 if the rule expects no loss
        ("kind", "i4"),
        ("first", "i4"),  # of the detected photons, in `positions`
        ("photons", "i4"),
        ("luck", "i4"),
    ]
)
_GATES = {Gate: GATE, GateOnFirst: GATE_ON_FIRST, GateOnAll: GATE_ON_ALL}


class Lowered(NamedTuple):
    rules: Array
    instructions: Array
    positions: Array


def lower(code: Microcode, with_gates: bool) -> Lowered:
    """Gates change no count, so they are left out unless errors must be followed through them."""
    words, rules, positions = array("i", (END, 0, 0, 0)), array("i"), array("i")
    write = words.extend

    def spell(instructions: Instructions) -> None:
        each: Any
        for each in instructions:
            kind = type(each)  # a match statement would take three times as long
            if kind in _GATES:
                if with_gates:
                    on = each.position if kind is Gate else each.register
                    how = (
                        (ACTION[each.gate], -1)
                        if each.bit is None
                        else (PARTS[each.gate], each.bit)
                    )
                    write((_GATES[kind], on, *how))
            elif kind is Add:
                write((ADD, each.counter, each.amount, 0))
            elif kind is Put:
                write((PUT, each.register, each.first, each.photons))
            elif kind is Take:
                write((TAKE, each.register, each.photons, 0))
            elif kind is Set:
                write((SET, each.counter, each.value, 0))
            elif kind is Move:
                write((MOVE, each.register, each.source, 0))
            elif kind is Emit:
                write((EMIT, 0, len(each.edges) + 1, 0))
            elif kind is If:
                at = len(words)
                write((IF, each.counter, 0, 0))
                spell(each.then)
                words[at + 2] = len(words) // 4

    places = {id(None): -1, id(()): 0}

    def block(instructions: Instructions | None) -> int:
        """Planners often give many rules one and the same tuple."""
        if (place := places.get(id(instructions))) is None:
            place = places[id(instructions)] = len(words) // 4
            spell(instructions or ())
            write((END, 0, 0, 0))
        return place

    try:
        for _, _, prepare, detections, success, failure, lost in code.rules:
            first, kind = len(positions), MEASURE
            for detection in detections:
                positions.extend(detection.consumed("failure"))
                if type(detection) is Fuse:
                    kind = KINDS.index(detection.kind)
            places_of = block(prepare), block(success), block(failure), block(lost)
            taken = sum(each.photons for each in prepare if type(each) is Take)
            luck = kind_of_luck(taken) if kind != MEASURE else 0
            rules.extend((*places_of, kind, first, len(positions) - first, luck))
    except (KeyError, ValueError, OverflowError, TypeError) as error:
        raise damaged(f"an instruction makes no sense ({error})") from None
    parts = zip((rules, words, positions), (RULE, INSTRUCTION, np.dtype("i4")), strict=True)
    return Lowered(*(np.frombuffer(numbers, layout) for numbers, layout in parts))
