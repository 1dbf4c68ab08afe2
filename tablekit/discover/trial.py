"""From a guess on a few cells to a verdict on all of them: an exact law, a trend, or neither."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.discover import evidence
from tablekit.discover.alignment import shifts_towards
from tablekit.discover.catalogue import Family
from tablekit.discover.fitting import ROUNDING, Guess, Target
from tablekit.discover.sheet import Sheet
from tablekit.discover.writing import digits_of, written
from tablekit.laws.expression import Formula
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.calibrate.constants import least_squares
from tablekit.reconcile.calibrate.law import HALF, ONE_OFF, Law, Sample, power
from tablekit.reconcile.calibrate.noise import NEAR_TIE, fit_noise
from tablekit.reconcile.calibrate.snapping import roundest, snap_exact
from tablekit.reconcile.slips import find_slip

_SAMPLE = 500  # cells; more would not change a constant
_LEAST_SHARE = 0.5  # of the readable cells bear a law out
_SPARE = 4  # cells that bear it out, beyond one for each constant that was fitted
_ON_DIGIT = 0.9  # of the cells within one and a half units are within a half, under an exact law
# Digits that a law has to save, beyond its own cost. With fewer than _BEYOND_DOUBT it may not
# overrule a cell at the edge of the table, where an approximation would stray first.
_CONVINCING, _BEYOND_DOUBT = 2.0, 6.0
# Digits charged for the first, second, … constant: among many forms with many constants, one is
# bound to follow any smooth table better than a polynomial does.
_SUPPLE = (0, 0, 1, *[2.5] * 9)
_AS_SHORT = -1.5  # a formula that gives the digits but saves none is still a fair trend
_MOST_SCATTER = 0.005  # beyond this, a cell's neighbours check it as well as a trend does
_TREND_CONSTANTS = 3  # with more, some form always follows a smooth table
_ROUNDER = 16.0  # the rise in chi-squared that a rounder constant may cause
_DRIFT = 5.0  # F statistic from which errors are a pattern; chance passes it once in a thousand


@dataclass(frozen=True)
class Found:
    """A law that the cells bear out."""

    family: Family
    formula: Formula
    exact: bool  # it gives the printed digits, or would if its inputs were not rounded
    to_digit: bool
    cost: float  # digits that it takes to state
    length: float  # and the digits that the cells then still take
    saving: float
    agreeing: int  # of the cells that were tried
    tested: int

    @property
    def certain(self) -> bool:
        return self.exact and self.to_digit and self.saving >= _BEYOND_DOUBT


def try_guess(
    guess: Guess, sheet: Sheet, rounded: Mapping[str, float], decimal: str
) -> Found | None:
    """`sheet` has the cells as printed. `rounded` has the unit of inputs that may be rounded."""
    law, placed = _settle(guess, sheet)
    cells = placed.known(law.formula.names)
    sample = placed.sample(cells, _SAMPLE)
    if len(sample) < len(law.constants) + _SPARE:
        return None
    # Cells that have no place count against the law, like those that disagree.
    share = np.count_nonzero(cells) / np.count_nonzero(sheet.readable)
    trial = _Trial(guess, placed, sample, share, decimal)
    rounded = {name: unit for name, unit in rounded.items() if name in law.formula.names}
    return trial.to_digit(law) or trial.scattered(law, rounded)


def _settle(guess: Guess, sheet: Sheet) -> tuple[Law, Sheet]:
    """Fit to all the cells, each where the law places it."""
    law, placed = guess.law, guess.scene.sheet
    law = _refit(law, placed)
    if not sheet.is_matrix:
        return law, placed
    shifts, hits = _shifts(law, sheet, guess.scatter)
    law = _refit(law, sheet.shifted(shifts))
    shifts, hits = _shifts(law, sheet, guess.scatter)
    # With even steps, the law of the shifted rows is as good as the true one, but loses cells.
    best, common = (hits, law, shifts), np.unique(shifts[shifts != 0])
    for anchor in {common.min(), common.max()} if len(common) and law.constants else ():
        other = _refit(law, sheet.shifted(shifts - anchor), fresh=True)
        moves, hits = _shifts(other, sheet, guess.scatter)
        if (hits, np.count_nonzero(moves == 0)) > (best[0], np.count_nonzero(best[2] == 0)):
            best = hits, other, moves
    return best[1], sheet.shifted(best[2])


def _refit(law: Law, sheet: Sheet, fresh: bool = False) -> Law:
    sample = sheet.sample(sheet.known(law.formula.names), _SAMPLE)
    if not law.constants or len(sample) <= len(law.constants):
        return law
    unit = power(sample.last)
    target = Target(sample.number, unit)
    for _ in range(5 if fresh else 3):
        weight = target.weights(law.evaluate(sample.env)) * unit
        law = least_squares(law, tuple(law.constants), sample, weight, steps=2)
    return law


def _shifts(law: Law, sheet: Sheet, scatter: float) -> tuple[Ints, int]:
    expected = np.broadcast_to(law.evaluate(dict(sheet.inputs)), sheet.number.shape)
    return shifts_towards(expected, sheet, sheet.unit * 1.05 + 4 * scatter * np.abs(sheet.number))


def _slopes(law: Law, sample: Sample) -> Floats:
    """(cells, constants): the change of each cell, in units, for a change of each constant."""
    base = law.evaluate(sample.env)
    columns = [
        law.with_constants({name: value * (1 + 1e-6) or 1e-9}).evaluate(sample.env) - base
        for name, value in law.constants.items()
    ]
    slopes = np.array(columns).reshape(-1, len(sample)) / power(sample.last)
    return np.nan_to_num(slopes.T, posinf=0, neginf=0)


@dataclass(frozen=True)
class _Trial:
    guess: Guess
    sheet: Sheet  # as placed
    sample: Sample
    share: float  # of the readable cells have a place
    decimal: str

    def to_digit(self, law: Law) -> Found | None:
        sample, free = self.sample, tuple(law.constants)
        for variant in (law, replace(law, truncated=True)):
            variant = _tightened(variant, sample)
            distance = np.abs(sample.errors(variant))
            near, hit = distance <= ONE_OFF, distance <= HALF + 2 * NEAR_TIE
            if self._enough(hit, law) and hit.sum() >= _ON_DIGIT * near.sum() - 1:
                break
        else:
            return None
        law = _snapped(variant, free, sample) if free else variant
        errors, slopes = sample.errors(law), _slopes(law, sample)
        good = np.abs(errors) <= HALF + NEAR_TIE
        # Each cell has to follow from the others, and not from its own part in the fit.
        foreseen = evidence.leverage(slopes[good]) < 0.9
        if not self._enough(good, law) or foreseen.sum() < _SPARE:
            return None
        found = self._weigh(law, good, ROUNDING * power(sample.last), to_digit=True)
        if found is None:
            return None
        arguments = self._arguments(sample)
        sizes = law.evaluate(sample.env) / power(sample.last)
        strays = evidence.rescued(np.nan_to_num(errors, nan=np.inf), sizes, slopes, arguments) > 0
        if strays or (not found.certain and self._misses_edge(law)):
            return replace(found, exact=False) if found.certain else None
        return found if found.saving >= _CONVINCING else replace(found, exact=False)

    def scattered(self, law: Law, rounded: Mapping[str, float]) -> Found | None:
        sample, free = self.sample, tuple(law.constants)
        if len(free) > _TREND_CONSTANTS + len(self.guess.scene.arguments) - 1:
            return None
        noise = fit_noise(law, sample, rounded, len(free))
        if noise.exact or noise.relative > _MOST_SCATTER:
            return None
        unit, expected = power(sample.last), law.evaluate(sample.env)
        scatter = noise.scatter(law, sample.env, expected)
        sigma = np.hypot(noise.sigma(scatter, unit) / noise.caution / unit, ROUNDING)
        good = np.abs(sample.errors(law)) * unit <= noise.tolerance(scatter, unit)
        if not self._enough(good, law):
            return None
        if free:
            law = roundest(law, free, sample, good / sigma, 4.0)
        kept = sample.take(good)
        sizes = law.evaluate(kept.env) / unit[good]
        if not evidence.drift(kept.errors(law), sigma[good], sizes, self._arguments(kept)) < _DRIFT:
            return None
        found = self._weigh(law, good, sigma * unit, to_digit=False)
        if found is None or found.saving < _CONVINCING:
            return None
        by_inputs = bool(noise.rounded_inputs) and not (noise.relative or noise.in_units > 0.5)
        return replace(found, exact=by_inputs)

    def _enough(self, good: Bools, law: Law) -> bool:
        spare = good.sum() - len(law.constants)
        return bool(good.mean() * self.share >= _LEAST_SHARE and spare >= _SPARE)

    def _arguments(self, sample: Sample) -> list[Floats]:
        used = written(self.guess.law).names
        arguments = [a for a in self.guess.scene.arguments if a.names & used]
        return [argument.evaluate(sample.env) for argument in arguments]

    def _weigh(self, law: Law, good: Bools, sigma: Floats, to_digit: bool) -> Found | None:
        formula, kept = written(law), self.sample.take(good)
        arguments = [
            a.evaluate(kept.env) for a in self.guess.scene.arguments if a.names & formula.names
        ]
        if not arguments:
            return None
        cost = self.guess.family.cost + sum(map(digits_of, law.constants.values()))
        values = law.evaluate(kept.env)
        # Constants that are not round cost what the cells tell of them, as the rival's do.
        slopes = _slopes(law, kept) * 1e6 * (power(kept.last) / sigma[good])[:, None]
        fitted = self.guess.family.cost + evidence.fitted_digits(slopes)
        told = np.abs(values) > sigma[good]  # a nought has no logarithm
        if told.sum() < _SPARE:
            return None
        arguments = [argument[told] for argument in arguments]
        saving = evidence.smooth_digits(values[told], sigma[good][told], arguments) - min(
            cost, fitted
        )
        saving -= sum(_SUPPLE[: sum(value != 0 for value in law.constants.values())])
        if not saving >= _AS_SHORT:
            return None
        unit = power(self.sample.last)
        target = Target(self.sample.number, unit)
        errors = target.errors(law.evaluate(self.sample.env))
        left = np.where(good, np.log10(sigma / unit / ROUNDING), 1 + np.log10(1 + errors)).mean()
        count = np.count_nonzero(self.sheet.readable)
        lost = count * (1 / self.share - 1) * np.log10(np.median(target.size))
        length = cost + float(left * count + lost)
        return Found(
            self.guess.family,
            formula,
            to_digit,
            to_digit,
            cost,
            length,
            saving,
            int(good.sum()),
            len(good),
        )

    def _misses_edge(self, law: Law) -> bool:
        """Whether it misses a cell beyond all that bear it out, and no slip explains that."""
        cells = self.sheet.known(law.formula.names)
        sample = self.sheet.sample(cells)
        good = np.abs(sample.errors(law)) <= HALF + NEAR_TIE
        outside = np.zeros(len(sample), dtype=bool)
        for argument in self._arguments(sample):
            outside |= (argument < argument[good].min()) | (argument > argument[good].max())
        expected, texts = law.evaluate(sample.env), self.sheet.text[cells]
        last = int(np.median(sample.last[good]))
        return not all(
            _is_gross_slip(
                texts[at], sample.number[at], expected[at], {last, sample.last[at]}, self.decimal
            )
            for at in np.flatnonzero(outside & np.isfinite(expected))
        )


def _is_gross_slip(text: str, number: float, right: float, lasts: set[int], decimal: str) -> bool:
    """Almost any small miss looks like a slip in the last digits, so those do not count."""
    return any(
        abs(number - right) > 30 * 10.0**last
        and find_slip(text, float(number), round(float(right), -int(last)), int(last), decimal)
        for last in lasts
    )


def _snapped(law: Law, free: Sequence[str], sample: Sample) -> Law:
    """With the roundest constants that give as many cells, also where only some are round."""
    good = sample.take(np.abs(sample.errors(law)) <= HALF + 2 * NEAR_TIE)
    rounded = roundest(law, free, good, np.full(len(good), 1 / ROUNDING), _ROUNDER)
    if good.matches(rounded) == len(good):
        return rounded
    longest = sorted(free, key=lambda name: -digits_of(rounded.constants[name]))
    most = 0
    for count in range(1, len(free) + 1):
        option = snap_exact(rounded if count < len(free) else law, longest[:count], good)
        if good.matches(option) > most:
            most, best = good.matches(option), option
        if most == len(good):
            break
    return best if most else law


def _tightened(law: Law, sample: Sample) -> Law:
    """Plain least squares on the cells that could be right, given how well the law is known."""
    free = tuple(law.constants)
    if not free:
        return law
    slopes = _slopes(law, sample)
    slopes /= np.abs(slopes).max(axis=0) + 1e-300
    for reach in (1.2, 0.7, 0.6):
        distance = np.abs(sample.errors(law))
        near = distance <= reach
        spread = np.linalg.pinv(slopes[near].T @ slopes[near], rcond=1e-14, hermitian=True)
        doubt = ROUNDING * np.sqrt(np.abs(np.einsum("ni,ij,nj->n", slopes, spread, slopes)))
        law = least_squares(law, free, sample, 1.0 * (distance <= reach + 2.5 * doubt), steps=2)
    return law
