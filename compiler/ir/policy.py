"""The one program form: what to do in each control state, and where each outcome leads.

One step is one turn of a looped machine: emit, rotate, detect, correct, swap. Qubits are numbers
that the policy chooses. A control state fixes which numbers are alive and the exact state that they
hold, because every byproduct is undone before the next step.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from fusec.graphs.clifford import Gates

Outcome = Literal["success", "failure", "lost"]
State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Fuse:
    kind: str
    a: int
    b: int

    def __str__(self) -> str:
        return f"fuse {self.kind} q{self.a} q{self.b}"


@dataclass(frozen=True, slots=True)
class Measure:
    """Measure Z. The outcome is "success" unless the photon is lost."""

    qubit: int

    def __str__(self) -> str:
        return f"measure q{self.qubit}"


class Step(NamedTuple):
    """Emit linear clusters, apply gates, then detect. With no detection it simply succeeds."""

    emit: tuple[tuple[int, ...], ...] = ()
    gates: Gates = ()
    detect: Fuse | Measure | None = None

    def outcomes(self, lossy: bool) -> tuple[Outcome, ...]:
        if isinstance(self.detect, Fuse):
            return ("success", "failure", "lost") if lossy else ("success", "failure")
        return ("success", "lost") if lossy and self.detect else ("success",)

    def consumed(self, outcome: Outcome) -> tuple[int, ...]:
        """The qubits that the detection removes."""
        detect = self.detect
        if not isinstance(detect, Fuse):
            return (detect.qubit,) if detect else ()
        survives = detect.kind == "type1" and outcome == "success"
        return (detect.b,) if survives else (detect.a, detect.b)


class Branch(NamedTuple, Generic[State]):
    """What follows an outcome: the corrections, then the gates, then the renaming."""

    state: State | None
    """None ends the program: qubit v then holds vertex v, and no other qubit is alive."""
    corrections: tuple[Gates, ...] = ()
    """For each outcome bit (x, then y), the Paulis to apply if it is 1. May be left empty."""
    gates: Gates = ()
    rename: tuple[tuple[int, int], ...] = ()
    """Pairs (old, new), all at once. It lets states that differ only in names be one state."""


class Policy(ABC, Generic[State]):
    """A pure function of the control state, so that it can be walked, listed or unrolled.

    Its qubits are numbered from 0 up. It is asked about "lost" only on hardware with loss.
    """

    start: State
    max_qubits: int
    """No run ever has more qubits alive than this."""
    effort: float
    """Roughly the microseconds for `step` and one `branch`, as a function of the plan alone.

    Budgets count this rather than the clock, so that results are the same on every machine.
    """
    listing_budget: float = 4e6
    """The effort worth spending on listing the states before sampling them instead."""

    @abstractmethod
    def step(self, state: State) -> Step: ...

    @abstractmethod
    def branch(self, state: State, outcome: Outcome) -> Branch[State]: ...

    def successor(self, state: State, outcome: Outcome) -> State | None:
        """The state of `branch`. Costing needs no more, so a policy may have a quicker way."""
        return self.branch(state, outcome).state

    def stake(self, state: State) -> float:
        """Roughly what this fusion's failure costs, in any unit. A good guess speeds sampling."""
        return 4.0 ** -len(self.step(state).emit)

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """Plain data, with the key "kind", from which `fusec.saving` restores this policy."""
