"""The passive stages as phase settings for triangular meshes of Mach-Zehnder interferometers."""

import json
from cmath import exp, phase
from math import atan2, cos, sin, tau
from typing import Any

import numpy as np

from fusec import progress
from fusec.backends.perceval.amplitudes import Array, unitary
from fusec.backends.perceval.elements import Optics, span
from fusec.backends.perceval.layout import Detection, Layout, Segment, as_text, describe_sources
from fusec.backends.perceval.unrolling import TooLargeError, unroll
from fusec.program import Program

MAX_MESH_MODES = 50_000
"""Summed over the stages; a stage takes a few interferometers for each of its modes."""
_DARK = 1e-13


def mesh(program: Program, retries: int = 1) -> str:
    """JSON: a mesh for each passive stage of the experiment, and the tree that strings them up."""
    layout = unroll(program, retries, _check_size)
    numbers = {optics: number for number, optics in enumerate(_passive_stages(layout))}
    meshes = []
    for optics, number in numbers.items():
        progress.report("decomposing the passive stages", number / len(numbers))
        meshes.append(_mesh(optics))
    document = {
        "format": "fusec-mesh",
        "version": 1,
        "name": as_text(program.spec.name),
        "modes": layout.modes,
        "sources": describe_sources(layout),
        "outputs": [{"vertex": as_text(v), "modes": pair} for v, pair in layout.outputs.items()],
        "meshes": meshes,
        "circuit": _segment(layout.root, numbers),
    }
    return json.dumps(document, separators=(",", ":")) + "\n"


def _passive_stages(layout: Layout) -> list[Optics]:
    found: list[Optics] = []
    for segment in layout.root.walk():
        for stage in segment.stages:
            found += [stage.optics, stage.gadget]
            found += stage.detection.corrections.values() if stage.detection else ()
    return list(filter(None, dict.fromkeys(found)))


def _check_size(layout: Layout) -> None:
    if sum(len(span(optics)) for optics in _passive_stages(layout)) > MAX_MESH_MODES:
        raise TooLargeError(f"its meshes have more than {MAX_MESH_MODES:,} modes in all")


def _segment(segment: Segment, numbers: dict[Optics, int]) -> dict[str, Any]:
    stages = []
    for stage in segment.stages:
        entry: dict[str, Any] = {"meshes": [numbers[o] for o in (stage.optics, stage.gadget) if o]}
        if stage.detection:
            entry["detection"] = _detection(stage.detection, numbers)
        stages.append(entry)
    branches = {outcome: _segment(branch, numbers) for outcome, branch in segment.branches.items()}
    return {"stages": stages, "branches": branches}


def _detection(detection: Detection, numbers: dict[Optics, int]) -> dict[str, Any]:
    return {
        "name": detection.name,
        "modes": list(detection.modes),
        "outcomes": {",".join(map(str, key)): value for key, value in detection.outcomes.items()},
        "corrections": {
            ",".join(map(str, k)): numbers[o] for k, o in detection.corrections.items()
        },
    }


def _mesh(optics: Optics) -> dict[str, Any]:
    modes = span(optics)
    mzis, phases = decompose(unitary(optics, modes))
    return {
        "parts": [{"name": block.name, "mode": block.mode} for block in optics],
        "first_mode": modes.start,
        "modes": len(modes),
        "mzis": mzis,
        "output_phases": phases,
    }


def decompose(matrix: Array) -> tuple[list[dict[str, float]], list[float]]:
    """Reck's triangle, less the interferometers that would do nothing, and the output phases.

    Perceval's own decomposition is numerical and takes seconds for 24 modes; this is closed form.
    """
    rest, mzis = matrix.copy(), []
    for row in reversed(range(len(rest))):
        # Each interferometer pushes this row's light one mode on, until it is on the diagonal.
        for mode in range(int(np.argmax(np.abs(rest[row]) > _DARK)), row):
            upper, lower = complex(rest[row, mode]), complex(rest[row, mode + 1])
            lower = lower if abs(lower) > _DARK else 0
            theta = _angle(2 * atan2(abs(lower), abs(upper)))
            phi = _angle(phase(-upper / lower)) if lower else 0.0
            rest[:, mode : mode + 2] = rest[:, mode : mode + 2] @ _mzi(theta, phi).conj().T
            column = mode + 2 * (len(rest) - 1 - row)
            mzis.append({"column": column, "mode": mode, "phi": phi, "theta": theta})
    mzis.sort(key=lambda mzi: (mzi["column"], mzi["mode"]))
    return mzis, [_angle(phase(entry)) for entry in rest.diagonal()]


def _mzi(theta: float, phi: float) -> Array:
    """Phase φ on the upper mode, a coupler, phase θ on the upper mode, and a coupler."""
    bar, cross, turn = sin(theta / 2), cos(theta / 2), exp(1j * phi)
    matrix: Array = np.array([[turn * bar, cross], [turn * cross, -bar]])
    return matrix * (1j * exp(0.5j * theta))


def _angle(angle: float) -> float:
    """In [0, 2π), and rid of rounding noise."""
    angle = round(angle % tau, 13)
    return angle if 1e-11 < angle < tau - 1e-11 else 0.0
