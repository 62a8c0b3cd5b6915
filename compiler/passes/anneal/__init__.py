"""Simulated annealing of a diagram, over complementations, pivots and helper vertices."""

from random import Random

import numpy as np

from fusec.graphs.bitgraph import bits
from fusec.graphs.clifford import NAMES, THEN, measured
from fusec.passes.diagram import Diagram, Weights

MOST_VERTICES = 512
"""With the helpers."""
_N = MOST_VERTICES
SKETCH = np.dtype(
    [
        *((name, "i8") for name in ("outputs", "helpers", "most_helpers", "size", "identity")),
        *((name, "i8") for name in ("changes", "work", "random")),
        ("total", "f8"),
        ("least", "f8"),
        ("absorbed", "i8", (3, len(NAMES))),
        ("basis", "i8", (len(NAMES),)),
        ("negative", "i8", (len(NAMES),)),
        ("prices", "f8", (5, _N)),  # by kind and degree
        ("crowding", "f8", (5, _N)),  # by kind and the helpers among the neighbours
        *((name, "i8", (3, _N)) for name in ("degree", "frame", "kind")),
        ("price", "f8", (3, _N)),
        *((name, "i8", (_N,)) for name in ("changed", "is_changed", "count")),
        ("sides", "i8", (2, _N)),
        ("around", "i8", (3, _N, _N)),
        ("place", "i2", (_N, _N)),  # 1 + that of a neighbour in `around`; 0 for other vertices
    ],
    align=True,
)


def anneal(
    diagram: Diagram, weights: Weights, work: int, hot: float, cold: float, seed: int
) -> Diagram:
    """The cheapest that was met. `work` counts toggled edges; temperatures are in cycles."""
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
    s["prices"][kernel.IN_Y] += weights.phase
    s["crowding"][kernel.IN_X :] = weights.crowding * np.maximum(0, degrees - 1)
    s["outputs"], s["helpers"], s["size"] = first, diagram.helpers, max(diagram.rows) + 1
    s["most_helpers"], s["identity"] = min(_N, weights.most_helpers), NAMES.index("I")
    s["random"] = Random(seed).randrange(1, kernel.MODULUS)
    for v, row in diagram.rows.items():
        around, frame = list(bits(row)), NAMES.index(diagram.frames.get(v, "I"))
        kind = kernel.OUTPUT if v < first else s["basis"][frame]
        s["degree"][:, v], s["frame"][:, v], s["kind"][:, v] = len(around), frame, kind
        s["around"][:, v, : len(around)] = around
        s["place"][v, around] = degrees[1 : len(around) + 1]
        crowding = s["crowding"][kind, (row >> first).bit_count()]
        s["price"][:, v] = s["prices"][kind, len(around)] + crowding
    kernel.run(sketches, work, hot * weights.cycle, cold * weights.cycle)
    degree, frames, around = (s[name][kernel.BEST] for name in ("degree", "frame", "around"))
    vertices = np.flatnonzero(s["kind"][kernel.BEST]).tolist()
    rows = {v: sum(1 << w for w in around[v, : degree[v]].tolist()) for v in vertices}
    return Diagram(rows, {v: NAMES[frames[v]] for v in vertices}, first)
