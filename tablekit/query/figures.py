"""Numbers, units and errors as text."""

import math

from tablekit.model.digits import format_number

_ERROR_DIGITS = 2
_FEWEST_DIGITS = 3  # of a value, however uncertain
_MOST_DIGITS = 6  # a table may be more exact than that, but hardly what it describes


def shown(number: float, unit: str = "", digits: int = 6) -> str:
    """A number and its unit, for a message."""
    rounded = float(f"{number:.{digits}g}")
    return _with_unit(f"{rounded:.15g}".replace("inf", "∞"), unit)


def plain(number: float, digits: int) -> str:
    """`number` to at most so many digits, without an exponent unless it is extreme."""
    if not number or not math.isfinite(number):
        return shown(number)
    text = format_number(number, _magnitude(number) - digits + 1)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def last_digit(value: float, error: float) -> int:
    """The power of ten down to which a value is worth writing."""
    first = _magnitude(value) if value and math.isfinite(value) else None
    last = _magnitude(error) - _ERROR_DIGITS + 1 if 0 < error < math.inf else None
    if first is None:
        return last or 0
    most = first - _MOST_DIGITS + 1
    return most if last is None else max(min(last, first - _FEWEST_DIGITS + 1), most)


def measured(name: str, value: float, error: float, unit: str, printed: int | None = None) -> str:
    """Such as "J = 1.1165 ± 0.0006 m/100m". `printed` is the last digit of a cell's own value."""
    last = last_digit(value, error) if printed is None else printed
    spread = plain(error if printed is not None else max(error, 10.0**last), _ERROR_DIGITS)
    text = f"{format_number(value, last)} ± {spread}"
    return f"{name} = {_with_unit(f'({text})' if unit[:1].isdigit() else text, unit)}"


def _magnitude(number: float) -> int:
    return math.floor(math.log10(abs(number)))


def _with_unit(text: str, unit: str) -> str:
    return f"{text} × {unit}" if unit[:1].isdigit() else f"{text} {unit}".rstrip()
