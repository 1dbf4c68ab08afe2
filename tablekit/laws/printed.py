"""Formulas as books print them, in LaTeX or plain: where a product has no sign."""

import re
import unicodedata
from collections.abc import Collection

from tablekit import limits
from tablekit.errors import FormulaError
from tablekit.laws.expression import Formula, parse
from tablekit.laws.functions import FUNCTIONS

_DECORATION = re.compile(
    r"\$|\\(?:left|right|displaystyle|mathrm|operatorname|quad|[bB]igg?|[,;! ])"
)
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SIGNS = {"\\cdot": "*", "\\times": "*", "·": "*", "×": "*", "−": "-", "÷": "/", "√": "\\sqrt "}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?|\.\d+")
_LETTER = re.compile(r"(?:\\([A-Za-z]+)|([^\W\d_]))(?:_(?:\{(\w+)\}|(\w)))?")
_FRACTION, _ROOT = re.compile(r"\\[dt]?frac"), re.compile(r"\\sqrt")
_WORD = re.compile(r"\\?([A-Za-z]+)")
_DEEPEST = 30  # brackets and fractions within each other; print has half a dozen


def read_printed(text: str, names: Collection[str] = ()) -> Formula:
    r"""The formula in a cell. Each letter is a name, unless it starts one of `names` or a function.

    >>> read_printed(r"$\frac{zh}{2\sqrt{1+z^2}}$").text
    'z*h/(2*sqrt(1 + z^2))'
    """
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError("it is too long")
    plain = _DECORATION.sub(" ", text).replace("{,}", ".")
    plain = _RAISED.sub(lambda raised: f"^({unicodedata.normalize('NFKC', raised[0])})", plain)
    for sign, spelling in _SIGNS.items():
        plain = plain.replace(sign, spelling)
    reader = _Reader(plain.rpartition("=")[2], names)
    written = reader.sum()
    if reader.rest:
        raise reader.stuck()
    return parse(written)


class _Reader:
    """Writes the text again in the syntax of typed formulas."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self.rest, self._depth = text.strip(), 0
        self._names = sorted((name for name in names if len(name) > 1), key=len, reverse=True)

    def stuck(self) -> FormulaError:
        return FormulaError(
            f"it breaks off at {self.rest[:12]!r}" if self.rest else "it ends early"
        )

    def sum(self) -> str:
        text = self._sign("+-") + self._product()
        while sign := self._sign("+-*/"):
            text += sign + self._product()
        return text

    def _product(self) -> str:
        """Factors side by side bind tighter than a slash, as in V²/2g."""
        factors = [self._power()]
        while self.rest and self.rest[0] not in "+-*/)]}":
            factors.append(self._power())
        return f"({'*'.join(factors)})"

    def _power(self) -> str:
        base = self._atom()
        return f"{base}^({self._sign('-')}{self._atom()})" if self._sign("^") else base

    def _atom(self) -> str:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise FormulaError("it nests too deep")
        text = self._bare_atom()
        self._depth -= 1
        return f"({text})"

    def _bare_atom(self) -> str:
        if opening := self._sign("([{"):
            inner = self.sum()
            if not self._sign(_CLOSING[opening]):
                raise self.stuck()
            return inner
        if number := self._match(_NUMBER):
            return number[0].replace(",", ".")
        if self._match(_FRACTION):
            return f"{self._atom()}/{self._atom()}"
        if self._match(_ROOT):
            degree = self._atom() if self.rest.startswith("[") else ""
            return f"{self._atom()}^(1/{degree})" if degree else f"sqrt({self._atom()})"
        if (word := _WORD.match(self.rest)) and word[1] in FUNCTIONS:
            self._skip(word.end())
            raised = f"^{self._atom()}" if self._sign("^") else ""
            return f"{word[1]}({self._argument()}){raised}"
        return self._name()

    def _argument(self) -> str:
        """What is bracketed, or else a name with its coefficient, as in sin 2θ."""
        coefficient = (
            f"{self._atom()}*" if re.match(r"[\d.]+\s*[^\W\d]|[\d.]+\s*\\", self.rest) else ""
        )
        return coefficient + self._atom()

    def _name(self) -> str:
        if name := next((name for name in self._names if self.rest.startswith(name)), None):
            self._skip(len(name))
            return name
        if not (letter := self._match(_LETTER)):
            raise self.stuck()
        name, index = letter[1] or _spelled(letter[2]), letter[3] or letter[4]
        return f"{name}_{index}" if index else name

    def _sign(self, among: str) -> str:
        sign = self.rest[:1] if self.rest[:1] in tuple(among) else ""
        self._skip(len(sign))
        return sign

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.rest):
            self._skip(found.end())
        return found

    def _skip(self, length: int) -> None:
        self.rest = self.rest[length:].lstrip()


def _spelled(letter: str) -> str:
    """θ is `theta`, as `\\theta` is."""
    script, *_, name = unicodedata.name(letter, "? ?").split()
    if script != "GREEK":
        return letter
    return name.lower() if letter.islower() else name.capitalize()
