"""Lines of glyphs as the figure network might report them, with no picture behind them."""

import numpy as np

from tablekit.read.ocr.models.figures import SIGNS
from tablekit.read.ocr.numbers.evidence import gather
from tablekit.read.ocr.numbers.formats import decode
from tablekit.read.ocr.page.columns import in_columns
from tablekit.read.ocr.page.glyphs import Glyph, Line
from tablekit.read.ocr.page.runs import Run
from tablekit.read.ocr.page.tokens import find_tokens

PITCH = 14
NO_WALLS = np.zeros((2000, 2000), bool)
# A glyph that may be one digit or another; and a faint 1.
BLURRED = {"s": {"5": 0.6, "3": 0.4}, "w": {"5": 0.97, "3": 0.03}}
FAINT = {"i": ("1", 0.6)}


def glyph(char, x=0.0, traits=(0,)):
    char, presence = FAINT.get(char, (char, 0.999))
    chances = BLURRED.get(char, {char: 1})
    signs = np.array([chances.get(sign, 0) for sign in SIGNS], np.float32)
    return Glyph(x, presence, signs, np.array(traits, np.float32))


def line(text, row=0):
    """A digit is one pitch wide, and a point or a space a half."""
    x, glyphs = 50.0, []
    for char in text:
        width = PITCH / 2 if char in "., " else PITCH
        if char != " ":
            glyphs.append(glyph(char, x + width / 2))
        x += width
    return Line(Run(0, int(x) + 50, 50 + 40 * row, 20), PITCH, glyphs)


def tokens(*texts, walls=NO_WALLS):
    return find_tokens([line(text, row) for row, text in enumerate(texts)], walls)


def readings(*texts):
    """The reading of each number in some lines, row by row."""
    rows = tokens(*texts)
    numbers = [token for row in rows for token in row]
    columns = dict(zip(numbers, in_columns(numbers, numbers), strict=True))
    found = decode({token: gather(token, {}).texts() for token in numbers}, columns)
    return [[found[token] for token in row] for row in rows]
