"""The tables of docs/benchmarks.md.

    pip install optgraphstate igraph
    python benchmarks/compare.py peer [--plot docs/img/cost.png] [--cases FILE.json]
    python benchmarks/compare.py peer --loss 0.05 --targets "ring(6)" "lattice(5, 5)"
    python benchmarks/compare.py machines

Times are CPU seconds in this one process. fusec's includes the cost. FILE.json lists objects with
`name`, `group` and `graph6`, of which the groups medium and large are taken.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path

import networkx as nx
from matplotlib.figure import Figure

import fusec

ITERATIONS = 200
TARGETS = [
    "ring(6)",
    "ring(20)",
    "path(100)",
    "tree(3, 3, 3)",
    "repeater(6)",
    "parity(ring(6), 2, 2)",
    "random(12, 30, 1)",
    "random(30, 100, 1)",
    "rhg(1, 1, 1)",
    "rhg(2, 2, 2)",
    *(f"lattice({side}, {side})" for side in (3, 4, 5, 7, 10)),
]
TOO_LARGE_FOR_THE_PEER = [f"lattice({side}, {side})" for side in (16, 32)]
ON_MACHINES = ["ring(6)", "path(301)", *TARGETS[3:6], "lattice(5, 5)", "lattice(10, 10)"]
MACHINES = {
    "`type1`": ("fusions", {"fusion": "type1"}),
    "`mixed`": ("fusions", {"fusion": "mixed"}),
    "p = 3/4": ("fusions", {"p": 0.75}),
    "p = 3/4, 1% loss": ("fusions", {"p": 0.75, "loss": 0.01}),
    "Wide": ("cycles", {"parallel": 16}),
    "Leaky": ("cycles", {"p": 0.75, "parallel": 64, "storage_loss": 0.001}),
}


def family(expression):
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder) / "target.fuse").write_text(f"graph target = {expression}")
        return fusec.compile(source, p=1, strategy="buffered").target


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def ours(graph, p, loss):
    program = fusec.compile(graph, p=p, loss=loss)
    return program.strategy, program.cost()


def theirs(graph, p, loss):
    """To OptGraphState a lost photon is a failure, as it discards both sides of either."""
    import optgraphstate

    state = optgraphstate.GraphState(graph=nx.convert_node_labels_to_integers(graph))
    success = p * (1 - loss) ** 2
    found = state.simulate(
        ITERATIONS, p_succ=success, optimize_num_fusions=True, seed=0, verbose=False, pbar=False
    )
    return found["best_num_fusions"]


def measure(name, graph, p, loss):
    (strategy, cost), seconds = timed(ours, graph, p, loss)
    row = {"name": name, "vertices": len(graph), "fusions": cost.fusions, "seconds": seconds}
    cells = [f"`{name}`", graph.number_of_edges(), strategy, figure(cost.fusions), ""]
    cells += [cost.peak_qubits, f"{seconds:.2f}", ""]
    if name not in TOO_LARGE_FOR_THE_PEER:
        row["peer"], row["peer_seconds"] = timed(theirs, graph, p, loss)
        cells[4], cells[7] = figure(row["peer"]), f"{seconds / row['peer_seconds']:.2f}"
    show(cells)
    return row


def show(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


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


def peer(arguments):
    if arguments.cases:
        targets = {
            case["name"]: nx.from_graph6_bytes(case["graph6"].encode())
            for case in json.loads(arguments.cases.read_text())
            if case["group"] in ("medium", "large")
        }
    else:
        names = arguments.targets or TARGETS + TOO_LARGE_FOR_THE_PEER
        targets = {name: family(name) for name in names}
    for tool in ours, theirs:  # imports are not part of either tool's time
        tool(nx.grid_2d_graph(2, 6), arguments.p, 0)
    costs = ["Target", "Edges", "Strategy", "fusec", "OptGraphState"]
    show([*costs, "Peak qubits", "Seconds", "Time ratio"])
    rows = [measure(name, graph, arguments.p, arguments.loss) for name, graph in targets.items()]
    both = [row for row in rows if "peer" in row]
    ratio = statistics.geometric_mean(row["seconds"] / row["peer_seconds"] for row in both)
    total = sum(row["seconds"] for row in both) / sum(row["peer_seconds"] for row in both)
    print(f"\nfusec's time over OptGraphState's: {ratio:.2f} in geometric mean, {total:.2f} in all")
    if arguments.plot:
        plot(rows, arguments.p, arguments.plot)


def machines(arguments):
    show(["Target", *MACHINES, "Bell pairs an edge"])
    for name in arguments.targets or ON_MACHINES:
        graph = family(name)
        costs = [fusec.compile(graph, **settings).cost() for _, settings in MACHINES.values()]
        figures = (getattr(c, what) for c, (what, _) in zip(costs, MACHINES.values(), strict=True))
        pairs = costs[0].resource_states / graph.number_of_edges()
        show([f"`{name}`", *map(figure, figures), f"{pairs:.2f}"])


if __name__ == "__main__":
    tables = {table.__name__: table for table in (peer, machines)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=tables)
    parser.add_argument("-p", type=float, default=0.5)
    parser.add_argument("--loss", type=float, default=0.0)
    parser.add_argument("--targets", nargs="+", help="expressions of the language")
    parser.add_argument("--cases", type=Path)
    parser.add_argument("--plot", type=Path, help="draw the lattices' cost against their size")
    arguments = parser.parse_args()
    tables[arguments.table](arguments)
