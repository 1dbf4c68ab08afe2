"""Which cells are right, once the structure is settled."""

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import NONE, Status
from tablekit.reconcile.calibrate.agreement import Survey, survey
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.calibrate.law import HALF, ONE_OFF, power
from tablekit.reconcile.calibrate.precision import find_format
from tablekit.reconcile.cells.errata import report_cells
from tablekit.reconcile.cells.mend import SURE, mend_by_trend, mend_cautiously, mend_exactly
from tablekit.reconcile.cells.neighbours import ask_neighbours
from tablekit.reconcile.cells.trend import Trend
from tablekit.reconcile.structure.copies import find_repeats
from tablekit.reconcile.workspace import SIDES, Lattice, Panel, gather

_RARE = 0.01  # if no more of the cells than this are one off, it is a fault and not a habit
_MOST_SHORT = 0.2  # if more of the cells than this are short of a digit, that is their format
_REPLACING_CELLS = 4  # have to agree before a law may replace a number


def replaces(panel: Panel, fit: Fit) -> bool:
    """Whether a law is exact enough to replace a number outright."""
    enough = fit.noise.good_share * len(panel) >= _REPLACING_CELLS - 0.5 + len(fit.free)
    return fit.noise.exact and fit.guides and enough and not panel.quantity.approximate


def judge_by_law(lattice: Lattice, panel: Panel, fit: Fit) -> None:
    found = survey(lattice, panel, fit)
    panel.computed[:] = found.at_home.value
    checked = _set_aside(lattice, panel) & ~np.isnan(panel.computed)
    units = found.distance / found.unit
    usual = find_format(lattice, panel, panel.computed, found.agrees, fit.law.padding)
    exact = replaces(panel, fit)
    good = found.agrees | (units <= _one_off_allowance(found, checked, exact))
    if exact and usual.uniform:
        good &= ~_cut_short(found, good, usual.last)
    elif not fit.noise.exact:
        good = ask_neighbours(lattice, found, good, usual)
    panel.status[checked & good] = Status.PLAUSIBLE
    panel.status[checked & good & (units <= HALF) & (not fit.is_empirical(panel))] = (
        Status.CONFIRMED
    )
    panel.explain(np.flatnonzero(checked & good & (panel.finding != NONE)), "", NONE)
    wrong = checked & ~good
    find_repeats(lattice, found, np.flatnonzero(wrong & (panel.finding == NONE)))
    mend = mend_exactly if exact else mend_cautiously
    mend(lattice, found, np.flatnonzero(wrong & panel.placed), usual)
    judge_text(lattice, panel)


def judge_by_trend(lattice: Lattice, panel: Panel, trend: Trend, vouched: Bools) -> None:
    """`vouched` cells are borne out by a law that reads them."""
    open_ = _set_aside(lattice, panel) & (panel.status == Status.UNCHECKED)
    readable, known = np.isfinite(panel.printed.number), np.isfinite(trend.expected)
    wrong = open_ & known & ~vouched & (trend.off | ~readable)
    panel.status[open_ & readable & (known | vouched) & ~wrong] = Status.PLAUSIBLE
    usual = find_format(lattice, panel, trend.expected, readable & ~wrong)
    mend_by_trend(lattice, panel, trend, np.flatnonzero(wrong), usual)
    judge_text(lattice, panel)


def judge_text(lattice: Lattice, panel: Panel) -> None:
    """Text that is no number, and that nothing could check, has no clean value."""
    unreadable = np.isnan(panel.printed.number) & (panel.status == Status.UNCHECKED) & panel.placed
    panel.settle(unreadable, Status.SUSPECT)
    cells = np.flatnonzero(unreadable & (panel.finding == NONE))
    panel.cause[cells], panel.confidence[cells] = "unreadable", SURE
    report_cells(lattice, panel, cells, np.full(len(cells), np.nan), [""] * len(cells))


def _set_aside(lattice: Lattice, panel: Panel) -> Bools:
    """Settle the cells whose keys fail them, and return the others that have a place."""
    open_ = panel.placed & ~np.isinf(panel.printed.number)
    for axis in lattice.axes_of(panel):
        lacking = np.isnan(axis.value) & (axis.labels is None and axis.key.follows is not None)
        if not (axis.doubtful | lacking)[:-1].any():
            continue
        entry = gather(axis.entry, panel.home_row, panel.home_column)
        panel.settle(open_ & axis.doubtful[entry], Status.SUSPECT)
        open_ &= ~axis.doubtful[entry]
        if panel.quantity.formula == axis.key.name:
            cells = np.flatnonzero(open_ & lacking[entry])
            panel.settle(cells, Status.SUSPECT)
            panel.cause[cells], panel.confidence[cells] = "no-law-value", 0.9
            details = ["these names have no such value, so one of them is likely misread"]
            report_cells(lattice, panel, cells, panel.value[cells], details * len(cells))
            open_[cells] = False
    return open_


def _one_off_allowance(found: Survey, checked: Bools, exact: bool) -> float:
    units = (found.distance / found.unit)[checked & ~found.agrees]
    slight = np.count_nonzero(units <= ONE_OFF)
    faults = slight <= _RARE * checked.sum() or 3 * slight <= np.count_nonzero(units > ONE_OFF)
    return 0.0 if exact and faults else ONE_OFF


def _cut_short(found: Survey, good: Bools, last: Ints) -> Bools:
    """Lone cells that are right as far as they go, but lack a digit that is not a zero."""
    panel = found.panel
    cells = np.flatnonzero(good & (panel.printed.last > last))
    cells = cells[found.distance[cells] > ONE_OFF * power(last[cells])]
    short = np.zeros(len(panel) + 1, dtype=bool)
    if 0 < len(cells) <= _MOST_SHORT * len(panel):
        short[cells] = True
        # A run of properly rounded short numbers is a change of format.
        beside = (short & np.append(found.agrees, False))[panel.neighbours(cells, SIDES)]
        run = beside[:2].all(axis=0) | beside[2:].all(axis=0)
        kept = cells[run & found.agrees[cells]]
        short[kept] = False
        ends = panel.neighbours(kept, SIDES).ravel()
        short[ends[np.append(found.agrees, False)[ends]]] = False
    return short[:-1]
