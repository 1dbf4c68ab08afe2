"""From a segmented page to words, with what is known of tables used to settle look-alikes."""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np

from tablekit.read.layout.words import Word
from tablekit.read.numbers import looks_numeric, parse_number
from tablekit.read.ocr.cleaning import GLYPH, Grey
from tablekit.read.ocr.model import Letter, recognize
from tablekit.read.ocr.segments import Segmented

# Lengths are in pixels of a cleaned page.
_SPACE = 0.3 * GLYPH  # a space that the model reports between digits must be this wide
_GUTTER = 0.8 * GLYPH  # a gap this wide parts two words, whatever the model reports
_EM = 1.4  # times the height of a figure
_PROBES = 10  # pieces read both ways up
_FIGURE = re.compile(r"[-−–]?[\dIlOoiSzZB|.,:·]+")  # old-style 1 and 0 look like I and o
_PLAIN_LOOK_ALIKES = str.maketrans("Ili|Oo", "111100")
_STRAY = ".,:;'‘’`|_ "


@dataclass(frozen=True)
class _Reading:
    word: Word
    as_number: str  # its text if it is a number


def is_upside_down(page: Segmented) -> bool:
    """Whether the model is surer of the text when it is turned over."""
    pieces = [box for box in page.pieces if 2 * GLYPH < box[2] - box[0] < 15 * GLYPH]
    crops = [_crop(page.grey, box)[0] for box in pieces[:: len(pieces) // _PROBES + 1]]

    def doubt(turns: int) -> float:
        readings = [recognize(np.ascontiguousarray(np.rot90(crop, turns))) for crop in crops]
        return sum(1 - min((c.confidence for c in letters), default=0) for letters in readings)

    as_is = doubt(0)
    return as_is > 0.1 * len(crops) and doubt(2) < 0.6 * as_is


def read_words(page: Segmented) -> list[Word]:
    """The words of a page, each one em high."""
    readings = [reading for box in page.pieces for reading in _read_piece(page, box)]
    numbers = [reading.word for reading in readings if looks_numeric(reading.word.text)]
    if not numbers:
        return []
    em = _EM * median(word.em for word in numbers)
    boxes = np.array([(word.left, word.right, word.y) for word in numbers])
    text = " ".join(word.text for word in numbers)
    mark = "," if text.count(",") > text.count(".") else "."
    words = []
    for reading in readings:
        word = reading.word
        near = (np.abs(boxes[:, 2] - word.y) < 4 * em) & (np.abs(boxes[:, 2] - word.y) > em / 2)
        neighbours = int((near & (boxes[:, 0] < word.right) & (boxes[:, 1] > word.left)).sum())
        if settled := _settled(reading, neighbours, mark):
            words.append(Word(settled, word.left, word.y - em / 2, word.right, word.y + em / 2))
    return words


def _crop(grey: Grey, box: tuple[int, int, int, int]) -> tuple[Grey, int]:
    """A piece on a white margin, and the page's x at the left edge of that."""
    left, top, right, bottom = box
    halo = 2  # the grey edge of the ink, and more below for a comma's tail
    left, top = max(left - halo, 0), max(top - halo, 0)
    part = grey[top : bottom + 2 * halo, left : right + halo]
    above = max(GLYPH * 8 // 5 - part.shape[0], 6) // 2
    side = GLYPH // 2
    return np.pad(part, ((above + 1, above - 1), (side, side)), constant_values=255), left - side


def _read_piece(page: Segmented, box: tuple[int, int, int, int]) -> list[_Reading]:
    left, top, right, bottom = box
    crop, origin = _crop(page.grey, box)
    letters = [replace(letter, x=origin + letter.x * crop.shape[1]) for letter in recognize(crop)]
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
    return [
        _Reading(
            Word(
                "".join(letter.text for letter in group), start, top, max(stop, start + 1), bottom
            ),
            "".join(_numeral(letter) for letter in group),
        )
        for group, start, stop in zip(groups, edges[::2], edges[1::2], strict=False)
    ]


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


def _settled(reading: _Reading, neighbours: int, mark: str) -> str:
    """A word's text; read as a number where it nearly is one and stands among numbers."""
    text = reading.word.text
    if not any(char.isalnum() for char in text) and not set(text) & set("=/%()+×\\"):
        return ""
    if not neighbours or not math.isnan(parse_number(text, mark)[0]):
        return text
    options = [text.rstrip(_STRAY), text.strip(_STRAY)]
    # Any other lone letter is more likely the name of its column.
    if _FIGURE.fullmatch(text) and (len(text) > 1 or text in "oO"):
        options += [reading.as_number, reading.as_number.strip(_STRAY)]
    options += [re.sub("[.,]", mark, option) for option in options]
    return next((item for item in options if not math.isnan(parse_number(item, mark)[0])), text)
