"""The next job on the site: cut out damage, make a missing edge, finish a spider, open the next."""

from fusec.strategies.buffered.rules import JOIN, STAKE, Rules
from fusec.strategies.buffered.site import Bench, Kind, Move

TUNE = dict(adopt=1, run=1)


class Foreman:
    """Chooses jobs so that no more than `max_qubits` photons are ever alive."""

    def __init__(self, rules: Rules, max_qubits: int) -> None:
        self._rules, self._max_qubits = rules, max_qubits
        self._type1 = "type1" in rules.kinds
        self._least_room = least_room(rules)
        self.ample_room = 3 * len(rules.bulk) + 2 * rules.resource

    def next_job(self, bench: Bench) -> tuple[Move, int]:
        """The job, and the room that it leaves for the stock."""
        job = self._choose(bench)
        if job.kind >= Kind.TRIM:
            return job, self.ample_room
        merging = job.kind <= Kind.GAMBLE
        fresh = (not job.a_legs) + (not job.b_legs)
        room = self._max_qubits - bench.photons() - fresh * self._rules.resource
        if room < merging * (job.b_legs + self._rules.resource):
            needed = merging * self._least_room
            if trim := self._make_room(bench, job, room < needed):
                return trim, self.ample_room
        return job, min(room, self.ample_room)

    def _choose(self, bench: Bench) -> Move:
        if bench.doomed:
            return Move(Kind.CUT, bench.doomed[0], bench.legs(bench.doomed[0]))
        layout = bench.layout
        while bench.stage < len(layout.events):
            if bench.missing:
                return self._edge_job(bench)
            opened, retired = bench.opened, None
            for spider, surplus in zip(bench.uneven, bench.surplus, strict=True):
                if surplus < 0:
                    if layout.complete[spider] <= opened:
                        return self._growth(bench, spider, self._action(bench, spider))
                elif retired is None and layout.retire[spider] <= opened:
                    retired = spider
            if retired is not None:
                return Move(Kind.TRIM, retired, bench.legs(retired))
            event = layout.events[bench.stage]
            if event.time > opened:
                bench.open_next()
            elif event.turn is not None:
                return Move(Kind.EVENT, event.spiders[0], 1)
            else:
                for spider in event.spiders:
                    bench.unfold(spider)
                bench.stage += 1
        for _, holder in bench.stock():
            bench.pour(holder, bench.trash)
        return Move(Kind.DONE)

    def _edge_job(self, bench: Bench) -> Move:
        b, a = bench.missing[:2]
        a, via, b = self._most_modest(bench, self._span(bench, a, b))
        first, second = self._action(bench, a), self._action(bench, b)
        if first == STAKE and (via >= 0 or second == STAKE):
            first = self._action(bench, a, may_stake=False)
        if second == STAKE and via >= 0:
            second = self._action(bench, b, may_stake=False)
        for spider, action in ((a, first), (b, second)):
            if action not in (JOIN, STAKE):
                return self._growth(bench, spider, action, a + b - spider)
        if second == STAKE:
            a, b = b, a
        kind = Kind.BRIDGE if via >= 0 else Kind.STAKE if STAKE in (first, second) else Kind.JOIN
        return Move(kind, a, bench.legs(a), b, bench.legs(b), via)

    def _action(self, bench: Bench, spider: int, may_stake: bool = True) -> int:
        rules = self._rules
        around, outputs = bench.layout.shape(spider, bench.stage)
        degree, built, legs = len(around), bench.edges_made(spider), bench.legs(spider)
        plain = rules.chain and degree + outputs == 3 and self._in_chain(bench, around)
        if not legs:
            legs = self._adopt(bench, spider, 3 if plain else self._start(degree, outputs))
        if plain and built < degree and legs + built > 2 and legs > 1:
            return JOIN
        action = rules.action(degree, outputs, built, legs)
        if built < degree and action not in (JOIN, STAKE) and legs > 1 + (not built):
            # Short of memory, a reserve is a luxury.
            if self._max_qubits - bench.photons() - self._spare(bench, spider) < self._least_room:
                return JOIN
        if action == STAKE and not may_stake:
            return JOIN if legs > 1 + (not built) else -3
        return action

    def _start(self, degree: int, outputs: int) -> int:
        """The legs that a spider has before its first edge."""
        row = self._rules.spiders[self._rules.spider_class(degree, outputs)][0]
        return max(3, len(row) + 1) + TUNE["adopt"] * (degree > 0)

    def _adopt(self, bench: Bench, spider: int, most: int) -> int:
        """Start a spider from the stock if a piece suits it, and return its legs."""
        for legs, holder in reversed(bench.stock()):
            if legs <= most:
                bench.pour(holder, spider)
                return legs
        return self._rules.resource

    def _growth(self, bench: Bench, spider: int, action: int, partner: int = -1) -> Move:
        kind = Kind.MERGE if action > 0 else Kind.GAMBLE
        return Move(kind, spider, bench.legs(spider), -1, abs(action), partner)

    def _in_chain(self, bench: Bench, around: tuple[int, ...]) -> bool:
        return sum(self._is_link(bench, w) for w in around) >= min(TUNE["run"], len(around))

    def _is_link(self, bench: Bench, spider: int) -> bool:
        """Whether it is one GHZ state of three legs, as on a path."""
        around, outputs = bench.layout.shape(spider, bench.stage)
        return len(around) + outputs == 3

    def _span(self, bench: Bench, a: int, b: int) -> tuple[int, int, int]:
        """The ends of the fusion that makes an edge, and between them a bridge, or −1."""
        if self._type1:
            for near, via in ((a, b), (b, a)):
                around, outputs = bench.layout.shape(via, bench.stage)
                if len(around) == 2 and outputs == 1 and not bench.legs(via):
                    far = sum(around) - near
                    if self._can_open(bench, far):
                        return near, via, far
        return a, -1, b

    def _can_open(self, bench: Bench, spider: int) -> bool:
        if spider == bench.opened and bench.layout.events[bench.stage].time > spider:
            bench.open_next()
        return spider < bench.opened

    def _most_modest(self, bench: Bench, span: tuple[int, int, int]) -> tuple[int, int, int]:
        """Put off joining a short piece of a path to a long one while it can grow at its far end.

        A failure costs each side a vertex, so only a piece of several gains the long one anything.
        """
        enough = self._rules.chain
        if not enough:
            return span
        a, via, b = span
        left, right = self._piece(bench, a, b if via < 0 else via), self._piece(bench, b, a if via < 0 else via)
        long, (short, end, beyond) = max(left[0], right[0]), min(right, left, key=lambda piece: piece[0])
        while short < enough and 2 * short <= long and beyond >= 0:
            if not self._can_open(bench, beyond):
                break
            following = self._span(bench, end, beyond) if bench.legs(end) else (end, -1, beyond)
            _, via, far = following
            size, far_end, far_beyond = self._piece(bench, far, end if via < 0 else via)
            if size >= long:
                break
            span, long, short, end, beyond = following, short, size, far_end, far_beyond
        return span

    def _piece(self, bench: Bench, spider: int, behind: int) -> tuple[int, int, int]:
        """The size of the piece of path from here, its far end, and the neighbour that it lacks."""
        longest = 2 * self._rules.chain
        for size in range(1, longest):
            around, outputs = bench.layout.shape(spider, bench.stage)
            if len(around) + outputs != 3:
                break
            if outputs == 2:
                return size, spider, -1
            ahead = sum(around) - behind
            if ahead >= bench.opened or ahead in bench.wanted(spider):
                return size, spider, ahead
            behind, spider = spider, ahead
        return longest, spider, -1

    def _spare(self, bench: Bench, spider: int) -> int:
        return 0

    def _make_room(self, bench: Bench, job: Move, must: bool) -> Move | None:
        """Give up the spare leg that will be missed least."""
        layout, choices = bench.layout, []
        for spider, surplus in zip(bench.uneven, bench.surplus, strict=True):
            if surplus <= 0:
                continue
            if spider in (job.a, job.b, job.via):
                if must and surplus > 1:
                    choices.append((2, 0, spider))
            elif layout.complete[spider] <= bench.opened and spider not in bench.missing:
                choices.append((0, layout.retire[spider] - surplus, spider))
            elif must:
                choices.append((1, -surplus, spider))
        if not choices:
            return None
        spider = min(choices)[2]
        return Move(Kind.TRIM, spider, bench.legs(spider))


def least_room(rules: Rules) -> int:
    """The photons that it takes to make a GHZ state of three legs."""
    return 3 if rules.resource == 3 else 4
