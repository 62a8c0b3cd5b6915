"""The steps that join a node's inputs: the tries at each seam, and the mending between them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from fusec.graphs.clifford import INVERSE, THEN, measured, merge
from fusec.ir.policy import Fuse, Measure
from fusec.strategies.parts.mending import WHOLE, Remedy
from fusec.strategies.parts.node import Input, Node, Stitch
from fusec.strategies.parts.pieces import NOTHING, Correction, Label, Piece
from fusec.strategies.parts.shields import Shielded
from fusec.strategies.parts.steps import Fate, Parcel, Recipe, Stage, Stages, Step, emitted, step
from fusec.strategies.parts.tactics import Pair, Turns, gentle, turns
from fusec.strategies.sources import Source

_SURVIVORS = 2
"""In place of a side, for the photons that Type-I fusions leave as legs."""


class _Wound(NamedTuple):
    """An end of a seam that waits for a remedy."""

    end: int
    remedy: Remedy
    phase: str = "I"
    """On the spider of its stop, which has no leg on which to undo it."""
    bit: bool | None = None
    """What the spider that is to be cut out will read, if a failure has fixed that."""


class _Place(NamedTuple):
    """The seam that is being made, the spare legs that are left, and what must be mended first."""

    seam: int
    spares: int
    wounds: tuple[_Wound, ...] = ()


def recipes(root: Node, source: Source) -> dict[Node, Recipe]:
    found: dict[Node, Recipe] = {}
    for node in root.below():
        if node.chain:
            found[node] = emitted(node, node.chain, source)
        else:
            found[node] = _Sewing(node, found, source.hardware.fusion == "type1").recipe()
    return found


class _Sewing:
    def __init__(self, node: Node, recipes: Mapping[Node, Recipe], type1_only: bool) -> None:
        self._node, self._recipes, self._type1_only = node, recipes, type1_only
        self._stages, self._done = Stages(), NOTHING

    def recipe(self) -> Recipe:
        piece = NOTHING
        for side, each in enumerate(self._node.inputs):
            piece = piece.beside(self._recipes[each.node].piece, self._labels(side, each))
        steps = [self._try(self._start_of(0), None, piece), *self._stages.steps()]
        return Recipe(steps, self._done.compact())

    def _try(self, place: _Place, stage: Stage | None, piece: Piece) -> Step:
        stitch = self._node.stitches[place.seam]
        seam, onward = stitch.seam, partial(self._onward, self._start_of(place.seam + 1))
        fresh = () if stage else tuple(node for node, _ in self._node.inputs)
        if seam.block > 1:
            shield = Shielded(seam, f"link {place.seam + 1}", self._stages, onward)
            return shield.attempt(0, stage, piece, fresh)
        pair, failure, lost = stitch.tactic.tries[place.spares]
        ends = seam.a, seam.b
        legs = [piece.legs(end[:2])[::-1][: 1 + min(place.spares, end.spares)] for end in ends]
        (a, *unused), (b, *more) = legs

        def failed(rest: Piece) -> Fate:
            return self._harmed(
                place._replace(spares=max(0, place.spares - 1)), rest, failure, pair
            )

        def missed(rest: Piece) -> Fate:
            return self._harmed(place._replace(spares=0), rest, lost, None)

        survivor = None if seam.survivor is None else (_SURVIVORS, seam.survivor)
        outcomes = onward, failed, missed
        return self._fuse(stage, fresh, piece, (a, b), pair, survivor, unused + more, *outcomes)

    def _mend(self, place: _Place, stage: Stage, piece: Piece) -> Step:
        stitch, (end, remedy, phase, bit) = self._node.stitches[place.seam], place.wounds[0]
        trail, side = stitch.trails[end], _side(stitch, end)
        *unused, leg = piece.legs((side, handle := trail.spider(remedy.harm)))

        def after(then: Remedy | None, turn: str | None, rest: Piece) -> Fate:
            if then is None:
                return Fate()
            rest, fix, wound = _wounded(stitch, place.wounds[0], then, turn, rest)
            return Fate(fix, [self._onward(place._replace(wounds=wound + place.wounds[1:]), rest)])

        if remedy.harm.dephased:
            cut, corrections = piece.measured([leg])
            fix, parcels = after(remedy.otherwise, "X" if bit else "I", cut)
            lost = after(remedy.lost, None, piece.without([leg]))
            fates = Fate([*corrections, *fix], parcels), Fate(), lost
            return step(stage, (), piece, (), [Measure(leg)], *fates)
        patch, stub = stitch.patches[remedy], (side, trail.handles[remedy.harm.stop][0])
        both = piece.beside(self._recipes[patch.node].piece, self._labels(side, patch))
        added = both.labels.keys() - piece.labels.keys()
        # A pendant becomes a wire, whose gate the fusion undoes.
        wire = trail.branches.inward[handle].gate if remedy.harm.handle else "I"
        choices = turns(INVERSE[THEN[wire][phase]], "I")
        pair = next(each for each in choices if gentle(each[1]) == remedy.gentle)

        def mended(rest: Piece) -> Parcel:
            if stitch.apart:
                stock = self._node.inputs[side]
                return Parcel(stock.node, rest.arranged(self._labels(side, stock)))
            return self._onward(place._replace(wounds=place.wounds[1:]), rest)

        return self._fuse(
            stage,
            (patch.node,),
            both,
            (both.legs(stub)[-1], leg),
            pair,
            stub if remedy.survivor else None,
            unused if remedy.harm.handle else [],
            mended,
            lambda rest: after(remedy.otherwise, pair[1], rest.without(added)),
            lambda rest: after(remedy.lost, None, rest.without(added)),
        )

    def _fuse(
        self,
        stage: Stage | None,
        fresh: tuple[Node, ...],
        piece: Piece,
        photons: tuple[int, int],
        pair: Turns,
        survivor: Label | None,
        unused: Sequence[int],
        made: Callable[[Piece], Parcel],
        failed: Callable[[Piece], Fate],
        missed: Callable[[Piece], Fate],
    ) -> Step:
        """After a success the unused legs are measured in X, which leaves their spiders whole."""
        (a, b), kind = photons, "type1" if survivor or self._type1_only else "type2"
        gates = merge([(a, pair[0]), (b, pair[1]), (b, "H" if kind == "type2" else "I")])
        turned = piece.turned(gates)
        joined, on_success = turned.fused(kind, a, b, True)
        if survivor:
            joined = Piece(joined.pad, {**joined.labels, a: survivor})
        elif kind == "type1":
            unused = [*unused, a]

        def trim(stage: Stage, piece: Piece) -> Step:
            to_x = tuple((photon, "H") for photon in unused)
            rest, corrections = piece.turned(to_x).measured(unused)
            fates = Fate(corrections, [made(rest)]), Fate(), Fate()
            return step(stage, (), piece, to_x, [Measure(q) for q in unused], *fates)

        due = Stage("measure unused legs", stage.side if stage else None)
        parcel = self._stages.enter(trim, due, joined, trim) if unused else made(joined)
        rest, on_failure = turned.fused(kind, a, b, False)
        fix, parcels = failed(rest)
        fates = Fate(on_success, [parcel]), Fate([*on_failure, *fix], parcels)
        lost = missed(piece.without(photons))
        return step(stage, fresh, piece, gates, [Fuse(kind, a, b)], *fates, lost)

    def _harmed(self, place: _Place, piece: Piece, remedies: Pair, pair: Turns | None) -> Fate:
        """After a try that failed with these turns, or with none lost a photon."""
        stitch, fixes, parcels = self._node.stitches[place.seam], [], []
        for end, remedy in enumerate(remedies):
            if remedy is None:
                continue
            own, turn = piece, pair[end] if pair else None
            if stitch.apart:
                side = _side(stitch, end)
                own = Piece(piece.pad, {q: at for q, at in piece.labels.items() if at[0] == side})
            own, fix, wounds = _wounded(stitch, _Wound(end, WHOLE), remedy, turn, own)
            fixes += fix
            if stitch.apart:
                parcels.append(self._onward(place._replace(wounds=wounds), own))
            else:
                piece, place = own, place._replace(wounds=place.wounds + wounds)
        if not stitch.apart and all(remedies):
            parcels.append(self._onward(place, piece))
        return Fate(fixes, parcels)

    def _onward(self, place: _Place, piece: Piece) -> Parcel:
        if place.seam == len(self._node.stitches):
            self._done = piece if self._done is NOTHING else self._done
            return Parcel(self._node, piece.arranged(list(self._done.labels.values())))
        stitch, link = self._node.stitches[place.seam], f"link {place.seam + 1}"
        if not place.wounds:
            return self._stages.enter(place, Stage(f"try {link}"), piece, partial(self._try, place))
        end, remedy, *_ = place.wounds[0]
        action = "cut out" if remedy.harm.dephased else "patch"
        stage = Stage(f"{action} at {link}", _side(stitch, end) if stitch.apart else None)
        return self._stages.enter(place, stage, piece, partial(self._mend, place))

    def _start_of(self, seam: int) -> _Place:
        ahead = self._node.stitches[seam : seam + 1]
        return _Place(seam, len(ahead[0].tactic.tries) - 1 if ahead else 0)

    def _labels(self, side: int, part: Input) -> list[Label]:
        return [(side, part.spiders[spider]) for spider in self._recipes[part.node].spiders]


def _side(stitch: Stitch, end: int) -> int:
    return (stitch.seam.a, stitch.seam.b)[end].side


def _wounded(
    stitch: Stitch, wound: _Wound, remedy: Remedy, turn: str | None, piece: Piece
) -> tuple[Piece, list[Correction], tuple[_Wound, ...]]:
    """A leg was read after this turn, or lost. Drop what is cut off, and undo the phase left."""
    trail, side = stitch.trails[wound.end], _side(stitch, wound.end)
    old, new = wound.remedy.harm, remedy.harm
    gone = {(side, spider) for spider in trail.gone(new) if spider != trail.spider(new)}
    piece = Piece(piece.pad, {q: label for q, label in piece.labels.items() if label not in gone})
    phase, fix = wound.phase if new.stop == old.stop else "I", list[Correction]()
    if turn is not None and (new.handle or not new.dephased):
        spider, left = trail.left_by(old, *measured(turn))
        if legs := piece.legs((side, spider)):
            piece, fix = piece.turned(((legs[0], INVERSE[left]),)), [(legs[0], INVERSE[left], None)]
        elif spider == trail.handles[new.stop][0]:
            phase = THEN[phase][left]
    fix = [each for each in fix if each[1] != "I"]
    bit = piece.pad.certain_bit(piece.legs((side, trail.spider(new)))[0]) if new.dephased else None
    return piece, fix, () if remedy is WHOLE else (_Wound(wound.end, remedy, phase, bit),)
