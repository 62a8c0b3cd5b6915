"""What each outcome of each move does to the spiders, with its byproducts."""

from fusec.ir.policy import Outcome
from fusec.strategies.buffered.photons import gate_for
from fusec.strategies.buffered.rules import Rules
from fusec.strategies.buffered.site import Bench, Kind, Move

X, Y = 0, 1
"""The two outcome bits of a fusion. A measurement has only the first."""


def follow(bench: Bench, move: Move, outcome: Outcome, rules: Rules, halfway: bool) -> None:
    if move.kind == Kind.DISCARD:
        bench.pour(move.a, bench.trash)
    elif move.kind == Kind.EMIT:
        bench.emit(move.a, rules.resource)
    elif move.kind >= Kind.TRIM:
        _measured(bench, move, outcome)
    else:
        ends = move.a, move.b
        for holder, legs in zip(ends, (move.a_legs, move.b_legs), strict=True):
            if not legs:
                bench.emit(holder, rules.resource)
        if outcome == "success":
            _succeeded(bench, move, gate_for(move.kind, rules) == "type1", halfway)
            return
        for holder in ends:
            bench.spend(holder)
        if outcome == "lost":
            for holder in ends:
                _doom(bench, holder)
        else:
            _failed(bench, move)


def _succeeded(bench: Bench, move: Move, type1: bool, halfway: bool) -> None:
    kind, a, _, b, _, via = move
    bench.spend(b)
    if kind == Kind.BRIDGE:
        bench.hand(a, via, 1)
        bench.flip(X, b, "Z")
        bench.flip(Y, via, "Z")
        bench.link(a, via)
        bench.link(b, via)
    elif kind == Kind.STAKE:
        bench.flip(X, b, "Z")
        bench.flip(Y, a, "Z")
        bench.link(a, b)
    elif kind == Kind.GAMBLE:
        if not type1:
            bench.spend(a)
        bench.flip(X if type1 else Y, b, "X")
        bench.flip(Y if type1 else X, b, "Z")
        bench.pour(b, a)
    else:
        bench.spend(a)
        if not halfway:  # else the Type-I half has seen to this bit
            bench.flip(Y, b, "Z")
        if kind in (Kind.JOIN, Kind.GRAFT):
            bench.flip(X, a, "Z")
            bench.flip(X, b, "Z")
            if kind == Kind.JOIN:
                bench.link(a, b)
            else:
                bench.pour(b, *bench.built(a))
                bench.unwinding = a
            return
        if kind == Kind.SHIFT:  # the bits are ZZ and YY, whose product is −XX
            bench.flip(X, b, "Z")
            bench.turn(b, "Z")
        bench.flip(X, b, "X")
        bench.pour(b, a)


def _failed(bench: Bench, move: Move) -> None:
    kind, ends = move.kind, (move.a, move.b)
    fatal = kind in (Kind.GAMBLE, Kind.STAKE), kind == Kind.GAMBLE
    shaken = []
    for bit in (X, Y):
        if fatal[bit]:
            shaken += _cut(bench, ends[bit], bit)
        elif kind == Kind.SHIFT and bit == X:
            _pass_to_heir(bench, move.a)
        else:
            bench.flip(bit, ends[bit], "Z")
            if kind in (Kind.JOIN, Kind.SHIFT, Kind.GRAFT):
                bench.turn(ends[bit], "S")
            shaken.append(ends[bit])
    tidy(bench, shaken)


def _pass_to_heir(bench: Bench, spider: int) -> None:
    """Its last leg has been measured in Y, which joins its two neighbours."""
    heir = bench.heir(spider)
    assert heir is not None
    for neighbour in bench.built(spider):
        bench.flip(X, neighbour, "Z")
        bench.turn(neighbour, "S_DAG")
    bench.pour(heir, spider)
    bench.unlink(spider, heir)


def _measured(bench: Bench, move: Move, outcome: Outcome) -> None:
    kind, spider = move.kind, move.a
    bench.spend(spider)
    if kind == Kind.UNWIND:
        _unwound(bench, spider, outcome)
    elif outcome == "lost":
        _doom(bench, spider)
    elif kind == Kind.TRIM:
        bench.flip(X, spider, "Z")
    elif kind == Kind.CUT:
        bench.doomed.remove(spider)
        tidy(bench, _cut(bench, spider, X))
    else:
        event = bench.layout.events[bench.stage]
        for vertex, pauli in event.byproduct:
            bench.flip(X, vertex, pauli)
        for vertex, gate in event.gates:
            bench.turn(vertex, gate)
        at = bench.uneven.index(spider)
        del bench.uneven[at], bench.surplus[at]
        bench.stage += 1


def _unwound(bench: Bench, heir: int, outcome: Outcome) -> None:
    """The heir's X is the parity of a spider's first leg and the graft, which is all the others."""
    (spider,) = bench.built(heir)
    if outcome == "lost":
        bench.hand(spider, bench.trash, bench.legs(spider) - 1)
        _doom(bench, heir)
        return
    bench.flip(X, spider, "X", first=1)
    if bench.legs(heir):
        bench.unwinding = heir
    else:
        bench.unlink(spider, heir)


def _cut(bench: Bench, holder: int, bit: int) -> list[int]:
    """A leg has been measured in Z. Returns the neighbours that lose an edge by it."""
    around = bench.built(holder)
    for neighbour in around:
        bench.flip(bit, neighbour, "Z")
        bench.unlink(holder, neighbour)
    bench.pour(holder, bench.trash)
    return around


def _doom(bench: Bench, holder: int) -> None:
    """A spider that has lost a photon is cut out by another leg, or else with its neighbours."""
    unread = [holder]
    for spider in unread:
        if spider in bench.doomed:
            bench.doomed.remove(spider)
        around = bench.built(spider)
        if not around:
            bench.pour(spider, bench.trash)
        elif bench.legs(spider):
            bench.doomed.append(spider)
        else:
            for neighbour in around:
                bench.unlink(spider, neighbour)
            unread += around


def tidy(bench: Bench, holders: list[int]) -> None:
    """Give up what is no better than a fresh resource state, and fold up what is only a leaf."""
    for holder in holders:
        legs = bench.legs(holder)
        if not 0 < legs < 3 or holder in bench.doomed:
            continue
        edges = bench.edges_made(holder)
        if edges == 0:
            bench.pour(holder, bench.trash)
        elif edges == legs == 1:
            (stem,) = bench.built(holder)
            around, outputs, _ = bench.layout.shape(holder, bench.stage)
            if len(around) + outputs > 2 and stem not in bench.doomed:
                bench.hand(holder, stem, 1, "H")
                bench.unlink(holder, stem)
                holders.append(stem)
