"""What the order of a key's printed values says about each of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.workspace import Axis

_MONOTONIC = 2 / 3  # of the steps go one way, for the keys to count as sorted
_LEAST_STEPS = 3
_OLD_GROUND = 3  # keys in a row; one or two may be misread or swapped
_NEAR = 20  # entries


@dataclass(frozen=True)
class Order:
    """The keys of the rows of a page, of its columns, or of the pages, one series after another."""

    value: Floats
    series: Ints
    direction: Floats  # 1, -1, or 0 where the series is not sorted

    def shifted(self, steps: int) -> Floats:
        """The value so many places on, in the same series."""
        other = np.clip(np.arange(len(self.value)) + steps, 0, len(self.value) - 1)
        inside = (self.series[other] == self.series) & (other - np.arange(len(other)) == steps)
        return np.where(inside, self.value[other], np.nan)

    @property
    def out_of_order(self) -> Bools:
        before, after = self.value - self.shifted(-1), self.shifted(1) - self.value
        against = (before * self.direction <= 0) | (after * self.direction <= 0)
        return np.asarray(against & (self.direction != 0))

    @cached_property
    def guesses(self) -> Floats:
        """What an even step gives from both sides, from before and from after; (entries, 3)."""
        before, after = self.shifted(-1), self.shifted(1)
        even = [(before + after) / 2, 2 * before - self.shifted(-2), 2 * after - self.shifted(2)]
        return np.stack(even, axis=1)

    @property
    def regular(self) -> Bools:
        return np.asarray(same(self.guesses, self.value[:, None]).any(axis=1))

    @cached_property
    def foretold(self) -> Floats:
        """The key on which all the even steps that reach it agree; else NaN."""
        guesses = self.guesses
        low, high = np.fmin.reduce(guesses, axis=1), np.fmax.reduce(guesses, axis=1)
        return np.where(same(low, high), low, np.nan)

    @property
    def uneven(self) -> Bools:
        """The keys that break a step which is even on both sides of them."""
        inner = np.count_nonzero(~np.isnan(self.guesses), axis=1) > 1
        return np.asarray(inner & ~np.isnan(self.foretold) & ~self.regular)

    def beside(self, marked: Bools) -> Bools:
        """The keys that have a marked key before or after them."""
        joined = np.diff(self.series) == 0
        before, after = (
            np.append(False, joined & marked[:-1]),
            np.append(joined & marked[1:], False),
        )
        return np.asarray(before | after)

    def holds(self, entry: int, value: float) -> bool:
        """Whether another key of a sorted series has the value already, near that entry."""
        near = np.arange(max(entry - _NEAR, 0), min(entry + _NEAR, len(self.value)))
        fellows = self.value[near[(self.series[near] == self.series[entry]) & (near != entry)]]
        return bool(self.direction[entry] and same(fellows, np.array(value)).any())

    def bounds(self, trusted: Bools) -> tuple[Floats, Floats]:
        """The nearest trusted keys below and above each key; NaN where none limits it."""
        index = np.arange(len(self.value))
        trusted = trusted & ~np.isnan(self.value)
        before = np.maximum.accumulate(np.where(trusted, index, 0))
        after = np.minimum.accumulate(np.where(trusted, index, index[-1])[::-1])[::-1]
        before, after = np.append(0, before[:-1]), np.append(after[1:], index[-1])
        earlier, later = (
            np.where(
                trusted[other] & (self.series[other] == self.series) & (other != index),
                self.value[other],
                np.nan,
            )
            for other in (before, after)
        )
        low = np.select([self.direction > 0, self.direction < 0], [earlier, later], np.nan)
        high = np.select([self.direction > 0, self.direction < 0], [later, earlier], np.nan)
        return low, high


def same(one: Floats, other: Floats) -> Bools:
    return np.asarray(np.abs(one - other) <= 1e-9 * np.abs(other) + 1e-14)


def order_of(axis: Axis) -> Order:
    series = np.where(axis.along == "page", 0, axis.page + 1)
    series[-1] = series.max() + 1
    steps = np.nan_to_num(np.sign(np.diff(axis.value)), nan=9)
    counted = (np.diff(series) == 0) & (steps != 9)
    size = int(series.max()) + 1
    total, up, down = (
        np.bincount(series[1:][counted & which], minlength=size)
        for which in (counted, steps > 0, steps < 0)
    )
    least = np.maximum(_MONOTONIC * total, _LEAST_STEPS)
    direction = (up >= least).astype(float) - (down >= least)
    starts = find_restarts(axis) | (np.diff(series, prepend=series[0]) != 0)
    return Order(axis.value, np.cumsum(starts), direction[series])


def find_restarts(axis: Axis) -> Bools:
    """The keys that go back over old ground, as in a new group of rows or a second table."""
    forward = axis.value * np.sign(np.nansum(np.sign(np.diff(axis.value))))
    within = (np.diff(axis.page) == 0) & (axis.along[1:] != "page")
    back = np.flatnonzero((np.diff(forward) < 0) & within) + 1
    restarts = np.zeros(len(forward), dtype=bool)
    if not len(back):
        return restarts
    # No slip makes the same step back twice in a page.
    steps = np.column_stack([axis.page[back], forward[back - 1], forward[back]])
    _, kind, count = np.unique(steps, axis=0, return_inverse=True, return_counts=True)
    restarts[back] = count[kind.ravel()] > 1
    around = np.clip(back + np.arange(-_OLD_GROUND, _OLD_GROUND)[:, None], 0, len(forward) - 1)
    before, after = runs = forward[around].reshape(2, _OLD_GROUND, len(back))
    rising = (np.diff(runs, axis=1) > 0).all(axis=(0, 1)) & (np.ptp(axis.page[around], axis=0) == 0)
    restarts[back] |= rising & (after <= before).all(axis=0)
    return restarts
