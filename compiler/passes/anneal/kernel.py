"""The rewrites of `Sketch`, drawn at random in a compiled loop. Only `anneal` imports this.

All the state is one record, laid out by `anneal.SKETCH`. A set of vertices is a row of words.
"""

from math import log
from typing import Any

import numpy as np

from fusec.compiled import Compiler, ones

UNUSED, OUTPUT, IN_X, IN_Y, IN_Z = range(5)
"""The kinds of vertex."""
# Numba would compile a function again for each plain integer that it is called with.
_INTEGERS: Any = np.array([0, 1, 2, 2**31 - 1])
NOW, KEPT, BEST = _INTEGERS[:3]
"""The versions of a sketch."""
ROOT_X, S, Z = _INTEGERS[:3]
MODULUS = _INTEGERS[3]
FIRST, SECOND, NEAR = _INTEGERS[:3]
"""Sets for the work in hand, such as the two sides of a biclique."""

_part, _inlined, _whole = Compiler().part, Compiler(forceinline=True).part, Compiler().whole


@_whole
def run(sketches: Any, work: int, hot: float, cold: float) -> None:
    """Goes on from the version `NOW`, and updates `BEST` whenever the price is no higher."""
    s = sketches[0]
    s.work = 0
    while s.work < work:
        s.work += 1
        if not _propose(s, _draw(s, s.size)):
            continue
        at = 0
        while at < s.changes:
            at = 0 if _clear_away(s, s.changed[at]) else at + 1
        change = 0.0
        for at in range(s.changes):
            v = s.changed[at]
            s.is_changed[v] = 0
            change += _price(s, v, NOW) - _price(s, v, KEPT)
        temperature = hot + (cold - hot) * s.work / work
        accepted = change <= 0 or change <= -temperature * log(_draw(s, MODULUS) / MODULUS)
        if not accepted or s.helpers > s.most_helpers:
            for at in range(s.changes):
                v = s.changed[at]
                s.helpers += (s.kind[KEPT, v] != UNUSED) - (s.kind[NOW, v] != UNUSED)
                _copy(s, v, KEPT, NOW)
        else:
            s.total += change
            if s.total < s.least + 1e-6:
                s.least, s.work = min(s.least, s.total), s.work + s.size // 4
                for v in range(s.size):
                    _copy(s, v, NOW, BEST)
        s.changes = 0


@_part
def _propose(s: Any, v: int) -> bool:
    """False if the rewrite that was drawn does not apply."""
    if not s.degree[NOW, v] or s.outputs + s.helpers + 2 > len(s.changed):
        return False
    w, coin = _any_neighbour(s, v), _draw(s, MODULUS) % 10
    if coin < 3:
        _complement(s, v)
    elif coin < 5:
        _pivot(s, v, w)
    elif coin < 7:
        if not _shared(s, v, w):
            return False
        _clique(s, v, w)
        _complement(s, _add(s, FIRST))
    else:
        u = _any_neighbour(s, w)
        if u == v or _shared(s, v, u) < 2:
            return False
        _worth_joining(s)
        first = _add(s, SECOND)
        _flip(s.sets[FIRST], first)
        _pivot(s, first, _add(s, FIRST))
    return True


@_part
def _shared(s: Any, v: int, w: int) -> int:
    """Makes their common neighbours the first side, and counts them."""
    for word in range(s.words):
        s.sets[FIRST, word] = s.rows[NOW, v, word] & s.rows[NOW, w, word]
    return _common(s, s.sets[FIRST], s.sets[FIRST])


@_part
def _clique(s: Any, v: int, w: int) -> None:
    """Cuts the first side down to a set in which few edges are absent, and adds this edge."""
    size, count = 0, _list(s, s.sets[FIRST])
    for word in range(s.words):
        s.sets[FIRST, word] = 0
    for at in range(count):
        if 2 * _common(s, s.rows[NOW, s.listed[at]], s.sets[FIRST]) >= size:
            _flip(s.sets[FIRST], s.listed[at])
            size += 1
    _flip(s.sets[FIRST], v)
    _flip(s.sets[FIRST], w)


@_part
def _worth_joining(s: Any) -> None:
    """Makes the vertices that are joined to most of the first side the second."""
    size = _list(s, s.sets[FIRST])
    for word in range(s.words):
        s.sets[SECOND, word] = s.sets[NEAR, word] = 0
        for at in range(size):
            s.sets[NEAR, word] |= s.rows[NOW, s.listed[at], word]
        s.sets[NEAR, word] &= ~s.sets[FIRST, word]
    for at in range(_list(s, s.sets[NEAR])):
        if 2 * _common(s, s.rows[NOW, s.listed[at]], s.sets[FIRST]) > size + 1:
            _flip(s.sets[SECOND], s.listed[at])


@_part
def _clear_away(s: Any, v: int) -> bool:
    kind, degree = s.kind[NOW, v], s.degree[NOW, v]
    if kind == IN_Z:
        for at in range(_list(s, s.rows[NOW, v])):
            _toggle(s, v, s.listed[at])
            if s.negative[s.frame[NOW, v]]:
                _absorb(s, s.listed[at], Z)
        s.kind[NOW, v] = UNUSED
        s.helpers -= 1
        return True
    if kind == UNUSED or degree > (1 if kind == OUTPUT else 2):
        return False
    first = _any_neighbour(s, v)
    if kind == OUTPUT:
        kind = s.kind[NOW, first]
    if kind == IN_Y:
        _complement(s, v)
    elif kind == IN_X:
        _pivot(s, v, first)
    return bool(IN_X <= kind <= IN_Y)


@_part
def _add(s: Any, side: int) -> int:
    v = s.outputs
    while s.kind[NOW, v] != UNUSED:
        v += 1
    if v >= 64 * s.words:
        s.sets[FIRST, s.words] = s.sets[SECOND, s.words] = 0
        s.words += 1
    _touch(s, v)
    s.kind[NOW, v], s.frame[NOW, v] = IN_Z, s.identity
    s.size, s.helpers = max(s.size, v + 1), s.helpers + 1
    for at in range(_list(s, s.sets[side])):
        _toggle(s, v, s.listed[at])
    return int(v)


@_part
def _pivot(s: Any, v: int, w: int) -> None:
    """As the complementations at v, w and v."""
    for word in range(s.words):
        s.sets[FIRST, word], s.sets[SECOND, word] = s.rows[NOW, v, word], s.rows[NOW, w, word]
        s.sets[NEAR, word] = s.rows[NOW, v, word] | s.rows[NOW, w, word]
    _flip(s.sets[FIRST], v)
    _flip(s.sets[SECOND], w)
    for at in range(_list(s, s.sets[NEAR])):
        u = s.listed[at]
        if u == v or u == w:  # noqa: SIM109 (a tuple is slow to compile)
            for turn in range(3):
                _absorb(s, u, ROOT_X if (turn == 1) == (u == w) else S)
        else:
            _absorb(s, u, Z)
        of_v, of_w = -_has(s.sets[FIRST], u), -_has(s.sets[SECOND], u)
        for word in range(s.words):
            s.rows[NOW, u, word] ^= s.sets[SECOND, word] & of_v ^ s.sets[FIRST, word] & of_w
        s.degree[NOW, u] = _common(s, s.rows[NOW, u], s.rows[NOW, u])


@_part
def _complement(s: Any, v: int) -> None:
    _absorb(s, v, ROOT_X)
    for at in range(_list(s, s.rows[NOW, v])):
        w = s.listed[at]
        _absorb(s, w, S)
        for word in range(s.words):
            s.rows[NOW, w, word] ^= s.rows[NOW, v, word]
        _flip(s.rows[NOW, w], w)
        s.degree[NOW, w] = _common(s, s.rows[NOW, w], s.rows[NOW, w])


@_inlined
def _absorb(s: Any, v: int, gate: int) -> None:
    _touch(s, v)
    s.frame[NOW, v] = s.absorbed[gate, s.frame[NOW, v]]
    if v >= s.outputs:
        s.kind[NOW, v] = s.basis[s.frame[NOW, v]]


@_part
def _toggle(s: Any, first: int, second: int) -> None:
    for v, w in (first, second), (second, first):
        _touch(s, v)
        _flip(s.rows[NOW, v], w)
        s.degree[NOW, v] += 2 * _has(s.rows[NOW, v], w) - 1


@_inlined
def _price(s: Any, v: int, version: int) -> float:
    return float(s.prices[s.kind[version, v], s.degree[version, v]])


@_inlined
def _touch(s: Any, v: int) -> None:
    if not s.is_changed[v]:
        s.is_changed[v], s.changed[s.changes] = 1, v
        s.changes += 1
        s.work += 1
        _copy(s, v, NOW, KEPT)


@_inlined
def _copy(s: Any, v: int, source: int, to: int) -> None:
    s.degree[to, v], s.frame[to, v] = s.degree[source, v], s.frame[source, v]
    s.kind[to, v] = s.kind[source, v]
    for word in range(s.words):
        s.rows[to, v, word] = s.rows[source, v, word]


@_part
def _any_neighbour(s: Any, v: int) -> int:
    return int(s.listed[_draw(s, _list(s, s.rows[NOW, v]))])


@_inlined
def _list(s: Any, members: Any) -> int:
    """Writes them to `listed`, and counts them."""
    count = 0
    for word in range(s.words):
        left = members[word]
        while left:
            s.listed[count] = 64 * word + ones(~left & left - 1)
            left, count = left & left - 1, count + 1
    return count


@_inlined
def _common(s: Any, first: Any, second: Any) -> int:
    count = 0
    for word in range(s.words):
        count += ones(first[word] & second[word])
    return count


@_inlined
def _has(members: Any, v: int) -> int:
    return int(members[v >> 6] >> (v & 63) & 1)


@_inlined
def _flip(members: Any, v: int) -> None:
    members[v >> 6] ^= 1 << (v & 63)


@_inlined
def _draw(s: Any, bound: int) -> int:
    """Park and Miller's generator, so that a seed gives one result everywhere."""
    s.random = s.random * 48271 % MODULUS
    return int(s.random * bound // MODULUS)
