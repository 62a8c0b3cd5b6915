"""The controller's counters for the spiders and their edges, and the steps that rules share."""

from dataclasses import dataclass, field
from enum import IntEnum

from fusec.microcode.assembler import Assembler, at_least, equal
from fusec.microcode.form import Add, GateOnFirst, If, Instruction, Move, Set, Test
from fusec.strategies.buffered.layout import Layout

MISSING, TRIED, MADE = range(3)
"""The states of an edge. It is tried from the choice of a fusion until its outcome."""
HELD = 2
"""A value of `Spider.frozen`."""


class Urgency(IntEnum):
    """The order of the rules."""

    SORT = 0
    CLEAN_UP = 1
    LOAD = 2
    EDGE = 3
    GROW = 4
    START = 5
    STOCK = 6
    LAST_RESORT = 7
    HAND_OVER = 8
    SHORTAGE = 9


class Shortage(IntEnum):
    """The spare legs that may be given up, as the memory gets shorter."""

    RETIRED = 1
    """Those of a spider whose neighbours are finished too."""
    HOARDED = 2
    """Past the third of an idle spider."""
    IDLE = 3
    """Past its first."""
    FINISHED = 4
    ANY = 5
    """Any that the edge in focus can do without, and the stock."""
    LONE = 6
    """Those of that edge's second end, until the first has grown."""


@dataclass(eq=False)
class Spider:
    vertex: int
    outputs: int
    legs: int
    piece: int
    """The rest of the GHZ state that is being merged into it."""
    pending: int
    """The detections of its photons that wait for their outcomes."""
    frozen: int
    """1 while it may be measured out: by a fusion under way, or because it has lost a photon.
    `HELD` while it may have no leg, and its pendant takes its corrections."""
    degree: int
    """Its edges that are made or tried."""
    to_do: int
    """Its missing edges whose turn has come."""
    edges: list[tuple[int, "Spider"]] = field(default_factory=list)
    """The counter and the other end of each, in the order of making."""

    @property
    def at_rest(self) -> list[Test]:
        return [equal(self.pending, 0), equal(self.frozen, 0)]

    @property
    def may_be_measured_out(self) -> list[Test]:
        """Its neighbours must then hold a photon to take the byproduct."""
        return [*self.at_rest, *(equal(other.frozen, 0) for _, other in self.edges)]

    def z(self, bit: int | None) -> Instruction:
        return GateOnFirst(self.legs, "Z", bit)

    def gate(self, gate: str) -> Instruction:
        return GateOnFirst(self.legs, gate)

    def begin(self) -> Instruction:
        return Add(self.pending, 1)

    def end(self) -> Instruction:
        return Add(self.pending, -1)

    def freeze(self) -> Instruction:
        return Set(self.frozen, 1)

    def thaw(self) -> Instruction:
        return Set(self.frozen, 0)

    def measured_out(self, trash: int) -> list[Instruction]:
        """After the first photon of the hand, one of its legs, was measured in Z."""
        cuts = (If(edge, (other.z(0), Set(edge, MISSING))) for edge, other in self.edges)
        return [*cuts, Move(self.legs, trash), self.thaw()]


class Spiders:
    """`opens` is, for each edge, the `front` from which on it is worked on."""

    def __init__(self, code: Assembler, layout: Layout, opens: list[int]) -> None:
        self.code, self.layout, self.opens, self.trash = code, layout, opens, code.trash
        self.front = code.counter("front")
        """The leading edges that have been made. One more than all means that the work is over."""
        self.focus = code.counter("focus")
        """Short of memory, 1 + the number of the only edge that is worked on; else 0."""
        self.shortage = code.counter("shortage")
        """0, or a `Shortage`."""
        self.edges = [code.counter(f"edge {v}-{w}") for v, w in layout.edges]
        self.all = {v: self._spider(v) for v in layout.ranks}
        for v, spider in self.all.items():
            ends = zip(layout.ranks[v], layout.neighbours(v), strict=True)
            spider.edges += [(self.edges[rank], self.all[w]) for rank, w in ends]
        self.repairs = code.signal("repairs", self._repairs())
        """The edges and outputs that are lacking behind the front."""

    def pendant(self, spider: Spider) -> Spider:
        return self.all[self.layout.pendants[spider.vertex]]

    def is_open(self, rank: int) -> list[Test]:
        return [equal(self.edges[rank], MISSING), at_least(self.front, self.opens[rank])]

    def cleared(self) -> list[Instruction]:
        """As they are before the first edge."""
        moves = [Move(spider.legs, self.trash) for spider in self.all.values()]
        counters = [self.front, self.focus, self.shortage, *self.edges]
        counters += [spider.frozen for spider in self.all.values()]
        return [*moves, *(Set(counter, 0) for counter in counters)]

    @property
    def built(self) -> list[Test]:
        return [at_least(self.front, len(self.edges)), equal(self.repairs, 0)]

    def _spider(self, v: int) -> Spider:
        code, ranks = self.code, self.layout.ranks[v]
        turns = [[*self.is_open(rank), equal(self.focus, 0)] for rank in ranks]
        turns += [[equal(self.edges[rank], MISSING), equal(self.focus, rank + 1)] for rank in ranks]
        return Spider(
            v,
            self.layout.outputs(v),
            code.register(f"legs of {v}"),
            code.register(f"piece for {v}"),
            code.counter(f"pending at {v}"),
            code.counter(f"{v} frozen"),
            code.signal(f"degree of {v}", [[at_least(self.edges[r], TRIED)] for r in ranks]),
            code.signal(f"to do at {v}", turns),
        )

    def _repairs(self) -> list[list[Test]]:
        def behind(rank: int) -> Test:
            return Test(self.front, rank + 1, len(self.edges))

        terms = [[behind(rank), Test(edge, MISSING, TRIED)] for rank, edge in enumerate(self.edges)]
        for v, spider in self.all.items():
            last = max(self.layout.ranks[v], default=-1)
            terms.append([behind(last), Test(spider.legs, 0, spider.outputs - 1)])
        return terms
