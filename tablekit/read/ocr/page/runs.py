"""The runs of type on a page: stretches of a line that no wide gap breaks."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import ndimage

from tablekit.model.arrays import Floats, Ints
from tablekit.read.ocr.page.cleaning import GLYPH, blots
from tablekit.read.ocr.page.rules import Unruled

# Lengths are in pixels of a cleaned page.
SAME_LINE = GLYPH / 2  # the most by which the ridges of one line differ
_LONE = 0.8 * GLYPH  # the same for a lone glyph, such as an old-style 7 that hangs from its line
_REACH = GLYPH  # to each side, within which glyphs join into one run
_ROOM = 3 * GLYPH  # around a run, for its signs and points
_BEFORE = 0.75  # of that room comes before it, where a long minus may stand
_SMALLEST_GLYPH = 0.38 * GLYPH  # a lower blot is a point, a dash or a speck
_CRACK = GLYPH // 3  # the most that is lost from the middle of a worn glyph
_SMEAR = (0.27 * GLYPH, 1.2 * GLYPH)  # down and across; it makes a ridge of each line
_COARSE = 2  # the smear is worked out on a page this many times smaller
_BAND = GLYPH // 5  # glyphs whose ridges lie no further above or below are on one line
_JUMP = 0.75  # of a run's size; the next line is further off
_ALONG = 15 * GLYPH  # type this near on one line has one size


@dataclass(frozen=True)
class Run:
    left: int  # with room for signs and points, as far as the next run leaves it
    right: int
    y: float  # of the middle of its line's ink
    size: float  # the height of its taller glyphs


def find_runs(page: Unruled) -> list[Run]:
    """The runs from the top down.

    A glyph belongs to the line whose ridge of ink it lies on. Its own top and foot would mislead,
    since old-style figures rise and fall, and worn ones break.
    """
    boxes = _glyph_boxes(page)
    if not len(boxes):
        return []
    x, ridge = (boxes[:, 0] + boxes[:, 2]) // 2, _ridges(page, boxes)
    width, height = (boxes[:, 2:] - boxes[:, :2]).T

    def linked(heights: Ints) -> Ints:
        """For each glyph, the number of its run."""
        bands = np.zeros(page.ink.shape, np.bool_)
        for (left, _, right, _), y in zip(boxes.tolist(), heights.tolist(), strict=True):
            bands[max(y - _BAND, 0) : y + _BAND, max(left - _REACH, 0) : right + _REACH] = True
        return np.unique(ndimage.label(bands)[0][heights, x], return_inverse=True)[1]

    def runs(owner: Ints) -> Iterator[Run]:
        for number in range(owner.max() + 1):
            own = owner == number
            left, right = int(boxes[own, 0].min()), int(boxes[own, 2].max())
            within = SAME_LINE if right - left > GLYPH else _LONE
            level = np.abs(ridge - np.average(ridge[own], weights=width[own])) < within
            near = own | (level & (x > left - _ALONG) & (x < right + _ALONG))
            y = float(np.average(ridge[near], weights=width[near]))
            yield Run(left, right, y, _tall(height[near], width[near]))

    owner = linked(ridge)
    first = list(runs(owner))
    heights = np.array([round(run.y) for run in first])[_hosts(first)]
    return _with_room(list(runs(linked(heights[owner]))))


def _hosts(runs: list[Run]) -> Ints:
    """For each run, the one that it is part of: itself, or a longer one that it touches.

    The ridge may jump within a number such as 33.772, and within tall capitals.
    """
    left, right, y, size = np.array([astuple(run) for run in runs]).T
    hosts = np.arange(len(runs))
    for at in np.argsort(left - right, kind="stable"):
        gap = np.maximum(left - right[at], left[at] - right).clip(size / 2)
        touching = (np.abs(y - y[at]) + gap / 2 < (_JUMP + 1 / 4) * size) & (gap < 1.5 * size)
        touching &= right - left > right[at] - left[at]
        if touching.any():
            hosts[at] = hosts[np.where(touching, np.abs(y - y[at]), np.inf).argmin()]
    return hosts


def _with_room(runs: list[Run]) -> list[Run]:
    """The runs widened, but never so that two of them hold one glyph."""
    left, right, y, _ = np.array([astuple(run) for run in runs]).T
    widened = []
    for run in runs:
        level = np.abs(y - run.y) < _JUMP * run.size
        before = (run.left - right[level & (left < run.left)]).min(initial=_ROOM).clip(0)
        after = (left[level & (right > run.right)] - run.right).min(initial=_ROOM).clip(0)
        start, stop = run.left - _BEFORE * before, run.right + (1 - _BEFORE) * after
        widened.append(replace(run, left=int(start), right=int(stop)))
    return widened


def _glyph_boxes(page: Unruled) -> Ints:
    """The blots as tall as a glyph, and the heaps of crumbs that are, where hairlines are lost."""
    tall = page.blots[:, 3] - page.blots[:, 1] >= _SMALLEST_GLYPH
    crumbs = np.zeros(page.ink.shape, np.bool_)
    for left, top, right, bottom in page.blots[~tall].tolist():
        crumbs[top : bottom + _CRACK, left:right] = True
    heaps = blots(crumbs)[1] - [0, 0, 0, _CRACK]
    return np.vstack([page.blots[tall], heaps[heaps[:, 3] - heaps[:, 1] >= _SMALLEST_GLYPH]])


def _tall(heights: Ints, widths: Ints) -> float:
    """The height of the taller glyphs, in which thin bits of rules count for little."""
    return float(np.percentile(heights, 80, weights=widths, method="inverted_cdf"))


def _ridges(page: Unruled, boxes: Ints) -> Ints:
    """For each blot, the height at which the smeared ink is thickest, climbing from its middle."""
    glyphs = np.zeros(page.ink.shape, np.float32)
    for left, top, right, bottom in boxes.tolist():
        glyphs[top:bottom, left:right] = page.ink[top:bottom, left:right]
    smear: Floats = ndimage.gaussian_filter(
        glyphs[::_COARSE, ::_COARSE], np.divide(_SMEAR, _COARSE), mode="constant", truncate=3
    )
    x, y = ((boxes[:, :2] + boxes[:, 2:] - 1) // (2 * _COARSE)).T
    for _ in range(GLYPH // _COARSE):
        steps = np.clip(y + np.array([[0], [-1], [1]]), 0, len(smear) - 1)
        y = steps[smear[steps, x].argmax(axis=0), np.arange(len(y))]
    ridges: Ints = y * _COARSE
    return ridges
