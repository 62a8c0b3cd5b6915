"""`fusec report`."""

from typing import Any

import click

from fusec.cli.options import json_option, request, retries_option, target_options
from fusec.cli.terminal import show_written, showing_progress
from fusec.errors import FusecError
from fusec.files import check_output, file_name, write_atomically


@click.command()
@target_options()
@click.option("-o", "--output", type=file_name, metavar="PATH", help="[default: build/FILE.html]")
@retries_option
@json_option
def report(output: str | None, retries: int | None, as_json: bool, **given: Any) -> None:
    """Write one HTML page on FILE: pictures, costs and a run to step through."""
    asked = request(given)
    path = output or asked.output("html")
    check_output(asked.file, path)
    if path.lower().endswith((".pdf", ".svg", ".png")):
        raise FusecError(
            "a report is an HTML page", help="end the name in .html, or use fusec draw"
        )
    with showing_progress():
        program = asked.program()
        from fusec.backends.report import to_html

        write_atomically(path, to_html(program, retries))
    show_written(path, as_json)
