"""Units as people type them, converted by Pint.

Pint evaluates the expressions that it is given, so `m**9**9**9` would hang it. Unit text is
therefore parsed here, and Pint sees single names only. Loading it takes longer than all the rest
of a look-up, so it is imported only for a unit that is not an everyday one.
"""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from tablekit.errors import UnitError, suggest

if TYPE_CHECKING:
    from pint import Unit, UnitRegistry

MAX_LENGTH = 80  # characters; "british thermal units per hour per square foot" has 46
MAX_POWER = 12  # the resistance of a pipe, s²/m⁶, has the highest power met in practice
_DIGITS = 15  # Pint's chains of factors leave noise in the 16th, as in 1 ft = 0.30479999… m

_DEFINITIONS = (
    "gpm = gallon / minute = _ = usgpm",
    "gph = gallon / hour",
    "gpd = gallon / day",
    "igpm = imperial_gallon / minute",
    "mgd = 1e6 * gallon / day",
    "cfs = foot ** 3 / second = _ = cusec",
    "cfm = foot ** 3 / minute",
    "cmh = meter ** 3 / hour",
    "cumec = meter ** 3 / second",
    "lps = liter / second",
    "lpm = liter / minute",
    "lph = liter / hour",
    "mSS = meter_H2O = _ = mWC = mWS = mCE = mca",
    "mmSS = millimeter_H2O = _ = mmWC = mmWS = mmCE",
)

# Spellings that Pint lacks or reads as something else, by their lower case. The Turkish ones
# head the columns of the bundled sources.
_SPELLINGS = {
    "lt": "liter", "lit": "liter", "ltr": "liter", "sn": "second", "san": "second",
    "saniye": "second", "dak": "minute", "dakika": "minute", "saat": "hour", "hrs": "hour",
    "mss": "mSS", "mwc": "mSS", "mh2o": "mSS", "mmh2o": "mmSS", "fth2o": "foot_H2O",
    "inh2o": "inch_H2O", "mmhg": "mmHg", "pa": "Pa", "kpa": "kPa", "kw": "kW", "kwh": "kWh",
    "fps": "foot_per_second", "°c": "degC", "°f": "degF", "degc": "degC", "degf": "degF",
    "°k": "kelvin", "°": "degree", "%": "percent", "‰": "permille", '"': "inch", "'": "foot",
}  # fmt: skip
_TEMPERATURES = {"C": "°C", "F": "°F"}  # else the coulomb and the farad

# Pint's sizes of everyday units in SI, by their powers of length, time and mass. A test compares
# each with Pint.
_GALLON, _FOOT = 3.785411784e-3, 0.3048
_WATER = 9806.65  # Pa under a metre of water
EVERYDAY: dict[tuple[int, int, int], dict[str, float]] = {
    (0, 0, 0): {"%": 0.01, "‰": 0.001},
    (1, 0, 0): {"m": 1, "mm": 1e-3, "cm": 0.01, "km": 1e3, "ft": _FOOT, "in": 0.0254, '"': 0.0254},
    (0, 1, 0): {"s": 1, "min": 60, "h": 3600, "hr": 3600},
    (3, 0, 0): {"l": 1e-3, "L": 1e-3, "lt": 1e-3, "gal": _GALLON},
    (3, -1, 0): {"gpm": _GALLON / 60, "cfs": _FOOT**3, "lps": 1e-3, "lpm": 1e-3 / 60},
    (-1, -2, 1): {"Pa": 1, "kPa": 1e3, "bar": 1e5, "psi": 6894.757293168361, "mSS": _WATER},
}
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

_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_MARKS = str.maketrans({"−": "-", "″": '"', "”": '"', "′": "'", "’": "'", "º": "°", "×": "*"})
_POWER_WORDS = {"square": 2, "sq": 2, "cubic": 3, "cu": 3}
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
      | (?P<name>[^\W\d]*[Hh]2[Oo]|°\ ?[CFKRcfk]\b|[^\W\d]+|[°%‰"'])(?P<suffix>-?[0-9]+)?
      | \^\s*(?:(?P<power>[-+]?[0-9]+(?:\.[0-9]+)?)
               |\((?P<over>[-+]?[0-9]+(?:\.[0-9]+)?)(?:/(?P<under>[1-9]))?\))
      | (?P<mark>[/*()·⋅.-])
    )""",
    re.VERBOSE,
)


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
    for definition in _DEFINITIONS:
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
        return Conversion(float(f"{scale:.{_DIGITS}g}"))
    try:
        return _convert(source, target, head)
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
    (given, above), (wanted, below) = _Parser(source).whole(), _Parser(target).whole()
    scale, powers = given / wanted, [0.0] * len(_WATER_POWERS)
    for word, power in [*above.items(), *((word, -power) for word, power in below.items())]:
        kind = next((kind for kind, sizes in EVERYDAY.items() if word in sizes), None)
        if kind is None:
            return None
        scale *= EVERYDAY[kind][word] ** power
        powers = [total + power * own for total, own in zip(powers, kind, strict=True)]
    for waters in (0, 1, -1) if head else (0,):
        if powers == [waters * own for own in _WATER_POWERS] and 0 < scale < math.inf:
            return scale / _WATER**waters
    return None


def _plain(text: str) -> str:
    return _TEMPERATURES.get(text.strip(), text.lower() if text.isupper() else text)


def _dimension(text: str) -> Any:
    return _resolve(text)[1].dimensionality


def _convert(source: str, target: str, head: bool) -> Conversion:
    import pint

    units = registry()
    (given, start), (wanted, end) = _resolve(source), _resolve(target)
    if head and start.dimensionality != end.dimensionality:
        weight = units.Unit("mSS") / units.Unit("meter")
        bridged = (start * weight**power for power in (1, -1))
        start = next((u for u in bridged if u.dimensionality == end.dimensionality), start)
    if start.dimensionality != end.dimensionality:
        raise UnitError(_mismatch(source, target))
    try:
        zero, hundred = (float(units.convert(x, start, end)) for x in (0.0, 100.0))
        scale = (hundred - zero) / 100 * given / wanted
    except (pint.PintError, ArithmeticError, ValueError):
        scale = zero = math.nan
    if not (0 < scale < math.inf and math.isfinite(zero)):
        raise UnitError(f"No factor converts {source!r} to {target!r}.")
    digits = _DIGITS - 2 if zero else _DIGITS  # the subtraction above costs two digits
    return Conversion(float(f"{scale:.{digits}g}"), float(f"{zero / wanted:.{digits}g}"))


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
def _resolve(text: str) -> tuple[float, Unit]:
    """The number in a unit, as the 1/100 in m/100m, and the rest as Pint's unit."""
    scale, powers = _Parser(text).whole()
    units = registry()
    unit = units.Unit("")
    for word, power in powers.items():
        name = _pint_name(word, text)
        if (len(powers) > 1 or power != 1) and f"delta_{name}" in units:
            name = f"delta_{name}"  # the degree in J/(kg °C) is a step, not a level
        if name:
            unit = unit * units.Unit(units.UnitsContainer({name: power}))
    return scale, unit


def _pint_name(word: str, text: str) -> str:
    import pint

    folded = word.lower().replace(" ", "")
    for spelling in (_SPELLINGS.get(folded, word), folded if len(word) > 1 else word):
        try:
            return registry().get_name(spelling)
        except pint.PintError:
            continue
    common = [unit for units in _COMMON.values() for unit in units]
    raise UnitError(f"Unknown unit {text.strip()!r}. {suggest(text.strip(), common)}")


class _Parser:
    """Products and quotients of names and numbers, each with at most one power.

    Writing two units side by side binds tighter than a slash, as in m/100 m and J/kg·K.
    """

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise UnitError(f"The unit {text[:20]!r}… is longer than {MAX_LENGTH} characters.")
        self.text = text
        raised = _SUPERSCRIPT.sub(lambda match: "^" + match[0], text.translate(_MARKS))
        plain = unicodedata.normalize("NFKC", raised).translate(_MARKS).replace("**", "^")
        self.rest = "" if plain.strip() == "-" else re.sub(r"\bper\b", "/", plain).strip()

    def whole(self) -> tuple[float, dict[str, float]]:
        powers = self._quotient() if self.rest else {}
        if self.rest:
            raise self._error()
        if any(abs(power) > MAX_POWER for name, power in powers.items() if isinstance(name, str)):
            raise UnitError(f"The unit {self.text!r} has a power above {MAX_POWER}.")
        try:
            scale = math.prod(n**power for n, power in powers.items() if isinstance(n, float))
        except ArithmeticError:
            raise self._error() from None
        if not 0 < scale < math.inf:
            raise self._error()
        return scale, {n: power for n, power in powers.items() if isinstance(n, str) and power}

    def _error(self) -> UnitError:
        return UnitError(f"Cannot read the unit {self.text!r}. Write it like m3/h or psi/100ft.")

    def _take(self, kind: str, among: str | None = None) -> re.Match[str] | None:
        token = _TOKEN.match(self.rest)
        if token is None or token[kind] is None or (among and token[kind] not in among):
            return None
        self.rest = self.rest[token.end() :].lstrip()
        return token

    def _quotient(self) -> _Powers:
        powers = {} if self.rest.startswith("/") else self._product()
        while mark := self._take("mark", "/*"):
            powers = _times(powers, self._product(), -1 if mark["mark"] == "/" else 1)
        return powers

    def _product(self) -> _Powers:
        powers = self._raised()
        while True:
            self._take("mark", "·⋅.-")
            if self.rest[:1] in ("", "/", "*", ")"):
                return powers
            powers = _times(powers, self._raised(), 1)

    def _raised(self) -> _Powers:
        base = self._atom()
        if token := self._take("power"):
            return _times({}, base, float(token["power"]))
        if token := self._take("over"):
            return _times({}, base, float(token["over"]) / float(token["under"] or 1))
        return base

    def _atom(self) -> _Powers:
        if token := self._take("number"):
            return {float(token["number"]): 1}
        if token := self._take("name"):
            if power := _POWER_WORDS.get(token["name"].lower()):
                self._take("mark", ".")
                return _times({}, self._atom(), power)
            return {token["name"]: float(token["suffix"] or 1)}
        if self._take("mark", "("):
            inner = self._quotient()
            if self._take("mark", ")"):
                return inner
        raise self._error()


_Powers = dict[str | float, float]  # each name or number, and its power


def _times(left: _Powers, right: _Powers, power: float) -> _Powers:
    return left | {base: left.get(base, 0) + own * power for base, own in right.items()}
