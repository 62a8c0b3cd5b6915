"""From a graph to a policy: simplify, order, and choose the reserves."""

from fusec.errors import OutOfReachError
from fusec.strategies.buffered.diagram import Weights
from fusec.strategies.buffered.simplify import simplify
from fusec.strategies.buffered.jobs import least_room
from fusec.strategies.buffered.layout import TUNE, Layout
from fusec.strategies.buffered.order import arrange
from fusec.strategies.buffered.policy import BufferedPolicy
from fusec.strategies.buffered.reserves import prices
from fusec.strategies.plan import Plan, Problem


def plan(problem: Problem) -> Plan:
    graph, hardware = problem.graph, problem.hardware
    price = prices(hardware.fusion, hardware.p, hardware.loss, 1000)
    weights = Weights(price.cycle, price.leg, price.leg * 4 * (1 - price.p))
    diagram = simplify(graph, (), weights, problem.seed)
    layout = Layout(arrange(diagram, TUNE["lag"]))
    rules = price.rules(layout.degrees_and_outputs())
    return Plan(BufferedPolicy(layout, rules, hardware.max_qubits or 100000))
