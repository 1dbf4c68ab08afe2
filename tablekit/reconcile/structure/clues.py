"""The evidence that a cell belongs some columns to the left or right of where it is printed."""

from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.calibrate.fit import Expected, Fit
from tablekit.reconcile.slips import best_reading
from tablekit.reconcile.workspace import Lattice, Panel

# In nats.
_STAY = 2.0  # for a cell that is right where it is printed
_FILLS = 4.0  # for a short row that then ends in the last column, where the other rows do
_MOST_FROM_SLIP = 4.5  # for a cell that would be right there but for one slip
_NEARNESS = 0.05  # breaks ties, so that a wrong cell goes where it is least wrong
_FULL_ROWS = 0.6  # of a page's rows end in its last column, for a short row to stand out


@dataclass(frozen=True)
class Clues:
    panel: Panel
    expected: Expected
    middle: Floats  # with the likeliest reading of a text that is no number
    unit: Floats
    short_by: Ints  # for the last cell of a short row, the columns that remain; else 0

    def scores(self, cells: Ints, offsets: Ints) -> Floats:
        """For each cell and offset. The middle offset is 0."""
        middle, unit = self.middle[cells, None], self.unit[cells, None]
        row, column = self.panel.row[cells, None], self.panel.column[cells, None]
        there, here = self.expected.at(row, column + offsets), len(offsets) // 2
        gaps = np.abs(there.value - middle)
        spacing = np.fmin.reduce(np.abs(np.diff(there.value[:, here - 1 : here + 2])), axis=1)
        scores = there.evidence(middle, unit, np.fmax(gaps[:, here], spacing)[:, None])
        agrees = there.agrees(middle, unit)
        scores[:, here] += _STAY * agrees[:, here]
        if self.expected.fit.noise.exact:
            lost = np.flatnonzero(~agrees.any(axis=1))
            scores[lost] += _slip_scores(middle[lost], unit[lost], there.value[lost])
        scores += _FILLS * ((offsets == self.short_by[cells, None]) & (offsets != 0))
        return scores - _NEARNESS * np.fmin(gaps / (np.abs(middle) + unit), 1)

    def promising_rows(self, offsets: Ints, least: float) -> Bools:
        """Rows in which the wrong cells, at some one offset, give more than `least` nats."""
        panel, expected = self.panel, self.expected
        wrong = ~expected.at(panel.row, panel.column).agrees(self.middle, self.unit)
        middle, unit = self.middle[wrong], self.unit[wrong]
        row, column = panel.row[wrong], panel.column[wrong]
        distance = np.abs(expected.at(row, column).value - middle)
        wanted = np.zeros(panel.shape[0], dtype=bool)
        wanted[panel.row[wrong & (self.short_by > 0)]] = True
        for offset in offsets[offsets != 0]:
            there = expected.at(row, column + offset)
            hit = np.flatnonzero(there.agrees(middle, unit))
            found = Expected(expected.fit, there.value[hit], there.scatter[hit])
            evidence = found.evidence(middle[hit], unit[hit], distance[hit])
            wanted |= np.bincount(row[hit], evidence, panel.shape[0]) > least
        return wanted


def gather_clues(lattice: Lattice, panel: Panel, fit: Fit, headed: Bools) -> Clues:
    middle, unit = fit.reading(panel)
    unreadable = np.isnan(middle)
    if unreadable.any() and not unreadable.all():
        middle, decimal = middle.copy(), lattice.table.info.decimal
        middle[unreadable] = [
            best_reading(text, decimal) for text in panel.printed.text[unreadable]
        ]
        cells = np.arange(len(panel))
        unit[unreadable] = np.interp(cells[unreadable], cells[~unreadable], unit[~unreadable])
    ends = np.flatnonzero(np.diff(panel.row, append=-1))
    last_column = panel.shape[1] - 1 - np.argmax(headed[:, ::-1], axis=1)
    remaining, page = (
        last_column[panel.row[ends]] - panel.column[ends],
        lattice.page[panel.row[ends]],
    )
    full = np.bincount(page, remaining <= 0) >= _FULL_ROWS * np.bincount(page)
    short_by = np.zeros(len(panel), dtype=np.int32)
    short_by[ends] = np.maximum(remaining, 0) * full[page]
    return Clues(panel, fit.everywhere(lattice, panel), middle, unit, short_by)


def _slip_scores(middle: Floats, unit: Floats, expected: Floats) -> Floats:
    """For a moved point, or a change in one or two digits, by what is left intact."""
    tens = 10.0 ** np.rint(np.log10(np.abs(expected / middle)))
    shifted = np.abs(np.abs(middle) * tens - np.abs(expected)) <= 0.51 * unit * np.maximum(tens, 1)
    digits = np.where(shifted, np.log10(np.abs(middle) / unit), 0)
    printed, right = np.rint(np.abs(middle) / unit), np.rint(np.abs(expected) / unit)
    differing, shared = np.zeros((2, *right.shape))
    for place in 10.0 ** np.arange(min(np.log10(printed[printed < np.inf].max(initial=1)) + 1, 8)):
        same = printed // place % 10 == right // place % 10
        differing += ~same
        shared += same & (printed >= place)
    close = (differing <= 2) & (tens == 1)
    digits = np.maximum(digits, close * (shared - 0.6 * differing))
    return np.asarray(np.clip(np.nan_to_num(np.log(10) * digits) - 1, 0, _MOST_FROM_SLIP))
