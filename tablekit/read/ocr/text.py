"""Labels, titles and prose, as the general model reads them."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import ndimage

from tablekit.model.arrays import Ints
from tablekit.read.geometry.words import Word
from tablekit.read.ocr.models.general import Letter, recognize
from tablekit.read.ocr.page.cleaning import GLYPH, Grey, blots
from tablekit.read.ocr.page.rules import THIN, Unruled
from tablekit.read.ocr.page.runs import Run
from tablekit.read.ocr.page.tokens import Token
from tablekit.text.numbers import normalize

# Lengths are in pixels of a cleaned page.
_SPACE = 0.3 * GLYPH  # a space that the model reports between digits must be this wide
_GUTTER = 0.8 * GLYPH  # a gap this wide parts two words, whatever the model reports
_RAISED = 0.83  # of the way down to the foot of a letter, a power has ended
_CORE = 0.6  # of a tall glyph, above and below a line's middle; each of its blots reaches there
_HALO = 2  # the grey edge of the ink
_SIDE = GLYPH // 3
_VIEW = 1.7  # the height that the model is shown, in heights of a tall glyph
_BLUR = 0.7  # smooths the jagged edges of a black-and-white scan
_LEADER = re.compile(r"[.·]{2,}|…+")
_SIGNS = "=/%()+×\\"


@dataclass(frozen=True)
class Piece:
    """The box of the ink of some tokens."""

    left: int
    top: int
    right: int
    bottom: int
    y: float  # of its line
    size: float  # of its tall glyphs

    def picture(self, page: Unruled) -> Grey:
        """The piece on a white margin."""
        rows = slice(max(self.top - _HALO, 0), self.bottom + _HALO)
        part = page.grey[rows, max(self.left - _HALO, 0) : self.right + _HALO]
        above = max(int(_VIEW * self.size) - part.shape[0], 4) // 2
        part = np.pad(part, ((above, above), (_SIDE, _SIDE)), constant_values=255)
        return ndimage.gaussian_filter(part, _BLUR)


def piece_of(page: Unruled, token: Token) -> Piece:
    """The piece that a token fills."""
    slack = token.line.pitch / 8
    return _piece(page, token.line.run, token.left - slack, token.right + slack)


def phrases(
    page: Unruled, line: Sequence[Token], text: Set[Token], numbers: Set[Token]
) -> list[Piece]:
    """The stretches of a line's text between its numbers and rules, without their leaders."""
    if not line:
        return []
    run = line[0].line.run
    start = max(run.left, 0)
    free = ~page.walls[int(run.y), start : run.right]
    for token in line:
        if token in numbers:
            free[max(int(token.left) - start, 0) : int(token.right) + 1 - start] = False
    pieces = []
    for (stretch,) in ndimage.find_objects(ndimage.label(free)[0]):
        left, right = start + stretch.start, start + stretch.stop
        spans = [(t.left, t.right) for t in line if t in text and left <= t.glyphs[0].x < right]
        if spans:  # with the letters that the figure network missed
            own = _blots(page, run, left, right)
            tall = (own[:, 3] - own[:, 1] > run.size / 2) & (own[:, 2] - own[:, 0] > THIN)
            edges = np.concatenate([np.ravel(spans), own[tall][:, ::2].ravel()]).clip(left, right)
            pieces.append(_piece(page, run, edges.min(), edges.max()))
    return pieces


def _blots(page: Unruled, run: Run, start: float, stop: float) -> Ints:
    left, top, right, bottom = page.blots.T
    middle = (left + right) / 2
    # A blot may be several glyphs that ran together, even from two lines.
    inside = ((start < middle) & (middle < stop)) | ((left < start) & (stop < right))
    own: Ints = page.blots[
        inside & (top < run.y + _CORE * run.size) & (bottom > run.y - _CORE * run.size)
    ]
    return own


def _piece(page: Unruled, run: Run, start: float, stop: float) -> Piece:
    size, own = max(run.size, GLYPH / 2), _blots(page, run, start, stop)
    reach = np.array([start - size / 2, run.y - size, stop + size / 2, run.y + size])
    box = np.concatenate([own[:, :2].min(axis=0), own[:, 2:].max(axis=0)]) if len(own) else reach
    corners = np.clip(box.reshape(2, 2), reach[:2].clip(0), reach[2:].clip(1))
    left, top, right, bottom = corners.astype(int).ravel().tolist()
    return Piece(left, top, right, bottom, run.y, size)


def read_piece(page: Unruled, piece: Piece, em: float) -> list[tuple[Word, float]]:
    """The words of a piece, each `em` high, and the model's confidence in each."""
    picture = piece.picture(page)
    start = piece.left - _SIDE - min(_HALO, piece.left)
    ink = page.ink[piece.top : piece.bottom]
    inked = piece.left + np.flatnonzero(ink[:, piece.left : piece.right].any(axis=0))
    gaps = [(a + 1, b) for a, b in pairwise(inked.tolist()) if b - a > 2]
    groups: list[list[Letter]] = []
    edges = [piece.left]
    spaced = False
    for letter in recognize(picture).letters:
        if letter.text == " ":
            spaced = True
            continue
        letter = replace(letter, x=start + letter.x * picture.shape[1])
        gap = _parting(groups[-1][-1], letter, spaced, gaps) if groups else None
        if gap or not groups:
            groups.append([])
            edges += gap or []
        groups[-1].append(letter)
        spaced = False
    edges.append(piece.right)
    words = []
    for letters, left, right in zip(groups, edges[::2], edges[1::2], strict=False):
        text = _spelt(letters, blots(ink[:, left:right])[1])
        if any(char.isalnum() or char in _SIGNS for char in text):
            word = Word(text, left, piece.y - em / 2, max(right, left + 1), piece.y + em / 2)
            words.append((word, min(letter.confidence for letter in letters)))
    return words


def _spelt(letters: list[Letter], marks: Ints) -> str:
    """A word, with a last digit raised if its blot stands above a letter's foot, as in `m²`."""
    text = _LEADER.sub("", normalize("".join(letter.text for letter in letters)))
    if len(marks) > 1 and text[-2:-1].isalpha() and text[-1] in "23z":
        feet = marks[marks[:, 2].argsort(), 3]
        if feet[-1] < _RAISED * feet[:-1].max():
            return text[:-1] + ("³" if text[-1] == "3" else "²")
    return text


def _parting(
    before: Letter, after: Letter, spaced: bool, gaps: list[tuple[int, int]]
) -> tuple[int, int] | None:
    """The gap in the ink that parts two letters into two words, if one does."""
    between = [gap for gap in gaps if before.x < (gap[0] + gap[1]) / 2 < after.x]
    gap = max(between, key=lambda gap: gap[1] - gap[0], default=None)
    width = gap[1] - gap[0] if gap else 0
    pair = before.text + after.text
    if width >= _GUTTER or not spaced or re.fullmatch(r"[-.,−–]\d|\d[.,]", pair):
        return gap if width >= _GUTTER else None
    if pair.isdigit():
        return gap if width >= _SPACE else None
    middle = int((before.x + after.x) / 2)
    return gap or (middle, middle)
