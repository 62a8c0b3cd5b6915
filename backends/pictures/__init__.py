"""Pictures of a program, as matplotlib figures that need no display."""

from fusec.backends.pictures.output import format_of, save

__all__ = ["format_of", "save"]
