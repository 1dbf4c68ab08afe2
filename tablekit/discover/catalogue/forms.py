"""A formula taken apart, so that as many of its constants as possible are solved for directly.

`k*x^m` is linear in ln k and m once both sides are logarithms, and `1/(a + b*x)` is linear in a
and b once they are reciprocals. Such a change of both sides is a link.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.laws.expression import Formula
from tablekit.laws.tree import Call, Name, Node, Number, walk
from tablekit.model.arrays import Floats

_ONE = Number(1.0)
_Terms = dict[str, Node]  # by the constant that multiplies each; "" for the rest


@dataclass(frozen=True)
class Link:
    template: str  # the law, from the sum in its place
    forward: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]  # of `forward`
    back: Callable[[Floats], Floats]


PLAIN = Link("{}", np.positive, np.ones_like, np.positive)
LOGARITHM = Link("exp({})", np.log, np.reciprocal, np.exp)
RECIPROCAL = Link("1/({})", np.reciprocal, lambda y: y**-2.0, np.reciprocal)
SQUARE = Link("sqrt({})", np.square, lambda y: 2 * y, np.sqrt)
LINKS = (PLAIN, LOGARITHM, RECIPROCAL, SQUARE)


@dataclass(frozen=True)
class Form:
    """link(value) = rest + the sum of constant · term."""

    link: Link
    terms: Mapping[str, Formula]
    rest: Formula
    factors: frozenset[str] = frozenset()  # constants whose logarithm multiplies their term


def form_of(formula: Formula, solved: Collection[str]) -> Form | None:
    """None if no link makes the formula linear in the constants to be solved."""
    tree = formula.tree
    factors: set[str] = set()
    sides = [(PLAIN, tree), (LOGARITHM, _logarithm(tree, solved, factors))]
    if isinstance(tree, Call) and tree.function == "/":
        sides.append((RECIPROCAL, Call("/", tree.arguments[::-1])))
    if isinstance(tree, Call) and tree.function == "sqrt":
        sides.append((SQUARE, tree.arguments[0]))
    for link, side in sides:
        terms = _terms(side, solved)
        logged = frozenset(factors if link is LOGARITHM else ())
        names = [node.name for node in walk(side) if isinstance(node, Name)]
        if terms is not None and all(names.count(name) == 1 for name in logged):
            rest = Formula(terms.pop("", Number(0.0)))
            return Form(link, {name: Formula(term) for name, term in terms.items()}, rest, logged)
    return None


def _logarithm(node: Node, solved: Collection[str], factors: set[str]) -> Node:
    """The logarithm of a product, in which each name added to `factors` stands for its own."""
    if isinstance(node, Name) and node.name in solved:
        factors.add(node.name)
        return node
    if isinstance(node, Call) and node.function in ("*", "/"):
        parts = tuple(_logarithm(part, solved, factors) for part in node.arguments)
        return Call("+" if node.function == "*" else "-", parts)
    if isinstance(node, Call) and node.function == "^" and _holds(node, solved):
        return Call("*", (node.arguments[1], _logarithm(node.arguments[0], solved, factors)))
    if isinstance(node, Call) and node.function == "exp":
        return node.arguments[0]
    return Call("ln", (node,))


def _holds(node: Node, names: Collection[str]) -> bool:
    return any(isinstance(part, Name) and part.name in names for part in walk(node))


def _terms(node: Node, solved: Collection[str]) -> _Terms | None:
    if not _holds(node, solved):
        return {"": node}
    if isinstance(node, Name):
        return {node.name: _ONE}
    if not isinstance(node, Call):
        return None
    sides = [terms for part in node.arguments if (terms := _terms(part, solved)) is not None]
    if len(sides) < len(node.arguments):
        return None
    left, right = sides[0], sides[-1]
    if node.function in ("-", "neg"):
        right = {name: Call("neg", (term,)) for name, term in right.items()}
    if node.function == "neg":
        return right
    if node.function in ("+", "-"):
        both = {name: Call("+", (left[name], right[name])) for name in left if name in right}
        return left | right | both
    if node.function == "*" and left.keys() == {""}:
        left, right = right, left
    if node.function in ("*", "/") and right.keys() == {""}:
        return {name: _scaled(term, node.function, right[""]) for name, term in left.items()}
    return None


def _scaled(term: Node, operator: str, by: Node) -> Node:
    return by if term == _ONE and operator == "*" else Call(operator, (term, by))
