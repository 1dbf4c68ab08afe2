"""Align each row with the values that its law expects, as one aligns two sequences.

A row may start at an offset, skip columns midway, and hold numbers that belong nowhere. Each of
these has a cost, which the cells that then agree with the law have to repay.
"""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.structure.clues import gather_clues
from tablekit.reconcile.workspace import Lattice, Panel

_REACH = 16  # columns that a cell may be away from its own
# Costs in nats.
_START = 7.0  # a row that is shifted from its first cell
_CHANGE = 8.0  # a gap, or an extra cell, within a row
_OUTSIDE = 2.0  # a number that falls off the table
_PARTNER = 2.0  # gained by staying with the other half of a paired cell
_SUCCESS = 2.5  # the evidence from which a move counts as borne out
_LEAST_SHARE = 0.25  # of the moved cells agree with the law; the rest may hold slips
_CHUNK = 2_000_000  # entries of the score array at a time


def align(lattice: Lattice, panel: Panel, fit: Fit, partner: Panel | None = None) -> None:
    """Set the home column of the cells that are still in their printed row."""
    headed = lattice.has_header(panel)
    clues = gather_clues(lattice, panel, fit, headed)
    free = (panel.home_row == panel.row) & (panel.placement == NONE)
    panel.home_column[free] = np.where(headed[panel.row, panel.column], panel.column, NONE)[free]
    reach = min(_REACH, panel.shape[1] - 1)
    offsets = np.arange(-reach, reach + 1)
    guide = _partner_offsets(panel, partner)
    hinted = np.bincount(panel.row[np.nan_to_num(guide) != 0], minlength=panel.shape[0]) > 0
    wanted = hinted | clues.promising_rows(offsets, _START - _OUTSIDE)
    wanted[panel.row[~free]] = False
    rows = np.flatnonzero(wanted)
    step = max(_CHUNK // (panel.shape[1] * len(offsets)), 1)
    for first in range(0, len(rows), step):
        chunk = rows[first : first + step]
        start, stop = np.searchsorted(panel.row, [chunk[0], chunk[-1] + 1])
        cells = start + np.flatnonzero(wanted[panel.row[start:stop]])
        row, column = panel.row[cells], panel.column[cells]
        slots = column[:, None] + offsets
        inside = (slots >= 0) & (slots < panel.shape[1])
        inside &= headed[row[:, None], np.clip(slots, 0, panel.shape[1] - 1)]
        scores = np.where(inside, clues.scores(cells, offsets), -_OUTSIDE)
        with_partner = offsets == guide[cells, None]
        place = np.searchsorted(chunk, row), column
        state = _best_path(scores + _PARTNER * with_partner, place, with_partner, panel.shape[1])
        chosen = np.arange(len(cells)), state
        home = np.where((state != NONE) & inside[chosen], slots[chosen], NONE)
        taken = hinted[row] | ~_by_accident(panel, cells, home, scores[chosen])
        panel.home_column[cells[taken]] = home[taken]


def _by_accident(panel: Panel, cells: Ints, home: Ints, scores: Floats) -> Bools:
    """The cells of rows in which too few of the moves succeed, as in a row of invented numbers."""
    row, number = panel.row[cells], panel.printed.number[cells]
    repeats = np.append(False, np.diff(number) == 0) | np.append(np.diff(number) == 0, False)
    changed = (home != panel.home_column[cells]) & ((home != NONE) | ~repeats)
    tried, good = (
        np.bincount(row, changed & w) for w in (changed, (home != NONE) & (scores > _SUCCESS))
    )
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
