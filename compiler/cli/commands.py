"""The commands, in the order of a user's work."""

import click

from fusec.cli.analyze import analyze
from fusec.cli.compile import compile
from fusec.cli.draw import draw
from fusec.cli.export import export
from fusec.cli.report import report
from fusec.cli.simulate import simulate
from fusec.cli.sweep import sweep


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="fusec")
def commands() -> None:
    """Compile graph states to adaptive linear-optics circuits.

    FILE is a .fuse source, a graph or stabilizer file, or a saved program.
    """


for command in (compile, simulate, analyze, export, draw, report, sweep):
    commands.add_command(command)
