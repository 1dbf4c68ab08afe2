"""An approximate law has faults of its own, so a cell's neighbours get a say as well."""

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.calibrate.law import ONE_OFF, power
from tablekit.reconcile.calibrate.precision import Format
from tablekit.reconcile.cells.regions import LEAST_CELLS
from tablekit.reconcile.cells.trend import find_trend
from tablekit.reconcile.structure.rivals import level_rows
from tablekit.reconcile.workspace import AROUND, Lattice, Panel

# Shares of the tolerance.
_OUT_OF_ORDER = 0.75  # for a value that also breaks the order of its neighbours
_OFF_TREND = 0.5  # for a value that also breaks their trend
_LEANING = 0.4  # for a value in a block of such values
_SAME_OFFSET = 0.5  # between cells that were computed from the same rounded key
_SHARED_OFFSET = 2.0  # a whole row or column may be this far off through such a key
_IN_BLOCK = 5  # of the cells around one lie beyond the tolerance too; no rounded key does that
_FEW_TWINS = 0.3  # of the rows


def ask_neighbours(lattice: Lattice, found: Survey, good: Bools, usual: Format) -> Bools:
    """The cells that are good, given those that are within the law's tolerance."""
    panel, law = found.panel, found.at_home.value
    # A number with its zeros dropped is rounded more coarsely, but does not scatter more.
    unit = np.minimum(found.unit, power(usual.last))
    tolerance = found.fit.noise.tolerance(found.at_home.scatter, unit) + (found.unit - unit) / 2
    error = (found.middle - law) / tolerance
    doubted = (np.abs(error) > _OUT_OF_ORDER) & (found.distance > ONE_OFF * found.unit)
    cells = np.flatnonzero(doubted)
    around = panel.neighbours(cells, AROUND)
    usable, errors = np.append(good, False)[around], np.append(error, np.nan)[around]
    shared = np.where(usable, errors, 0).sum(axis=0) / np.maximum(usable.sum(axis=0), 2)
    beyond = np.minimum(np.abs(error[cells]), np.abs(error[cells] - shared))
    # Against the law's own order, such as a loss that falls while the flow rises.
    printed_step, law_step = (values[around[:4]] - values[cells] for values in (found.middle, law))
    backwards = (
        usable[:4] & (printed_step * law_step < 0) & (np.abs(law_step) > 2 * found.unit[cells])
    )
    alike = (np.abs(errors[:4] - error[cells]) < _SAME_OFFSET) & (np.abs(errors[:4]) > _SAME_OFFSET)
    slight = alike.any(axis=0) & (np.abs(error[cells]) < _SHARED_OFFSET)
    good = good.copy()
    good[cells] = slight | (beyond <= np.where(backwards.any(axis=0), _OUT_OF_ORDER, 1))
    # A zero says nothing by its own digits, so it is read at the precision of those around it.
    zeros = np.flatnonzero(found.middle == 0)
    finest = np.fmin.reduce(np.append(found.unit, np.nan)[panel.neighbours(zeros, AROUND)])
    tolerance = found.fit.noise.tolerance(found.at_home.scatter[zeros], finest)
    good[zeros[found.distance[zeros] > np.maximum(tolerance, ONE_OFF * finest)]] = False
    if panel.quantity.approximate:
        trend = find_trend(lattice, panel)
        with_law = np.abs(found.middle - trend.expected) > np.abs(law - trend.expected)
        good &= ~(trend.off & with_law & (np.abs(error) > _OFF_TREND))
        return good
    far = (errors * np.sign(error[cells]) > 1).sum(axis=0) >= _IN_BLOCK
    good[cells[far & (np.abs(error[cells]) > 1)]] = False
    error = np.where(found.distance > ONE_OFF * found.unit, error, 0)
    return good & ~_shallows(panel, error, good) & ~_twin_rows(panel, error)


def _twin_rows(panel: Panel, error: Floats) -> Bools:
    """Values that scatter never repeat for a whole row. The twin that leans is the copy."""
    level, row = level_rows(panel), panel.row
    # A cap or a floor reaches an end, and brackets are many.
    lone = level.mean() <= _FEW_TWINS and not level[[row.min(), row.max()]].any()
    count = np.bincount(row, minlength=len(level))
    lean = np.abs(np.bincount(row, error, len(level))) / count
    copy = level & (lean > _LEANING) & (count >= LEAST_CELLS) & lone
    return np.asarray(copy[row] & (error != 0))


def _shallows(panel: Panel, error: Floats, good: Bools) -> Bools:
    """The shallow part of a region: a block that leans as one, and adjoins a wrong cell."""
    cells = np.flatnonzero(np.abs(error) > _LEANING)
    around = panel.neighbours(cells, AROUND)
    alike = np.clip(np.append(error, np.nan)[around] * np.sign(error[cells]), -1, 1)
    block = (alike > _LEANING).sum(axis=0) >= np.maximum(np.isfinite(alike).sum(axis=0) / 2, 2)
    found = np.zeros(len(panel) + 1, dtype=bool)
    found[cells] = block & ~good[cells]
    while (more := block & ~found[cells] & (found[around] & (alike > 0)).any(axis=0)).any():
        found[cells] |= more
    found[cells] |= (found[around] & (alike > 0)).sum(axis=0) >= 2
    return found[:-1]
