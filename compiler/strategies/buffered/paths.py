"""Stretches of the graph that are paths.

A failure at the end of a path takes one vertex from each side. So a short piece gains a long one
little, and is first grown at its far end.
"""

from collections.abc import Iterator
from itertools import islice

from fusec.microcode.assembler import at_least, equal
from fusec.microcode.form import Test
from fusec.strategies.buffered.layout import Layout
from fusec.strategies.buffered.spiders import MADE, MISSING, TRIED, Spiders


def beyond(layout: Layout, rank: int, v: int) -> Iterator[tuple[int, int]]:
    """The edges that continue this one through `v` along a path, each with its far end."""
    start = rank
    while layout.is_bridge(v) and (rank := sum(layout.ranks[v]) - rank) != start:
        yield rank, (v := layout.across(rank, v))


def open_early(layout: Layout, opens: list[int], stretch: int) -> None:
    """Open the edges within a stretch as soon as an edge nearby may wait for them."""
    due = list(opens)
    held_back = {
        w: layout.ranks[v][: layout.shelter(v).edges + 1][-1] for v, w in layout.pendants.items()
    }
    for rank, ends in enumerate(layout.edges):
        if all(map(layout.on_path, ends)):
            near = (due[r] for v in ends for r, _ in islice(beyond(layout, rank, v), stretch + 1))
            earliest = max(
                [min(near, default=due[rank])]
                + [
                    due[held_back[v]] + 1
                    for v in ends
                    if v in held_back and layout.ranks[v][0] < rank
                ]
            )
            opens[rank] = min(due[rank], earliest)


def may_meet(spiders: Spiders, ends: list[tuple[int, int]], stretch: int) -> list[Test]:
    """Whether to fuse two ends now, each given by its spider and the edge that it is to make."""
    rank = max(rank for rank, _ in ends)
    terms = [
        [*short, *long, equal(spiders.focus, 0)]
        for near, far in (ends, ends[::-1])
        for size, short in _short_pieces(spiders, *near, rank, stretch)
        if (long := _at_least(spiders, *far, 2 * size)) is not None
    ]
    if not terms:
        return []
    name = "{}-{} is put off".format(*(v for _, v in ends))
    return [equal(spiders.code.signal(name, terms), 0)]


def _short_pieces(
    spiders: Spiders, rank: int, v: int, after: int, stretch: int
) -> Iterator[tuple[int, list[Test]]]:
    """Waiting only for later edges, no two edges can wait for each other."""
    made: list[Test] = []
    for size, (onward, end) in enumerate(islice(beyond(spiders.layout, rank, v), stretch), 1):
        edge = spiders.edges[onward]
        if size < stretch and onward > after and spiders.layout.on_path(end):
            is_open = at_least(spiders.front, spiders.opens[onward])
            yield size, [*made, Test(edge, MISSING, TRIED), is_open]
        made.append(equal(edge, MADE))


def _at_least(spiders: Spiders, rank: int, v: int, size: int) -> list[Test] | None:
    """A piece that reaches a spider of higher degree counts as long."""
    steps = list(islice(beyond(spiders.layout, rank, v), size - 1))
    if len(steps) < size - 1 and spiders.layout.on_path(steps[-1][1] if steps else v):
        return None
    return [equal(spiders.edges[onward], MADE) for onward, _ in steps]
