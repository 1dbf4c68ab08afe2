"""How far each row is shifted: before any law is known, and then by the values that one expects.

These are guesses that let a law be found. The reconciler places the cells for good.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tablekit.discover.sampling.sheet import Sheet
from tablekit.model.arrays import Floats, Ints

_REACH = 5  # either way, so that two rows may be ten columns apart
_MOST_COLUMNS = 28  # that are looked at; the work grows with them, and the evidence is ample
# Costs in nats, which the smoother columns have to repay.
_CHANGE, _SHIFTED = 1.0, 0.2
_WORST = 0.5  # a slip is no smoother in one place than in another, and must not count for much
_SHIFTS = np.arange(-_REACH, _REACH + 1)
_RUN = 3  # cells of a row have to agree at another place, before it is taken


def offsets(width: int) -> list[int]:
    """The shifts that a row may have, the smallest first."""
    reach = min(2 * _REACH, width - 1)
    return sorted(range(-reach, reach + 1), key=abs)


def along(values: Floats, offset: int) -> Floats:
    """At each place, the value so many columns further right."""
    width, moved = values.shape[-1], np.full(values.shape, np.nan)
    start, stop = max(-offset, 0), width - max(offset, 0)
    moved[..., start:stop] = values[..., start + offset : stop + offset]
    return moved


def shifts_towards(expected: Floats, sheet: Sheet, tolerance: Floats) -> tuple[Ints, int]:
    """How far each cell is from its place, and how many then agree. A row has one shift at most."""
    tried = offsets(sheet.number.shape[1])
    agrees = np.array([np.abs(along(expected, s) - sheet.number) <= tolerance for s in tried])
    gains = (agrees & ~agrees[0]).sum(axis=2)
    best = np.where(gains.max(axis=0) >= min(_RUN, max(tried)), gains.argmax(axis=0), 0)
    here, there = agrees[0], agrees[best, np.arange(len(best))]
    # The shift starts after the last cell that has to stay, or at the first that has to move.
    stays = np.cumsum((here & ~there)[:, ::-1], axis=1)[:, ::-1] > 0
    moves = ~stays | (np.cumsum(there & ~here, axis=1) > 0) & ~here
    shifts = np.where(moves, np.array(tried)[best][:, None], 0)
    return shifts, int(np.count_nonzero(np.where(moves, there, here)))


def smoothest_shifts(sheet: Sheet, key: Floats) -> Ints:
    """The shifts that make the columns smoothest. Only their differences can be told."""
    number, unit = sheet.number[:, :_MOST_COLUMNS], sheet.unit[:, :_MOST_COLUMNS]
    if len(number) < 3:
        return np.zeros(len(number), dtype=np.int64)
    scales = [(number, unit)]
    if np.count_nonzero(number > 0) > 4 * np.count_nonzero(number <= 0):
        scales.append((np.log(np.where(number > 0, number, np.nan)), unit / np.abs(number)))
    axes = [key, np.log(key)] if np.nanmin(key, initial=1) > 0 else [key]
    paths = [
        _best_path(_roughness(values, noise, axis, sheet.page))
        for values, noise in scales
        for axis in axes
    ]
    return min(paths, key=lambda path: path[0])[1]


def _roughness(values: Floats, noise: Floats, key: Floats, page: Ints) -> Floats:
    """For every three rows and every three shifts of them: how far the middle one is off line.

    It is measured against the step from column to column, by which a misplaced cell would be off.
    """
    steps = np.pad(np.abs(np.diff(values, axis=1)), ((0, 0), (1, 1)), constant_values=np.nan)
    step = np.fmin(steps[:, 1:], steps[:, :-1]) + noise
    moved, floor, step = (_at_each_shift(part) for part in (values, noise / 2, step))
    share = ((key[1:-1] - key[:-2]) / (key[2:] - key[:-2])).astype(np.float32)
    share[~((share > 0) & (share < 1)) | (page[2:] != page[:-2])] = np.nan
    weight = share[:, None, None, None]
    line = (1 - weight) * moved[:-2, :, None] + weight * moved[2:, None, :]
    off = np.abs(line[:, :, None] - moved[1:-1, None, :, None])
    off += floor[1:-1, None, :, None]
    off /= step[1:-1, None, :, None]
    cost = np.minimum(np.log(off, out=off), _WORST, out=off)
    cost[~np.isfinite(cost)] = 0
    return np.asarray(cost.sum(axis=-1), dtype=np.float64)


def _at_each_shift(values: Floats) -> NDArray[np.float32]:
    """(rows, shifts, columns), in single precision for speed."""
    padded = np.pad(values.astype(np.float32), ((0, 0), (2 * _REACH,) * 2), constant_values=np.nan)
    return sliding_window_view(padded, values.shape[1] + 2 * _REACH, axis=1)[:, ::-1]


def _best_path(roughness: Floats) -> tuple[float, Ints]:
    """Viterbi down the rows. A state is the shifts of two rows."""
    move = _CHANGE * (_SHIFTS[:, None] != _SHIFTS) + _SHIFTED * (_SHIFTS != 0)
    total = move + _SHIFTED * (_SHIFTS != 0)[:, None]
    origins = []
    for cost in roughness:
        options = total[:, :, None] + cost
        origins.append(options.argmin(axis=0))
        total = options.min(axis=0) + move
    path = [int(state) for state in np.unravel_index(total.argmin(), total.shape)]
    for origin in reversed(origins):
        path.insert(0, int(origin[path[0], path[1]]))
    return float(total.min()), _SHIFTS[path]
