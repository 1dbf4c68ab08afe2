"""The syntax tree of a formula, and how it is written out."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function or an operator, with its arguments."""

    function: str
    arguments: tuple["Node", ...]


Node: TypeAlias = Number | Name | Call

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
# How tightly each operator binds; "neg" is the unary minus.
BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7, "^": 8}
BINDING |= dict.fromkeys(COMPARISONS, 4)
_ATOM = 9
NEIGHBOURS = {"prev": -1, "next": 1}  # how many rows further down each of them reads


def row_of(name: str) -> tuple[str, int]:
    """The column and the row that a name reads. A name in another row is spelt `prev(x)`.

    >>> row_of("prev(prev(x))")
    ('x', -2)
    """
    *steps, column = re.split(r"\(", name.rstrip(")"))
    return column, sum(NEIGHBOURS[step] for step in steps)


def in_row(column: str, offset: int) -> str:
    """The name that reads a column so many rows further down."""
    return f"{'next' if offset > 0 else 'prev'}(" * abs(offset) + column + ")" * abs(offset)


def walk(node: Node) -> Iterator[Node]:
    """Every node of a tree, parents first and from left to right."""
    stack = [node]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, Call):
            stack.extend(reversed(node.arguments))


def rewrite(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """The tree with the outermost nodes for which `change` returns a node replaced by it."""
    changed = change(node)
    if changed is not None:
        return changed
    if isinstance(node, Call):
        return Call(node.function, tuple(rewrite(child, change) for child in node.arguments))
    return node


def write(node: Node) -> str:
    """Text that parses back to the same value, with no needless brackets."""
    if isinstance(node, Number):
        return repr(float(node.value)).removesuffix(".0")
    if isinstance(node, Name):
        return node.name
    operator = node.function
    if operator not in BINDING:
        return f"{operator}({', '.join(map(write, node.arguments))})"
    binding = BINDING[operator]
    if operator in ("neg", "not"):
        return ("-" if operator == "neg" else "not ") + _operand(node.arguments[0], binding)
    left = _operand(node.arguments[0], binding + (operator == "^" or operator in COMPARISONS))
    right = _operand(node.arguments[1], binding + (operator != "^"))
    return f"{left}{operator}{right}" if binding >= BINDING["*"] else f"{left} {operator} {right}"


def _operand(node: Node, least: int) -> str:
    binding = BINDING.get(node.function, _ATOM) if isinstance(node, Call) else _ATOM
    if isinstance(node, Number) and node.value < 0:
        binding = 0
    return write(node) if binding >= least else f"({write(node)})"
