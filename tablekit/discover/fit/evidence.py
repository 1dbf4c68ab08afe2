"""How much a law's agreement with some cells is worth.

Any smooth table can be followed by a polynomial with enough terms, measured data included. So a
law is credited only with the digits that the cheapest such polynomial would have to state.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from tablekit.discover.catalogue.forms import LOGARITHM, PLAIN
from tablekit.discover.fit.calibration import WITHIN
from tablekit.discover.fit.guesses import ROUNDING
from tablekit.model.arrays import Floats, Ints
from tablekit.reconcile.calibrate.law import HALF

_NOISE = 2.0  # standard deviations; a smaller term of a polynomial is not worth stating
_SAME = 1e-12  # a relative difference that is only the noise of double precision
_MOST_TERMS = 36
# From one degree to the next, the terms of a smooth curve shrink about so much. A series that
# stops dead, as a true polynomial does, is credited with the terms that were to be expected.
_SHRINKING = 0.125
_EXPECTED_DEGREES = 6
_NEAR = 4.0  # units; a cell further off than this is no use in telling whether a law bends
_PULL = 3.0  # the weight of a cell that a law just misses, when it is bent towards them


def smooth_digits(values: Floats, sigma: Floats, arguments: Sequence[Floats]) -> float:
    """The digits that it takes to state the values as a smooth curve, to within `sigma`."""
    scales = [(values, sigma)]
    if (values > 0).all() or (values < 0).all():
        scales.append((np.log(np.abs(values)), sigma / np.abs(values)))
        if len(arguments) == 1 and (arguments[0] > 0).all():  # for a root and a pole, as tan has
            scales.append((arguments[0] / values, sigma * arguments[0] / values**2))
    return min(
        _stated(*_polynomials(axes, min(len(values), _MOST_TERMS)), scaled, within)
        for axes in _axes(arguments)
        for scaled, within in scales
    )


def fitted_digits(slopes: Floats) -> float:
    """The digits to which cells fix some constants, from their change with each, relatively."""
    known = np.abs(np.diag(np.linalg.qr(slopes, mode="r")))
    return float(np.log10(np.fmax(known, 10)).sum())


def mimics(values: Floats, within: Floats, arguments: Sequence[Floats]) -> bool:
    """Whether a law is no straight line or product of powers, but as good as one: sin near 0."""
    close = False
    for link, own in ((PLAIN, values), (LOGARITHM, np.abs(values))):
        columns = np.array([np.ones_like(values), *map(link.forward, arguments)]).T
        linked, weight = link.forward(own), 1 / (within * link.slope(own))
        known = np.isfinite(columns.sum(axis=1) * linked * weight)
        if known.mean() > 2 / 3:
            columns, linked, weight = columns[known], linked[known], weight[known]
            gap = np.abs(_projection(columns, linked, weight)[0] - linked)
            if gap.max() <= _SAME * np.abs(linked).max():
                return False
            # A law that differs at one cell only has merely taken in a slip there.
            weight[np.argmax(gap * weight)] = 0
            gap = np.abs(_projection(columns, linked, weight)[0] - linked)
            close |= bool((gap * weight).max() < 1)
    return close


def _axes(arguments: Sequence[Floats]) -> Iterator[list[Floats]]:
    """Plain, logarithmic and reciprocal, as far as the arguments allow."""
    positive = [bool((argument > 0).all()) for argument in arguments]
    for change in (np.positive, np.log, np.reciprocal)[: 3 if any(positive) else 1]:
        yield [change(a) if ok else a for a, ok in zip(arguments, positive, strict=True)]


def _polynomials(axes: Sequence[Floats], most: int) -> tuple[Floats, Ints]:
    """Products of Chebyshev polynomials, in the order of their degree, and those degrees."""
    angles, limits = [], []
    for axis in axes:
        finite = axis[np.isfinite(axis)]
        low, span = finite.min(initial=np.inf), np.ptp(finite) if len(finite) else 0
        angles.append(np.arccos(np.clip(np.nan_to_num(2 * (axis - low) / span - 1), -1, 1)))
        limits.append(min(len(np.unique(axis)), int(most ** (1 / len(axes))) + 3))
    orders = np.array(sorted(product(*map(range, limits)), key=sum)[:most])
    columns = np.prod(np.cos(orders[:, :, None] * np.array(angles)), axis=1)
    return columns.T, orders.sum(axis=1)


def _stated(columns: Floats, degrees: Ints, values: Floats, sigma: Floats) -> float:
    basis = np.linalg.qr(columns / sigma[:, None])[0]
    sizes = basis.T @ (values / sigma)
    digits = np.log10(np.abs(sizes[np.abs(sizes) > _NOISE])).sum()
    spare = len(values) - len(sizes)
    if spare > 0:
        rest = np.linalg.norm(values / sigma - basis @ sizes) / np.sqrt(spare)
        digits += spare * np.log10(rest) if rest > _NOISE else 0
    by_degree = np.sqrt(np.bincount(degrees, sizes**2) / np.bincount(degrees))
    top = int(np.flatnonzero(np.append(by_degree[1:] > _NOISE, False)).max(initial=-1)) + 1
    beyond = degrees[(degrees > top) & (degrees <= top + _EXPECTED_DEGREES)] - top
    return float(digits + np.log10(np.fmax(by_degree[top] * _SHRINKING**beyond, 1)).sum())


def _bends(values: Floats, slopes: Floats, arguments: Sequence[Floats]) -> Floats:
    """Columns for the ways in which the true law might differ from the one that was found."""
    count = int(np.clip(len(values) // 4, 2, 4 if len(arguments) == 1 else 10))
    curves = _polynomials(list(_axes(arguments))[:2][-1], count)[0] * values[:, None]
    return np.asarray(np.nan_to_num(np.column_stack([slopes, curves]), posinf=0, neginf=0))


def _projection(columns: Floats, errors: Floats, weight: Floats) -> tuple[Floats, int]:
    scaled = columns / (np.abs(columns * weight[:, None]).max(axis=0) + 1e-300)
    solved, _, rank, _ = np.linalg.lstsq(scaled * weight[:, None], errors * weight, rcond=1e-12)
    return scaled @ solved, int(rank)


def rescued(errors: Floats, sizes: Floats, slopes: Floats, arguments: Sequence[Floats]) -> int:
    """How many more cells a slightly bent law would give. All is in units of the last digit."""
    near = np.abs(errors) <= _NEAR
    hit = np.abs(errors) <= WITHIN
    weight = np.where(hit, 1, _PULL * near)
    bend, _ = _projection(_bends(sizes, slopes, arguments), np.where(near, errors, 0), weight)
    bent = np.abs(errors - bend)
    return int(np.sum(~hit & (bent <= HALF))) - int(np.sum(hit & (bent > WITHIN)))


def drift(errors: Floats, sigma: Floats, sizes: Floats, arguments: Sequence[Floats]) -> float:
    """The F statistic of a smooth pattern in the errors: about 1 where they are mere scatter."""
    columns = _bends(sizes, np.ones((len(errors), 1)), arguments)
    bend, rank = _projection(columns, errors, 1 / sigma)
    left = np.square((errors - bend) / sigma).sum() / max(len(errors) - rank, 1)
    floor = np.mean(np.square(ROUNDING / sigma))
    return float(np.square(bend / sigma).sum() / max(rank, 1) / max(left, floor))
