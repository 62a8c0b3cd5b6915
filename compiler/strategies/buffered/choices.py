"""The fusion that each spider asks for, as tests on its counters."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from fusec.microcode.assembler import at_least, equal
from fusec.microcode.form import UNBOUNDED, Test
from fusec.strategies.buffered.decisions import Row
from fusec.strategies.buffered.fusions import EDGE, EDGE_IN_Z, Fusion
from fusec.strategies.buffered.layout import NO_SHELTER, Shelter
from fusec.strategies.buffered.reserves import Reserves
from fusec.strategies.buffered.spiders import MADE, MISSING, Spider, Spiders

Choices = dict[Fusion, list[list[Test]]]
"""The states in which a spider asks for each fusion."""
Region = tuple[Fusion, tuple[int, int], tuple[int, int]]
"""A fusion, with the degrees and the numbers of legs at which it is chosen."""


class Chooser:
    """With `bare_paths`, a stretch of path carries no spare leg: a failure only shortens it."""

    def __init__(self, spiders: Spiders, reserves: Reserves, bare_paths: bool) -> None:
        self._spiders, self._reserves, self._bare_paths = spiders, reserves, bare_paths
        self._regions = cache(self._find_regions)

    def is_bare(self, v: int) -> bool:
        return self._bare_paths and self._spiders.layout.in_stretch(v)

    def first_row(self, spider: Spider) -> Row:
        v, shelter = spider.vertex, self._spiders.layout.shelter(spider.vertex)
        return self._row(len(spider.edges), spider.outputs, self.is_bare(v), 0, shelter)

    def choices(self, spider: Spider) -> Choices:
        spiders, full = self._spiders, len(spider.edges)
        choices: Choices = defaultdict(list)
        shape = full, spider.outputs, self.is_bare(spider.vertex)
        for first, last, shelter, tests in self._cases(spider):
            for fusion, degrees, legs in self._regions(*shape, first, last, shelter):
                state = [Test(spider.degree, *degrees), Test(spider.legs, *legs), *tests]
                if fusion.size and degrees[0] < full:
                    state += [at_least(spider.to_do, 1), equal(spiders.focus, 0)]
                choices[fusion].append(state)
        # Short of memory there are no reserves: a leg to spare, or else the least that gives one.
        focused = [at_least(spiders.focus, 1), at_least(spider.to_do, 1)]
        lone, joined = equal(spider.degree, 0), at_least(spider.degree, 1)
        choices[EDGE].append([*focused, lone, at_least(spider.legs, 3)])
        choices[EDGE].append([*focused, joined, at_least(spider.legs, 2)])
        least = choices[Fusion("merge", "Z", self._reserves.base)]
        least.append([*focused, joined, equal(spider.legs, 1)])
        if self._reserves.base == 2:
            least.append([*focused, lone, equal(spider.legs, 2)])
        return choices

    def _cases(self, spider: Spider) -> Iterator[tuple[int, int, Shelter, list[Test]]]:
        """Ranges of degree, and the shelter that the spider can count on if some tests hold."""
        spiders, full = self._spiders, len(spider.edges)
        if (shelter := spiders.layout.shelter(spider.vertex)) == NO_SHELTER:
            yield 0, full, shelter, []
            return
        pendant = spiders.pendant(spider)
        (edge, _), *onward = pendant.edges
        yield 0, 1, shelter, [equal(later, MISSING) for later, _ in onward[:1]]
        for later, _ in onward[:1]:
            yield 0, 1, NO_SHELTER, [at_least(later, MISSING + 1)]
        alone = [equal(edge, MADE), equal(pendant.degree, 1)]
        hanging = spiders.code.signal(f"{pendant.vertex} hangs on {spider.vertex}", [alone])
        yield 2, shelter.edges, shelter, [equal(hanging, 1)]
        yield 2, shelter.edges, NO_SHELTER, [equal(hanging, 0)]
        yield shelter.edges + 1, full, NO_SHELTER, []

    def _find_regions(
        self, full: int, outputs: int, bare: bool, first: int, last: int, shelter: Shelter
    ) -> list[Region]:
        def kind(degree: int) -> tuple[Row, bool, bool]:
            return self._row(full, outputs, bare, degree, shelter), degree == 0, degree == full

        regions: list[Region] = []
        for (row, lone, finished), alike in groupby(range(first, last + 1), kind):
            low, *_ = degrees = list(alike)
            span = low, degrees[-1]
            for fusion, places in groupby(range(len(row)), row.__getitem__):
                at = list(places)
                if fusion and (fusion.size or not finished):
                    regions.append((fusion, span, (at[0] + 1, at[-1] + 1)))
                # Only one end of an edge can risk itself, so the other must be able to spare a leg.
                if fusion == EDGE_IN_Z and at[-1] + 1 >= 2 + lone:
                    regions.append((EDGE, span, (max(at[0] + 1, 2 + lone), at[-1] + 1)))
            if not finished:
                regions.append((EDGE, span, (len(row) + 1, UNBOUNDED)))
        return regions

    def _row(self, full: int, outputs: int, bare: bool, degree: int, shelter: Shelter) -> Row:
        if bare and degree == 0:
            return None, EDGE_IN_Z if self._reserves.base == 2 else None
        if bare and degree < full:
            return (None,)
        return self._reserves.row(full, outputs, degree, shelter)
