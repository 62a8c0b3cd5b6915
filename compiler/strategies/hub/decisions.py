"""Which piece to fuse to the hub next: a Markov decision process over its arms and legs.

The pieces bring their own arms, so an arm costs no more than two legs. A hub that has run out of
legs grows through an arm, so it needs no reserve.
"""

from collections.abc import Iterator
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

Way = Literal["begin", "merge", "graft"]
SPARE_LEGS = 8


class Hub(NamedTuple):
    """A GHZ state of `legs` photons, with an edge to each of `arms` GHZ states of two."""

    arms: int
    legs: int

    @property
    def photons(self) -> int:
        return 2 * self.arms + self.legs

    @property
    def shortened(self) -> "Hub":
        return Hub(self.arms, self.legs - 1)

    def __str__(self) -> str:
        return f"{self.arms} arms and {self.legs} legs"


HALVES = {
    Hub(1, 2): (Hub(1, 1), Hub(0, 3)),
    Hub(0, 4): (Hub(0, 3), Hub(0, 3)),
    Hub(2, 2): (Hub(1, 2), Hub(1, 2)),
    Hub(1, 4): (Hub(1, 2), Hub(0, 4)),
    Hub(0, 6): (Hub(0, 4), Hub(0, 4)),
}
"""The pieces that are made, each by a merge of two smaller ones."""
_PIECES = (*HALVES, Hub(1, 1), Hub(0, 3))


class Step(NamedTuple):
    chance: float
    hub: Hub
    way: Way
    piece: Hub
    made: Hub
    """By a success."""


class Process:
    """Within so many `slots`, which must hold the goal and four photons more."""

    def __init__(self, goal: Hub, p: float, slots: float) -> None:
        self.goal, self._p, self._slots = goal, p, slots
        sizes = product(range(goal.arms + 1), range(goal.legs + SPARE_LEGS + 1))
        hubs = (Hub(*size) for size in sizes)
        self._hubs = {hub: at for at, hub in enumerate(filter(self._can_finish, hubs))}

    def solve(self) -> tuple[float, dict[Hub, list[Step]]]:
        """The expected fusions, and the steps from each hub, by policy iteration."""
        count = len(self._hubs)
        costs, entries = np.full((count, len(_PIECES)), np.inf), []
        for (hub, row), (column, piece) in product(self._hubs.items(), enumerate(_PIECES)):
            if hub.arms == self.goal.arms and hub.legs >= self.goal.legs:
                costs[row, column] = 0
            elif action := self._action(hub, piece):
                costs[row, column], _, results = action
                entries += [(w, row * len(_PIECES) + column, self._hubs[to]) for w, to in results]
        chances, rows, columns = map(np.array, zip(*entries, strict=True))
        moves = sparse.csr_array((chances, (rows, columns)), shape=(costs.size, count))
        first, choice = np.arange(count) * len(_PIECES), np.isfinite(costs).argmax(axis=1)
        while True:
            system = sparse.csc_array(sparse.eye_array(count) - moves[first + choice])
            values = spsolve(system, costs.ravel()[first + choice])
            worth = costs + (moves @ values).reshape(costs.shape)
            best = worth <= worth.min(axis=1, keepdims=True) * (1 + 1e-9) + 1e-9
            if best.ravel()[first + choice].all():
                break
            choice = best.argmax(axis=1)
        actions = {hub: self._action(hub, _PIECES[choice[row]]) for hub, row in self._hubs.items()}
        going = (hub for hub, row in self._hubs.items() if costs[row].any())
        return float(values[0]), {hub: each[1] for hub in going if (each := actions[hub])}

    def _can_finish(self, hub: Hub) -> bool:
        """By resource states alone, each of which adds a photon and takes two more."""
        lacking = self.goal.arms - hub.arms
        return hub.photons + lacking + 2 * (lacking > 0) <= self._slots

    def _action(
        self, hub: Hub, piece: Hub
    ) -> tuple[float, list[Step], list[tuple[float, Hub]]] | None:
        """The fusions, the steps and their results; None if it gains nothing, or overshoots."""
        p, steps = self._p, list(self._steps(hub, piece))
        fits = hub.photons + _room_for(piece) <= self._slots
        if not fits or steps[0].made == hub or any(step.made not in self._hubs for step in steps):
            return None
        results = [(step.chance * (1 if step.way == "begin" else p), step.made) for step in steps]
        fusions = self._price(piece) + sum(step.chance for step in steps if step.way != "begin")
        if (last := steps[-1]).way != "begin":
            results.append((last.chance * (1 - p), _after_failure(last.hub)))
            fusions -= last.chance * (1 - p) * self._price(last.piece.shortened)
        return fusions, steps, results

    def _steps(self, hub: Hub, piece: Hub, chance: float = 1) -> Iterator[Step]:
        """What a failure leaves of the largest pieces is tried at once."""
        if hub.photons < min(4, piece.photons):
            yield Step(chance, hub, "begin", piece, piece)
            return
        holder = hub if hub.legs else _after_failure(hub)
        made = Hub(holder.arms + piece.arms, holder.legs + piece.legs - 2)
        yield Step(chance, hub, "merge" if hub.legs else "graft", piece, made)
        if piece.photons == 6:
            yield from self._steps(_after_failure(hub), piece.shortened, 1 - self._p)

    def _price(self, piece: Hub) -> float:
        return (1 + sum(map(self._price, HALVES[piece]))) / self._p if piece in HALVES else 0


def _room_for(piece: Hub) -> int:
    """One half waits while the other is made."""
    if piece not in HALVES:
        return piece.photons
    first, second = HALVES[piece]
    return first.photons + _room_for(second)


def _after_failure(hub: Hub) -> Hub:
    """An arm that has lost a photon is a leg."""
    return hub.shortened if hub.legs else Hub(hub.arms - 1, 1)
