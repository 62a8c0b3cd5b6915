"""Value iteration in a compiled loop. Only `decisions` imports this, and explains it."""

from typing import Any

from fusec.compiled import Compiler

_SWEEPS, _PRECISION = 2000, 1e-4


@Compiler().whole
def iterate(
    waste: Any, pieces: Any, fused: Any, sides: Any, tries: Any, p: float, odds: float
) -> None:
    """Fills in `waste` and `pieces`. `tries` has the waste and the reach of each piece."""
    rows, columns = waste.shape
    bite_a, limit_a, eaten_a = int(sides[0, 0]), sides[0, 1], sides[0, 2]
    bite_b, limit_b, eaten_b = int(sides[1, 0]), sides[1, 1], sides[1, 2]
    again = 0.0  # after a setback, the run is taken to come back here with the best lengths
    for _ in range(_SWEEPS):
        for a in range(rows):
            waste[a, 0] = again + eaten_b
        for b in range(columns):
            waste[0, b] = again + (eaten_a if b else max(eaten_a, eaten_b))
        change, again = 0.0, 1e300
        for a in range(rows - 1, 0, -1):
            for b in range(columns - 1, 0, -1):
                failed = waste[max(0, a - bite_a), max(0, b - bite_b)]
                best, piece = (fused[a, b] + odds * failed) / (1 + odds), 0
                for power in range(tries.shape[1] - 1, -1, -1):
                    size, wasted, reach = 1 << power, tries[0, power], int(tries[1, power])
                    more = tries[1, power] - reach  # the chance of one more photon
                    if a < limit_a:
                        longer = (1 - more) * waste[min(a + reach, rows - 1), b]
                        longer += more * waste[min(a + reach + 1, rows - 1), b]
                        value = wasted + p * longer + (1 - p) * waste[a - 1, b]
                        if value < best - _PRECISION:
                            best, piece = value, size
                    if b < limit_b:
                        longer = (1 - more) * waste[a, min(b + reach, columns - 1)]
                        longer += more * waste[a, min(b + reach + 1, columns - 1)]
                        value = wasted + p * longer + (1 - p) * waste[a, b - 1]
                        if value < best - _PRECISION:
                            best, piece = value, -size
                change, again = max(change, abs(best - waste[a, b])), min(again, best)
                waste[a, b], pieces[a, b] = best, piece
        if change < _PRECISION:
            return
