"""Free constants, fitted so that wrong cells have no say.

Many small sets of cells are each solved for the constants. The solutions that agree best with
the other cells are then refined on the cells that agree with them.
"""

from collections.abc import Callable, Sequence

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.law import HALF, Law, Sample, misfit
from tablekit.reconcile.workspace import Env

_TRIALS = 150  # for each constant; with 40% wrong cells, dozens of the sets are clean
_JUDGES = 200  # cells on which each trial is scored
_FINALISTS = 3
_SEARCH_STEPS = 40
_REFINE_ROUNDS = 5
# Shares of the cells taken to be good: in most tables, and where most rows are shifted.
_CORES = (0.4, 0.1)
_BIWEIGHT = 4.685  # Tukey's cut-off, in standard deviations
_SLACK = 1e-3  # the most relative slack that an unsettled law is given
_ROUNDING = 12**-0.5  # standard deviation of rounding, in units

Residuals = Callable[[Floats], Floats]


def search(law: Law, free: Sequence[str], sample: Sample) -> list[Law]:
    """The few best laws from a search that needs no good start."""
    random = np.random.default_rng(0)
    trials, size = _TRIALS * min(len(free), 6), len(free)
    sets = sample.take(random.integers(len(sample), size=(trials, size)))
    start = np.tile([law.constants[name] for name in free], (trials, 1))
    wild = random.choice([1, 1, -1], start.shape) * 10 ** random.normal(0, 1.5, start.shape)
    start = np.where(
        random.random(start.shape) < np.linspace(-0.3, 1, trials)[:, None], wild, start
    )
    # A coefficient is found fastest on a log scale, and an exponent on a linear one.
    on_log = (random.random(start.shape) < 0.5) & (start != 0)
    by_ratio = random.random((trials, 1)) < 0.7
    middle, unit = law.reading(sets.number, sets.last)
    scale = np.abs(middle) + unit

    def constants(steps: Floats) -> Floats:
        linear = start + steps * np.fmax(np.abs(start), 1e-3)
        return np.asarray(np.where(on_log, start * np.exp(steps), linear))

    def residuals(steps: Floats) -> Floats:
        values = predict(law, free, constants(steps), sets.env)
        ratios = np.log(values / middle)
        return np.where(by_ratio & (middle != 0), ratios, (values - middle) / scale)

    found = constants(_minimize(residuals, np.zeros(start.shape), _SEARCH_STEPS))
    judges = sample.thinned(_JUDGES)
    middle, unit = law.reading(judges.number, judges.last)
    errors = (predict(law, free, found, judges.env) - middle) / unit
    # Among equals, as the aliases of a periodic law are, the one nearest to the start wins.
    remote = np.abs(np.log(np.abs(found) / np.fmax(np.abs(values_of(law, free)), 1e-300)))
    cost = misfit(errors, np.abs(middle) / unit) + np.fmin(remote, 30).sum(axis=1) / 30
    best = found[np.argsort(cost, kind="stable")[:_FINALISTS]]
    return [refine(with_values(law, free, row), free, sample) for row in best]


def refine(law: Law, free: Sequence[str], sample: Sample, quick: bool = False) -> Law:
    """Reweighted least squares, on a scale that shrinks as the law closes in."""
    if not free:
        return law
    loss = sample.loss(law)
    for share in _CORES[:1] if quick else _CORES:
        trial = law
        for _ in range(_REFINE_ROUNDS):
            before = values_of(trial, free)
            trial = least_squares(trial, free, sample, _weights(trial, sample, share), steps=2)
            if np.allclose(before, values_of(trial, free), rtol=1e-8, atol=0):
                break
        if (trial_loss := sample.loss(trial)) <= loss:
            law, loss = trial, trial_loss
    return law


def _weights(law: Law, sample: Sample, share: float) -> Floats:
    """For a scatter that starts from the best `share` of the cells and grows to those in reach."""
    middle, unit = law.reading(sample.number, sample.last)
    errors, sizes = np.abs(sample.errors(law)), np.abs(middle) / unit + 1
    excess = np.sort(np.nan_to_num(np.maximum(errors - 0.5, 0) / sizes, nan=1.0))
    relative = float(excess[int(len(excess) * share)])
    for _ in range(4):
        near = np.searchsorted(excess, _BIWEIGHT * relative, side="right")
        relative = 1.4826 * float(excess[near // 2])
    # The law is known no better than its matching cells fix it, so longer numbers get some slack.
    known = 1 / np.sqrt(1 + np.square(sizes[errors <= HALF]).sum())
    return biweight(errors, max(relative, min(known, _SLACK)) * sizes)


def biweight(errors: Floats, scatter: Floats) -> Floats:
    """Tukey's weights over the standard deviation, from arguments in units of the last digit."""
    sigma = np.hypot(_ROUNDING, scatter)
    return np.asarray(
        np.fmax(1 - (errors / (_BIWEIGHT * sigma)) ** 2, 0) / np.fmax(sigma, _ROUNDING)
    )


def least_squares(
    law: Law, free: Sequence[str], sample: Sample, weight: Floats, steps: int = 6
) -> Law:
    used = weight > 0
    if not free or not used.any():
        return law
    sample, weight = sample.take(used), weight[used]
    middle, unit = law.reading(sample.number, sample.last)
    start = values_of(law, free)
    scale = np.where(start == 0, 1e-3, np.abs(start))

    def residuals(change: Floats) -> Floats:
        return (predict(law, free, start + change * scale, sample.env) - middle) * weight / unit

    change = _minimize(residuals, np.zeros((1, len(free))), steps, damping=1e-9)
    return with_values(law, free, start + change[0] * scale)


def values_of(law: Law, free: Sequence[str]) -> Floats:
    return np.array([law.constants[name] for name in free], dtype=np.float64)


def with_values(law: Law, free: Sequence[str], values: Floats) -> Law:
    return law.with_constants(dict(zip(free, values.tolist(), strict=True)))


def predict(law: Law, free: Sequence[str], constants: Floats, env: Env) -> Floats:
    """The law for each row of constants."""
    return law.evaluate(env | {name: constants[..., i, None] for i, name in enumerate(free)})


def _minimize(residuals: Residuals, start: Floats, steps: int, damping: float = 1e-2) -> Floats:
    """Levenberg-Marquardt on many problems at once; SciPy's solvers take one at a time."""
    point, size = start.copy(), start.shape[1]
    nudges = np.eye(size)[:, None, :] * 1e-7
    current = residuals(point)
    cost = np.nan_to_num((current**2).sum(axis=1), nan=np.inf, posinf=np.inf)
    brake = np.full(len(point), damping)
    for _ in range(steps):
        slopes = _finite((residuals(point + nudges) - current) / 1e-7).transpose(1, 0, 2)
        normal = slopes @ slopes.transpose(0, 2, 1)
        diagonal = np.einsum("kii->ki", normal)
        diagonal += brake[:, None] * diagonal + 1e-30
        step = -np.linalg.solve(normal, slopes @ _finite(current)[..., None])[..., 0]
        trial = residuals(point + step)
        trial_cost = (trial**2).sum(axis=1)
        better: Bools = trial_cost < cost
        point[better] += step[better]
        current = np.where(better[:, None], trial, current)
        cost = np.where(better, trial_cost, cost)
        brake = np.clip(np.where(better, brake / 10, np.maximum(brake * 10, 1e-4)), 1e-12, 1e12)
    return point


def _finite(values: Floats) -> Floats:
    return np.where(np.abs(values) < 1e100, values, 0.0)
