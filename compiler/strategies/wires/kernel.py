"""The decision process of two wires that wait for one fusion, in a compiled loop."""

from typing import Any

from fusec.compiled import Compiler

_SWEEPS, _PRECISION = 2000, 1e-4


@Compiler().whole
def solve(values: Any, pieces: Any, fused: Any, wires: Any, wastes: Any, p: float) -> None:
    """Fills in the least expected waste at each pair of lengths, and what to do there.

    `pieces` are positive where the first wire grows, negative for the second, and 0 for the fusion.
    `fused` is the waste that follows its success. Each of the `wires` has the photons that a
    failure takes, the length from which it does not grow, and the cost of its being eaten.
    """
    rows, columns = values.shape
    (bite_a, limit_a, eaten_a), (bite_b, limit_b, eaten_b) = wires
    afresh = 0.0
    for _ in range(_SWEEPS):
        values[0, :], values[:, 0] = afresh + eaten_a, afresh + eaten_b
        values[0, 0] = afresh + max(eaten_a, eaten_b)
        change, afresh = 0.0, 1e300
        for a in range(rows - 1, 0, -1):
            for b in range(columns - 1, 0, -1):
                failed = values[max(0, a - bite_a), max(0, b - bite_b)]
                best, piece = p * fused[a, b] + (1 - p) * failed - _PRECISION, 0
                for power in range(len(wastes) - 1, -1, -1):
                    size = 1 << power
                    if a < limit_a:
                        longer = values[min(a + size, rows - 1), b]
                        value = wastes[power] + p * longer + (1 - p) * values[a - 1, b]
                        if value < best - _PRECISION:
                            best, piece = value, size
                    if b < limit_b:
                        longer = values[a, min(b + size, columns - 1)]
                        value = wastes[power] + p * longer + (1 - p) * values[a, b - 1]
                        if value < best - _PRECISION:
                            best, piece = value, -size
                change, afresh = max(change, abs(best - values[a, b])), min(afresh, best)
                values[a, b], pieces[a, b] = best, piece
        if change < _PRECISION:
            return
