"""The value that a table's law gives at a place, for a reviewer who asks for it."""

import math

import numpy as np

from tablekit.errors import QueryError
from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.audit import Audit
from tablekit.store.review.apply import keys_of
from tablekit.store.review.places import Place, holder, nearest_cell

_GUARD_DIGITS = 6  # so that 2.9999999999 is not truncated to 2


def law_value(audit: Audit, place: Place) -> tuple[float, int]:
    """The law's value as the authors would have printed it, and the power of its last digit."""
    cells, name = audit.cells, audit.info.quantities[place.quantity].name
    law, cell = audit.calibrations.get(name), holder(audit, place)
    if law is None or not law.formula or law.kind not in ("exact", "approximate"):
        raise QueryError(f"{name} has no law that describes it. Set a --value.")
    value = math.nan if cell is None else float(cells.computed[cell])
    if math.isnan(value):
        known = keys_of(audit, place) | _partners(audit, place, law.formula)
        numbers = {each: np.asarray(x) for each, x in known.items() if not isinstance(x, str)}
        constants = scope.constants_of(audit.info, law.constants)
        value = float(parse(law.formula).evaluate({**constants, **numbers}))
    if not math.isfinite(value):
        raise QueryError(f"The law of {name} has no value there. Set a --value.")
    unprinted = cell is None or math.isnan(cells.printed[cell] + cells.value[cell])
    last = int(cells.last[nearest_cell(audit, place) if unprinted else cell])
    if law.truncated:
        value = math.trunc(round(value / 10.0**last, _GUARD_DIGITS)) * 10.0**last
    return round(value, -last), last


def _partners(audit: Audit, place: Place, formula: str) -> dict[str, float]:
    """The clean values of the other quantities that a formula reads."""
    across = {keys.key for keys in audit.key_cells if keys.along == "column"}
    found, names = {}, parse(formula).names
    for index, quantity in enumerate(audit.info.quantities):
        if quantity.name in names:
            column = place.column if across.intersection(quantity.keys) else 0
            cell = holder(audit, place._replace(quantity=index, column=column))
            found[quantity.name] = math.nan if cell is None else float(audit.cells.value[cell])
    return found
