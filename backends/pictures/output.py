"""Figures as files, and in notebooks."""

from io import BytesIO
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from fusec.backends.pictures.style import styled
from fusec.errors import FusecError
from fusec.files import PathLike, file_name, write_atomically

# A date in the file would make equal pictures differ.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(["Date", "Creator", "Format", "Type"]),
    "png": {"Software": None},
    "pdf": {"CreationDate": None},
}
_DOTS_PER_INCH = 160
_MAX_PIXELS = 25e6


class Picture(Figure):
    """A figure that a notebook shows even though pyplot has never heard of it."""

    def _repr_svg_(self) -> str:
        return render(self, "svg").decode()


def format_of(path: PathLike) -> str:
    """The format that the extension names. Ask before long work, to refuse early."""
    name = Path(file_name(path)).suffix.lower().removeprefix(".")
    if name not in _METADATA:
        raise FusecError(
            f"cannot tell a picture format from the name {path}",
            help="end the name in .svg, .png or .pdf",
        )
    return name


def render(figure: Figure, format: str) -> bytes:
    width, height = figure.get_size_inches()
    dpi = min(_DOTS_PER_INCH, (_MAX_PIXELS / (width * height)) ** 0.5)
    file = BytesIO()
    with styled():
        figure.savefig(file, format=format, dpi=dpi, metadata=_METADATA[format])
    return file.getvalue()


def save(figure: Figure, path: PathLike) -> None:
    """Write SVG, PNG or PDF, by the extension. The same figure gives the same bytes."""
    write_atomically(path, render(figure, format_of(path)))
