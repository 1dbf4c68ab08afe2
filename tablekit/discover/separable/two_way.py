"""link(value) = a row's term + a column's term, fitted to cells of which some are wrong."""

from collections.abc import Mapping
from copy import deepcopy

import numpy as np

from tablekit.discover.catalogue.forms import Link
from tablekit.discover.fit.calibration import WITHIN
from tablekit.discover.sampling.sheet import Sheet
from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.law import HALF

_CENTRINGS = 12
_REACHES = (4.0, 2.0, 1.0, 0.7)  # units; the cells within each are averaged in turn


class TwoWay:
    """An `axis` of 0 speaks of the columns' terms, and one of 1 of the rows'."""

    def __init__(self, sheet: Sheet, link: Link, rows: Floats, columns: Floats) -> None:
        self.sheet, self.link, self.rows, self.columns = sheet, link, rows, columns
        self.unit = sheet.unit
        self.value = link.forward(sheet.number)
        self.noise = self.unit * np.abs(link.slope(sheet.number))  # the last digit, under the link
        self.low, self.high = (link.forward(sheet.number + s * self.unit) for s in (-0.5, 0.5))
        self.usable: Bools = np.isfinite(self.low * self.noise)
        self.weight = np.where(self.usable, self.noise**-0.5, 0)
        self.good = self.usable
        self.disputed = [np.zeros(len(columns), dtype=bool), np.zeros(len(rows), dtype=bool)]

    @property
    def expected(self) -> Floats:
        return self.link.back(self.rows[:, None] + self.columns)

    @property
    def errors(self) -> Floats:
        return (self.sheet.number - self.expected) / self.unit

    def polish(self) -> None:
        """Weighted medians, which wrong cells cannot pull, then means of the cells near them."""
        for _ in range(2):
            self._set(0, medians((self.value - self._other(0)).T, self.weight.T))
            self._set(1, medians(self.value - self._other(1), self.weight))
        for reach in _REACHES:
            self.good = self.usable & (np.abs(self.errors) <= reach)
            weight = np.where(self.good, self.noise**-2.0, 0)
            for axis in (0, 1):
                total = np.where(self.good, (self.value - self._other(axis)) * weight, 0)
                self._set(axis, total.sum(axis=axis) / weight.sum(axis=axis))

    def settle(self) -> None:
        """Give each term the value that most cells allow, so that no one long number decides it."""
        for axis in (1, 0, 1, 0):
            self._centre_the_agreeing()
            give = (
                np.expand_dims(self._half_room(1 - axis), 1 - axis) + (WITHIN - HALF) * self.noise
            )
            low, high = self.low - self._other(axis) - give, self.high - self._other(axis) + give
            ends = [np.where(self.usable, end, np.nan) for end in (low, high)]
            best, self.disputed[axis] = _most_allowed(*(end if axis else end.T for end in ends))
            self._set(axis, best)
            self.good = (low <= np.expand_dims(best, axis)) & (np.expand_dims(best, axis) <= high)
        self._centre_the_agreeing()

    def doubt(self) -> Floats:
        """How far each expected value may be from the true one."""
        room = self._half_room(1)[:, None] + self._half_room(0)
        return np.asarray(room / np.abs(self.link.slope(self.expected)))

    def having(self, cells: Mapping[tuple[int, int], tuple[float, float]]) -> "TwoWay":
        """The fit with further good cells, each given as its value and its last digit."""
        other = deepcopy(self, {id(self.sheet): self.sheet, id(self.link): self.link})
        for at, (value, unit) in cells.items():
            other.low[at], other.high[at] = self.link.forward(value + np.array([-0.5, 0.5]) * unit)
            other.good[at] = np.isfinite(other.low[at])
        other._centre()
        return other

    def _other(self, axis: int) -> Floats:
        return self.columns if axis else self.rows[:, None]

    def _set(self, axis: int, terms: Floats) -> None:
        terms = np.where(np.isfinite(terms), terms, self.rows if axis else self.columns)
        self.rows, self.columns = (terms, self.columns) if axis else (self.rows, terms)

    def _room(self, axis: int) -> tuple[Floats, Floats]:
        """The interval that the good cells leave each term."""
        low = np.where(self.good, self.low - self._other(axis), -np.inf).max(axis=axis)
        return low, np.where(self.good, self.high - self._other(axis), np.inf).min(axis=axis)

    def _half_room(self, axis: int) -> Floats:
        low, high = self._room(axis)
        return np.asarray(np.nan_to_num(np.abs(high - low) / 2, posinf=0))

    def _centre_the_agreeing(self) -> None:
        """One cell for which there is no room would push all the others to its own distance."""
        before, terms = np.abs(self.errors), (self.rows, self.columns)
        for reach in (2 * WITHIN, WITHIN, HALF):
            self.good, (self.rows, self.columns) = self.good & (before <= reach), terms
            self._centre()
            if not (np.abs(self.errors[self.good]) > WITHIN).any():
                break

    def _centre(self) -> None:
        """Rounding has hard bounds, which fix the terms far better than means do."""
        for _ in range(_CENTRINGS):
            for axis in (0, 1):
                self._set(axis, np.mean(self._room(axis), axis=0))
            if not (np.abs(self.errors[self.good]) > HALF).any():
                break


def medians(values: Floats, weight: Floats) -> Floats:
    """Of each row, weighted."""
    weight = np.where(np.isfinite(values), weight, 0)
    order = np.argsort(values, axis=1)
    below = np.cumsum(np.take_along_axis(weight, order, axis=1), axis=1)
    middle = np.argmax(below >= below[:, -1:] / 2, axis=1)
    rows = np.arange(len(values))
    return np.where(below[:, -1] > 0, values[rows, order[rows, middle]], np.nan)


def _most_allowed(low: Floats, high: Floats) -> tuple[Floats, Bools]:
    """For each row, the value within most of its intervals, and whether another does as well."""
    ends = np.hstack([low, high])
    order = np.argsort(ends, axis=1, kind="stable")
    ends = np.take_along_axis(ends, order, axis=1)
    depth = np.cumsum(np.where(order < low.shape[1], 1, -1) * np.isfinite(ends), axis=1)
    rows, first = np.arange(len(ends)), depth.argmax(axis=1)
    rivals = np.sum(depth == depth.max(axis=1, keepdims=True), axis=1) > 1
    return (ends[rows, first] + ends[rows, first + 1]) / 2, rivals
