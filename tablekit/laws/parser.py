"""Formula text to a syntax tree. Only arithmetic and the listed functions can be expressed."""

import math
import re
from typing import NoReturn

from tablekit import limits
from tablekit.errors import FormulaError, LimitError, suggest
from tablekit.laws.functions import FUNCTIONS
from tablekit.laws.tree import (
    BINDING,
    COMPARISONS,
    NEIGHBOURS,
    Call,
    Name,
    Node,
    Number,
    in_row,
    row_of,
)

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|\w+|\*\*|[<>=!]=|<>|\S")
_SPELLINGS = {
    "**": "^", "×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-", "≤": "<=", "≥": ">=",
    "≠": "!=", "<>": "!=", "=": "==", "π": "pi", "&": "and", "|": "or", ";": ",",
}  # fmt: skip
_PREFIXES = {"-": "neg", "not": "not"}
_INFIXES = BINDING.keys() - _PREFIXES.values()


def parse_tree(text: str) -> Node:
    """The tree of one expression."""
    if len(text) > limits.FORMULA_LENGTH:
        raise LimitError(f"A formula may have {limits.FORMULA_LENGTH:,} characters at most.")
    parser = _Parser(text)
    tree = parser.expression(0)
    parser.expect("")
    _check_depth(_depth(tree))
    return tree


def _check_depth(depth: int) -> None:
    if depth > limits.FORMULA_DEPTH:
        raise LimitError(f"A formula may nest {limits.FORMULA_DEPTH} operations at most.")


def _depth(tree: Node) -> int:
    depth, level = 0, [tree]
    while level and depth <= limits.FORMULA_DEPTH:
        # Chained comparisons share a node, which must not be counted twice at each level.
        children = (child for n in level if isinstance(n, Call) for child in n.arguments)
        level = list({id(child): child for child in children}.values())
        depth += 1
    return depth


class _Parser:
    """Precedence climbing over a list of tokens, which ends with ""."""

    def __init__(self, text: str) -> None:
        self.text = text
        plain = re.sub(f"[{_SUPERSCRIPTS}]+", lambda m: f"^({m[0].translate(_LOWERED)})", text)
        self.tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(plain)] + [""]
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        token = self.next
        self.position += bool(token)
        return token

    def fail(self, problem: str) -> NoReturn:
        raise FormulaError(f"Cannot read the formula {self.text!r}: {problem}")

    def expect(self, token: str) -> None:
        if self.next == token:
            self.take()
        elif not self.next:
            self.fail(f"a closing {token!r} is missing.")
        elif self.next == "," and self.tokens[self.position + 1][:1].isdigit():
            self.fail("write decimals with a point, not a comma.")
        elif self.next == "(" or self.next[0].isalnum():
            self.fail(f"an operator is missing before {self.next!r}; write products with *.")
        else:
            self.fail(f"{self.next!r} is not expected there.")

    def expression(self, least: int) -> Node:
        self.depth += 1
        _check_depth(self.depth)
        node = self.operand()
        while self.next in _INFIXES and BINDING[self.next] >= least:
            if self.next in COMPARISONS:
                node = self.comparison(node)
            else:
                operator = self.take()
                node = Call(
                    operator, (node, self.expression(BINDING[operator] + (operator != "^")))
                )
        if least == 0 and self.next == "if":
            self.take()
            condition = self.expression(1)
            self.expect("else")
            node = Call("if", (condition, node, self.expression(0)))
        self.depth -= 1
        return node

    def comparison(self, left: Node) -> Node:
        """`a < b <= c` means `a < b and b <= c`."""
        node: Node | None = None
        while self.next in COMPARISONS:
            if node is not None and _compares(left):
                self.fail("a chain of comparisons cannot hold another comparison.")
            operator = self.take()
            right = self.expression(BINDING[operator] + 1)
            link = Call(operator, (left, right))
            node, left = link if node is None else Call("and", (node, link)), right
        return node or left

    def operand(self) -> Node:
        token = self.take()
        if token in _PREFIXES:
            return Call(_PREFIXES[token], (self.expression(BINDING[_PREFIXES[token]]),))
        if token == "+":
            return self.expression(BINDING["neg"])
        if token == "√":
            return Call("sqrt", (self.expression(BINDING["^"]),))
        if token == "(":
            node = self.expression(0)
            self.expect(")")
            return node
        if re.match(r"\.?[0-9]", token):
            if math.isinf(float(token)):
                self.fail(f"{token} is too large a number.")
            return Number(float(token))
        if token.isidentifier() and token not in ("and", "or"):
            return self.call(token) if self.next == "(" else Name(token)
        self.fail(f"{token!r} is not expected there." if token else "it ends too early.")

    def call(self, spelt: str) -> Node:
        name = spelt.lower()
        if name not in FUNCTIONS and name not in NEIGHBOURS:
            known = suggest(spelt, [*FUNCTIONS, *NEIGHBOURS])
            self.fail(f"{spelt!r} is no function; for a product write {spelt}*(…). {known}")
        self.take()
        arguments = [self.expression(0)]
        while self.next == ",":
            self.take()
            arguments.append(self.expression(0))
        self.expect(")")
        if name in NEIGHBOURS:
            if len(arguments) > 1 or not isinstance(arguments[0], Name):
                self.fail(f"{name} takes the name of one column, as in {name}(x).")
            column, offset = row_of(arguments[0].name)
            return Name(in_row(column, offset + NEIGHBOURS[name]))
        function = FUNCTIONS[name]
        if not function.least <= len(arguments) <= function.most:
            self.fail(f"{name} takes {function.describe_arguments()}, not {len(arguments)}.")
        return Call("if" if name == "where" else name, tuple(arguments))


def _compares(node: Node) -> bool:
    """Nested chains would double the work at each level."""
    stack = [node]
    while stack:
        if isinstance(node := stack.pop(), Call):
            if node.function in COMPARISONS:
                return True
            stack.extend(node.arguments)
    return False
