"""How far a law reaches: the parts of a table that leave it together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.workspace import AROUND, Lattice, Panel, gather

_PURITY = 0.95  # of the cells beyond a law's range disagree; the rest cross it by chance
_LEAST_PURITY = 0.8
_WHOLE_ROW = 7  # cells; one such row in sixty lies on one side by chance
_EVIDENCE = 4.0  # nats for a tail; chance gives as much at one end in fifty
_AGREE_ANYWAY = 0.25  # a tolerance of this share of a departure would have shown it
_WITNESS_SHARE, _WITNESSES = 0.15, 4  # of all cells, and at least so many, bear out a range


@dataclass(frozen=True)
class Tail:
    """All the cells beyond some value of one variable."""

    name: str
    upper: bool
    limit: float  # the last value before it
    cells: Bools
    evidence: float


def variables(lattice: Lattice, panel: Panel, reads: frozenset[str]) -> dict[str, Floats]:
    """The keys of each cell, and the other columns that its law reads."""
    row, column = panel.home_row, panel.home_column
    keys = (a for a in lattice.axes_of(panel) if a.labels is None and not a.key.follows)
    found = {axis.key.name: axis.value[gather(axis.entry, row, column)] for axis in keys}
    return found | {n: gather(v, row, column) for n, v in lattice.data.items() if n in reads}


def find_tails(along: Mapping[str, Floats], wrong: Bools, right: Bools) -> Iterator[Tail]:
    """The tails whose cells are `wrong` far more often than the rest, the clearest first."""
    # A short table cannot give as much evidence, and has fewer chances of a coincidence.
    needed = min(_EVIDENCE, np.log(np.count_nonzero(wrong | right)) - 1)
    while wrong.any():
        tails = [_tail(n, v, up, wrong, right) for n, v in along.items() for up in (True, False)]
        best = max(filter(None, tails), key=lambda tail: tail.evidence, default=None)
        if best is None or best.evidence < needed:
            return
        yield best
        wrong, right = wrong & ~best.cells, right & ~best.cells


def _tail(name: str, values: Floats, upper: bool, wrong: Bools, right: Bools) -> Tail | None:
    known = (wrong | right) & np.isfinite(values)
    end = (np.fmax if upper else np.fmin).reduce(values[known], initial=np.nan)
    if not known.any() or 2 * wrong[known & (values == end)].mean() <= 1:
        return None
    inward, cells = -values if upper else values, np.flatnonzero(known)
    cells = cells[np.argsort(inward[cells], kind="stable")]
    ends = np.flatnonzero(np.diff(inward[cells]) > 0) + 1
    if not len(ends):
        return None
    within = np.cumsum(wrong[cells])[ends - 1]
    elsewhere = (np.count_nonzero(wrong[cells]) - within + 0.5) / (len(cells) - ends + 1)
    evidence = within * np.log(_PURITY / elsewhere)
    evidence += (ends - within) * np.log((1 - _PURITY) / (1 - elsewhere))
    evidence[within < _LEAST_PURITY * ends] = -np.inf
    best = int(np.argmax(evidence))
    first = cells[ends[best]]
    return Tail(name, upper, float(values[first]), inward < inward[first], float(evidence[best]))


def leaning(panel: Panel, errors: Floats) -> Bools:
    """The cells that miss the law on the same side as all around them, or as all of their row.

    `errors` are in units of the last digit. This needs no tolerance, so it finds a region that
    a fit has taken for scatter.
    """
    side = np.append(np.where(np.abs(errors) > 0.5, np.sign(errors), errors * 0), np.nan)
    cells = np.flatnonzero(np.abs(side) == 1)
    around = panel.neighbours(cells, AROUND)
    alike = side[around] == side[cells]
    found = np.zeros(len(side), dtype=bool)
    found[cells] = (alike | np.isnan(side[around])).all(axis=0) & alike.any(axis=0)
    found[cells] |= (alike & found[around]).any(axis=0)
    row = panel.home_row[cells]
    count = np.bincount(panel.home_row[panel.placed], minlength=panel.shape[0])[row]
    found[cells] |= (count >= _WHOLE_ROW) & (np.abs(np.bincount(row, side[cells]))[row] == count)
    return found[:-1]


def borne_out(errors: Floats, tolerances: Floats, fitted: int) -> bool:
    """Whether enough cells agree that would have shown a departure like that of the others.

    Both arguments are shares of the value. A formula that is slightly wrong everywhere agrees
    with the short numbers of a table too, and has no range for all that.
    """
    agrees, known = np.abs(errors) <= tolerances, np.isfinite(errors)
    if not (known & ~agrees).any():
        return False
    departure = np.quantile(np.abs(errors[known & ~agrees]), 0.75)
    witnesses = np.count_nonzero(agrees & (tolerances < _AGREE_ANYWAY * departure))
    return bool(witnesses >= max(_WITNESS_SHARE * known.sum(), _WITNESSES + 2 * fitted))
