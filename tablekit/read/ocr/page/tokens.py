"""Parting each line's glyphs into tokens, with the columns of the whole page as a guide."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.read.ocr.models.figures import DIGITS, FRACTIONS, LETTER
from tablekit.read.ocr.page.cleaning import GLYPH
from tablekit.read.ocr.page.glyphs import Glyph, Line

COLUMN = 16 * GLYPH  # up and down, within which numbers show what a column is like
MARKS = ".,"

# Lengths are in pitches, between the middles of two glyphs.
_HALF_WIDTHS = {".": 0.35, ",": 0.35, "-": 0.65, LETTER: 0.6} | dict.fromkeys(FRACTIONS, 0.85)
_SPACE = 0.36  # between their edges; any more parts two tokens
_LOST_GLYPHS = 2.8  # two digits this close may be of one number, which lost a point and a thin 1
_BEFORE_DIGIT = {".": 1.3, ",": 1.3, "-": 1.9}  # further off, it is a leader or a blank's dash
_LEADER = 2.6  # between two dots of a leader
_MAJORITY = 2  # times as many lines must say so, to overrule a line's own spacing


@dataclass(frozen=True, eq=False)
class Token:
    """Glyphs that no space parts."""

    line: Line
    glyphs: list[Glyph]  # those that are likely there

    @cached_property
    def text(self) -> str:
        return "".join(glyph.sign for glyph in self.glyphs)

    @property
    def left(self) -> float:
        return self.glyphs[0].x - _half_width(self.glyphs[0]) * self.line.pitch

    @property
    def right(self) -> float:
        return self.glyphs[-1].x + _half_width(self.glyphs[-1]) * self.line.pitch

    @property
    def y(self) -> float:
        return self.line.run.y

    @property
    def numeric(self) -> bool:
        """Whether it has figures, and more of them than letters."""
        return sum(sign in DIGITS + FRACTIONS for sign in self.text) > self.text.count(LETTER)

    @property
    def led(self) -> bool:
        """Whether its first glyph is a point that may be the last dot of a leader."""
        first, reach = self.glyphs[0], _LEADER * self.line.pitch
        dots = (glyph for glyph in self.line.glyphs if glyph.present and glyph.sign in MARKS)
        return first.sign in MARKS and any(0 < first.x - dot.x < reach for dot in dots)


def find_tokens(lines: Sequence[Line], walls: Bools) -> list[list[Token]]:
    """The tokens of each line.

    A lost point parts a number, and a narrow gutter or a bit of a rule joins two. The lines above
    and below show which has happened.
    """
    kept = [_without_leaders(line) for line in lines]
    walled = [_walled(line, glyphs, walls) for line, glyphs in zip(lines, kept, strict=True)]
    first = [
        _cut(line, glyphs, _spaced(line, glyphs) | wall)
        for line, glyphs, wall in zip(lines, kept, walled, strict=True)
    ]
    numbers = [[token for token in tokens if token.numeric] for tokens in first]
    spans = _stretches([(t.left, t.right, t.y) for tokens in numbers for t in tokens])
    gutters = _stretches([(a.right, b.left, a.y) for row in numbers for a, b in pairwise(row)])
    return [
        _cut(line, glyphs, _voted(tokens, spans, gutters) | wall) if tokens else []
        for line, glyphs, tokens, wall in zip(lines, kept, first, walled, strict=True)
    ]


def _half_width(glyph: Glyph) -> float:
    return _HALF_WIDTHS.get(glyph.sign, 0.5)


def _stretches(rows: list[tuple[float, float, float]]) -> Floats:
    return np.array(rows).reshape(-1, 3)


def _without_leaders(line: Line) -> list[Glyph]:
    """The likely glyphs, without the dots and dashes that belong to no number or word."""
    glyphs = [glyph for glyph in line.glyphs if glyph.present]

    def leads(a: Glyph, b: Glyph) -> bool:
        dots = a.sign in MARKS and b.sign in MARKS
        return not dots and b.sign != "-" and b.x - a.x < _BEFORE_DIGIT[a.sign] * line.pitch

    kept = []
    for at, glyph in enumerate(glyphs):
        before, after = glyphs[max(at - 1, 0) : at], glyphs[at + 1 : at + 2]
        if (
            glyph.sign not in _BEFORE_DIGIT
            or any(leads(glyph, other) for other in after)
            or (
                any(other.sign == LETTER and glyph.x - other.x < line.pitch for other in before)
                and not any(o.sign in MARKS and o.x - glyph.x < _LEADER * line.pitch for o in after)
            )
        ):
            kept.append(glyph)
    return kept


def _walled(line: Line, glyphs: list[Glyph], walls: Bools) -> Bools:
    """For each glyph but the last, whether a rule stands between it and the next."""
    y = int(line.run.y)
    band = walls[max(y - GLYPH // 2, 0) : y + GLYPH // 2]
    between = (band[:, max(int(a.x), 0) : int(b.x)] for a, b in pairwise(glyphs))
    return np.array([area.any() for area in between], np.bool_)


def _spaced(line: Line, glyphs: list[Glyph]) -> Bools:
    """For each glyph but the last, whether a space follows it."""
    gaps = np.array(
        [(b.x - a.x) / line.pitch - _half_width(a) - _half_width(b) for a, b in pairwise(glyphs)]
    )
    signs = np.array([a.sign == "-" and b.sign != LETTER for a, b in pairwise(glyphs)], np.bool_)
    spaced: Bools = (gaps > _SPACE) & ~signs  # a minus may be set apart
    points = [at for at, glyph in enumerate(glyphs) if glyph.sign == "."]
    for start, stop in pairwise(points):  # a number has one point
        between = gaps[start + 1 : stop]
        if len(between) and _SPACE / 2 < between.max() <= _SPACE:
            spaced[start + 1 + between.argmax()] = True
    return spaced


def _voted(tokens: list[Token], spans: Floats, gutters: Floats) -> Bools:
    """`_spaced`, where the other lines do not clearly say otherwise."""
    line = tokens[0].line
    spans, gutters = (
        others[(np.abs(others[:, 2] - line.run.y) < COLUMN) & (others[:, 2] != line.run.y)]
        for others in (spans, gutters)
    )
    cuts = []
    for (one, a), (other, b) in pairwise((t, glyph) for t in tokens for glyph in t.glyphs):
        x = (a.x + b.x) / 2
        over = np.sum((spans[:, 0] < a.x) & (spans[:, 1] > b.x))
        here = (gutters[:, 0] - line.pitch / 4 < x) & (x < gutters[:, 1] + line.pitch / 4)
        parted = np.sum(here & (gutters[:, 0] > one.left) & (gutters[:, 1] < other.right))
        if one is other:
            cuts.append(one.numeric and parted > _MAJORITY * max(over, 0.5))
        else:
            close = b.x - a.x < _LOST_GLYPHS * line.pitch and (one.numeric or other.numeric)
            cuts.append(not (close and over > _MAJORITY * max(parted, 0.5)))
    return np.array(cuts, bool)


def _cut(line: Line, glyphs: list[Glyph], cuts: Bools) -> list[Token]:
    edges = [0, *(np.flatnonzero(cuts) + 1).tolist(), len(glyphs)] if glyphs else []
    return [Token(line, glyphs[start:stop]) for start, stop in pairwise(edges)]
