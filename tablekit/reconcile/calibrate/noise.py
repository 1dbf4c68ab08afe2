"""Is a column exact, or has it scatter of its own?

The cells are a mixture of good ones and wrong ones. A good cell differs from the law by rounding
and perhaps by scatter. A wrong one differs by an amount that is as likely in one decade as in
another. The likeliest mixture gives the tolerance, whatever share of the cells is wrong.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.reconcile.calibrate.law import HALF, Law, Sample
from tablekit.reconcile.workspace import Env

REACH = 4.0  # standard deviations; real scatter passes this in well under 1% of cells
# Rounding twice, or from a longer table, moves a value up to this far past half a unit.
NEAR_TIE = 0.06
# Scatter of no more than this share of a unit only tips near-ties, so the column is exact.
_EXACT_SCATTER = 0.15
_SCATTER_COST, _CELL_COST = 3.0, 0.02  # nats that each kind of scatter has to earn, and per cell
_IN_UNITS = (0.0, 0.07, 0.15, 0.3, 0.5, 0.8, 1.2, 2.0)
_RELATIVE = np.geomspace(1e-7, 0.25, 43)  # beyond a quarter, a law describes nothing
_WIDER_UNITS = np.geomspace(3, 3000, 21)
_LOGISTIC = 0.5513  # scale for a standard deviation of 1; its tails suit real tables
_MISPLACED = 0.8  # spread of the log ratio between a value and the law a few columns away
# Real scatter is often uneven. So many cells just past the tolerance belong to it, and widen it.
_TAIL_CELLS, _TAIL_SHARE = 2.5, 0.005
_WIDENINGS, _WIDER = 3, 1.4
_SAMPLE = 600
_EM_STEPS = 6
# Exact beyond doubt: this share of the cells is within half a unit.
_CLEARLY_EXACT = 0.95


@dataclass(frozen=True)
class Noise:
    """Standard deviations of good cells about the law, beyond their own rounding."""

    in_units: float = 0.0
    relative: float = 0.0
    rounded_inputs: Mapping[str, float] = field(default_factory=dict)  # the unit of each
    good_share: float = 1.0
    likelihood: float = 0.0  # in nats, over that of all cells being wrong
    caution: float = 1.0  # widens the tolerance where few cells measured it

    @property
    def exact(self) -> bool:
        return not (self.relative or self.rounded_inputs) and self.in_units <= _EXACT_SCATTER

    def scatter(self, law: Law, env: Env, expected: Floats) -> Floats:
        """The part of the scatter that does not depend on how a cell is printed."""
        carried = _carried(law, env, expected, self.rounded_inputs)
        return np.hypot(self.relative * expected, carried)

    def sigma(self, scatter: Floats, unit: Floats) -> Floats:
        return np.hypot(scatter, self.in_units * unit) * self.caution

    def tolerance(self, scatter: Floats, unit: Floats) -> Floats:
        if self.exact:
            return unit * (HALF + max(NEAR_TIE, 3 * self.in_units))
        return unit * HALF + REACH * self.sigma(scatter, unit)


def _carried(law: Law, env: Env, expected: Floats, units: Mapping[str, float]) -> Floats:
    """The scatter that rounded inputs pass on to the law."""
    variance = np.zeros(np.shape(expected))
    for name, unit in units.items():
        change = law.evaluate(env | {name: env[name] + unit / 2}) - expected
        variance += np.nan_to_num(change) ** 2 / 3
    return np.sqrt(variance)


def good_density(errors: Floats, sigma: Floats) -> Floats:
    """Of rounding plus scatter. Errors and sigma are in units of the last digit."""
    scale = np.maximum(sigma * _LOGISTIC, 1e-9) * 2
    distance = np.abs(errors)
    return np.asarray((np.tanh((distance + HALF) / scale) - np.tanh((distance - HALF) / scale)) / 2)


def wrong_density(errors: Floats, sizes: Floats) -> Floats:
    """Of a wrong cell, from half a unit to ten times the value."""
    decades = np.log(20 * np.maximum(sizes, 1)) + 1
    return np.asarray(1 / (2 * decades * np.clip(np.abs(errors), 0.5, 10 * sizes + 10)))


def fit_noise(law: Law, sample: Sample, rounded: Mapping[str, float], fitted: int = 0) -> Noise:
    """The likeliest noise. `rounded` has the inputs that may be rounded, with their units."""
    sample = sample.thinned(_SAMPLE)
    sample = sample.take(np.isfinite(sample.errors(law)))
    if not len(sample):
        return Noise(good_share=0.0)
    errors = sample.errors(law)
    expected = np.broadcast_to(law.evaluate(sample.env), errors.shape)
    _, unit = law.reading(sample.number, sample.last)
    sizes = np.abs(expected) / unit
    carried = _carried(law, sample.env, expected, rounded) / unit
    distance = np.abs(errors)
    if np.count_nonzero(distance <= HALF) >= _CLEARLY_EXACT * len(sample):
        options = np.zeros((1, 3))
    else:
        options = _options(sizes, bool(rounded))
    variance = options**2 @ np.array([np.ones_like(sizes), sizes**2, carried**2])
    wrong = wrong_density(errors, sizes)
    odds = good_density(errors, np.sqrt(variance)) / wrong
    misplaced = _misplaced_density(sample.number, expected, unit) / wrong
    good, likelihood = _mix(odds, misplaced)
    likelihood -= _mix(np.zeros((1, len(sample))), misplaced)[1]
    likelihood -= (_SCATTER_COST + _CELL_COST * len(sample)) * np.count_nonzero(options, axis=1)
    best = int(np.argmax(likelihood))
    spare = max(good[best].sum() - fitted, 2)
    noise = Noise(
        in_units=float(options[best, 0]),
        relative=float(options[best, 1]),
        rounded_inputs=rounded if options[best, 2] else {},
        good_share=float(good[best].mean()),
        likelihood=float(likelihood[best]),
        caution=float(np.sqrt(1 + fitted / spare) * (1 + 3 / spare)),
    )
    if not noise.exact:
        scatter = noise.scatter(law, sample.env, expected)
        for _ in range(_WIDENINGS):
            if _has_tail(distance * unit / noise.tolerance(scatter, unit)):
                noise = replace(noise, caution=noise.caution * _WIDER)
    return noise


def _has_tail(tolerances: Floats) -> bool:
    """Whether more cells lie just beyond the tolerance than the wrong ones further out suggest."""
    just, further = np.histogram(tolerances, [1, 2, 16])[0]
    return bool(just - further / 3 >= max(_TAIL_CELLS, _TAIL_SHARE * len(tolerances)))


def _misplaced_density(number: Floats, expected: Floats, unit: Floats) -> Floats:
    """Of a value from a nearby place. Without it, shifted rows would pass for wide scatter."""
    ratio = np.log(number / expected) / _MISPLACED
    density = np.exp(-(ratio**2) / 2) / (2.5066 * _MISPLACED * np.abs(number) / unit)
    return np.nan_to_num(density, posinf=0)


def _mix(good: Floats, misplaced: Floats) -> tuple[Floats, Floats]:
    """Each cell's chance of being good, and the likelihood, from odds against being wrong."""
    count = good.shape[1]
    good_share, misplaced_share = np.full((2, len(good), 1), 0.4)
    for _ in range(_EM_STEPS):
        total = good_share * good + misplaced_share * misplaced + 1 - good_share - misplaced_share
        chance = good_share * good / total
        good_share = chance.sum(axis=1, keepdims=True) / (count + 0.5)
        misplaced_share *= (misplaced / total).sum(axis=1, keepdims=True) / (count + 0.5)
    return chance, np.log(total).sum(axis=1)


def _options(sizes: Floats, rounded: bool) -> Floats:
    """Rows of (scatter in units, relative scatter, weight of rounded inputs)."""
    felt = [0.0, *_RELATIVE[_RELATIVE * np.quantile(sizes, 0.9) > _EXACT_SCATTER]]
    weights = (0.0, 1.0) if rounded else (0.0,)
    wider = _WIDER_UNITS[0.1 * np.median(sizes) > _WIDER_UNITS]
    options = list(product((*_IN_UNITS, *wider), (0.0,), weights))
    options += product((0.0, 0.5), felt[1:], weights)
    return np.array(options)
