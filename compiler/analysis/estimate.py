"""How many runs an estimate takes, and when it is refused.

A rule that stops once the runs look alike favours runs that missed the rare, dear cascades. So
trial runs fix the number of runs, and are then thrown away (Stein's two stages).
"""

from math import ceil
from typing import NamedTuple, TypeVar

from fusec.analysis.sampling import Runs
from fusec.errors import LimitError
from fusec.microcode import Microcode
from fusec.microcode.code import Code

AnyRuns = TypeVar("AnyRuns", bound=Runs)

FINE = 0.01
"""The relative standard error that is worth having while it is cheap."""
MIN_RUNS, AMPLE_RUNS = 20, 500
"""With fewer, the standard error is itself uncertain: for any runs, and for those with cascades."""
_EVENTS = 300
"""The least number of runs and failures together, so that rare failures are met."""
_MISHAPS, _MISHAP_SHARE = 80, 1 / 40
"""Where failures are rare, the spread rests on those that were met, however many the runs."""
_TRIAL_RUNS, _TRIAL_SHARE = 24, 1 / 8


class Budget(NamedTuple):
    """In detections, of which the compiled loop makes a few million a second."""

    cheap: float = 100_000
    """May be spent on more precision than is needed."""
    most: float = 60_000_000
    precision: float = 0.016
    """The relative standard error that is planned for. Trial runs give the spread only roughly."""

    def grown_for(self, code: Code) -> "Budget":
        """A large program has long runs without being hopeless."""
        rules = len(code.rules) if isinstance(code, Microcode) else 0
        cheap = self.cheap * min(1 + rules / 1000, 40)
        return self._replace(cheap=cheap, most=self.most * (1 + rules / 150_000))

    @property
    def one_run(self) -> float:
        """The mean beyond which an estimate is refused."""
        return self.most / (2 * MIN_RUNS)


def estimate(sample: AnyRuns, budget: Budget, what: str = "the cost") -> AnyRuns:
    """Give a new sample its runs. Raises `LimitError` if they are too long."""
    wanted = MIN_RUNS
    while not _tried_enough(sample, budget, wanted):
        runs, spent = sample.runs, sample.spent
        more = ceil(runs / 2) or 1
        while sample.runs < runs + more:
            # Allow for one long run, and no more than the limit for each of the others.
            if (allowed := (sample.runs + 2) * budget.one_run - sample.spent) <= 0:
                raise _too_long(sample, what)
            sample.run(runs + more - sample.runs, allowed)
        wanted = _runs_wanted(sample, budget, max(1, (sample.spent - spent) / more))
    sample.forget()
    if sample.run(wanted, 3 * budget.most).runs < wanted:
        raise _too_long(sample, what)
    return sample


def _tried_enough(trial: Runs, budget: Budget, wanted: int) -> bool:
    if trial.runs < 3:
        return False
    alike = _spread(trial) < 2 * budget.precision and trial.spent > budget.cheap
    dear = trial.spent > budget.most * _TRIAL_SHARE
    return alike or dear or trial.runs >= max(_TRIAL_RUNS, wanted * _TRIAL_SHARE)


def _runs_wanted(trial: Runs, budget: Budget, price: float) -> int:
    variance, mishaps = _spread(trial) ** 2, trial.mean("mishaps")
    variance += trial.stake**2 / max(_TRIAL_RUNS, trial.runs) * (trial.risk > 0)
    needed = max(variance / budget.precision**2, _EVENTS / (1 + mishaps) * (trial.risk > 0))
    welcome = max(variance / FINE**2, AMPLE_RUNS)
    searched = budget.most * _MISHAP_SHARE
    within_reach = trial.risk * searched / price > 1
    telling = _MISHAPS / (mishaps + 1 / trial.runs) * within_reach
    wishes = [(needed, 0.3 * budget.most), (welcome, budget.cheap), (telling, searched)]
    wishes.append((trial.stake / budget.precision * (trial.risk > 0), budget.most / 2))
    return ceil(max(MIN_RUNS, *(min(runs, allowed / price) for runs, allowed in wishes)))


def _spread(trial: Runs) -> float:
    """One run's standard deviation over the mean: the larger of those of fusions and cycles."""
    figures = map(trial.steady, ("fusions", "cycles"))
    return max(float(each.std(ddof=trial.runs > 1) / (each.mean() or 1)) for each in figures)


def _too_long(sample: Runs, what: str) -> LimitError:
    fusions = int(sample.fusions.sum()) + sample.unfinished
    finished = "1 run" if sample.runs == 1 else f"{sample.runs or 'no'} runs"
    return LimitError(f"{what} is too large to estimate: {finished} ended in {fusions:,} fusions")
