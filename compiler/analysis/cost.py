"""Exact figures where the states can be listed, and estimates where they cannot."""

from contextlib import suppress
from typing import Any

from fusec.analysis import sampling
from fusec.analysis.chain import Chain, list_chain
from fusec.analysis.figures import Cost, Distribution
from fusec.errors import LimitError
from fusec.ir.hardware import Hardware
from fusec.ir.policy import Policy


class Analysis:
    """Keeps a policy's chain, so that each further p costs one sparse solve."""

    def __init__(self, policy: Policy[Any], seed: int = 0, budget: float = sampling.BUDGET) -> None:
        self._policy, self._seed, self._budget = policy, seed, budget
        self._chains: dict[tuple[bool, bool], Chain | None] = {}
        self._costs: dict[Hardware, Cost] = {}

    def chain(self, hardware: Hardware) -> Chain | None:
        outcomes = hardware.loss > 0, hardware.p == 1
        if outcomes not in self._chains:
            self._chains[outcomes] = list_chain(self._policy, *outcomes)
        return self._chains[outcomes]

    def cost(self, hardware: Hardware) -> Cost:
        if hardware not in self._costs:
            if chain := self.chain(hardware):
                self._costs[hardware] = chain.cost(hardware)
            else:
                self._costs[hardware] = sampling.estimate(
                    self._policy, hardware, self._seed, self._budget
                )
        return self._costs[hardware]

    def distribution(self, hardware: Hardware) -> Distribution:
        if chain := self.chain(hardware):
            with suppress(LimitError):
                return chain.distribution(hardware)
        return sampling.estimate_distribution(self._policy, hardware, self._seed, self._budget)


def cost(policy: Policy[Any], hardware: Hardware, seed: int = 0) -> Cost:
    return Analysis(policy, seed).cost(hardware)
