"""All the rules for one layout and one tuning."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate, pairwise
from math import ceil, inf

from fusec.errors import OutOfReachError
from fusec.ir.hardware import Hardware
from fusec.ir.outline import Outline
from fusec.microcode import Microcode
from fusec.microcode.assembler import Assembler, at_least, equal
from fusec.microcode.form import Instruction, Set, Test
from fusec.strategies.buffered import paths, starts, upkeep
from fusec.strategies.buffered.chains import Chain, cover
from fusec.strategies.buffered.choices import Choices, Chooser
from fusec.strategies.buffered.edges import EdgeRules, advance_front
from fusec.strategies.buffered.fusions import EDGE, EDGE_IN_Z, Fuser, Fusion
from fusec.strategies.buffered.grafts import GraftRules
from fusec.strategies.buffered.growth import GrowthRules
from fusec.strategies.buffered.handover import hand_over
from fusec.strategies.buffered.helpers import BUILDING, MENDING, measure_in_groups
from fusec.strategies.buffered.layout import Layout
from fusec.strategies.buffered.reserves import reserves
from fusec.strategies.buffered.shortage import least_slots, relieve, start_again
from fusec.strategies.buffered.spiders import MADE, Spider, Spiders, Urgency
from fusec.strategies.buffered.stock import Stock
from fusec.strategies.buffered.tuning import LEAST_ROOM, Tuning
from fusec.strategies.sources import Source


class Assembly:
    """The rules that take over once helpers are measured share the `code` of the earlier ones.

    `back` hands a run that starts again to the first of those.
    """

    def __init__(
        self,
        layout: Layout,
        hardware: Hardware,
        tuning: Tuning,
        code: Assembler | None = None,
        back: Sequence[Instruction] = (),
    ) -> None:
        self.layout, self._hardware, self._tuning = layout, hardware, tuning
        self._reserves = reserves(
            hardware, tuning.caution, tuning.thrift, tuning.photon, tuning.spare
        )
        self._code, self._source = code or Assembler(hardware.lossy), Source(hardware)
        self._fuser = Fuser(self._code, hardware.fusion)
        self._made = made = self._edges_in_memory()
        """The edges that these rules make. Others take over for the rest."""
        grouped = made < len(layout.edges) or (hardware.lossy and tuning.mend)
        trimmed = layout.in_groups(made)[0].trimmed if grouped else []
        self._spiders = spiders = Spiders(self._code, layout, self._openings())
        self._chooser = Chooser(spiders, self._reserves, tuning.stretch is not None)
        self._stock = Stock(spiders, self._fuser, self._reserves, self._source)
        self._growth = GrowthRules(spiders, self._fuser, self._stock)
        self._grafts = GraftRules(spiders, self._fuser, self._stock)
        self._first_legs = cache(self._reserves.first_legs)
        self.chains: list[Chain] = []
        if tuning.chains:
            self.chains = cover(
                layout, self._source, self._emitted_legs, tuning.chains, tuning.squeeze
            )
        for chain in self.chains:
            starts.chain_from_emitter(spiders, chain, self._source)
        self._last_needed = layout.last_needed(tuning.lag)
        self._last_needed |= {v: min(self._last_needed[v], made - 1) for v in trimmed}
        if trimmed and hardware.lossy:  # the others keep their spare legs for mending
            self._last_needed |= dict.fromkeys(layout.ranks.keys() - trimmed, len(layout.edges))
        one_by_one = hardware.loss > 0 and hardware.parallel == 1 and not hardware.storage_loss
        choices = {v: self._chooser.choices(spider) for v, spider in spiders.all.items()}
        for v, spider in spiders.all.items():
            self._start(spider)
            self._grow(spider, choices[v])
            upkeep.return_piece(spiders, spider, self._stock.leftover)
            upkeep.fold(spiders, spider)
            upkeep.trim(spiders, spider, self._last_needed[v], one_by_one)
            if hardware.lossy:
                upkeep.cut_out(spiders, spider)
        self._make_edges(choices)
        self._stock.supply(tuning.stock, tuning.gadgets)
        advance_front(spiders)
        relieve(spiders)
        reset = [*spiders.cleared(), *self._stock.cleared(), *back] if hardware.max_qubits else []
        if reset:
            start_again(spiders, reset)
        if trimmed:
            self._measure_and_mend(reset)
        else:
            hand_over(spiders)

    def microcode(self, slots: int) -> Microcode:
        return self._code.finish(self.layout.diagram.outputs, slots, self._tuning.gadgets)

    def ample_slots(self) -> int:
        """A bound that the rules hardly notice: a full reserve on every spider that is at work."""
        layout, tuning, reserves = self.layout, self._tuning, self._reserves
        changes, opens = [0] * (len(layout.edges) + 3), self._spiders.opens
        for v, ranks in layout.ranks.items():
            spare = 2 * reserves.largest + ceil(len(ranks) / reserves.p)
            changes[min((opens[rank] for rank in ranks), default=0)] += spare
            changes[max([self._last_needed[v], *ranks]) + 2] -= spare
        stock = reserves.largest * (tuning.gadgets + (2 + tuning.stock) * len(reserves.factory))
        emitted = 2 * sum(sum(chain.legs) for chain in self.chains)
        if self._hardware.emitter:  # carving takes up to two photons a leg
            lone = max(self._emitted_legs(v, 0) for v in layout.ranks)
            emitted += 2 * max([lone, *(sum(chain.legs) for chain in self.chains)])
        return len(layout.diagram.rows) + max(accumulate(changes)) + stock + emitted

    def outline(self) -> Outline:
        layout = self.layout
        emitted = {frozenset(edge) for chain in self.chains for edge in pairwise(chain.spiders)}
        fused = [edge for edge in layout.edges if frozenset(edge) not in emitted]
        given = [edge for edge in layout.edges if frozenset(edge) in emitted]
        given += [(v, leaf) for v, leaves in layout.leaves.items() for leaf in leaves]
        return Outline.of(layout.diagram.outputs, fused, given)

    @property
    def summary(self) -> str:
        spiders = f"{len(self.layout.ranks):,} spiders"
        if self.chains:
            spiders += f" in {len(self.chains):,} chains"
        return f"{spiders}, at {self._reserves.leg:.3g} fusions a leg"

    def _edges_in_memory(self) -> int:
        """Until helpers must be measured. If none is ready by then, spare legs get less room."""
        layout, tuning, bound = self.layout, self._tuning, self._hardware.max_qubits or inf
        for room in range(2 * tuning.room, LEAST_ROOM - 1, -1) if tuning.early else ():
            made = layout.edges_within(bound - room)
            if made == len(layout.edges) or layout.in_groups(made)[0].flips:
                return made
        if least_slots(layout, self._hardware.base_qubits) > bound:
            raise OutOfReachError("too few helpers can be measured before the memory is full")
        return len(layout.edges)

    def _measure_and_mend(self, reset: Sequence[Instruction]) -> None:
        code, (groups, left) = self._code, self.layout.in_groups(self._made)
        stage = code.counter("stage")
        tuning = self._tuning._replace(early=max(0, self._tuning.early - 1))
        if self._made == len(self.layout.edges):
            # Its front runs through all edges at once, so only a long lag leaves legs to mend with.
            tuning = tuning._replace(mend=False, stock=0, lag=6 * tuning.lag)
        with code.scope("mending: ", equal(stage, MENDING)):
            after = Assembly(left, self._hardware, tuning, code, [*reset, Set(stage, BUILDING)])
        measure_in_groups(self._spiders, after._spiders, groups, stage, self._made)

    def _openings(self) -> list[int]:
        layout, tuning = self.layout, self._tuning
        opens = [max(0, rank + 1 - tuning.window) for rank in range(len(layout.edges))]
        due = list(opens)
        if tuning.stretch:
            paths.open_early(layout, opens, tuning.stretch)
        for v, ranks in layout.ranks.items():
            if self._fuser.has_type1 and layout.is_bridge(v) and ranks[1] == ranks[0] + 1:
                opens[ranks[1]] = min(opens[ranks[1]], due[ranks[0]])
        never = len(opens) + 2
        return [*opens[: self._made], *[never] * (len(opens) - self._made)]

    def _emitted_legs(self, v: int, edges: int, dearer: float = 1.0) -> int:
        shape = len(self.layout.ranks[v]), self.layout.outputs(v)
        price = dearer * self._tuning.photon * (1 + self._source.carves)
        return self._first_legs(*shape, edges, price)

    def _start(self, spider: Spider) -> None:
        spiders, base, bridges = self._spiders, self._hardware.base_qubits, self._fuser.has_type1
        row = self._chooser.first_row(spider)
        least = max([base, *(legs + 1 for legs, fusion in enumerate(row, 1) if not fusion)])
        upkeep.scrap(spiders, spider, least, base)
        if self._hardware.emitter:
            legs = min(self._source.largest_ghz, max(least, self._emitted_legs(spider.vertex, 0)))
            starts.from_emitter(spiders, spider, legs, self._source, bridges)
            return
        size = self._reserves.first_size(row) if self._tuning.stock else base
        starts.from_stock(spiders, spider, size, self._stock, bridges)

    def _grow(self, spider: Spider, choices: Choices) -> None:
        for fusion, states in choices.items():
            if fusion.size:
                when = self._code.either(f"{spider.vertex} asks for {fusion}", states)
                grow = self._grafts.graft if fusion.makes == "graft" else self._growth.merge
                grow(spider, fusion, when, (Urgency.GROW,))
        if any(fusion.held for fusion in choices):
            self._grafts.revive(spider, self._reserves.bulk.size)
        if bold := choices.get(EDGE_IN_Z):  # if neither end can spare a leg, one must grow
            stuck = [*self._code.either(f"{spider.vertex} is bold", bold), *self._short(spider)]
            least = Fusion("merge", "Z", self._hardware.base_qubits)
            self._growth.merge(spider, least, stuck, (Urgency.LAST_RESORT,))

    def _short(self, spider: Spider) -> list[Test]:
        states = [[equal(spider.legs, 1)], [equal(spider.legs, 2), equal(spider.degree, 0)]]
        return [Test(spider.to_do, 1), *self._code.either(f"{spider.vertex} is short", states)]

    def _make_edges(self, choices: dict[int, Choices]) -> None:
        code, spiders, layout = self._code, self._spiders, self.layout
        ready = {v: code.either(f"{v} is ready", each[EDGE]) for v, each in choices.items()}
        bold = {
            v: code.either(f"{v} may fail in Z", each[EDGE_IN_Z])
            for v, each in choices.items()
            if EDGE_IN_Z in each
        }
        rules = EdgeRules(spiders, self._fuser)
        for rank, (v, w) in enumerate(layout.edges):
            a, b, turn = spiders.all[v], spiders.all[w], self._turn([(rank, v), (rank, w)])
            rules.failing_in_y(rank, a, b, [*turn, *ready[v], *ready[w]])
            for near, far in (b, a), (a, b):
                if near.vertex in bold:
                    guard = [*turn, *bold[near.vertex], *ready[far.vertex]]
                    rules.failing_in_z(rank, near, far, guard)
        for v in filter(layout.is_bridge, layout.ranks) if self._fuser.has_type1 else ():
            ends = list(zip(layout.ranks[v], layout.neighbours(v), strict=True))
            guard = [*self._turn(ends), *(test for _, w in ends for test in ready[w])]
            rules.bridge(spiders.all[v], guard)

    def _turn(self, ends: list[tuple[int, int]]) -> list[Test]:
        """One at a time, a spider makes its edges in order, so its pendant is there in time."""
        spiders, stretch, tests = self._spiders, self._tuning.stretch, []
        for rank, v in ends:
            ranks = self.layout.ranks[v]
            if self._tuning.window == 1 and v in self.layout.pendants and rank > ranks[0]:
                before = [equal(spiders.edges[r], MADE) for r in ranks[:2] if r < rank]
                due = [before, [at_least(spiders.focus, 1)]]
                tests += self._code.either(f"edge {rank} is next at {v}", due)
        return [*tests, *(paths.may_meet(spiders, ends, stretch) if stretch else ())]
