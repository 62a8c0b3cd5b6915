"""The look that all pictures share, and what makes any label safe to show."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache

import matplotlib.style
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font, LoadFlags

INK, MUTED, RULE, PAPER = "#1d2733", "#66717e", "#d5dae0", "#ffffff"
# Okabe and Ito's colours, which readers with any colour vision can tell apart.
BLUE, GREEN, RED, AMBER, PURPLE = "#0072b2", "#009e73", "#d55e00", "#e69f00", "#cc79a7"
SERIES = (BLUE, RED, GREEN, PURPLE, AMBER, "#56b4e9", INK, "#8c8c8c")
PALE_BLUE, PALE_GREEN, PALE_RED, PALE_AMBER = "#e1eef7", "#dcf2eb", "#fbe8dc", "#fcefd2"

LABEL_CHARACTERS = 28

_FONT = "DejaVu Sans"  # it comes with matplotlib
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "IPAGothic",
)


@contextmanager
def styled() -> Iterator[None]:
    """Our settings in place of the user's, so that a picture is always the same."""
    settings = {
        "font.family": [*_fonts(), "sans-serif"],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": INK,
        "text.hinting": "no_hinting",
        "axes.edgecolor": MUTED,
        "axes.labelcolor": INK,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": RULE,
        "grid.linewidth": 0.5,
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "fusec",
    }
    with matplotlib.style.context(["default", settings]):
        yield


def printable(text: object) -> str:
    """Write control characters as Python would."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def drawable(text: object, length: int = LABEL_CHARACTERS) -> str:
    """One line of at most `length` characters, with an escape for any that no font has."""
    line = "".join(c if _advance(c) is not None else ascii(c)[1:-1] for c in printable(text))
    if len(line) > length:
        tail = (length - 1) // 2
        line = f"{line[: length - 1 - tail]}…{line[-tail:]}"
    return line


def distinct(labels: Iterable[object], length: int = LABEL_CHARACTERS) -> list[str]:
    """Drawable labels; those that would look the same get their positions after them."""
    lines = [drawable(label, length) for label in labels]
    counts = Counter(lines)
    return [line if counts[line] == 1 else f"{line} #{i}" for i, line in enumerate(lines)]


def text_width(line: str, size: float) -> float:
    """In points, for a drawable line."""
    return size * sum(_advance(character) or 0.0 for character in line)


def heading(name: str, subject: str) -> str:
    return f"{drawable(name, 40)}: {subject}"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


@cache
def _fonts() -> dict[str, FT2Font]:
    installed = font_manager.get_font_names()
    names = [_FONT, *(name for name in _FALLBACK_FONTS if name in installed)]
    return {name: FT2Font(font_manager.findfont(name)) for name in names}


@cache
def _advance(character: str) -> float | None:
    """The width of a character at size 1 (FreeType counts in 2^−16); None if no font has it."""
    for font in _fonts().values():
        if font.get_char_index(ord(character)):
            font.set_size(100, 72)
            return font.load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 6553600
    return None
