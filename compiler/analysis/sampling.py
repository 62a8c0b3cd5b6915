"""Estimates, from walking a policy with coin flips."""

import gc
import random
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from itertools import accumulate
from math import inf
from typing import Any

from fusec import progress
from fusec.analysis.figures import Cost, Distribution
from fusec.analysis.odds import OUTCOMES, odds, photons_at_risk
from fusec.analysis.tally import Tally
from fusec.errors import LimitError
from fusec.ir.hardware import Hardware
from fusec.ir.policy import Policy

PRECISION = 0.02
"""The standard error that an estimate aims for, relative to its mean."""
BUDGET = 20e6
"""Microseconds of `Policy.effort` that an estimate may take."""
MAX_UNSEEN = 1 / 300
"""The `unseen_share` at which sampling may stop."""

_FEW_RUNS = 8
_RUNS_FOR_LUCK, _MISHAPS_FOR_LUCK = 40, 200
"""With fewer, the worth of luck is too uncertain to take it out of a mean."""
_DISTRIBUTION_RUNS = 2000
_FLIP_EFFORT = 0.5
_TRIAL_STATES, _MAX_STATES = 2000, 200_000


@dataclass(slots=True)
class _Visit:
    """What a walk needs to know of a state, and the visits that are known to follow it."""

    state: Hashable
    photons: int
    resources: int
    emitted: int
    kept_on_success: int
    stake: float
    following: list["_Visit | None"] = field(default_factory=lambda: [None, None, None])


_DONE = _Visit(None, 0, 0, 0, 0, 0)


def unseen_share(hardware: Hardware, steps: float, runs: int, mishaps: int) -> float:
    """The share of a mean that may lie in failures too rare to have been met yet.

    One failure can cost a whole run again, so runs that are alike do not show a small spread.
    """
    return min(1 / (runs + mishaps), steps * (1 - odds(2, hardware)[0]))


class Sample:
    """Finished runs of a policy. `stream` keeps samples for different purposes independent."""

    def __init__(self, policy: Policy[Any], hardware: Hardware, stream: str) -> None:
        self.policy, self.hardware = policy, hardware
        self.fusions: list[int] = []
        self.unfinished = 0
        """The fusions of the run that the budget cut short, which no mean includes."""
        self.effort = 0.0
        self._random = random.Random(stream)
        self._fusions, self._resources = Tally(), Tally()
        self._peak = self._vertices = 0
        self._known: dict[Hashable, _Visit] | None = {}
        self._flips = self._mishaps = 0
        chances = [odds(photons, hardware) for photons in range(3)]
        self._thresholds = [(success, 1 - lost) for success, _, lost in chances]

    @property
    def mean(self) -> float:
        return self._estimate(self._fusions)[0]

    @property
    def stderr(self) -> float:
        return self._estimate(self._fusions)[1]

    def _estimate(self, tally: Tally) -> tuple[float, float]:
        return tally.estimate(tally.runs >= _RUNS_FOR_LUCK and self._mishaps >= _MISHAPS_FOR_LUCK)

    @property
    def margin(self) -> float:
        """The standard error, widened while so few runs leave it uncertain itself."""
        runs = len(self.fusions)
        if runs < _FEW_RUNS:
            return inf
        # Equal runs do not show that there is no spread: rare failures may be yet to come.
        return max(self.stderr * (1 + _FEW_RUNS / runs), min(self.mean, 2) / runs)

    @property
    def _unseen(self) -> float:
        return unseen_share(self.hardware, self.mean, len(self.fusions), self._mishaps)

    def is_precise(self) -> bool:
        return self.margin <= PRECISION * self.mean and self._unseen <= MAX_UNSEEN

    def run_until(self, enough: Callable[[], bool], budget: float) -> bool:
        """Add runs; False if the budget ends first."""
        collecting = gc.isenabled()
        gc.disable()  # it would spend a third of the time looking through the states that we keep
        try:
            while not (self.fusions and enough()):
                if not self.add_run(budget):
                    return False
            return True
        finally:
            if collecting:
                gc.enable()

    def cost(self) -> Cost:
        return Cost.on(
            self.hardware,
            vertices=self._vertices,
            fusions=self.mean,
            resource_states=self._estimate(self._resources)[0],
            peak_qubits=self._peak,
            stderr=max(self.stderr, self._unseen * self.mean),
        )

    def distribution(self, budget: float) -> Distribution:
        """A tail takes more runs than a mean, so add some while the budget lasts."""
        self.run_until(lambda: len(self.fusions) >= _DISTRIBUTION_RUNS, budget)
        counts, times = zip(*sorted(Counter(self.fusions).items()), strict=True)
        cumulative = [runs / len(self.fusions) for runs in accumulate(times)]
        return Distribution(self.mean, self._fusions.variance, False, counts, cumulative)

    def add_run(self, budget: float, max_fusions: float = inf) -> bool:
        """False if all the runs together pass `budget`, or this one passes `max_fusions`."""
        flip, thresholds = self._random.random, self._thresholds
        fusions = resources = alive = peak = mishaps = 0
        luck = 0.0
        visit = self._visit(self.policy.start)
        while visit is not _DONE:
            if self.effort > budget or fusions > max_fusions:
                self.unfinished = fusions
                return False
            self.effort += _FLIP_EFFORT
            self._flips += 1
            if self._flips % 1024 == 0:
                progress.report("sampling runs")
            resources += visit.resources
            alive += visit.emitted
            if alive > peak:
                peak = alive
            fusions += visit.photons == 2
            success, present = thresholds[visit.photons]
            outcome = 0 if (coin := flip()) < success else 1 if coin < present else 2
            alive -= visit.photons - (0 if outcome else visit.kept_on_success)
            mishaps += outcome > 0
            luck += visit.stake * ((not outcome) - success)
            following = visit.following[outcome]
            if following is None:
                following = self._visit(self.policy.successor(visit.state, OUTCOMES[outcome]))
                if self._known is not None:
                    visit.following[outcome] = following
            visit = following
        self.fusions.append(fusions)
        self._fusions.add(fusions, luck)
        self._resources.add(resources, luck)
        self._mishaps += mishaps
        self._peak, self._vertices = max(self._peak, peak), alive
        return True

    def _visit(self, state: Hashable) -> _Visit:
        self.effort += self.policy.effort
        if state is None:
            return _DONE
        known = self._known
        if known is not None and (visit := known.get(state)):
            return visit
        step = self.policy.step(state)
        photons = photons_at_risk(step)
        kept = photons - len(step.consumed("success"))
        stake = self.policy.stake(state) if photons == 2 else 0.0
        visit = _Visit(state, photons, len(step.emit), sum(map(len, step.emit)), kept, stake)
        if known is not None:
            known[state] = visit
            seldom_recur = len(known) > _TRIAL_STATES and self._flips < 1.5 * len(known)
            if seldom_recur or len(known) > _MAX_STATES:
                self._known = None
        return visit


def precise_sample(
    policy: Policy[Any], hardware: Hardware, seed: int = 0, budget: float = BUDGET
) -> Sample:
    """Sample to the precision, or refuse unless what the budget allowed is still a fair mean.

    The mean of the runs that finish within a budget is off only by the chance that one run alone
    exceeds it (Glynn and Heidelberger). So many must finish, or a few that are all alike.
    """
    sample = Sample(policy, hardware, f"cost {seed}")
    if sample.add_run(budget / 3) and sample.run_until(sample.is_precise, budget):
        return sample
    runs = len(sample.fusions)
    if runs < 30 and not (runs >= 3 and sample.stderr <= PRECISION * sample.mean):
        spent = sum(sample.fusions) + sample.unfinished
        raise LimitError(
            f"the cost is too large to estimate: {runs} runs finished in a budget of {spent:,}"
            " fusions",
            help="use strategy best or buffered, or a higher p",
        )
    return sample
