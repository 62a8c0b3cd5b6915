"""Time instead of fusions: the number of rounds when fusions on disjoint pieces fire together."""

import random
import statistics
from typing import Any

from networkx.utils import UnionFind

from fusec import progress
from fusec.analysis.figures import Rounds
from fusec.analysis.odds import OUTCOMES, odds, photons_at_risk
from fusec.analysis.sampling import BUDGET, PRECISION
from fusec.errors import LimitError
from fusec.ir.hardware import Hardware
from fusec.ir.policy import Fuse, Policy

_MIN_RUNS = 30
_SCHEDULING_EFFORT = 15.0


def rounds(
    policy: Policy[Any], hardware: Hardware, seed: int = 0, budget: float = BUDGET
) -> Rounds:
    """A policy on a fusion network has a parallel form of its own; any other is rescheduled."""
    if parallel := getattr(policy, "rounds", None):
        return Rounds(*parallel(hardware, seed))
    rng = random.Random(f"rounds {seed}")
    steps_left = int(budget / (policy.effort + _SCHEDULING_EFFORT))
    depths: list[int] = []
    while run := _schedule(policy, hardware, rng, steps_left):
        depths.append(run[0])
        steps_left -= run[1]
        progress.report("sampling rounds")
        if len(depths) % _MIN_RUNS == 0:
            found = _summary(depths)
            if found.stderr <= PRECISION * found.mean:
                return found
    if len(depths) < _MIN_RUNS:
        raise LimitError("the runs are too long to estimate their number of rounds")
    return _summary(depths)


def _summary(depths: list[int]) -> Rounds:
    return Rounds(statistics.fmean(depths), statistics.stdev(depths) / len(depths) ** 0.5)


def _schedule(
    policy: Policy[Any], hardware: Hardware, rng: random.Random, max_steps: int
) -> tuple[int, int] | None:
    """The rounds and steps of one run, with each fusion as early as it can be known.

    A fusion waits for the earlier ones on its two pieces, and for every earlier failure, because a
    failure changes the plan.
    """
    pieces: Any = UnionFind()
    origin: dict[int, tuple[int, ...]] = {}
    ready: dict[object, int] = {}
    state, replanned = policy.start, 0
    for steps in range(1, max_steps + 1):
        step = policy.step(state)
        for resource in step.emit:
            origin.update(dict.fromkeys(resource, (steps, *resource)))
        outcome = rng.choices(OUTCOMES, odds(photons_at_risk(step), hardware))[0]
        touched = [pieces[origin[qubit]] for qubit in step.consumed("failure")]
        now = max([replanned, *(ready.get(piece, 0) for piece in touched)])
        if isinstance(step.detect, Fuse):
            now += 1
            if outcome == "success":
                pieces.union(*touched)
            ready.update({pieces[piece]: now for piece in touched})
        if outcome != "success":
            replanned = now
        branch = policy.branch(state, outcome)
        origin.update([(new, origin[old]) for old, new in branch.rename])
        if (state := branch.state) is None:
            return max(ready.values(), default=0), steps
    return None
