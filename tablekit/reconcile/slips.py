"""The slips that turn one number into another when it is set, copied or scanned."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tablekit.text.formatting import format_number
from tablekit.text.numbers import normalize

_LOOK_ALIKE = {a + b for group in ("680", "38", "17", "569") for a in group for b in group}
_LETTERS = str.maketrans("OoDQlI|!iZzSsbGTBgq", "0000111112255667899")
_DIGITS = "0123456789"
_SWAPPED_MARKS = str.maketrans(",.", ".,")
_SCIENTIFIC = re.compile(
    r"(.*?\d.*?)\s*(?:[eE]|[x×·*]\s*10\s*\^?)\s*[({]?([-+]? ?[0-9]{1,2})[)}]?$"
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", _DIGITS + "-+")
_PLAIN = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_MOST_MARKS = 2  # stray marks or letters in one number
_MOST_LENGTH = 30  # characters; a longer text is no slip of a number


@dataclass(frozen=True)
class Slip:
    cause: str
    detail: str  # a clause, such as "8 stands for 6"


def find_slip(text: str, number: float, right: float, last: int, decimal: str) -> Slip | None:
    """The one slip that turns `right`, with its last digit at 10**last, into the printed text."""
    seen, exponent = _mantissa(text, number, decimal)
    if len(seen) > _MOST_LENGTH or not math.isfinite(right):
        return None
    if exponent is not None:
        if (
            _PLAIN.fullmatch(seen)
            and 1 <= abs(float(seen)) < 10
            and (places := _shift(number, right, 10.0**last))
        ):
            return Slip("wrong-exponent", f"the exponent is off by {abs(places)}")
        right, last, number = right / 10.0**exponent, last - exponent, _float(seen)
    full = format_number(right, last)
    short = full.rstrip("0").rstrip(".") if "." in full else full
    targets = [full] if short == full or len(seen) == len(full) else [full, short]
    if seen.lstrip("-").startswith("."):
        targets = [re.sub(r"^(-?)0\.", r"\1.", target) for target in targets]
    for finder in (_foreign_marks, _sign_or_point, _one_edit):
        for target in targets:
            if slip := finder(seen, target):
                return slip
    # The number may have been rounded again after its point moved.
    own = 10.0 ** -len(seen.partition(".")[2])
    if places := _shift(number, right, 10.0**last, own):
        return _decimal_shift(places)
    return None


def _float(text: str) -> float:
    return float(text) if _PLAIN.fullmatch(text) else math.nan


def _mantissa(text: str, number: float, decimal: str) -> tuple[str, int | None]:
    """The text with ASCII digits and a decimal point, and its power of ten if it has one."""
    if decimal == "." and _PLAIN.fullmatch(text):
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


def _decimal_shift(places: int) -> Slip:
    how_far = "one place" if abs(places) == 1 else f"{abs(places)} places"
    side = "right" if places > 0 else "left"
    return Slip("decimal-shift", f"the decimal point stands {how_far} too far {side}")


def _foreign_marks(seen: str, target: str) -> Slip | None:
    if _PLAIN.fullmatch(seen):
        return None
    if _float(seen.replace(",", ".")) == _float(target):
        return Slip("comma-for-point", "it has the wrong decimal mark")
    if seen.replace(" ", ".") == target:
        return Slip("lost-point", "a space stands for the decimal point")
    if len(seen) == len(target):
        pairs = [(a, b) for a, b in zip(seen, target, strict=True) if a != b]
        known = all(a.translate(_LETTERS) == b for a, b in pairs)
        few = len(pairs) <= min(_MOST_MARKS, len(seen) // 3)
        if pairs and all(a not in _DIGITS for a, _ in pairs) and (known or few):
            (mark, meant), *_ = pairs
            letter = meant in _DIGITS and (known or mark.isalpha())
            cause = "letter-for-digit" if letter else "stray-mark"
            return Slip(cause, f"“{mark}” stands for {meant if meant in _DIGITS else 'the point'}")
    for cleaned in _without_marks(seen):
        if _float(cleaned) == _float(target):
            return Slip("stray-mark", "it holds a stray mark")
    return None


def _without_marks(seen: str, most: int = _MOST_MARKS) -> Iterator[str]:
    for index, character in enumerate(seen):
        if character not in _DIGITS:
            yield (cleaned := seen[:index] + seen[index + 1 :])
            if most > 1:
                yield from _without_marks(cleaned, most - 1)
    if most == _MOST_MARKS and seen.count(".") > 1:
        yield seen[: seen.rindex(".")]


def _sign_or_point(seen: str, target: str) -> Slip | None:
    number, right = _float(seen), _float(target)
    if number == -right != 0:
        return Slip("lost-sign", "its minus sign is " + ("lost" if right < 0 else "stray"))
    if (
        "." in target
        and seen.lstrip("0") == target.replace(".", "").lstrip("0")
        and number != right
    ):
        return Slip("lost-point", "the decimal point is lost")
    places = _shift(number, right, abs(right) * 1e-12)
    return _decimal_shift(places) if places else None


def _one_edit(seen: str, target: str) -> Slip | None:
    if abs(len(seen) - len(target)) > 1 or seen == target:
        return None
    at = next((i for i, (a, b) in enumerate(zip(seen, target, strict=False)) if a != b), None)
    at = min(len(seen), len(target)) if at is None else at
    if len(seen) < len(target):
        if seen[at:] == target[at + 1 :] and target[at] in _DIGITS:
            return Slip("dropped-digit", f"a {target[at]} is dropped")
    elif len(seen) > len(target):
        if seen[at + 1 :] == target[at:] and seen[at] in _DIGITS:
            if seen[at - 1 : at] == seen[at]:
                return Slip("doubled-digit", f"a {seen[at]} is doubled")
            return Slip("extra-digit", f"it has an extra {seen[at]}")
    elif seen[at] in _DIGITS and target[at] in _DIGITS:
        if seen[at + 1 :] == target[at + 1 :]:
            alike = seen[at] + target[at] in _LOOK_ALIKE
            cause = "look-alike-digit" if alike else "wrong-digit"
            return Slip(cause, f"{seen[at]} stands for {target[at]}")
        other = at + 1 + (seen[at + 1] == ".")
        if other < len(seen) and _transposed(seen, at, other) == target:
            return Slip(
                "transposed-digits", f"{target[at]} and {target[other]} have changed places"
            )
    return None


def _transposed(text: str, first: int, second: int) -> str:
    return text[:first] + text[second] + text[first + 1 : second] + text[first] + text[second + 1 :]


def best_reading(text: str, decimal: str) -> float:
    """What a text that is no number most likely says; NaN if that is not plain."""
    seen, exponent = _mantissa(text, math.nan, decimal)
    readings = (
        map(_float, _undone(seen))
        if len(seen) <= _MOST_LENGTH and not _PLAIN.fullmatch(seen)
        else ()
    )
    return next((r for r in readings if not math.isnan(r)), math.nan) * 10.0 ** (exponent or 0)


def originals(text: str, number: float, decimal: str) -> Iterator[tuple[float, int]]:
    """The numbers, with their last digits, that one slip could have turned into the text."""
    seen, exponent = _mantissa(text, number, decimal)
    if len(seen) > _MOST_LENGTH:
        return
    exponent = exponent or 0
    for original in _undone(seen):
        if _PLAIN.fullmatch(original):
            yield float(f"{original}e{exponent}"), exponent - len(original.partition(".")[2])
    if math.isfinite(value := _float(re.sub("[, ]", "", seen))):
        last = exponent - len(seen.partition(".")[2])
        for places in (
            *range(-6, 0),
            *range(1, 7),
            *([-2 * exponent] if abs(exponent) > 3 else []),
        ):
            yield float(f"{value:.15f}e{exponent + places}"), last + places


def _undone(seen: str) -> Iterator[str]:
    if not _PLAIN.fullmatch(seen):
        yield from (seen.replace(",", "."), seen.replace(" ", "."), seen.translate(_LETTERS))
        yield from _without_marks(seen)
        return
    yield seen[1:] if seen.startswith("-") else f"-{seen}"
    for at, character in enumerate(seen):
        if character in _DIGITS:
            yield seen[:at] + seen[at + 1 :]
            if seen[at + 1 : at + 2].isdigit():
                yield _transposed(seen, at, at + 1)
            yield from (seen[:at] + digit + seen[at + 1 :] for digit in _DIGITS)
    yield from (seen[:at] + digit + seen[at:] for at in range(len(seen) + 1) for digit in _DIGITS)
