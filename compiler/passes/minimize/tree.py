"""Bouchet's test for a locally equivalent tree.

Only a distance-hereditary graph can pass: one that shrinks to an edge as pendant vertices and
twins are pruned. Each pruned pair is fixed by a stabilizer of weight two, so it lies in one GHZ
state, a bag of the split decomposition. The graph is equivalent to a tree exactly if every bag
holds a vertex of the graph, which can then be the centre of that bag's star.
"""

from collections.abc import Iterator, Sequence

from fusec.graphs.bitgraph import bits
from fusec.passes.minimize.walk import Walk

_Pair = tuple[int, str, int, str]
"""The vertex that stays and the one that goes, each with its Pauli in their stabilizer."""

_ACROSS_AN_EDGE = {"X": "Z", "Y": "Y", "Z": "X"}


def steps_to_tree(graph: Sequence[int]) -> list[int] | None:
    """The complementations that turn a connected graph into a tree, or None if there are none."""
    walk = Walk(graph)
    if walk.edges < max(len(graph), 1):
        return []
    bags = _bags(graph)
    if bags is None or not all(bags):
        return None
    x = z = 0
    for (centre, pauli), *leaves in bags:
        # A star's stabilizers of weight two have Z on its centre and X on its leaves.
        x |= (pauli != "Z") << centre
        z |= (pauli != "X") << centre
        for leaf, pauli in leaves:
            x |= (pauli == "Z") << leaf
    walk.steer(x, z)
    return walk.steps


def _bags(graph: Sequence[int]) -> list[list[tuple[int, str]]] | None:
    """The vertices in each bag, with their Paulis; None unless the graph is distance-hereditary."""
    closed = []
    # A vertex that has absorbed others stands for a bag, which it shows through one Pauli.
    growing: dict[int, tuple[str, list[tuple[int, str]]]] = {}

    def absorb(v: int, pauli: str) -> list[tuple[int, str]]:
        shown, bag = growing.pop(v, (pauli, [(v, pauli)]))
        if shown == pauli:
            return bag
        closed.append(bag)
        return []

    left = len(graph)
    for kept, kept_pauli, pruned, pruned_pauli in _prune(graph):
        left -= 1
        if left == 1:  # the last edge has three such stabilizers: take one that extends a bag
            if kept not in growing:
                kept, pruned = pruned, kept
            kept_pauli = growing[kept][0]
            pruned_pauli = _ACROSS_AN_EDGE[kept_pauli]
        bag = absorb(kept, kept_pauli)
        bag += absorb(pruned, pruned_pauli)
        growing[kept] = kept_pauli, bag
    return closed + [bag for _, bag in growing.values()] if left == 1 else None


def _prune(graph: Sequence[int]) -> Iterator[_Pair]:
    """Remove pendant vertices and twins for as long as there are any."""
    alive = unchecked = (1 << len(graph)) - 1
    # The length is in the key because sparse bit sets share few hashes.
    owners: dict[tuple[int, int], int] = {}
    while unchecked:
        sweep, unchecked = unchecked, 0
        for v in bits(sweep):
            around = graph[v] & alive
            pair = (around.bit_length() - 1, "Z", v, "X") if around.bit_count() == 1 else None
            for pauli, row in ("X", around), ("Y", around | 1 << v):
                if pair is None:
                    twin = owners.get((row.bit_length(), row), v)
                    if twin != v and alive >> twin & 1:
                        pair = twin, pauli, v, pauli
                    else:
                        owners[row.bit_length(), row] = v
            if pair:
                yield pair
                alive ^= 1 << v
                unchecked = (unchecked | around) & alive
