"""What each name in a table's formulas means. Laws, derived keys, rules and claims all ask here.

A name is, in this order: a key or quantity, a constant as calibrated, a constant as the table
states it, or a built-in one.
"""

import re
from collections.abc import Mapping

import numpy as np

from tablekit.laws.expression import parse
from tablekit.laws.functions import CONSTANTS
from tablekit.model.arrays import Floats
from tablekit.model.info import Key, TableInfo
from tablekit.model.table import Page

_GRAVITY_IN_FEET = 32.174  # ft/s², standard gravity as handbooks print it
_FEET, _METRES = {"ft", "feet", "foot", "fps"}, {"m", "mm", "cm"}


def constants_of(
    info: TableInfo, calibrated: Mapping[str, float] | None = None
) -> dict[str, float]:
    """Every constant. g is in ft/s² for a table whose units have feet and no metres."""
    units = [key.unit for key in info.keys] + [quantity.unit for quantity in info.quantities]
    words = set(re.findall("[a-z]+", " ".join(units).lower()))
    local = {"g": _GRAVITY_IN_FEET} if words & _FEET and not words & _METRES else {}
    stated = {constant.name: constant.value for constant in info.constants}
    return {**CONSTANTS, **local, **stated, **(calibrated or {})}


def evaluate(
    formula: str,
    info: TableInfo,
    values: Mapping[str, Floats],
    calibrated: Mapping[str, float] | None = None,
) -> Floats:
    """One of a table's formulas, at these values of its keys and quantities."""
    return parse(formula).evaluate({**constants_of(info, calibrated), **values})


def with_derived(info: TableInfo, values: Mapping[str, Floats]) -> dict[str, Floats]:
    """`values`, and every key that a formula derives from them."""
    known = dict(values)
    for key in info.keys:
        if key.formula:
            known[key.name] = evaluate(key.formula, info, known)
    return known


def from_other_rows(page: Page, info: TableInfo, key: Key, numbers: Floats) -> Floats:
    """What a key such as `prev(x)` holds in each row of a page, given the `numbers` of x.

    It is NaN beyond the page, and beyond the group of rows that share their outer keys.
    """
    rows = np.arange(len(numbers))
    other = np.clip(rows + key.offset, 0, max(len(rows) - 1, 0))
    within = other == rows + key.offset
    free = [page.keys[k.name] for k in info.keys if k.name in page.keys and not k.follows]
    for outer in [own for own in free if own.along == "row"][:-1]:
        group = outer.printed.number if outer.labels is None else outer.labels
        within &= group[other] == group
    return np.where(within, numbers[other], np.nan)
