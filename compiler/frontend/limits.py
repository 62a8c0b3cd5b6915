"""The most that an input may ask for. Each is checked before the work is done."""

from fusec.errors import LimitError, Span

FILE_BYTES = 32 * 2**20
SOURCE_CHARACTERS = 2**20
"""For the language, whose parser is far slower than the readers of graph files."""
VERTICES = 20_000
EDGES = 200_000
NESTING = 50
STEPS = 2_000_000
"""Statements, loop turns, operators and edges that one source may evaluate."""
INTEGER_BITS = 64
LABEL_CHARACTERS = 1_000
STABILIZER_QUBITS = 2_000
CIRCUIT_GATES = 1_000_000


def check(count: int, limit: int, what: str, span: Span | None = None) -> None:
    if count > limit:
        raise LimitError(
            f"too many {what}: the limit is {limit:,}",
            span=span,
            note=f"this needs {count:,} or more" if count < 10**18 else "this needs far more",
        )


def check_graph(vertices: int, edges: int = 0) -> None:
    check(vertices, VERTICES, "vertices")
    check(edges, EDGES, "edges")
