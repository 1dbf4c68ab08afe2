"""Tables whose markup gives their cells, some of them merged: HTML, LaTeX, Word and the like."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tablekit import limits
from tablekit.errors import LimitError
from tablekit.model.grid import Grid
from tablekit.read.blocks import find_grids, is_table
from tablekit.read.body import body_range, cell_at
from tablekit.read.grids import select_columns
from tablekit.read.guards import check_cells
from tablekit.read.source import Source
from tablekit.text.numbers import holds_numbers, is_blank

Spans: TypeAlias = dict[tuple[int, int], tuple[int, int]]

TITLE_LENGTH = 200  # characters; a longer paragraph above a table is prose
_WHOLE_PART = re.compile(r"[-−+]?[\d,]*")
_DECIMAL_PART = re.compile(r"[.,·]\d+")


@dataclass(frozen=True, slots=True)
class Cell:
    text: str  # its lines parted by "\n"
    across: int = 1
    down: int = 1


class Layout:
    """Sets the tables of one file in rows and columns, within the limit on cells."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._cells = 0

    def grids(
        self, table: Iterable[Sequence[Cell]], caption: str, lines: Sequence[int] = ()
    ) -> list[Grid]:
        """The numeric tables in rows of cells. `lines` has each row's line in the file."""
        rows, spans = _unstack(*self._place(list(table)))
        if len(set(lines)) != len(rows):
            lines = range(1, len(rows) + 1)
        sheet = Grid(rows, lines, caption=caption, spans=spans)
        return [sheet] if self._source.all_rows else [_tidy(grid) for grid in find_grids(sheet)]

    def _place(self, table: list[Sequence[Cell]]) -> tuple[list[list[str]], Spans]:
        """Each cell's text at every position that it covers."""
        self._cells += sum(
            cell.across * min(cell.down, len(table) - index)
            for index, row in enumerate(table)
            for cell in row
        )
        check_cells(self._cells, self._source.name)
        placed: list[dict[int, str]] = [{} for _ in table]
        spans: Spans = {}
        for index, row in enumerate(table):
            column = 0
            for cell in row:
                while column in placed[index]:
                    column += 1
                down = min(cell.down, len(table) - index)
                for step in range(down):
                    for at in range(column, column + cell.across):
                        placed[index + step][at] = cell.text
                        if step or at > column:
                            spans[index + step, at] = (index, column)
                column += cell.across
        return [
            [row.get(at, "") for at in range(max(row, default=-1) + 1)] for row in placed
        ], spans


def span_of(written: str | None, kind: str, name: str) -> int:
    """The rows or columns that a cell covers, from the number in its markup."""
    digits = re.match(r"\s*(\d{1,12})", written or "")
    span = int(digits[1]) if digits else 1
    if span > limits.CELL_SPAN:
        raise LimitError(f"{name} has a {kind} of {span:,}; the limit is {limits.CELL_SPAN:,}.")
    return span


def in_lines(text: str, mark: str = "\n") -> str:
    """The lines that `mark` parts, without empty ones and with single spaces."""
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.split(mark))))


def on_one_line(text: str) -> str:
    """A cell's lines in a row. Two spaces part numbers, since one may only group digits."""
    if "\n" not in text:
        return text
    lines = text.split("\n")
    return ("  " if all(map(holds_numbers, lines)) else " ").join(lines)


def _unstack(rows: list[list[str]], spans: Spans) -> tuple[list[list[str]], Spans]:
    """Make rows of the lines of a row whose every cell stacks equally many numbers."""
    result: list[list[str]] = []
    starts = []
    for row in rows:
        starts.append(len(result))
        stacks = [cell.split("\n") for cell in row]
        heights = {len(stack) for stack in stacks if stack != [""]}
        lines = (line for stack in stacks[1:] for line in stack)
        stacked = len(heights) == 1 and heights != {1} and len(row) > 1
        if stacked and all(holds_numbers(line) or is_blank(line) for line in lines):
            result += [[cell_at(stack, at) for stack in stacks] for at in range(max(heights))]
        else:
            result.append([on_one_line(cell) for cell in row])
    moved = {(starts[row], at): (starts[top], left) for (row, at), (top, left) in spans.items()}
    return result, moved


def _tidy(grid: Grid) -> Grid:
    """Drop spacer columns, and join numbers that were cut at the point to align them."""
    body = body_range(grid.rows)
    width = max(map(len, grid.rows))
    rows = [[*row, *[""] * (width - len(row))] for row in grid.rows]
    kept = []
    for at in range(width):
        if at and _is_cut(grid, body, at):
            for index in body:
                if (index, at) not in grid.spans:
                    rows[index][at - 1] += rows[index][at]
        elif any(row[at] and (index, at) not in grid.spans for index, row in enumerate(rows)):
            kept.append(at)
    tidy = select_columns(replace(grid, rows=rows), kept)
    return tidy if len(kept) < width and is_table(tidy.rows) else grid


def _is_cut(grid: Grid, body: range, at: int) -> bool:
    """Whether a column holds the decimals of the column before it, under one header."""
    if not body.start or grid.spans.get((body.start - 1, at), (0, at))[1] != at - 1:
        return False
    pairs = [
        (cell_at(grid.rows[index], at - 1), cell_at(grid.rows[index], at))
        for index in body
        if (index, at) not in grid.spans and cell_at(grid.rows[index], at)
    ]
    return bool(pairs) and all(
        (_WHOLE_PART.fullmatch(whole) and _DECIMAL_PART.fullmatch(places))
        or (whole.endswith((".", "·")) and places.isdigit())
        for whole, places in pairs
    )
