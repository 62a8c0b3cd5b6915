"""The cheapest way that is found to lay a graph on wires.

Rough prices propose routes, and `Reserves` prices the best of them in full. A graph has many
diagrams with the fewest cycles, which differ in their helpers and beads, so others are tried too.
"""

from itertools import islice
from typing import NamedTuple

from fusec.passes.anneal import anneal
from fusec.passes.diagram import Diagram, Weights
from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.moves import Move, Prices
from fusec.strategies.wires.reserves import Reserves
from fusec.strategies.wires.routing import Router
from fusec.strategies.wires.skeleton import Skeleton
from fusec.strategies.wires.splicing import add_splices
from fusec.strategies.wires.splitting import split_nodes

_ROUTES, _PRICING = 10, 3_000
"""The most of a diagram that are priced, and the limit on all their cycles times their reserves."""
_VARIANTS, _VARYING, _REPEATS = 64, 56_000, 5
"""The most other diagrams, a limit like that but on the square, and the repeats that end it."""
_MARGIN = 1.5
"""In photons: a route that seems so much dearer than the best ends the search of its diagram."""
_WORK, _HOT, _COLD = 4_000, 0.8, 0.2
_BY_DEGREE = 0, 1, 0, 0, 0, 0.7, 1.4, 2.1, 2.8
"""In photons, against leaves and splices. No finer prices foretell the cost of a route."""


class Design(NamedTuple):
    fusions: float
    """To within a few percent from p = 0.4 on, and only a guide below."""
    diagram: Diagram
    circuit: Circuit
    reserves: Reserves

    @property
    def before_cap(self) -> float:
        """The fusions up to its dearest cap, which a fresh start would lose."""
        return self.fusions - max(closure.least for closure in self.reserves.closures)


def least_fusions(diagram: Diagram, growth: Growth) -> float:
    """If no photon were wasted."""
    return growth.photon * diagram.outputs + growth.cycle * (diagram.cycles - 1)


def cheapest(
    diagram: Diagram, growth: Growth, serial: bool, seed: int, most: float
) -> Design | None:
    """None if no route is found that takes at most about so many fusions."""
    search = _Search(growth, serial, least_fusions(diagram, growth), most)
    search.visit(diagram)
    if not search.best:
        return None
    weights = Weights(growth.cycle / growth.photon, 0, _BY_DEGREE)
    variants = min(_VARIANTS, _VARYING // (diagram.cycles * search.best.reserves.deepest) ** 2)
    for variant in range(1, variants + 1 if growth.odds else 1):
        start, work = search.best.diagram, _WORK * diagram.outputs
        search.visit(anneal(start, weights, work, _HOT, _COLD, seed * _VARIANTS + variant))
        if variant >= _REPEATS * len(search.seen):
            break
    return search.best


class _Search:
    def __init__(self, growth: Growth, serial: bool, fusions: float, most: float) -> None:
        self._growth, self._serial, self._most = growth, serial, most
        self._prices, self.seen = Prices.of(growth, fusions), set[object]()
        self.best: Design | None = None
        self._before_cap = fusions

    def visit(self, diagram: Diagram) -> None:
        if diagram.cycles < 2 or any(row.bit_count() < 2 for row in diagram.rows.values()):
            return
        skeleton, least = Skeleton(diagram), least_fusions(diagram, self._growth)
        if (looks := skeleton.looks) in self.seen:
            return
        self.seen.add(looks)
        margin = _MARGIN * self._growth.photon
        routes = Router(skeleton, self._prices).routes(self._most - least)
        for count, route in enumerate(islice(routes, _ROUTES), 1):
            if (rough := least + sum(move.cost for move in route)) > self._most:
                return
            self._most = min(self._most, rough + margin)
            if not self.best:  # all are priced for the same loss in a fresh start
                self._before_cap = self._priced(diagram, route, rough).before_cap
            design = self._priced(diagram, route, self._before_cap)
            if not self.best or design.fusions < self.best.fusions:
                self.best = design
            hopeless = len(self.seen) > 1 and design.fusions > self.best.fusions + margin
            if hopeless or count * diagram.cycles * design.reserves.deepest > _PRICING:
                return

    def _priced(self, diagram: Diagram, route: list[Move], before_cap: float) -> Design:
        skeleton, growth = Skeleton(diagram), self._growth
        add_splices(skeleton, moves := split_nodes(skeleton, route), growth.odds)
        circuit = Circuit(skeleton, moves)
        reserves = Reserves(circuit, growth, before_cap, self._serial)
        waste = reserves.waste + growth.photon * circuit.splices
        return Design(least_fusions(diagram, growth) + waste, diagram, circuit, reserves)
