"""One self-contained HTML page about a program."""

from fusec.backends.report.page import to_html

__all__ = ["to_html"]
