"""The optics: Perceval experiments, a device on Perceval's amplitudes, and files for chips."""

from fusec.backends.perceval.device import PercevalDevice
from fusec.backends.perceval.experiment import OpticalCircuit, build
from fusec.backends.perceval.unroll import TooLargeError, unroll

__all__ = ["OpticalCircuit", "PercevalDevice", "TooLargeError", "build", "unroll"]
