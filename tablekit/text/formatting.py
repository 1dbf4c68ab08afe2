"""Numbers as text: at a printed precision, in a sentence, with a unit or with an error."""

import math
from collections.abc import Iterable
from typing import SupportsInt

import numpy as np

_PLAIN = range(-9, 12)  # beyond these powers of ten, plain notation is mostly zeros
_PROSE = (1e-6, 1e9)  # beyond these, a sentence reads better with an exponent
KEY_DIGITS = 10  # enough for any printed key, and short of the noise in a derived one
_LISTED = 4  # examples in one message
_FEWEST_DIGITS = 3  # of a value, however uncertain
_MOST_DIGITS = 6  # a table may be more exact than that, but hardly what it describes


def plural(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if int(count) == 1 else 's'}"


def listing(items: Iterable[str], total: int | None = None, most: int = _LISTED) -> str:
    """The first few of `total` items, and how many more there are."""
    first = list(items)
    total = len(first) if total is None else total
    first = first[:most]
    return ", ".join(first) + (f" and {total - len(first):,} more" if total > len(first) else "")


def significant(value: float, digits: int) -> float:
    """`value` rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def format_number(value: float, last: int) -> str:
    """`value` with its last digit at 10**last, trailing zeros kept; "" for NaN."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    magnitude = _magnitude(value) if value else 0
    if magnitude not in _PLAIN:
        return f"{value:.{min(max(magnitude - last, 0), 16)}e}"
    return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"


def shown(value: float | str, unit: str = "", digits: int = 6) -> str:
    """A number without trailing zeros, and its unit; "" for NaN. A label stays as it is."""
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        text = format_number(value, 0)
    elif value and not _PROSE[0] <= abs(value) < _PROSE[1]:
        text = f"{value:.{digits}g}"
    else:
        text = np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")
    return with_unit(text, unit)


def with_unit(text: str, unit: str) -> str:
    if not text or not unit:
        return text
    return f"{text} × {unit}" if unit[:1].isdigit() else f"{text} {unit}"


def equation(name: str, value: float | str, unit: str = "", digits: int = 6) -> str:
    """Such as "Q = 8 l/s"; "" where the value is NaN or an empty label."""
    text = shown(value, unit, digits)
    return text and f"{name} = {text}"


def equations(items: Iterable[tuple[str, float | str, str]], digits: int = 6) -> str:
    """Such as "Q = 8 l/s, D = 110 mm", from names, values and units."""
    return ", ".join(filter(None, (equation(*item, digits) for item in items)))


def percent(share: float) -> str:
    return f"{shown(100 * abs(share), digits=2)}%"


def full_last(value: float, at_most: int) -> int:
    """The power of ten of the last digit that shows all of `value`."""
    if not math.isfinite(value) or not value:
        return at_most
    digits, exponent = f"{value:.14e}".split("e")
    return min(at_most, int(exponent) - len(digits.rstrip("0").partition(".")[2]))


def last_digit(value: float, error: float, most: int = _MOST_DIGITS) -> int:
    """The power of ten down to which a value is worth writing, in at most `most` digits."""
    first = _magnitude(value) if value and math.isfinite(value) else None
    last = _error_digit(error) if 0 < error < math.inf else None
    if first is None:
        return last or 0
    finest = first - most + 1
    return finest if last is None else max(min(last, first - _FEWEST_DIGITS + 1), finest)


def shown_error(error: float, last: int) -> str:
    """The error of a value whose last digit is at 10**last; "" if that rounding hides it."""
    if not significant(error / 10.0**last, 1) >= 0.5:
        return ""
    return shown(round(error, -_error_digit(error)) if error < math.inf else error)


def measured(name: str, value: float, error: float, unit: str, last: int | None = None) -> str:
    """Such as "J = 1.1165 ± 0.0006 m/100m", down to the digit at 10**last."""
    last = last_digit(value, error) if last is None else last
    text = format_number(value, last)
    if spread := shown_error(error, last):
        text = f"({text} ± {spread})" if unit[:1].isdigit() else f"{text} ± {spread}"
    return f"{name} = {with_unit(text, unit)}"


def _error_digit(error: float) -> int:
    """An error has one digit, or two if it begins with a 1."""
    return _magnitude(error / 2)


def _magnitude(number: float) -> int:
    return math.floor(math.log10(abs(number)))
