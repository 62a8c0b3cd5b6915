"""What a strategy is given, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fusec.graphs.bitgraph import BitGraph
from fusec.ir.hardware import Hardware
from fusec.ir.network import FusionNetwork
from fusec.ir.policy import Policy


@dataclass(frozen=True)
class Problem:
    """A connected graph of at least three vertices, or any graph with its hand-written network."""

    graph: BitGraph
    hardware: Hardware
    seed: int = 0
    network: FusionNetwork | None = None


@dataclass(frozen=True)
class Stage:
    """What one pass did, in a line, and the value that it left, which prints as text."""

    name: str
    summary: str
    ir: object = None


@dataclass(frozen=True)
class Plan:
    """A policy that ends in exactly the graph state of the problem."""

    policy: Policy[Any]
    stages: tuple[Stage, ...] = ()


Strategy = Callable[[Problem], Plan]
"""Raises `OutOfReachError` if it cannot build the graph.

A strategy that can adapt to `max_qubits` does so; the caller checks the policy's bound.
"""
