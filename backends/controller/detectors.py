"""What the controller must make of each pattern of photon counts."""

from collections.abc import Mapping
from typing import NamedTuple

from fusec.backends.perceval.gadgets import gadget
from fusec.ir.hardware import Hardware
from fusec.ir.policy import Outcome


class Detectors(NamedTuple):
    circuit: str
    number: int
    patterns: Mapping[tuple[int, ...], tuple[Outcome, tuple[int, ...]]]
    """The outcome and the bits of every pattern that occurs with no photon missing."""


def detectors(kind: str, hardware: Hardware) -> Detectors:
    """The logic is right at any p, so a p that no gadget has gets the standard one's patterns."""
    circuit = (kind == "type2" and hardware.circuit) or "standard"
    optics = gadget(kind, circuit)
    patterns = {counts: (read.outcome, read.bits) for counts, read in optics.readings.items()}
    return Detectors(circuit, optics.detectors, patterns)
