"""Finding the cell that a person names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.model.arrays import Bools
from tablekit.model.audit import Audit, Status
from tablekit.query.amounts import Amount, to_number
from tablekit.query.interpolate.axis import SNAP
from tablekit.query.labels import Labels
from tablekit.store.inputs import is_present
from tablekit.text.formatting import equation, shown

_MOST_CELLS = 40  # a printed line holds about as many; more is a listing, not an explanation


@dataclass(frozen=True)
class Address:
    """A cell by the keys where it belongs, or by the place where it is printed."""

    keys: Mapping[str, Amount]
    quantity: str | None = None
    line: int | None = None
    field: int | None = None


def find_cells(audit: Audit, address: Address) -> list[int]:
    """The few cells at an address."""
    cells, info = audit.cells, audit.info
    names = [quantity.name for quantity in info.quantities]
    if not address.keys and address.line is None:
        raise QueryError(f"Name a cell by its keys ({_leaders(audit)}), or by --line and --field.")
    chosen = np.ones(len(cells), dtype=bool)
    if address.quantity is not None:
        if address.quantity not in names:
            advice = suggest(address.quantity, names)
            raise QueryError(f"{info.id} has no quantity {address.quantity!r}. {advice}")
        chosen &= cells.quantity == names.index(address.quantity)
    elif address.line is None:
        chosen &= ~np.array([quantity.echo for quantity in info.quantities])[cells.quantity]
    for place, wanted in ((cells.line, address.line), (cells.field, address.field)):
        if wanted is not None:
            chosen &= place == wanted
    if address.keys:
        chosen &= _at_keys(audit, address.keys)
    found = [int(cell) for cell in np.flatnonzero(chosen)[: _MOST_CELLS + 1]]
    if not found:
        raise QueryError(f"{info.id} prints no value at {_words(address)}.")
    if len(found) > _MOST_CELLS:
        raise QueryError(
            f"{chosen.sum()} cells are at {_words(address)}. "
            f"Give every key ({_leaders(audit)}), or --line and --field."
        )
    return found


def find_one_cell(audit: Audit, address: Address) -> int:
    found = find_cells(audit, address)
    if len(found) == 1:
        return found[0]
    examples = "; ".join(describe_cell(audit, cell) for cell in found[:3])
    raise QueryError(
        f"{len(found)} cells are at {_words(address)}: {examples}{'; …' * (len(found) > 3)}. "
        "Narrow it down with keys, --quantity, or --line and --field."
    )


def describe_cell(audit: Audit, cell: int) -> str:
    """Such as "J at Q=8 D=110 (line 27, field 7)"."""
    cells = audit.cells
    quantity = audit.info.quantities[cells.quantity[cell]]
    values = {name: cells.inputs[name][cell] for name in quantity.keys}
    keys = " ".join(
        f"{name}={value if isinstance(value, str) else shown(value, digits=15)}"
        for name, value in values.items()
        if value == value and value != ""
    )
    return f"{quantity.name} at {keys} (line {cells.line[cell]}, field {cells.field[cell]})"


def _at_keys(audit: Audit, keys: Mapping[str, Amount]) -> Bools:
    """The placed cells that have some of these keys, and differ in none."""
    cells = audit.cells
    agrees, located = cells.status != Status.SPURIOUS, np.zeros(len(cells), dtype=bool)
    for name, amount in keys.items():
        if name not in cells.inputs:
            raise QueryError(f"{audit.info.id} has no key {name!r}. {suggest(name, cells.inputs)}")
        applies = is_present(cells.inputs[name])
        agrees &= ~applies | _matching(audit, name, amount)
        located |= applies
    return np.asarray(agrees & located)


def _matching(audit: Audit, name: str, amount: Amount) -> Bools:
    key, values = audit.info.key(name), audit.cells.inputs[name]
    if key.label:
        names = [label for label in dict.fromkeys(values.tolist()) if label]
        label = names[Labels(name, names, audit.info.labels).find(str(amount))]
        return np.asarray(values == label)
    number, numbers = to_number(name, amount, key.unit), np.asarray(values, dtype=np.float64)
    matching = np.isclose(numbers, number, rtol=SNAP, atol=0)
    if not matching.any():
        listed = np.unique(numbers[~np.isnan(numbers)])
        at = int(np.searchsorted(listed, number))
        near = " and ".join(shown(each, key.unit) for each in listed[max(at - 1, 0) : at + 1])
        raise QueryError(
            f"{audit.info.id} does not list {equation(name, number, key.unit)}; nearest: {near}. "
            "`tablekit lookup` answers between the listed values."
        )
    return matching


def _leaders(audit: Audit) -> str:
    return ", ".join(dict.fromkeys(key for each in audit.info.quantities for key in each.keys))


def _words(address: Address) -> str:
    named = {"quantity": address.quantity, "line": address.line, "field": address.field}
    keys = [f"{name}={value}" for name, value in address.keys.items()]
    return ", ".join(keys + [f"{name} {n}" for name, n in named.items() if n is not None])
