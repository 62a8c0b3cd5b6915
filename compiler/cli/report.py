"""`fusec report`."""

from typing import Any

import click

from fusec.cli.options import request, retries_option, target_options
from fusec.cli.terminal import show, showing_progress
from fusec.files import refuse_to_overwrite, write_atomically


@click.command()
@target_options()
@click.option("-o", "--output", metavar="PATH", help="[default: build/FILE.html]")
@retries_option
def report(output: str | None, retries: int | None, **given: Any) -> None:
    """Write one HTML page on FILE: pictures, costs and a run to step through."""
    asked = request(given)
    path = output or asked.output("html")
    refuse_to_overwrite(asked.file, path)
    with showing_progress():
        program = asked.program()
        from fusec.backends.report import to_html

        write_atomically(path, to_html(program, retries))
    show(f"wrote {path}")
