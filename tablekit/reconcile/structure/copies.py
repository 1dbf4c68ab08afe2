"""Cells that hold a neighbour's number: swapped, copied, or repeated to the end of the row."""

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Scope
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.workspace import SIDES, Lattice, Panel, groups
from tablekit.text.formatting import plural

SIDE_NAMES = ("on its left", "on its right", "above it", "below it")
_SWAP_EVIDENCE = 13.0  # nats from both cells; more than either can give alone
_TIGHT = 0.003  # with less scatter than this, agreeing with the law next door is no accident
_LEAST_TAIL = 2
_LEAST_COLUMN = 4


def swap_back(lattice: Lattice, survey: Survey) -> bool:
    """Put back neighbours in a row that each hold the other's value."""
    panel = survey.panel
    left = np.flatnonzero(survey.wrong & (panel.placement == NONE) & (panel.finding == NONE))
    if len(left) < 2 or panel.shape[1] == 1:
        return False
    right = panel.neighbours(left, [(0, 1)])[0]
    left, right = (side[np.isin(right, left)] for side in (left, right))
    evidence = sum(
        survey.everywhere.at(panel.home_row[other], panel.home_column[other]).evidence(
            survey.middle[cells], survey.unit[cells], survey.distance[cells]
        )
        for cells, other in ((left, right), (right, left))
    )
    left, right = (side[evidence >= _SWAP_EVIDENCE] for side in (left, right))
    left, right = (side[~np.isin(left, right)] for side in (left, right))
    for group in groups(lattice.column_ids(panel, panel.row[left], panel.column[left])):
        for pairs in [group] if len(group) >= _LEAST_COLUMN else group[:, None]:
            one, other = left[pairs], right[pairs]
            line = panel.printed.line[one]
            message = (
                f"In {messages.lines(line.min(), line.max())}, two neighbouring values have "
                f"changed places: {messages.subject(lattice, panel, one[0])} is printed as "
                f"{panel.printed.text[one[0]]}, and the next as {panel.printed.text[other[0]]}."
            )
            scope: Scope = "column" if len(one) > 1 else "row"
            finding = lattice.report(
                messages.finding_at(panel, one[0], scope, "swapped-cells", message)
            )
            panel.placement[one] = panel.placement[other] = finding
    panel.home_column[left] += 1
    panel.home_column[right] -= 1
    return bool(len(left))


def copied_from(survey: Survey, cells: Ints) -> Ints:
    """For each cell, the side (an index of SIDES) whose number it repeats, or NONE."""
    panel = survey.panel
    number, side = panel.printed.number, np.full(len(cells), NONE)
    for index, (other, (down, right)) in enumerate(
        zip(panel.neighbours(cells, SIDES), SIDES, strict=True)
    ):
        copy = (other != NONE) & (number[other] == number[cells]) & survey.agrees[other]
        if survey.fit.noise.relative < _TIGHT:
            # The neighbour itself may have been misread since.
            there = survey.everywhere.at(
                panel.home_row[cells] + down, panel.home_column[cells] + right
            )
            middle, unit = survey.middle[cells], survey.unit[cells]
            telling = survey.fit.noise.exact | (unit < _TIGHT * np.abs(middle))
            copy |= (other != NONE) & telling & there.agrees(middle, unit)
        side[copy & (side == NONE)] = index
    return side


def find_repeats(lattice: Lattice, survey: Survey, cells: Ints) -> None:
    """Explain those wrong `cells` that end a row in repeats, or copy a whole column."""
    panel = survey.panel
    if panel.shape[1] == 1 or not len(cells):
        return
    wrong = np.zeros(len(panel), dtype=bool)
    wrong[cells] = True
    placed = np.flatnonzero(panel.placed)
    ends = placed[np.append(np.diff(panel.row[placed]) != 0, True)]
    for end in ends[wrong[ends]]:
        first = start = int(np.searchsorted(panel.row, panel.row[end]))
        start += int(np.flatnonzero(np.append(True, ~wrong[first : end + 1]))[-1])
        _repeated_tail(lattice, panel, np.arange(start, end + 1), first)
    cells = cells[(panel.finding[cells] == NONE) & panel.placed[cells]]
    side = copied_from(survey, cells)
    cells, side = cells[(side == 0) | (side == 1)], side[(side == 0) | (side == 1)]
    column = lattice.column_ids(panel, panel.home_row, panel.home_column)
    height = np.bincount(column[panel.placed])
    for group in groups(column[cells] * 2 + side):
        if len(group) >= max(_LEAST_COLUMN, height[column[cells[group[0]]]] / 2):
            cell, line = cells[group[0]], panel.printed.line[cells[group]]
            keys = messages.place(
                lattice, panel, panel.home_row[cell], panel.home_column[cell], "column"
            )
            message = (
                f"In {messages.lines(line.min(), line.max())}, the column for {keys} is a copy of "
                f"the one {SIDE_NAMES[side[group[0]]]}."
            )
            finding = messages.finding_at(panel, cell, "column", "copied-neighbour", message)
            panel.explain(cells[group], "copied-neighbour", lattice.report(finding))


def _repeated_tail(lattice: Lattice, panel: Panel, tail: Ints, first: int) -> None:
    number = panel.printed.number
    repeats = np.array([number[cell] in number[first:cell] for cell in tail])
    start = int(np.flatnonzero(np.append(True, ~repeats))[-1])
    tail = tail[start:]
    if not len(tail):
        return
    # Repeats that reach out into the blank part of a ragged table stand for no value at all.
    above, below = panel.neighbours(tail, SIDES[2:])
    alone = (above == NONE) & (below == NONE) & (np.ptp(panel.row) > 1)
    if len(tail) < _LEAST_TAIL and not alone.all():
        return
    message = (
        f"Line {panel.printed.line[tail[0]]} ends in {plural(len(tail), 'number')} repeated "
        f"from earlier in the row: {messages.listing(panel.printed.text[tail])}."
    )
    finding = lattice.report(messages.finding_at(panel, tail[0], "row", "repeated-tail", message))
    panel.explain(tail[~alone], "repeated-tail", finding)
    panel.discard(tail[alone], finding)
