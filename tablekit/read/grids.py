"""Parts of a grid, and notes on one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from tablekit.model.grid import Grid

_NAMED = 6  # items that a note names; it counts the rest


def select_rows(sheet: Grid, indices: Sequence[int]) -> Grid:
    """The grid of some of a sheet's rows, which keep their lines, boxes and spans."""
    if indices and indices[-1] - indices[0] + 1 == len(indices):
        part = slice(indices[0], indices[-1] + 1)
        grid = replace(sheet, rows=sheet.rows[part], lines=sheet.lines[part], raw=sheet.raw[part])
    else:
        grid = replace(
            sheet,
            rows=[sheet.rows[index] for index in indices],
            lines=[sheet.lines[index] for index in indices],
            raw=[sheet.raw[index] for index in indices] if sheet.raw else (),
        )
    if not (sheet.spans or sheet.boxes):
        return grid
    new = {old: row for row, old in enumerate(indices)}
    spans = {
        (new[row], column): (new[corner[0]], corner[1])
        for (row, column), corner in sheet.spans.items()
        if row in new and corner[0] in new
    }
    boxes = {(new[row], column): box for (row, column), box in sheet.boxes.items() if row in new}
    return replace(grid, spans=spans, boxes=boxes)


def select_columns(sheet: Grid, columns: Sequence[int]) -> Grid:
    """The grid of some of a sheet's columns. A merged cell keeps the part of it that is left."""
    new = {old: at for at, old in enumerate(columns)}
    corners = {(top, left): (top, new[left]) for top, left in sheet.spans.values() if left in new}
    spans = {}
    for (row, old), corner in sorted(sheet.spans.items()):
        if old in new and corners.setdefault(corner, (row, new[old])) != (row, new[old]):
            spans[row, new[old]] = corners[corner]
    rows = [[row[at] for at in columns if at < len(row)] for row in sheet.rows]
    boxes = {(row, new[at]): box for (row, at), box in sheet.boxes.items() if at in new}
    return replace(sheet, rows=rows, spans=spans, boxes=boxes)


def with_notes(grid: Grid, *notes: str) -> Grid:
    """The grid with more notes. Empty ones and those that it has are passed over."""
    return replace(grid, notes=tuple(dict.fromkeys(filter(None, (*grid.notes, *notes)))))


def listed(items: Iterable[object]) -> str:
    """The first few items, for a note."""
    texts = list(map(str, items))
    more = f" and {len(texts) - _NAMED:,} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + more


def left_out(texts: Sequence[str]) -> str:
    """The note on texts with numbers that stand by a table and are in none of its cells."""
    if not texts:
        return ""
    return (
        f"Numbers by the table were not read as part of it: {listed(map(repr, texts))}. "
        "If they belong to it, compare `tablekit extract` with the file."
    )
