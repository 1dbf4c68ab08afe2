"""A scanned page made even, straight and of a standard size."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from tablekit.model.arrays import Bools, Ints
from tablekit.read.images import turned

Grey: TypeAlias = NDArray[np.uint8]

GLYPH = 20  # pixels that a usual glyph is high on a cleaned page

_MOST_PIXELS = 24_000_000  # to work on; A3 at 300 dpi has 17 million
_MOST_SKEW = 12.0  # degrees
_SKEW_POINTS = 40_000
_PAPER_WINDOW = 2 * GLYPH  # wider than any stroke, so the brightest pixel in it is paper
_FAINTEST = 205  # of 255; a paler pixel is never ink, even on an empty page


@dataclass(frozen=True)
class Cleaned:
    """Dark text on white, level or upside down."""

    grey: Grey
    turn: float  # degrees anticlockwise from the page as it came


def clean(page: Image.Image, crosswise: bool = False) -> Cleaned | None:
    """The page ready for reading; None if it has nothing like text.

    `crosswise` takes its lines to run the other way than they seem to.
    """
    page = _scaled(page, 1.0)
    if np.median(np.asarray(page)[::4, ::4]) < np.asarray(page)[::4, ::4].mean() < 128:
        page = Image.fromarray(255 - np.asarray(page))  # a negative
    height = _glyph_size(ink_of(_evened(np.asarray(page), max(page.size) // 40)))
    if height is None:
        return None
    grey = _evened(_without_dark_bands(np.asarray(_scaled(page, GLYPH / height))), _PAPER_WINDOW)
    ink = ink_of(grey)
    turn = 90.0 if _runs_upwards(ink) != crosswise else 0.0
    turn += _skew(np.rot90(ink) if turn else ink)
    return Cleaned(np.asarray(turned(Image.fromarray(grey), turn)), turn)


def ink_of(grey: Grey) -> Bools:
    """The pixels darker than Otsu's threshold, which best parts the two shades of a page."""
    counts = np.bincount(grey[::2, ::2].ravel(), minlength=256).astype(float)
    dark, total = np.cumsum(counts), np.cumsum(counts * np.arange(256))
    spread = (total[-1] * dark - total * dark[-1]) ** 2 / np.maximum(dark * (dark[-1] - dark), 1)
    best = np.flatnonzero(spread == spread.max())
    ink: Bools = grey <= min(best.mean(), _FAINTEST)
    return ink


def blots(ink: Bools) -> tuple[Ints, Ints]:
    """The connected blots: a picture of their numbers from 1, and left, top, right, bottom."""
    labels, _ = ndimage.label(ink, structure=np.ones((3, 3)))
    boxes = [(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)]
    return labels, np.array(boxes, dtype=np.int64).reshape(-1, 4)


def _scaled(page: Image.Image, factor: float) -> Image.Image:
    factor = min(factor, (_MOST_PIXELS / (page.width * page.height)) ** 0.5)
    size = (max(round(page.width * factor), 1), max(round(page.height * factor), 1))
    return page.resize(size, Image.Resampling.LANCZOS)


def _evened(grey: Grey, window: int) -> Grey:
    """The page with its shadows, tint and shaded rows made white."""
    paper = ndimage.grey_closing(ndimage.uniform_filter(grey, 3), size=(max(window, GLYPH),) * 2)
    levels = np.minimum(grey * np.float32(255) / np.maximum(paper, 1), 255)
    return np.asarray(levels, dtype=np.uint8)


def _without_dark_bands(grey: Grey) -> Grey:
    """The page with light text on a dark band, as headers often are, turned dark on light."""
    small = grey[::2, ::2]
    dark = small < 0.55 * np.percentile(small[::4, ::4], 90)
    # Light strokes close up in a dark band, while dark strokes are too thin to seed one.
    seeds = ndimage.grey_opening(dark, size=(3, 2 * GLYPH))
    closed = ndimage.grey_closing(dark, size=(GLYPH // 4, GLYPH // 4))
    labels, boxes = blots(ndimage.grey_opening(closed, size=(GLYPH * 3 // 4, 2 * GLYPH)))
    result = grey.copy()
    for number, (left, top, right, bottom) in enumerate(boxes.tolist(), start=1):
        inside = labels[top:bottom, left:right] == number
        if seeds[top:bottom, left:right][inside].mean() > 0.2:
            area = result[2 * top : 2 * bottom, 2 * left : 2 * right]
            mask = np.kron(ndimage.binary_fill_holes(inside), np.ones((2, 2), bool))
            mask = ndimage.binary_dilation(mask[: area.shape[0], : area.shape[1]], iterations=2)
            shade = float(np.median(area[mask]))
            area[mask] = 255 - np.clip((area[mask] - shade) * 255 / (255 - shade), 0, 255)
    return result


def _glyph_size(ink: Bools) -> float | None:
    """The longer side of a usual glyph, by a median in which specks count for little."""
    _, boxes = blots(ink)
    width, height = boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1]
    long, short = np.maximum(width, height), np.minimum(width, height)
    likely = (short >= 3) & (long >= 5) & (long <= 5 * short) & (long < max(ink.shape) / 6)
    if likely.sum() < 4:
        return None
    # Glyphs that ran together are longer than they are high, so those count by their short side.
    sizes = np.sort(np.where(long > 2 * short, np.maximum(short, long / 2.5), long)[likely])
    weights = np.cumsum(np.minimum(sizes, 3 * np.percentile(sizes, 90)))
    return float(sizes[np.searchsorted(weights, weights[-1] / 2)])


def _runs_upwards(ink: Bools) -> bool:
    """Whether glyphs have their near neighbours above and below, not at their sides."""
    labels, boxes = blots(ink[::2, ::2])
    sizes = np.maximum(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])
    glyphs = np.concatenate(([False], (sizes > GLYPH / 5) & (sizes < 2 * GLYPH)))[labels]
    across, down = (
        ndimage.label(ndimage.maximum_filter1d(glyphs, GLYPH // 4, axis))[1] for axis in (1, 0)
    )
    return bool(down < 0.8 * across)


def _skew(ink: Bools) -> float:
    """The turn at which the ink gathers most sharply into lines."""
    y, x = np.nonzero(ink)
    picked = np.random.default_rng(0).permutation(len(y))[:_SKEW_POINTS]
    y, x = y[picked], x[picked]

    def sharpness(degrees: float, step: float) -> float:
        heights = y * np.cos(np.radians(degrees)) - x * np.sin(np.radians(degrees)) + ink.shape[1]
        counts = np.bincount((heights / step).astype(np.int64), minlength=1).astype(float)
        return float(
            np.sum((counts - ndimage.uniform_filter1d(counts, int(3 * GLYPH / step))) ** 2)
        )

    coarse = sorted(np.arange(-_MOST_SKEW, _MOST_SKEW + 0.1, 0.25).tolist(), key=abs)
    rough = max(coarse, key=lambda degrees: sharpness(degrees, 4))
    fine = [rough + offset / 40 for offset in sorted(range(-10, 11), key=abs)]
    return round(float(max(fine, key=lambda degrees: sharpness(degrees, 2))), 3)
