"""The rebuild after a failure: keep the leftover pieces, and plan the destroyed edges again."""

from fusec.graphs.bitgraph import bits
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.passes.networks import Traversal
from fusec.strategies.adaptive.stock import Draft, Stock, cluster_rows, neighbours, piece


def with_scraps(stock: Stock, kind: str, damaged: int) -> int:
    """The damaged qubits, and the leftovers that are smaller than a resource state."""
    removed = damaged
    unseen = neighbours(stock.rows, damaged) & ~damaged
    while unseen:
        leftover = piece(stock.rows, unseen.bit_length() - 1, without=damaged)
        unseen &= ~leftover
        if leftover.bit_count() < RESOURCE_QUBITS[kind]:
            removed |= leftover
    return removed


def rebuild(stock: Stock, kind: str, vertices: int, removed: int) -> Draft:
    """A network that first restores the `removed` qubits and their edges, then goes on as planned.

    The qubits that are kept have the same numbers as in `stock`.
    """
    border = neighbours(stock.rows, removed) & ~removed
    destroyed = {v: stock.rows[v] & removed for v in bits(border)}
    destroyed |= {v: stock.rows[v] for v in bits(removed)}
    traversal = Traversal(kind, {v: v for v in bits(border)}, first_qubit=len(stock.rows))
    traversal.add(destroyed)

    holder = traversal.holders
    used = {*holder.values(), *(qubit for fusion in traversal.fusions for qubit in fusion)}
    rows = cluster_rows(traversal.resources, used)
    rows |= {v: row & ~removed for v, row in enumerate(stock.rows) if not removed >> v & 1}
    pending = [(holder.get(a, a), holder.get(b, b)) for a, b in reversed(stock.fusions)]
    outputs = [holder.get(v, v) for v in range(vertices)]
    return Draft(kind, rows, traversal.fusions + pending, outputs, stock.live & ~removed)
