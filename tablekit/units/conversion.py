"""Units as people type them, converted by Pint.

Pint sees single names only. Loading it takes longer than all the rest of a look-up, so it is
imported only for a unit that is not an everyday one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any, TypeAlias

from tablekit.errors import UnitError, suggest
from tablekit.text.formatting import significant
from tablekit.units.parser import UnitParser
from tablekit.units.sizes import EVERYDAY, WATER
from tablekit.units.vocabulary import DEFINITIONS, MEANINGS, SPELLINGS, TEMPERATURES, UNMISTAKABLE

if TYPE_CHECKING:
    from pint import Unit, UnitRegistry

_DIGITS = 15  # Pint's chains of factors leave noise in the 16th, as in 1 ft = 0.30479999… m

_MOST_AMBIGUOUS = 3  # words in one conversion; each multiplies the readings to try
_WATER_POWERS = (-2, -2, 1)

# Offered as the likely fix, by what they measure.
_COMMON = {
    "a flow": ("l/s", "m3/h", "m3/s", "l/min", "gpm", "cfs"),
    "a length": ("mm", "m", "in", "ft", "cm", "km"),
    "a velocity": ("m/s", "ft/s", "km/h"),
    "a ratio": ("m/100m", "m/km", "m/m", "ft/100ft", "%"),
    "a pressure": ("bar", "kPa", "psi", "mSS", "Pa"),
    "a loss of pressure along a length": ("psi/100ft", "kPa/m", "bar/100m"),
    "a temperature": ("degC", "degF", "K"),
    "an area": ("m2", "mm2", "ft2"),
    "a volume": ("m3", "liter", "gallon"),
    "a mass": ("kg", "lb"),
    "a time": ("s", "min", "hour"),
    "a density": ("kg/m3", "lb/ft3"),
}


_Reading: TypeAlias = tuple[tuple[str, str], ...]  # the meaning taken for each ambiguous word


class _AmbiguityError(UnitError):
    """Both units are known, so no other spelling is to be tried."""


@dataclass(frozen=True)
class Conversion:
    """target = source * scale + offset. Only temperatures have an offset."""

    scale: float = 1.0
    offset: float = 0.0


@cache
def registry() -> UnitRegistry[Any]:
    """Pint's registry, with the units of hydraulics. Give it no text from a user."""
    import pint

    units: UnitRegistry[Any] = pint.UnitRegistry()
    for definition in DEFINITIONS:
        units.define(definition)
    return units


def factor(source: str, target: str, *, head: bool = True) -> float:
    """The number of `target` units in one `source` unit.

    With `head`, a length converts to and from a pressure as a column of water, so that m/100m
    converts to psi/100ft.

    >>> factor("l/s", "m³/h")
    3.6
    """
    found = conversion(source, target, head=head)
    if found.offset:
        raise UnitError(f"{source!r} and {target!r} have different zeros, so no factor joins them.")
    return found.scale


@lru_cache(maxsize=512)
def conversion(source: str, target: str, *, head: bool = True) -> Conversion:
    """As `factor`, and also between scales of temperature."""
    if source.strip() == target.strip():
        return Conversion()
    if scale := _everyday_factor(source, target, head):
        return Conversion(significant(scale, _DIGITS))
    try:
        return _convert(source, target, head)
    except _AmbiguityError as error:
        raise UnitError(str(error)) from None
    except UnitError:
        # MM and C are valid units, but hardly ever the megamolar and the coulomb.
        for pair in ((_plain(source), target), (source, _plain(target))):
            try:
                return _convert(*pair, head)
            except UnitError:
                continue
        raise


def measures(unit: str) -> str:
    """What a unit measures, such as "a flow"; "" where it is nothing common."""
    dimension = _resolve(unit)[1].dimensionality
    known = (kind for kind, units in _COMMON.items() if _dimension(units[0]) == dimension)
    return next(known, "")


def _everyday_factor(source: str, target: str, head: bool) -> float | None:
    (given, above), (wanted, below) = UnitParser(source).whole(), UnitParser(target).whole()
    scale, powers = given / wanted, [0.0] * len(_WATER_POWERS)
    for word, power in [*above.items(), *((word, -power) for word, power in below.items())]:
        kind = next((kind for kind, sizes in EVERYDAY.items() if word in sizes), None)
        if kind is None:
            return None
        scale *= EVERYDAY[kind][word] ** power
        powers = [total + power * own for total, own in zip(powers, kind, strict=True)]
    for waters in (0, 1, -1) if head else (0,):
        if powers == [waters * own for own in _WATER_POWERS] and 0 < scale < math.inf:
            return scale / WATER**waters
    return None


def _plain(text: str) -> str:
    return TEMPERATURES.get(text.strip(), text.lower() if text.isupper() else text)


def _dimension(text: str) -> Any:
    return _resolve(text)[1].dimensionality


def _convert(source: str, target: str, head: bool) -> Conversion:
    """The one conversion that the meanings of their words allow."""
    words = {word.lower() for word in (*_words(source), *_words(target)) if _is_ambiguous(word)}
    if len(words) > _MOST_AMBIGUOUS:
        raise UnitError(f"Too many words of {source!r} and {target!r} have several meanings.")
    found, errors = {}, []
    for reading in product(*([(word, name) for name in MEANINGS[word]] for word in sorted(words))):
        try:
            found[_convert_as(source, target, head, reading)] = reading
        except UnitError as error:
            errors.append(error)
    if len(found) > 1:
        choices = zip(*found.values(), strict=True)
        open_word = next(dict.fromkeys(each) for each in choices if len(set(each)) > 1)
        (word, *_), names = zip(*open_word, strict=True)
        raise _AmbiguityError(
            f"{word!r} can mean {' or '.join(names)}, so {source!r} cannot be converted to "
            f"{target!r}. Write one of those names."
        )
    if not found:
        raise errors[0]
    return next(iter(found))


def _convert_as(source: str, target: str, head: bool, reading: _Reading) -> Conversion:
    import pint

    units = registry()
    (given, start), (wanted, end) = _resolve(source, reading), _resolve(target, reading)
    if head and start.dimensionality != end.dimensionality:
        weight = units.Unit("mSS") / units.Unit("meter")
        bridged = (start * weight**power for power in (1, -1))
        start = next((u for u in bridged if u.dimensionality == end.dimensionality), start)
    if start.dimensionality != end.dimensionality:
        raise UnitError(_mismatch(source, target))
    try:
        given *= _turns(source, target, start, end)
        zero, one, hundred = (float(units.convert(x, start, end)) for x in (0.0, 1.0, 100.0))
        scale = (hundred - zero) / 100 * given / wanted
        linear = math.isclose(100 * (one - zero), hundred - zero)  # decibels are not
    except (pint.PintError, ArithmeticError, ValueError):
        linear = False
    if not (linear and 0 < scale < math.inf and math.isfinite(zero)):
        raise UnitError(f"No factor converts {source!r} to {target!r}.")
    digits = _DIGITS - 2 if zero else _DIGITS  # the subtraction above costs two digits
    return Conversion(significant(scale, digits), significant(zero / wanted, digits))


def _turns(source: str, target: str, start: Unit, end: Unit) -> float:
    """What Pint's factor lacks where only one side has an angle, which to Pint is a bare radian.

    A frequency counts whole turns. Any other angle has no factor to a unit without one.
    """
    angles = _power_of("radian", start) - _power_of("radian", end)
    if not angles:
        return 1.0
    turning, counting = (source, target) if angles > 0 else (target, source)
    names = {_pint_name(word, "") for word in (*_words(turning), *_words(counting))}
    if abs(angles) == 1 and start.dimensionality == _dimension("Hz"):
        if any(name.startswith(("turn", "revolution")) or "hertz" in name for name in names):
            return float(math.tau**-angles)
        why = f"{counting!r} may count turns or radians. Write rpm, Hz or rad/s"
    else:
        why = "only one of them has an angle. A slope is the tangent of its angle: 45° is 100%"
    raise _AmbiguityError(f"Cannot convert {source!r} to {target!r}: {why}.")


def _power_of(name: str, unit: Unit) -> float:
    return float(dict((1 * unit).to_root_units().unit_items()).get(name, 0))


def _words(text: str) -> list[str]:
    return list(UnitParser(text).whole()[1])


def _is_ambiguous(word: str) -> bool:
    return word.lower() in MEANINGS and word not in UNMISTAKABLE


def _mismatch(source: str, target: str) -> str:
    def described(unit: str) -> str:
        if not unit.strip():
            return "a plain number"
        return f"{unit!r} ({measures(unit) or _dimension(unit)})"

    message = f"Cannot convert {described(source)} to {described(target)}."
    return f"{message} {alternatives(target)}".strip()


def alternatives(unit: str) -> str:
    """A sentence that lists common units of the same kind as `unit`, or ""."""
    kind = measures(unit) if unit.strip() else ""
    return f"Units of {kind} are, for example, {', '.join(_COMMON[kind])}." if kind else ""


@lru_cache(maxsize=512)
def _resolve(text: str, reading: _Reading = ()) -> tuple[float, Unit]:
    """The number in a unit, as the 1/100 in m/100m, and the rest as Pint's unit."""
    scale, powers = UnitParser(text).whole()
    units = registry()
    unit = units.Unit("")
    for word, power in powers.items():
        name = _pint_name(word, text, reading)
        if (len(powers) > 1 or power != 1) and f"delta_{name}" in units:
            name = f"delta_{name}"  # the degree in J/(kg °C) is a step, not a level
        if name:
            unit = unit * units.Unit(units.UnitsContainer({name: power}))
    return scale, unit


def _pint_name(word: str, text: str, reading: _Reading = ()) -> str:
    import pint

    folded = word.lower().replace(" ", "")
    if _is_ambiguous(word):
        word = dict(reading).get(folded, MEANINGS[folded][0])
    for spelling in (SPELLINGS.get(folded, word), folded if len(word) > 1 else word):
        try:
            return registry().get_name(spelling)
        except pint.PintError:
            continue
    common = [unit for units in _COMMON.values() for unit in units]
    raise UnitError(f"Unknown unit {text.strip()!r}. {suggest(text.strip(), common)}")
