"""Grids from the tables of several pages, with those that go on over a page joined."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from tablekit.model.grid import Box, Grid
from tablekit.read.blocks import is_table, says_continued, select_rows
from tablekit.read.body import body_range, key_column
from tablekit.read.layout.tables import Placed
from tablekit.read.numbers import parse_number

_SAMPLE = 30  # rows that show which column holds the keys
_PAGE_NUMBER = re.compile(
    r"(?im)\b(?:page|p\.|sayfa|seite)\s*\d+(?:\s*(?:of|/)\s*\d+)?|^\W*\d+\W*$"
)


def as_grid(table: Placed, page: int, size: tuple[float, float], turn: float) -> Grid:
    """A table on an upright page of `size`, with the box of each cell."""
    width, height = size
    boxes = {}
    for index, row in enumerate(table.rows):
        for at, cell in enumerate(row):
            if cell:
                left, right = sorted((abs(cell.left) / width, abs(cell.right) / width))
                top, bottom = cell.top / height, cell.bottom / height
                boxes[index, at] = Box(page, left, top, right, bottom, turn)
    lines = range(1, len(table.rows) + 1)
    return Grid(table.texts, lines, "\n".join(table.titles), boxes=boxes, spans=table.spans)


def join_continued(grids: Sequence[Grid]) -> list[Grid]:
    """The numeric tables, with each grid that only continues the one before it added to that."""
    groups: list[list[Grid]] = []
    for grid in grids:
        if groups and _continues(
            groups[-1][0], groups[-1][-1], part := _widened(grid, groups[-1][0])
        ):
            groups[-1].append(part)
        elif is_table(grid.rows):
            groups.append([grid])
    return [_joined(group) for group in groups]


def _widened(grid: Grid, first: Grid) -> Grid:
    """A headless grid in the columns of an earlier one, some of which are empty on its page."""
    width = len(first.rows[0])
    if len(grid.rows[0]) >= width or not grid.boxes or _header(grid):
        return grid
    wanted, own = _middles(first), _middles(grid)
    if len(wanted) < width or len(own) < len(grid.rows[0]):
        return grid
    shift = wanted[0] - own[0]  # odd and even pages have different margins
    places = [min(range(width), key=lambda at: abs(wanted[at] - x - shift)) for x in own]
    slack = min(abs(right - left) for left, right in pairwise(wanted)) / 2.5
    fits = all(abs(wanted[at] - x - shift) < slack for at, x in zip(places, own, strict=True))
    if len(set(places)) < len(places) or not fits:
        return grid
    rows = [dict(zip(places, row, strict=True)) for row in grid.rows]
    return replace(
        grid,
        rows=[[row.get(at, "") for at in range(width)] for row in rows],
        boxes={(row, places[at]): box for (row, at), box in grid.boxes.items()},
        spans={(r, places[at]): (top, places[left]) for (r, at), (top, left) in grid.spans.items()},
    )


def _middles(grid: Grid) -> list[float]:
    """The middle of each column that has a box."""
    columns = defaultdict(list)
    for (_, at), box in grid.boxes.items():
        columns[at].append((box.left + box.right) / 2)
    return [median(columns[at]) for at in sorted(columns)]


def _continues(first: Grid, last: Grid, grid: Grid) -> bool:
    """Whether `grid` has the same columns, no other header or title, and keys that go on."""
    header = _header(grid)
    if len(grid.rows[0]) != len(first.rows[0]) or (header and header != _header(first)):
        return False
    if says_continued(grid.caption):
        return True
    known = _numbers(first.caption) + _numbers(last.caption)
    if header and any(number not in known for number in _numbers(grid.caption)):
        return False  # a page of a family, such as "D = 80 mm"
    before, after = _keys(first)[:1] + _keys(last)[-2:], _keys(grid)[:2]
    steps = [later - earlier for earlier, later in pairwise(before[len(before) > 2 :] + after)]
    if not is_table(grid.rows) and not (before and after):
        return False
    return all(step > 0 for step in steps) or all(step < 0 for step in steps)


def _header(grid: Grid) -> list[str]:
    return ["".join("".join(row).split()) for row in grid.rows[: body_range(grid.rows).start]]


def _numbers(caption: str) -> list[str]:
    return re.findall(r"\d+", _PAGE_NUMBER.sub("", caption))


def _keys(grid: Grid) -> list[float]:
    rows = grid.rows[body_range(grid.rows).start :]
    column = key_column(rows[:_SAMPLE]) or 0
    numbers = (parse_number(row[column].replace(",", "."))[0] for row in rows)
    return [number for number in numbers if not math.isnan(number)]


def _joined(group: list[Grid]) -> Grid:
    first, *others = group
    rows, lines, raw = list(first.rows), list(first.lines), list(first.raw)
    boxes, spans = dict(first.boxes), dict(first.spans)
    for grid in others:
        part = select_rows(grid, range(len(_header(grid)), len(grid.rows)))
        shift = len(rows)
        boxes |= {(row + shift, at): box for (row, at), box in part.boxes.items()}
        spans |= {
            (r + shift, at): (top + shift, left) for (r, at), (top, left) in part.spans.items()
        }
        rows += part.rows
        raw += part.raw
        lines += part.lines if part.raw else range(shift + 1, len(rows) + 1)
    return replace(first, rows=rows, lines=lines, raw=raw, boxes=boxes, spans=spans)
