"""Telling apart tables that share their rows or their header."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from tablekit.model.grid import Grid
from tablekit.read.body import Row, body_range, cell_at, is_numeric_row, key_column, runs_one_way
from tablekit.text.numbers import holds_numbers, is_blank

_SAMPLE = 60  # rows that show a table's keys and its empty columns


def starts_again(upper: Sequence[Row], lower: Sequence[Row]) -> bool:
    """Whether the rows of `lower` repeat the keys of `upper`, and no column tells the two apart."""
    column = key_column(upper[:_SAMPLE])
    if column is None or min(len(upper), len(lower)) < 2:
        return False
    old, new = ([cell_at(row, column) for row in rows] for rows in (upper, lower))
    if not (runs_one_way(old) and runs_one_way(new) and _repeats(old, new)):
        return False
    for at in range(max(map(len, upper[:_SAMPLE]))):
        above, below = ({cell_at(row, at) for row in rows} - {""} for rows in (upper, lower))
        if len(above) == len(below) == 1 and above != below:
            return False  # a second key, such as a pipe's size
    return True


def side_by_side(grid: Grid) -> list[range]:
    """The columns of each table in `grid`. Only an empty column can part two."""
    start = body_range(grid.rows[:_SAMPLE]).start
    rows = grid.rows[max(start - 1, 0) : start + _SAMPLE]  # a title may span the gap
    width = max(map(len, rows))
    filled = [any(cell_at(row, at) for row in rows) for at in range(width)]
    groups = [list(run) for full, run in groupby(range(width), filled.__getitem__) if full]
    cuts, first = [0], 0
    for left, right in pairwise(groups):
        one, other = range(max(first, groups[0][0]), left[-1] + 1), range(right[0], right[-1] + 1)
        if _are_two(grid, start, one, other):
            cuts.append(first := right[0])
    return [range(a, b) for a, b in pairwise([*cuts, max(map(len, grid.rows))])]


def only_columns(sheet: Grid, columns: range) -> Grid:
    """The sheet with all other columns emptied, so that each field keeps its number."""
    rows = [[*[""] * columns.start, *row[columns.start : columns.stop]] for row in sheet.rows]
    spans = {
        place: corner
        for place, corner in sheet.spans.items()
        if place[1] in columns and corner[1] in columns
    }
    return replace(sheet, rows=rows, spans=spans)


def is_constants(rows: Sequence[Row]) -> bool:
    """Whether each row is a name and one number, such as `g 9.81`, with one heading at most."""
    filled = [cells for row in rows if (cells := [cell for cell in row if not is_blank(cell)])]
    named = [cells for cells in filled if len(cells) > 1]
    return bool(named) and all(
        not holds_numbers(cells[0]) and sum(map(holds_numbers, cells)) == 1 for cells in named
    )


def _are_two(grid: Grid, start: int, *sides: range) -> bool:
    """Whether two groups of columns are two tables, and not one that is spaced out or folded."""
    parts = [[row[s.start : s.stop] for row in grid.rows[: start + _SAMPLE]] for s in sides]
    heads = [[row for row in part[:start] if any(row)] for part in parts]
    bodies = [[row for row in part[start:] if is_numeric_row(row)] for part in parts]
    short, long = sorted(map(len, bodies))
    if short < long and any(
        is_constants(p) and len(b) == short for p, b in zip(parts, bodies, strict=True)
    ):
        return True
    if short < 2 or not all(heads):
        return False
    keys = [[row[0] for row in body] for body in bodies]
    if not all(map(runs_one_way, keys)) or any(holds_numbers(head[-1][0]) for head in heads):
        return False
    titled = all(len(set(head[0]) - {""}) == 1 < len(head) for head in heads)
    if heads[0][-1] == heads[1][-1]:  # one table if it is folded, so that its keys go on
        return _repeats(*keys) and (heads[0][-1][0] != "" or titled)
    return not _repeats(*keys) and short < long and heads[0][-1][0] != heads[1][-1][0] and titled


def _repeats(old: Sequence[str], new: Sequence[str]) -> bool:
    shared = len(set(old) & set(new) - {""})
    return shared > 1 and 2 * shared >= min(len(old), len(new))
