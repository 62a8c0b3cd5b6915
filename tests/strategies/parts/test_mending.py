"""The steps that follow a failure or a loss. Most runs meet few of them, so they are counted."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest

from fusec.analysis.sampling import Sample
from fusec.backends.stim import StimDevice
from fusec.ir.device import run
from fusec.ir.hardware import Hardware
from fusec.ir.target import Target
from fusec.microcode.controller import MicrocodeController
from fusec.strategies import parts
from fusec.strategies.parts.network import Network
from fusec.strategies.parts.node import Input, joined
from fusec.strategies.parts.part import Part, cut_links
from fusec.strategies.parts.schedule import write
from fusec.strategies.parts.search import Search, Style, prices_for
from fusec.strategies.parts.sewing import recipes
from fusec.strategies.plan import Problem
from fusec.strategies.sources import Source
from support import bit_graph


class Counting(MicrocodeController):
    def __init__(self, code, seen):
        super().__init__(code)
        self.seen = seen

    def conclude(self, firing, outcome):
        self.seen[self.code.rules[firing.rule].name, outcome] += 1
        return super().conclude(firing, outcome)


def outcomes_of_exact_runs(network, tree, graph, hardware, runs):
    code = write(network, tree, recipes(tree.node, Source(hardware)), hardware)
    sample = Sample(code, hardware, "test").run(2000)
    assert abs(sample.mean() - tree.node.cost) < 4 * sample.stderr("fusions")
    seen, target = Counter(), Target(tuple(range(len(graph))), graph)
    for seed in range(runs):
        device = StimDevice(hardware, seed)
        assert device.fidelity(target, dict(enumerate(run(Counting(code, seen), device)))) == 1
    return seen


def met(seen, action, outcome):
    return any(action in name and each == outcome for name, each in seen)


def network_of(graph, hardware):
    network = Network.of(Problem(graph, hardware).diagram())
    return network, Part.of(network)


GRAPHS = {
    "ring": nx.cycle_graph(12),
    "pendants": nx.corona_product(nx.complete_graph(7), nx.empty_graph(1)),
    "tree": nx.balanced_tree(2, 3),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_mended_parts_end_in_the_exact_state_and_cost_less(name):
    graph, hardware = bit_graph(GRAPHS[name]), Hardware(p=0.65, loss=0.06)
    network, whole = network_of(graph, hardware)
    tree = Search(whole, hardware, 0, Style()).solve(whole)
    seen = outcomes_of_exact_runs(network, tree, graph, hardware, 25)
    assert all(met(seen, "patch", outcome) for outcome in ("success", "failure", "lost"))
    assert name == "pendants" or met(seen, "cut out", "success")
    plain = Search(whole, hardware, 0, Style(mends=False)).solve(whole)
    assert tree.node.cost < 0.85 * plain.node.cost


def test_a_spider_that_a_failure_has_left_in_a_fixed_state_is_cut_out_with_its_sign():
    graph = bit_graph(nx.grid_2d_graph(3, 4))
    hardware = Hardware(p=0.6, resource="caterpillar", resource_qubits=10)
    code, seen = parts.plan(Problem(graph, hardware)).code, Counter()
    for seed in range(150):
        device = StimDevice(replace(hardware, p=0.5), seed)
        output = dict(enumerate(run(Counting(code, seen), device)))
        assert device.fidelity(Target(tuple(range(12)), graph), output) == 1
    assert met(seen, "cut out", "success")


@pytest.mark.parametrize("block", [2, 3])
def test_a_shielded_seam_survives_losses(block):
    graph, hardware = bit_graph(nx.cycle_graph(5)), Hardware(p=0.8, loss=0.1)
    network, whole = network_of(graph, hardware)
    second = set(whole.links[0][:2])
    severed = [n for n, link in enumerate(whole.links) if (link.a in second) != (link.b in second)]
    bare = cut_links(whole, severed, second)
    cut = bare.with_spares(seam.armed(2, 2, block) for seam in bare.seams)
    search = Search(whole, hardware, 0, Style())
    node = joined(whole, cut, search.solve, prices_for(hardware, Style(), 2))
    seen = outcomes_of_exact_runs(network, Input(node, tuple(range(5))), graph, hardware, 8)
    assert met(seen, "measure the blocks", "lost")
    assert met(seen, "cut a block off", "lost")


def test_under_loss_the_cost_of_a_lattice_grows_as_a_power_of_its_size():
    hardware, costs = Hardware(loss=0.03), []
    for side in (8, 16):
        _, whole = network_of(bit_graph(nx.grid_2d_graph(side, side)), hardware)
        costs.append(Search(whole, hardware, 0, Style()).forecast(whole))
    assert costs[1] < 4**2 * costs[0]
