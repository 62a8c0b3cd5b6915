"""`fusec analyze`."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from fusec.analysis.figures import number
from fusec.cli.options import json_option, request, target_options
from fusec.cli.summary import cost_fields, target_fields
from fusec.cli.terminal import show, show_json, show_table, showing_progress
from fusec.ir.hardware import Hardware
from fusec.strategies import STRATEGIES, check_strategy

if TYPE_CHECKING:
    from fusec.comparison import Entry

_CHANCES = (0.5, 0.9, 0.99)


@click.command()
@target_options(several=("p", "strategy"))
@click.option("--memory/--no-memory", default=True, help="Show the cost against max_qubits.")
@json_option
def analyze(
    p: list[float] | None, strategy: list[str] | None, memory: bool, as_json: bool, **given: Any
) -> None:
    """Compare the strategies on FILE, for one or several p."""
    for name in strategy or []:
        check_strategy(name)
    with showing_progress():
        from fusec.comparison import compare, cost_against_memory

        asked = request(given | {"p": p[0] if p else None})
        target, hardware = asked.read()
        further = ({"p": other, "gadget": given["gadget"]} for other in (p or [])[1:])
        machines = [hardware, *(Hardware.of(asdict(hardware), change) for change in further)]
        seed, names = asked.seed or 0, strategy or [s for s in STRATEGIES if s != "best"]
        entries = compare(target, machines, names, seed, with_rounds=True)
        bounded = names[0] if len(names) == 1 else "best"
        by_memory = cost_against_memory(target, hardware, bounded, seed) if memory else []
    facts = target_fields(target, hardware)
    if as_json:
        lists = {"strategies": list(map(_fields, entries)), "memory": list(map(_fields, by_memory))}
        return show_json(facts | lists)
    show("{name}: {vertices:,} vertices, {edges:,} edges".format(**facts))
    for machine in machines:
        show(f"\n{machine}")
        header = ["strategy", "fusions", "std", *(f"{chance:.0%}" for chance in _CHANCES)]
        header += ["resources", "qubits", "rounds"]
        rows = [_row(entry) for entry in entries if entry.hardware == machine]
        show_table([header, *rows], "<>>>>>>>>")
    if by_memory:
        show(f"\ncost against memory at p = {hardware.p:g}")
        show_table([["max_qubits", "strategy", "fusions"], *map(_memory_row, by_memory)], "><>")
    return show("\n50%, 90%, 99%: the fusions that give that chance of success.  ~ an estimate")


def _row(entry: Entry) -> list[str]:
    cost, spread, rounds = entry.cost, entry.distribution, entry.rounds
    if not cost or not spread:
        return [entry.strategy, entry.refusal]
    budgets = [spread.quantile(chance) for chance in _CHANCES]
    return [
        entry.strategy,
        _figure(cost.fusions, cost.exact),
        *(_figure(value, spread.exact) for value in (spread.std, *budgets)),
        _figure(cost.resource_states, cost.exact),
        _figure(cost.peak_qubits, cost.exact),
        _figure(rounds.mean, not rounds.stderr) if rounds else "?",
    ]


def _memory_row(entry: Entry) -> list[str]:
    bound, cost = str(entry.hardware.max_qubits or "none"), entry.cost
    if cost is None:
        return [bound, entry.refusal]
    return [bound, entry.strategy, _figure(cost.fusions, cost.exact)]


def _figure(value: float, exact: bool) -> str:
    return ("" if exact else "~") + number(value)


def _fields(entry: Entry) -> dict[str, Any]:
    hardware = entry.hardware
    fields = {"strategy": entry.strategy, "p": hardware.p, "max_qubits": hardware.max_qubits}
    fields |= cost_fields(entry.cost, entry.refusal)
    if spread := entry.distribution:
        budgets = {f"{chance:g}": spread.quantile(chance) for chance in _CHANCES}
        return fields | {
            "distribution": {
                "exact": spread.exact,
                "variance": spread.variance,
                "budgets": budgets,
            },
            "rounds": entry.rounds and asdict(entry.rounds),
        }
    return fields
