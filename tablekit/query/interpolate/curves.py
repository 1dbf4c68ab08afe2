"""The shape of a quantity between its knots, along every line of one axis at once.

Arrays have the axis first. Between the knots u0 and u1 the curve is the chord plus
(u − u0)·(u − u1)·q(u), where q runs linearly from `start` to `end`. It is zero for straight
interpolation. The true curve is taken to have a q within `doubt` of that.
"""

from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints

_STRAIGHT_SHARE = 0.98  # of the knots lie on their neighbours' chord, on a straight axis
_STEADY_SHARE = 0.8  # of neighbouring bends share their sign on a curve; in noise, about 0.3 do
_FEWEST_PAIRS = 8  # fewer can share their sign by chance
_NEGLIGIBLE = 1e-3  # a miss below this share of the noise is floating-point error
_END_DOUBT = 2.0  # an end interval is seen from one side, and many laws steepen toward an end
_BORROWED = 0.75  # the quantile of the other lines' doubt that a line of two knots takes


@dataclass(frozen=True)
class Curves:
    """For each node, the interval between knots in which it lies or that it begins."""

    before: Ints
    after: Ints
    share: Floats  # of the way from `before` to `after`
    width: Floats
    start: Floats
    end: Floats
    doubt: Floats
    cubic: bool


def neighbours(knots: Bools) -> tuple[Ints, Ints]:
    """The last knot at or before each node, or −1; and the first one after it, or the length."""
    count = len(knots)
    index = along(np.arange(count), knots.ndim)
    before = np.maximum.accumulate(np.where(knots, index, -1), axis=0)
    at_or_after = np.minimum.accumulate(np.where(knots, index, count)[::-1], axis=0)[::-1]
    return before, np.concatenate([at_or_after[1:], np.full_like(before[:1], count)])


def along(vector: np.ndarray, dimensions: int) -> np.ndarray:
    """`vector` as the first axis of an array of that many dimensions."""
    return vector.reshape(-1, *[1] * (dimensions - 1))


def pick(array: np.ndarray, index: Ints) -> np.ndarray:
    """The entry of each line at `index`, or at the nearer end where that is out of range."""
    return np.take_along_axis(array, np.clip(index, 0, len(array) - 1), axis=0)


def fit_curves(u: Floats, y: Floats, error: Floats, knots: Bools, *, extend: bool) -> Curves:
    """Straight lines where the knots lie on them, else Fritsch and Carlson's monotone cubic.

    With `extend`, lines are straight, and go on past the end knots.
    """
    before, after = neighbours(knots)
    u = np.broadcast_to(along(u, y.ndim), y.shape)

    def at(array: Floats, index: Ints) -> Floats:
        return np.where((index >= 0) & (index < len(y)), pick(array, index), np.nan)

    width = at(u, after) - at(u, before)
    slope = (at(y, after) - at(y, before)) / width
    left_width, left_slope = at(width, before - 1), at(slope, before - 1)
    right_width, right_slope = at(width, after), at(slope, after)
    left = (slope - left_slope) / (width + left_width)  # second divided differences
    right = (right_slope - slope) / (width + right_width)

    noise = error + np.fmax(at(at(error, before), before - 1), at(error, after))
    curved = _is_curved(left * width * left_width / noise, right, knots)
    cubic = curved and not extend
    start = end = np.zeros_like(y)
    if cubic:
        start = (slope - _tangent(slope, width, left_slope, left_width, right)) / width
        end = (_tangent(slope, width, right_slope, right_width, -left) - slope) / width
    doubt = _doubt(left, right, start, end, np.abs(slope / width), knots)
    if extend:
        index = along(np.arange(len(y)), y.ndim)
        first, last = np.where(knots[:1], 0, after[:1]), before[-1:]
        middle = np.maximum(pick(before, (first + last) // 2), pick(after, first))
        interval = np.clip(index, first, last - 1)
        before, after, doubt = pick(before, interval), pick(after, interval), pick(doubt, interval)
        if not curved:  # the whole line then gives a far better slope than its last two knots
            (u0, u1, u2), (y0, y1, y2) = ([at(a, i) for i in (first, middle, last)] for a in (u, y))
            bend = ((y2 - y1) / (u2 - u1) - (y1 - y0) / (u1 - u0)) / (u2 - u0)
            beyond = ((index < first) | (index >= last)) & np.isfinite(bend)
            before, after = np.where(beyond, first, before), np.where(beyond, last, after)
            doubt = np.where(beyond, _END_DOUBT * np.abs(bend), doubt)
        width = at(u, after) - at(u, before)
    return Curves(before, after, (u - at(u, before)) / width, width, start, end, doubt, cubic)


def _is_curved(miss: Floats, next_bend: Floats, knots: Bools) -> bool:
    """Whether knots miss their neighbours' chord by more than their noise, or always one way."""
    seen = knots & np.isfinite(miss)
    if not seen.any():
        return False
    if np.mean(np.abs(miss[seen]) <= 1) < _STRAIGHT_SHARE:
        return True
    paired = seen & np.isfinite(next_bend)
    steady = (miss[paired] * next_bend[paired] > 0) & (np.abs(miss[paired]) > _NEGLIGIBLE)
    return bool(len(steady) >= _FEWEST_PAIRS and steady.mean() > _STEADY_SHARE)


def _tangent(
    slope: Floats, width: Floats, other: Floats, other_width: Floats, far: Floats
) -> Floats:
    """The derivative at the knot between this interval and the `other`, as PCHIP takes it."""
    own_weight, other_weight = 2 * other_width + width, other_width + 2 * width
    mean = (own_weight + other_weight) / (own_weight / slope + other_weight / other)
    inner = np.where(slope * other > 0, mean, 0)
    # At an end, the parabola through three knots, kept within the bounds of a monotone cubic.
    outer = slope - width * np.nan_to_num(far)
    outer = np.clip(outer, np.minimum(0, 3 * slope), np.maximum(0, 3 * slope))
    return np.where(np.isnan(other), outer, inner)


def _doubt(
    left: Floats, right: Floats, start: Floats, end: Floats, whole_step: Floats, knots: Bools
) -> Floats:
    """How far the bend used lies from those of the parabolas through either neighbour."""
    gaps = [np.abs(used - seen) for used in (start, end) for seen in (left, right)]
    doubt = np.fmax.reduce(gaps)
    one_sided = np.isnan(left) | np.isnan(right)
    doubt = np.where(one_sided, np.fmax(doubt, _END_DOUBT * np.abs(np.fmax(left, right))), doubt)
    known = doubt[knots & np.isfinite(doubt)]
    # With no third knot anywhere, the bend is only bounded by the curve being monotone.
    unseen = np.quantile(known, _BORROWED) if len(known) else whole_step
    return np.where(np.isnan(doubt), unseen, doubt)
