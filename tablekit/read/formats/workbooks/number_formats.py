"""Numbers that a file stores as numbers, written as a spreadsheet shows them."""

import math
import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from tablekit.model.grid import Grid
from tablekit.text.numbers import decimal_mark, parse_number

_TYPED_DIGITS = 13  # a number with more was computed, and its last digits are rounding noise
_GENERAL_DIGITS = 10  # what a spreadsheet shows of such a number
_MOST_PLACES = 30  # that a spreadsheet can show
_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)  # holds any float with all those places
_LITERAL = re.compile(r'"[^"]*"|\[(?![<>=])[^\]]*\]|[\\_*].')
_CONDITION = re.compile(r"\[([<>]=?|<>|=) *(-?[\d.]+(?:[eE][-+]?\d+)?)\]")
COMPARISONS = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne,
    ">=": operator.ge, ">": operator.gt,
}  # fmt: skip
_PLACES = re.compile(r"\.([0#?]*)")


class Stored(str):
    """The text of a stored number, whose decimal mark is known to be a point."""

    value: float | None = None  # where the text may hide digits of it

    def in_full(self) -> str:
        """The text, or the stored number if a format has rounded that."""
        if self.value is None or math.isclose(parse_number(self)[0], self.value, rel_tol=1e-12):
            return self
        return Stored(general(self.value) + "%" * self.endswith("%"))


@dataclass(frozen=True)
class _Format:
    places: int
    optional: int  # of the places; they are left out when zero
    percent: bool
    scientific: bool
    denominator: int = 0  # of a fraction, or its largest
    fixed: bool = False  # the denominator is given, as in `# ?/8`
    power_step: int = 1  # 3 in engineering notation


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
    section = _section(value, code)
    if not section.strip("-() "):
        return ""  # such as a zero that is shown as a dash
    form = _parse_format(section)
    if form is None or not math.isfinite(value):
        return general(value)
    text = Stored(_as_fraction(value, form) if form.denominator else _as_decimal(value, form))
    text.value = value * 100 if form.percent else value
    return text


def as_displayed(value: float, text: str) -> str:
    """A number to the digits of `text`, which shows it in the manner of some language."""
    if re.fullmatch(r"-?(?:\d+ +)?\d+/\d+", text := text.strip()):
        return formatted(value, "?/" + text.split("/")[1])
    mantissa, power = re.split(r"[eE](?=[-+]?\d)|$", text, maxsplit=1)
    digits = re.sub(r"\D", "", mantissa).lstrip("0")
    ending = "E+00" * bool(power) + "%" * ("%" in text)
    last = re.search(r"[.,](\d+)\D*$", mantissa)
    for places in ("0" * len(last[1]) if last else "", ""):  # the mark may only group thousands
        found = formatted(value, f"0.{places}{ending}")
        if digits and re.sub(r"\D", "", found.split("E")[0]).lstrip("0") == digits:
            return general(value) if len(digits) > _TYPED_DIGITS else found
    return general(value) if digits or not last else formatted(value, f"0.{last[1]}{ending}")


def _as_decimal(value: float, form: _Format) -> str:
    number = Decimal(f"{value:.15g}").scaleb(2 * form.percent)
    unit = Decimal(1).scaleb(-form.places)
    power = number.adjusted() if form.scientific and number else 0
    power -= power % form.power_step
    text = f"{_WIDE.quantize(number.scaleb(-power), unit):f}"
    if form.scientific and form.power_step == 1 and text.lstrip("-").startswith("10"):
        power += 1
        text = f"{_WIDE.quantize(number.scaleb(-power), unit):f}"
    if form.optional:
        text = (text[: -form.optional] + text[-form.optional :].rstrip("0")).rstrip(".")
    return text + f"E{power:+03d}" * form.scientific + "%" * form.percent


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


def _section(value: float, code: str) -> str:
    """The part of a number format that holds for `value`."""
    sections = _sections(code)
    return next(
        (part for sign, bound, part in sections if COMPARISONS[sign](value, bound)), "General"
    )


@lru_cache(maxsize=256)
def _sections(code: str) -> list[tuple[str, float, str]]:
    """Each section with its condition. Without one, they are for positive, negative and zero."""
    parts = _LITERAL.sub("", code).split(";")[:3]
    always = (">=", -math.inf)
    usual = [[always], [(">=", 0), always], [(">", 0), ("<", 0), always]][len(parts) - 1]
    sections = []
    for part, (sign, bound) in zip(parts, usual, strict=True):
        if found := _CONDITION.search(part):
            sign, bound = found[1], float(found[2])
        sections.append((sign, bound, _CONDITION.sub("", part)))
    return sections


@lru_cache(maxsize=256)
def _parse_format(section: str) -> _Format | None:
    """None where a section does not fix the digits."""
    if not re.search(r"[0#?]", section) or re.search(r"[0#?],+(?![0#?,])", section):
        return None  # General or text, or scaled by thousands
    if fraction := re.search(r"/ *([?#0]{1,3}|[1-9]\d{0,2})", section):
        fixed = fraction[1][0] not in "?#0"
        largest = int(fraction[1]) if fixed else 10 ** len(fraction[1]) - 1
        return _Format(0, 0, percent=False, scientific=False, denominator=largest, fixed=fixed)
    places = match[1][:_MOST_PLACES] if (match := _PLACES.search(section)) else ""
    optional = len(places) - len(places.rstrip("#?"))
    step = 3 if re.match(r"##0.*e", section, re.IGNORECASE) else 1
    return _Format(len(places), optional, "%" in section, "e" in section.lower(), power_step=step)


def _as_fraction(value: float, form: _Format) -> str:
    size, parts = abs(Fraction(value)), form.denominator
    nearest = Fraction(int(size * parts + Fraction(1, 2)), parts)
    whole, part = divmod(nearest if form.fixed else size.limit_denominator(parts), 1)
    words = [str(item) for item in (whole, part) if item]
    return "-" * (value < 0) + (" ".join(words) or "0")
