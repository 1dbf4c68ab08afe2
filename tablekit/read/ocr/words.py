"""The words of a surveyed page: its numbers, and the text that may belong to their tables."""

from dataclasses import replace
from statistics import median

import numpy as np

from tablekit.read.geometry.words import Word
from tablekit.read.ocr.cleaning import GLYPH
from tablekit.read.ocr.figures import LETTER
from tablekit.read.ocr.formats import Reading, decode
from tablekit.read.ocr.model import Spelling, cost
from tablekit.read.ocr.runs import SAME_LINE
from tablekit.read.ocr.survey import Survey
from tablekit.read.ocr.text import Piece, phrases, piece_of, read_piece
from tablekit.read.ocr.tokens import Token

_EM = 1.9  # pitches; a digit is a little over half an em wide
_HEAD = 32 * GLYPH  # above a column of numbers, within which its header and titles stand
_FOOT = 2 * GLYPH
_BUDGET = 30_000  # of the general model's `cost` for a page: about three CPU seconds
_LEAST_BUDGET = 8_000  # for the doubtful numbers, however much text there is
_SURE_OF_SYMBOL = 0.8
_LIKE_LETTERS = 0.8  # the most confidence in a number that the figure network took for a word
_PLAIN = set("0123456789.,-:;'·|!")


def read_words(survey: Survey) -> dict[Word, Reading]:
    """Each word, one em high, with how it was read."""
    page = survey.page
    em = _EM * median(token.line.pitch for token in survey.columns)
    text = (phrases(page, line, survey.text, survey.columns.keys()) for line in survey.lines)
    pieces = _near_tables([piece for line in text for piece in line], survey.columns)
    budget = _BUDGET - sum(cost(piece.picture(page)) for piece in pieces)
    words = {}
    for token, reading in read_numbers(survey, budget).items():
        piece = piece_of(page, token)
        top = token.y - em / 2
        words[Word(reading.text, piece.left, top, piece.right, top + em)] = reading
    for piece in pieces:
        words |= {word: Reading(word.text, sure) for word, sure in read_piece(page, piece, em)}
    return words


def read_numbers(survey: Survey, budget: int = 0) -> dict[Token, Reading]:
    """Read by the figure network; then ask the general model too, about the doubtful first."""
    columns, budget = survey.columns, max(budget, _LEAST_BUDGET)
    texts = {token: survey.glance(token).texts() for token in columns}
    first = decode(texts, columns)
    others = {}
    for token in sorted(columns, key=lambda t: (LETTER not in t.text, first[t].confidence)):
        budget -= cost(survey.crop(token))
        if budget < 0 and LETTER not in token.text:
            break
        evidence = survey.examine(token)
        texts[token] = evidence.texts()
        if (spelling := evidence.spelling) and _has_symbols(token, spelling):
            others[token] = Reading(spelling.text, spelling.confidence)
    readings = decode(texts, columns)
    for token, reading in readings.items():
        if not token.numeric:
            readings[token] = replace(reading, confidence=min(reading.confidence, _LIKE_LETTERS))
    return readings | others


def _near_tables(pieces: list[Piece], columns: dict[Token, list[Token]]) -> list[Piece]:
    """The pieces that may be a table's labels or titles. Prose further off is not worth reading."""
    every = np.array([token.y for token in columns])
    rows = np.array(
        [t.y for t, others in columns.items() if others or sum(abs(every - t.y) < SAME_LINE) > 1]
    )
    return [p for p in pieces if ((p.y > rows - _HEAD) & (p.y < rows + _FOOT)).any()]


def _has_symbols(token: Token, spelling: Spelling) -> bool:
    """Whether a number has more to it than the figure network knows, as `12%` and `3e-5` have."""
    sure = spelling.confidence > _SURE_OF_SYMBOL or len(spelling.text) == len(token.text) == 1
    return LETTER in token.text and sure and not set(spelling.as_number) <= _PLAIN
