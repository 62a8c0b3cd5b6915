"""`fusec simulate`."""

from dataclasses import asdict
from typing import Any

import click

from fusec.analysis.figures import number
from fusec.cli.options import json_option, request, target_options
from fusec.cli.summary import Summary
from fusec.cli.terminal import show_json, show_rows, showing_progress


@click.command()
@target_options()
@click.option(
    "--backend",
    type=click.Choice(["auto", "perceval", "stim"]),
    default="auto",
    help="auto takes Perceval where the program fits, and stim otherwise.",
)
@click.option("--runs", type=click.IntRange(min=1), help="[default: up to 1000, for a few seconds]")
@json_option
def simulate(backend: str, runs: int | None, as_json: bool, **given: Any) -> None:
    """Run FILE, failures and all, and check the state."""
    with showing_progress():
        from fusec.backends import simulation

        summary = Summary.of(program := request(given).program())
        seen = simulation.simulate(program, runs, backend, program.seed)
    if as_json:
        fields = asdict(seen)
        fields["mean_fusions_stderr"] = fields.pop("stderr")
        fields["observed_peak_qubits"] = fields.pop("peak_qubits")
        show_json(summary.fields() | fields)
    else:
        spread = "" if seen.stderr is None else f" ± {number(seen.stderr)}"
        show_rows(
            [
                *program.rows()[:3],
                ("backend", seen.backend + (f" ({seen.reason})" if seen.reason else "")),
                ("runs", f"{seen.runs:,}"),
                ("recovered from", f"{number(seen.mean_failures)} failed fusions a run"),
                ("observed", f"{number(seen.mean_fusions)}{spread} fusions"),
                ("expected", str(summary.cost or f"unknown: {summary.refusal}")),
                ("fidelity", f"{seen.fidelity:.9g}"),
            ]
        )
    if seen.fidelity < 1:
        click.echo("error: a run ended in a wrong state, which is a bug in fusec", err=True)
        raise click.exceptions.Exit(1)
