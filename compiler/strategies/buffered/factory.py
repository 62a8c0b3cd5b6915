"""GHZ states on demand, grown from whatever earlier failures have left in stock."""

from fusec.strategies.buffered.photons import PLACES
from fusec.strategies.buffered.rules import Rules
from fusec.strategies.buffered.site import Kind, Move


def supply(job: Move, stock: tuple[int, ...], room: int, rules: Rules, first: int) -> Move:
    """The next move towards a job: the job itself, if it needs nothing more from the stock.

    The places in the stock are the holders from `first` on.
    """
    unused = dict(enumerate(stock, first))
    free = room - sum(stock) if len(stock) + 2 <= PLACES else min(0, room - sum(stock))
    if job.kind > Kind.GAMBLE:
        return job if sum(stock) <= room else Move(Kind.DISCARD, first, stock[0])
    # Each piece of the line waits for the next one to reach the size that it asks for.
    line = [(job.kind, job.a, job.a_legs)]
    wanted, fresh = job.b_legs, first + len(stock)
    while True:
        holder = _nearest(unused, wanted)
        if holder is None:
            holder, legs, fresh, free = fresh, 0, fresh + 1, free - rules.resource
        else:
            legs = unused.pop(holder)
        if free < 0:
            if legs:
                unused[holder] = legs
            return _make_do(line, unused, first + len(stock))
        # What a failed merge has left of a spider's chunk is best tried again as it is.
        if (legs or rules.resource) >= wanted - (len(line) == 1 and legs > 3):
            return Move(*line[-1], holder, legs)
        action = rules.factory[wanted][(legs or rules.resource) - 1]
        line.append((Kind.MERGE if action > 0 else Kind.GAMBLE, holder, legs))
        wanted = abs(action)


def _nearest(pieces: dict[int, int], wanted: int) -> int | None:
    """The smallest piece that will do, else the largest that is too small.

    A piece that has grown past its size must do, or the next would too, without end. Pieces of up
    to three legs never do so, and cost too little to spend a larger one on.
    """
    best = None
    for holder, legs in pieces.items():
        if legs >= wanted:
            return holder if legs == wanted or wanted > 3 else best
        best = holder
    return best


def _make_do(line: list[tuple[Kind, int, int]], unused: dict[int, int], fresh: int) -> Move:
    """There is no room for another resource state: use up what is there, or clear it away."""
    pieces = [entry for entry in line[1:] if entry[2]]
    if unused:
        return Move(Kind.DISCARD, *next(iter(unused.items())))
    if not pieces:
        return Move(*line[0], fresh, 0)
    return Move(*[line[0], *pieces][-2], *pieces[-1][1:])
