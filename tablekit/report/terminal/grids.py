"""What `extract` prints."""

import csv
from collections.abc import Mapping
from typing import TextIO

from tablekit.model.grid import Grid
from tablekit.report.data.rows import RowFormat, write_rows
from tablekit.text.escaping import spreadsheet_text, visible
from tablekit.text.numbers import is_blank, looks_numeric


def write_grids(
    grids: Mapping[int, Grid], out: TextIO, format: RowFormat, limit: int | None
) -> None:
    """Grids by their number in the file. As text or CSV, an empty line parts them."""
    if format == "json":
        records = [(n, g.caption, list(g.lines), g.rows) for n, g in grids.items()]
        write_rows(["table", "caption", "lines", "rows"], records, out, format)
        return
    for count, (number, grid) in enumerate(grids.items()):
        out.write("\n" * bool(count))
        if format == "csv":
            rows = ([_guarded(text) for text in row] for row in grid.rows)
            csv.writer(out, lineterminator="\n").writerows(rows)
        else:
            _write_text(number, grid, out, limit)


def _guarded(text: str) -> str:
    """A negative number, or a dash for a blank, is no formula and stays as printed."""
    return text if looks_numeric(text) or is_blank(text) else spreadsheet_text(text)


def _write_text(number: int, grid: Grid, out: TextIO, limit: int | None) -> None:
    width = max(map(len, grid.rows))
    out.write(f"Table {number}: {len(grid.rows)} rows, {width} fields\n")
    out.writelines(f"{visible(line)}\n" for line in grid.caption.splitlines())
    shown = zip(grid.lines, grid.rows[:limit], strict=False)
    rows = [(line, *row, *[""] * (width - len(row))) for line, row in shown]
    write_rows(["line", *map(str, range(1, width + 1))], rows, out, "text")
    if len(rows) < len(grid.rows):
        out.write(f"{len(grid.rows) - len(rows)} more rows; --limit 0 shows all\n")
