"""The arrays in which the compiled loop keeps a machine that runs microcode."""

from math import log1p
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fusec.analysis import kernel
from fusec.analysis.frames import Stabilizers
from fusec.analysis.lowering import EMIT, END, KINDS, TAKE, Lowered, lower
from fusec.analysis.runs import RUN
from fusec.analysis.wiring import Array, Wiring, wire
from fusec.ir.hardware import Hardware
from fusec.microcode import Microcode
from fusec.microcode.controller import damaged, most_firings, unexpected_loss
from fusec.microcode.form import FREE, GADGETS


def _layout(kind: str, names: str) -> list[tuple[str, str]]:
    return [(name, kind) for name in names.split()]


_NOW = np.dtype(
    _layout("i8", "changes holding held vertices gadgets most_firings lossy noisy")
    + _layout("f8", "log_kept log_stored")
)
_GROUP = np.dtype(_layout("i8", "needs") + _layout("i4", "first enabled"))
_PHOTON = np.dtype(_layout("i8", "born x z misread") + _layout("u4", "next"), align=True)
_FIRING = np.dtype(_layout("i8", "rule hand"))
_ODDS = np.dtype(_layout("f8", "p ancillas"))
_MISREADING = np.dtype(_layout("f8", "x y both"))
_MAX_HELD = 1 << 26


class Guards(NamedTuple):
    """`Wiring`, and what is known of the guards at this moment."""

    counters: Array
    guards: Array
    rules: Array
    rows: Array
    links: Array
    bits: Array
    groups: Array
    changed: Array
    """A stack of the counters whose change the guards have yet to learn."""
    enabled: Array
    """A bit for each rule's guard, leaving out the shared tests."""
    occupied: Array
    """A bit for each word of `enabled` that is not 0."""


class Memory(NamedTuple):
    """`Lowered`, the odds, and the photons."""

    rules: Array
    instructions: Array
    positions: Array
    odds: Array
    misreadings: Array
    stored: Array
    """The counters that a new run sets to 0."""
    now: Array
    photons: Array
    """By slot. A register is a list that is linked through them."""
    empty: Array
    """A stack of the empty slots."""
    hands: Array
    """Those of this cycle's firings, end to end."""
    waiting: Array
    firings: Array


_wirings: WeakKeyDictionary[Microcode, Wiring] = WeakKeyDictionary()
_lowered: WeakKeyDictionary[Microcode, dict[bool, Lowered]] = WeakKeyDictionary()


class Machine:
    """A `Runner`. It follows errors if it is given the stabilizers to test them against."""

    def __init__(
        self, code: Microcode, hardware: Hardware, stream: str, target: Stabilizers | None
    ) -> None:
        noisy = target is not None
        if target is not None and len(target.undo) != code.vertices:
            raise damaged(f"it builds {code.vertices:,} vertices, not {len(target.undo):,}")
        if code not in _wirings:
            _wirings[code], _lowered[code] = wire(code), {}
        if noisy not in _lowered[code]:
            _lowered[code][noisy] = lower(code, noisy)
        self._guards = _guards(code, _wirings[code])
        self._memory = _memory(code, _lowered[code][noisy], hardware, noisy)
        counters = self._guards.counters
        rows = counters["row"] + np.minimum(counters["value"], counters["top"])
        self._memory.now["holding"] = np.bitwise_or.reduce(self._guards.bits[rows])
        self._target = target or Stabilizers.of(())
        self._coins, self._errors = generators(stream)
        self._run = np.zeros(1, RUN)
        self.firings = self._memory.firings

    @property
    def unfinished(self) -> int:
        return int(self._run["fusions"][0])

    def advance(self, runs: Array, budget: int) -> tuple[int, int]:
        runs[0] = self._run[0]
        machine = self._guards, self._memory, self._target
        try:
            finished, spent = kernel.advance(*machine, self._coins, self._errors, runs, budget)
        except kernel.Damage as damage:
            raise damaged(str(damage)) from None
        except IndexError:
            raise damaged("a rule uses a counter or a photon that is not there") from None
        except kernel.UnexpectedLoss:
            raise unexpected_loss() from None
        self._run[0] = runs[finished] if finished < len(runs) else 0
        return finished, spent


def generators(stream: str) -> list[np.random.Generator]:
    """For outcomes and for errors: apart, so that following errors changes no count."""
    return np.random.default_rng(list(stream.encode())).spawn(2)


def _guards(code: Microcode, wiring: Wiring) -> Guards:
    counters, changed = wiring.counters.copy(), np.zeros(len(wiring.counters) + 1, np.uint32)
    changed[:3] = started = [FREE, GADGETS, len(counters) - 1]
    counters["value"][started], counters["linked"][started] = (code.slots, code.gadgets, 1), 0
    groups = np.zeros(len(wiring.needs), _GROUP)
    groups["needs"], groups["first"] = wiring.needs, kernel.NO_RULE
    bits = (np.zeros(len(code.rules) // size + 1, np.int64) for size in (64, 64 * 64))
    links = wiring.rules, wiring.rows, wiring.links, wiring.bits
    return Guards(counters, wiring.guards.copy(), *links, groups, changed, *bits)


def _memory(code: Microcode, lowered: Lowered, hardware: Hardware, noisy: bool) -> Memory:
    fusions = [hardware.behaviour(kind) for kind in KINDS]
    odds = np.array([*((each.p, hardware.ancillas) for each in fusions), (1, 0)], _ODDS)
    wrong = [tuple(each) for fusion in fusions for each in (fusion.on_success, fusion.on_failure)]
    stored = [c for c, each in enumerate(code.counters) if each.kind in ("register", "counter")]
    sizes = code.vertices, code.gadgets, most_firings(code)
    logs = log1p(-hardware.loss), log1p(-hardware.storage_loss)
    return Memory(
        *lowered,
        odds,
        np.array(wrong, _MISREADING),
        np.array(stored, np.int32),
        now=np.array([(3, 0, 0, *sizes, hardware.lossy, noisy, *logs)], _NOW),
        photons=np.zeros(code.slots, _PHOTON),
        empty=np.arange(code.slots, dtype=np.uint32),
        hands=np.zeros(min(_MAX_HELD, _most_held(code, lowered)), np.uint32),
        waiting=np.zeros(code.slots, _FIRING),
        firings=np.zeros(len(code.rules), np.int64),
    )


def _most_held(code: Microcode, lowered: Lowered) -> int:
    """A photon that is put back can be in many hands of one cycle, but each detects another."""
    steps, starts = lowered.instructions, lowered.rules["prepare"]
    taken = np.append(0, np.cumsum(steps["a"] * np.isin(steps["op"], (TAKE, EMIT))))
    ends = np.flatnonzero(steps["op"] == END)
    hands = taken[ends[np.searchsorted(ends, starts)]] - taken[starts]
    detecting = hands[lowered.rules["photons"] > 0]
    return code.slots * int(detecting.max(initial=0)) + int(hands.max(initial=0)) + 1
