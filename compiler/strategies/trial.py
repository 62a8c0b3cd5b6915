"""Telling which of two plans is the cheaper, from as few sampled runs as will do."""

from dataclasses import replace
from functools import cached_property
from math import ceil, hypot, inf, sqrt
from typing import Any

from fusec.analysis.chain import list_chain
from fusec.analysis.sampling import Sample
from fusec.ir.hardware import Hardware
from fusec.microcode import Microcode
from fusec.strategies.plan import Plan, Problem
from fusec.strategies.sources import PHOTON

_SIGMAS = 3.0
_FEW_RUNS = 8
"""With fewer, their spread says little, and runs are taken to vary as much as waiting times do."""
_PEAK_RUNS, _PRECISION = 24, 0.004
_PATIENCE = 10
"""Times its budget, for a plan whose runs are so long that none has ended."""


def score(hardware: Hardware, fusions: Any, cycles: Any, photons: Any, output_loss: Any) -> Any:
    """Fusions, or cycles on a parallel machine. The rest only decides between near equals."""
    total = fusions + PHOTON * hardware.emitter * photons
    if hardware.parallel > 1:
        total = cycles + 0.1 * total / hardware.parallel
    if hardware.storage_loss:
        age = (output_loss - hardware.loss) / hardware.storage_loss
        total = total + (0.25 if hardware.parallel > 1 else 0.02) * age
    return total


class Trial:
    """A plan, and bounds on its mean score that tighten as it is run."""

    def __init__(self, plan: Plan, problem: Problem, name: str = "") -> None:
        self.plan, self.name, self._problem = plan, name, problem
        self.mean, self.most = inf, inf
        self.least = 0.8 * (plan.estimate or 0) / problem.hardware.parallel
        self.spent, self.error = 0.0, inf
        self._runs, hardware = 0, problem.hardware
        serial = hardware.parallel == 1 and not hardware.storage_loss
        listable = serial and not isinstance(plan.code, Microcode)
        if serial and plan.estimate is not None and not hardware.emitter:
            self._know(plan.estimate, plan.doubt)
        elif plan.sample:
            self._judge()
        elif listable and (chain := list_chain(plan.code, hardware.lossy, hardware.p == 1, 0.1)):
            cost = chain.cost(hardware)
            self._know(score(hardware, cost.fusions, cost.cycles, cost.photons, 0))

    @cached_property
    def sample(self) -> Sample:
        stream = f"trial {self._problem.seed}"
        return self.plan.sample or Sample(self.plan.code, self._problem.hardware, stream)

    @property
    def microcode(self) -> Microcode:
        assert isinstance(self.plan.code, Microcode)
        return self.plan.code

    def has_fired(self, name: str) -> bool:
        counts = zip(self.microcode.rules, self.sample.firings, strict=True)
        return any(count for rule, count in counts if rule.name == name)

    def is_settled(self, budget: float) -> bool:
        if self.mean == inf:
            return self.spent >= _PATIENCE * budget
        return self.error <= _PRECISION * self.mean or self.spent >= budget

    def ceiling(self, budget: float) -> float:
        """A plan that takes more fusions than this cannot overtake it."""
        while self.most >= 1.15 * self.mean and self.error and not self.is_settled(budget / 4):
            self.run_more()
        likely = self.mean * (1.05 + 0.3 / sqrt(max(1, self._runs)))
        return min(self.most, likely) * self._problem.hardware.parallel

    def run_more(self) -> None:
        # Short runs are skewed, and a few lucky ones look certain: so the budget sets their number.
        self.sample.run(max(200, self.sample.runs // 2), 2000 + self.spent // 2)
        self._judge()

    def _judge(self) -> None:
        hardware, sample = self._problem.hardware, self.sample
        runs = self._runs = sample.runs
        self.spent = sample.spent
        columns = ("fusions", "cycles", "photons", "output_loss")
        scores = score(hardware, *map(sample.steady, columns))
        total = float(scores.sum()) + sample.unfinished / hardware.parallel
        self.least = total / (runs + 3 + _SIGMAS * sqrt(runs + 1))
        self.mean = total / runs if runs else inf
        self.most = self.mean * (1 + 20 / runs) if runs > 1 else inf
        if runs >= _FEW_RUNS:
            spread = float(scores.std(ddof=1)) / sqrt(runs) * (1 + _FEW_RUNS / runs)
            self.error = max(spread, sample.unseen * self.mean)
            self.least = max(self.least, self.mean - _SIGMAS * self.error)
            self.most = self.mean + _SIGMAS * self.error

    def _know(self, mean: float, doubt: float = 0) -> None:
        self.mean, self.error, self.spent = mean, doubt * mean, inf
        self.least, self.most = mean - _SIGMAS * self.error, mean + _SIGMAS * self.error


def within_its_peak(trial: Trial, budget: float) -> Plan:
    """Ask for no more memory than nearly every run needs. In the others, the rules make do."""
    code, sample = trial.microcode, trial.sample
    sample.run(_PEAK_RUNS - sample.runs, budget - sample.spent)
    sample.run(1 - sample.runs, _PATIENCE * budget - sample.spent)
    if sample.runs:
        code = replace(code, slots=min(code.slots, ceil(1.1 * sample.peaks.max()) + 4))
    return replace(trial.plan, code=code, sample=sample)


def overtakes(challenger: Trial, leader: Trial, budget: float, favour: float = 0) -> bool:
    """Each may spend `budget` detections. The leader keeps a lead of `favour` standard errors."""
    while challenger.least < leader.most and leader.least <= challenger.most:
        racing = [trial for trial in (leader, challenger) if not trial.is_settled(budget)]
        if not racing:
            if challenger.mean == inf:
                return False
            sigmas = favour if leader.error else 2  # an exact cost yields only to a clear gain
            doubt = sigmas * min(hypot(challenger.error, leader.error), 0.1 * challenger.mean)
            return challenger.mean + doubt < leader.mean * (1 - 1e-9)
        min(racing, key=lambda trial: trial.spent).run_more()
    return challenger.most < leader.least * (1 - 1e-9)
