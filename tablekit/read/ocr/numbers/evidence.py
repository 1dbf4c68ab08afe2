"""How well the picture of a number bears out one text or another."""

import math
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.read.ocr.models.figures import DIGITS, LETTER, SIGNS
from tablekit.read.ocr.models.general import Spelling
from tablekit.read.ocr.page.glyphs import Glyph
from tablekit.read.ocr.page.tokens import MARKS, Token

_FLOOR = 1e-4  # the chance of what the network rules out; also of a glyph that left no trace
_BOLDER = 2.0  # the power of the odds that a glyph is there; a mean over views blurs them
_SPECK = 0.03  # the chance that a clear point is only dirt
_OTHER_MARK = 0.03  # that a point is a comma, or that a comma or a dash is a smeared point
_LOST = 0.4  # that a gap in a number held a character which did not print
_LOST_LEADING_POINT = 0.02  # it leaves no gap to show
_UNSEEN_MINUS = 0.97  # that one is there, if only the general model sees it
_POINT_GAP, _DIGIT_GAP = 1.25, 1.7  # pitches between two digits; a point takes 0.25 off each
_BEYOND = 1.2  # pitches from a number's end, within which a faint glyph may belong to it
_BEAM = 40
_UNLIKELY = math.log(2 * _FLOOR)
_SECOND_OPINION = 0.35  # the general model's weight; it is surer than it has cause to be


@dataclass(frozen=True)
class Evidence:
    """The places in a number where a character may stand."""

    # For each place, the log of the chance of each of SIGNS, and last of nothing.
    places: Floats
    spelling: Spelling | None = None  # the general model's view, if it was asked

    def with_opinion(self, spelling: Spelling) -> "Evidence":
        """The evidence of both models. The general one also sees a minus that touches its digit."""
        likeliest = "".join([*SIGNS, ""][at] for at in self.places.argmax(axis=1))
        if spelling.text.startswith("-") and not likeliest.startswith(tuple(MARKS)):
            minus = _place(_UNSEEN_MINUS, _any_of("-"))
            rest = self.places[int(self.places[0, :-1].argmax() == SIGNS.index("-")) :]
            return Evidence(np.vstack([minus, rest]), spelling)
        return Evidence(self.places, spelling)

    def texts(self) -> dict[str, float]:
        """The texts worth weighing, with the log of each one's chance."""
        beam = {"": 0.0}
        for place in self.places.tolist():
            options = [(s, p) for s, p in zip([*SIGNS, ""], place, strict=True) if p > _UNLIKELY]
            longer: dict[str, float] = {}
            for text, score in beam.items():
                for sign, chance in options:
                    longer[text + sign] = max(longer.get(text + sign, -math.inf), score + chance)
            beam = dict(sorted(longer.items(), key=lambda item: -item[1])[:_BEAM])
        if self.spelling is None:
            return beam
        beam.setdefault(self.spelling.as_number, self._aligned(self.spelling.as_number))
        opinions = self.spelling.weigh(list(beam))
        return {
            text: beam[text] + _SECOND_OPINION * x for text, x in zip(beam, opinions, strict=True)
        }

    def weigh(self, text: str) -> float:
        """The log of the chance of any text, on the scale of `texts`."""
        opinion = self.spelling.weigh([text])[0] if self.spelling else 0.0
        return self._aligned(text) + _SECOND_OPINION * opinion

    def _aligned(self, text: str) -> float:
        """The score of the best way to put the characters in the places."""
        signs = [SIGNS.index(char if char in SIGNS else LETTER) for char in text]
        unplaced = math.log(_FLOOR) * np.arange(len(text) + 1)
        best = unplaced
        for place in self.places:
            filled = np.concatenate(([-np.inf], best[:-1] + place[signs]))
            best = np.maximum(best + place[-1], filled)
            best = np.maximum.accumulate(best - unplaced) + unplaced
        return float(best[-1])


def candidates(token: Token) -> list[Glyph]:
    """A token's glyphs, and the faint ones among and beside them."""
    reach = _BEYOND * token.line.pitch
    start, stop = token.glyphs[0].x, token.glyphs[-1].x
    return [
        glyph
        for glyph in token.line.glyphs
        if start <= glyph.x <= stop
        or (not glyph.present and start - reach < glyph.x < stop + reach)
    ]


def gather(token: Token, signs: dict[Glyph, Floats]) -> Evidence:
    """The evidence on a token, where `signs` has what the page's vote made of its glyphs."""
    glyphs, pitch = candidates(token), token.line.pitch
    places = [] if glyphs[0].sign in MARKS + "-" else [_place(_LOST_LEADING_POINT, _any_of("."))]
    afters = [*glyphs[1:], glyphs[-1]]
    for before, glyph, after in zip([glyphs[0], *glyphs], glyphs, afters, strict=False):
        absence = (1 - glyph.presence) ** _BOLDER / (
            (1 - glyph.presence) ** _BOLDER + glyph.presence**_BOLDER
        )
        if glyph is token.glyphs[0] and token.led:
            absence = 0.5
        elif glyph.sign in MARKS:  # it is no speck if the digits have left room for it
            inner = glyph not in (before, after) and after.x - before.x > _POINT_GAP * pitch
            absence = absence * _SPECK if inner else max(absence, _SPECK)
        places.append(_place(1 - absence, signs.get(glyph, glyph.signs.astype(float))))
        marks = (glyph.sign in MARKS) + (after.sign in MARKS)
        gap = (after.x - glyph.x) / pitch + marks / 4 if glyph.sign != "-" else 0
        if gap > _DIGIT_GAP:
            places += [_place(_LOST, _any_of(DIGITS + "."))] * round(gap - 0.8)
        elif gap > _POINT_GAP and not marks:
            places.append(_place(_LOST, _any_of(MARKS)))
    return Evidence(np.array(places))


def _any_of(chars: str) -> Floats:
    return np.array([(sign in chars) / len(chars) for sign in SIGNS])


def _place(presence: float, signs: Floats) -> Floats:
    marks = _any_of(MARKS)
    signs = signs + _OTHER_MARK * 4 * (signs @ marks) * marks
    signs[SIGNS.index(".")] += _OTHER_MARK * signs[SIGNS.index("-")]
    signs[SIGNS.index(LETTER)] = 0  # the token is known for a number
    chances = np.append(presence * signs / max(signs.sum(), _FLOOR), 1 - presence)
    return np.asarray(np.log(np.maximum(chances, _FLOOR)))
