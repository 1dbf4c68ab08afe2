"""Choosing the scales, linear or logarithmic, on which a quantity runs straightest."""

from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.query.interpolate.samples import Samples

_MOST_TRIPLES = 5_000  # on one axis; more would not change the choice
_FLOOR = 0.01  # a miss below this share of the rounding is as good as none
_MARGIN = 0.1  # in the logarithm of the typical miss; a smaller gain is chance
_BENEFIT = 0.7  # likewise: a miss up to twice as large


@dataclass(frozen=True)
class Scales:
    """Which of the value and the dimensions are taken in logarithms."""

    value: bool
    keys: tuple[bool, ...]

    def loses_zeros(self, samples: Samples) -> bool:
        variables = (d.variable(n) for d, n in zip(samples.dimensions, samples.nodes, strict=True))
        scaled = zip((self.value, *self.keys), (samples.value, *variables), strict=True)
        return any(log and (values == 0).any() for log, values in scaled)


def choose_scales(samples: Samples, *, keep_zeros: bool = False) -> Scales:
    """The scales on which a line through a cell's two neighbours misses it least.

    A power law comes out as log-log. That cannot reach a zero; `keep_zeros` rules out a logarithm
    of anything that has one.
    """
    variables = [d.variable(n) for d, n in zip(samples.dimensions, samples.nodes, strict=True)]
    may_log = [
        not dimension.discrete and _has_logarithm(variable, keep_zeros)
        for dimension, variable in zip(samples.dimensions, variables, strict=True)
    ]
    log_value = _has_logarithm(samples.value, keep_zeros)
    misses = np.zeros((len(variables), 2, 2))  # by dimension, scale of value, scale of key
    unjudged = False
    for k, (variable, index) in enumerate(zip(variables, samples.indices(), strict=True)):
        if not samples.dimensions[k].discrete and len(variable) > 1:
            triples = _triples(samples, k, index)
            at, value = variable[index[triples]], samples.value[triples]
            misses[k] = _misses(at, value, samples.noise[triples[1]], log_value, may_log[k])
            unjudged |= not misses[k].any()
            if (variable == 0).any():  # only a power law is worth the loss of a zero
                misses[k, 0, 1] = np.inf
    linear, logarithmic = misses.min(axis=2).sum(axis=0)
    # Pages that share no rows show nothing of the curve across them. If the rest is as straight
    # in logarithms as not, it is proportional, and a power law is the better guess for all.
    favour = _BENEFIT if unjudged and linear else -_MARGIN
    value_log = log_value and bool(logarithmic < linear + favour)
    linear, logarithmic = misses[:, int(value_log)].T
    # Where the cells cannot tell, a key takes the scale of the value.
    better = logarithmic < linear + (_MARGIN if value_log else -_MARGIN)
    return Scales(value_log, tuple((better & may_log).tolist()))


def _has_logarithm(values: Floats, keep_zeros: bool) -> bool:
    zeros = np.count_nonzero(values == 0)
    allowed = 0 if keep_zeros else np.count_nonzero(values > 0) // 2
    return not (values < 0).any() and bool(zeros <= allowed)


def _triples(samples: Samples, k: int, index: Ints) -> Ints:
    """Three rows of entries that follow each other along dimension `k`."""
    line = samples.place - index * int(np.prod(samples.shape[k + 1 :]))
    order = np.lexsort((index, line))
    order = order[np.isfinite(samples.value[order])]
    starts = np.flatnonzero(line[order][2:] == line[order][:-2])
    starts = starts[:: len(starts) // _MOST_TRIPLES + 1]
    return order.take(starts + np.arange(3)[:, None])


def _misses(at: Floats, value: Floats, noise: Floats, log_value: bool, log_key: bool) -> Floats:
    """The logarithm of the typical miss, in units of noise, on each pair of scales; or zeros."""
    misses = np.empty((2, 2, len(noise)))
    with np.errstate(all="ignore"):
        for j, u in enumerate((at, np.log(at) if log_key else at)):
            share = (u[1] - u[0]) / (u[2] - u[0]) + 0 * u[2]  # NaN for an infinite key
            straight = value[0] + share * (value[2] - value[0])
            misses[0, j] = straight
            misses[1, j] = value[0] * (value[2] / value[0]) ** share if log_value else straight
        scores = np.log1p(np.abs(misses - value[1]) / noise)
    usable = np.isfinite(scores).all(axis=(0, 1)) & ((value > 0).all(axis=0) | (not log_value))
    if not usable.any():
        return np.zeros((2, 2))
    return np.asarray(np.log(np.expm1(scores[..., usable].mean(axis=2)) + _FLOOR))
