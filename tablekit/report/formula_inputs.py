"""The numbers that went into a cell's formula, and the keys under which it was printed."""

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Audit
from tablekit.model.info import Key

# The same arithmetic done twice agrees far better than this.
_SAME = 1e-6


def operands(audit: Audit, name: str, indices: Ints) -> dict[str, Floats]:
    """The value of each name in quantity `name`'s formula, for these cells of it.

    All are NaN for a cell whose `computed` they do not give: no false working is ever shown.
    """
    calibration, cells = audit.calibrations[name], audit.cells
    formula = parse(calibration.formula or "0")
    constants = scope.constants_of(audit.info, calibration.constants)
    quantities = [quantity.name for quantity in audit.info.quantities]
    fixed, partners = {}, {}
    for each in sorted(formula.names | formula.implied):
        if each in cells.inputs and cells.inputs[each].dtype != object:
            fixed[each] = cells.inputs[each][indices].astype(np.float64)
        elif each in quantities:
            partners[each] = partner_cells(audit, quantities.index(each), indices)
        else:
            fixed[each] = np.full(len(indices), constants.get(each, np.nan))

    chosen = {each: np.full(len(indices), np.nan) for each in sorted(formula.names)}
    # A law may rest on its partners as printed, as cleaned or as computed.
    for source in (cells.printed, cells.computed, cells.value)[-3 if partners else -1 :]:
        trial = fixed | {
            each: np.where(at == NONE, np.nan, source[at]) for each, at in partners.items()
        }
        fits = np.isclose(formula.evaluate(trial), cells.computed[indices], rtol=_SAME, atol=0)
        chosen = {each: np.where(fits, trial[each], chosen[each]) for each in chosen}
    return chosen


def printed_under(audit: Audit, cell: int) -> list[tuple[Key, str, float | str, str]]:
    """Each key that a moved cell stands under and that is not its own: key, axis, value, text.

    The value is NaN where the key as printed was misread.
    """
    cells = audit.cells
    if not cells.moved[cell]:
        return []
    own = audit.info.quantities[cells.quantity[cell]].keys
    found: list[tuple[Key, str, float | str, str]] = []
    for keys in audit.key_cells:
        at = {"page": 0, "row": cells.row[cell], "column": cells.column[cell]}[keys.along]
        if keys.page != cells.page[cell] or keys.key not in own or at >= len(keys.text):
            continue
        key, value = audit.info.key(keys.key), keys.value[at]
        if keys.finding[at] != NONE and value == cells.inputs[keys.key][cell]:
            found.append((key, keys.along, np.nan, keys.text[at]))
        elif value != cells.inputs[keys.key][cell]:
            found.append((key, keys.along, value, keys.text[at]))
    return found


def partner_cells(audit: Audit, quantity: int, indices: Ints) -> Ints:
    """For each cell, the cell of `quantity` that belongs in the same place, or NONE."""
    cells = audit.cells
    theirs = np.flatnonzero((cells.quantity == quantity) & (cells.home_column != NONE))
    if not len(theirs):
        return np.full(len(indices), NONE)
    across = {keys.key for keys in audit.key_cells if keys.along == "column"}
    by_column = bool(across.intersection(audit.info.quantities[quantity].keys))
    rows, columns = int(cells.home_row.max()) + 2, int(cells.home_column.max()) + 2

    def place(at: Ints) -> Ints:
        row = cells.page[at].astype(np.int64) * rows + cells.home_row[at]
        return np.asarray(row * columns + cells.home_column[at] * by_column)

    theirs = theirs[np.argsort(place(theirs))]
    known, wanted = place(theirs), place(indices)
    nearest = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[nearest] == wanted, theirs[nearest], NONE)
