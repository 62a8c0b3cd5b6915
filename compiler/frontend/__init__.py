"""From what the user gives to the state that they want and the hardware that they have."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from fusec.errors import FusecError
from fusec.frontend.builder import from_networkx
from fusec.frontend.text import read_text
from fusec.ir.hardware import Hardware
from fusec.ir.target import Target

__all__ = ["INPUT_FORMATS", "read", "read_text"]

INPUT_FORMATS = (
    "fuse",
    "edges",
    "matrix",
    "npy",
    "graph6",
    "graphml",
    "gml",
    "json",
    "paulis",
    "stim",
)


def read(
    source: object,
    overrides: Mapping[str, Any],
    defines: Mapping[str, int | float | str] | None = None,
    input_format: str | None = None,
) -> tuple[Target, Hardware]:
    if not isinstance(source, nx.Graph):
        raise FusecError(f"cannot compile a {type(source).__name__}")
    return from_networkx(source).target(str(source.name or "target")), Hardware.of({}, overrides)
