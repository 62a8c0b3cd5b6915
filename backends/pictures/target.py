"""The target before and after edge minimization."""

from matplotlib.figure import Figure

from fusec import progress
from fusec.backends.pictures.graph import graph_sheet
from fusec.backends.pictures.sheet import panels
from fusec.backends.pictures.style import counted, distinct, heading
from fusec.graphs.bitgraph import edge_count
from fusec.ir.target import Target
from fusec.passes.minimize import minimize

_LISTED = 12


def draw_target(target: Target, seed: int = 0) -> Figure:
    progress.report("minimizing edges")
    smaller, steps = minimize(target.graph, seed=seed)
    labels, before, after = distinct(target.labels), edge_count(target.graph), edge_count(smaller)
    given, summary = graph_sheet(target.graph, labels)
    size = f"{counted(len(labels), 'vertex', 'vertices')}, {counted(before, 'edge')}"
    parts, notes = [(size, given)], [summary]
    if after < before:
        minimized, summary = graph_sheet(smaller, labels, set(steps))
        parts.append((f"after edge minimization: {counted(after, 'edge')}", minimized))
        where = ", ".join(labels[v] for v in steps) if len(steps) <= _LISTED else ""
        notes += [
            summary,
            f"Edge minimization makes {counted(len(steps), 'local complementation')}"
            f"{where and ' at ' + where} (amber). Single-qubit Cliffords undo them at the end.",
        ]
    else:
        notes.append("Edge minimization finds no locally equivalent graph with fewer edges.")
    if target.cliffords:
        gates = [f"{gate} on {labels[v]}" for v, gate in target.cliffords]
        if len(gates) > _LISTED:
            gates = [f"Cliffords on {len(gates):,} qubits"]
        notes.append(f"The target is this graph state followed by {', '.join(gates)}.")
    return panels(parts).figure(heading(target.name, "the target"), dict.fromkeys(notes))
