"""The next job on the site: cut out damage, make a missing edge, finish a spider, open the next."""

from math import inf

from fusec.strategies.buffered.layout import Layout
from fusec.strategies.buffered.paths import in_stretch, most_modest, on_path, span_of
from fusec.strategies.buffered.rules import JOIN, STAKE, Rules, action_in
from fusec.strategies.buffered.site import Bench, Kind, Move


def least_qubits(layout: Layout, resource: int) -> int:
    """The smallest bound with which there is always a job that makes progress.

    At worst a spider is down to its outputs and must grow, while its partner keeps a leg for it.
    """
    return layout.most_outputs() + 1 + _least_room(resource)


def _least_room(resource: int) -> int:
    """The photons that it takes to make a GHZ state of three legs."""
    return 3 if resource == 3 else 4


class Foreman:
    """Chooses each job, and leaves the stock the room that keeps all within `max_qubits`."""

    def __init__(self, rules: Rules, max_qubits: int) -> None:
        self._rules, self._max_qubits = rules, max_qubits
        self._bridges = "type1" in rules.kinds
        self._ample = rules.ample_stock

    def next_job(self, bench: Bench, frugal: bool = False) -> tuple[Move, int]:
        """Short of room, first give up legs that have done their work, then do without reserves."""
        job = self._choose(bench, frugal)
        if job.kind > Kind.EMIT:
            return job, self._ample
        resource = self._rules.resource
        fresh = (not job.a_legs) + (job.b >= 0 and not job.b_legs)
        room = self._max_qubits - bench.photons() - fresh * resource
        merging = job.kind <= Kind.GAMBLE
        if room < merging * (job.b_legs + resource):
            if job.kind == Kind.GRAFT:
                return self.next_job(bench, frugal=True)
            idle, spider = _richest(bench, job)
            # A reserve needs a photon more than a frugal job, or it would take back the room
            # that has just been cleared for one.
            stuck = room < merging * (_least_room(resource) + (not frugal))
            cramped = room < merging * 2 * resource
            if idle >= (1 if cramped else 2) or (stuck and frugal):
                return Move(Kind.TRIM, spider, bench.legs(spider)), self._ample
            if stuck:
                return self.next_job(bench, frugal=True)
        return job, min(room, self._ample)

    def _choose(self, bench: Bench, frugal: bool) -> Move:
        if bench.unwinding is not None:
            return Move(Kind.UNWIND, bench.unwinding, bench.legs(bench.unwinding))
        if bench.doomed:
            return Move(Kind.CUT, bench.doomed[0], bench.legs(bench.doomed[0]))
        layout = bench.layout
        while bench.stage < len(layout.events):
            if bench.missing:
                return self._edge_job(bench, frugal)
            if job := self._finishing_job(bench):
                return job
            event = layout.events[bench.stage]
            if event.time > bench.opened:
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

    def _finishing_job(self, bench: Bench) -> Move | None:
        """Give a spider that has all its edges the outputs that it lacks, or trim a retired one."""
        complete, retire, opened = bench.layout.complete, bench.layout.retire, bench.opened
        retired = None
        for spider, surplus in zip(bench.uneven, bench.surplus, strict=True):
            if surplus > 0:
                if retired is None and retire[spider] <= opened:
                    retired = spider
            elif complete[spider] <= opened:
                if (action := self._action(bench, spider)) != JOIN:
                    return self._growth(bench, spider, action)
                return self._finishing_job(bench) if bench.legs(spider) else Move(Kind.EMIT, spider)
        return None if retired is None else Move(Kind.TRIM, retired, bench.legs(retired))

    def _edge_job(self, bench: Bench, frugal: bool) -> Move:
        b, a = bench.missing[:2]
        span = span_of(bench, a, b, self._bridges)
        if self._rules.chain > 1 and (in_stretch(bench, span.a) or in_stretch(bench, span.b)):
            span = most_modest(bench, span, self._rules.chain, self._bridges)
        a, via, b = span
        stake = -1
        for spider, partner in ((b, a), (a, b)):
            action = self._action(bench, spider)
            if action == STAKE and via < 0 and stake < 0:
                stake = spider
                continue
            if frugal or action == STAKE:
                legs = bench.legs(spider) or self._rules.resource
                sparing = frugal or not self._rules.chain or bench.edges_made(spider)
                action = -self._rules.resource if legs <= (1 if sparing else 2) else JOIN
            if action != JOIN:
                return self._growth(bench, spider, action, partner)
        if stake == b:
            a, b = b, a
        kind = Kind.BRIDGE if via >= 0 else Kind.JOIN if stake < 0 else Kind.STAKE
        return Move(kind, a, bench.legs(a), b, bench.legs(b), via)

    def _action(self, bench: Bench, spider: int) -> int:
        """What the rules say. A spider that has no leg yet first takes what suits it from stock."""
        rules = self._rules
        around, outputs, _ = bench.layout.shape(spider, bench.stage)
        degree, legs = len(around), bench.legs(spider)
        built = bench.edges_made(spider) if legs else 0
        plain = degree + outputs == 3 and built < degree and in_stretch(bench, spider)
        if not legs:
            legs = _adopt(bench, spider, 3 if plain else rules.first_legs(degree, outputs))
            legs = legs or rules.resource
        if plain and legs > 1 + (not built):
            return JOIN
        if plain and legs == 2 and self._bridges:
            return STAKE
        if _is_sheltered(bench, spider, around, outputs, built, self._bridges):
            return action_in(rules.sheltered[built], legs)
        heir = degree > 3 and _can_graft(bench, spider, around, built)
        return rules.action(degree, outputs, built, legs, heir)

    def _growth(self, bench: Bench, spider: int, action: int, partner: int = -1) -> Move:
        """Under Type-II a gamble gains no more than a shift, so any heir is put to that use."""
        kind, legs = Kind.MERGE if action > 0 else Kind.GAMBLE, bench.legs(spider)
        heir = bench.heir(spider) if legs == 1 and (action > 0 or not self._bridges) else None
        if heir is not None and bench.edges_made(spider) == 2:
            kind = Kind.SHIFT
        elif heir is not None and action > 0:
            return Move(Kind.GRAFT, heir, bench.legs(heir), -1, action, spider)
        return Move(kind, spider, legs, -1, abs(action), partner)


def _is_sheltered(
    bench: Bench, spider: int, around: tuple[int, ...], outputs: int, built: int, bridges: bool
) -> bool:
    """Whether a spider of degree three has an heir for its last edge, or can count on one."""
    if len(around) != 3 or outputs != 1 or built == 3:
        return False
    if built == 2:
        return bench.heir(spider) is not None
    return spider in bench.layout.sheltered and any(
        not bench.edges_made(w) and not (bridges and on_path(bench, w)) for w in around
    )


def _can_graft(bench: Bench, spider: int, around: tuple[int, ...], built: int) -> bool:
    """Whether a spider of higher degree has an heir for its remaining edges, or will have one."""
    return spider in bench.layout.sheltered and (
        built < 2 or any(bench.legs(w) > 1 and bench.built(w) == [spider] for w in around)
    )


def _adopt(bench: Bench, spider: int, most: int) -> int:
    for legs, holder in reversed(bench.stock()):
        if legs <= most:
            bench.pour(holder, spider)
            return legs
    return 0


def _richest(bench: Bench, job: Move) -> tuple[float, int]:
    """The spider with the most legs beyond what its edges will take, and their number."""
    layout, best = bench.layout, (-inf, -1)
    for spider, surplus in zip(bench.uneven, bench.surplus, strict=True):
        if spider in (job.a, job.b, job.via):
            if surplus > 1:
                best = max(best, (-layout.size - 1 / surplus, spider))
        elif surplus > 0:
            around = layout.shape(spider, bench.stage)[0]
            to_make = len(around) - bench.edges_made(spider)
            # Once its neighbours are finished too, nothing is likely to call on it.
            safe = not to_make and all(
                layout.complete[w] <= bench.opened and w not in bench.missing for w in around
            )
            best = max(best, (surplus - to_make + 2 * safe, spider))
    return best
