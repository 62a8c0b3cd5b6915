"""The cheapest way that is found to lay a graph on wires, by a formula for its cost."""

from collections.abc import Iterator
from itertools import islice
from math import inf, log
from typing import NamedTuple

from fusec.passes.anneal import anneal
from fusec.passes.diagram import Diagram, Weights
from fusec.strategies.wires.circuit import Circuit
from fusec.strategies.wires.growth import Growth
from fusec.strategies.wires.moves import Prices
from fusec.strategies.wires.reserves import Reserves
from fusec.strategies.wires.routing import Router
from fusec.strategies.wires.skeleton import Skeleton
from fusec.strategies.wires.splicing import add_splices
from fusec.strategies.wires.splitting import split_nodes

_ROUTES = 10
"""Of each diagram, priced in full."""
_VARIANTS, _FEW_CYCLES = 4, 7
"""Where splices are needed, diagrams of so few cycles are varied so often."""
_WORK, _HOT, _COLD = 30_000, 0.6, 0.15
_SPLITS, _PHASE, _CROWDING = (0, 0, 0, 0, 0.5, 1, 1.5, 2, 3), 0.3, 0.4
"""About the splices that a vertex needs, as `Weights`."""


class Design(NamedTuple):
    fusions: float
    """To within a few percent."""
    diagram: Diagram
    circuit: Circuit
    reserves: Reserves


def least_fusions(diagram: Diagram, growth: Growth) -> float:
    """If no photon were wasted."""
    return growth.photon * diagram.outputs + growth.cycle * (diagram.cycles - 1)


def cheapest(diagram: Diagram, growth: Growth, serial: bool, seed: int, most: float) -> Design | None:
    """None if no route is found that takes at most about so many fusions."""
    designs = list(_designs(diagram, growth, serial, most))
    if designs and diagram.cycles <= _FEW_CYCLES:
        weights = Weights(growth.cycle / growth.photon, 0, _SPLITS, inf, _PHASE, _CROWDING)
        for other in range(seed + 1, seed + 1 + _VARIANTS):
            varied = anneal(diagram, weights, _WORK, _HOT, _COLD, other)
            designs += _designs(varied, growth, serial, min(each.fusions for each in designs))
    return min(designs, key=lambda each: each.fusions, default=None)


def _designs(diagram: Diagram, growth: Growth, serial: bool, most: float) -> Iterator[Design]:
    if diagram.cycles < 2 or any(row.bit_count() < 2 for row in diagram.rows.values()):
        return
    least = least_fusions(diagram, growth)
    for route in islice(Router(Skeleton(diagram), _prices(growth, least)).routes(most - least), _ROUTES):
        skeleton = Skeleton(diagram)
        add_splices(skeleton, moves := split_nodes(skeleton, route), growth.odds)
        circuit = Circuit(skeleton, moves)
        reserves = Reserves(circuit, growth, least + sum(move.cost for move in route), serial)
        waste = reserves.waste + growth.photon * circuit.splices
        yield Design(least + waste, diagram, circuit, reserves)


def _prices(growth: Growth, fusions: float) -> Prices:
    """Roughly, as each photon on the link takes the place of a spare one."""
    photon, peril = growth.photon, growth.peril
    def wire(photons, stake):
        return min(photon * spare + stake * peril ** (photons + spare + 1) for spare in range(40))
    ends = [wire(n, _ES*fusions) + photon * (n == 0) for n in range(6)]
    caps = [2 * wire(1 + _CB*n, _CS*fusions) + photon * max(0, 2 - n)*_C0 for n in range(6)]
    return Prices(photon, photon * min(growth.odds, 2), caps, ends, growth.wastes[0] / growth.p)

_ES,_CB,_CS,_C0=.5,.25,.6,.5
