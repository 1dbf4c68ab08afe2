"""Wrong cells that leave the law together: another regime, a cap, or invented numbers."""

from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.calibrate.extent import find_tails, variables
from tablekit.reconcile.calibrate.law import is_multiple
from tablekit.reconcile.workspace import AROUND, SIDES, Lattice, Panel, groups

LEAST_CELLS = 4
_LARGE = 12  # cells; unrelated errors do not chain this far, so smoothness need not be shown
_ALIKE = np.log(2.5)  # neighbours in a drift are off the same way, within this ratio
_SMOOTH = 0.4  # the median of that log ratio, in a small region
_SMOOTH_LINKS = 0.6  # the share of its links that stay below it
_SOLID = 2.4  # links a cell, counted from both ends; a chain of unrelated errors has under 2
_OUTSTANDING = 20.0  # times the drift beside it; such a cell has a fault of its own
_RARE = 0.02  # of the cells are wrong on their own
_SPARSE = 3  # places for each cell; a list with more is no matrix
_ROUND, _NEAR_LIMIT = 2, 0.3  # zeros at the end of a limit, and how far a first cell passes it
_FEW_UNITS = 5
_NEAR = 4  # rows; another law may cross this one, or round to the same number, for so long
_FRINGE = 3  # steps by which a region takes in the cells around it


@dataclass(frozen=True)
class _Misses:
    """Some wrong cells. The other arrays count within `cells`."""

    found: Survey
    cells: Ints
    off: Floats  # as a share of the law's value
    beside: Ints  # the eight cells around each, the four sides first
    around: Ints  # those of them that are among `cells`

    @property
    def change(self) -> Floats:
        """The log ratio of each miss to those around it; NaN on the other side of the law."""
        return np.where(
            self.around == NONE, np.nan, np.abs(np.log(self.off / self.off[self.around]))
        )

    def touching(self, chosen: Bools) -> Bools:
        return np.asarray((self.around != NONE) & chosen[self.around])

    def components(self, linked: Bools) -> Ints:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        size = len(self.cells)
        step, cell = np.nonzero(linked)
        graph = coo_array((np.ones(len(cell)), (cell, self.around[step, cell])), shape=(size, size))
        return np.asarray(connected_components(graph, directed=False)[1])


def _misses(lattice: Lattice, found: Survey, cells: Ints) -> _Misses:
    panel = found.panel
    index = np.full(len(panel) + 1, NONE)
    index[cells] = np.arange(len(cells))
    others = beside(lattice, panel, cells)
    off = panel.printed.number[cells] / found.at_home.value[cells] - 1
    return _Misses(found, cells, off, others, index[others])


def beside(lattice: Lattice, panel: Panel, cells: Ints) -> Ints:
    """The cells around each; in a list by two keys, those in the matrix that it stands for."""
    keys = variables(lattice, panel, frozenset()).values()
    if panel.shape[1] == 1 and len(keys) == 2:
        row, column = (np.unique(key, return_inverse=True)[1] + 1 for key in keys)
        if row.max() * column.max() <= _SPARSE * len(panel):
            index = np.full((row.max() + 2, column.max() + 2), NONE)
            index[row, column] = np.arange(len(panel))
            return np.array([index[row[cells] + r, column[cells] + c] for r, c in AROUND])
    return panel.neighbours(cells, AROUND)


def orderly(lattice: Lattice, found: Survey) -> Bools:
    """The wrong cells that may lie beyond the law's range, before any slip is looked for."""
    panel = found.panel
    result = np.zeros(len(panel), dtype=bool)
    cells = np.flatnonzero(found.wrong & (panel.finding == NONE))
    if panel.quantity.throughout or len(cells) < 2:
        return result
    misses, none = _misses(lattice, found, cells), np.zeros(len(cells), dtype=bool)
    # A line of a matrix that stands alone between two good ones may well be a copy.
    sides = misses.touching(~none)
    thick = sides[2:4].any(axis=0) & (sides[:2].any(axis=0) | (panel.shape[1] == 1))
    tails = _tails(lattice, misses, none, none, least=2)
    result[cells] = tails | (_drifting(misses, none) & thick)
    return result


def find_regions(
    lattice: Lattice, found: Survey, cells: Ints, clear: Bools, named: Bools, copies: Bools
) -> list[Ints]:
    """The regions among some wrong cells.

    Each of `named` looks like a slip, each of `clear` beyond doubt; `copies` repeat a neighbour.
    """
    throughout = found.panel.quantity.throughout
    if len(cells) < (LEAST_CELLS if throughout else 1):
        return []
    misses = _misses(lattice, found, cells)
    if throughout:
        inside = _fringed(misses, _drifting(misses, clear | copies), clear | copies)
    else:
        # Taking in a cell too many costs a repair. Leaving one out replaces a right number.
        clear = clear & ~_repeating(misses)
        inside = _drifting(misses, clear | copies) | _short_runs(misses, clear | copies)
        inside |= _tails(lattice, misses, clear, named)
        inside = _grown(misses, inside, clear | (named & ~inside & ~_repeating(misses)))
        inside |= _outlying(misses, inside) & ~named
    if not inside.any():
        return []
    label = misses.components(misses.touching(inside) & inside)
    return [cells[inside][group] for group in groups(label[inside])]


def is_island(found: Survey, cells: Ints) -> bool:
    """Whether cells that agree surround a region. In a single column they never do."""
    within = np.append(found.agrees, False)
    within[cells] = True
    return bool(within[found.panel.neighbours(cells, SIDES)].all())


def in_corner(panel: Panel, cells: Ints) -> Bools:
    """Whether each ends both its row and its column, as the ends of a single column do."""
    open_ = panel.neighbours(cells, SIDES) == NONE
    return np.asarray(open_[:2].any(axis=0) & open_[2:].any(axis=0))


def setting_in(found: Survey, cells: Ints) -> Bools:
    """Which slight misses lie where a further term first shows: in a corner, or along an edge."""
    panel, above = found.panel, found.middle[cells] > found.at_home.value[cells]
    result = in_corner(panel, cells)
    for edge in panel.neighbours(cells, SIDES)[2 * (panel.shape[1] == 1) :] == NONE:
        result |= edge & (np.bincount(above, edge, 2)[above.astype(int)] >= 2)
    return result


def _drifting(misses: _Misses, clear: Bools) -> Bools:
    change = misses.change[:4]
    linked = (change < _ALIKE) & ~(clear & clear[misses.around[:4]])
    if np.count_nonzero(linked) < 2 * (LEAST_CELLS - 1) or linked.sum(axis=0).max() < 2:
        return np.zeros(len(clear), dtype=bool)
    label = misses.components(linked)
    size = np.bincount(label)
    links = np.bincount(label, linked.sum(axis=0))
    smooth = np.bincount(label, (linked & (change < _SMOOTH)).sum(axis=0)) >= _SMOOTH_LINKS * links
    solid = (links >= _SOLID * size) & (size >= _LARGE)
    mostly_unexplained = 2 * np.bincount(label, clear) < size
    rare = _are_rare(misses, ~clear & (size[label] < LEAST_CELLS))
    return np.asarray((mostly_unexplained & (size >= LEAST_CELLS) & (smooth | rare | solid))[label])


def _are_rare(misses: _Misses, lone: Bools) -> bool:
    """Where unrelated errors are few, they hardly ever meet at all."""
    return bool(np.count_nonzero(lone) <= max(_RARE * len(misses.found.panel), 1))


def _short_runs(misses: _Misses, clear: Bools) -> Bools:
    """Cells beside one that is off alike, if only by a unit, or between two wrong ones.

    That is enough in a table with few other errors.
    """
    found, sides = misses.found, misses.beside[:4]
    missing = np.append(found.wrong & (found.panel.finding == NONE), False)
    missing[misses.cells[clear]] = False
    off = np.append(found.middle / found.at_home.value - 1, np.nan)
    change = np.abs(np.log(misses.off / off[sides]))
    # Rounding distorts the ratio of two misses of a few units.
    few = (found.distance <= _FEW_UNITS * found.unit)[misses.cells]
    alike = missing[sides] & (change < np.where(few, 2 * _ALIKE, _ALIKE))
    lone = ~clear & ~missing[misses.beside].any(axis=0)
    crowded = misses.touching(~clear)[:4].sum(axis=0) >= 2
    return np.asarray((alike.any(axis=0) | crowded) & ~clear & _are_rare(misses, lone))


def _repeating(misses: _Misses) -> Bools:
    """Cells that share their print, or their difference from the law, as slips never do."""
    found, cells, sides = misses.found, misses.cells, misses.around[:4]
    number = found.panel.printed.number[cells]
    excess = number - found.at_home.value[cells]
    level = (sides != NONE) & (np.abs(excess - excess[sides]) <= found.unit[cells])
    usual = np.abs(excess - np.median(np.nan_to_num(excess))) <= found.unit[cells]
    usual &= np.count_nonzero(usual & level.any(axis=0)) > len(cells) / 2
    surcharged = usual | (level.sum(axis=0) >= 2)
    same = (sides != NONE) & (number == number[sides])
    return np.asarray(surcharged | (same | (level & surcharged[sides])).any(axis=0))


def _tails(lattice: Lattice, misses: _Misses, clear: Bools, named: Bools, least: int = 1) -> Bools:
    """The cells beyond some key, or beyond some value of the law, as under a cap."""
    found, cells, panel = misses.found, misses.cells, misses.found.panel
    along = variables(lattice, panel, found.fit.law.formula.names)
    wrong, inside = np.zeros((2, len(panel)), dtype=bool)
    # A limit is a round number, which easily looks like a slip of the value beside it.
    round_ = is_multiple(panel.printed.number[cells], panel.printed.last[cells] + _ROUND)
    round_ &= np.abs(misses.off) < _NEAR_LIMIT
    round_ &= ~is_multiple(found.at_home.value[cells], panel.printed.last[cells] + _ROUND)
    named = named & ~round_
    wrong[cells[(round_ | ~clear) & ~np.isnan(misses.off)]] = True
    for tail in find_tails(along | {panel.name: found.at_home.value}, wrong, found.agrees):
        taken = tail.cells & wrong
        if np.count_nonzero(taken) >= max(least, 2 if named[taken[cells]].any() else 1):
            inside |= taken
    return inside[cells]


def _outlying(misses: _Misses, inside: Bools) -> Bools:
    """In a single column, the cells near a region that are no further off than it is."""
    panel, size = misses.found.panel, np.abs(misses.off)
    if panel.shape[1] > 1:
        return inside
    row, off = panel.home_row[misses.cells], np.zeros(panel.shape[0] + 2 * _NEAR)
    off[row[inside] + _NEAR] = size[inside]
    return np.asarray(size <= np.fmax.reduce([off[row + step] for step in range(2 * _NEAR + 1)]))


def _fringed(misses: _Misses, inside: Bools, clear: Bools) -> Bools:
    for _ in range(_FRINGE):
        nearby = misses.touching(inside)
        # A slip that also continues the drift is a coincidence.
        continues = (nearby & (misses.change < _SMOOTH)).sum(axis=0) >= 2
        ratio = np.abs(misses.off / misses.off[misses.around])
        inside = inside | ((nearby & (ratio < _OUTSTANDING)).any(axis=0) & (~clear | continues))
    return inside


def _grown(misses: _Misses, inside: Bools, clear: Bools) -> Bools:
    """With all that adjoins, but for clear slips on the law's side that are out of order."""
    if not inside.any():
        return inside
    label = misses.components(misses.touching(~clear) & ~clear)
    surrounded = ~np.append(misses.found.agrees, False)[misses.beside[:4]].any(axis=0)
    ratio = misses.off / misses.off[misses.around]
    in_order = (ratio > 0) & (ratio < np.exp(_ALIKE))
    for _ in range(_FRINGE):
        inside = np.isin(label, label[inside])
        inside |= (misses.touching(inside) & (~clear | surrounded | in_order)).any(axis=0)
    return inside
