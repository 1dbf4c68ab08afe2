"""Finding the columns whose minus sign is printed once, for all the rows under it."""

from dataclasses import replace
from typing import TypeVar

from tablekit.model.table import Printed, Table
from tablekit.spec.apply.build import turns
from tablekit.spec.apply.signs import with_carried_signs
from tablekit.spec.schema import Entry, TableSpec

_FEWEST = 4  # numbers that lack their minus; fewer have more likely lost it
_SLIPS = 0.1  # share of the steps that may go the wrong way

_E = TypeVar("_E", bound=Entry)


def with_signs_carried(spec: TableSpec, table: Table) -> TableSpec:
    """The spec with `carry_sign` wherever that puts a column in order; else the same spec."""
    page = table.pages[0]

    def noted(entry: _E, printed: Printed) -> _E:
        plain = entry.place is not None and not (entry.part or entry.subunits or entry.is_matrix)
        return replace(entry, carry_sign=True) if plain and _is_carried(printed) else entry

    keys = {n: noted(k, page.keys[n].printed) for n, k in spec.keys_along("row").items()}
    values = {name: noted(value, page.values[name]) for name, value in spec.values.items()}
    found = any(entry.carry_sign for entry in (*keys.values(), *values.values()))
    return replace(spec, keys=spec.keys | keys, values=values) if found else spec


def _is_carried(printed: Printed) -> bool:
    plain = printed.number.ravel()
    minuses = int((plain < 0).sum())
    if not minuses or 2 * minuses > len(plain):
        return False
    carried = with_carried_signs(printed).number.ravel()
    habit = int((carried < plain).sum()) >= max(_FEWEST, minuses)
    return habit and turns(carried) < min(turns(plain), _SLIPS * len(plain))
