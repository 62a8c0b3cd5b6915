"""The optics: Perceval experiments, a device on Perceval's amplitudes, and files for chips."""

from fusec.backends.perceval.device import PercevalDevice
from fusec.backends.perceval.experiment import OpticalCircuit, build, serialize
from fusec.backends.perceval.meshes import mesh
from fusec.backends.perceval.netlists import netlist
from fusec.backends.perceval.postselection import postselected
from fusec.backends.perceval.unrolling import TooLargeError, unroll

__all__ = [
    "OpticalCircuit",
    "PercevalDevice",
    "TooLargeError",
    "build",
    "mesh",
    "netlist",
    "postselected",
    "serialize",
    "unroll",
]
