"""Errors that a user can cause. Anything else that is raised is a bug in fusec."""

from dataclasses import dataclass

_EXCERPT_WIDTH = 100


@dataclass(frozen=True)
class Span:
    """A place in a file. Lines and columns count from 1; `text` is the whole line."""

    file: str
    line: int
    column: int = 1
    length: int = 1
    text: str = ""

    def render(self, note: str) -> list[str]:
        margin = " " * (len(str(self.line)) + 1)
        lines = [f"{margin}--> {self.file}:{self.line}:{self.column}"]
        if not self.text:
            return [*lines, f"{margin} = note: {note}"] if note else lines
        skipped = max(0, self.column - 1 - _EXCERPT_WIDTH // 2)
        if len(self.text) <= _EXCERPT_WIDTH:
            skipped = 0
        excerpt = self.text[skipped : skipped + _EXCERPT_WIDTH]
        # Control characters would shift the carets, or drive the terminal.
        excerpt = "".join(c if c.isprintable() else " " for c in excerpt)
        indent = self.column - 1 - skipped
        carets = "^" * max(1, min(self.length, len(excerpt) - indent))
        return [
            *lines,
            f"{margin} |",
            f" {self.line} | {excerpt}".rstrip(),
            f"{margin} | {' ' * indent}{carets} {note}".rstrip(),
        ]


class FusecError(Exception):
    """The cause (`title`), the place (`span`, with a `note` on it) and the cure (`help`)."""

    def __init__(
        self, title: str, *, span: Span | None = None, note: str = "", help: str = ""
    ) -> None:
        super().__init__(title)
        self.title, self.span, self.note, self.help = title, span, note, help

    def __str__(self) -> str:
        lines = [self.title]
        margin = " " * (len(str(self.span.line)) + 2 if self.span else 2)
        if self.span:
            lines += self.span.render(self.note)
        elif self.note:
            lines.append(f"{margin}= note: {self.note}")
        if self.help:
            lines.append(f"{margin}= help: {self.help}")
        return "\n".join(lines)


class LimitError(FusecError):
    """The work would pass a stated limit on time or memory."""


class OutOfReachError(FusecError):
    """A strategy cannot build this target on this hardware.

    `qubits` is the smallest `max_qubits` that the strategy can meet, where that is the obstacle.
    """

    def __init__(self, title: str, *, qubits: int | None = None, help: str = "") -> None:
        super().__init__(title, help=help)
        self.qubits = qubits
