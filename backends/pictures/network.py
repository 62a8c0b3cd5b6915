"""The ordered fusion network, and the tree in which its fusions join the pieces."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from fusec import progress
from fusec.backends.pictures.graph import MAX_DOTS, MAX_WIDTH, pill, spread
from fusec.backends.pictures.layout import place, route
from fusec.backends.pictures.sheet import Sheet, panels
from fusec.backends.pictures.style import (
    BLUE,
    INK,
    MUTED,
    PALE_BLUE,
    PALE_RED,
    PAPER,
    RED,
    counted,
    distinct,
    heading,
)
from fusec.errors import LimitError
from fusec.graphs import bitgraph
from fusec.ir.hardware import Hardware
from fusec.ir.network import FusionNetwork
from fusec.ir.target import Target
from fusec.passes.networks import plain_network
from fusec.strategies import ON_NETWORKS
from fusec.strategies.dispatch import plan_with
from fusec.strategies.plan import Problem

MAX_VERTICES = 500
MAX_EDGES = 2000
MAX_NUMBERED = 90

_KINDS = {"type1": "Type-I", "type2": "Type-II"}


class _Join(NamedTuple):
    """A node of the tree: a fusion, or in round 0 a resource state."""

    round: int
    parts: tuple[int, ...] = ()


def draw_network(
    target: Target, hardware: Hardware, strategy: str = "best", seed: int = 0
) -> Figure:
    """The network that `strategy` starts from; that of `s4` if it follows none."""
    if len(target.graph) > MAX_VERTICES or bitgraph.edge_count(target.graph) > MAX_EDGES:
        raise _too_large(f"a target of {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges")
    follower = strategy if strategy in ON_NETWORKS else "s4"
    try:
        network = _network(target, replace(hardware, max_qubits=None), follower, seed)
    except LimitError:  # the strategy's own limit, which is higher, and whose advice is for costs
        network = None
    if network is None or len(network.resources) > MAX_DOTS:
        raise _too_large(f"{MAX_DOTS:,} resource states")
    joins = _joins(network)
    size = counted(len(network.resources), "resource state")
    size += ", " + counted(len(network.fusions), f"{_KINDS[network.kind]} fusion")
    detailed = len(network.fusions) <= MAX_NUMBERED and len(network.resources) <= MAX_NUMBERED
    if (
        detailed
        and (sheet := network_sheet(network, distinct(target.labels))).size.real < MAX_WIDTH
    ):
        parts = [(size, sheet)]
        note = (
            "Solid lines join the photons of a resource state, and dashed lines are fusions,"
            " numbered in their order. Labelled photons are the output; hollow ones are measured."
        )
        if network.fusions:
            parts.append(("the order: fusions on one level touch separate pieces", _tree(joins)))
    else:
        parts = [(size, _summary(network, joins))]
        note = "A dot is a resource state and a line is a fusion: yellow early, dark blue late."
    origin = f"This is the {'hand-written ' * bool(target.network)}network as {follower} starts it."
    if strategy == "best":
        origin += " Strategy best may choose optimal or buffered, which follow no network."
    elif strategy != follower:
        origin += f" Strategy {strategy} itself follows no network."
    return panels(parts).figure(heading(target.name, "the fusion network"), [note, origin])


def network_sheet(network: FusionNetwork, labels: list[str]) -> Sheet:
    """A fusion's number is laid out as a vertex between its photons, so it has room."""
    qubits = [qubit for resource in network.resources for qubit in resource]
    node = {qubit: index for index, qubit in enumerate(qubits)}
    bonds = [(node[a], node[b]) for resource in network.resources for a, b in pairwise(resource)]
    links = [
        (len(qubits) + index, node[qubit])
        for index, pair in enumerate(network.fusions)
        for qubit in pair
    ]
    font, spacing = (9, 17) if len(qubits) <= 60 else (7.5, 11)
    names = dict(zip((node[qubit] for qubit in network.outputs), labels, strict=True))
    numbers = {len(qubits) + index: str(index + 1) for index in range(len(network.fusions))}
    sizes = np.full(len(qubits) + len(numbers), 7 + 7j)
    for v, name in names.items():
        sizes[v] = pill(name, font)
    for v, number in numbers.items():
        sizes[v] = pill(number, font - 1.5)
    centres = place(bitgraph.from_edges(len(sizes), bonds + links), sizes, spacing)
    sheet, fused = Sheet(), {v for _, v in links}
    for v, w in links:
        sheet.curve(route(centres, sizes, v, w), RED, dashed=True)
    for v, w in bonds:
        sheet.curve(route(centres, sizes, v, w), INK, 1.6)
    for v, (centre, size) in enumerate(zip(centres, sizes, strict=True)):
        if v in names:
            sheet.box(centre, size, PALE_BLUE, BLUE)
            sheet.text(centre, names[v], font)
        elif v in numbers:
            _badge(sheet, centre, numbers[v], font - 1.5)
        else:
            sheet.box(centre, size, INK if v in fused else PAPER, INK)
    return sheet


def _network(target: Target, hardware: Hardware, strategy: str, seed: int) -> FusionNetwork:
    """The networks of all components, as one."""
    whole = [list(range(len(target.graph)))]
    resources: list[tuple[int, ...]] = []
    fusions: list[tuple[int, int]] = []
    outputs: dict[int, int] = {}
    first = 0
    for vertices in whole if target.network else bitgraph.components(target.graph):
        progress.report("making the fusion network")
        graph = bitgraph.subgraph(target.graph, vertices)
        if len(graph) > 2 or target.network:
            stages = plan_with(strategy, Problem(graph, hardware, seed, target.network)).stages
            part = [stage.ir for stage in stages if isinstance(stage.ir, FusionNetwork)][-1]
        else:
            part = plain_network(graph, "type1" if hardware.fusion == "type1" else "type2")
        resources += [tuple(first + qubit for qubit in resource) for resource in part.resources]
        fusions += [(first + a, first + b) for a, b in part.fusions]
        outputs |= {v: first + qubit for v, qubit in zip(vertices, part.outputs, strict=True)}
        first += 1 + max(map(max, part.resources))
    holders = tuple(outputs[v] for v in range(len(outputs)))
    return FusionNetwork(part.kind, tuple(resources), tuple(fusions), holders)


def _owners(network: FusionNetwork) -> dict[int, int]:
    return {qubit: index for index, resource in enumerate(network.resources) for qubit in resource}


def _joins(network: FusionNetwork) -> list[_Join]:
    """The resource states and then the fusions, each above the joins that made its pieces."""
    joins, owner = [_Join(0) for _ in network.resources], _owners(network)
    latest = np.arange(len(joins))
    for pair in network.fusions:
        parts = tuple(dict.fromkeys(int(latest[owner[qubit]]) for qubit in pair))
        latest[np.isin(latest, parts)] = len(joins)
        joins.append(_Join(1 + max(joins[part].round for part in parts), parts))
    return joins


def _tree(joins: list[_Join]) -> Sheet:
    leaves = sum(not join.parts for join in joins)
    below = {part for join in joins for part in join.parts}
    stack = [node for node in reversed(range(len(joins))) if node not in below]
    x: dict[int, float] = {}
    while stack:
        if parts := joins[node := stack.pop()].parts:
            stack += reversed(parts)
        else:
            x[node] = len(x) * (22 if leaves <= 16 else 13)
    sheet = Sheet()
    rise = -24j if max(join.round for join in joins) <= 10 else -16j
    for node, (level, parts) in enumerate(joins):
        if parts:
            x[node] = sum(x[part] for part in parts) / len(parts)
        for part in parts:
            corner = x[part] + rise * level
            sheet.line([x[part] + rise * joins[part].round, corner, x[node] + rise * level], MUTED)
    for node, (level, parts) in enumerate(joins):
        if parts:
            _badge(sheet, x[node] + rise * level, str(node - leaves + 1), 7.5)
        else:
            sheet.box(x[node], 7 + 7j, INK, radius=1.5)
    return sheet


def _summary(network: FusionNetwork, joins: list[_Join]) -> Sheet:
    owner, count = _owners(network), len(network.resources)
    links = [(owner[a], owner[b]) for a, b in network.fusions]
    centres, dot = spread(bitgraph.from_edges(count, [(a, b) for a, b in links if a != b]))
    last = max(2, *(join.round for join in joins))
    sheet = Sheet()
    for (a, b), join in zip(links, joins[count:], strict=True):
        # Half of all fusions come in the first few rounds, so the scale is logarithmic.
        colour = colormaps["viridis_r"](0.05 + 0.8 * np.log(join.round) / np.log(last))
        sheet.line([centres[a], centres[b]], to_hex(colour), 0.3 + dot / 3)
    for centre in centres:
        sheet.box(centre, 0.8 * dot * (1 + 1j), INK)
    return sheet


def _badge(sheet: Sheet, centre: complex, number: str, font: float) -> None:
    sheet.box(centre, pill(number, font), PALE_RED, RED, radius=2.5)
    sheet.text(centre, number, font)


def _too_large(limit: str) -> LimitError:
    return LimitError(
        f"the fusion network is too large to draw: the limit is {limit}",
        help="draw a smaller target of the same family",
    )
