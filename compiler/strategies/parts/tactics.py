"""What is done after each try at a seam, and the fusions that the seam then takes on average.

The first seam of a cut, if it has no spare legs, is tried on sides that are still *apart*: each is
mended or discarded on its own. At any other seam they live or die together.
"""

from collections.abc import Sequence
from functools import cache
from math import inf
from typing import NamedTuple

from fusec.graphs.clifford import INVERSE, THEN, measured
from fusec.strategies.parts.mending import WHOLE, Mender, Odds, Remedy, outlook
from fusec.strategies.parts.network import TRANSPOSE
from fusec.strategies.parts.part import Seam

Pair = tuple[Remedy | None, Remedy | None]
Turns = tuple[str, str]

_BASES = ("I", "H", "H_YZ")
"""Turns of both photons that leave a Bell measurement as it is, and make it fail in Z, X or Y."""


class Try(NamedTuple):
    turns: Turns
    failure: Pair
    lost: Pair


class Tactic(NamedTuple):
    """The piece costs `fusions`, and so many `copies` of each side, or of the piece so far."""

    tries: tuple[Try, ...]
    """By the spare legs that are left. After a loss and its remedy none are."""
    fusions: float
    copies: tuple[float, ...]
    odds: Odds
    attempts: float
    """The fusions at the seam itself."""


def gentle(turn: str) -> bool:
    return measured(turn)[0] != "Z"


@cache
def turns(gate_a: str, gate_b: str) -> tuple[Turns, ...]:
    """The ways to make a link. One of them at least fails gently at both ends.

    The first is best where a failure is the end anyway, for a misread bit is then one phase flip.
    """
    return tuple((THEN[gate_a][turn], THEN[gate_b][TRANSPOSE[INVERSE[turn]]]) for turn in _BASES)


def apart(
    seam: Seam, menders: tuple[Mender, Mender], worths: Sequence[float], odds: Odds
) -> Tactic:
    a, b = menders
    lost, best, least = (a.after_loss(0), b.after_loss(0)), None, inf
    for pair in _last_turns(seam):
        failure = a.after_failure(0, gentle(pair[0])), b.after_failure(0, gentle(pair[1]))
        saved = [outlook((odds.failure, failure[end]), (odds.lost, lost[end])) for end in (0, 1)]
        fusions = (1 + saved[0][1] + saved[1][1]) / odds.success
        copies = tuple([(1 - survival) / odds.success for survival, _ in saved])
        if (cost := fusions + copies[0] * worths[0] + copies[1] * worths[1]) < least or not best:
            tries = (Try(pair, failure, lost),)
            best, least = Tactic(tries, fusions, copies, odds, 1 / odds.success), cost
    assert best
    return best


def together(seam: Seam, menders: tuple[Mender, Mender], worth: float, odds: Odds) -> Tactic:
    (a, b), (success, failed, missed, present) = menders, odds

    def both(chance: float, first: Remedy | None, second: Remedy | None) -> _Branch:
        if first and second:
            survival = first.survival * second.survival
            fusions = first.fusions + first.survival * second.fusions
            if fusions < survival * worth or first is second is WHOLE:
                return _Branch((first, second), chance * survival, chance * fusions)
        return _Branch((None, None), 0.0, 0.0)

    def last(pair: Turns) -> tuple[Try, float, float, float]:
        """It is tried again whenever both ends can be mended."""
        ends = a.after_failure(0, gentle(pair[0])), b.after_failure(0, gentle(pair[1]))
        failure, lost = both(failed, *ends), both(missed, a.after_loss(0), b.after_loss(0))
        times = 1 / (1 - failure.survival - lost.survival)
        fusions = times * (1 + failure.fusions + lost.fusions)
        return Try(pair, failure.remedies, lost.remedies), times * success, fusions, times

    final = min(map(last, _last_turns(seam)), key=lambda each: (worth + each[2]) / each[1])
    tries, (made, fusions, attempts) = [final[0]], final[1:]
    for left in range(1, max(seam.a.spares, seam.b.spares) + 1):
        pair = next(each for each in turns(seam.a.gate, seam.b.gate) if all(map(gentle, each)))
        on_a, on_b = min(left, seam.a.spares), min(left, seam.b.spares)
        failure = both(failed, a.after_failure(on_a, True), b.after_failure(on_b, True))
        lost = both(missed, a.after_loss(on_a), b.after_loss(on_b))
        made = failure.survival * made + lost.survival * final[1]
        made += success * present ** (on_a + on_b)
        fusions = 1 + failure.survival * fusions + lost.survival * final[2]
        fusions += failure.fusions + lost.fusions
        attempts = 1 + failure.survival * attempts + lost.survival * final[3]
        tries.append(Try(pair, failure.remedies, lost.remedies))
    return Tactic(tuple(tries), fusions / made, (1 / made,), odds, attempts / made)


def shielded(seam: Seam, odds: Odds) -> Tactic:
    """See `shields`. Nothing is mended."""
    missing = 1 - odds.present
    link = odds.success * odds.present ** (2 * seam.block - 2)
    harmless = 1 - link - odds.lost * (1 - (1 - missing ** (seam.block - 1)) ** 2)
    made = fusions = 0.0
    for unused in range(seam.a.spares + 1):
        made = link * (1 - missing**seam.block) ** (2 * unused) + harmless * made
        fusions = 1 + harmless * fusions
    made = max(made, 1e-30)
    return Tactic((), fusions / made, (1 / made,), odds, fusions / made)


class _Branch(NamedTuple):
    """An outcome of a try. The figures are weighted with its chance."""

    remedies: Pair
    survival: float
    fusions: float


def _last_turns(seam: Seam) -> tuple[Turns, ...]:
    """A survivor is a leg of the spider only if the fusion is not turned."""
    return turns(seam.a.gate, seam.b.gate)[: 3 if seam.survivor is None else 1]
