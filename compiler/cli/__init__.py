"""The command line. Each command has a file, and imports what it needs only when it runs."""

import os
import sys
from collections.abc import Sequence

from fusec.errors import FusecError


def main(arguments: Sequence[str] | None = None) -> None:
    """Exits with 0, or 1 if the state is wrong, 2 on a user's error and 130 on Ctrl-C."""
    try:
        sys.exit(_run(arguments))
    except FusecError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:  # the reader has left, or the disk is full
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the final flush
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except (KeyboardInterrupt, Exception) as error:
        if not _is_interrupt(error):
            raise
        print("interrupted", file=sys.stderr)
        sys.exit(130)


def _is_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C in a compiled module that is loading comes out as the cause of an ImportError."""
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _run(arguments: Sequence[str] | None) -> int:
    import click

    from fusec.cli.commands import commands

    # A notebook hands its commands a backend that may be missing here, and we need none.
    os.environ.pop("MPLBACKEND", None)
    for stream in sys.stdout, sys.stderr:  # a label may not exist in the terminal's encoding
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        words = sys.argv[1:] if arguments is None else arguments
        with commands.make_context("fusec", list(words)) as context:
            commands.invoke(context)
    except click.ClickException as error:
        error.show()
        return 2
    except click.exceptions.Exit as stop:
        return stop.exit_code
    sys.stdout.flush()
    return 0
