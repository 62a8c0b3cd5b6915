"""Running a policy on a device, which draws every outcome."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, Protocol

from fusec.errors import LimitError
from fusec.ir.policy import Branch, Fuse, Measure, Outcome, Policy, Step

RUN_BUDGET = 60e6
"""Microseconds of `Policy.effort` that one run may take."""
_DEVICE_EFFORT = 30.0

Observer = Callable[[Step, Outcome, Branch[Any]], None]


class Device(Protocol):
    """Qubits are the integers that `emit` returned. A bit is 1 for eigenvalue −1."""

    def emit(self, edges: Sequence[tuple[int, int]]) -> list[int]: ...

    def clifford(self, qubit: int, gate: str) -> None: ...

    def measure(self, qubit: int) -> int | None: ...

    def fuse(self, kind: str, a: int, b: int) -> tuple[Any, int, int]: ...


def run(
    policy: Policy[Any],
    device: Device,
    max_steps: int | None = None,
    observer: Observer | None = None,
) -> list[int]:
    """Drive the device to the end, and return its qubit for each vertex."""
    if max_steps is None:
        max_steps = step_budget(policy)
    held: dict[int, int] = {}
    state = policy.start
    for _ in range(max_steps):
        step = policy.step(state)
        outcome, bits = _perform(step, device, held)
        branch = policy.branch(state, outcome)
        for bit, paulis in zip(bits, branch.corrections, strict=False):
            for qubit, pauli in paulis if bit else ():
                device.clifford(held[qubit], pauli)
        for qubit, gate in branch.gates:
            device.clifford(held[qubit], gate)
        held.update([(new, held.pop(old)) for old, new in branch.rename])
        if observer:
            observer(step, outcome, branch)
        if (state := branch.state) is None:
            return [held[vertex] for vertex in range(len(held))]
    raise out_of_budget(max_steps)


def step_budget(policy: Policy[Any]) -> int:
    return int(RUN_BUDGET / (policy.effort + _DEVICE_EFFORT))


def out_of_budget(steps: int) -> LimitError:
    return LimitError(
        f"the run did not finish within its budget of {steps:,} fusions and measurements",
        help="use strategy best or buffered, or a higher p",
    )


def _perform(step: Step, device: Device, held: dict[int, int]) -> tuple[Outcome, tuple[int, ...]]:
    for resource in step.emit:
        edges = list(pairwise(range(len(resource))))
        held.update(zip(resource, device.emit(edges), strict=True))
    for qubit, gate in step.gates:
        device.clifford(held[qubit], gate)
    outcome: Outcome = "success"
    bits: tuple[int, ...] = ()
    match step.detect:
        case Fuse(kind, a, b):
            outcome, x, y = device.fuse(kind, held[a], held[b])
            bits = (x, y)
        case Measure(qubit):
            bit = device.measure(held[qubit])
            outcome, bits = ("lost", ()) if bit is None else ("success", (bit,))
    for qubit in step.consumed(outcome):
        del held[qubit]
    return outcome, bits
