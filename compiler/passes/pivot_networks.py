"""Type-II networks that use the pivot: one fusion makes a whole complete bipartite subgraph.

Fusing a qubit whose neighbours are A with one whose neighbours are B joins all of A to all of B.
That saves 3(|A| − 1)(|B| − 1) fusions on the plain network.
"""

import heapq
from dataclasses import replace

from fusec import progress
from fusec.graphs.bitgraph import BitGraph, bits
from fusec.ir.network import FusionNetwork
from fusec.passes.networks import plain_network


def pivot_network(graph: BitGraph) -> FusionNetwork:
    """Replace complete bipartite subgraphs by pairs of stars, greedily, and fuse their centres."""
    rows = list(graph)
    queue = [(-_best_biclique(rows, v)[0], v) for v in range(len(rows))]
    heapq.heapify(queue)
    while queue:
        progress.report("looking for complete bipartite subgraphs")
        promised, v = heapq.heappop(queue)
        saving, near, far = _best_biclique(rows, v)
        if not saving:
            continue
        if saving >= -promised:
            for side, other in ((near, far), (far, near)):
                for w in bits(side):
                    rows[w] ^= other | 1 << len(rows)
                heapq.heappush(queue, (-saving, len(rows)))
                rows.append(side)
        heapq.heappush(queue, (-saving, v))

    network = plain_network(tuple(rows), "type2")
    outputs, centres = network.outputs[: len(graph)], network.outputs[len(graph) :]
    # A centre may belong to a later subgraph, which must then be made first.
    pivots = tuple(zip(centres[-2::-2], centres[::-2], strict=True))
    return replace(network, fusions=network.fusions + pivots, outputs=outputs)


def _best_biclique(rows: list[int], v: int) -> tuple[int, int, int]:
    """(|A| − 1)(|B| − 1), A and B, where B is what `v` in A shares with some other vertex."""
    two_away = 0
    for w in bits(rows[v]):
        two_away |= rows[w]
    best = (0, 0, 0)
    for far in dict.fromkeys(rows[v] & rows[u] for u in bits(two_away)):
        near = two_away
        for w in bits(far):
            near &= rows[w]
        saving = (near.bit_count() - 1) * (far.bit_count() - 1)
        if saving > best[0]:
            best = saving, near, far
    return best
