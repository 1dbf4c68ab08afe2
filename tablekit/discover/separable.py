"""A matrix that is a row factor times a column factor, or a row term plus a column term.

It needs no closed form, so its keys may be names, or sizes that only stand for the true ones.
A product is worked as a sum of logarithms.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from tablekit.discover.alignment import along, offsets, shifts_towards
from tablekit.discover.forms import LOGARITHM, PLAIN, Link
from tablekit.discover.sheet import Sheet
from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.law import HALF, ONE_OFF
from tablekit.reconcile.calibrate.noise import NEAR_TIE
from tablekit.reconcile.slips import originals

_WITNESSES = 3  # cells of a row or column that have to agree on its factor
_LEAST_SHARE = 0.6  # of the readable cells agree
_LEAST_SPARE = 8  # cells that agree, beyond one for each factor
_ON_DIGIT = 0.93  # of the cells within one and a half units are within a half
# Nearly any smooth table is a sum over a short range, and a product too. Only where the two
# differ by so many units in a typical cell does it mean something that one of them holds.
_TELLING = 4.0
_MOST_PINNED = 300  # wrong cells whose digits are looked at; a larger table has no need of them
_ROUNDS = 12


@dataclass(frozen=True)
class Factors:
    is_product: bool
    rows: Floats  # NaN where too few cells agree
    columns: Floats
    exact: bool  # known well enough to give each wrong cell its last digit
    agreeing: int
    tested: int


def find_factors(sheet: Sheet, placed: Sheet, decimal: str) -> Factors | None:
    """`placed` has some or all of the rows of `sheet`, as they are guessed to be placed."""
    if min(sheet.number.shape) < _WITNESSES:
        return None
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # empty medians
        for link in (LOGARITHM, PLAIN):
            steps = np.nanmedian(np.diff(link.forward(placed.number), axis=1), axis=0)
            fit = _place(sheet, link, np.append(0, np.cumsum(np.nan_to_num(steps))))
            if fit.holds(int(sheet.readable.sum())):
                return fit.factors(decimal)
    return None


class _Fit:
    """link(value) = row + column, on the cells that agree with that."""

    def __init__(self, sheet: Sheet, link: Link, rows: Floats, columns: Floats) -> None:
        self.sheet, self.link, self.rows, self.columns = sheet, link, rows, columns
        self.unit = sheet.unit
        self.value = link.forward(sheet.number)
        self.noise = self.unit * np.abs(link.slope(sheet.number))
        self.usable = np.isfinite(self.value * self.noise)
        self.low, self.high = self.value - self.noise / 2, self.value + self.noise / 2
        if link is LOGARITHM:
            self.low, self.high = (np.log(sheet.number + s * self.unit / 2) for s in (-1, 1))
        self.good = self.usable

    @property
    def expected(self) -> Floats:
        return self.link.back(self.rows[:, None] + self.columns)

    @property
    def errors(self) -> Floats:
        return (self.sheet.number - self.expected) / self.unit

    def polish(self, rounds: int) -> None:
        """Weighted medians, which wrong cells cannot pull, then means of the cells near them."""
        weight = np.where(self.usable, self.noise**-0.5, 0)
        for _ in range(rounds):
            self.columns = _median((self.value - self.rows[:, None]).T, weight.T)
            self.rows = _median(self.value - self.columns, weight)
        for reach in (4.0, 2.0, 1.0, 0.7):
            self.good = self.usable & (np.abs(self.errors) <= reach)
            weight = np.where(self.good, self.noise**-2.0, 0)
            for _ in range(2):
                self.columns = _mean(self.value - self.rows[:, None], weight, 0, self.columns)
                self.rows = _mean(self.value - self.columns, weight, 1, self.rows)

    def room(self, axis: int) -> tuple[Floats, Floats]:
        """The interval that the good cells leave each column's (0) or row's (1) term."""
        other = self.columns if axis else self.rows[:, None]
        low = np.where(self.good, self.low - other, -np.inf).max(axis=axis)
        return low, np.where(self.good, self.high - other, np.inf).min(axis=axis)

    def centre(self) -> None:
        """Rounding has hard bounds, which fix the terms far better than means do."""
        for _ in range(_ROUNDS):
            middle = np.mean(self.room(0), axis=0)
            self.columns = np.where(np.isfinite(middle), middle, self.columns)
            middle = np.mean(self.room(1), axis=0)
            self.rows = np.where(np.isfinite(middle), middle, self.rows)
            if not (np.abs(self.errors[self.good]) > HALF).any():
                break

    def doubt(self) -> Floats:
        """How far each expected value may be from the true one, in units."""
        rows, columns = (np.abs(high - low) / 2 for low, high in (self.room(1), self.room(0)))
        return (rows[:, None] + columns) / self.noise

    def settle(self) -> None:
        """Take in each cell that the others leave room for, and drop those that crowd them."""
        for _ in range(3):
            self.centre()
            distance = np.abs(self.errors)
            crowding = self.good & (distance > HALF + NEAR_TIE)
            self.good = self.good & ~crowding
            self.polish(0) if crowding.any() else None
            self.good = self.usable & (np.abs(self.errors) <= HALF + NEAR_TIE + self.doubt())
        self.centre()

    def holds(self, readable: int) -> bool:
        if np.count_nonzero(np.abs(self.errors) <= ONE_OFF) < _LEAST_SHARE * readable:
            return False
        self.settle()
        distance = np.abs(self.errors)
        hit = distance <= HALF + NEAR_TIE
        spare = hit.sum() - sum(hit.shape) + 1
        if hit.sum() < max(_LEAST_SHARE * readable, _ON_DIGIT * np.sum(distance <= ONE_OFF)):
            return False
        return bool(
            spare >= _LEAST_SPARE and self._rival_gap(hit) >= _TELLING and not self._bends(hit)
        )

    def _rival_gap(self, cells: Bools) -> float:
        """Units by which a sum misses this product, or a product this sum, in a typical cell."""
        expected = np.where(cells, self.expected, np.nan)
        if self.link is PLAIN:
            expected = expected - min(1.1 * np.nanmin(expected) - 0.1 * np.nanmax(expected), 0)
        other = PLAIN if self.link is LOGARITHM else LOGARITHM
        rest = other.forward(expected)
        for axis in (0, 1, 0, 1):
            rest = rest - np.nanmean(rest, axis=axis, keepdims=True)
        return float(np.nanmedian(np.abs(rest / other.slope(expected)) / self.unit))

    def _bends(self, hit: Bools) -> bool:
        """Whether the cells that it misses narrowly lie together, as under an approximation."""
        side = np.where(~hit & (np.abs(self.errors) <= 8), np.sign(self.errors), 0)
        pairs = np.sum(side[1:] * side[:-1] > 0) + np.sum(side[:, 1:] * side[:, :-1] > 0)
        return bool(pairs > 1 + 3 * np.count_nonzero(side) ** 2 / hit.size)

    def pin(self, decimal: str) -> Bools:
        """Count in each wrong cell that one slip explains: its digits still tell of its factors."""
        wrong: Bools = (self.sheet.text != "") & ~self.good & np.isfinite(self.expected)
        expected, doubt = self.expected, self.doubt()
        usual = np.nan_to_num(np.nanmedian(np.where(self.good, self.unit, np.nan), axis=0))
        reach = np.nan_to_num(doubt * self.unit, nan=usual) * 2 + usual
        for row, column in np.argwhere(wrong)[:_MOST_PINNED]:
            at = row, column
            read = originals(self.sheet.text[at], float(self.sheet.number[at]), decimal)
            near = {
                value: 10.0**last
                for value, last in read
                if abs(value - expected[at]) <= reach[at] < abs(self.sheet.number[at] - value) / 10
                and np.isclose(10.0**last, usual[column])
            }
            if len(near) == 1:
                [(value, unit)] = near.items()
                self.low[at], self.high[at] = self.link.forward(
                    value + np.array([-0.5, 0.5]) * unit
                )
                self.good[at], wrong[at] = np.isfinite(self.low[at]), False
        return wrong

    def factors(self, decimal: str) -> Factors:
        before = self.rows, self.columns, self.good.copy()
        unexplained = self.pin(decimal)
        self.centre()
        if (np.abs(self.errors[before[2]]) > HALF + NEAR_TIE).any():
            self.rows, self.columns, self.good = before
        filled = self.usable
        rows, columns = (
            np.where(
                self.good.sum(axis) >= np.maximum(filled.sum(axis) / 2, _WITNESSES), terms, np.nan
            )
            for axis, terms in ((1, self.rows), (0, self.columns))
        )
        origin = columns[np.isfinite(columns)][:1].sum()
        judged = unexplained & np.isfinite(rows[:, None] + columns)
        exact = not (self.doubt()[judged] > ONE_OFF).any()
        back = self.link.back
        return Factors(
            self.link is LOGARITHM,
            back(rows + origin),
            back(columns - origin),
            exact,
            int(before[2].sum()),
            int((self.sheet.text != "").sum()),
        )


def _place(sheet: Sheet, link: Link, columns: Floats) -> _Fit:
    """Give each row the shift and the term with which most of its cells agree, and fit again."""
    printed = _Fit(sheet, link, np.zeros(len(sheet.number)), columns)
    fit, weight = printed, np.where(printed.usable, printed.noise**-0.5, 0)
    for slack in (3.0, 1.5):
        rows, best = np.full(len(weight), np.nan), np.full(len(weight), -np.inf)
        for offset in offsets(len(columns)):
            # A row that mostly agrees as it is needs no other place.
            open_ = best < 0.7 * printed.usable.sum(axis=1)
            rest = printed.value[open_] - along(fit.columns, offset)
            terms = _median(rest, weight[open_])
            near = np.abs(rest - terms[:, None]) <= slack * printed.noise[open_]
            score = near.sum(axis=1) - 1.5 * (offset != 0)
            rows[open_] = np.where(score > best[open_], terms, rows[open_])
            best[open_] = np.maximum(score, best[open_])
        expected = link.back(rows[:, None] + fit.columns)
        shifts, _ = shifts_towards(expected, sheet, slack * printed.unit)
        fit = _Fit(sheet.shifted(shifts) if shifts.any() else sheet, link, rows, fit.columns)
        fit.polish(2)
    return fit


def _median(values: Floats, weight: Floats) -> Floats:
    """Of each row, weighted."""
    weight = np.where(np.isfinite(values), weight, 0)
    order = np.argsort(values, axis=1)
    below = np.cumsum(np.take_along_axis(weight, order, axis=1), axis=1)
    middle = np.argmax(below >= below[:, -1:] / 2, axis=1)
    rows = np.arange(len(values))
    return np.where(below[:, -1] > 0, values[rows, order[rows, middle]], np.nan)


def _mean(values: Floats, weight: Floats, axis: int, otherwise: Floats) -> Floats:
    mean = np.where(weight > 0, values * weight, 0).sum(axis=axis) / weight.sum(axis=axis)
    return np.where(np.isfinite(mean), mean, otherwise)
