"""How likely each outcome of a step is."""

from fusec.ir.hardware import Hardware
from fusec.ir.policy import Fuse, Outcome, Step

OUTCOMES: tuple[Outcome, ...] = ("success", "failure", "lost")


def photons_at_risk(step: Step) -> int:
    """2 for a fusion, 1 for a measurement, and 0 for a step that detects nothing."""
    return 2 if isinstance(step.detect, Fuse) else int(step.detect is not None)


def odds(photons: int, hardware: Hardware) -> tuple[float, float, float]:
    """The probabilities of `OUTCOMES` for a step that puts this many photons at risk."""
    present = (1 - hardware.loss) ** photons
    p = hardware.p if photons == 2 else 1.0
    return present * p, present * (1 - p), 1 - present
