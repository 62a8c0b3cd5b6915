"""From a graph to microcode: simplify it, cut it into parts, and choose how far to build ahead."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from fusec.errors import OutOfReachError
from fusec.passes.diagram import Diagram, Weights
from fusec.passes.simplify import Effort
from fusec.strategies.parts.covers import emitted_plans
from fusec.strategies.parts.cuts import width
from fusec.strategies.parts.network import Network
from fusec.strategies.parts.node import Input
from fusec.strategies.parts.outlining import outline
from fusec.strategies.parts.part import Part
from fusec.strategies.parts.quotas import tiers
from fusec.strategies.parts.schedule import least_slots, write
from fusec.strategies.parts.search import Search, Style, prices_for
from fusec.strategies.parts.sewing import recipes
from fusec.strategies.plan import Plan, Problem, Stage
from fusec.strategies.sources import Source

HOPELESS = 1e12
MAX_RESOURCES = 3000
"""The resource states that the target is made of, beyond which the search takes too long."""
MAX_TANGLE = 6000
"""The same for its cycles times the seams of its widest cut. A 20×20 lattice is within it."""
_GUESS_DOUBT, _FORECAST_DOUBT = 2.0, 1.3
"""The factors by which a tree may turn out cheaper than those figures."""
_KNOTTY = range(3, 25)
"""The numbers of cycles for which a longer search for a diagram pays."""
_CHANCY, _SEARCHES = range(5, 50), 3
"""With so many cycles and with loss, searches differ by a tenth, and a few are quickly made."""
_CYCLES_ALONE, _EFFORT = Weights(cycle=1.0, helper=0.01, leftovers=(0.0,)), Effort(sparse=16)
_STYLES = (*map(Style, (0.0, 0.015, 0.03, 0.07, 0.2, inf)), Style(inf, mends=False))


def plan(problem: Problem) -> Plan:
    return next(candidates(problem))


def candidates(problem: Problem) -> Iterator[Plan]:
    """The cheapest plan, and then, if bits can be misread, plans with ever fewer spare legs."""
    size = len(problem.graph) - 2  # as if it had no cycle
    _check_size(size, problem)
    _check_cost(prices_for(problem.hardware, Style(), 1).guess(size, 0) / _GUESS_DOUBT, problem)
    if problem.hardware.emitter:
        return emitted_plans(problem, plans_for, _freely_cut)
    return _freely_cut(problem)


def plans_for(network: Network, problem: Problem) -> Iterator[tuple[Plan, Input]]:
    """The same for a network, which may say where the fusions are to be; each with its tree."""
    hardware, whole = problem.hardware, Part.of(network)
    bound, least, offered = hardware.max_qubits or inf, inf, set[float]()
    _check_size(whole.size, problem)
    if hardware.p < 1 or hardware.lossy:
        _check_tangle(whole)
    for style in _STYLES:
        try:
            tree = _tree(whole, problem, style)
        except OutOfReachError:
            if least == inf:
                raise
            break
        if (root := tree.node).cost in offered:
            continue
        steps = recipes(root, Source(hardware))
        least = min(least, slots := least_slots(steps))
        if slots <= bound:
            offered.add(root.cost)
            code = write(network, tree, steps, hardware, tiers(root, hardware))
            summary = f"kinds of part: {len(steps)}, within {code.slots} qubits"
            yield Plan(code, (Stage("parts", summary, root),), root.cost), tree
            if hardware.visibility == 1:
                return
    if not offered:
        raise OutOfReachError(
            f"parts needs {least} qubits for this graph, not {bound}",
            qubits=int(least),
            help=f"raise max_qubits to {least}",
        )


def _freely_cut(problem: Problem) -> Iterator[Plan]:
    diagram = _diagram(problem)
    shape = f"independent cycles: {diagram.cycles}, helper vertices: {diagram.helpers}"
    network = Network.of(diagram)
    for found, tree in plans_for(network, problem):
        stages = Stage("simplify", shape, diagram), *found.stages
        yield replace(found, stages=stages, outline=outline(network, tree))


def _diagram(problem: Problem) -> Diagram:
    """Under loss one cycle less saves a third, which is worth a longer search on a small graph."""
    usual = problem.diagram()
    if not problem.hardware.loss or problem.hardware.emitter or usual.cycles not in _KNOTTY:
        return usual

    def forecast(diagram: Diagram) -> float:
        whole = Part.of(Network.of(diagram))
        return Search(whole, problem.hardware, problem.seed, Style()).forecast(whole)

    _check_cost(forecast(usual) / _GUESS_DOUBT, problem)
    return min(usual, problem.diagram(_CYCLES_ALONE, _EFFORT), key=forecast)


def _tree(whole: Part, problem: Problem, style: Style) -> Input:
    """Each figure is better and slower than the last, and any of them can end the search."""
    search = Search(whole, problem.hardware, problem.seed, style)
    _check_cost(search.guess(whole) / _GUESS_DOUBT, problem)
    # On a few long chains the search is quick, and the forecast is poor.
    chains = problem.hardware.emitter and problem.hardware.shape != "star"
    if problem.ceiling < inf and not (chains and whole.cycles < _KNOTTY.stop):
        # Without loss `buffered` is never far behind on cycles, and a tie is not worth the time.
        doubt = 1 if whole.cycles and not problem.hardware.lossy else _FORECAST_DOUBT
        _check_cost(search.forecast(whole) / doubt, problem)
    tree, hardware = search.solve(whole), problem.hardware
    if hardware.loss and not hardware.emitter and style == _STYLES[0] and whole.cycles in _CHANCY:
        _check_cost(tree.node.cost / _FORECAST_DOUBT, problem)
        seeds = (problem.seed + (again << 32) for again in range(1, _SEARCHES))
        others = (Search(whole, hardware, seed, style).solve(whole) for seed in seeds)
        tree = min(tree, *others, key=lambda each: each.node.cost)
    _check_cost(tree.node.cost / (_FORECAST_DOUBT if hardware.storage_loss else 1), problem)
    return tree


def _check_size(size: int, problem: Problem) -> None:
    if size > MAX_RESOURCES * max(1, problem.hardware.largest_resource - 2):
        title = f"parts joins at most {MAX_RESOURCES:,} resource states, and this graph needs more"
        raise OutOfReachError(title, help="use strategy buffered")


def _check_tangle(whole: Part) -> None:
    if whole.cycles * (seams := width(whole)) > MAX_TANGLE:
        raise OutOfReachError(
            f"parts cannot plan {whole.cycles:,} cycles with cuts of up to {seams} seams:"
            f" their product must be at most {MAX_TANGLE:,}",
            help="use strategy buffered",
        )


def _check_cost(fusions: float, problem: Problem) -> None:
    if not fusions <= (limit := min(HOPELESS, problem.ceiling)):
        raise OutOfReachError(
            f"parts would take more than {limit:.3g} fusions for this graph",
            help="lower the loss, raise p, or give the source larger resource states",
        )
