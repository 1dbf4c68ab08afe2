"""A piecewise law whose authors kept to the wrong branch over part of the table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tablekit.laws.expression import Formula
from tablekit.laws.tree import Call, Name, Node, Number, rewrite, walk
from tablekit.model.arrays import Bools
from tablekit.reconcile.calibrate.law import HALF, Law, Sample

_LEAST_CELLS = 8  # that agree with the other branch to the last digit
_PURITY = 0.95  # of the cells that tell the branches apart must fall on their side of the limit


@dataclass(frozen=True)
class Branch:
    """Where the table takes one branch, whatever the law's own condition says."""

    stated: Law
    used: Law
    where: Formula
    condition: Formula
    taken: Formula


def find_branch(law: Law, sample: Sample) -> Branch | None:
    agrees = np.abs(sample.errors(law)) <= HALF
    if np.count_nonzero(~agrees) < _LEAST_CELLS:
        return None
    for node in walk(law.formula.tree):
        if not (isinstance(node, Call) and node.function == "if"):
            continue
        for taken in node.arguments[1:]:
            other = np.abs(sample.errors(_with(law, node, taken))) <= HALF
            for where in _limits(sample, other & ~agrees, agrees & ~other):
                used = _with(law, node, Call("if", (where, taken, node)))
                return Branch(law, used, Formula(where), Formula(node.arguments[0]), Formula(taken))
    return None


def _with(law: Law, old: Node, new: Node) -> Law:
    tree = rewrite(law.formula.tree, lambda node: new if node is old else None)
    return replace(law, formula=Formula(tree))


def _limits(sample: Sample, gained: Bools, lost: Bools) -> Iterator[Node]:
    """Limits on one key that hold for the gained cells and not for the lost ones."""
    if np.count_nonzero(gained) < _LEAST_CELLS:
        return
    for name, values in sample.env.items():
        for operator, limit in ((">=", values[gained].min()), ("<=", values[gained].max())):
            where = Call(operator, (Name(name), Number(float(limit))))
            wrongly = np.count_nonzero(Formula(where).evaluate(sample.env)[lost])
            if np.isfinite(limit) and wrongly <= (1 - _PURITY) * np.count_nonzero(gained):
                yield where
