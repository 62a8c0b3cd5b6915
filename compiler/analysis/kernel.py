"""The controller and a device that flips coins, in one compiled loop. Only `machine` imports this.

It follows `microcode/controller.py` firing for firing. Every index that comes from the microcode
is checked, here or by `wiring`, so damage raises an exception.
"""

from math import exp, log, log1p
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from fusec.analysis import frames
from fusec.analysis.frames import LANES
from fusec.analysis.lowering import (
    ADD,
    EMIT,
    END,
    GATE,
    GATE_ON_FIRST,
    IF,
    MEASURE,
    MOVE,
    PUT,
    SET,
    TAKE,
    TYPE1,
)
from fusec.compiled import Compiler, ones
from fusec.microcode.form import DETECTIONS, FREE, GADGETS, OUTPUT, UNBOUNDED

SUCCESS, FAILURE, LOST = range(3)
NO_RULE = UNBOUNDED


class Damage(Exception):
    pass


class UnexpectedLoss(Exception):
    pass


_COMPILER = Compiler(boundscheck=True, forceinline=True)
_part, _whole, _unchecked = _COMPILER.part, _COMPILER.whole, Compiler(forceinline=True).part
_turned = _part(frames.turned)
# A signed index could count from the end, and testing that takes a fifth longer.
_u: Any = np.uint32
_signed: Any = np.int64
_ONE = _u(1)


@_unchecked
def _row(counter: Any, value: int) -> Any:
    return counter.row + min(_u(value), counter.top)


@_part
def _assign(g: Any, now: Any, number: int, value: int) -> None:
    """The guards learn of it in `_first_enabled`, by when it may have been undone."""
    _record(g, now, g.counters[_u(number)], number, value)


@_unchecked
def _record(g: Any, now: Any, counter: Any, number: int, value: int) -> None:
    now.holding ^= g.bits[_row(counter, counter.value)] ^ g.bits[_row(counter, value)]
    g.changed[_u(now.changes)] = number
    now.changes += counter.linked  # a branch would often be mispredicted
    counter.value, counter.linked = value, 0


@_unchecked
def _toggle(g: Any, now: Any, guard: int, holds: bool) -> None:
    feeds = g.guards[_u(guard)].feeds
    if guard >= len(g.rules):
        signal = g.counters[feeds]
        _record(g, now, signal, feeds, signal.value + (1 if holds else -1))
        return
    word, group = guard >> 6, g.groups[feeds]
    g.enabled[word] ^= 1 << (guard & 63)
    if holds:
        g.occupied[word >> 6] |= 1 << (word & 63)
        group.enabled += 1
        group.first = min(group.first, g.rules[guard])
        return
    if not g.enabled[word]:
        g.occupied[word >> 6] ^= 1 << (word & 63)
    group.enabled -= 1
    if not group.enabled:
        group.first = NO_RULE
    elif group.first == g.rules[guard]:
        later = g.enabled[word] & -1 << (guard & 63)
        if not later:
            block = word >> 6
            words = g.occupied[block] & -2 << (word & 63)
            while not words:
                block += 1
                words = g.occupied[block]
            word = 64 * block + trailing_zeros(words)
            later = g.enabled[word]
        group.first = g.rules[64 * word + trailing_zeros(later)]


@_unchecked
def _pass(g: Any, now: Any, start: int, stop: int, gain: int) -> None:
    """Tell the guards of these links that their counter has risen past them, or fallen."""
    for at in range(start, stop):
        link = g.links[_u(at)]
        guard = g.guards[link >> _ONE]
        before = guard.unmet
        guard.unmet = before + (gain if link & _ONE else -gain)
        if before * guard.unmet == 0:
            _toggle(g, now, _signed(link) >> 1, before != 0)


@_unchecked
def _first_enabled(g: Any, now: Any) -> int:
    while now.changes:
        now.changes -= 1
        counter = g.counters[g.changed[_u(now.changes)]]
        old, new = counter.announced, counter.value
        counter.announced, counter.linked = new, 1
        start, stop = g.rows[_row(counter, old) + _ONE], g.rows[_row(counter, new) + _ONE]
        _pass(g, now, min(start, stop), max(start, stop), 1 if stop > start else -1)
        if counter.states and old != new:
            for value, gain in (old, -1), (new, 1):
                if 0 <= value <= counter.top:
                    row = counter.states + value
                    _pass(g, now, g.rows[row], g.rows[row + 1], gain)
    first, failing = NO_RULE, ~now.holding
    for number in range(len(g.groups)):
        group = g.groups[number]
        first = min(first, NO_RULE if group.needs & failing else group.first)
    return first


@_part
def _follow(g: Any, m: Any, now: Any, run: Any, at: int, hand: int) -> None:
    """Follow a block of instructions, for the hand that begins at this place of `m.hands`."""
    counters, photons, hands = g.counters, m.photons, m.hands
    while True:
        step = m.instructions[_u(at)]
        at += 1
        op, a, b = step.op, step.a, step.b
        if op == END:
            return
        if op >= GATE:
            slot, count = hands[_u(hand + step.on)] if op == GATE else counters[step.on].oldest, 1
            if op != GATE:
                count = counters[step.on].value
            for _ in range(min(count, 1) if op == GATE_ON_FIRST else count):
                photon = photons[slot]
                if b < 0:
                    photon.x, photon.z = _turned(photon.x, photon.z, a)
                else:
                    wrong = photons[hands[hand + b]].misread
                    photon.x ^= wrong & -(a & 1)
                    photon.z ^= wrong & -(a >> 1)
                slot = photon.next
            continue
        counter = counters[step.on]
        value = counter.value
        if op == ADD:
            value += a
        elif op == SET:
            value = a
        elif op == IF:
            at = at if value else a
            continue
        elif op == PUT:
            for position in range(hand + a, hand + a + b):
                if value:
                    photons[counter.newest].next = hands[_u(position)]
                else:
                    counter.oldest = hands[_u(position)]
                counter.newest = hands[_u(position)]
                value += 1
        elif op == MOVE:
            source = counters[a]
            if not source.value:
                continue
            if value:
                photons[counter.newest].next = source.oldest
            else:
                counter.oldest = source.oldest
            counter.newest = source.newest
            value += source.value
            _assign(g, now, a, 0)
        elif value < a:
            raise Damage("a rule takes photons or slots that are not there")
        elif op == TAKE:
            for _ in range(a):
                hands[_u(now.held)] = counter.oldest
                counter.oldest = photons[counter.oldest].next
                now.held += 1
            value -= a
        elif op == EMIT:
            for _ in range(a):
                value -= 1
                hands[_u(now.held)] = m.empty[_u(value)]
                now.held += 1
                photon = photons[m.empty[_u(value)]]
                photon.born, photon.x, photon.z = run.cycles, 0, 0
            run.resource_states += 1
            run.photons += a
            run.peak = max(run.peak, len(photons) - value)
        _assign(g, now, step.on, value)


@_part
def _detect(m: Any, now: Any, run: Any, coins: Any, rule: Any, hand: int) -> int:
    """Draw the outcome of a firing's detections, and which of the bits that they read are wrong."""
    odds, age = m.odds[rule.kind], 0
    for at in range(rule.first, rule.first + rule.photons):
        photon = m.photons[m.hands[hand + m.positions[at]]]
        age += run.cycles - photon.born
        photon.misread = photon.x
    present = 1.0
    if now.lossy:
        present = exp(now.log_kept * (rule.photons + odds.ancillas) + now.log_stored * age)
    coin = coins.random()
    outcome = SUCCESS if coin < present * odds.p else FAILURE if coin < present else LOST
    run.luck[rule.luck] += (outcome == SUCCESS) - present * odds.p
    if now.noisy and rule.kind != MEASURE and outcome != LOST:
        a = m.photons[m.hands[hand + m.positions[rule.first]]]
        b = m.photons[m.hands[hand + m.positions[rule.first + 1]]]
        if outcome == FAILURE:
            b.misread = b.x if rule.kind == TYPE1 else b.z
        elif rule.kind == TYPE1:
            a.misread, b.misread = a.x ^ b.x, b.z
        else:
            a.misread, b.misread = a.z ^ b.x, a.x ^ b.z
    return outcome


@_part
def _misread(a: Any, b: Any, chances: Any, errors: Any) -> None:
    """Skip from one lane with an error to the next."""
    total = chances.x + chances.y + chances.both
    lane = -1.0
    while total > 0:
        lane += 1 + log(1 - errors.random()) // log1p(-total)
        if not lane < LANES:
            return
        which = errors.random() * total
        if which >= chances.y:
            a.misread ^= 1 << int(lane)
        if which < chances.y + chances.both:
            b.misread ^= 1 << int(lane)


@_part
def _hand_over(m: Any, target: Any, now: Any, run: Any, slot: int) -> None:
    """Judge the outputs, of which the first is in `slot`, and empty their slots."""
    photons, outputs = m.photons, m.empty[len(m.empty) - now.vertices :]
    run.output_survival = 1.0
    for vertex in range(now.vertices):
        outputs[vertex], photon = slot, photons[slot]
        survival = exp(now.log_kept + now.log_stored * (run.cycles - photon.born))
        run.output_loss += (1 - survival) / now.vertices
        run.output_survival *= survival
        if now.noisy:
            photon.x, photon.z = _turned(photon.x, photon.z, target.undo[vertex])
        slot = photon.next
    spoiled = flipped = 0
    for vertex in range(now.vertices * now.noisy):
        lanes = photons[outputs[vertex]].z
        for at in range(target.starts[vertex], target.starts[vertex + 1]):
            lanes ^= photons[outputs[target.neighbours[at]]].x
        spoiled |= lanes
        flipped += ones(lanes)
    run.fidelity, run.vertex_error = 1 - ones(spoiled) / LANES, flipped / LANES / now.vertices


@_whole
def advance(
    g: Any, m: Any, target: Any, coins: Any, errors: Any, runs: Any, budget: int
) -> tuple[int, int]:
    """Go on with `runs[0]`, and fill the others, until `budget` detections have been made."""
    now, counters = m.now[0], g.counters
    finished = spent = waiting = answered = fired = 0
    while finished < len(runs):
        run = runs[finished]
        number = NO_RULE if answered else _first_enabled(g, now)
        if number != NO_RULE:
            rule, hand = m.rules[number], now.held
            at = rule.prepare
            m.firings[number] += 1
            fired += 1
            if fired > now.most_firings:
                raise Damage("a cycle never ends")
            if rule.photons:
                m.waiting[waiting].rule, m.waiting[waiting].hand = number, hand
                waiting += 1
                fuses = int(rule.kind != MEASURE)
                run.fusions += fuses
                if counters[GADGETS].value < fuses:
                    raise Damage("a rule takes a gadget that is not there")
                _assign(g, now, GADGETS, counters[GADGETS].value - fuses)
                detections = counters[DETECTIONS].value + rule.photons - fuses
                _assign(g, now, DETECTIONS, detections)
        elif answered < waiting:
            rule, hand = m.rules[m.waiting[answered].rule], m.waiting[answered].hand
            answered += 1
            outcome = _detect(m, now, run, coins, rule, hand)
            at = (rule.success, rule.failure, rule.lost)[outcome]
            if at < 0:
                raise UnexpectedLoss
            run.mishaps += outcome != SUCCESS
            if now.noisy and rule.kind != MEASURE and outcome != LOST:
                a = m.photons[m.hands[hand + m.positions[rule.first]]]
                b = m.photons[m.hands[hand + m.positions[rule.first + 1]]]
                _misread(a, b, m.misreadings[2 * rule.kind + outcome], errors)
            free, survivors = counters[FREE].value, rule.kind == TYPE1 and outcome == SUCCESS
            for place in range(rule.first + survivors, rule.first + rule.photons):
                m.empty[_u(free)] = m.hands[hand + m.positions[place]]
                free += 1
            _assign(g, now, FREE, free)
        elif waiting:
            run.cycles += 1
            run.detections += counters[DETECTIONS].value
            spent += counters[DETECTIONS].value
            waiting = answered = fired = now.held = 0
            _assign(g, now, GADGETS, now.gadgets)
            _assign(g, now, DETECTIONS, 0)
            if spent >= budget:
                break
            continue
        else:
            if not counters[OUTPUT].value == now.vertices == len(m.empty) - counters[FREE].value:
                raise Damage("no rule can fire before the target is built")
            _hand_over(m, target, now, run, counters[OUTPUT].oldest)
            _assign(g, now, FREE, len(m.empty))
            for stored in m.stored:
                if counters[stored].value:
                    _assign(g, now, stored, 0)
            finished, fired = finished + 1, 0
            continue
        _follow(g, m, now, run, at, hand)
        if not rule.photons:
            now.held = hand
    return finished, spent
