"""From a least-squares fit to the constants that the authors are likely to have typed."""

from collections.abc import Iterator, Sequence

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.reconcile.calibrate.constants import least_squares, predict, values_of, with_values
from tablekit.reconcile.calibrate.law import HALF, Law, Sample
from tablekit.text.formatting import significant

_FRACTIONS = (1 / 3, 2 / 3, 4 / 3, 5 / 3, 8 / 3, 16 / 3, 1 / 0.54, 2.63 / 0.54)
_MOST_DIGITS = 12
# Rise in chi-squared that a rounder constant may cause. An exact fit is then checked by its digits.
_EXACT_RISE, _SCATTERED_RISE = 16.0, 1.0
_NEAR = 0.9  # units; beyond this a cell is wrong, and has no say in the last digits of a constant
_BOUNDARY_CELLS = 300


def snap_exact(law: Law, free: Sequence[str], sample: Sample) -> Law:
    """The law with the roundest constants that give as many cells to the last digit."""
    good = sample.take(np.abs(sample.errors(law)) < _NEAR)
    rounded = roundest(law, free, good, np.full(len(good), 12**0.5), _EXACT_RISE)
    if good.matches(rounded) == len(good):
        return rounded
    centred = _centred(law, free, good)
    best = good.matches(centred)
    if good.matches(rounded) >= best:
        return rounded
    for name in free:
        shorter = (centred.with_constants({name: v}) for _, v in _shorter(centred.constants[name]))
        centred = next((s for s in shorter if good.matches(s) >= best), centred)
    return centred


def _shorter(value: float) -> Iterator[tuple[int, float]]:
    """Rounder values, with their number of digits, the roundest first."""
    yield 0, 0.0
    for digits in range(1, _MOST_DIGITS + 1):
        yield digits, significant(value, digits)
        if digits == 3:
            yield from ((3, float(np.copysign(f, value))) for f in _FRACTIONS)


def roundest(
    law: Law, free: Sequence[str], sample: Sample, weight: Floats, rise: float = _SCATTERED_RISE
) -> Law:
    """Round one constant after another, and let the others make up for it."""
    sample, weight = sample.take(weight > 0), weight[weight > 0]
    free = list(free)
    while free and len(sample):
        law = least_squares(law, free, sample, weight, steps=3)
        slopes = _slopes(law, free, sample) * weight
        spread = np.sqrt(np.abs(np.diag(np.linalg.pinv(slopes @ slopes.T, rcond=1e-14))) * rise)
        options = [
            (digits, index, short)
            for index, value in enumerate(values_of(law, free))
            for digits, short in _shorter(value)
            if abs(short - value) <= spread[index] * abs(value)
        ]
        if not options:
            break
        _, index, short = min(options, key=lambda option: option[0])
        name = free.pop(index)
        trial = least_squares(law.with_constants({name: short}), free, sample, weight)
        before, after = (((sample.errors(x) * weight) ** 2).sum() for x in (law, trial))
        if after <= before + 2 * rise:
            law = trial
    return law


def _slopes(law: Law, free: Sequence[str], sample: Sample) -> Floats:
    """Change of each cell, in units, for a relative change of each constant."""
    nudged = values_of(law, free) * (1 + 1e-7 * np.eye(len(free)))
    _, unit = law.reading(sample.number, sample.last)
    change = predict(law, free, nudged, sample.env) - law.evaluate(sample.env)
    return np.clip(np.nan_to_num(change / unit / 1e-7), -1e100, 1e100)


def _centred(law: Law, free: Sequence[str], sample: Sample) -> Law:
    """Rounding has hard bounds, which fix the constants far better than least squares does."""
    from scipy.optimize import linprog

    distance = np.abs(sample.errors(law))
    sample = sample.take(np.argsort(-distance, kind="stable")[:_BOUNDARY_CELLS])
    errors, slopes = sample.errors(law), _slopes(law, free, sample).T
    scale = np.abs(slopes).max(axis=0) + 1e-300
    size, kept = len(free), np.ones(len(sample), dtype=bool)
    # First let the fewest cells pass the bound, then take the middle of what the others allow.
    for shared in (False, True):
        rows = slopes[kept] / scale
        slack = np.ones((len(rows), 1)) if shared else np.eye(len(rows))
        bound = 0.0 if shared else 0.5
        result = linprog(
            np.concatenate([np.zeros(size), np.ones(slack.shape[1])]),
            A_ub=np.block([[rows, -slack], [-rows, -slack]]),
            b_ub=np.concatenate([bound + errors[kept], bound - errors[kept]]),
            bounds=[(-1e3, 1e3)] * size + [(0, None)] * slack.shape[1],
        )
        if result.x is None:
            return law
        change = result.x[:size] / scale
        kept = np.abs(errors - slopes @ change) <= HALF
        if not kept.any():
            return law
    centred = with_values(law, free, values_of(law, free) * (1 + change))
    return centred if sample.matches(centred) >= sample.matches(law) else law
