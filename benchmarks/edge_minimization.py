"""Edge minimization beside the simulated annealing of graphstate-opt, in one run.

    pip install graphstate-opt networkx
    python benchmarks/edge_minimization.py

The annealer gets more and more iterations until it leaves as few edges as fusec. Only its last
run is timed, and where even that falls short, the ratio of the times is a lower bound.
"""

import argparse
import random
import time
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean
from typing import TypeVar

import networkx as nx
import numpy as np
from graphstate_opt import edm_sa

from fusec.graphs import bitgraph
from fusec.graphs.bitgraph import BitGraph
from fusec.passes.minimize import minimize

T = TypeVar("T")

ITERATIONS = (100, 300, 1000, 3000)
TEMPERATURE = 100


def targets() -> dict[str, BitGraph]:
    repeater = nx.complete_graph(12)
    repeater.add_edges_from((v, v + 12) for v in range(12))
    given = {
        "repeater 6": repeater,
        "random 12, 30": nx.gnm_random_graph(12, 30, seed=0),
        "random 20, 95": nx.gnm_random_graph(20, 95, seed=0),
        "random 30, 220": nx.gnm_random_graph(30, 220, seed=0),
        "king's 9×9": nx.strong_product(nx.path_graph(9), nx.path_graph(9)),
    }
    hidden = {
        "Petersen": nx.petersen_graph(),
        "ring 20": nx.cycle_graph(20),
        "tree 40": nx.balanced_tree(3, 3),
        "lattice 5×5": nx.grid_2d_graph(5, 5),
        "lattice 10×10": nx.grid_2d_graph(10, 10),
        "3-regular 50": nx.random_regular_graph(3, 50, seed=0),
    }
    return {name: as_bits(graph) for name, graph in given.items()} | {
        f"{name}, scrambled": scramble(as_bits(graph)) for name, graph in hidden.items()
    }


def as_bits(graph: nx.Graph) -> BitGraph:
    return bitgraph.from_edges(len(graph), nx.convert_node_labels_to_integers(graph).edges)


def scramble(graph: BitGraph) -> BitGraph:
    for v in random.Random(0).choices(range(len(graph)), k=10 * len(graph)):
        graph = bitgraph.local_complement(graph, v)
    return graph


def timed(run: Callable[[], T]) -> tuple[T, float]:
    start = time.process_time()
    return run(), time.process_time() - start


def annealer(graph: BitGraph, goal: int, most_iterations: int) -> tuple[int, float]:
    """The edges left and the time taken, in the first run that meets the goal or in the last."""
    peer = nx.empty_graph(len(graph))
    peer.add_edges_from(bitgraph.edges(graph))
    for iterations in ITERATIONS:
        np.random.seed(0)
        (result, _, _), seconds = timed(partial(edm_sa, peer, iterations, TEMPERATURE))
        if result.number_of_edges() <= goal or iterations >= most_iterations:
            break
    return result.number_of_edges(), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--iterations", type=int, choices=ITERATIONS, default=1000, help="at most")
    most_iterations = parser.parse_args().iterations
    print("| Graph | Edges | `paper` | `best` | graphstate-opt | `best`, ms | Times as fast |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for name, graph in targets().items():
        paper = bitgraph.edge_count(minimize(graph, "paper")[0])
        (result, _), seconds = timed(partial(minimize, graph))
        best = bitgraph.edge_count(result)
        peer, peer_seconds = annealer(graph, best, most_iterations)
        ratios.append(peer_seconds / seconds)
        print(
            f"| {name} | {bitgraph.edge_count(graph)} | {paper} | {best} | {peer} "
            f"| {1000 * seconds:.1f} | {'> ' if peer > best else ''}{ratios[-1]:.0f} |",
            flush=True,
        )
    print(f"\nGeometric mean: {geometric_mean(ratios):.0f} times as fast")


if __name__ == "__main__":
    main()
