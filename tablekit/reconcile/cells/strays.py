"""Lone slips beyond a law's range, where only their neighbours can tell.

Such a run may be too short for a trend, and may lie level or go in steps.
"""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.calibrate.law import ONE_OFF, power
from tablekit.reconcile.cells.regions import beside
from tablekit.reconcile.cells.trend import Trend, find_trend
from tablekit.reconcile.workspace import Lattice, Panel

_OUTSIDE = 3.0  # times the spread of what its neighbours allow, and a cell is wrong on any curve
_GROSS = np.log(4)  # no regime takes a step of this ratio away from the law
_LEVEL_CELLS, _LEVEL_SHARE = 3, 0.6  # that share one print make a run level
_LIMIT_CELLS, _LIMIT_SHARE = 5, 0.8  # and these make it a limit, which holds up to its very edge


def find_strays(lattice: Lattice, panel: Panel, cells: Ints) -> Trend:
    """What the other `cells` suggest for each of them."""
    among = np.zeros(len(panel) + 1, dtype=bool)
    among[cells] = True
    trend = find_trend(lattice, panel, among[:-1])
    number = np.where(among, np.append(panel.printed.number, np.nan), np.nan)
    law, sides = np.append(panel.computed, np.nan), beside(lattice, panel, cells)[:4]
    own, near, unit = number[cells], number[sides], power(panel.printed.last[cells])
    # A neighbour suggests its own print, its difference from the law, and its ratio to it.
    guesses = np.array([near, near - law[sides] + law[cells], near / law[sides] * law[cells]])
    guesses[np.isinf(guesses)] = np.nan
    values, index, counts = np.unique(own, return_inverse=True, return_counts=True, equal_nan=False)
    coarser = np.fmax(unit, np.append(power(panel.printed.last), np.nan)[sides])
    alone = ~(np.abs(guesses - own) <= ONE_OFF * coarser).any(axis=(0, 1))
    alone &= counts[index] == 1
    # At the end of a run a new step may begin.
    flanked = ~np.isnan(near[:2]).any(axis=0) | ~np.isnan(near[2:]).any(axis=0)
    trend.off[cells] &= alone & flanked
    trend.off[cells[np.isnan(own)]] = True

    low, high = np.fmin.reduce(guesses, axis=(0, 1)), np.fmax.reduce(guesses, axis=(0, 1))
    outside = np.maximum(low - own, own - high) > _OUTSIDE * (high - low + unit)
    # Of two that contradict each other, the one far from the law is at fault.
    remote = np.abs(np.log(np.abs(number / law)))
    lead = remote[cells] - np.fmax.reduce(remote[sides])
    gross = alone & ((outside & flanked & (lead > 0)) | ((lead > _GROSS) & (own != 0)))
    traced = trend.off[cells] & np.isfinite(trend.expected[cells])
    untraced = (gross | np.isnan(own)) & ~traced
    trend.expected[cells[untraced]] = (low + high)[untraced] / 2
    trend.sigma[cells[untraced]] = (high - low + unit)[untraced] / 2
    trend.off[cells[gross]] = True

    level = _level(near, values[counts >= _LEVEL_CELLS], counts.max() >= _LEVEL_SHARE * len(cells))
    # A lone end of a level run is a slip unless it lies on the way back to the law.
    returning = (own - level) * (law[cells] - own) > 0
    stray = np.isfinite(level) & (alone | np.isnan(own)) & (flanked | ~returning | gross)
    for limit in values[np.argsort(-counts)[:2]]:
        capped = _under_limit(limit, own, law[cells]) & (counts[index] == 1)
        level[capped], stray[capped] = limit, True
    trend.expected[cells[stray]], trend.sigma[cells[stray]] = level[stray], 0
    trend.off[cells[stray]] = True
    return trend


def _under_limit(limit: float, own: Floats, law: Floats) -> Bools:
    """The cells that a cap or a floor governs, if nearly all of them print it."""
    at_limit = own == limit
    if np.count_nonzero(at_limit) < _LIMIT_CELLS:
        return np.zeros(len(own), dtype=bool)
    governed = np.sign(law - limit) == np.sign(np.median(law[at_limit]) - limit)
    return np.asarray(governed & (at_limit[governed].mean() >= _LIMIT_SHARE))


def _level(near: Floats, common: Floats, mostly: bool) -> Floats:
    """The common print that all of a cell's neighbours share, or the two on its opposite sides."""
    near = np.where(np.isin(near, common) | np.isnan(near), near, np.inf)
    lowest = np.fmin.reduce(near)
    level = np.where((lowest == np.fmax.reduce(near)) & mostly, lowest, np.nan)
    for one, other in (near[:2], near[2:]):
        level = np.where(one == other, one, level)
    return np.where(np.isfinite(level), level, np.nan)
