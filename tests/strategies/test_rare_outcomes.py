"""Runs that are steered to the outcomes that earlier runs have not met."""

import random
from collections import Counter

import networkx as nx
import pytest

import fusec
from fusec.backends.stim import StimDevice
from fusec.ir.device import run
from fusec.microcode.controller import MicrocodeController
from support import random_connected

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


@pytest.mark.parametrize(
    ("strategy", "graph", "settings"),
    [
        ("parts", random_connected(12, 3, 1), {"loss": 0.03}),
        ("parts", random_connected(14, 2, 2), {"fusion": "mixed"}),
        ("parts", nx.grid_2d_graph(3, 3), {"resource": "caterpillar", "resource_qubits": 8}),
        ("buffered", nx.wheel_graph(9), {"p": 0.75, "loss": 0.005}),
        ("buffered", nx.balanced_tree(3, 3), {"p": 0.75, "parallel": 2}),
        ("buffered", nx.petersen_graph(), {"fusion": "type1"}),
        ("wires", nx.petersen_graph(), {"p": 0.75, "parallel": 2}),
        ("hub", nx.corona_product(nx.complete_graph(7), nx.empty_graph(1)), {}),
    ],
)
def test_every_path_that_is_found_ends_in_the_exact_state(strategy, graph, settings):
    program, seen = fusec.compile(graph, strategy=strategy, **settings), Counter()
    for seed in range(60):
        controller = MicrocodeController(program.code)
        device = Steered(program.hardware, seed, controller, seen)
        output = dict(zip(program.spec.labels, run(controller, device), strict=True))
        assert device.fidelity(program.spec, output) == 1
    assert sum(outcome == "failure" for _, outcome in seen) >= 6
