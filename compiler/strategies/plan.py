"""What a strategy is given, and what it returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import inf
from typing import TYPE_CHECKING, Any

from fusec.graphs.bitgraph import BitGraph
from fusec.ir.hardware import Hardware
from fusec.ir.network import FusionNetwork
from fusec.ir.outline import Outline
from fusec.ir.policy import Policy
from fusec.ir.stage import Stage
from fusec.microcode.code import Code, as_policy
from fusec.passes.diagram import Diagram, Weights
from fusec.passes.minimize import minimizing_steps
from fusec.passes.simplify import QUICK, THOROUGH, Effort, in_legs, simplify

if TYPE_CHECKING:
    from fusec.analysis.sampling import Sample

__all__ = ["Plan", "Problem", "Stage", "Strategy"]


@dataclass(frozen=True)
class Problem:
    """A connected graph of at least three vertices, or any graph with its hand-written network."""

    graph: BitGraph
    hardware: Hardware
    seed: int = 0
    network: FusionNetwork | None = None
    ceiling: float = field(default=inf, compare=False)
    """A plan that takes more fusions than this has lost already, and may be refused."""

    def diagram(self, weights: Weights | None = None, effort: Effort = QUICK) -> Diagram:
        """The graph with few cycles. Strategies that take the usual weights share a long search."""
        if weights is None or weights == self.usual_weights:
            weights, effort = self.usual_weights, THOROUGH
        return _simplified(self.graph, weights, self.seed, effort)

    @property
    def usual_weights(self) -> Weights:
        """From small resource states, a leg takes about (1 / success) ** 2.5 fusions.

        Above 1/2, the spiders that a cycle puts at risk make up for its falling price.
        """
        success = min(0.5, max(0.05, self.hardware.p * (1 - self.hardware.loss) ** 2))
        return in_legs(success, fusion=success**2.5)

    def on(self, **settings: Any) -> "Problem":
        """The same with other hardware settings."""
        return replace(self, hardware=replace(self.hardware, **settings))


@dataclass(frozen=True)
class Plan:
    """Code that ends in exactly the graph state of the problem."""

    code: Code
    stages: tuple[Stage, ...] = ()
    estimate: float | None = None
    """The expected fusions on a serial machine, if the strategy knows them without a run."""
    outline: Outline | None = None
    """For pictures. Without it they show the run in which every fusion succeeds."""
    doubt: float = 0
    """The relative standard error of the estimate."""
    sample: "Sample | None" = field(default=None, compare=False)
    """The planner's own trial runs, from which a race goes on."""

    @cached_property
    def policy(self) -> Policy[Any]:
        return as_policy(self.code)


@lru_cache(maxsize=4)
def _simplified(graph: BitGraph, weights: Weights, seed: int, effort: Effort) -> Diagram:
    return simplify(graph, minimizing_steps(graph, seed), weights, seed, effort)


Strategy = Callable[[Problem], Plan | Iterator[Plan]]
"""Of several plans, the first is the cheapest and the others have a higher fidelity.

Raises `OutOfReachError` if it cannot build the graph. A strategy that can adapt to `max_qubits`
does so; the caller checks the code's bound.
"""
