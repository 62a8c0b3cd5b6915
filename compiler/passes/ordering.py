"""Fusion ordering: fuse disjoint pieces for as long as possible, by repeated Blossom matching.

A failure between two small pieces undoes little, so the large pieces should meet last.
"""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import rustworkx

from fusec.graphs.bitgraph import Edge
from fusec.ir.network import FusionNetwork, NetworkError


class OrderingTree(NamedTuple):
    """A fusion, by its place in the network, above the fusions that build its pieces."""

    fusion: int
    level: int
    """The matching that chose it, from 0. Fusions that were left to the end follow one by one."""
    children: tuple["OrderingTree", ...] = ()


def order_fusions(network: FusionNetwork, early_cycles: bool = False) -> FusionNetwork:
    """The same network, with its fusions in the order of its ordering trees.

    The order stays as it is if the new one would make a Type-II fusion meet two neighbours.
    """
    trees = children_first(ordering_trees(network, early_cycles))
    ordered = replace(network, fusions=tuple(network.fusions[tree.fusion] for tree in trees))
    if network.kind == "type1":  # another qubit of a vertex may now be the one that survives
        heirs: dict[int, int] = {}
        for a, b in reversed(list(ordered.resolved_fusions())):
            heirs[b] = heirs.get(a, a)
        return replace(ordered, outputs=tuple(heirs.get(q, q) for q in network.outputs))
    try:
        ordered.graph()
    except NetworkError:
        return network
    return ordered


def ordering_trees(network: FusionNetwork, early_cycles: bool = False) -> list[OrderingTree]:
    """One tree for each part of the network that fusions connect."""
    piece = {qubit: i for i, resource in enumerate(network.resources) for qubit in resource}
    links = [(piece[a], piece[b]) for a, b in network.fusions]
    return match_repeatedly(links, [1] * len(network.resources), early_cycles=early_cycles)


def match_repeatedly(
    links: Sequence[Edge],
    sizes: Sequence[int],
    earliest: Sequence[int] = (),
    early_cycles: bool = False,
) -> list[OrderingTree]:
    """The ordering trees of a contracted network, in which fusion i joins the pieces `links[i]`.

    No matching before level `earliest[i]` may choose fusion i. A fusion within one piece closes
    a cycle: it is left to the end, or with `early_cycles` follows as soon as that piece exists.
    """
    trees: dict[int, OrderingTree] = {}
    waiting, sizes, level = dict(enumerate(links)), list(sizes), 0
    earliest = earliest or [0] * len(links)

    def adopt(fusion: int, level: int, *pieces: int) -> None:
        children = tuple(trees.pop(piece) for piece in pieces if piece in trees)
        trees[pieces[0]] = OrderingTree(fusion, level, children)
        del waiting[fusion]

    while True:
        between = {fusion: (a, b) for fusion, (a, b) in waiting.items() if a != b}
        if early_cycles or not between:
            for fusion in [fusion for fusion in waiting if fusion not in between]:
                adopt(fusion, level if early_cycles else len(links) + fusion, waiting[fusion][0])
        if not between:
            return list(trees.values())
        level = max(level, min(earliest[fusion] for fusion in between))
        ready = {fusion: link for fusion, link in between.items() if earliest[fusion] <= level}
        merged = {}
        for fusion in _maximum_matching(ready, sizes):
            large, small = sorted(ready[fusion], key=sizes.__getitem__, reverse=True)
            adopt(fusion, level, large, small)
            sizes[large] += sizes[small]
            merged[small] = large
        waiting = {i: (merged.get(a, a), merged.get(b, b)) for i, (a, b) in waiting.items()}
        level += 1


def children_first(trees: Iterable[OrderingTree]) -> list[OrderingTree]:
    """The reverse of a depth-first order, in which each piece is finished before the next."""
    order, stack = [], list(trees)
    while stack:
        order.append(stack.pop())
        stack += order[-1].children
    return order[::-1]


def _maximum_matching(links: Mapping[int, Edge], sizes: Sequence[int]) -> list[int]:
    """Of the largest matchings, the one that makes the smallest pieces."""
    first: dict[Edge, int] = {}
    for fusion, (a, b) in links.items():
        first.setdefault((a, b) if a < b else (b, a), fusion)
    if len({piece for link in first for piece in link}) == 2 * len(first):
        return list(first.values())
    graph: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    graph.extend_from_weighted_edge_list(
        [
            (a, b, (1 << 112) - ((sizes[a] + sizes[b]) ** 2 << 64) + _tie_breaker(rank))
            for rank, (a, b) in enumerate(first)
        ]
    )
    matching = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    return sorted(first[(a, b) if a < b else (b, a)] for a, b in matching)


@cache
def _tie_breaker(rank: int) -> int:
    """Favour early fusions, and leave no tie for the matcher to break by its hash tables."""
    return (1 << 60 >> rank) + random.Random(rank).getrandbits(40)
