"""When a spider should grow and when it should make an edge, as a table by its number of legs.

A row of the table holds the action for 1, 2, ... legs, and means `JOIN` past its end. An action
y > 1 merges a GHZ state of y legs so that a failure costs one leg. An action −y merges it so that
a failure destroys both, which is all that a last leg can do, unless it has an heir, and
under Type-I saves a photon.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fusec.ir.table import as_tuples

Row = tuple[int, ...]

JOIN = 0
"""Make the next edge so that a failure costs one leg; with no edge left, stop."""
STAKE = 1
"""Make it by Type-I so that success costs no leg, and a failure the whole spider."""

LEVELS = 6
"""Spiders of higher degree treat the edges in the middle of their lives alike."""
_TABLES = ("factory", "spiders", "hubs")


def ladder(size: int) -> int:
    """Round up to 1, 2, ..., 8, 12, 16, 24, 32, 48, ..."""
    if size <= 8:
        return size
    half_octave = 1 << (size - 1).bit_length() - 2
    return -(-size // half_octave) * half_octave


def action_in(row: Row, legs: int) -> int:
    return row[legs - 1] if legs <= len(row) else JOIN


def _row_text(row: Row) -> str:
    names = {JOIN: "join", STAKE: "stake"}
    words = (names.get(y) or (f"merge {y}" if y > 0 else f"gamble {-y}") for y in row)
    return ", ".join([*(f"{legs} -> {word}" for legs, word in enumerate(words, 1)), "else go on"])


@dataclass(frozen=True)
class Rules:
    resource: int
    """The legs of a fresh resource state."""
    kinds: tuple[str, ...]
    """The fusion gates at hand, the plainer one first."""
    factory: Mapping[int, Row]
    """For each size of GHZ state, how to grow a smaller one to it."""
    bulk: Row
    """For a spider far short of its outputs. Its last action holds from there on."""
    spiders: Mapping[tuple[int, int], tuple[Row, ...]]
    """By `spider_class`, a row for each level: no edge made, one edge, ..., all edges."""
    sheltered: tuple[Row, ...]
    """The same for a spider of degree three and one output that has an heir."""
    chain: int
    """The vertices that a piece of a path gathers before it meets a longer one."""
    hubs: Mapping[tuple[int, int], tuple[Row, ...]] = field(default_factory=dict)
    """As `spiders`, for those of degree four or more that have an heir to take a graft."""

    def spider_class(self, degree: int, outputs: int) -> tuple[int, int]:
        return ladder(degree), min(outputs, 2 * len(self.bulk))

    @property
    def ample_stock(self) -> int:
        """Room for the largest GHZ state, the pieces that go into it, and leftovers."""
        return 2 * len(self.bulk) + 2 * self.resource

    def first_legs(self, degree: int, outputs: int) -> int:
        """The legs that a spider gathers before its first edge."""
        return max(3, len(self.spiders[self.spider_class(degree, outputs)][0]) + 1)

    def action(self, degree: int, outputs: int, built: int, legs: int, heir: bool = False) -> int:
        kind = self.spider_class(degree, outputs)
        table = self.hubs if heir and kind in self.hubs else self.spiders
        rows, beyond = table[kind], outputs - kind[1]
        if beyond and legs > 1:
            if legs - beyond < len(self.bulk):
                return self.bulk[min(legs, len(self.bulk)) - 1]
            legs -= beyond
        if built > 1:
            built = max(2, len(rows) - 1 - (degree - built))
        return action_in(rows[built], legs)

    def __str__(self) -> str:
        lines = [f"GHZ state of {size}: {_row_text(row)}" for size, row in self.factory.items()]
        for table, heir in ((self.spiders, ""), (self.hubs, " and an heir")):
            for (degree, outputs), rows in table.items():
                lines.append(f"spider of degree {degree} with {outputs} outputs{heir}")
                lines += [f"    level {level}: {_row_text(row)}" for level, row in enumerate(rows)]
        return "\n".join(lines)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {key: sorted(getattr(self, key).items()) for key in _TABLES}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Rules":
        fields = {key: as_tuples(value) for key, value in data.items()}
        fields.update((key, dict(fields[key])) for key in _TABLES if key in fields)
        return cls(**fields)
