"""What to do when the memory is so full that no other rule can fire.

The controller raises `shortage` step by step until a rule finds a photon to give up, and that rule
sets it back to 0. After the first step it makes do with smaller GHZ states. Before the last two it
sets `focus`, to work on one edge without reserves.
"""

from collections.abc import Sequence

from fusec.microcode.assembler import at_least, at_most, equal
from fusec.microcode.form import DETECTIONS, Instruction, Set, Test
from fusec.strategies.buffered.layout import Layout
from fusec.strategies.buffered.spiders import MISSING, Shortage, Spiders, Urgency

_STRANDED, _UNDONE = 12, 8


def least_slots(layout: Layout, base_qubits: int) -> int:
    """At worst a spider is down to its outputs and must grow, while its partner keeps a leg.

    Growing takes a GHZ state of three legs, which Bell pairs make from four photons.
    """
    return len(layout.diagram.rows) + 1 + (3 if base_qubits == 3 else 4)


def relieve(spiders: Spiders) -> None:
    code, shortage, focus = spiders.code, spiders.shortage, spiders.focus
    stuck = [equal(DETECTIONS, 0), at_most(spiders.front, len(spiders.edges))]
    for level in Shortage:
        guard = [*stuck, equal(shortage, level - 1)]
        at = (
            Urgency.SHORTAGE,
            0 if level == Shortage.RETIRED else 1.5 if level < Shortage.ANY else 3,
        )
        code.rule(f"shortage {level:d}", guard, [Set(shortage, int(level))], priority=at)
    for rank, (v, w) in enumerate(spiders.layout.edges):
        guard, at = [*spiders.is_open(rank), equal(focus, 0), stuck[0]], (Urgency.SHORTAGE, 2)
        code.rule(f"focus on {v}-{w}", guard, [Set(focus, rank + 1)], priority=at)
    _fall_back(spiders)


def start_again(spiders: Spiders, reset: Sequence[Instruction]) -> None:
    """After much damage, harmed spiders ahead of the front would starve its repairs for ever.

    So would the many edges that measured helpers have left, if they had to be made one by one.
    """
    code, layout, stranded = spiders.code, spiders.layout, []
    for v, spider in spiders.all.items():
        if due := min((spiders.opens[rank] for rank in layout.ranks[v]), default=0):
            harmed = Test(spider.degree, 1, len(spider.edges) - 1)
            stranded.append([at_most(spiders.front, due - 1), harmed, at_least(spider.legs, 2)])
    undone = [[equal(edge, MISSING)] for edge in spiders.edges[: layout.inherited]]
    stuck = [equal(DETECTIONS, 0), equal(spiders.shortage, int(Shortage.FINISHED))]
    for name, terms, least in ("stranded", stranded, _STRANDED), ("undone", undone, _UNDONE):
        if len(terms) >= (many := max(least, len(terms) // 5)):
            guard = [*stuck, at_least(code.signal(name, terms), many)]
            code.rule(f"{name}: start again", guard, reset, priority=(Urgency.SHORTAGE, 1.7))


def _fall_back(spiders: Spiders) -> None:
    """Mend one edge after another, lest all the harmed spiders gather reserves at once."""
    pressed, last = equal(spiders.shortage, int(Shortage.IDLE)), len(spiders.edges)
    for rank, (v, w) in enumerate(spiders.layout.edges):
        guard = [equal(spiders.edges[rank], MISSING), Test(spiders.front, rank + 1, last), pressed]
        back, at = [Set(spiders.front, rank), Set(spiders.focus, 0)], (Urgency.LOAD, -1)
        spiders.code.rule(f"fall back to {v}-{w}", guard, back, priority=at)
