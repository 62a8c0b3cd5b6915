"""Simulated annealing of a diagram, over complementations, pivots and helper vertices."""

from random import Random

import numpy as np

from fusec.graphs.clifford import NAMES, THEN, measured
from fusec.passes.diagram import Diagram, Weights

MOST_VERTICES = 512
"""With the helpers."""
_N, _WORDS = MOST_VERTICES, MOST_VERTICES // 64
SKETCH = np.dtype(
    [
        *((name, "i8") for name in ("outputs", "helpers", "most_helpers", "size", "identity")),
        *((name, "i8") for name in ("words", "changes", "work", "random")),
        ("total", "f8"),
        ("least", "f8"),
        ("absorbed", "i8", (3, len(NAMES))),
        ("basis", "i8", (len(NAMES),)),
        ("negative", "i8", (len(NAMES),)),
        ("prices", "f8", (5, _N)),  # by kind and degree
        *((name, "i8", (3, _N)) for name in ("degree", "frame", "kind")),
        *((name, "i8", (_N,)) for name in ("changed", "is_changed", "listed")),
        ("rows", "i8", (3, _N, _WORDS)),
        ("sets", "i8", (3, _WORDS)),
    ],
    align=True,
)


def anneal(
    diagram: Diagram, weights: Weights, work: int, hot: float, cold: float, seed: int
) -> Diagram:
    """The cheapest that was met. `work` counts changed vertices; temperatures are in cycles."""
    from fusec.passes.anneal import kernel  # numba takes a while to import

    if max(diagram.rows) >= MOST_VERTICES:
        return diagram
    sketches = np.zeros(1, SKETCH)
    s, first, degrees = sketches[0], diagram.outputs, np.arange(_N)
    observables = [measured(name) for name in NAMES]
    s["basis"] = [kernel.IN_X + "XYZ".index(pauli) for pauli, _ in observables]
    s["negative"] = [negative for _, negative in observables]
    gates = "SQRT_X_DAG", "S", "Z"
    s["absorbed"] = [[NAMES.index(THEN[gate][name]) for name in NAMES] for gate in gates]
    leftovers = np.take(weights.leftovers, degrees, mode="clip")
    s["prices"][kernel.OUTPUT :] = weights.cycle * degrees / 2 + leftovers
    s["prices"][kernel.IN_X :] += weights.helper - weights.cycle
    s["words"] = (max(diagram.rows) + 64) // 64
    s["outputs"], s["helpers"], s["size"] = first, diagram.helpers, max(diagram.rows) + 1
    s["most_helpers"], s["identity"] = min(_N, weights.most_helpers), NAMES.index("I")
    s["random"] = Random(seed).randrange(1, kernel.MODULUS)
    for v, row in diagram.rows.items():
        degree, frame = row.bit_count(), NAMES.index(diagram.frames.get(v, "I"))
        kind = kernel.OUTPUT if v < first else s["basis"][frame]
        s["degree"][:, v], s["frame"][:, v], s["kind"][:, v] = degree, frame, kind
        s["rows"][:, v] = np.frombuffer(row.to_bytes(8 * _WORDS, "little"), "<i8")
    kernel.run(sketches, work, hot * weights.cycle, cold * weights.cycle)
    frames, words = s["frame"][kernel.BEST], s["rows"][kernel.BEST].astype("<i8")
    vertices = np.flatnonzero(s["kind"][kernel.BEST]).tolist()
    rows = {v: int.from_bytes(words[v].tobytes(), "little") for v in vertices}
    return Diagram(rows, {v: NAMES[frames[v]] for v in vertices}, first)
