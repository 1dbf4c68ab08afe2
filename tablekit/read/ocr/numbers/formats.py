"""Choosing each number's text within the format of its column."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from tablekit.read.ocr.models.figures import FRACTIONS
from tablekit.read.ocr.page.runs import SAME_LINE
from tablekit.read.ocr.page.tokens import Token

_NUMBER = re.compile(
    rf"(-?)(\d*|\d{{1,3}}(?:,\d{{3}})+(?=\.|$)|\d{{1,3}}(?:\.\d{{3}})+(?=,|$))"
    rf"(?:([.,]\d+)|[{FRACTIONS}])?(?<=[^-])"
)
_NO_NUMBER = 1e-4  # the chance that the print itself is no number, as `55.0.0` is
# For the sign, the count of whole digits and the decimals: the chance that a number differs in
# that from all the others in its column, and how many of the nearest have a say.
_EXCEPTIONS = ((0.1, 4), (0.05, 4), (0.004, 12))
_TRUST = 0.5  # the format's weight in a confidence: what it alone decides stays doubtful
_WORTH_NAMING = 0.02  # the least chance of an alternative
_MOST_ALTERNATIVES = 3


@dataclass(frozen=True)
class Reading:
    text: str
    confidence: float
    alternatives: tuple[str, ...] = ()


def decode(
    texts: Mapping[Token, Mapping[str, float]], columns: Mapping[Token, Sequence[Token]]
) -> dict[Token, Reading]:
    """The reading of each number, from the scores of its `texts` and the numbers in its column.

    A format settles what the picture leaves open. It is too weak to overrule a clear picture, so
    a misprint stays. The values of the neighbours have no say at all.
    """
    first = {token: _chosen(scores, [], Counter()).text for token, scores in texts.items()}
    marks = Counter(shape[2][:1] for text in first.values() if (shape := _shape(text)))
    alike = _rows_alike(first, columns)
    return {
        token: _chosen(scores, [first[other] for other in alike[token]], marks)
        for token, scores in texts.items()
    }


@lru_cache(maxsize=4096)
def _shape(text: str) -> tuple[str, str, str] | None:
    """A number's sign, whole part and decimals, with every digit a 9."""
    match = _NUMBER.fullmatch(re.sub(r"\d", "9", text))
    return (match[1], match[2], match[3] or "") if match else None


def _rows_alike(
    texts: Mapping[Token, str], columns: Mapping[Token, Sequence[Token]]
) -> dict[Token, list[Token]]:
    """Each column without the rows that are set differently throughout, as a header is."""
    row: dict[Token, float] = {}
    height = -math.inf
    for token in sorted(texts, key=lambda token: token.y):
        height = row[token] = token.y if token.y - height > SAME_LINE else height
    decimals = {token: (_shape(text) or "   ")[2] for token, text in texts.items()}
    agreement: defaultdict[tuple[float, float], int] = defaultdict(int)
    for token in texts:
        for other in columns[token]:
            agreement[row[token], row[other]] += 1 if decimals[token] == decimals[other] else -1
    return {t: [o for o in columns[t] if agreement[row[t], row[o]] >= 0] for t in texts}


def _chosen(scores: Mapping[str, float], column: Sequence[str], marks: Counter[str]) -> Reading:
    shapes = [shape for text in column if (shape := _shape(text))]
    counts = [Counter(s[part] for s in shapes[:n]) for part, (_, n) in enumerate(_EXCEPTIONS)]

    def usual(text: str) -> float:
        shape = _shape(text)
        if shape is None:
            return _NO_NUMBER * (_EXCEPTIONS[2][0] if shapes else 1)
        mark = shape[2][:1]
        chance = (marks[mark] + 1) / (max(marks["."], marks[","]) + 1) if mark else 1.0
        chance = 1.0 if counts[2][shape[2]] > 1 else chance**0.5
        for part, count, (rare, _) in zip(shape, counts, _EXCEPTIONS, strict=True):
            # A few neighbours that agree prove less than many.
            total = count.total()
            chance *= (count[part] + rare * min(total, 4) + 0.5**total) / (total + 1)
        return chance

    priors = {text: math.log(usual(text)) for text in scores if text}
    best = max(priors, key=lambda text: scores[text] + priors[text])
    odds = {
        text: math.exp(scores[text] - scores[best] + _TRUST * (prior - priors[best]))
        for text, prior in priors.items()
    }
    total = sum(odds.values())
    named = [text for text in odds if text != best and odds[text] > _WORTH_NAMING * total]
    named.sort(key=lambda text: -odds[text])
    return Reading(best, 1 / total, tuple(named[:_MOST_ALTERNATIVES]))
