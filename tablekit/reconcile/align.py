"""Align each row with the values that its law expects, as one aligns two sequences.

A row may start at an offset, skip columns midway, and hold numbers that belong nowhere. Each of
these has a cost, which the cells that then agree with the law have to repay.
"""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate import Expected, Fit
from tablekit.reconcile.lattice import Lattice, Panel

_REACH = 16  # columns that a cell may be away from its own
# Costs in nats.
_START = 7.0  # a row that is shifted from its first cell
_CHANGE = 8.0  # a gap, or an extra cell, within a row
_OUTSIDE = 2.0  # a number that falls off the table
_PARTNER = 2.0  # gained by staying with the other half of a paired cell
_NEARNESS = 0.05  # breaks ties, so that a wrong cell goes where it is least wrong
_LEAST_SHARE = 0.25  # of the moved cells agree with the law; the rest may hold slips
_CHUNK = 2_000_000  # entries of the score array at a time


def align(lattice: Lattice, panel: Panel, fit: Fit, partner: Panel | None = None) -> None:
    """Set the home column of the cells that are still in their printed row."""
    expected = fit.everywhere(lattice, panel)
    headed = lattice.has_header(panel)
    free = (panel.home_row == panel.row) & (panel.placement == NONE)
    panel.home_column[free] = np.where(headed[panel.row, panel.column], panel.column, NONE)[free]
    reach = min(_REACH, panel.shape[1] - 1)
    offsets = np.arange(-reach, reach + 1)
    guide = _partner_offsets(panel, partner)
    wanted = _rows_to_try(panel, fit, expected, offsets)
    hinted = np.bincount(panel.row[np.nan_to_num(guide) != 0], minlength=panel.shape[0]) > 0
    wanted |= hinted
    wanted[panel.row[~free]] = False
    rows = np.flatnonzero(wanted)
    step = max(_CHUNK // (panel.shape[1] * len(offsets)), 1)
    for first in range(0, len(rows), step):
        chunk = rows[first : first + step]
        start, stop = np.searchsorted(panel.row, [chunk[0], chunk[-1] + 1])
        cells = start + np.flatnonzero(wanted[panel.row[start:stop]])
        slots = panel.column[cells, None] + offsets
        inside = (slots >= 0) & (slots < panel.shape[1])
        inside &= headed[panel.row[cells, None], np.clip(slots, 0, panel.shape[1] - 1)]
        scores = np.where(inside, _scores(panel, fit, expected, cells, offsets), -_OUTSIDE)
        with_partner = offsets == guide[cells, None]
        place = np.searchsorted(chunk, panel.row[cells]), panel.column[cells]
        state = _best_path(scores + _PARTNER * with_partner, place, with_partner, panel.shape[1])
        kept = (state != NONE) & inside[np.arange(len(cells)), state]
        before = panel.home_column[cells]
        panel.home_column[cells] = np.where(kept, panel.column[cells] + offsets[state], NONE)
        accident = _by_accident(panel, fit, expected, cells, before) & ~hinted[panel.row[cells]]
        panel.home_column[cells[accident]] = before[accident]


def _by_accident(panel: Panel, fit: Fit, expected: Expected, cells: Ints, before: Ints) -> Bools:
    """The cells of rows in which too few of the moves succeed, as in a row of invented numbers."""
    row, home, number = panel.row[cells], panel.home_column[cells], panel.printed.number[cells]
    repeats = np.append(False, np.diff(number) == 0) | np.append(np.diff(number) == 0, False)
    changed = (home != before) & ((home != NONE) | ~repeats)
    agrees = expected.at(row, home).agrees(*fit.reading(panel, cells))
    tried, good = (np.bincount(row, changed & which) for which in (changed, agrees))
    return np.asarray((good < np.maximum(np.minimum(tried, 2), _LEAST_SHARE * tried))[row])


def follow(panel: Panel, partner: Panel) -> None:
    """Put cells where the other halves of their pairs belong."""
    rows = np.isin(panel.row, partner.row[partner.moved])
    guide = _partner_offsets(panel, partner)
    cells = np.flatnonzero(rows & (panel.home_row == panel.row) & (panel.placement == NONE))
    column = panel.column[cells] + guide[cells]
    panel.home_column[cells] = np.nan_to_num(column, nan=NONE)


def _partner_offsets(panel: Panel, partner: Panel | None) -> Floats:
    offsets = np.full(panel.shape, np.nan)
    if partner is not None and partner.shape == panel.shape:
        moves = np.where(partner.placed, partner.home_column - partner.column, np.nan)
        offsets[partner.row, partner.column] = moves
    return offsets[panel.row, panel.column]


def _scores(panel: Panel, fit: Fit, expected: Expected, cells: Ints, offsets: Ints) -> Floats:
    """The evidence for each cell at each offset."""
    middle, unit = (values[:, None] for values in fit.reading(panel, cells))
    there = expected.at(panel.row[cells, None], panel.column[cells, None] + offsets)
    gaps = np.abs(there.value - middle)
    here = len(offsets) // 2
    spacing = np.fmin.reduce(np.abs(np.diff(there.value[:, here - 1 : here + 2])), axis=1)
    scores = there.evidence(middle, unit, np.fmax(gaps[:, here], spacing)[:, None])
    if fit.noise.exact:
        tens = 10.0 ** np.rint(np.log10(np.abs(there.value / middle)))
        slipped = (tens != 1) & there.agrees(middle * tens, unit * np.maximum(tens, 1))
        scores += slipped * np.clip(np.log(np.abs(middle) / unit) - 3, 0, _START / 2)
    return scores - _NEARNESS * np.fmin(gaps / (np.abs(middle) + unit), 1)


def _rows_to_try(panel: Panel, fit: Fit, expected: Expected, offsets: Ints) -> Bools:
    """Rows in which the wrong cells, at some one offset, would repay the cost of moving."""
    wrong = np.flatnonzero(~expected.at(panel.row, panel.column).agrees(*fit.reading(panel)))
    middle, unit = fit.reading(panel, wrong)
    row, column = panel.row[wrong], panel.column[wrong]
    distance = np.abs(expected.at(row, column).value - middle)
    wanted = np.zeros(panel.shape[0], dtype=bool)
    for offset in offsets[offsets != 0]:
        there = expected.at(row, column + offset)
        hit = np.flatnonzero(there.agrees(middle, unit))
        found = Expected(fit, there.value[hit], there.scatter[hit])
        evidence = found.evidence(middle[hit], unit[hit], distance[hit])
        wanted |= np.bincount(row[hit], evidence, panel.shape[0]) > _START - _OUTSIDE
    return wanted


def _best_path(scores: Floats, place: tuple[Ints, Ints], hinted: Bools, width: int) -> Ints:
    """Viterbi over the columns, for all rows at once: each cell's state, or NONE if skipped."""
    row, column = place
    height, states = int(row[-1]) + 1, scores.shape[1]
    gain = np.zeros((width, height, states), dtype=np.float32)
    gain[column, row] = scores
    first = np.flatnonzero(np.diff(row, prepend=-1))
    begins = np.zeros(height, dtype=np.int64)
    begins[row[first]] = column[first]
    unshifted = np.arange(states) == states // 2
    total = np.full((height, states), -_START)
    total[row[first]] *= ~(hinted[first] | unshifted)
    origin = np.empty((width, height, states), dtype=np.int8)
    stay = np.broadcast_to(np.arange(states), total.shape)
    for position in range(width):
        # A larger offset leaves a gap. An offset smaller by one passes over this position.
        best_below = np.maximum.accumulate(total, axis=1)
        below = np.maximum.accumulate(np.where(total == best_below, stay, 0), axis=1)
        started = (position > begins)[:, None]
        jumps = started & (best_below - _CHANGE > total)
        placed = np.where(jumps, best_below - _CHANGE, total) + gain[position]
        passed = np.full(total.shape, -np.inf)
        passed[:, :-1] = total[:, 1:] - _CHANGE
        skips = started & (passed > placed)
        origin[position] = np.where(skips, stay + 1, np.where(jumps, below, stay))
        total = np.where(skips, passed, placed)
    state = np.argmax(total + 1e-6 * unshifted, axis=1)
    path = np.empty((width, height), dtype=np.int64)
    for position in reversed(range(width)):
        before = origin[position, np.arange(height), state]
        path[position] = np.where(before > state, NONE, state)
        state = before
    return path[column, row]
