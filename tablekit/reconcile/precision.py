"""The precision at which a table prints, which is where a repaired value is rounded."""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.lattice import Lattice, Panel
from tablekit.reconcile.law import choose, is_multiple, magnitude

_SAMPLE = 20_000
_GROUP_COST = 1.5  # cells that each further group of its own format has to explain
_UNIFORM = 0.98  # a format that explains this share needs no rival
# Where trailing zeros are dropped, the format is the finest place that this share reaches.
_FINEST_SHARE = 0.15


def usual_last(lattice: Lattice, panel: Panel, values: Floats, good: Bools) -> tuple[Ints, float]:
    """The last digit that each value would be printed with, and the share that keeps to that.

    The format is fixed decimals or significant digits, for the whole quantity or by magnitude,
    column or row: whichever explains the good cells best.
    """
    known = np.flatnonzero(good)
    known = known[choose(len(known), _SAMPLE)]
    if not len(known):
        return panel.printed.last, 0.0
    last, size = panel.printed.last[known].astype(np.int64), magnitude(values)
    ends_in_zero = (last < 0) & is_multiple(panel.printed.number[known], last + 1)
    dropped = len(known) >= 20 and not ends_in_zero.any()
    column = lattice.page[panel.home_row] * panel.shape[1] + panel.home_column
    whole = np.zeros(len(panel), dtype=np.int64)
    formats = [(whole, whole), (whole, size), (size, whole), (column, whole), (column, size)]
    formats += [(panel.home_row, whole), (column * 1000 + size, whole)]
    best, best_score, share = panel.printed.last, -np.inf, 0.0
    for group, base in formats:
        names, modes = _modes(group[known], last - base[known], dropped)
        at = np.minimum(np.searchsorted(names, group), len(names) - 1)
        usual = np.where(names[at] == group, modes[at] + base, best)
        shorter = np.where(dropped & (last > usual[known]), 0.5 ** (last - usual[known]), 0)
        score = np.count_nonzero(last == usual[known]) + shorter.sum() - _GROUP_COST * len(names)
        if score > best_score:
            best, best_score = usual, score
            share = float(np.mean((last == usual[known]) | (shorter > 0)))
        if share >= _UNIFORM and np.mean(last == best[known]) > 0.85:
            break
    return best.astype(np.int16), share


def _modes(group: Ints, last: Ints, dropped: bool) -> tuple[Ints, Ints]:
    names, index = np.unique(group, return_inverse=True)
    places, place = np.unique(last, return_inverse=True)
    counts = np.zeros((len(names), len(places)))
    np.add.at(counts, (index, place), 1)
    if dropped:
        counts = counts >= _FINEST_SHARE * counts.max(axis=1, keepdims=True) + 1e-9
    return names, places[np.argmax(counts, axis=1)]
