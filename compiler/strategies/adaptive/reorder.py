"""Ordering again after a failure."""

from functools import lru_cache

from fusec.graphs.bitgraph import Edge, bits
from fusec.passes.ordering import children_first, match_repeatedly
from fusec.strategies.adaptive.stock import Draft, piece, renumber


def reorder(draft: Draft) -> Draft:
    draft = normal(draft)
    name: dict[int, int] = {}
    pieces = 0
    for fusion in draft.fusions:
        for qubit in fusion:
            if qubit not in name:
                name.update(dict.fromkeys(bits(piece(draft.rows, qubit)), pieces))
                pieces += 1
    order = _order(tuple([(name[a], name[b]) for a, b in draft.fusions]))
    fusions = [draft.fusions[i] for i in order]
    if draft.kind == "type1":
        heir: dict[int, int] = {}
        for i, (a, b) in enumerate(fusions):
            while a in heir:
                a = heir[a]
            heir[b] = a
            fusions[i] = a, b
    return draft._replace(fusions=fusions)


@lru_cache(1 << 14)
def _order(links: tuple[Edge, ...]) -> list[int]:
    return children_first(match_repeatedly(links))


def normal(draft: Draft) -> Draft:
    rows = draft.rows
    site = {q: v for v, q in enumerate(draft.outputs)}
    if draft.kind == "type1":
        for a, b in reversed(draft.fusions):
            site[b] = site[a]
        order = sorted((v, renumber(rows[q], site), q) for q, v in site.items())
        outputs = list(draft.outputs)
        fusions = []
        last = (-1, 0)
        for v, _, q in order:
            if last[0] == v:
                fusions.append((q, last[1]))
            outputs[v] = q
            last = v, q
        return draft._replace(fusions=fusions, outputs=outputs)
    same = {}
    for a, b in draft.fusions:
        la, lb = rows[a].bit_count() == 1, rows[b].bit_count() == 1
        if lb:
            same[a] = rows[b].bit_length() - 1
        if la:
            same[b] = rows[a].bit_length() - 1
        if la and not lb:
            same[a] = rows[a].bit_length() - 1
        if lb and not la:
            same[b] = rows[b].bit_length() - 1
        if not la and not lb:
            site[a] = len(site)
            site[b] = len(site)
    for q in same:
        r = q
        for _ in same:
            if r in site:
                break
            r = same[r]
        site[q] = site.get(r, 0)
    key = {q: (site[q], renumber(rows[q], site)) for q in rows}
    fusions = [(a, b) if key[a] <= key[b] else (b, a) for a, b in draft.fusions]
    fusions.sort(key=lambda f: (key[f[0]], key[f[1]]))
    return draft._replace(fusions=fusions)
