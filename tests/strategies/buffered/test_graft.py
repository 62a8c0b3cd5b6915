"""A spider of high degree that runs out of legs is regrown through its heir."""

from collections import Counter

import networkx as nx
import pytest

from fusec.backends.stim import StimDevice
from fusec.ir.device import run
from fusec.ir.hardware import Hardware
from fusec.ir.target import Target
from fusec.strategies import buffered
from fusec.strategies.buffered.site import Kind
from fusec.strategies.plan import Problem
from support import bit_graph


def run_losing_heirs(policy, graph, loss, seed):
    """Photons are lost only while an heir is measured away. Counts the outcomes of each job."""
    device, seen, jobs = StimDevice(Hardware("type2", 0.5), seed), Counter(), [None]

    def observe(_step, outcome, branch):
        seen[jobs[-1], outcome] += 1
        state = branch.state
        jobs.append(state.site.job.kind if state and not state.trash else None)
        device.hardware = Hardware("type2", 0.5, loss * (jobs[-1] == Kind.UNWIND))

    output = dict(enumerate(run(policy, device, observer=observe)))
    assert device.fidelity(Target(tuple(range(len(graph))), graph), output) == 1
    return seen


@pytest.mark.parametrize("loss", [0, 0.3])
def test_grafts_are_exact_even_if_the_heir_loses_a_photon(loss):
    graph = bit_graph(nx.corona_product(nx.complete_graph(6), nx.empty_graph(2)))
    policy = buffered.plan(Problem(graph, Hardware("type2", 0.5, loss=0.001))).policy
    seen = sum((run_losing_heirs(policy, graph, loss, seed) for seed in range(80)), Counter())
    assert seen[Kind.GRAFT, "failure"] >= 5
    assert seen[Kind.UNWIND, "success"] >= 5
    assert seen[Kind.UNWIND, "lost"] >= 5 * bool(loss)
