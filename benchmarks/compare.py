"""fusec and OptGraphState side by side: cost, compile time and peak qubits.

    pip install optgraphstate igraph
    python benchmarks/compare.py [--plot docs/img/cost.png] [--cases FILE.json --groups medium]

Times are CPU seconds in this one process. fusec's includes the cost, to a standard error of 2%.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path

import networkx as nx
import optgraphstate
from matplotlib.figure import Figure

import fusec

ITERATIONS = 200
TARGETS = [
    "ring(6)",
    "repeater(2)",
    "ring(20)",
    "path(100)",
    "tree(3, 3, 3)",
    "repeater(6)",
    "parity(ring(6), 2, 2)",
    "random(12, 30, 1)",
    "random(30, 100, 1)",
    "rhg(1, 1, 1)",
    "rhg(2, 2, 2)",
    *(f"lattice({side}, {side})" for side in (2, 3, 4, 5, 7, 10)),
]
TOO_LARGE_FOR_THE_PEER = [f"lattice({side}, {side})" for side in (16, 32)]


def family(expression):
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder) / "target.fuse").write_text(f"graph target = {expression}")
        return fusec.compile(source, p=1, strategy="buffered").target


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def ours(graph, p):
    program = fusec.compile(graph, p=p)
    return program.strategy, program.cost()


def theirs(graph, p):
    state = optgraphstate.GraphState(graph=nx.convert_node_labels_to_integers(graph))
    found = state.simulate(
        ITERATIONS, p_succ=p, optimize_num_fusions=True, seed=0, verbose=False, pbar=False
    )
    return found["best_num_fusions"]


def measure(name, graph, p):
    (strategy, cost), seconds = timed(ours, graph, p)
    row = {"name": name, "vertices": len(graph), "fusions": cost.fusions, "seconds": seconds}
    cells = [name, graph.number_of_edges(), strategy, figure(cost.fusions), "", cost.peak_qubits]
    cells += [f"{seconds:.2f}", ""]
    if name not in TOO_LARGE_FOR_THE_PEER:
        row["peer"], row["peer_seconds"] = timed(theirs, graph, p)
        cells[4], cells[7] = figure(row["peer"]), f"{seconds / row['peer_seconds']:.2f}"
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return row


def figure(value):
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}" if value < 1e7 else f"{value:.1e}"


def plot(rows, p, path):
    lattices = [row for row in rows if row["name"].startswith("lattice")]
    picture = Figure(figsize=(6, 3.6), layout="constrained")
    axes = picture.subplots()
    for key, label in (("peer", "OptGraphState"), ("fusions", "fusec")):
        points = sorted((row["vertices"], row[key]) for row in lattices if key in row)
        axes.loglog(*zip(*points, strict=True), "o-", label=label)
    axes.set(xlabel="vertices of the square lattice", ylabel=f"expected fusions at p = {p}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    picture.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-p", type=float, default=0.5)
    parser.add_argument("--cases", type=Path, help="a JSON list with `name`, `group` and `graph6`")
    parser.add_argument("--groups", nargs="+", help="keep only these groups of the cases")
    parser.add_argument("--plot", type=Path, help="draw the lattices' cost against their size")
    arguments = parser.parse_args()
    if arguments.cases:
        targets = {
            case["name"]: nx.from_graph6_bytes(case["graph6"].encode())
            for case in json.loads(arguments.cases.read_text())
            if not arguments.groups or case["group"] in arguments.groups
        }
    else:
        targets = {name: family(name) for name in TARGETS + TOO_LARGE_FOR_THE_PEER}
    for tool in ours, theirs:  # imports are not part of either tool's time
        tool(nx.path_graph(12), arguments.p)
    print(
        "| Target | Edges | Strategy | fusec | OptGraphState | Peak qubits | Seconds | Time ratio |"
    )
    print("|---|--:|---|--:|--:|--:|--:|--:|")
    rows = [measure(name, graph, arguments.p) for name, graph in targets.items()]
    both = [row for row in rows if "peer" in row]
    ratio = statistics.geometric_mean(row["seconds"] / row["peer_seconds"] for row in both)
    print(f"\nGeometric mean of fusec's time over OptGraphState's: {ratio:.2f}")
    if arguments.plot:
        plot(rows, arguments.p, arguments.plot)


if __name__ == "__main__":
    main()
