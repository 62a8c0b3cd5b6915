"""One way through the optical circuit, drawn from left to right with a line for each mode."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from math import pi

import numpy as np

from fusec.backends.perceval.elements import CLIFFORDS, Block, Phase, Splitter, Swap
from fusec.backends.perceval.layout import Detection, Layout, Stage
from fusec.backends.pictures.sheet import Sheet
from fusec.backends.pictures.style import (
    AMBER,
    BLUE,
    GREEN,
    INK,
    MUTED,
    PALE_AMBER,
    PALE_BLUE,
    PALE_GREEN,
    PALE_RED,
    PAPER,
    PURPLE,
    RED,
    distinct,
    text_width,
)

PITCH = 6.5
_FONT = 6.5
_EASE = (1 - np.cos(np.linspace(0, pi, 9))) / 2


class Bench:
    def __init__(self, modes: range) -> None:
        self._under, self._over = Sheet(), Sheet()
        self._x = 0.0
        self._wires = {mode: [self._at(mode)] for mode in modes}
        """The line so far of the light in each mode that is not yet detected."""
        self._ended: list[list[complex]] = []
        self._x += 6

    def add_sources(self, layout: Layout) -> None:
        width = 8 + max(text_width(source.name, _FONT) for _, source in layout.sources)
        for mode, source in layout.sources:
            centre = self._at(mode + (source.width - 1) / 2, -width / 2 - self._x)
            self._over.box(centre, complex(width, PITCH * source.width - 2), PALE_GREEN, GREEN, 3)
            name = f"{source.photons} photons" if source.generator else source.name
            self._over.text(centre, name, _FONT)

    def add_stage(self, stage: Stage, title: str, forks: Sequence[str] = ()) -> None:
        """The title and the forks go above the detectors, where all the modes have ended."""
        gates = [block for block in stage.optics if block.name in CLIFFORDS]
        self._add_boxes({(b.mode, b.width): _symbol(b.name) for b in gates}, PALE_BLUE, BLUE)
        for block in stage.optics[len(gates) :]:
            self._add_elements(block)
        for mode in stage.lossy:
            self._over.box(self._at(mode, 3), 3.5 + 3.5j, PURPLE)
        self._x += 8 * bool(stage.lossy)
        start = self._x
        for block in stage.gadget:
            self._x += 3
            self._add_elements(block)
            size = complex(self._x - start, PITCH * block.width)
            centre = self._at(block.mode + (block.width - 1) / 2, -size.real / 2)
            self._under.box(centre, size, PALE_RED, radius=2)
        if detection := stage.detection:
            for row, line in enumerate(reversed([title, *forks])):
                at = start + 1j * (PITCH * detection.modes[0] - 9 - 9 * row)
                self._over.text(at, line, _FONT + 0.5, INK if line is title else RED, align=0)
            self._add_detectors(detection)
            ends = (start + text_width(line, _FONT + 0.5) + 4 for line in (title, *forks))
            self._x = max(self._x, *ends)

    def finish(self, outputs: Mapping[Hashable, tuple[int, int]]) -> Sheet:
        self._x += 4
        for label, rails in zip(distinct(outputs), outputs.values(), strict=True):
            self._over.line([self._at(rails[0] - 0.2), self._at(rails[1] + 0.2)], BLUE, 2)
            self._over.text(self._at(sum(rails) / 2, 5), label, 8, align=0)
        sheet = self._under
        for wire in self._ended + [[*line, self._at(mode)] for mode, line in self._wires.items()]:
            sheet.line(wire, MUTED, 0.55)
        sheet.paste(self._over, complex(self._over.left, self._over.top))
        return sheet

    def _add_boxes(self, names: Mapping[tuple[int, int], str], fill: str, stroke: str) -> None:
        """One column of boxes, each by its first mode and its number of modes."""
        if not names:
            return
        widths = {where: 5 + max(6, text_width(name, _FONT)) for where, name in names.items()}
        column = max(widths.values())
        for (mode, modes), name in names.items():
            centre = self._at(mode + (modes - 1) / 2, column / 2)
            size = complex(widths[mode, modes], PITCH * modes - 2)
            self._over.box(centre, size, fill, stroke, radius=1.5)
            self._over.text(centre, name, _FONT)
        self._x += column + 3

    def _add_elements(self, block: Block) -> None:
        """Elements on separate modes share a column."""
        busy: set[int] = set()
        column = 0.0
        for element in block.elements:
            top = block.mode + element.mode
            match element:
                case Swap(_, targets):
                    travel = max(abs(to - i) for i, to in enumerate(targets))
                    width = min(56, 8 + 5 * travel**0.6)
                case Splitter():
                    targets, width = (1, 0), 11
                case Phase():
                    targets, width = (0,), 6
            modes = range(top, top + len(targets))
            if busy.intersection(modes):
                self._x, busy, column = self._x + column + 1, set(), 0
            busy.update(modes)
            column = max(column, width)
            self._cross(top, targets, width)
            if isinstance(element, Splitter):
                self._over.box(self._at(top + 0.5, width / 2), 7 + 2j, BLUE, radius=0)
            elif isinstance(element, Phase):
                self._over.box(self._at(top, width / 2), 4 + 4j, PAPER, BLUE, radius=0)
        self._x += column + 3

    def _cross(self, top: int, targets: Sequence[int], width: float) -> None:
        lines = [self._wires.pop(top + i) for i in range(len(targets))]
        along = np.linspace(0, width, len(_EASE))
        for i, (line, to) in enumerate(zip(lines, targets, strict=True)):
            if to != i:
                line.extend(self._at(top + i) + along + 1j * PITCH * (to - i) * _EASE)
            self._wires[top + to] = line

    def _add_detectors(self, detection: Detection) -> None:
        self._x += 2
        for mode in detection.modes:
            self._ended.append([*self._wires.pop(mode), self._at(mode)])
            bowl = np.exp(1j * np.linspace(-pi / 2, pi / 2, 7))
            self._over.polygon(list(self._at(mode) + 4.5 * bowl.real + 2.6j * bowl.imag), INK)
        self._x += 8
        switched: dict[tuple[int, int], set[str]] = defaultdict(set)
        for optics in detection.corrections.values():
            for block in optics:
                switched[block.mode, block.width].add(block.name)
        if not switched:
            return
        # Relays of several widths start on one mode; sorting keeps the widest.
        widest = dict(sorted(switched))
        names = {where: "/".join(sorted(switched[where])) for where in widest.items()}
        start, signal = self._x, self._at(sum(detection.modes) / len(detection.modes), -2)
        self._add_boxes(names, PALE_AMBER, AMBER)
        x = (start + self._x - 3) / 2
        route = [signal, complex(x, signal.imag), complex(x, PITCH * max(widest))]
        self._under.line(route, AMBER, 1.1)

    def _at(self, mode: float, ahead: float = 0) -> complex:
        return complex(self._x + ahead, PITCH * mode)


def _symbol(gate: str) -> str:
    return gate.replace("SQRT_", "√").replace("_DAG", "†")
