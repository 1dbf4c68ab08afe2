"""The text of a unit to names with powers. Pint would evaluate `m**9**9**9`, so it gets none."""

from __future__ import annotations

import math
import re
import unicodedata

from tablekit.errors import UnitError

MAX_LENGTH = 80  # characters; "british thermal units per hour per square foot" has 46
MAX_POWER = 12  # the resistance of a pipe, s²/m⁶, has the highest power met in practice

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


class UnitParser:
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
