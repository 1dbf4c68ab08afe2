"""A page as the figure network sees it: where its numbers stand, and the evidence on each."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from PIL import Image

from tablekit.model.arrays import Floats
from tablekit.model.grid import Box
from tablekit.read.images import moved
from tablekit.read.ocr.cleaning import Grey, clean
from tablekit.read.ocr.columns import in_columns, sort_tokens
from tablekit.read.ocr.evidence import Evidence, candidates, gather
from tablekit.read.ocr.glyphs import Glyph, find_glyphs
from tablekit.read.ocr.model import recognize
from tablekit.read.ocr.rules import Unruled, without_rules
from tablekit.read.ocr.runs import find_runs
from tablekit.read.ocr.text import piece_of
from tablekit.read.ocr.tokens import Token, find_tokens
from tablekit.read.ocr.voting import vote

_CLEAR = 0.9  # the chance of its sign, for a glyph to count as clear
_LEGIBLE = 0.4  # of the glyphs are clear even on a poor page, if it is the right way up
_PROBES = 8  # tokens read both ways up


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
        return replace(self.glance(token), spelling=recognize(self.crop(token)))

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
    picture, tried = Image.frombytes("L", size, pixels), []
    for crosswise in (False, True):  # in clogged type, columns may look like lines
        if (cleaned := clean(picture, crosswise)) is None:
            return None
        page, turn = without_rules(cleaned.grey), cleaned.turn
        lines = _tokens(page)
        if _is_upside_down(page, [token for line in lines for token in line]):
            page, turn = without_rules(cleaned.grey[::-1, ::-1].copy()), turn + 180
            lines = _tokens(page)
        glyphs = (g for line in lines for token in line if token.numeric for g in token.glyphs)
        clear = [glyph.signs.max() > _CLEAR for glyph in glyphs]
        tried.append((sum(clear), page, turn, lines))
        if sum(clear) >= _LEGIBLE * len(clear):
            break
    _, page, turn, lines = max(tried, key=lambda attempt: attempt[0])
    numbers, text = sort_tokens(lines, page.ink)
    columns = dict(zip(numbers, in_columns(numbers, numbers), strict=True))
    return Survey(page, size, turn, lines, set(text), columns) if numbers else None


def _tokens(page: Unruled) -> list[list[Token]]:
    return find_tokens(find_glyphs(page, find_runs(page)), page.walls)


def _is_upside_down(page: Unruled, tokens: list[Token]) -> bool:
    """Whether the general model is surer of the text when it is turned over."""
    tokens = [token for token in tokens if 2 < len(token.glyphs) < 10]
    probes = tokens[:: len(tokens) // _PROBES + 1]
    pictures = [piece_of(page, token).picture(page) for token in probes]

    def doubt(turns: int) -> float:
        turned = (np.ascontiguousarray(np.rot90(picture, turns)) for picture in pictures)
        return sum(1 - recognize(picture).confidence for picture in turned)

    as_is = doubt(0)
    return as_is > 0.1 * len(pictures) and doubt(2) < 0.6 * as_is
