"""Which links lie along wires, and in what order the nodes are made: a beam search over moves."""

import heapq
from collections.abc import Iterator
from itertools import chain, count, islice
from typing import NamedTuple

from fusec import progress
from fusec.strategies.wires.moves import Move, Moves, Prices
from fusec.strategies.wires.skeleton import Skeleton

_WORK = 45_000
"""Sets the width of the beam."""
_WIDEST, _CHOICES = 3, 32
"""Of the beam, and the links at which each route is extended."""
_MOST_ROUTES = 500
"""For each in the beam. A graph that needs more dear moves is no case for wires."""


class _Route(NamedTuple):
    earlier: "_Route | None"
    moves: list[Move]


class Router:
    def __init__(self, skeleton: Skeleton, prices: Prices) -> None:
        self._moves, links = Moves(skeleton, prices), skeleton.links
        self._most_beads = sorted(range(len(links)), key=lambda at: -len(links[at]))

    def routes(self, most: float) -> Iterator[list[Move]]:
        """Each from the last move in time to the first, until they waste over `most` fusions.

        Routes are extended in the order of their cost, and only those that have reached more links
        than all but a few cheaper ones.
        """
        links, ticket = len(self._most_beads), count()
        beam = max(1, min(_WIDEST, _WORK // links**2))
        waiting = [(0.0, links, next(ticket), frozenset[int](), set[int](), _Route(None, []))]
        fewest, seen = list[int](), set[int]()
        while waiting and waiting[0][0] <= most and len(seen) < beam * _MOST_ROUTES:
            cost, left, _, before, added, route = heapq.heappop(waiting)
            if not left:
                yield _unrolled(route)
                continue
            if (len(fewest) == beam and left >= fewest[-1]) or hash(
                marks := before | added
            ) in seen:
                continue
            seen.add(hash(marks))
            fewest = sorted([*fewest, left])[:beam]
            progress.report("laying wires", 1 - fewest[0] / links)
            reached = set(marks)
            for link in self._choices(marks, route):
                for move in (*self._moves.at(link, marks), self._moves.cap(link)):
                    moves, added = self._spread(reached, move)
                    total = cost + sum(each.cost for each in moves)
                    unreached = left - sum(each >= 0 for each in added)
                    entry = total, unreached, next(ticket), marks, added, _Route(route, moves)
                    heapq.heappush(waiting, entry)

    def _choices(self, marks: frozenset[int], route: _Route) -> list[int]:
        """The links next to those that were reached last, their neighbours, and then any."""
        next_to = self._moves.next_to
        recent = chain((link for move in reversed(route.moves) for link in move.marks), marks)
        near = (each for link in recent if link >= 0 for each in next_to[link] if each not in marks)
        front = list(dict.fromkeys(islice(near, 2 * _CHOICES)))
        others = chain((each for link in front for each in next_to[link]), self._most_beads)
        beyond = islice((link for link in others if link not in marks), 4 * _CHOICES)
        return list(dict.fromkeys([*front, *beyond]))[:_CHOICES]

    def _spread(self, marks: set[int], first: Move) -> tuple[list[Move], set[int]]:
        """Follow a move with all that cost less than a splice and stop no wire, the cheapest first.

        Returns them and the marks that they add. It leaves `marks` as they were.
        """
        moves, added, ticket = list[Move](), set[int](), count()
        waiting, next_to = [(first.cost, 0, first)], self._moves.next_to
        while waiting:
            move = heapq.heappop(waiting)[2]
            if not added.isdisjoint(move.marks):
                continue
            moves.append(move)
            added |= move.marks
            marks |= move.marks
            for link in {each for new in move.marks if new >= 0 for each in next_to[new]} - marks:
                for other in self._moves.at(link, marks):
                    if other.cost < self._moves.prices.splice and other.kind != "end":
                        heapq.heappush(waiting, (other.cost, -next(ticket), other))
        marks -= added
        return moves, added


def _unrolled(route: _Route | None) -> list[Move]:
    moves: list[Move] = []
    while route:
        moves += reversed(route.moves)
        route = route.earlier
    return moves[::-1]
