"""Weighing the number that a law expects against what the picture of a cell shows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tablekit.model.audit import Origin
from tablekit.read.ocr.numbers.evidence import Evidence
from tablekit.text.formatting import format_number
from tablekit.text.numbers import parse_number

# In nats by which the picture prefers another number to the expected one. A compositor sets one
# particular wrong number in one cell of some thousands, so the odds are even between these two.
_MISREAD_BELOW = 5.0
_MISPRINT_ABOVE = 7.5


@dataclass(frozen=True)
class Expected:
    """A number, and a range around it in which any number would be right."""

    value: float
    last: int  # the power of ten of its last digit
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Verdict:
    origin: Origin
    shown: str = ""  # the text on the page, if the picture tells


def weigh(evidence: Evidence, read: str, expected: Expected, decimal: str) -> Verdict:
    """Whether the page shows what is expected of a cell that was `read` as something else.

    The law only names the text to look for. It adds nothing to that text's score.
    """
    scores = evidence.texts()
    scores |= {text: evidence.weigh(text) for text in (read, *_spellings(expected, decimal))}
    right, wrong = {}, {read: scores[read]}
    for text, score in scores.items():
        number = parse_number(text, decimal)[0]
        if text != read and _meets(number, expected):
            right[text] = score
        elif not math.isnan(number):
            wrong[text] = score
    if not right:
        return Verdict("undecided")
    best, rival = (max(texts, key=texts.__getitem__) for texts in (right, wrong))
    margin = wrong[rival] - right[best]
    if margin < _MISREAD_BELOW:
        return Verdict("misreading", best)
    return Verdict("misprint", rival) if margin > _MISPRINT_ABOVE else Verdict("undecided")


def _meets(number: float, expected: Expected) -> bool:
    rounded = abs(number - expected.value) <= 10.0**expected.last / 2
    return rounded or expected.low <= number <= expected.high


def _spellings(expected: Expected, decimal: str) -> Iterator[str]:
    """The ways in which a book may print a number: `0.5` or `.5`, and `1200` or `1,200`."""
    plain = format_number(expected.value, expected.last)
    grouped = f"{expected.value:,.{max(-expected.last, 0)}f}"
    bare = plain.replace("0.", ".", 1) if abs(expected.value) < 1 else plain
    marks = str.maketrans(".,", ",." if decimal == "," else ".,")
    return (text.translate(marks) for text in (plain, grouped, bare))
