"""Whether to grow a wire or to try its fusion: a Markov decision process over its length.

Every photon that is made is charged at its price on a long wire, and counted as waste only if it is
left over. So a failure wastes nothing until it has eaten the wire.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.strategies.wires.growth import Growth

LEAST = 2
"""The photons that a tip needs, as another must take the byproducts of its fusion."""
NEVER = 1e100

Waste = NDArray[np.float64]
"""The fusions that are yet to be wasted, by the lengths of one or two wires."""
Pieces = NDArray[np.int64]
"""By two lengths from 1 on: the size that the first wire grows by, or below 0 the second."""


class Side(NamedTuple):
    bite: int
    """The photons that a failure of the fusion takes."""
    limit: int
    """From this length on it does not grow."""
    eaten: float
    """The fusions that are lost then."""


def decide(
    growth: Growth, odds: float, fused: Waste, first: Side, second: Side
) -> tuple[Waste, Pieces]:
    """The fusion fails `odds` times, and `fused` is the waste after it. It is the piece of 0."""
    from fusec.strategies.wires.kernel import iterate  # numba takes a while to import

    waste, pieces = np.zeros(fused.shape), np.zeros(fused.shape, np.int64)
    sides, tries = np.array([first, second], float), np.array([growth.wastes, growth.reaches])
    iterate(waste, pieces, fused, sides, tries, float(growth.p), float(odds))
    return waste, pieces[1:, 1:]
