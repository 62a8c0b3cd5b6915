"""The cheapest way that is found to lay a graph on wires."""

from collections.abc import Iterator
from itertools import islice
from math import inf
from random import Random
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

_ROUTES, _PRICED_CYCLES = 10, 400
"""The most of each diagram that are priced in full, and their cycles in all."""
_VARIANTS, _VARIED_CYCLES = 8, 120
"""The same for other diagrams of the graph."""
_MARGIN = 1.0
_WORK, _HOT, _COLD = 4_000, 0.8, 0.3
_SPLITS, _PHASE, _CROWDING = (0, 0, 0, 0, 0.5, 1, 1.5, 2, 3), 0.3, 0.4
"""About the splices that a vertex needs, as `Weights`."""
_H=0

class Design(NamedTuple):
    fusions: float
    """To within a percent or two."""
    diagram: Diagram
    circuit: Circuit
    reserves: Reserves


def least_fusions(diagram: Diagram, growth: Growth) -> float:
    """If no photon were wasted."""
    return growth.photon * diagram.outputs + growth.cycle * (diagram.cycles - 1)


def cheapest(
    diagram: Diagram, growth: Growth, serial: bool, seed: int, most: float
) -> Design | None:
    """None if no route is found that takes at most about so many fusions."""
    best: Design | None = None
    prices, fusions = Prices.of(growth, least_fusions(diagram, growth)), 0.0
    seen, random = set[object](), Random(seed)
    for variant in range(1 + min(_VARIANTS, _VARIED_CYCLES // max(1, diagram.cycles))):
        varied = _varied(best.diagram if CLIMB else diagram, growth, random) if best else diagram
        if varied.cycles < 2 or any(row.bit_count() < 2 for row in varied.rows.values()):
            if not best: return None
            continue
        skeleton = Skeleton(varied)
        if skeleton.looks in seen: continue
        seen.add(skeleton.looks)
        least = least_fusions(varied, growth) + prices.skip * sum(skeleton.basis(v) == "Y" for v in skeleton.nodes)
        routes = Router(skeleton, prices).routes(most - least)
        for route in islice(routes, max(1, min(_ROUTES, _PRICED_CYCLES // varied.cycles))):
            rough = least + sum(move.cost for move in route)
            if rough > most:
                break
            if not best:
                first = _priced(varied, route, growth, serial, rough)
                fusions = first.fusions - max(c.least for c in first.reserves.closures)
            design = _priced(varied, route, growth, serial, fusions)
            if not best or design.fusions < best.fusions:
                best = design
            elif design.fusions > best.fusions + _GIVE * growth.photon:
                break
            most = min(most, rough + _MARGIN * growth.photon)
        if not best:
            break
    return best

CLIMB=1;_GIVE=9;RH=(-.2,.1);RP=(0,.4);RC=(-.1,.3);RS=(0,.3)
def _varied(diagram: Diagram, growth: Growth, random: Random) -> Diagram:
    helper, split, phase, crowding = (random.uniform(*each) for each in (RH,RS,RP,RC))
    splits = (0,1,0,0,*(split+helper+.7*n for n in range(5)))
    weights = Weights(growth.cycle / growth.photon, helper, splits, inf, phase, crowding)
    return anneal(diagram, weights, _WORK * diagram.outputs, _HOT, _COLD, random.getrandbits(30))


def _priced(
    diagram: Diagram, route: list[Move], growth: Growth, serial: bool, fusions: float
) -> Design:
    skeleton = Skeleton(diagram)
    add_splices(skeleton, moves := split_nodes(skeleton, route), growth.odds)
    circuit = Circuit(skeleton, moves)
    reserves = Reserves(circuit, growth, fusions, serial)
    waste = reserves.waste + growth.photon * circuit.splices
    return Design(least_fusions(diagram, growth) + waste, diagram, circuit, reserves)
