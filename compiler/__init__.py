"""Compile graph states to adaptive linear-optics circuits."""

from fusec.errors import FusecError

__all__ = ["FusecError"]
