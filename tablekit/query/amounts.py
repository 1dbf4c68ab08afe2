"""Numbers with units, as a question gives them."""

import math
import re
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

from tablekit.errors import QueryError, UnitError
from tablekit.model.arrays import Floats
from tablekit.text.formatting import shown, significant
from tablekit.units.conversion import Conversion, conversion, measures


class HasUnits(Protocol):
    """A Pint quantity, from any registry."""

    @property
    def magnitude(self) -> Any: ...
    @property
    def units(self) -> Any: ...


# A bare number is in the table's unit. Text is a number with an optional unit, or a label.
Amount: TypeAlias = float | str | tuple[float, str] | HasUnits

_DIGITS = 14  # kept after a conversion, so that 28.8 m³/h is exactly 8 l/s
_PLAIN = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SIMPLE = re.compile(rf"({_PLAIN})\s*((?![xX×*])(?:[a-zA-Zµμ°%‰\"']).*)?", re.DOTALL)
_INFINITE = re.compile(r"([-+]?)(?:inf|infinity|∞)", re.IGNORECASE)
_ANY_NUMBER = re.compile(
    r"([-+−]?[\d.,٫/¼-¾⅐-⅞][-\d.,٫/¼-¾⅐-⅞ ]*(?:[eE][-+]?\d+|[xX×*] ?10\^?[-+⁻]?[\d⁰¹²³⁴-⁹]+)?)(.*)"
)
_HEADING = re.compile(r"(.*?\S)\s*(?:\[(.*)\]|\((.*)\))", re.DOTALL)


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in "Q [gpm]" or "Q (gpm)"; the unit is "" if there is none."""
    match = _HEADING.fullmatch(heading.strip())
    return (match[1], (match[2] or match[3] or "").strip()) if match else (heading.strip(), "")


def split_unit(given: object) -> tuple[Any, str]:
    """The magnitude and unit of a pair or a Pint quantity; anything else has the unit ""."""
    if isinstance(given, tuple) and len(given) == 2 and isinstance(given[1], str):
        return given[0], given[1]
    if hasattr(given, "magnitude") and hasattr(given, "units"):
        return given.magnitude, str(given.units)
    return given, ""


def to_number(
    name: str, given: object, unit: str, *, default: str = "", head: bool = False
) -> float:
    """`given` in `unit`. A bare number is in the unit `default`, if there is one."""
    magnitude, own_unit = split_unit(given)
    if isinstance(magnitude, str):
        magnitude, written = parse_amount(name, magnitude)
        own_unit = written or own_unit
    try:
        if isinstance(magnitude, bool) or not (isinstance(magnitude, Real) or _is_one(magnitude)):
            raise TypeError
        number = float(widened(magnitude) if isinstance(magnitude, np.floating) else magnitude)
    except (TypeError, ValueError, OverflowError):
        many = " For many points, use lookup_many." if hasattr(magnitude, "__len__") else ""
        raise QueryError(f"{name} must be one number.{many}") from None
    if math.isnan(number):
        raise QueryError(f"{name} is not a number.")
    if not (own_unit or default):
        return number
    change = into(name, own_unit or default, unit, head=head)
    if change.offset and math.isfinite(number):
        return round(number * change.scale + change.offset, _DIGITS - 4)
    return significant(number * change.scale, _DIGITS)


def widened(numbers: Any) -> Floats:
    """A copy in double precision, where a single's 0.1 is 0.1 and not 0.10000000149."""
    wide = np.array(numbers, dtype=np.float64)
    if numbers.dtype.kind != "f" or numbers.dtype.itemsize >= wide.itemsize:
        return wide
    with np.errstate(all="ignore"):
        scale = 10 ** (np.finfo(numbers.dtype).precision - 1 - np.floor(np.log10(np.abs(wide))))
        short = np.round(wide * scale) / scale
        return np.where(short.astype(numbers.dtype) == numbers, short, wide)


def _is_one(magnitude: object) -> bool:
    return hasattr(magnitude, "__float__") and not getattr(magnitude, "ndim", 0)


def into(name: str, source: str, target: str, *, head: bool = False) -> Conversion:
    """The conversion of something called `name` into the table's unit.

    A pressure stands for a length only with `head`: a bore of 110 psi is a mistake.
    """
    try:
        return conversion(source, target, head=head)
    except UnitError as error:
        failure = error
    try:
        if target and measures(target) != "a length":
            return conversion(source, target)
    except UnitError:
        pass
    if not target:
        raise UnitError(f"{name} has no unit in this table, so give a bare number, not {source!r}.")
    raise UnitError(f"{name} is in {target}. {failure}")


def out_of(name: str, source: str, target: str) -> Conversion:
    """The conversion of an answer into the unit asked for."""
    try:
        return conversion(source, target)
    except UnitError as error:
        stated = f"is in {source}" if source else "has no unit in this table"
        raise UnitError(f"{name} {stated}. {error}") from None


def parse_amount(name: str, text: str) -> tuple[float, str]:
    """The number and the unit in "30m3/h", "8,5 l/s" or '1 1/4"'."""
    text = text.strip()
    if simple := _SIMPLE.fullmatch(text):
        return float(simple[1]), simple[2] or ""
    if infinite := _INFINITE.fullmatch(text):
        return float(infinite[1] + "inf"), ""
    if not text:
        raise QueryError(f"{name} is empty.")
    if printed := _ANY_NUMBER.fullmatch(text):
        from tablekit.text.numbers import parse_number

        digits = printed[1].strip()
        readings = {n for mark in ".," if not math.isnan(n := parse_number(digits, mark)[0])}
        if len(readings) == 1:
            return readings.pop(), printed[2].strip()
        if readings:
            either = " or ".join(shown(number, digits=15) for number in sorted(readings))
            raise QueryError(f"{name}={text} may mean {either}. Write one of these.")
    raise QueryError(f"Cannot read {name}={text!r} as a number, such as 8.5 or 30m3/h.")
