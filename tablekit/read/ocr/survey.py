"""A page as the figure network sees it: where its numbers stand, and the evidence on each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import mean

import numpy as np
from PIL import Image

from tablekit.model.arrays import Floats
from tablekit.model.grid import Box
from tablekit.read.images import moved
from tablekit.read.ocr.models.figures import DIGITS
from tablekit.read.ocr.models.general import recognize
from tablekit.read.ocr.numbers.evidence import Evidence, candidates, gather
from tablekit.read.ocr.numbers.voting import vote
from tablekit.read.ocr.page.cleaning import Grey, clean
from tablekit.read.ocr.page.columns import in_columns, sort_tokens
from tablekit.read.ocr.page.glyphs import Glyph, find_glyphs
from tablekit.read.ocr.page.rules import Unruled, without_rules
from tablekit.read.ocr.page.runs import find_runs
from tablekit.read.ocr.page.tokens import Token, find_tokens
from tablekit.read.ocr.text import piece_of

_TELLING = "23457"  # upside down, these look like no digit
_TELLING_SHARE = 0.15  # a third of a page's digits are clearly such; upside down, a twentieth
_CLEAR = 0.9  # the chance of a clear character
_NOISE = 0.25  # a page with no larger share of clear digits is a photograph or grain
_PROBES = 8


@dataclass(frozen=True)
class Survey:
    """Places are in pixels of the cleaned, upright page."""

    page: Unruled
    original: tuple[int, int]  # the size of the picture as it came
    turn: float  # degrees anticlockwise from that
    lines: list[list[Token]]
    text: set[Token]
    columns: dict[Token, list[Token]]  # each number, with those above and below it

    @property
    def size(self) -> tuple[int, int]:
        return self.page.grey.shape[1], self.page.grey.shape[0]

    def crop(self, token: Token) -> Grey:
        return piece_of(self.page, token).picture(self.page)

    def glance(self, token: Token) -> Evidence:
        """The figure network's evidence on a token, after the page's vote."""
        return gather(token, self._votes)

    def examine(self, token: Token) -> Evidence:
        """The evidence of both models, which takes a hundred times as long."""
        return self.glance(token).with_opinion(recognize(self.crop(token)))

    def under(self, box: Box) -> list[Token]:
        """The tokens whose middles lie in a box, however the page was turned for that."""
        tokens, (x, y) = self._middles
        x, y = moved(x, y, self.original, self.turn, box.turn)
        inside = (box.left <= x) & (x <= box.right) & (box.top <= y) & (y <= box.bottom)
        return sorted((tokens[at] for at in np.flatnonzero(inside)), key=lambda token: token.left)

    @cached_property
    def _votes(self) -> dict[Glyph, Floats]:
        return vote([glyph for token in self.columns for glyph in candidates(token)])

    @cached_property
    def _middles(self) -> tuple[list[Token], Floats]:
        tokens = [t for line in self.lines for t in line if t in self.columns or t in self.text]
        return tokens, (np.array([((t.left + t.right) / 2, t.y) for t in tokens]) / self.size).T


def survey(picture: Image.Image) -> Survey | None:
    """A picture of a page in shades of grey, whichever way up; None if it has no numbers."""
    return _survey(picture.tobytes(), picture.size)


@lru_cache(maxsize=1)  # an audit comes back to the page that was just read
def _survey(pixels: bytes, size: tuple[int, int]) -> Survey | None:
    tried = []
    for way in _ways_up(Image.frombytes("L", size, pixels)):
        tried.append(way)
        if way.telling > _TELLING_SHARE * len(way.digits) + 1 or _is_legible(way):
            break
    else:
        tried = [way for way in tried if way.clear > _NOISE * len(way.digits)]
        if not tried:
            return None
        way = max(tried, key=lambda way: way.telling)
    numbers, text = sort_tokens(way.lines, way.page.ink)
    columns = dict(zip(numbers, in_columns(numbers, numbers), strict=True))
    return Survey(way.page, size, way.turn, way.lines, set(text), columns) if numbers else None


@dataclass(frozen=True)
class _Way:
    """A page one way up."""

    page: Unruled
    turn: float
    lines: list[list[Token]]

    @cached_property
    def digits(self) -> list[Glyph]:
        numbers = (token for line in self.lines for token in line if token.numeric)
        return [glyph for token in numbers for glyph in token.glyphs if glyph.sign in DIGITS]

    @property
    def clear(self) -> int:
        return sum(glyph.signs.max() > _CLEAR for glyph in self.digits)

    @property
    def telling(self) -> int:
        return sum(glyph.sign in _TELLING and glyph.signs.max() > _CLEAR for glyph in self.digits)


def _ways_up(picture: Image.Image) -> Iterator[_Way]:
    """The four ways, the likeliest first. In clogged type, columns may look like lines."""
    for crosswise in (False, True):
        if (cleaned := clean(picture, crosswise)) is None:
            return
        for turns in (2, 0) if cleaned.turn > 45 else (0, 2):  # a sideways head is at the left
            page = without_rules(np.ascontiguousarray(np.rot90(cleaned.grey, turns)))
            lines = find_tokens(find_glyphs(page, find_runs(page)), page.walls)
            yield _Way(page, cleaned.turn + 90 * turns, lines)


def _is_legible(way: _Way) -> bool:
    """Whether the general model is sure of some words, for a page that has few telling digits."""
    tokens = [token for line in way.lines for token in line if 2 < len(token.glyphs) < 10]
    probes = tokens[:: len(tokens) // _PROBES + 1]
    sure = [recognize(piece_of(way.page, token).picture(way.page)).confidence for token in probes]
    return bool(sure) and mean(sure) > _CLEAR
