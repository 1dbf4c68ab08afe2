"""What each name in a table's formulas means. Laws, derived keys, rules and claims all ask here.

A name is, in this order: a key or quantity, a constant as calibrated, a constant as the table
states it, or a built-in one.
"""

import re
from collections.abc import Mapping

from tablekit.laws.expression import parse
from tablekit.laws.functions import CONSTANTS
from tablekit.model.arrays import Floats
from tablekit.model.info import TableInfo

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
