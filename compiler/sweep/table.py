"""The CSV file, which is the sweep's result and also its checkpoint."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from fusec.errors import FusecError
from fusec.files import write_atomically
from fusec.sweep.grid import Grid, Point, Row


def finished_rows(grid: Grid, path: Path) -> dict[Point, Row]:
    """The rows that an earlier run left. A file that holds anything else is not overwritten."""
    if not path.is_file() or not path.stat().st_size:
        return {}
    points = {grid.key(point): point for point in grid.points()}
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            if reader.fieldnames != grid.columns:
                raise _foreign(path, "its columns are not those of this sweep")
            rows = list(reader)
    except OSError as error:
        raise FusecError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, csv.Error):
        raise _foreign(path, "it is not a table that fusec wrote") from None
    found = {}
    for line, row in enumerate(rows, start=2):
        if row["input"] != grid.fingerprint or None in row:
            raise _foreign(path, f"line {line} is damaged, or is for another input file or seed")
        if (key := tuple(row[name] for name in grid.axes)) not in points:
            raise _foreign(path, f"line {line} is not a point of this sweep")
        found[points[key]] = row
    return found


def write_rows(grid: Grid, rows: Mapping[Point, Row], path: Path) -> list[Row]:
    """Write the rows in the grid's order, whatever order they finished in, and return them."""
    ordered = [rows[point] for point in grid.points() if point in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, grid.columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(ordered)
    write_atomically(path, text.getvalue())
    return ordered


def _foreign(path: Path, reason: str) -> FusecError:
    return FusecError(
        f"cannot resume from {path}: {reason}", help="choose another -o, or pass --overwrite"
    )
