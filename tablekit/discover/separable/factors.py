"""A matrix that is a row factor times a column factor, or a row term plus a column term.

It needs no closed form, so its keys may be names, or sizes that only stand for the true ones.
A product is worked as a sum of logarithms.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.discover.catalogue.forms import LOGARITHM, PLAIN, Link
from tablekit.discover.fit.calibration import WITHIN
from tablekit.discover.sampling.alignment import along, offsets, shifts_towards
from tablekit.discover.sampling.sheet import Sheet
from tablekit.discover.separable.two_way import TwoWay, medians
from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.law import ONE_OFF
from tablekit.reconcile.slips import originals

_WITNESSES = 3  # cells of a row or column that have to agree on its factor
_LEAST_SHARE = 0.6  # of the readable cells agree
_LEAST_SPARE = 8  # cells that agree, beyond one for each factor
_ON_DIGIT = 0.93  # of the cells within one and a half units are within a half
# Nearly any smooth table is a sum over a short range, and a product too. Only where the two
# differ by so many units in a typical cell does it mean something that one of them holds.
_TELLING = 4.0
_NARROW = 8.0  # units; an approximation misses whole patches of cells by less than this
_MODEL_ROWS = 5  # that are each tried as the pattern of all the others
_SETTLED = 0.7  # a row with this share of agreeing cells is tried at no other place
_MOST_WORK = 100_000  # cells times refits; in a large table the others leave no room anyway
_MOST_PINNED = 300  # wrong cells whose digits are looked at; a larger table has no need of them


@dataclass(frozen=True)
class Factors:
    link: Link
    rows: Floats  # NaN where the cells do not settle one
    columns: Floats
    exact: bool  # known well enough to give each wrong cell its last digit
    agreeing: int
    tested: int


def find_factors(sheet: Sheet, placed: Sequence[Sheet], decimal: str) -> Factors | None:
    """`placed` are guesses at where the cells belong."""
    if min(sheet.number.shape) >= _WITNESSES:
        for link in (LOGARITHM, PLAIN):
            if factors := _best(sheet, link, _patterns(sheet, placed, link), decimal):
                return factors
    return None


def extend(factors: Factors, sheet: Sheet, decimal: str) -> Factors | None:
    """From the sample of a large table to all its rows."""
    return _best(sheet, factors.link, iter([factors.link.forward(factors.columns)]), decimal)


def _best(sheet: Sheet, link: Link, patterns: Iterator[Floats], decimal: str) -> Factors | None:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # empty medians
        fits = (_place(sheet, link, pattern) for pattern in patterns)
        best = max(fits, key=lambda fit: int(np.sum(np.abs(fit.errors) <= ONE_OFF)))
        return _factors(best, decimal) if _holds(best, int(sheet.readable.sum())) else None


def _patterns(sheet: Sheet, placed: Sequence[Sheet], link: Link) -> Iterator[Floats]:
    """First guesses at the column terms: the usual steps along a row, and some whole rows."""
    for guess in placed:
        steps = np.nanmedian(np.diff(link.forward(guess.number), axis=1), axis=0)
        yield np.append(0, np.cumsum(np.nan_to_num(steps)))
    fullest = np.argsort(-sheet.readable.sum(axis=1), kind="stable")
    yield from link.forward(sheet.number[fullest[:_MODEL_ROWS]])


def _place(sheet: Sheet, link: Link, columns: Floats) -> TwoWay:
    """Give each row the shift and the term with which most of its cells agree, and fit again."""
    fit = printed = TwoWay(sheet, link, np.zeros(len(sheet.number)), columns)
    filled = printed.usable.sum(axis=1)
    # The pattern's own last digits are rounded too, which the largest cells feel most.
    for slack in (3 * np.fmax(printed.noise, np.nanmedian(printed.noise)), 1.5 * printed.noise):
        rows, best = np.full(len(filled), np.nan), np.full(len(filled), -np.inf)
        for offset in offsets(len(columns)):
            open_ = best < _SETTLED * filled
            rest = printed.value[open_] - along(fit.columns, offset)
            terms = medians(rest, printed.weight[open_])
            score = np.sum(np.abs(rest - terms[:, None]) <= slack[open_], axis=1) - 1.5 * bool(
                offset
            )
            rows[open_] = np.where(score > best[open_], terms, rows[open_])
            best[open_] = np.maximum(score, best[open_])
        expected = link.back(rows[:, None] + fit.columns)
        shifts, _ = shifts_towards(expected, sheet, slack / printed.noise * printed.unit)
        fit = TwoWay(sheet.shifted(shifts) if shifts.any() else sheet, link, rows, fit.columns)
        fit.polish()
    return fit


def _holds(fit: TwoWay, readable: int) -> bool:
    if np.sum(np.abs(fit.errors) <= ONE_OFF) < _LEAST_SHARE * readable:
        return False
    fit.settle()
    distance = np.abs(fit.errors)
    hit = distance <= WITHIN
    factors = np.count_nonzero(hit.any(axis=0)) + np.count_nonzero(hit.any(axis=1)) - 1
    least = max(_LEAST_SHARE * readable, _ON_DIGIT * np.sum(distance <= ONE_OFF))
    enough = hit.sum() >= max(least, factors + _LEAST_SPARE)
    return bool(enough and _rival_gap(fit, hit) >= _TELLING and not _bends(fit, hit))


def _rival_gap(fit: TwoWay, cells: Bools) -> float:
    """Units by which a sum misses this product, or a product this sum, in a typical cell."""
    expected = np.where(cells, fit.expected, np.nan)
    if fit.link is PLAIN:  # lifted clear of zero
        expected = expected - min(1.1 * np.nanmin(expected) - 0.1 * np.nanmax(expected), 0)
    other = PLAIN if fit.link is LOGARITHM else LOGARITHM
    rest = other.forward(expected)
    for axis in (0, 1, 0, 1):
        rest = rest - np.nanmean(rest, axis=axis, keepdims=True)
    return float(np.nanmedian(np.abs(rest / other.slope(expected)) / fit.unit))


def _bends(fit: TwoWay, hit: Bools) -> bool:
    """Whether the cells that it misses narrowly lie together more often than chance has them."""
    side = np.where(~hit & (np.abs(fit.errors) <= _NARROW), np.sign(fit.errors), 0)
    pairs = np.sum(side[1:] * side[:-1] > 0) + np.sum(side[:, 1:] * side[:, :-1] > 0)
    return bool(pairs > 1 + 3 * np.count_nonzero(side) ** 2 / hit.size)


def _factors(fit: TwoWay, decimal: str) -> Factors:
    fit = _lenient(fit)
    good, filled = fit.good, fit.sheet.text != ""
    pinned = _pinned(fit, decimal)
    fit = fit if (np.abs(pinned.errors[good]) > WITHIN).any() else pinned
    rows, columns = (
        np.where(
            (good.sum(axis) >= np.maximum(filled.sum(axis) / 2, _WITNESSES)) & ~disputed,
            terms,
            np.nan,
        )
        for axis, terms, disputed in (
            (1, fit.rows, fit.disputed[1]),
            (0, fit.columns, fit.disputed[0]),
        )
    )
    to_mend = filled & ~fit.good & np.isfinite(rows[:, None] + columns)
    exact = not (fit.doubt() / _usual(fit, fit.unit) > ONE_OFF)[to_mend].any()
    origin = columns[np.isfinite(columns)][:1].sum()
    rows, columns = fit.link.back(rows + origin), fit.link.back(columns - origin)
    return Factors(fit.link, rows, columns, exact, int(good.sum()), int(filled.sum()))


def _lenient(fit: TwoWay) -> TwoWay:
    """With each narrowly missed cell for which the factors can make room: it is presumed right."""
    narrow = np.argwhere(fit.usable & ~fit.good & (np.abs(fit.errors) <= ONE_OFF))
    for row, column in narrow[: _MOST_WORK // fit.good.size].tolist():
        other = fit.having({(row, column): (fit.sheet.number[row, column], fit.unit[row, column])})
        crowded = other.good & (np.abs(other.errors) > WITHIN)
        if not crowded.any():
            fit = other
        elif np.count_nonzero(crowded & fit.good) <= 1:  # one cell's word against another's
            fit.disputed[1][row] = True
    return fit


def _usual(fit: TwoWay, unit: Floats) -> Floats:
    """At each place, the last digit of the good cell of about that size."""
    sizes = np.abs(fit.sheet.number[fit.good])
    order = np.argsort(sizes)
    at = np.searchsorted(sizes[order], np.abs(np.nan_to_num(fit.expected)))
    return unit[fit.good][order].take(at, mode="clip")


def _pinned(fit: TwoWay, decimal: str) -> TwoWay:
    """With each wrong cell that one slip explains counted in: its digits still fix its factors."""
    sheet, expected, usual = fit.sheet, fit.expected, _usual(fit, fit.unit)
    reach = 2 * fit.doubt() + usual
    mended = {}
    for row, column in np.argwhere((sheet.text != "") & ~fit.good)[:_MOST_PINNED].tolist():
        at, printed = (row, column), float(sheet.number[row, column])
        near = {
            value
            for value, last in originals(sheet.text[at], printed, decimal)
            if abs(value - expected[at]) <= reach[at] and np.isclose(10.0**last, usual[at], atol=0)
        }
        if len(near) == 1 and not abs(printed - expected[at]) < _NARROW * reach[at]:
            mended[at] = near.pop(), usual[at]
    return fit.having(mended)
