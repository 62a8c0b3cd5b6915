"""Edge minimization: find a locally equivalent graph with fewer edges."""

from fusec.errors import FusecError
from fusec.graphs.bitgraph import BitGraph, bits, local_complement

METHODS = ("best", "paper")


def minimize(
    graph: BitGraph, method: str = "best", seed: int = 0
) -> tuple[BitGraph, tuple[int, ...]]:
    """A graph with no more edges, and the local complementations that lead to it, in order."""
    if method not in METHODS:
        raise FusecError(
            f"unknown method of edge minimization {method!r}", help="choose 'best' or 'paper'"
        )
    steps = []
    while graph:
        gains = [
            sum(2 * (graph[w] & row).bit_count() - row.bit_count() + 1 for w in bits(row))
            for row in graph
        ]
        if max(gains) <= 0:
            break
        steps.append(gains.index(max(gains)))
        graph = local_complement(graph, steps[-1])
    return graph, tuple(steps)
