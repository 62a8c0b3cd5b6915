"""Stretches of the graph that are paths, which need no spare legs.

A failure at the end of a path takes one vertex and leaves the next in its place. So paths are
built as they are, short pieces first.
"""

from typing import NamedTuple

from fusec.strategies.buffered.site import Bench


class Span(NamedTuple):
    """The spiders whose legs a fusion takes, and the bridge that it makes between them, or −1."""

    a: int
    via: int
    b: int


def on_path(bench: Bench, spider: int) -> bool:
    """Whether it has three edges and outputs in all, as a resource state has three legs."""
    around, outputs, _ = bench.layout.shape(spider, bench.stage)
    return len(around) + outputs == 3


def in_stretch(bench: Bench, spider: int) -> bool:
    """Whether it and a neighbour are on a path. A lone such vertex does better with a reserve."""
    around, outputs, _ = bench.layout.shape(spider, bench.stage)
    if len(around) + outputs != 3:
        return False
    return bool(around) and (on_path(bench, around[0]) or on_path(bench, around[-1]))


def span_of(bench: Bench, a: int, b: int, bridges: bool) -> Span:
    """How to make the edge ab. Type-I makes a vertex of degree two and both its edges at once."""
    return (bridges and (_bridge(bench, a, b) or _bridge(bench, b, a))) or Span(a, -1, b)


def _bridge(bench: Bench, near: int, via: int) -> Span | None:
    around, outputs, _ = bench.layout.shape(via, bench.stage)
    if len(around) != 2 or outputs != 1 or bench.legs(via):
        return None
    far = sum(around) - near
    return Span(near, via, far) if _is_due(bench, via, far) else None


def most_modest(bench: Bench, span: Span, enough: int, bridges: bool) -> Span:
    """Put off joining a short piece to a long one while it can grow at its far end.

    A failure costs each side a vertex, so only a piece of several gains the long one anything.
    """
    a, via, b = span
    left = _piece(bench, a, b if via < 0 else via, 2 * enough)
    right = _piece(bench, b, a if via < 0 else via, 2 * enough)
    long, (short, end, beyond) = (left[0], right) if left[0] >= right[0] else (right[0], left)
    while short < enough and 2 * short <= long and beyond >= 0 and _is_due(bench, end, beyond):
        following = (bridges and _bridge(bench, end, beyond)) or Span(end, -1, beyond)
        _, via, far = following
        size, end, beyond = _piece(bench, far, end if via < 0 else via, 2 * enough)
        if size >= long:
            break
        span, long, short = following, short, size
    return span


def _piece(bench: Bench, spider: int, behind: int, longest: int) -> tuple[int, int, int]:
    """The size of the piece of path from here, its far end, and the neighbour that this lacks."""
    for size in range(1, longest):
        around, outputs, _ = bench.layout.shape(spider, bench.stage)
        if len(around) + outputs != 3:
            break
        if outputs == 2:
            return size, spider, -1
        ahead = sum(around) - behind
        if ahead not in bench.built(spider):
            return size, spider, ahead
        behind, spider = spider, ahead
    return longest, spider, -1


def _is_due(bench: Bench, spider: int, beyond: int) -> bool:
    """Whether this edge may be made now, if need be by opening the next spider early."""
    time = bench.layout.time.get((max(spider, beyond), min(spider, beyond)), 0)
    if time == bench.opened + 1 <= bench.layout.events[bench.stage].time:
        bench.open_next()
    return beyond in bench.wanted(spider)
