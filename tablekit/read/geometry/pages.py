"""Grids from the tables of several pages, with those that go on over a page joined."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise, takewhile
from statistics import median

from tablekit.model.grid import Box, Grid
from tablekit.read.blocks import is_table, is_titled_apart, says_continued, without_page_numbers
from tablekit.read.body import body_range, key_column, number_in, printed_alike
from tablekit.read.geometry.tables import Placed
from tablekit.read.grids import left_out, select_rows, with_notes
from tablekit.read.select import pages_of
from tablekit.read.splits import with_group_keys
from tablekit.text.numbers import holds_numbers

_SAMPLE = 30  # rows that show which column holds the keys
_PAGE_BREAK = 25  # lines of a text file, footnotes included; later rows need their header again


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
    return Grid(
        table.texts,
        lines,
        "\n".join(table.titles),
        boxes=boxes,
        spans=table.spans,
        notes=table.notes,
    )


def join_continued(grids: Sequence[Grid]) -> list[Grid]:
    """The numeric tables, with each grid that only continues the one before it added to that."""
    groups: list[list[Grid]] = []
    for grid in grids:
        if groups and (part := _continuation(groups[-1][0], groups[-1][-1], grid)):
            groups[-1].append(part)
        elif is_table(grid.rows):
            groups.append([grid])
        elif groups and grid.boxes and len(grid.rows[-1]) == len(groups[-1][0].rows[0]) > 2:
            lost = [
                row
                for row in grid.rows
                if all(map(holds_numbers, row[1:])) and row not in groups[-1][0].rows
            ]
            groups[-1][0] = with_notes(groups[-1][0], left_out([" ".join(row) for row in lost]))
    return [with_group_keys(_joined(group)) for group in groups]


def _continuation(first: Grid, last: Grid, grid: Grid) -> Grid | None:
    """The body of `grid`, if it has no other header or title than `first`, and its keys go on."""
    start = body_range(grid.rows).start
    if grid.raw and not start:  # a text file has no running heads
        far = grid.lines[0] - last.lines[-1] > _PAGE_BREAK
        if far or is_titled_apart(grid.caption, first.caption):
            return None
    merged = (
        any((len(last.rows) - back, 0) in last.spans for back in (1, 2)) or not last.rows[-1][0]
    )
    if merged and not grid.rows[0][0] and printed_alike(last.rows[-1], grid.rows[0]):
        start = 0  # these rows lack their key only because it stands on the page before
    if start and _header_words(grid, start) != _header_words(first, body_range(first.rows).start):
        return None
    part = _in_columns_of(first, select_rows(grid, range(start, len(grid.rows))))
    if part is None or says_continued(grid.caption):
        return part
    known = _numbers(first.caption) + _numbers(last.caption)
    if start and any(number not in known for number in _numbers(grid.caption)):
        return None  # a page of a family, such as "D = 80 mm"
    column = key_column(first.rows[body_range(first.rows).start :][:_SAMPLE]) or 0
    before, after = _keys(last, column)[-2:], _keys(part, column)[:2]
    if not after and len(part.rows) == 1:  # a last row such as `Inf`, alone on its page
        turned = pages_of(part) != pages_of(last)[-1:]
        return part if turned and not start and printed_alike(last.rows[-1], part.rows[0]) else None
    repeated = merged or len(set(before)) < len(before)
    keys = [key for key, _ in groupby(before + after)] if repeated else before + after
    steps = [later - earlier for earlier, later in pairwise(keys)]
    goes_on = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return part if goes_on and (is_table(grid.rows) or (before and after)) else None


def _in_columns_of(first: Grid, grid: Grid) -> Grid | None:
    """A body in the columns of an earlier one, some of which may be empty on its page."""
    width = len(first.rows[0])
    if len(grid.rows[0]) == width:
        return grid
    wanted, own = _middles(first), _middles(grid)
    if not own or len(wanted) < max(width, 2):
        return None
    slack = min(abs(right - left) for left, right in pairwise(wanted.values())) / 2.5
    # Odd and even pages have different margins, and the first column may be the empty one.
    for shift in (0, wanted[0] - own[min(own)], wanted[width - 1] - own[max(own)]):
        places = {
            old: new
            for old, x in own.items()
            for new in wanted
            if abs(wanted[new] - x - shift) < slack
        }
        if len(set(places.values())) == len(own):
            break
    else:
        return None
    rows = [{new: row[old] for old, new in places.items()} for row in grid.rows]
    return replace(
        grid,
        rows=[[row.get(at, "") for at in range(width)] for row in rows],
        boxes={(row, places[at]): box for (row, at), box in grid.boxes.items()},
        spans={(r, places[at]): (top, places[left]) for (r, at), (top, left) in grid.spans.items()},
    )


def _middles(grid: Grid) -> dict[int, float]:
    """The middle of each column that has a box."""
    columns = defaultdict(list)
    for (_, at), box in grid.boxes.items():
        columns[at].append((box.left + box.right) / 2)
    return {at: median(columns[at]) for at in sorted(columns)}


def _header_words(grid: Grid, stop: int) -> list[str]:
    """The words of a header, however they were sorted into columns."""
    rows = enumerate(grid.rows[:stop])
    own = (
        cell for index, row in rows for at, cell in enumerate(row) if (index, at) not in grid.spans
    )
    return sorted(" ".join(own).split())


def _numbers(caption: str) -> list[str]:
    return re.findall(r"\d+", without_page_numbers(caption))


def _keys(grid: Grid, column: int) -> list[float]:
    numbers = (number_in(row[column]) for row in grid.rows[body_range(grid.rows).start :])
    return [number for number in numbers if not math.isnan(number)]


def _joined(group: list[Grid]) -> Grid:
    first, *others = group
    rows, lines, raw = list(first.rows), list(first.lines), list(first.raw)
    boxes, spans = dict(first.boxes), dict(first.spans)
    for part in others:
        shift = len(rows)
        boxes |= {(row + shift, at): box for (row, at), box in part.boxes.items()}
        spans |= {
            (r + shift, at): (top + shift, left) for (r, at), (top, left) in part.spans.items()
        }
        rows += part.rows
        if (shift - 1, 0) in spans or (shift - 2, 0) in spans:  # the break may cut a merged cell
            corner = spans.get((shift - 1, 0), (shift - 1, 0))
            for index, row in enumerate(takewhile(lambda row: not row[0], part.rows), shift):
                rows[index], spans[index, 0] = [rows[shift - 1][0], *row[1:]], corner
        raw += part.raw
        lines += part.lines if part.raw else range(shift + 1, len(rows) + 1)
    joined = replace(first, rows=rows, lines=lines, raw=raw, boxes=boxes, spans=spans)
    return with_notes(joined, *(note for part in others for note in part.notes))
