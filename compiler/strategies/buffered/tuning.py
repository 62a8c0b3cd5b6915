"""The choices that a spare-leg plan leaves open, and where the search for them starts.

The first guesses were fitted by simulation on random graphs and lattices. The cost is flat around
each of them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import ceil, inf, log2, sqrt
from typing import NamedTuple

from fusec.ir.hardware import Hardware
from fusec.passes.diagram import Diagram
from fusec.passes.simplify import in_legs
from fusec.strategies.buffered.reserves import Reserves, reserves
from fusec.strategies.plan import Problem

NO_HELPERS = 4.0**8
_CAUTION, _BOLDNESS = 6.0, 1.5
_MANY_CYCLES = 60
_PHOTON, _SHORT_CHAIN = 0.05, 40
LEAST_ROOM = 5
_STARTS = 5
"""Of the order of building, that get a trial."""
_MOST_EARLY = 4
"""Each time takes another set of rules."""
_LEAST_WASTE = 1.4
"""The legs that a spider of three edges or more wastes at p = 1/2."""
_FEW_CYCLES, _LEAST_THRIFT = 30, 0.3
"""A run that could be shorter than this leaves gadgets idle, and they make GHZ states for free."""


class Tuning(NamedTuple):
    caution: float
    thrift: float
    photon: float
    """See `Reserves` for these three."""
    lag: int
    """Spare legs are kept until all spiders within this distance have their edges."""
    window: int
    """The edges that are worked on at once."""
    stock: int
    """The GHZ states of each size that are made before any spider asks for one."""
    stretch: int | None
    """The vertices that a piece of a path gathers before it meets a longer one.

    With None, paths get spare legs like the rest.
    """
    gadgets: int
    chains: int = 0
    """The most photons in which an emitter makes several spiders, and the edges between them."""
    helper: float = 1.0
    """The price of a helper vertex, in legs."""
    mend: bool = True
    """Whether the loss of a helper is mended where it happens, or the run starts again."""
    squeeze: float = 5.0
    """Raises the price of photons in a chain that would otherwise hold fewer spiders."""
    most_helpers: float = inf
    early: int = 0
    """How often helpers may be measured before the end, so that there can be more of them."""
    room: int = 0
    """That is done when fewer than twice so many slots are left for spare legs and stock."""
    spare: float = inf
    """The most legs to which a spider grows beyond its outputs."""
    start: float | None = None
    """Of the order of building, if the layout is not to choose it."""


def diagram_for(problem: Problem, helper: float, most: float) -> Diagram:
    price, usual = _prices(problem.hardware), problem.usual_weights
    chosen = in_legs(price.success, 1 / price.leg) if problem.hardware.emitter else usual
    weights = chosen._replace(helper=helper)
    diagram = problem.diagram(weights)
    if diagram.helpers <= most:
        return diagram
    return problem.diagram(weights._replace(most_helpers=most))


def first_guess(problem: Problem) -> Tuning:
    hardware = problem.hardware
    helper = 2.0 if hardware.storage_loss else 1.0  # it is stored to the end of the run
    free = (hardware.max_qubits or inf) - len(problem.graph)
    room = int(max(LEAST_ROOM, min(2 * _prices(hardware).largest, free * 2 / 3)))
    diagram = diagram_for(problem, helper, most := max(0, free - room))
    price, size = _prices(hardware), len(diagram.rows)
    # Damage spreads along cycles. Where failures are common, many cycles let it run away.
    runaway = min(1, diagram.cycles / _MANY_CYCLES) * min(1, price.odds) ** 2
    caution = _BOLDNESS if diagram.cycles < 2 else _CAUTION * (1 + runaway)
    # Damage that gets past the spare legs can take all that is finished. The chance of that falls
    # exponentially with the lag, and must fall with the size of the graph. But legs age.
    lag = ceil(1.5 * log2(size) * min(2, price.odds))
    if hardware.storage_loss and price.odds < 0.5:
        lag = 0
    odds = (1 - price.p) / price.p
    gathered = 6 * odds if price.has_type1 else max(3, 1 + 2 * odds)
    stretch = None if hardware.emitter else ceil(gathered)
    photon, chains = (_PHOTON, hardware.largest_resource) if hardware.emitter else (0.0, 0)
    serial = Tuning(caution, 1.0, photon, lag, 1, 0, stretch, 1, chains, helper)
    serial = serial._replace(most_helpers=most, room=room)
    if hardware.parallel == 1:
        return serial
    fusions = least_fusions(diagram, hardware)
    gadgets = min(hardware.parallel, ceil(4 * fusions + size))
    thrift = min(1, max(_LEAST_THRIFT, fusions / (_FEW_CYCLES * gadgets)))
    return serial._replace(
        caution=caution / thrift,
        thrift=thrift,
        window=6 * gadgets if gadgets > 2 else 4,
        stock=ceil(0.7 * sqrt(gadgets)),
        stretch=None if gadgets > 2 else stretch,
        gadgets=gadgets,
    )


def least_fusions(diagram: Diagram, hardware: Hardware) -> float:
    """About what it would take if no leg were left over and no spider lost."""
    price = _prices(hardware)
    return len(diagram.rows) * price.leg + diagram.cycles * price.cycle


def surely_more_than(fusions: float, diagram: Diagram, hardware: Hardware) -> bool:
    """For plain Type-II fusion. A leaf is a leg that may serve as a spare, and is not counted."""
    if hardware.fusion != "type2" or hardware.emitter or hardware.lossy:
        return False
    price = _prices(hardware)
    leaves = sum(1 << v for v, row in diagram.rows.items() if row.bit_count() == 1)
    nodes = sum(row.bit_count() > 2 and not row & leaves for row in diagram.rows.values())
    left = _LEAST_WASTE * nodes * min(1, price.odds) ** 2 - 2 * (not diagram.cycles)
    return least_fusions(diagram, hardware) - price.cycle + price.leg * left > fusions


def variants(diagram: Diagram, hardware: Hardware) -> Iterator[Callable[[Tuning], Tuning]]:
    """The changes that are worth a trial here. One that gains is made again."""
    constrained = hardware.lossy or hardware.max_qubits or hardware.emitter
    if hardware.storage_loss:
        yield lambda t: t._replace(helper=1.0)
    if hardware.max_qubits:
        yield from _in_little_room(diagram, hardware)
    if constrained and diagram.helpers:
        yield lambda t: t._replace(helper=NO_HELPERS)
        yield lambda t: t._replace(helper=t.helper * 4)
    chained = hardware.emitter and hardware.shape != "star"
    if chained and (hardware.lossy or hardware.max_qubits):  # a long chain waits long
        yield lambda t: t._replace(chains=min(_SHORT_CHAIN, t.chains * 2 // 3))
    if hardware.emitter and hardware.lossy:  # every spare leg is a photon that can be lost
        yield lambda t: t._replace(photon=3 * t.photon, squeeze=t.squeeze / 3)
    if chained:
        yield lambda t: t._replace(squeeze=2 * t.squeeze)
        yield lambda t: t._replace(squeeze=t.squeeze / 2)
        yield lambda t: t._replace(chains=0)
    if hardware.storage_loss:
        yield lambda t: t._replace(lag=t.lag // 3)
    if hardware.lossy and diagram.helpers:
        yield lambda t: t._replace(mend=False)
    if hardware.parallel > 1:
        yield lambda t: t._replace(thrift=t.thrift / 3)
        yield lambda t: t._replace(thrift=min(1, t.thrift * 3))
        yield lambda t: t._replace(stretch=None)
    if constrained or hardware.parallel > 1:
        yield lambda t: t._replace(caution=t.caution / 3)
        yield lambda t: t._replace(caution=t.caution * 3)
    if hardware.parallel > 1:
        yield lambda t: t._replace(stock=2 * t.stock)
        yield lambda t: t._replace(window=max(1, t.window // 4))


def _in_little_room(diagram: Diagram, hardware: Hardware) -> Iterator[Callable[[Tuning], Tuning]]:
    """Helpers and spare legs compete for the slots. The cost is rough in the number of helpers."""
    early, fit = 0 if hardware.emitter else _MOST_EARLY, diagram.helpers

    def helpers(most: float, early: int) -> Callable[[Tuning], Tuning]:
        return lambda t: t._replace(most_helpers=max(0, most), early=early)

    def leaner(t: Tuning) -> Tuning:
        most = min(t.spare - 1, ceil(2 / hardware.p))
        return t if hardware.emitter else t._replace(spare=max(2, most))

    yield leaner
    yield helpers(inf, early)
    yield from (helpers(fit + more, 0) for more in (2, -2, 4, -4))
    yield from (helpers(fit + more, early) for more in (0, 2, 4, 8))
    yield lambda t: t._replace(room=max(LEAST_ROOM, t.room * 2 // 3))
    yield lambda t: t._replace(room=t.room * 4 // 3)
    yield leaner
    if hardware.fusion != "type2" and diagram.cycles > 1:  # it decides which vertices are bridges
        yield from (partial(Tuning._replace, start=at / _STARTS) for at in range(1, _STARTS + 1))


def _prices(hardware: Hardware) -> Reserves:
    return reserves(hardware, _CAUTION, 1.0, _PHOTON * hardware.emitter, inf)
