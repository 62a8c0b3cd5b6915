"""Sizing and describing the Perceval circuit, for the commands that write one."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from fusec.errors import LimitError

if TYPE_CHECKING:
    from fusec.backends.perceval import OpticalCircuit
    from fusec.program import Program

Built = TypeVar("Built")


def with_retries(
    build: Callable[[Program, int], Built], program: Program, retries: int | None
) -> tuple[int, Built]:
    """Build with the user's number of retries; without one, with 1 if that fits and else 0."""
    if retries is None:
        with suppress(LimitError):
            return 1, build(program, 1)
    return retries or 0, build(program, retries or 0)


def circuit_text(circuit: OpticalCircuit, retries: int) -> str:
    modes, chance = circuit.experiment.circuit_size, circuit.success_probability
    return f"{modes} modes, retries = {retries}, succeeds with probability {chance:.4g}"
