"""Printed text against the table of slips: which one was made, and what a text may have been."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tablekit.model.slip_kinds import PLAIN, SLIP_KINDS, Pair, SlipKind, plain_number
from tablekit.text.formatting import format_number
from tablekit.text.numbers import normalize

_SWAPPED_MARKS = str.maketrans(",.", ".,")
_SCIENTIFIC = re.compile(
    r"(.*?\d.*?)\s*(?:[eE]|[x×·*]\s*10\s*\^?)\s*[({]?([-+]? ?[0-9]{1,2})[)}]?$"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_ORIGINAL = re.compile(rf"({PLAIN.pattern})(?:e(-?[0-9]+))?")
_UNDOINGS = tuple(dict.fromkeys(kind.undo for kind in SLIP_KINDS))
_MOST_LENGTH = 30  # characters; a longer text is no slip of a number


@dataclass(frozen=True)
class Slip:
    kind: SlipKind
    detail: str  # a clause, such as "8 stands for 6"

    @property
    def cause(self) -> str:
        return self.kind.code


def find_slip(text: str, number: float, right: float, last: int, decimal: str) -> Slip | None:
    """The one slip that turns `right`, with its last digit at 10**last, into the printed text."""
    seen, exponent = _mantissa(text, number, decimal)
    if not 0 < len(seen) <= _MOST_LENGTH or not math.isfinite(right):
        return None
    digits = plain_number(seen)
    if exponent is not None:
        right, last, number = right / 10.0**exponent, last - exponent, digits
    scientific = exponent is not None and 1 <= abs(digits) < 10
    full = format_number(right, last)
    short = full.rstrip("0").rstrip(".") if "." in full and "e" not in full else full
    targets = [full] if short == full or len(seen) == len(full) else [full, short]
    if seen.lstrip("-").startswith("."):
        targets = [re.sub(r"^(-?)0\.", r"\1.", target) for target in targets]
    places = _shift(digits, right, 10.0**last) if scientific else 0
    places = places or _shift(digits, plain_number(full), abs(right) * 1e-12)
    plain = not math.isnan(digits)
    for target in targets:
        if slip := _detect(Pair(seen, target, _agreeing(seen, target), plain, places, scientific)):
            return slip
    # As a last resort, the number may have been rounded again after its point moved.
    places = _shift(number, right, 10.0**last, 10.0 ** -len(seen.partition(".")[2]))
    return _detect(Pair(seen, full, 0, plain, places, scientific)) if places else None


def _detect(pair: Pair) -> Slip | None:
    for kind in SLIP_KINDS:
        if detail := kind.detect(pair):
            return Slip(kind, detail)
    return None


def _agreeing(one: str, other: str) -> int:
    """How many characters two texts share at their start."""
    count, most = 0, min(len(one), len(other))
    while count < most and one[count] == other[count]:
        count += 1
    return count


def _mantissa(text: str, number: float, decimal: str) -> tuple[str, int | None]:
    """The text with ASCII digits and a decimal point, and its power of ten if it has one."""
    if decimal == "." and PLAIN.fullmatch(text):
        return text, None
    plain = normalize(text).strip()
    plain = plain.translate(_SWAPPED_MARKS) if decimal == "," else plain
    if len(plain) <= 2 * _MOST_LENGTH and (
        match := _SCIENTIFIC.match(plain.translate(_SUPERSCRIPTS))
    ):
        return match[1], int(match[2].replace(" ", ""))
    if math.isfinite(number):
        # Footnote marks and emphasis were understood when the number was read.
        inner = re.search(r"-?\.?[0-9](?:[0-9., ]*[0-9])?", plain)
        plain = inner[0] if inner else plain
        if "." in plain or len(re.findall("[, ]", plain)) > 1:
            plain = re.sub("[, ]", "", plain)
    return plain, None


def _shift(number: float, right: float, unit: float, own: float = 0.0) -> int:
    """By how many places the point has moved to the right, or 0."""
    if not (right and 0 < number / right < 1e30):
        return 0
    places = round(math.log10(number / right))
    close = abs(number / 10.0**places - right) <= 0.51 * max(unit, own / 10.0**places)
    return places if close else 0


def best_reading(text: str, decimal: str) -> float:
    """What a text that is no number most likely says; NaN if that is not plain."""
    seen, exponent = _mantissa(text, math.nan, decimal)
    if len(seen) > _MOST_LENGTH or PLAIN.fullmatch(seen):
        return math.nan
    readings = (plain_number(original) for undo in _UNDOINGS for original in undo(seen, 0))
    return next((r for r in readings if not math.isnan(r)), math.nan) * 10.0 ** (exponent or 0)


def originals(text: str, number: float, decimal: str) -> Iterator[tuple[float, int]]:
    """The numbers, with their last digits, that one slip could have turned into the text."""
    seen, exponent = _mantissa(text, number, decimal)
    for undo in _UNDOINGS if len(seen) <= _MOST_LENGTH else ():
        for original in undo(seen, exponent or 0):
            if match := _ORIGINAL.fullmatch(original):
                power = (exponent or 0) + int(match[2] or 0)
                yield float(f"{match[1]}e{power}"), power - len(match[1].partition(".")[2])
