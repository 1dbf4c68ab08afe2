"""The glyphs of each run of type, as the figure network sees them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np
from PIL import Image

from tablekit.model.arrays import Floats, Ints
from tablekit.read.ocr.models import figures
from tablekit.read.ocr.models.figures import DIGITS, HEIGHT, SIGNS, STEP, Levels
from tablekit.read.ocr.page.cleaning import GLYPH
from tablekit.read.ocr.page.rules import Unruled
from tablekit.read.ocr.page.runs import SAME_LINE, Run

_TALL = 13.0  # pixels that a tall glyph is high, in the middle of the range that the network knows
_USUAL_PITCH = 0.72  # of a tall glyph's height
_SIZES = (0.55 * GLYPH, 2.5 * GLYPH)  # beyond these a run's own size is an accident
_FAINT = 0.08  # with less chance, a glyph is not worth weighing
_CLOSEST = 0.42  # pitches between two glyphs; a point stands 0.75 from a digit
_ALONG = 20 * GLYPH  # digits this near on one line have one pitch
_WIDER = 1.2  # than the pitch of the lines around
_FIGURES = DIGITS + figures.FRACTIONS
_FINE = 0.5  # pixels between the places at which peaks are sought
_LOW = 0.3  # of a tall glyph's height; a point or a dash is lower, and a dash as near the middle
_SHORTEST_DASH = 0.4  # pitches
_SURE_DASH = 0.95
_OWN_BLOT = 12  # raises the odds of a point where such a blot stands
_MARGIN = GLYPH  # shown to the network at each end of a run
# A size, and pixels by which the line is lowered. Each view errs in its own way.
_VIEWS = ((1.0, 0.0), (0.89, 0.7), (1.12, -0.7))


@dataclass(frozen=True, eq=False)
class Glyph:
    """A place on a line where a character may stand."""

    x: float
    presence: float  # the chance that one does
    signs: Levels  # the chance of each of SIGNS, if so
    traits: Levels

    @property
    def sign(self) -> str:
        return SIGNS[self.signs.argmax()]

    @property
    def present(self) -> bool:
        return self.presence > 0.5


@dataclass(frozen=True)
class Line:
    """A run with its glyphs from left to right."""

    run: Run
    pitch: float  # from one digit to the next
    glyphs: list[Glyph]


def find_glyphs(page: Unruled, runs: Sequence[Run]) -> list[Line]:
    """A first look finds the digits; a second is taken at the size that their pitch shows."""
    if not runs:
        return []
    black = max(255 - float(np.percentile(page.grey[page.ink], 15)), 1)
    ink = Image.fromarray(np.minimum((255 - page.grey) * np.float32(1 / black), 1))
    lines = []
    for run in runs:
        size = float(np.clip(run.size, *_SIZES))
        lines.append(Line(run, _USUAL_PITCH * size, _look(ink, run, _TALL / size, _VIEWS[:1])))
    numeric = [at for at, line in enumerate(lines) if any(g.sign in _FIGURES for g in line.glyphs)]
    for at, pitch in zip(numeric, _pitches([lines[at] for at in numeric]), strict=True):
        lines[at] = _with_marks(
            page, Line(runs[at], pitch, _look(ink, runs[at], figures.PITCH / pitch, _VIEWS))
        )
    return lines


def _pitches(lines: Sequence[Line]) -> Iterator[float]:
    """Each line's pitch, from its own digits or else from those of the lines around it."""
    # A line of old-style 0s, 1s and 2s looks smaller than it is.
    usual = np.percentile([line.pitch for line in lines], 75) if lines else 0
    found = [
        (line.run.y, a.x, b.x - a.x)
        for line in lines
        for a, b in pairwise(glyph for glyph in line.glyphs if glyph.present)
        if a.sign in DIGITS and b.sign in DIGITS
        if 0.6 * line.pitch < b.x - a.x < 1.6 * max(line.pitch, usual)
    ]
    y, x, steps = np.array(found).reshape(-1, 3).T
    for line in lines:
        distance = np.abs(y - line.run.y)
        near = (x > line.run.left - _ALONG) & (x < line.run.right + _ALONG)
        own, around = steps[near & (distance < SAME_LINE)], steps[distance < _ALONG]
        pitch = next((float(median(some)) for some in (around, steps) if len(some) > 2), line.pitch)
        # A header may be in smaller type; a much wider step is rather a gutter or a lost point.
        yield float(median(own)) if len(own) > 2 and median(own) < _WIDER * pitch else pitch


def _look(
    ink: Image.Image, run: Run, scale: float, views: Sequence[tuple[float, float]]
) -> list[Glyph]:
    """The glyphs of a run, by the mean of the network's answers to some views of it."""
    start, stop = run.left - _MARGIN, run.right + _MARGIN
    seen = [_view(ink, start, stop, run.y - drop / scale, scale * size) for size, drop in views]

    def mean(answers: Iterable[Levels], x: Floats) -> Levels:
        return np.asarray(np.mean([_at(each, (x - start) / (stop - start)) for each in answers], 0))

    places = np.arange(run.left, run.right, _FINE, dtype=float)
    centre = mean((view.centre for view in seen), places)
    closest = _CLOSEST * figures.PITCH / scale
    peaks = _peaks(centre, closest / _FINE)
    # The middle of a peak's bulk is steadier than its top.
    half = int(closest / _FINE / 2)
    around = np.clip(peaks[:, None] + np.arange(-half, half + 1), 0, len(places) - 1)
    x = (places[around] * centre[around]).sum(axis=1) / centre[around].sum(axis=1)
    signs, traits = mean((view.signs for view in seen), x), mean((view.traits for view in seen), x)
    found = zip(x.tolist(), centre[peaks].tolist(), signs, traits, strict=True)
    return [Glyph(*parts) for parts in found]


def _peaks(values: Levels, distance: float) -> Ints:
    """The highest peaks that lie so far apart. SciPy's own takes a second to import."""
    inner = values[1:-1]
    tops = 1 + np.flatnonzero((inner > values[:-2]) & (inner >= values[2:]) & (inner > _FAINT))
    kept: list[int] = []
    for top in tops[np.argsort(-values[tops], kind="stable")].tolist():
        if all(abs(top - other) >= distance for other in kept):
            kept.append(top)
    return np.array(sorted(kept), np.int64)


def _view(ink: Image.Image, start: int, stop: int, y: float, scale: float) -> figures.Response:
    half = HEIGHT / 2 / scale
    top = int(y - half) - 1
    area = ink.crop((start, top, stop, int(y + half) + 2))
    size = (STEP * round((stop - start) * scale / STEP), HEIGHT)
    box = (0, y - half - top, stop - start, y + half - top)
    return figures.respond(np.asarray(area.resize(size, Image.Resampling.HAMMING, box)).clip(0, 1))


def _at(answers: Levels, shares: Floats) -> Levels:
    """The network's answers at some shares of the way along its picture."""
    steps = shares * len(answers) - 0.5
    below = steps.astype(int).clip(0, len(answers) - 2)
    share = (steps - below).astype(np.float32).reshape(-1, *[1] * (answers.ndim - 1))
    mixed: Levels = answers[below] * (1 - share) + answers[below + 1] * share
    return mixed


def _with_marks(page: Unruled, line: Line) -> Line:
    """The line with the points and dashes that its ink shows.

    They are so small that the network's peak on one may be low, or lost in the next digit's.
    """
    run, glyphs = line.run, line.glyphs
    left, top, right, bottom = page.blots.T
    level = (bottom > run.y - run.size / 2) & (top < run.y + 0.6 * run.size)
    boxes = page.blots[level & (right > run.left) & (left < run.right)]
    for left, top, right, bottom in boxes[boxes[:, 3] - boxes[:, 1] < _LOW * run.size].tolist():
        x, drop = (left + right) / 2, ((top + bottom) / 2 - run.y) / run.size
        if np.sum((boxes[:, 0] < right) & (boxes[:, 2] > left)) > 1 or not run.left < x < run.right:
            continue  # part of a broken glyph, or of a sign such as =
        reach = max(right - left, _CLOSEST * line.pitch) / 2
        on_it = [glyph for glyph in glyphs if abs(glyph.x - x) < reach]
        flat = max(1.8 * (bottom - top), _SHORTEST_DASH * line.pitch) <= right - left
        if flat and abs(drop) < _LOW and not any(g.present and g.sign in DIGITS for g in on_it):
            signs = np.array([sign == "-" for sign in SIGNS], np.float32)
            end = max(x, right - line.pitch / 2)  # where a short one would stand
            marks = [Glyph(end, _SURE_DASH, signs, np.zeros(0, np.float32))]
        else:
            marks = [_backed(glyph) if glyph.sign in ".," else glyph for glyph in on_it]
        glyphs = [glyph for glyph in glyphs if glyph not in on_it] + marks
    return replace(line, glyphs=sorted(glyphs, key=lambda glyph: glyph.x))


def _backed(point: Glyph) -> Glyph:
    odds = _OWN_BLOT * point.presence
    return replace(point, presence=odds / (odds + 1 - point.presence))
