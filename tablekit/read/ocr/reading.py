"""From a segmented page to words, with what is known of tables used to settle look-alikes."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np
from scipy import ndimage

from tablekit.read.geometry.words import Word
from tablekit.read.ocr.cleaning import GLYPH, Grey, blots
from tablekit.read.ocr.model import Letter, recognize
from tablekit.read.ocr.segments import Piece, Segmented
from tablekit.text.numbers import looks_numeric, normalize, parse_number

# Lengths are in pixels of a cleaned page.
_SPACE = 0.3 * GLYPH  # a space that the model reports between digits must be this wide
_GUTTER = 0.8 * GLYPH  # a gap this wide parts two words, whatever the model reports
_EM = 1.4  # times the height of a figure
_STROKE = 0.6 * GLYPH  # no wider than this, even where a speck joins it
_RAISED = 0.83  # of the way down to the foot of a letter, a power has ended
_HALO = 2  # the grey edge of the ink
_SIDE = GLYPH // 2
_COLUMN = 6  # ems up and down within which numbers show what a column holds
_SURE = 0.9  # a number read with less confidence is read again
_CERTAIN = 0.98  # with less, a comma may be a point
_USUAL_WEIGHT = 3  # of a reading in its column's shape, against one that is not
_SIGNS = "=/%()+×\\"
_PROBES = 10  # pieces read both ways up
_FIGURE = re.compile(r"[-−–]?[\dIlOoiSzZB|.,:·-]+")  # old-style 1 and 0 look like I and o
_PLAIN_LOOK_ALIKES = str.maketrans("Ili|Oo", "111100")
_STRAY = ".,:;'‘’`|_ "


@dataclass(frozen=True)
class _View:
    """One way to show a piece to the model."""

    height: float  # with its margins, in glyphs
    stretch: float
    blur: float  # smooths the jagged edges of a black-and-white scan


_VIEWS = (_View(1.7, 1.0, 0.7), _View(1.4, 1.3, 1.0), _View(2.2, 0.85, 0), _View(2.0, 1.1, 1.2))


@dataclass(frozen=True)
class _Reading:
    word: Word
    as_number: str  # its text if it is a number
    confidence: float  # of its least sure letter


def is_upside_down(page: Segmented) -> bool:
    """Whether the model is surer of the text when it is turned over."""
    pieces = [box for box in page.pieces if 2 * GLYPH < box[2] - box[0] < 15 * GLYPH]
    crops = [_crop(page.grey, box, _VIEWS[0])[0] for box in pieces[:: len(pieces) // _PROBES + 1]]

    def doubt(turns: int) -> float:
        readings = [recognize(np.ascontiguousarray(np.rot90(crop, turns))) for crop in crops]
        return sum(1 - min((c.confidence for c in letters), default=0) for letters in readings)

    as_is = doubt(0)
    return as_is > 0.1 * len(crops) and doubt(2) < 0.6 * as_is


def read_words(page: Segmented) -> list[Word]:
    """The words of a page, each one em high."""
    readings = [reading for box in page.pieces for reading in _read_piece(page, box)]
    numbers = [reading.word for reading in readings if looks_numeric(reading.word.text)]
    numbers = [word for word in numbers if not _is_stroke(word)]
    if not numbers:
        return []
    em = _EM * median(word.em for word in numbers)
    lefts, rights, heights = np.array([(word.left, word.right, word.y) for word in numbers]).T
    text = " ".join(word.text for word in numbers)
    mark = "," if text.count(",") > text.count(".") else "."
    words = []
    for reading in readings:
        word = reading.word
        distance = np.abs(heights - word.y) / em
        near = (distance > 0.5) & (distance < _COLUMN) & (lefts < word.right) & (rights > word.left)
        column = [numbers[at].text for at in np.flatnonzero(near)]
        if _is_stroke(word) and not column:
            continue
        text = _in_column(page, reading, column, mark) if column else word.text
        if any(char.isalnum() or char in _SIGNS for char in text):
            words.append(Word(text, word.left, word.y - em / 2, word.right, word.y + em / 2))
    return words


def _is_stroke(word: Word) -> bool:
    """Whether a word may be a bit of a broken rule. It is a 1 only in a column of numbers."""
    return word.right - word.left < _STROKE and set(word.text) <= set("1IilLJ|!:.,[]()")


def _crop(grey: Grey, box: Piece, view: _View) -> tuple[Grey, int]:
    """A piece on a white margin, and the width of that."""
    left, top, right, bottom = box
    part = grey[max(top - _HALO, 0) : bottom + 2 * _HALO, max(left - _HALO, 0) : right + _HALO]
    above = max(int(view.height * GLYPH) - part.shape[0], 6) // 2
    part = np.pad(part, ((above + 1, above - 1), (_SIDE, _SIDE)), constant_values=255)
    return ndimage.gaussian_filter(part, view.blur), _SIDE + _HALO


def _letters(page: Segmented, box: Piece, view: _View) -> list[Letter]:
    """The letters of a piece, at their places on the page."""
    crop, margin = _crop(page.grey, box, view)
    letters = recognize(crop, view.stretch)
    return [replace(letter, x=box[0] - margin + letter.x * crop.shape[1]) for letter in letters]


def _read_piece(page: Segmented, box: Piece) -> list[_Reading]:
    left, top, right, bottom = box
    letters = _letters(page, box, _VIEWS[0])
    inked = left + np.flatnonzero(page.ink[top : bottom + 2, left:right].any(axis=0))
    gaps = [(a + 1, b) for a, b in pairwise(inked.tolist()) if b - a > 2]
    groups: list[list[Letter]] = []
    edges = [left]
    spaced = False
    for letter in letters:
        if letter.text == " ":
            spaced = True
            continue
        gap = _parting(groups[-1][-1], letter, spaced, gaps) if groups else None
        if gap or not groups:
            groups.append([])
            edges += gap or []
        groups[-1].append(letter)
        spaced = False
    edges.append(right)
    spans = zip(edges[::2], edges[1::2], strict=True)
    boxes = [(start, top, max(stop, start + 1), bottom) for start, stop in spans]
    return [
        _reading(_with_power(group, page, word), word)
        for group, word in zip(groups, boxes, strict=False)
    ]


def _with_power(letters: list[Letter], page: Segmented, box: Piece) -> list[Letter]:
    """The letters, with a last digit raised if it stands above a letter's foot, as in `m²`."""
    *others, last = letters
    if not others or not others[-1].text.isalpha() or last.text not in "23z":
        return letters
    left, top, right, bottom = box
    _, marks = blots(page.ink[top:bottom, left:right])
    if len(marks) < 2:
        return letters
    feet = marks[marks[:, 2].argsort(), 3]
    raised = feet[-1] < _RAISED * feet[:-1].max()
    return [*others, replace(last, text="³" if last.text == "3" else "²")] if raised else letters


def _reading(letters: list[Letter], box: Piece) -> _Reading:
    letters = [letter for letter in letters if letter.text != " "]
    return _Reading(
        Word(normalize("".join(letter.text for letter in letters)), *box),
        "".join(map(_numeral, letters)),
        min((letter.confidence for letter in letters), default=0),
    )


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


def _numeral(letter: Letter) -> str:
    text = letter.text.translate(_PLAIN_LOOK_ALIKES)
    return text if text in "0123456789.,-−–" else letter.as_numeral


def _in_column(page: Segmented, reading: _Reading, column: list[str], mark: str) -> str:
    """The text of a word that has numbers above or below it.

    One that is doubtful, or unlike those, is read again in other views. A misprint reads the
    same in all of them, and so stays.
    """
    word = reading.word
    shapes = Counter(map(_shape, column))
    usual = {shape for shape, count in shapes.items() if 3 * count > len(column)}
    text = _as_number(reading, mark, usual)
    digits = sum(map(str.isdecimal, word.text))
    if text is None and len(word.text) > max(2 * digits, 1):
        return word.text
    if text and reading.confidence >= _SURE and _shape(text) in (usual or shapes):
        return text
    box = (int(word.left), int(word.top), int(word.right), int(word.bottom))
    votes: defaultdict[str, float] = defaultdict(float)
    for other in (reading, *(_reading(_letters(page, box, view), box) for view in _VIEWS[1:])):
        number = _as_number(other, mark, usual)
        weight = _USUAL_WEIGHT if number and _shape(number) in usual else 1
        votes[number or other.word.text] += weight * other.confidence
    return max(votes, key=lambda text: votes[text])


def _shape(text: str) -> str:
    """What the numbers of one column share: their marks and their count of decimals."""
    return re.sub(r"\d", "9", re.sub(r"^[-−–]?\d*", "", text))


def _as_number(reading: _Reading, mark: str, usual: set[str]) -> str | None:
    """The number that a reading is, or nearly is; of several, one of a usual shape."""
    text = reading.word.text
    options = [text, text.rstrip(_STRAY), text.strip(_STRAY)]
    # Any other lone letter is more likely the name of its column.
    if _FIGURE.fullmatch(text) and (len(text) > 1 or text in "oO"):
        options += [reading.as_number, reading.as_number.strip(_STRAY)]
    if reading.confidence < _CERTAIN:
        options += [re.sub(r"[.,]|(?<=\d)-", mark, option) for option in options]
    numbers = [item for item in options if not math.isnan(parse_number(item, mark)[0])]
    return min(numbers, key=lambda number: _shape(number) not in usual, default=None)
