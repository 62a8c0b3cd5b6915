"""Runs that are steered to the outcomes that earlier runs have not met."""

import random
from collections import Counter

from fusec.backends.stim import StimDevice
from fusec.ir.device import run
from fusec.ir.target import Target
from fusec.microcode.controller import MicrocodeController

MISHAPS = 15
"""In one run, after which all succeeds."""
DRAWS = {"success": [0, 0], "failure": [0, 0.999], "lost": [1]}


class Loaded(random.Random):
    draws = ()

    def random(self):
        return self.draws.pop(0) if self.draws else super().random()


class Steered(StimDevice):
    def __init__(self, hardware, seed, controller, seen):
        super().__init__(hardware, seed)
        self._random, self._choice = Loaded(seed), random.Random(seed)
        self._controller, self._seen, self._mishaps = controller, seen, 0

    def cycle(self, detections):
        rules, firings = self._controller.code.rules, self._controller.firings
        self._rules = [each.rule for each in firings for _ in rules[each.rule].detections]
        return super().cycle(detections)

    def _attempt(self, kind, qubits):
        rule, outcomes = self._rules.pop(0), ["success"]
        if self._mishaps < MISHAPS:
            outcomes += ["failure"] * (kind != "measure") + ["lost"] * self.hardware.lossy
        weights = [(1 + self._seen[rule, each]) ** -1.5 for each in outcomes]
        weights[0] += 0.03
        (outcome,) = self._choice.choices(outcomes, weights)
        self._seen[rule, outcome] += 1
        self._mishaps += outcome != "success"
        self._random.draws = DRAWS[outcome][: 1 if kind == "measure" else 2]
        return super()._attempt(kind, qubits)


def steered_outcomes(code, graph, hardware, runs):
    """Checks the state of each run, and counts the outcomes by the name of their rule."""
    target, seen = Target(tuple(range(len(graph))), graph), Counter()
    for seed in range(runs):
        controller = MicrocodeController(code)
        device = Steered(hardware, seed, controller, seen)
        assert device.fidelity(target, dict(enumerate(run(controller, device)))) == 1
    return Counter({(code.rules[rule].name, outcome): n for (rule, outcome), n in seen.items()})
