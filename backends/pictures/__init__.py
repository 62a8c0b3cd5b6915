"""Pictures of a program, as matplotlib figures that need no display."""

from matplotlib.figure import Figure

from fusec.backends.pictures.chain import to_dot
from fusec.backends.pictures.network import draw_network
from fusec.backends.pictures.output import format_of, save
from fusec.backends.pictures.target import draw_target
from fusec.backends.pictures.transitions import draw_transitions
from fusec.errors import FusecError
from fusec.program import Program, check_program

__all__ = ["draw", "draw_network", "draw_target", "format_of", "save", "to_dot"]


def draw(program: Program, what: str = "target", retries: int | None = None) -> Figure:
    """The "target", "network", "transitions" or "circuit" of a program.

    The circuit absorbs `retries` failed fusions: by default 1, or 0 if that is too large.
    """
    check_program(program)
    strategy = program.requested_strategy if "+" in program.strategy else program.strategy
    match what:
        case "target":
            return draw_target(program.spec, program.seed)
        case "network":
            return draw_network(program.spec, program.hardware, strategy, program.seed)
        case "transitions":
            return draw_transitions(program)
        case "circuit":
            from fusec.backends.pictures.circuit import draw_circuit  # this one needs Perceval

            return draw_circuit(program, retries)
    raise FusecError(f"what must be one of target, network, transitions, circuit, not {what!r}")
