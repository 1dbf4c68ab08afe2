"""Which tokens are numbers, and which of those stand in one column."""

from collections.abc import Iterator, Sequence

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.read.ocr.models.figures import DIGITS, LETTER
from tablekit.read.ocr.page.rules import THIN
from tablekit.read.ocr.page.runs import SAME_LINE
from tablekit.read.ocr.page.tokens import COLUMN, Token

_WORDY = 1.5  # letters to each digit, in a label or a sentence
_WORD_SPACE = 0.7  # pitches; a stroke further from a word is rather a bit of a rule
_SHORT = 4  # glyphs
_BAR = 0.6  # pitches; a plain stroke is narrower
_SOLID = 0.75  # of its box that a plain stroke fills
_SUPPORT = 3  # numbers above and below that make a column beyond doubt


def in_columns(tokens: Sequence[Token], others: Sequence[Token]) -> list[list[Token]]:
    """For each token, those of `others` above and below it, the nearest first."""
    left, right, y = np.array([(t.left, t.right, t.y) for t in others]).reshape(-1, 3).T
    found = []
    for token in tokens:
        shared = np.minimum(right, token.right) - np.maximum(left, token.left)
        distance = np.abs(y - token.y)
        near = (2 * shared > np.minimum(right - left, token.right - token.left)) & (
            (distance > SAME_LINE) & (distance < COLUMN)
        )
        nearest = sorted(np.flatnonzero(near).tolist(), key=distance.item)
        found.append([others[at] for at in nearest])
    return found


def sort_tokens(lines: Sequence[Sequence[Token]], ink: Bools) -> tuple[list[Token], list[Token]]:
    """The numbers that stand on their own, and the text. Bits of rules are neither."""
    tokens = [token for line in lines for token in line]
    thin = {token for token in tokens if _is_thin(token, ink)}
    plain = [t for t in tokens if t.numeric and LETTER not in t.text and t not in thin]
    in_sentence = {token for line in lines for token in _in_sentence(line, thin)}
    solid = np.array([token.y for token in tokens if token not in thin])
    figured = np.array([(t.left, t.y) for t in tokens if set(t.text) & set(DIGITS)]).reshape(-1, 2)
    numbers: list[Token] = []
    text: list[Token] = []
    for token, column in zip(tokens, in_columns(tokens, plain), strict=True):
        if token in thin and token not in in_sentence:
            if len(column) > 1 and (np.abs(solid - token.y) < SAME_LINE).any():
                (numbers if token.numeric else text).append(token)
        elif token in in_sentence or LETTER in token.text:
            tried = token not in in_sentence and _among_numbers(token, column, figured)
            like = (token.numeric or tried) and _aligned(token, column) >= _SUPPORT
            (numbers if like else text).append(token)
        elif token.numeric:
            numbers.append(token)
    return numbers, text


def _in_sentence(line: Sequence[Token], thin: set[Token]) -> Iterator[Token]:
    """The numbers of a run that is mostly letters, and the strokes that are next to a word."""
    signs = "".join(token.text for token in line)
    wordy = signs.count(LETTER) > _WORDY * sum(sign in DIGITS for sign in signs)
    words = [token for token in line if not token.numeric and token not in thin]
    for token in line:
        gaps = (max(word.left - token.right, token.left - word.right) for word in words)
        if token in thin:
            if min(gaps, default=np.inf) < _WORD_SPACE * token.line.pitch:
                yield token
        elif wordy and (token.numeric or len(line) > 1):
            yield token


def _among_numbers(token: Token, column: Sequence[Token], figured: Floats) -> bool:
    """Whether a short word stands where a number is due. An old-style 110 looks like "IIo"."""
    if len(token.text) > _SHORT:
        return False
    row = figured[np.abs(figured[:, 1] - token.y) < SAME_LINE, 0]
    inside = len({other.y > token.y for other in column[:_SUPPORT]}) > 1
    return inside or (len(row) >= _SUPPORT and bool(row.min() <= token.left))


def _aligned(token: Token, column: Sequence[Token]) -> int:
    """How many of a column share the token's left edge, its right edge or its middle."""
    offsets = ((other.left - token.left, other.right - token.right) for other in column)
    return sum(min(abs(a), abs(b), abs(a + b) / 2) < token.line.pitch / 2 for a, b in offsets)


def _is_thin(token: Token, ink: Bools) -> bool:
    """Whether a token is one upright stroke, as a 1 or a bit of a rule is."""
    if len(token.glyphs) > 1:
        return False
    y, half = int(token.y), int(token.line.run.size / 2)
    area = ink[max(y - half, 0) : y + half, max(int(token.left), 0) : int(token.right)]
    width, height = area.any(axis=0).sum(), area.any(axis=1).sum()
    bar = width < _BAR * token.line.pitch and area.sum() > _SOLID * width * height
    return bool(width <= THIN or bar)
