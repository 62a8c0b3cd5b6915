"""The guards of microcode as arrays that say, for each change of a counter, which guards it moves.

A guard counts its unmet tests. That would be slow for a test that many rules share, such as one on
the stock. So each of those is a bit in one word, and rules that need the same bits form a group.
"""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusec.microcode import Microcode
from fusec.microcode.controller import damaged
from fusec.microcode.form import OUTPUT, UNBOUNDED, Guard

Array = NDArray[Any]

_SHARED_BITS, _SHARED_USES = 62, 32
_FEW_STATES, _MAX_VALUES = 4, 100_000_000

COUNTER = np.dtype(
    [
        ("value", "i4"),
        ("announced", "i4"),  # the value that the guards know
        ("linked", "i4"),  # to guards, and not yet among the changes that they are to learn of
        ("row", "u4"),  # of `Wiring.rows`, for the value 0
        ("top", "u4"),  # no test tells larger values apart
        ("states", "i4"),  # where its rows for single values begin, if it has any
        ("oldest", "u4"),  # of a register's photons
        ("newest", "u4"),
    ]
)
GUARD = np.dtype([("unmet", "i4"), ("feeds", "u4")])
"""A rule's guard feeds its group, and a term its signal."""


class Wiring(NamedTuple):
    """Guards are numbered: the rules, group by group, and then the terms of signals."""

    counters: Array
    """One more than the program has. It is 1 while the machine is on, and all guards test it."""
    guards: Array
    rules: Array
    """The rule of each of the first guards."""
    needs: Array
    """The shared tests of each group."""
    rows: Array
    """Where the `links` of each value begin: the guards whose tests change as it is reached.

    A counter of states jumps over many values. It has more rows, of the guards that want just one.
    """
    links: Array
    """Twice the guard, plus 1 if a counter that rises to the value fails the test."""
    bits: Array
    """For each value, the shared tests that it passes."""


def wire(code: Microcode) -> Wiring:
    power, rules = len(code.counters), len(code.rules)
    owner, tests = _flatten([rule.guard for rule in code.rules], power)
    shared, bit = _shared(tests)
    needs = np.zeros(rules, np.int64)
    np.bitwise_or.at(needs, owner[bit >= 0], 1 << bit[bit >= 0])
    needs, group = np.unique(needs, return_inverse=True)
    order = np.argsort(group, kind="stable")
    place = np.empty(rules, np.int64)
    place[order] = np.arange(rules)

    signals = [number for number, counter in enumerate(code.counters) for _ in counter.terms]
    term, term_tests = _flatten([term for each in code.counters for term in each.terms], power)
    feeds = np.concatenate([group[order], np.array(signals, np.int64)])
    if (term_tests[:, 0] >= feeds[rules + term]).any():
        raise damaged("a signal tests a later counter")
    owner = np.concatenate([place[owner[bit < 0]], rules + term])
    tests = np.concatenate([tests[bit < 0], term_tests])

    guards = np.zeros(len(feeds), GUARD)
    guards["feeds"] = feeds
    guards["unmet"] = np.bincount(owner[tests[:, 1] > 0], minlength=len(feeds)) + 1
    owner = np.concatenate([owner, np.arange(len(feeds))])
    tests = np.concatenate([tests, np.tile([power, 1, 1], (len(feeds), 1))])
    counters, rows, links = _connect(owner, tests, shared, power + 1)
    bits = np.zeros(len(rows) // 2, np.int64)
    for at, (counter, low, high) in enumerate(shared):
        row, top = counters[["row", "top"]][counter].tolist()
        bits[row + low : row + min(high, top) + 1] |= 1 << at
    return Wiring(counters, guards, order.astype(np.int32), needs, rows, links, bits)


def _flatten(guards: list[Guard], counters: int) -> tuple[Array, Array]:
    """The guard of each test, and the tests as rows of counter, low and high."""
    owner = np.repeat(np.arange(len(guards)), np.fromiter(map(len, guards), np.int64, len(guards)))
    numbers = chain.from_iterable(chain.from_iterable(guards))
    tests = np.fromiter(numbers, np.int64, 3 * len(owner)).reshape(-1, 3)
    if (tests < 0).any() or (tests[:, 0] >= counters).any() or (tests[:, 1] > tests[:, 2]).any():
        raise damaged("a guard has a wrong test")
    return owner, tests


def _shared(tests: Array) -> tuple[Array, Array]:
    """The tests that get a bit, and the bit of each test, or −1."""
    counter, low, high = tests.T
    bounds = np.unique(low << 32 | high, return_inverse=True)[1]
    _, first, same, uses = np.unique(counter << 32 | bounds, True, True, True)
    uses += _SHARED_USES * (counter[first] < OUTPUT)  # the machine's own change at every firing
    chosen = np.flatnonzero(uses > _SHARED_USES)
    chosen = chosen[np.argsort(-uses[chosen], kind="stable")[:_SHARED_BITS]]
    bit = np.full(len(first), -1)
    bit[chosen] = np.arange(len(chosen))
    return tests[first[chosen]], bit[same]


def _connect(owner: Array, tests: Array, shared: Array, size: int) -> tuple[Array, Array, Array]:
    counter, low, high = tests.T
    wanted = np.unique((counter << 32 | low)[low == high])
    has_states = np.bincount(wanted >> 32, minlength=size) > _FEW_STATES
    exact = (low == high) & has_states[counter]
    floor, ceiling = ~exact & (low > 0), ~exact & (high < UNBOUNDED)
    counter = np.concatenate([counter[exact], counter[floor], counter[ceiling]])
    value = np.concatenate([low[exact], low[floor], high[ceiling] + 1])
    links = np.concatenate([2 * owner[exact], 2 * owner[floor], 2 * owner[ceiling] + 1])
    single = np.arange(len(links)) < exact.sum()

    top = np.zeros(size, np.int64)
    np.maximum.at(top, counter, value)
    tested, low, high = shared.T
    np.maximum.at(top, tested, np.where(high < UNBOUNDED, high + 1, low))
    if (values := int(top.sum()) + size) > _MAX_VALUES:
        raise damaged(f"its guards tell more than {_MAX_VALUES:,} values apart")
    counters = np.zeros(size, COUNTER)
    counters["top"], counters["row"] = top, np.cumsum(top + 1) - top - 1
    counters["states"] = has_states * (values + counters["row"])
    counters["linked"][counter] = 1
    row = counters["row"][counter] + value + values * single
    rows = np.append(0, np.cumsum(np.bincount(row, minlength=2 * values)))
    return counters, rows.astype(np.uint32), links[np.argsort(row, kind="stable")].astype(np.uint32)
