"""The buffered policy: a layout and its rules, put to work."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from fusec.ir.policy import Branch, Outcome, Policy, Step
from fusec.ir.table import as_tuples
from fusec.strategies.buffered import factory, outcomes, photons
from fusec.strategies.buffered.jobs import Foreman
from fusec.strategies.buffered.layout import Blueprint, Layout
from fusec.strategies.buffered.photons import PhotonBench
from fusec.strategies.buffered.rules import Rules
from fusec.strategies.buffered.site import Bench, Kind, Move, Site, State

_REMEMBERED = 1 << 15


class BufferedPolicy(Policy[State]):
    def __init__(self, layout: Layout, rules: Rules, max_qubits: int) -> None:
        self.layout, self.rules, self.max_qubits = layout, rules, max_qubits
        self.effort = 15 + min(max_qubits - layout.most_outputs(), layout.size) / 1000
        self.listing_budget = (
            1.4e5 if layout.size <= 16 else 3e4
        )  # states multiply with each spider
        self._foreman = Foreman(rules, max_qubits)
        self._supply = lru_cache(_REMEMBERED)(self._find_supply)
        self._step = lru_cache(_REMEMBERED)(self._find_step)
        self._restock = lru_cache(_REMEMBERED)(self._find_stock)
        self._empty = Site(layout.first, 0, (), b"", b"", (), Move(Kind.DONE), 0)
        start = self._settle(Bench(layout, State(self._empty)), self._empty)
        assert start is not None
        self.start = start

    def step(self, state: State) -> Step:
        site, stock, trash, halfway = state
        if trash:
            return self._step(Move(Kind.CUT, self.layout.size, trash), False, "I")
        move = self._supply(site.job, stock, site.room)
        turn = self.layout.events[site.stage].turn if move.kind == Kind.EVENT else "I"
        return self._step(move, halfway, turn)

    def successor(self, state: State, outcome: Outcome) -> State | None:
        site, stock, trash, halfway = state
        if trash:
            done = trash == 1 and site.job.kind == Kind.DONE
            return None if done else State(site, stock, trash - 1)
        move = self._supply(site.job, stock, site.room)
        if outcome == "success" and not halfway and self._takes_two_steps(move):
            return State(site, stock, 0, True)
        if move.a > self.layout.size:
            return State(site, *self._restock(move, stock, outcome))
        bench = Bench(self.layout, state)
        outcomes.follow(bench, move, outcome, self.rules, halfway)
        return self._settle(bench, site)

    def branch(self, state: State, outcome: Outcome) -> Branch[State]:
        site, stock, trash, halfway = state
        bench = PhotonBench(self.layout, state)
        if trash:
            bench.spend(bench.trash)
            return bench.branch(self.successor(state, outcome))
        move = self._supply(site.job, stock, site.room)
        if outcome == "success" and not halfway and self._takes_two_steps(move):
            survivor = self._step(move, True, "I").consumed(outcome)[0]
            paulis = ((move.b, "Z"),), ((survivor, "Z"),)
            return Branch(State(site, stock, 0, True), paulis)
        outcomes.follow(bench, move, outcome, self.rules, halfway)
        if move.a > self.layout.size:
            return bench.branch(self.successor(state, outcome))
        return bench.branch(self._settle(bench, site))

    def stake(self, state: State) -> float:
        move = self._supply(state.site.job, state.stock, state.site.room)
        if Kind.JOIN <= move.kind <= Kind.BRIDGE:
            return 20 if move.a_legs or move.b_legs else 2
        if move.a > self.layout.size or not move.a_legs:
            return 1.5 + move.b_legs
        return 28 if move.a_legs <= 2 else 8

    def _takes_two_steps(self, move: Move) -> bool:
        return self.rules.resource == 2 and move.kind in photons.SOFT

    def _settle(self, bench: Bench, before: Site) -> State | None:
        job, room = self._foreman.next_job(bench)
        trash = bench.loose[0]
        if job.kind == Kind.DONE and not trash:
            return None
        uneven = bench.uneven.tobytes()
        site = Site(
            bench.opened,
            bench.stage,
            tuple(bench.missing),
            before.uneven if uneven == before.uneven else uneven,
            bench.surplus.tobytes(),
            tuple(bench.doomed),
            job,
            room,
        )
        return State(site, tuple(sorted(filter(None, bench.loose[1:]))), trash)

    def _find_supply(self, job: Move, stock: tuple[int, ...], room: int) -> Move:
        return factory.supply(job, stock, room, self.rules, self.layout.size + 1)

    def _find_stock(
        self, move: Move, stock: tuple[int, ...], outcome: Outcome
    ) -> tuple[tuple[int, ...], int]:
        bench = Bench(self.layout, State(self._empty, stock))
        outcomes.follow(bench, move, outcome, self.rules, False)
        return tuple(legs for legs, _ in bench.stock()), bench.loose[0]

    def _find_step(self, move: Move, halfway: bool, turn: str) -> Step:
        return photons.step_for(move, self.layout, self.rules, halfway, turn)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": "buffered",
            "blueprint": self.layout.blueprint._asdict(),
            "rules": self.rules.to_json(),
            "max_qubits": self.max_qubits,
        }


def from_json(data: Mapping[str, Any]) -> BufferedPolicy:
    blueprint = Blueprint(**{key: as_tuples(value) for key, value in data["blueprint"].items()})
    return BufferedPolicy(Layout(blueprint), Rules.from_json(data["rules"]), data["max_qubits"])
