"""Numbers that a file stores as numbers, written as a spreadsheet shows them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from tablekit.model.grid import Grid
from tablekit.text.numbers import decimal_mark

_TYPED_DIGITS = 13  # a number with more was computed, and its last digits are rounding noise
_GENERAL_DIGITS = 10  # what a spreadsheet shows of such a number
_MOST_PLACES = 30  # that a spreadsheet can show
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)  # holds any float with all those places
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_PLACES = re.compile(r"\.([0#?]*)")


class Stored(str):
    """The text of a stored number, whose decimal mark is known to be a point."""

    __slots__ = ()


@dataclass(frozen=True)
class _Format:
    places: int
    optional: int  # of the places; they are left out when zero
    percent: bool
    scientific: bool
    denominator: int  # the largest of a fraction, else 0


def general(value: float) -> str:
    """A number that has no format of its own."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "-∞"
    if value == int(value) and abs(value) < 2**53:
        return Stored(int(value))
    text = f"{value:.{_TYPED_DIGITS}g}"
    return Stored(text if float(text) == value else f"{value:.{_GENERAL_DIGITS}g}")


def formatted(value: float, code: str) -> str:
    """A number as its number format shows it, without grouping, currency and other literals."""
    form = _parse_format(code)
    if form is None or not math.isfinite(value):
        return general(value)
    if form.denominator:
        return _as_fraction(value, form.denominator)
    number = Decimal(f"{value:.15g}").scaleb(2 * form.percent)
    unit = Decimal(1).scaleb(-form.places)
    power = number.adjusted() if form.scientific and number else 0
    text = f"{_WIDE.quantize(number.scaleb(-power), unit):f}"
    if form.scientific and text.lstrip("-").startswith("10"):
        power += 1
        text = f"{_WIDE.quantize(number.scaleb(-power), unit):f}"
    if form.optional:
        text = (text[: -form.optional] + text[-form.optional :].rstrip("0")).rstrip(".")
    return Stored(text + f"E{power:+03d}" * form.scientific + "%" * form.percent)


def with_one_mark(grid: Grid) -> Grid:
    """The grid with its stored numbers under the decimal mark of those that are typed as text."""
    cells = [cell for row in grid.rows for cell in row]
    typed = [cell for cell in cells if cell and not isinstance(cell, Stored)]
    fixed = any("." in cell for cell in cells if isinstance(cell, Stored))
    mark = None
    if fixed:
        commas = sum("," in cell and cell[-1].isdigit() for cell in typed)
        mark = decimal_mark(typed, hint=".") if commas > 1 else "."
    return replace(grid, rows=[_plain(row, mark or ".") for row in grid.rows], decimal=mark)


def _plain(row: Sequence[str], mark: str) -> list[str]:
    return [str(cell).replace(".", mark) if isinstance(cell, Stored) else cell for cell in row]


@lru_cache(maxsize=256)
def _parse_format(code: str) -> _Format | None:
    """The first section of a number format; None where it does not fix the digits."""
    section = _LITERAL.sub("", code).split(";")[0]
    if not re.search(r"[0#?]", section) or re.search(r"[0#?],+(?![0#?,])", section):
        return None  # General or text, or scaled by thousands
    if fraction := re.search(r"/(\?{1,3}|[1-9]\d{0,2})", section):
        largest = int(fraction[1].replace("?", "9"))
        return _Format(0, 0, percent=False, scientific=False, denominator=largest)
    places = match[1][:_MOST_PLACES] if (match := _PLACES.search(section)) else ""
    optional = len(places) - len(places.rstrip("#?"))
    return _Format(len(places), optional, "%" in section, "e" in section.lower(), 0)


def _as_fraction(value: float, largest: int) -> str:
    whole, part = divmod(abs(Fraction(value).limit_denominator(largest)), 1)
    words = [str(item) for item in (whole, part) if item]
    return "-" * (value < 0) + (" ".join(words) or "0")
