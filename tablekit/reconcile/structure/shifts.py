"""Shifted rows, split pairs and stray numbers: what an alignment would change."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import NONE, Finding
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.structure.proposals import Keep, Move, Proposal
from tablekit.reconcile.workspace import Lattice, Panel, groups
from tablekit.text.formatting import listing, plural

_LEAST_IN_COLUMN = 3  # numbers; fewer are the tails of their rows


def find_shifts(
    lattice: Lattice, panels: Sequence[Panel], fits: Mapping[str, Fit]
) -> Iterator[Proposal]:
    """Of an aligned lattice: each shifted row, and the numbers in it that belong nowhere."""
    open_ = {panel.name: panel.placement == NONE for panel in panels}
    for panel in panels[1:]:
        for finding, moves in _split_pairs(lattice, panel, panels[0]):
            for move in moves:
                open_[move.quantity][move.cells] = False
            yield Proposal(finding, moves)
    rows: dict[int, Proposal] = {}
    for panel in panels:
        agrees = np.zeros(len(panel), dtype=bool)
        shifted = np.flatnonzero(open_[panel.name] & panel.moved)
        if len(shifted) and (fit := fits.get(panel.name)):
            agrees = fit.at_home(lattice, panel).agrees(*fit.reading(panel))
        for group in groups(panel.row[shifted]):
            cells, row = shifted[group], int(panel.row[shifted[group[0]]])
            so_far = rows.get(row) or Proposal(_shift(lattice, panel, cells, agrees))
            rows[row] = Proposal(so_far.finding, (*so_far.changes, _home(panel, cells)))
    yield from _with_doubt(list(rows.values()), panels)
    for panel in panels:
        stray = np.flatnonzero(open_[panel.name] & ~panel.placed)
        for cells in _unheaded(lattice, panel, stray):
            stray = np.setdiff1d(stray, cells)
            line, field = panel.printed.line[cells], panel.printed.field[cells[0]]
            message = (
                f"In {messages.lines(line.min(), line.max())}, field {field} holds numbers but has "
                f"no header, so they are not checked as {panel.name}."
            )
            finding = messages.finding_at(panel, cells[0], "column", "unheaded-column", message)
            yield Proposal(finding, (Keep(panel.name, cells),))
        for group in groups(panel.row[stray]):
            yield from _strays(panel, stray[group])


def _with_doubt(shifts: list[Proposal], panels: Sequence[Panel]) -> list[Proposal]:
    """If all rows are shifted alike, the first finding says what else that may mean."""
    if len(shifts) >= _LEAST_IN_COLUMN and not np.ptp(panels[0].home_column - panels[0].column):
        first = shifts[0].finding
        message = f"{first.message} Every row is shifted alike, so the header may be out of line."
        shifts[0] = replace(shifts[0], finding=replace(first, message=message))
    return shifts


def _unheaded(lattice: Lattice, panel: Panel, stray: Ints) -> Iterator[Ints]:
    """Columns of their own: no header, and a number in most of the rows that are not shifted."""
    if not len(stray):
        return
    still = ~np.isin(panel.row, panel.row[panel.moved])
    rows = np.bincount(lattice.page[np.unique(panel.row[still])], minlength=len(lattice.starts))
    stray = stray[still[stray] & ~lattice.has_header(panel)[panel.row[stray], panel.column[stray]]]
    for group in groups(lattice.column_ids(panel, panel.row[stray], panel.column[stray])):
        cells, number = stray[group], panel.printed.number
        repeats = number[cells] == number[cells - 1]
        if (~repeats).sum() >= max(_LEAST_IN_COLUMN, rows[lattice.page[panel.row[cells[0]]]] / 2):
            yield cells


def _home(panel: Panel, cells: Ints) -> Move:
    return Move(panel.name, cells, panel.home_column[cells])


def _columns(offset: int) -> str:
    side = "left" if offset > 0 else "right"
    return f"{plural(abs(offset), 'column')} too far {side}"


def _example(lattice: Lattice, panel: Panel, cell: int) -> str:
    row = panel.row[cell]
    printed = messages.place(lattice, panel, row, panel.column[cell], "column")
    home = messages.place(lattice, panel, row, panel.home_column[cell], "column")
    return (
        f"{panel.name} = {panel.printed.text[cell]} is printed under {printed}, "
        f"but the law puts it under {home}"
    )


def _shift(lattice: Lattice, panel: Panel, cells: Ints, agrees: Bools) -> Finding:
    offsets = panel.home_column[cells] - panel.column[cells]
    changes = [0, *(np.flatnonzero(np.diff(offsets)) + 1)]
    steps = [f"{_columns(offsets[i])} from field {panel.printed.field[cells[i]]}" for i in changes]
    good = cells[agrees[cells]]
    message = (
        f"Line {panel.printed.line[cells[0]]} is shifted: its values stand "
        f"{', then '.join(steps[:4])}. {_example(lattice, panel, [*good, cells[0]][0])}. "
        f"Moved back, {len(good)} of {len(cells)} agree with the law."
    )
    confidence = min(1 - 0.2 ** max(len(good), 1), 0.99)
    return messages.finding_at(panel, cells[0], "row", "shifted-row", message, confidence)


def _split_pairs(
    lattice: Lattice, panel: Panel, lead: Panel
) -> Iterator[tuple[Finding, tuple[Move, Move]]]:
    """Where only one half of a pair moved, or the two halves moved differently."""
    if panel.shape != lead.shape:
        return
    homes = np.full(lead.shape, NONE)
    homes[lead.row, lead.column] = lead.home_column
    other = homes[panel.row, panel.column]
    apart = panel.placed & (other != NONE) & (other != panel.home_column)
    apart = np.flatnonzero(apart & (panel.home_row == panel.row))
    for group in groups(panel.row[apart]):
        cells = apart[group]
        cell, row = cells[0], panel.row[cells[0]]
        own, theirs = (
            messages.place(lattice, panel, row, column[cell], "column")
            for column in (panel.home_column, other)
        )
        message = (
            f"In line {panel.printed.line[cell]}, {panel.name} and {lead.name} have slipped apart "
            f"in {plural(len(cells), 'cell')}: {panel.name} = {panel.printed.text[cell]} "
            f"belongs under {own}, and the {lead.name} printed with it under {theirs}."
        )
        moved, partners = panel.moved[cells], lead.in_row(row)
        partners = partners[np.isin(lead.column[partners], panel.column[cells[~moved]])]
        finding = messages.finding_at(panel, cell, "row", "split-pair", message, 0.9)
        yield finding, (_home(panel, cells[moved]), _home(lead, partners))


def _strays(panel: Panel, cells: Ints) -> Iterator[Proposal]:
    row = panel.in_row(panel.row[cells[0]])
    kept = row[panel.placed[row]]
    at_end = cells > (kept[-1] if len(kept) else -1)
    for strays, tail in ((cells[~at_end], False), (cells[at_end], True)):
        if not len(strays):
            continue
        repeats = np.isin(panel.printed.number[strays], panel.printed.number[kept])
        cause = ("repeated-tail" if repeats.any() else "invented-tail") if tail else "extra-cell"
        message = (
            f"Line {panel.printed.line[strays[0]]} {'ends in' if tail else 'holds'} "
            f"{plural(len(strays), 'number')} for which it has no column: "
            f"{listing(panel.printed.text[strays])}."
        )
        if repeats.any():
            message += f" {panel.printed.text[strays[repeats][0]]} repeats a value of the same row."
        finding = messages.finding_at(panel, strays[0], "row", cause, message, 0.95)
        yield Proposal(finding, (Move(panel.name, strays),))
