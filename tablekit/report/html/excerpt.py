"""The part of a very large table that is worth drawing: its head, and what surrounds its faults."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.report.layout import Layout

# Enough to see the headers, the keys and what the table looks like.
_FIRST_ROWS, _FIRST_COLUMNS = 25, 12
# Up to this width, rows are drawn whole.
_NARROW = 60
# Each row carries its raw line, so rows too are limited, however narrow.
_MOST_ROWS = 10_000


@dataclass(frozen=True)
class Excerpt:
    """The lines and the columns to draw; None for all."""

    lines: set[int] | None = None
    columns: set[int] | None = None  # from 1


def choose_excerpt(layout: Layout, findings: Sequence[int], budget: int) -> Excerpt:
    """About `budget` cells, around as many of these findings as fit, the first ones first."""
    cells = layout.audit.cells
    every = [line for sheet in layout.sheets for line in sheet.lines]
    if not len(cells) or (len(cells) <= budget and len(every) <= _MOST_ROWS):
        return Excerpt()
    width = int(cells.field.max())
    lines = set(every[:_FIRST_ROWS])
    columns = set(range(1, (width if width <= _NARROW else _FIRST_COLUMNS) + 1))
    for line, field in _anchors(layout, findings):
        at = bisect_left(every, line)
        lines.update(every[max(at - 1, 0) : at + 2], _head(layout, line))
        columns.update(range(max(field - 1, 1), min(field + 1, width) + 1))
        if len(lines) * len(columns) * int(cells.part.max()) > budget or len(lines) > _MOST_ROWS:
            break
    return Excerpt(lines, None if width <= _NARROW else columns)


def _anchors(layout: Layout, findings: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each finding's own place, and then the other cells at fault."""
    audit = layout.audit
    for finding in (audit.findings[index] for index in findings):
        if finding.line:
            yield finding.line, finding.field or 1
    for cell in np.flatnonzero(audit.cells.finding >= 0)[:_MOST_ROWS].tolist():
        yield int(audit.cells.line[cell]), int(audit.cells.field[cell])


def _head(layout: Layout, line: int) -> Sequence[int]:
    """The first lines of the sheet that holds `line`."""
    holding = (each.lines for each in layout.sheets if each.lines and each.lines[-1] >= line)
    return next(holding, [])[:4]
