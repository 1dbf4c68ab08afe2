"""A guess's constants, fitted to all the cells where the law places them, and made round."""

from dataclasses import replace

import numpy as np

from tablekit.discover.fit.guesses import ROUNDING, Guess, Target
from tablekit.discover.fit.writing import digits_of
from tablekit.discover.sampling.alignment import shifts_towards
from tablekit.discover.sampling.sheet import Sheet
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.calibrate.constants import least_squares
from tablekit.reconcile.calibrate.law import HALF, Law, Sample, choose, power
from tablekit.reconcile.calibrate.noise import NEAR_TIE
from tablekit.reconcile.calibrate.snapping import roundest, snap_exact
from tablekit.text.formatting import significant

# Cells taken at random, and those with the most digits, which fix a constant best and would be
# the first to be missed if they had no say in it.
_AT_RANDOM, _LONGEST = 400, 100
_ROUNDER = 16.0  # the rise in chi-squared that a rounder constant may cause
_IDLE = 0.01  # standard deviations; a constant that moves no cell by more is nought
_MISS = 1.2  # digits, for a near-tie; twice that for a cell that is missed outright
_REACHES, _LEEWAY = (1.2, 0.7, 0.6), 2.5  # units, and standard errors, within which a cell counts
WITHIN = HALF + NEAR_TIE  # units; the reconciler takes a cell so near an exact law for right


def sample_for(law: Law, sheet: Sheet) -> Sample:
    every = sheet.sample(sheet.known(law.formula.names))
    if len(every) <= _AT_RANDOM + _LONGEST:
        return every
    sizes = np.nan_to_num(np.abs(law.evaluate(every.env)) / power(every.last))
    return every.take(np.union1d(choose(len(every), _AT_RANDOM), np.argsort(-sizes)[:_LONGEST]))


def settle(guess: Guess, sheet: Sheet) -> tuple[Law, Sheet]:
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
    sample = sample_for(law, sheet)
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


def slopes_of(law: Law, sample: Sample) -> Floats:
    """(cells, constants): each cell's change, in units, for a relative change of each constant."""
    base = law.evaluate(sample.env)
    columns = [
        law.with_constants({name: value * (1 + 1e-6) or 1e-9}).evaluate(sample.env) - base
        for name, value in law.constants.items()
    ]
    slopes = np.array(columns).reshape(-1, len(sample)) / power(sample.last) / 1e-6
    return np.nan_to_num(slopes.T, posinf=0, neginf=0)


def tightened(law: Law, sample: Sample, truncated: bool) -> Law:
    """Plain least squares on the cells that could be right, given how well the law is known."""
    law = replace(law, truncated=truncated)
    free = tuple(law.constants)
    if not free:
        return law
    slopes = slopes_of(law, sample)
    for reach in _REACHES:
        distance = np.abs(sample.errors(law))
        leeway = _LEEWAY * ROUNDING * doubt(slopes, distance <= reach)
        weight = (distance <= reach + leeway).astype(np.float64)
        law = least_squares(law, free, sample, weight, steps=2)
    return law


def rounder(law: Law, sample: Sample, weight: Floats) -> Law:
    # Constants are nudged in proportion to their size, so one that is all but nought would stay.
    idle = np.abs(slopes_of(law, sample) * weight[:, None]).max(axis=0) < _IDLE
    law = law.with_constants({n: 0.0 for n, no in zip(law.constants, idle, strict=True) if no})
    return roundest(
        law, [n for n, value in law.constants.items() if value], sample, weight, _ROUNDER
    )


def snapped(law: Law, rounded: Law, good: Sample) -> Law:
    """As many constants as possible keep their rounded values, if the rest then give the cells."""
    longest = sorted(law.constants, key=lambda name: -digits_of(rounded.constants[name]))
    best = rounded
    for count in range(1, len(longest) + 1):
        if good.matches(best) == len(good):
            break
        option = snap_exact(rounded if count < len(longest) else law, longest[:count], good)
        best = min(best, option, key=lambda each: burden(each, good))
    for name in longest:  # a factor may be a division by a round number
        if value := best.constants[name]:
            divisors = (significant(1 / value, digits) for digits in (1, 2, 3))
            options = [best.with_constants({name: 1 / divisor}) for divisor in divisors]
            best = min([best, *options], key=lambda each: burden(each, good))
    return best


def burden(law: Law, sample: Sample) -> float:
    """The digits of the constants, and those that it takes to excuse the cells that they miss."""
    distance = np.abs(sample.errors(law))
    missed = np.sum(~(distance <= HALF)) + np.sum(~(distance <= WITHIN))
    return sum(map(digits_of, law.constants.values())) + _MISS * float(missed)


def leverage(slopes: Floats) -> Floats:
    """For each cell, the share of its own fitted value that it decides itself."""
    scaled = slopes / (np.abs(slopes).max(axis=0, initial=0) + 1e-300)
    return np.asarray(np.square(np.linalg.qr(scaled)[0]).sum(axis=1))


def doubt(slopes: Floats, known: Bools) -> Floats:
    """How well the known cells predict each cell: its standard error, over that of rounding."""
    scaled = slopes / (np.abs(slopes).max(axis=0, initial=0) + 1e-300)
    spread = np.linalg.pinv(scaled[known].T @ scaled[known], rcond=1e-14, hermitian=True)
    return np.asarray(np.sqrt(np.abs(np.einsum("ni,ij,nj->n", scaled, spread, scaled))))
