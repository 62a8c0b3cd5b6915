"""The picture of the transition graph."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fusec.analysis.figures import number
from fusec.backends.pictures.chain import COLOURS, Transitions
from fusec.backends.pictures.graph import pill
from fusec.backends.pictures.layout import route
from fusec.backends.pictures.sheet import Places, Sheet, bezier
from fusec.backends.pictures.style import BLUE, MUTED, counted, heading, text_width
from fusec.program import Program

MAX_DRAWN = 80
MAX_COLUMNS = 16
_LUMPS = 8

# Negative is to the left of the way. Arrows back keep off the straight line, where successes run.
_ONWARD_BENDS = (0, 0.12, -0.12, 0.22, -0.22, 0.35, -0.35)
_BACKWARD_BENDS = (-0.22, -0.32, -0.12, -0.45, 0.22, 0.32)


def draw_transitions(program: Program) -> Figure:
    """State by state, or past `MAX_DRAWN` states with those equally far from the target as one."""
    graph = Transitions.of(program)
    states = counted(len(graph.remaining), "state")
    notes = [
        f"Strategy {program.strategy} on {program.hardware}: {states}, once those with the same"
        " future are merged. Each arrow is a fusion: green for success, dashed red for failure"
        + (", dashed purple for a lost photon." if program.hardware.loss else ".")
    ]
    if len(graph.remaining) <= MAX_DRAWN and max(graph.levels()) < MAX_COLUMNS:
        sheet = transitions_sheet(graph)
        notes.append("A state shows the fusions still to be expected. The start is amber.")
    else:
        sheet = _lumped(graph)
        notes.append(
            "They are too many to draw, so a box holds all the states that need as many successes"
            " in a row, and an arrow is wider for more transitions. The DOT file has every state."
        )
    return sheet.figure(heading(program.spec.name, "the transition graph"), notes)


def transitions_sheet(graph: Transitions) -> Sheet:
    """Columns by the successes still needed; a state keeps close to where success leads it."""
    levels = graph.levels()
    labels = [f"{left:.3g}" if left < 999 else number(left) for left in graph.remaining[:-1]]
    labels.append("target")
    sizes = np.array([pill(label, 8.5) for label in labels])
    ahead = {a.source: a.following for a in reversed(graph.arrows) if a.outcome == "success"}
    centres = np.zeros(len(levels), dtype=complex)
    tallest = max(Counter(levels).values())
    across, down = sizes.real.max() + 24 + 4 * tallest, max(36, 50 - tallest)
    for level in sorted(set(levels)):
        column = [state for state in range(len(levels)) if levels[state] == level]
        column.sort(key=lambda state: (centres[ahead.get(state, state)].imag, state))
        rows = np.arange(len(column)) - (len(column) - 1) / 2
        centres[column] = -level * across + 1j * down * rows
    sheet = Sheet()
    for source, outcome, following, _ in reversed(graph.arrows):
        if source == following:
            curve = _loop(centres[source], sizes[source], outcome)
        else:
            bends = _ONWARD_BENDS if outcome == "success" else _BACKWARD_BENDS
            shift = 0.07 * (outcome == "lost")
            curve = route(centres, sizes, source, following, [bend - shift for bend in bends])
        _arrow(sheet, curve, sizes[following], outcome, 1.1)
    for state, label in enumerate(labels):
        sheet.box(centres[state], sizes[state], graph.fill(state), BLUE)
        sheet.text(centres[state], label, 8.5)
    return sheet


def _lumped(graph: Transitions) -> Sheet:
    """A row of boxes, with the arrows onward above it and the arrows back below."""
    levels = np.array(graph.levels())
    span = -(-levels.max() // _LUMPS)
    lumps: Places = np.unique(-(-levels // span), return_inverse=True)[1]
    remaining = np.array(graph.remaining)
    texts = [["target"]]
    for lump in range(1, lumps.max() + 1):
        members = lumps == lump
        needed = "–".join(map(str, sorted({levels[members].min(), levels[members].max()})))
        worst = f"≤ {number(remaining[members].max())} to go"
        texts.append([counted(members.sum(), "state"), f"{needed} in a row", worst])
    size = complex(8 + max(text_width(line, 8) for text in texts for line in text), 42)
    centres = -np.arange(len(texts)) * (size.real + 18) + 0j
    counts = Counter((lumps[a.source], lumps[a.following], a.outcome) for a in graph.arrows)
    sheet, most = Sheet(), max(counts.values())
    for (source, following, outcome), count in sorted(counts.items()):
        start, end = centres[source], centres[following]
        if source == following:
            curve = _loop(start, size, outcome)
        elif outcome == "success" and source - following == 1:
            curve = [start, (start + end) / 2, end]
        else:
            sag = (1j if following > source else -1j) * (38 + 0.14 * abs(end - start))
            side = 0.1 * size.real * np.sign(end - start) * (1 + (outcome == "lost"))
            curve = [start + side, start + side + sag, end - side + sag, end - side]
        _arrow(sheet, curve, size, outcome, 0.5 + 2 * (count / most) ** 0.5)
    for lump, (centre, text) in enumerate(zip(centres, texts, strict=True)):
        state = graph.start if lump == lumps[graph.start] else int(np.argmax(lumps == lump))
        sheet.box(centre, size, graph.fill(state), BLUE, radius=5)
        sheet.text(centre - 12j * bool(lump), text[0], 8)
        for row, line in enumerate(text[1:]):
            sheet.text(centre + 12j * row, line, 8, MUTED)
    return sheet


def _loop(centre: complex, size: complex, outcome: str) -> list[complex]:
    height = -1j * (size.imag / 2 + (32 if outcome == "lost" else 23))
    return [centre, centre + height + 20, centre + height - 20, centre]


def _arrow(
    sheet: Sheet, curve: Sequence[complex], box: complex, outcome: str, width: float
) -> None:
    """A curve whose head touches the box around its end. The box will cover the rest."""
    points = bezier(curve, np.linspace(0, 1, 300))
    offsets = points - curve[-1]
    outside = (abs(offsets.real) > box.real / 2) | (abs(offsets.imag) > box.imag / 2)
    tip = np.flatnonzero(outside)[-1]
    sheet.curve(curve, COLOURS[outcome], width, dashed=outcome != "success")
    sheet.arrowhead(points[tip], points[tip] - points[tip - 6], COLOURS[outcome], 5 + width)
