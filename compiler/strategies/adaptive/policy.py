"""The adaptive protocol as a policy: fuse in order, and after a failure rebuild what it took."""

from functools import lru_cache
from typing import Any

from fusec.graphs.bitgraph import Edge, bits
from fusec.graphs.clifford import Gates, merge
from fusec.graphs.state import GraphState
from fusec.ir.hardware import RESOURCE_QUBITS
from fusec.ir.network import FusionNetwork
from fusec.ir.policy import Branch, Fuse, Measure, Outcome, Policy, Step
from fusec.strategies.adaptive.rebuild import rebuild, with_scraps
from fusec.strategies.adaptive.reorder import reorder
from fusec.strategies.adaptive.stock import Draft, Stock, neighbours, renumber

RECOVERIES = ("restart", "subtree", "rebuild", "reorder")


class AdaptivePolicy(Policy[Stock]):
    """Builds a network in its order, then applies `gates`. `recovery` answers each failure."""

    def __init__(self, network: FusionNetwork, recovery: str, gates: Gates = ()) -> None:
        self.network, self.recovery, self.gates = network, recovery, gates
        self.kind = network.kind
        self.start = Draft.of(network).numbered()[0]
        self.max_qubits = sum(map(len, network.resources))
        self.effort = 60.0
        self._branch = lru_cache(1 << 14)(self._work_out_branch)

    def step(self, state: Stock) -> Step:
        if state.discards:
            return Step(detect=Measure(len(state.rows) + len(state.discards) - 1))
        clusters = self._due(state)
        size = RESOURCE_QUBITS[self.kind]
        for cluster in clusters:
            if len(cluster) < size:
                spare = range(len(state.rows), len(state.rows) + size - len(cluster))
                return Step(emit=((*cluster, *spare),))
        if not state.fusions:
            return Step(emit=clusters)
        return Step(emit=clusters, detect=Fuse(self.kind, *self._next_fusion(state)))

    def successor(self, state: Stock, outcome: Outcome) -> Stock | None:
        after = self._move(state, outcome)[0]
        return None if self._finished(after) else after

    def branch(self, state: Stock, outcome: Outcome) -> Branch[Stock]:
        return self._branch(state, outcome)

    def to_json(self) -> dict[str, Any]:
        network = self.network
        return {
            "kind": "adaptive",
            "fusion": network.kind,
            "resources": network.resources,
            "fusions": network.fusions,
            "outputs": network.outputs,
            "recovery": self.recovery,
            "gates": self.gates,
        }

    def _due(self, state: Stock) -> tuple[tuple[int, ...], ...]:
        """The clusters to emit: those of the next fusion, or at the end all that remain."""
        clusters, live = [], state.live
        for qubit in state.fusions[-1] if state.fusions else range(len(state.rows)):
            if not live >> qubit & 1:
                cluster = state.piece(qubit)
                live |= cluster
                qubits = sorted(bits(cluster), key=lambda q: state.rows[q].bit_count())
                clusters.append((qubits[0], *qubits[:0:-1]))
        return tuple(clusters)

    def _next_fusion(self, state: Stock) -> Edge:
        """A Type-II failure measures the second qubit in X, which costs all its neighbours."""
        a, b = state.fusions[-1]
        if self.kind == "type1":
            return a, b
        rows = state.rows
        excess = rows[b].bit_count() - rows[a].bit_count()
        excess = excess or state.piece(b).bit_count() - state.piece(a).bit_count()
        return (b, a) if excess > 0 else (a, b)

    def _finished(self, state: Stock) -> bool:
        return not (state.fusions or state.discards) and state.live + 1 == 1 << len(state.rows)

    def _move(self, state: Stock, outcome: Outcome) -> tuple[Stock, dict[int, int]]:
        """The next state, and its numbers for the photons that are left, if they change."""
        rows, fusions, live, discards = state
        if discards:
            rest = Stock(rows, fusions, live, discards[:-1])
            if outcome == "success" or not discards[-1]:
                return rest, {}
            return self._recover(rest, discards[-1], 0, None)
        step = self.step(state)
        if step.detect and outcome == "success":
            return state.fused(self.kind), {}
        for cluster in step.emit:
            live |= sum(1 << qubit for qubit in cluster)
        if not isinstance(step.detect, Fuse):
            spares = (live >> len(rows)).bit_count()
            if spares:
                discards = (1 << step.emit[0][-spares - 1], 0)[:spares]
            return Stock(rows, fusions, live & ((1 << len(rows)) - 1), discards), {}
        a, b = step.detect.a, step.detect.b
        gone = 1 << a | 1 << b
        damaged, partner = gone, None
        if outcome == "lost":
            damaged |= rows[a] | rows[b]
        elif self.kind == "type2" and rows[b]:
            damaged |= rows[b]
            partner = rows[b].bit_length() - 1
        return self._recover(Stock(rows, fusions, live), damaged, gone, partner, state.live)

    def _recover(
        self, state: Stock, damaged: int, gone: int, partner: int | None, before: int = -1
    ) -> tuple[Stock, dict[int, int]]:
        removed = with_scraps(state, self.kind, damaged)
        kept = state.live & ~removed
        number: dict[int, int] = {}
        if kept == before and not before & removed:
            after, number = Stock(state.rows, state.fusions, kept), {q: q for q in bits(kept)}
        else:
            after = self.start
            if kept:
                draft = rebuild(state, self.kind, len(self.network.outputs), removed)
                if len(draft.rows) > len(self.start.rows):
                    kept = 0
                else:
                    if self.recovery == "reorder":
                        draft = reorder(draft)
                    after, number = draft.numbered()
        around = dict(enumerate(state.discards, len(state.rows)))
        around |= {q: state.rows[q] for q in bits(state.live & ~kept & ~gone)}
        if partner is not None:
            for q in bits(state.rows[self._next_fusion(state)[1]]):
                if q in around:
                    around[q] ^= state.rows[partner]
        discards = sorted((renumber(row & kept, number), q) for q, row in around.items())
        rename = {q: number[q] for q in bits(kept)}
        rename |= {q: i for i, (_, q) in enumerate(discards, len(after.rows))}
        return after._replace(discards=tuple(row for row, _ in discards)), rename

    def _work_out_branch(self, state: Stock, outcome: Outcome) -> Branch[Stock]:
        after, rename = self._move(state, outcome)
        detect = self.step(state).detect
        corrections: tuple[Gates, ...] = ()
        gates: Gates = ()
        if isinstance(detect, Measure) and outcome == "success":
            corrections = (tuple((qubit, "Z") for qubit in bits(state.discards[-1])),)
        elif isinstance(detect, Fuse) and outcome != "lost":
            a, b = detect.a, detect.b
            pad = GraphState((q, state.rows[q]) for q in bits(state.piece(a) | state.piece(b)))
            if outcome == "failure" and self.kind == "type2" and state.rows[b]:
                pad.apply([(b, "H")])
                corrections = pad.measure(a), pad.measure(b, state.rows[b].bit_length() - 1)
            else:
                corrections = pad.fuse(self.kind, a, b, outcome == "success")
            gates = pad.settle()
        if self._finished(after):
            return Branch(None, corrections, merge([*gates, *self.gates]))
        return Branch(after, corrections, gates, tuple(p for p in rename.items() if p[0] != p[1]))
