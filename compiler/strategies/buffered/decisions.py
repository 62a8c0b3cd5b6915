"""The best fusion at each number of legs, by policy iteration."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.strategies.buffered.fusions import EDGE, Fusion

Values = NDArray[np.float64]
Row = tuple[Fusion | None, ...]
"""What to do with 1, 2, ... legs; None is to start afresh. Past its end, make the next edge."""

_IMPROVEMENTS = 40


class Level(NamedTuple):
    """Of a spider with a given number of edges made."""

    row: Row
    costs: Values
    """The fusions still to come, with 1, 2, ... legs."""


class Option(NamedTuple):
    """A fusion at every number of legs. Its cost is infinite where it is not allowed."""

    fusion: Fusion | None
    cost: Values
    gain: int = 0
    grows: float = 0.0
    shrinks: float = 0.0
    ruins: float = 0.0

    def up_to(self, legs: NDArray[np.int_], most: float) -> "Option":
        too_many = (legs + self.gain > most) & (self.gain > 0)
        return self._replace(cost=np.where(too_many, inf, self.cost))


def solve(options: list[Option], fresh: int, ruin: float | None, folded: float | None) -> Level:
    """With no price for `ruin`, the spider starts again with `fresh` legs from the source."""
    columns = list(zip(*options, strict=True))[1:]
    costs, gains, grows, shrinks, ruins = map(np.array, columns)
    here = np.arange(costs.shape[1])
    up = np.minimum(here + gains[:, None], here[-1])
    down = np.maximum(here - 1, 0)
    if ruin is not None:
        costs = costs + ruins[:, None] * ruin
    choice = np.isfinite(costs).argmax(axis=0)
    for _ in range(_IMPROVEMENTS):
        system, paid = np.eye(len(here)) * (1 + 1e-12), costs[choice, here]
        system[here, up[choice, here]] -= grows[choice]
        system[here, down] -= shrinks[choice]
        if ruin is None:
            system[:, fresh - 1] -= ruins[choice]
        if folded is not None:
            system[0], paid[0] = here == 0, folded
        values: Values = np.linalg.solve(system, paid)
        worth = costs + grows[:, None] * values[up] + shrinks[:, None] * values[down]
        if ruin is None:
            worth += ruins[:, None] * values[fresh - 1]
        # Ties go to the first option, whatever the rounding of this machine.
        best = worth.min(axis=0)
        choice, before = (worth <= best + 1e-7 * (1 + abs(best))).argmax(axis=0), choice
        if (choice == before).all():
            break
    row = [options[chosen].fusion for chosen in choice]
    if folded is not None:
        row[0] = None
    while row and row[-1] == EDGE:
        row.pop()
    return Level(tuple(row), values)
