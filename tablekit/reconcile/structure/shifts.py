"""Findings on the rows that alignment has changed."""

from collections.abc import Mapping, Sequence

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.workspace import Lattice, Panel, groups
from tablekit.text.formatting import plural


def report_shifts(lattice: Lattice, panels: Sequence[Panel], fits: Mapping[str, Fit]) -> None:
    """One finding for each shifted row, and one for the numbers in it that belong nowhere."""
    reported: dict[int, int] = {}
    for panel in panels[1:]:
        if panel.shape == panels[0].shape:
            _report_split_pairs(lattice, panel, panels[0])
    for panel in panels:
        open_ = panel.placement == NONE
        agrees = np.zeros(len(panel), dtype=bool)
        shifted = np.flatnonzero(open_ & panel.moved)
        if len(shifted) and (fit := fits.get(panel.name)):
            agrees = fit.at_home(lattice, panel).agrees(*fit.reading(panel))
        for group in groups(panel.row[shifted]):
            cells = shifted[group]
            row = int(panel.row[cells[0]])
            if row not in reported:
                reported[row] = _report_shift(lattice, panel, cells, agrees)
            panel.placement[cells] = reported[row]
        stray = np.flatnonzero(open_ & ~panel.placed)
        for group in groups(panel.row[stray]):
            _report_strays(lattice, panel, stray[group])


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


def _report_shift(lattice: Lattice, panel: Panel, cells: Ints, agrees: Bools) -> int:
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
    return lattice.report(
        messages.finding_at(panel, cells[0], "row", "shifted-row", message, confidence)
    )


def _report_split_pairs(lattice: Lattice, panel: Panel, lead: Panel) -> None:
    """Where only one half of a pair moved, or the two halves moved differently."""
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
        finding = lattice.report(
            messages.finding_at(panel, cell, "row", "split-pair", message, 0.9)
        )
        panel.placement[cells[panel.moved[cells]]] = finding
        partners = lead.in_row(row)
        partners = partners[np.isin(lead.column[partners], panel.column[cells])]
        alone = ~np.isin(lead.column[partners], panel.column[cells[panel.moved[cells]]])
        lead.placement[partners[alone]] = finding


def _report_strays(lattice: Lattice, panel: Panel, cells: Ints) -> None:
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
            f"{messages.listing(panel.printed.text[strays])}."
        )
        if repeats.any():
            message += f" {panel.printed.text[strays[repeats][0]]} repeats a value of the same row."
        finding = messages.finding_at(panel, strays[0], "row", cause, message, 0.95)
        panel.discard(strays, lattice.report(finding))
