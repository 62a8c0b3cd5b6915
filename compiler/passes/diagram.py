"""A graph with helper vertices, which leave the target when they are measured.

Two rewrites reach every such graph: add a helper that is to be measured in Z, which changes
nothing, and complement at any vertex, which turns the bases of the helpers at and around it.
"""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from fusec.graphs.bitgraph import BitGraph, bits
from fusec.graphs.state import GraphState

Rewrite = tuple[str, int, int]
"""("add", helper, its neighbours), ("complement", vertex, 0) or ("drop", helper, 0)."""


class Diagram(NamedTuple):
    """Apply `frames` and measure the helpers in Z: the first `outputs` vertices are the target."""

    rows: dict[int, int]
    frames: dict[int, str]
    outputs: int

    @classmethod
    def of(cls, graph: BitGraph) -> "Diagram":
        return cls(dict(enumerate(graph)), {}, len(graph))

    def after(self, rewrites: Iterable[Rewrite]) -> "Diagram":
        state = self.state()
        for rewrite, v, around in rewrites:
            if rewrite == "complement":
                state.complement(v)
            elif rewrite == "drop":
                state.measure(v)
            else:
                state.rows[v] = around
                for w in bits(around):
                    state.rows[w] |= 1 << v
        return Diagram(dict(sorted(state.rows.items())), state.frames, self.outputs)

    def state(self) -> GraphState:
        state = GraphState(self.rows)
        state.apply(self.frames.items())
        return state

    @property
    def helpers(self) -> int:
        return len(self.rows) - self.outputs

    @property
    def cycles(self) -> int:
        return sum(row.bit_count() for row in self.rows.values()) // 2 - len(self.rows) + 1

    def __str__(self) -> str:
        name = {v: f"q[{v}]" if v < self.outputs else f"helper[{v}]" for v in self.rows}
        edges = ((v, w) for v, row in self.rows.items() for w in bits(row) if v < w)
        return "\n".join(
            ["graph diagram {", *(f"    {name[v]} -- {name[w]}" for v, w in edges), "}"]
        )


class Weights(NamedTuple):
    """The fusions that each of these adds to a tree."""

    cycle: float
    helper: float
    leftovers: tuple[float, ...]
    """The spare legs that a vertex is left with, by its degree. The last holds from there on."""
    most_helpers: float = inf


class Sketch:
    """A diagram under search, without its signs. Rewrites are tried, then kept or undone."""

    def __init__(self, start: Diagram, weights: Weights) -> None:
        self.start, self.outputs, self._weights = start, start.outputs, weights
        self.rows = [start.rows.get(v, 0) for v in range(max(start.rows) + 1)]
        self.rewrites: list[Rewrite] = []
        self.work = 0
        # The helpers whose basis has an X part, and those whose basis has a Z part.
        basis, helpers = start.state().basis, [v for v in start.rows if v >= start.outputs]
        self._x, self._z = (sum(1 << v for v in helpers if basis(v) != other) for other in "ZX")
        self._old_rows: dict[int, int] = {}
        self._kept = (self._x, self._z, 0)

    @property
    def diagram(self) -> Diagram:
        return self.start.after(self.rewrites)

    @property
    def helpers(self) -> int:
        return (self._x | self._z).bit_count()

    def complement(self, v: int) -> None:
        around = self.rows[v]
        for w in bits(around):
            self._set(w, self.rows[w] ^ around ^ (1 << w))
        self._z ^= self._x & around
        self._x ^= self._z & (1 << v)
        self._old_rows.setdefault(v, around)
        self.rewrites.append(("complement", v, 0))

    def pivot(self, v: int, w: int) -> None:
        rows, both = self.rows, 1 << v | 1 << w
        of_v, of_w = rows[v] | 1 << v, rows[w] | 1 << w
        for u in bits(of_v | of_w):
            self._set(u, rows[u] ^ (of_w if of_v >> u & 1 else 0) ^ (of_v if of_w >> u & 1 else 0))
        swapped = (self._x ^ self._z) & both
        self._x ^= swapped
        self._z ^= swapped
        self.rewrites += [("complement", u, 0) for u in (v, w, v)]

    def replace_clique(self, members: int) -> None:
        """Toggle the edges among these vertices, and join each to a helper measured in Y."""
        self.complement(self._add(members))

    def replace_biclique(self, left: int, right: int) -> None:
        """Toggle the edges between the sides, and join each side to one end of a new edge."""
        first = self._add(left)
        self.pivot(first, self._add(right | 1 << first))

    def change(self) -> float:
        """Measure the helpers that no longer help, and price all that was done since `keep`."""
        rows, old_rows = self.rows, self._old_rows
        while any(map(self._clear_away, list(old_rows))):
            pass
        cycle, helper, leftovers, most_helpers = self._weights
        ends, waste, top = 0, 0.0, len(leftovers) - 1
        for v, old in old_rows.items():
            now, before = rows[v].bit_count(), old.bit_count()
            ends += now - before
            waste += leftovers[min(now, top)] - leftovers[min(before, top)]
        self.work += len(old_rows)
        helpers = self.helpers - (self._kept[0] | self._kept[1]).bit_count()
        if helpers > 0 and self.helpers > most_helpers:
            return inf
        return cycle * (ends / 2 - helpers) + helper * helpers + waste

    def keep(self) -> None:
        self._old_rows = {}
        self._kept = (self._x, self._z, len(self.rewrites))

    def undo(self) -> None:
        for v, row in self._old_rows.items():
            self.rows[v] = row
        self._old_rows = {}
        self._x, self._z, rewrites = self._kept
        del self.rewrites[rewrites:]

    def _clear_away(self, v: int) -> bool:
        """Simplify at a helper that is measured in Z, has under three edges, or has a leaf."""
        rows = self.rows
        if v < self.outputs:
            stem = rows[v].bit_length() - 1
            if stem < self.outputs or rows[v] != 1 << stem or not self._x >> stem & 1:
                return False
            if self._z >> stem & 1:
                self.complement(v)
            self.pivot(stem, v)
        elif not self._x >> v & 1:
            if not self._z >> v & 1:
                return False
            for w in bits(rows[v]):
                self._set(w, rows[w] ^ 1 << v)
            self._set(v, 0)
            self._z ^= 1 << v
            self.rewrites.append(("drop", v, 0))
        elif rows[v].bit_count() > 2:
            return False
        elif self._z >> v & 1:
            self.complement(v)
        else:
            self.pivot(v, rows[v].bit_length() - 1)
        return True

    def _add(self, around: int) -> int:
        taken = (self._x | self._z) >> self.outputs
        v = self.outputs + (~taken & taken + 1).bit_length() - 1
        if v == len(self.rows):
            self.rows.append(0)
        self._set(v, around)
        for w in bits(around):
            self._set(w, self.rows[w] | 1 << v)
        self._z |= 1 << v
        self.rewrites.append(("add", v, around))
        return v

    def _set(self, v: int, row: int) -> None:
        self._old_rows.setdefault(v, self.rows[v])
        self.rows[v] = row
