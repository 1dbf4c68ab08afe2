"""Where keys start again: at a new table, above or beside the last, or at a new group of rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from tablekit.model.grid import Grid
from tablekit.read.body import (
    Row,
    body_range,
    cell_at,
    is_numeric_row,
    key_column,
    number_in,
    runs_one_way,
)
from tablekit.text.numbers import holds_numbers, is_blank

_FEWEST_IN_GROUP = 3  # rows, on average; two lines to a key are two quantities of one row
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


def with_group_keys(grid: Grid) -> Grid:
    """The grid with each key that is centred in its group of rows standing in all of them."""
    body = body_range(grid.rows[:_SAMPLE])
    rows = range(body.start, len(grid.rows))
    first = next((at for at, cell in enumerate(grid.rows[body.start]) if cell), 0)
    if not first or not any(any(row[:first]) for row in grid.rows[body.start : body.stop]):
        return grid
    groups = _groups([number_in(cell_at(grid.rows[index], first)) for index in rows], body.start)
    if _FEWEST_IN_GROUP * len(groups) > len(rows):
        return grid
    filled, spans = [list(row) for row in grid.rows], dict(grid.spans)
    for at in range(first):
        holders = [[index for index in group if cell_at(filled[index], at)] for group in groups]
        if not all(len({filled[index][at] for index in found}) == 1 for found in holders):
            continue
        for group, (holder, *_) in zip(groups, holders, strict=True):
            for index in (index for index in group if filled[index]):
                filled[index][at], spans[index, at] = filled[holder][at], (holder, at)
            del spans[holder, at]
    return replace(grid, rows=filled, spans=spans)


def _groups(keys: Sequence[float], offset: int) -> list[range]:
    """The runs in which keys go their usual way, if there are several."""
    steps = [later - earlier for earlier, later in pairwise(keys)]
    way = 1 if sum(step > 0 for step in steps) >= sum(step < 0 for step in steps) else -1
    starts = [offset + at for at, step in enumerate(steps, 1) if way * step < 0]
    edges = [offset, *starts, offset + len(keys)] if starts else []
    return [range(start, stop) for start, stop in pairwise(edges)]


def side_by_side(grid: Grid) -> list[range]:
    """The columns of each table in `grid`. An empty column parts two, or a new title."""
    start = body_range(grid.rows[:_SAMPLE]).start
    rows = grid.rows[max(start - 1, 0) : start + _SAMPLE]  # a title may span the gap
    width = max(map(len, rows))
    filled = [any(cell_at(row, at) for row in rows) for at in range(width)]
    groups = [list(run) for full, run in groupby(range(width), filled.__getitem__) if full]
    cuts, first = [0, *(_retitled(grid, start) if len(groups) == 1 else [])], 0
    for left, right in pairwise(groups):
        one, other = range(max(first, groups[0][0]), left[-1] + 1), range(right[0], right[-1] + 1)
        if _are_two(grid, start, one, other):
            cuts.append(first := right[0])
    return [range(a, b) for a, b in pairwise([*cuts, max(map(len, grid.rows))])]


def _retitled(grid: Grid, start: int) -> list[int]:
    """The columns that have the keys' header under a new title, and those keys in other rows."""
    if start < 2:
        return []
    titles, names, body = grid.rows[0], grid.rows[start - 1], grid.rows[start : start + _SAMPLE]
    found = []
    for at in range(2, min(len(titles), len(names))):
        if names[at] == names[0] != "" and titles[at] not in ("", titles[0], titles[at - 1]):
            old, new = ([cell_at(row, column) for row in body] for column in (0, at))
            found += [at] if old != new and _repeats([*set(old)], [*set(new)]) else []
    return found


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
