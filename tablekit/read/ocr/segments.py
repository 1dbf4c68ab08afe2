"""Cutting a cleaned page into rules and short pieces of text."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import ndimage

from tablekit.errors import LimitError
from tablekit.model.arrays import Bools, Ints
from tablekit.read.geometry.words import Word
from tablekit.read.ocr.cleaning import GLYPH, Grey, blots, ink_of

Piece: TypeAlias = tuple[int, int, int, int]  # left, top, right, bottom of a run of text

_MOST_BLOTS = 100_000  # ten times the glyphs of a crowded page; more is noise or a photograph

# Lengths are in pixels of a cleaned page.
_LEVEL_RULE = 4 * GLYPH  # no dash is as long
_UPRIGHT_RULE = int(2.4 * GLYPH)  # no bracket is as tall
_THIN = 0.3 * GLYPH  # a piece of a broken rule is no wider; but nor is a sans-serif 1
_SMALLEST_GLYPH = 0.45 * GLYPH  # a lower blot is a point, a dash or a speck
_TALLEST_LINE = 2.2 * GLYPH
_SPECK = 5  # pixels of area; a decimal point has more
_REACH = int(0.5 * GLYPH)  # to each side, within which glyphs join into one piece
_MARK_REACH = 0.6 * GLYPH  # from a piece to its sign or its leading point


@dataclass(frozen=True)
class Segmented:
    """A page's text, apart from its rules."""

    grey: Grey  # with the rules whitened
    ink: Bools  # of the text alone
    pieces: list[Piece]
    rules: list[Word]  # the level ones


def segment(grey: Grey) -> Segmented:
    """Find the rules of a page and its runs of text."""
    ink = ink_of(grey)
    level, upright = _strokes(ink, _LEVEL_RULE, axis=1), _strokes(ink, _UPRIGHT_RULE, axis=0)
    ruled = ndimage.maximum_filter(level | upright, 3)
    labels, boxes = blots(ink & ~ruled)
    if len(boxes) > _MOST_BLOTS:
        raise LimitError(f"A scanned page has more than {_MOST_BLOTS:,} separate marks of ink.")
    areas = np.bincount(labels[labels > 0], minlength=len(boxes) + 1)[1:]
    broken = _rule_fragments(boxes, upright)
    keep = (areas >= _SPECK) & ~broken & (boxes[:, 3] - boxes[:, 1] < 4 * GLYPH)
    ruled |= ndimage.maximum_filter(np.concatenate(([False], broken))[labels], 3)
    text = np.concatenate(([False], keep))[labels]
    walls = ndimage.maximum_filter1d(upright, GLYPH, axis=0)  # across the breaks in a rule
    pieces = _mended(_mended(_pieces(boxes[keep], walls), walls), walls)
    rules = [Word("", *box) for box in blots(level)[1].tolist()]
    return Segmented(np.where(ruled, np.uint8(255), grey), text, pieces, rules)


def _strokes(ink: Bools, length: int, axis: int) -> Bools:
    """The straight thin strokes along an axis that are at least `length` long."""
    # Widened, so that a rule that wavers by a pixel stays whole.
    wide = ndimage.maximum_filter1d(ink, 2, 1 - axis)
    cores = ndimage.minimum_filter1d(wide, length | 1, axis)
    strokes: Bools = ndimage.maximum_filter1d(cores, length | 1, axis) & ink
    if axis == 1:  # the serifs of bold text also line up, but much ink stands on them
        crowd = ndimage.uniform_filter((ink & ~strokes).astype(np.float32), (7, length))
        strokes &= crowd < 0.2
    return strokes


def _rule_fragments(boxes: Ints, upright: Bools) -> Bools:
    """The thin blots in line with an upright rule above or below."""
    in_line = ndimage.maximum_filter(upright, (12 * GLYPH, 5))
    middle_x, middle_y = (boxes[:, 0] + boxes[:, 2]) // 2, (boxes[:, 1] + boxes[:, 3]) // 2
    thin = boxes[:, 2] - boxes[:, 0] <= _THIN
    solid = boxes[~thin]
    fragments: Bools = thin & in_line[middle_y, middle_x]
    for at in np.flatnonzero(fragments):  # unless it is inside a word that crosses the rule
        beside = solid[(solid[:, 1] < boxes[at, 3]) & (solid[:, 3] > boxes[at, 1] - 2)]
        gaps = np.maximum(beside[:, 0] - boxes[at, 2], boxes[at, 0] - beside[:, 2])
        fragments[at] = (gaps < GLYPH / 4).sum() < 2
    return fragments


def _pieces(boxes: Ints, walls: Bools) -> list[Piece]:
    """The boxes of the runs of glyphs, with their points and signs. No run crosses a wall."""
    shape = walls.shape
    is_glyph = boxes[:, 3] - boxes[:, 1] >= _SMALLEST_GLYPH
    glyphs, marks = boxes[is_glyph], boxes[~is_glyph]
    # Only the middle band of each glyph joins, so that close lines stay apart.
    bands = np.zeros(shape, dtype=np.bool_)
    for left, top, right, bottom in glyphs.tolist():
        inset = (bottom - top) * 3 // 10
        bands[top + inset : bottom - inset, max(left - _REACH, 0) : right + _REACH] = True
    for left, top, right, bottom in marks.tolist():  # a point bridges its own wide space
        rows = slice(max(top - GLYPH // 2, 0), bottom)
        before, after = max(left - GLYPH // 4, 0), min(right + GLYPH // 4, shape[1] - 1)
        bands[rows, before:after] |= (bands[rows, before] & bands[rows, after])[:, None]
    middles = (glyphs[:, 1] + glyphs[:, 3]) // 2, (glyphs[:, 0] + glyphs[:, 2]) // 2
    bands &= ~walls
    bands[middles] = True
    labels, count = ndimage.label(bands)
    owner = labels[middles] - 1
    pieces = np.tile([max(shape), max(shape), 0, 0], (count, 1))
    np.minimum.at(pieces[:, :2], owner, glyphs[:, :2])
    np.maximum.at(pieces[:, 2:], owner, glyphs[:, 2:])
    pieces = pieces[pieces[:, 2] > 0]  # a wall may have cut off a band's empty end
    return [_with_marks(piece, marks) for piece in _without_strays(pieces)]


def _with_marks(piece: Piece, marks: Ints) -> Piece:
    left, top, right, bottom = piece
    middles = (marks[:, 1] + marks[:, 3]) / 2
    near = marks[(middles > top) & (middles < bottom + GLYPH / 8)]
    for _ in range(2):  # a sign, then a leading point
        before = near[(near[:, 0] < left) & (near[:, 2] >= left - _MARK_REACH)]
        left = int(before[:, 0].max()) if len(before) else left
    after = near[(near[:, 2] > right) & (near[:, 0] <= right + _MARK_REACH / 2)]
    return left, top, int(after[:, 2].max(initial=right)), bottom


def _mended(pieces: list[Piece], walls: Bools) -> list[Piece]:
    """The pieces with those joined that a broken glyph or old-style figures kept apart.

    A piece that has grown may reach one that it passed, so this is worth doing twice.
    """
    done: list[list[int]] = []
    open_ends: list[list[int]] = []
    for left, top, right, bottom in sorted(pieces):
        open_ends = [box for box in open_ends if left - box[2] < 2 * _REACH]
        for box in sorted(open_ends, key=lambda box: max(top, box[1]) - min(bottom, box[3])):
            shared = min(bottom, box[3]) - max(top, box[1])
            lower, taller = sorted((bottom - top, box[3] - box[1]))
            fragment = lower < 0.75 * GLYPH and right <= box[2] + 2 and shared >= 0
            one_line = (3 * shared > lower or fragment) and lower + taller - shared < _TALLEST_LINE
            if one_line and not walls[(top + bottom) // 2, box[2] : left].any():
                box[1:] = min(top, box[1]), max(right, box[2]), max(bottom, box[3])
                break
        else:
            done.append([left, top, right, bottom])
            open_ends.append(done[-1])
    return [(left, top, right, bottom) for left, top, right, bottom in done]


def _without_strays(pieces: Ints) -> list[Piece]:
    """The pieces without thin ones that stand in no column of text, which are bits of rules."""
    thin = pieces[:, 2] - pieces[:, 0] <= _THIN
    wide = pieces[~thin]
    kept = []
    for (left, top, right, bottom), is_thin in zip(pieces.tolist(), thin, strict=True):
        near = wide[np.abs(wide[:, 1] - top) < 5 * GLYPH]
        in_column = ((near[:, 0] < right) & (near[:, 2] > left)).any()
        if not is_thin or (in_column and 0.6 * GLYPH < bottom - top < 1.5 * GLYPH):
            kept.append((left, top, right, bottom))
    return kept
