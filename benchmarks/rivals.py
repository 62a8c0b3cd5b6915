"""`best` against recorded figures of other protocols, with every program checked by a referee.

    python benchmarks/rivals.py REFEREE.py CASES.json ideal|type1|mixed|lossy|wide|leaky [-p 0.75]

REFEREE.py has `score(run, target, runs=..., **hardware)`, which checks the state of every run.
CASES.json lists objects with `name`, `group`, `graph6` and the figures that `rival` reads.
"""

import argparse
import json
import math
import runpy
import statistics
from pathlib import Path

import networkx as nx

import fusec
from fusec.analysis.sampling import Sample

MACHINES = {
    "ideal": {},
    "type1": {"fusion": "type1"},
    "mixed": {"fusion": "mixed"},
    "lossy": {"loss": 0.05},
    "wide": {"parallel": 16},
    "leaky": {"p": 0.75, "parallel": 64, "storage_loss": 0.001},
}


def rival(case, machine, p):
    """The fewest fusions of any rival, or the cycles of the plain parallel protocol."""
    if machine in ("wide", "leaky"):
        return case["machines"][machine]["cycles"]
    if machine == "lossy":
        return case.get("optgraphstate_lossy", {}).get(p)
    type1, type2 = (case["buffered"][fusion][p] for fusion in ("type1", "type2"))
    return type1 if machine == "type1" else min(type2, case["optgraphstate"][p])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("referee")
    parser.add_argument("cases", type=Path)
    parser.add_argument("machine", choices=MACHINES)
    parser.add_argument("-p", default="0.5")
    parser.add_argument("--runs", type=int, default=3, help="of each program, for the referee")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--detections", type=float, help="sample so many, for a finer estimate")
    arguments = parser.parse_args()
    score, machine = runpy.run_path(arguments.referee)["score"], arguments.machine
    hardware = {"fusion": "type2", "p": float(arguments.p)} | MACHINES[machine]
    figure, ratios, errors = "cycles" if "parallel" in hardware else "fusions", [], []
    for case in json.loads(arguments.cases.read_text()):
        theirs = case["group"] in ("medium", "large") and rival(case, machine, arguments.p)
        if not theirs:
            continue
        graph = nx.from_graph6_bytes(case["graph6"].encode())
        program = fusec.compile(graph, seed=arguments.seed, **hardware)
        cost, seen = program.cost(), score(program.run, graph, runs=arguments.runs, **hardware)
        if arguments.detections and not cost.exact:
            sample = Sample(program.code, program.hardware, f"finer {case['name']}")
            cost = sample.run(10**9, arguments.detections).cost()
        ratios.append((ours := getattr(cost, figure)) / theirs)
        errors.append((cost.stderr if figure == "fusions" else cost.cycles_stderr) / ours)
        line = (
            f"{case['name']:18} {program.strategy:9} {ours:9.1f} {figure}, ratio {ratios[-1]:.2f}"
        )
        if machine == "leaky":
            line += (
                f", output loss {cost.output_loss / case['machines'][machine]['output_loss']:.2f}"
            )
        print(f"{line}; the referee saw {getattr(seen, figure):.1f}", flush=True)
    mean, error = statistics.geometric_mean(ratios), math.hypot(*errors) / len(errors)
    print(f"geometric mean {mean:.4f} ± {mean * error:.4f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
