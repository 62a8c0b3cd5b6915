"""Fusion ordering: fuse disjoint pieces for as long as possible, by repeated Blossom matching.

A failure between two small pieces undoes little, so the large pieces should meet last.
"""

import random
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import rustworkx

from fusec.graphs.bitgraph import Edge
from fusec.ir.network import FusionNetwork, NetworkError


class OrderingTree(NamedTuple):
    """A fusion, by its place in the network, above the fusions that build its pieces."""

    fusion: int
    children: tuple["OrderingTree", ...] = ()


def order_fusions(network: FusionNetwork) -> FusionNetwork:
    """The same network, with its fusions in the order of its ordering trees.

    A hand-written network stays as it is if that would make a Type-II fusion meet neighbours.
    """
    order = children_first(ordering_trees(network))
    ordered = replace(network, fusions=tuple(network.fusions[index] for index in order))
    if network.kind == "type1":  # another qubit of a vertex may now be the one that survives
        heirs = {b: a for a, b in ordered.resolved_fusions()}
        return replace(ordered, outputs=tuple(_last(heirs, qubit) for qubit in network.outputs))
    try:
        ordered.graph()
    except NetworkError:
        return network
    return ordered


def ordering_trees(network: FusionNetwork) -> list[OrderingTree]:
    """One tree for each part of the network that fusions connect."""
    piece = {qubit: i for i, resource in enumerate(network.resources) for qubit in resource}
    return match_repeatedly([(piece[a], piece[b]) for a, b in network.fusions])


def match_repeatedly(links: Sequence[Edge]) -> list[OrderingTree]:
    """The ordering trees of a contracted network, in which fusion i joins the pieces `links[i]`."""
    trees: dict[int, OrderingTree] = {}
    waiting = dict(enumerate(links))
    while matched := _maximum_matching(waiting):
        merged = {}
        for fusion in matched:
            kept, gone = waiting.pop(fusion)
            below = tuple(trees.pop(piece) for piece in (kept, gone) if piece in trees)
            trees[kept], merged[gone] = OrderingTree(fusion, below), kept
        waiting = {i: (merged.get(a, a), merged.get(b, b)) for i, (a, b) in waiting.items()}
    for fusion, (piece, _) in waiting.items():  # these close cycles within one piece
        trees[piece] = OrderingTree(fusion, (trees[piece],) if piece in trees else ())
    return list(trees.values())


def children_first(trees: Iterable[OrderingTree]) -> list[int]:
    """The reverse of a depth-first order, in which each piece is finished before the next."""
    order, stack = [], list(trees)
    while stack:
        tree = stack.pop()
        order.append(tree.fusion)
        stack += tree.children
    return order[::-1]


def _maximum_matching(links: dict[int, Edge]) -> list[int]:
    first: dict[Edge, int] = {}
    for fusion, (a, b) in links.items():
        if a != b:
            first.setdefault((a, b) if a < b else (b, a), fusion)
    if len(first) < 2:
        return list(first.values())
    graph: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list([(a, b, _weight(i)) for i, (a, b) in enumerate(first)])
    matching = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    return sorted(first[(a, b) if a < b else (b, a)] for a, b in matching)


@cache
def _weight(rank: int) -> int:
    """Favour early fusions, and leave no tie for the matcher to break by its hash tables."""
    return (1 << 110 >> rank) + random.Random(rank).getrandbits(48)


def _last(heirs: dict[int, int], qubit: int) -> int:
    while qubit in heirs:
        qubit = heirs[qubit]
    return qubit
