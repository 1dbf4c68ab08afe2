"""Formulas as people type them, evaluated over arrays in floating point and never by `eval`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tablekit.errors import FormulaError, suggest
from tablekit.laws.functions import CONSTANTS, FUNCTIONS, OPERATORS
from tablekit.laws.parser import parse_tree
from tablekit.laws.tree import Call, Name, Node, Number, in_row, rewrite, row_of, walk, write
from tablekit.model.arrays import Floats
from tablekit.text.formatting import significant

__all__ = ["CONSTANTS", "Formula", "parse", "split_equation"]

_SHOWN_DIGITS = 7  # enough to check a printed table by hand


@dataclass(frozen=True)
class Formula:
    """A parsed expression.

    >>> law = parse("k*Q^2/D**5")
    >>> law.evaluate({"k": 2, "Q": [1, 3], "D": 1}).tolist()
    [2.0, 18.0]
    >>> law.with_numbers({"k": 2, "Q": 3, "D": 0.5})
    '2*3^2/0.5^5'
    """

    tree: Node

    @cached_property
    def text(self) -> str:
        return write(self.tree)

    @cached_property
    def names(self) -> frozenset[str]:
        """Every bare name, built-in constants included."""
        return frozenset(node.name for node in walk(self.tree) if isinstance(node, Name))

    @cached_property
    def columns(self) -> frozenset[str]:
        """Its names, in whichever row it reads them."""
        return frozenset(row_of(name)[0] for name in self.names)

    @cached_property
    def implied(self) -> frozenset[str]:
        """The built-in constants that its named laws use."""
        calls = (node.function for node in walk(self.tree) if isinstance(node, Call))
        return frozenset(c for f in calls if f in FUNCTIONS for c in FUNCTIONS[f].constants)

    def evaluate(self, env: Mapping[str, ArrayLike]) -> Floats:
        """Its value, NaN where it is undefined. Names in `env` shadow the built-in constants."""
        with np.errstate(all="ignore"):
            return np.asarray(_evaluate(self.tree, env), dtype=np.float64)

    def substitute(self, formulas: Mapping[str, "Formula"]) -> "Formula":
        def change(node: Node) -> Node | None:
            found = formulas.get(node.name) if isinstance(node, Name) else None
            return found.tree if found else None

        return Formula(rewrite(self.tree, change))

    def rename(self, names: Mapping[str, str]) -> "Formula":
        rows = {name: row_of(name) for name in self.names}
        renamed = {old: in_row(names.get(c, c), offset) for old, (c, offset) in rows.items()}
        return self.substitute({old: Formula(Name(new)) for old, new in renamed.items()})

    def with_numbers(self, env: Mapping[str, float]) -> str:
        """Its text with the numbers of `env` put in."""
        shown = {name: significant(env[name], _SHOWN_DIGITS) for name in self.names & set(env)}
        return self.substitute({name: Formula(Number(v)) for name, v in shown.items()}).text


@lru_cache(maxsize=512)
def parse(text: str) -> Formula:
    """Parse an expression, such as the right side of an equation."""
    return Formula(parse_tree(text))


def split_equation(text: str) -> tuple[str, str]:
    """The two sides of `J = …`."""
    # The left side may quote a header, and that may hold an equals sign.
    match = re.match(r"((?:`[^`]*`|\[[^\[\]]*\]|[^=<>!`\[])+)=(?!=)(.*\S)", text, re.DOTALL)
    if not match or not match[1].strip():
        raise FormulaError(
            f"The formula {text!r} does not name its result. Write it like 'J = k*Q^2/D^5'."
        )
    return match[1].strip(), match[2].strip()


def _evaluate(node: Node, env: Mapping[str, ArrayLike]) -> Any:
    if isinstance(node, Number):
        return np.float64(node.value)
    if isinstance(node, Name):
        if node.name in env:
            return np.asarray(env[node.name], dtype=np.float64)
        if node.name in CONSTANTS:
            return np.float64(CONSTANTS[node.name])
        raise FormulaError(f"Nothing defines {node.name!r}. {suggest(node.name, env)}".strip())
    arguments = [_evaluate(argument, env) for argument in node.arguments]
    if node.function in OPERATORS:
        return OPERATORS[node.function](*arguments)
    function = FUNCTIONS[node.function]
    # A column that happens to be called g is not the gravity of a named law.
    given = {c: env[c] for c in function.constants if c in env and np.ndim(env[c]) == 0}
    return function.apply(*arguments, **given)
