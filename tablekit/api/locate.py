"""Finding the cell, the blank or the printed key that a person names."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.model.arrays import Bools, Floats, Texts
from tablekit.model.audit import Audit, Cells, KeyCells, Status
from tablekit.model.info import TableInfo
from tablekit.query.amounts import Amount, to_number
from tablekit.query.interpolate.axis import SNAP
from tablekit.query.labels import Labels
from tablekit.store.inputs import is_present
from tablekit.store.review import places
from tablekit.store.review.places import Place
from tablekit.text.formatting import equation, shown

_MOST_CELLS = 40  # a printed line holds about as many; more is a listing, not an explanation

# A cell by its index, a blank, or one entry of a page's printed keys.
Target = int | Place | tuple[KeyCells, int]


@dataclass(frozen=True)
class Address:
    """A cell by the keys where it belongs, or by the place where it is printed."""

    keys: Mapping[str, Amount]
    quantity: str | None = None
    line: int | None = None
    field: int | None = None
    part: int | None = None
    printed: str | None = None  # the text that must stand there


def find_cells(audit: Audit, address: Address) -> list[int]:
    """The few cells at an address."""
    return find_among(audit.info, audit.cells, address)


def find_among(info: TableInfo, cells: Cells, address: Address) -> list[int]:
    """As `find_cells`. It uses no more of the cells' arrays than the address needs."""
    if not address.keys and address.line is None:
        raise QueryError(f"Name a cell by its keys ({_leaders(info)}), or by --line and --field.")
    chosen = _quantities(info, address)[cells.quantity]
    for name in ("line", "field", "part"):
        if (wanted := getattr(address, name)) is not None:
            chosen &= getattr(cells, name) == wanted
    if address.printed is not None:
        chosen &= cells.text == address.printed
    if address.keys:
        chosen &= _at_keys(info, cells, address.keys)
    found = [int(cell) for cell in np.flatnonzero(chosen)[: _MOST_CELLS + 1]]
    if not found:
        raise QueryError(f"{info.id} prints no value at {_words(address)}.")
    if len(found) > _MOST_CELLS:
        raise QueryError(
            f"{chosen.sum()} cells are at {_words(address)}. "
            f"Give every key ({_leaders(info)}), or --line and --field."
        )
    return found


def find_target(audit: Audit, address: Address) -> Target:
    """The one thing at an address that a review can decide on."""
    found: list[Target] = list(_blanks_at_keys(audit, address))
    try:
        found += find_cells(audit, address)
    except QueryError:
        if not found:
            found += [*_printed_keys(audit, address)][:1] or _blanks_in_print(audit, address)
        if not found:
            raise
    if len(found) == 1:
        return found[0]
    examples = "; ".join(describe(audit, each) for each in found[:3])
    raise QueryError(
        f"{len(found)} cells are at {_words(address)}: {examples}{'; …' * (len(found) > 3)}. "
        "Narrow it down with keys, --quantity, or --line and --field."
    )


def find_home(audit: Audit, cell: int, keys: Mapping[str, Amount]) -> Place:
    """The place on a cell's page that has these keys, and the cell's own for the rest."""
    spurious = audit.cells.status[cell] == Status.SPURIOUS
    own = (places.printed_place if spurious else places.home_place)(audit, cell)
    quantity = audit.info.quantities[own.quantity]
    if not keys:
        raise QueryError(f"Say where it belongs, as in --to {quantity.keys[-1]}=VALUE.")
    wanted = {each.key: each.value[at] for each, at in places.keys_at(audit, own)}
    wanted = {name: key for name, key in wanted.items() if name in quantity.keys}
    for name, amount in keys.items():
        if name not in quantity.keys:
            raise QueryError(f"{quantity.name} has no key {name!r}. {suggest(name, quantity.keys)}")
        wanted[name] = _listed_key(audit.info, name, amount, _printed_values(audit, name))
    found = [each for each in _places_at(audit, own.quantity, wanted) if each.page == own.page]
    if len(found) != 1:
        raise QueryError(
            f"The cell's page has {'several places' if found else 'no place'} at "
            f"{key_words(wanted)}. Set the value there instead, by --line and --field."
        )
    return found[0]


def describe(audit: Audit, target: Target) -> str:
    """Such as "J at Q=8 D=110 (line 27, field 7)"."""
    cells = audit.cells
    if isinstance(target, Place):
        quantity = audit.info.quantities[target.quantity]
        values = {each.key: each.value[at] for each, at in places.keys_at(audit, target)}
        where = "blank"
    elif isinstance(target, tuple):
        keys, at = target
        return f"the key {keys.key} (line {keys.line[at]}, field {keys.field[at]})"
    else:
        quantity = audit.info.quantities[cells.quantity[target]]
        values = {name: cells.inputs[name][target] for name in quantity.keys}
        where = f"line {cells.line[target]}, field {cells.field[target]}"
        where = where if cells.text[target] else "blank"
    own = {name: values[name] for name in quantity.keys if name in values}
    return f"{quantity.name} at {key_words(own)} ({where})"


def key_words(keys: Mapping[str, Any]) -> str:
    """Such as "Q=8 D=110"."""
    present = ((name, key) for name, key in keys.items() if key == key and key != "")
    return " ".join(f"{name}={shown(key, digits=15)}" for name, key in present)


def _quantities(info: TableInfo, address: Address) -> Bools:
    """Which quantities an address may mean."""
    names = [quantity.name for quantity in info.quantities]
    if address.quantity is None:
        return np.array([address.line is not None or not each.echo for each in info.quantities])
    if address.quantity not in names:
        advice = suggest(address.quantity, names)
        raise QueryError(f"{info.id} has no quantity {address.quantity!r}. {advice}")
    return np.array([name == address.quantity for name in names])


def _at_keys(info: TableInfo, cells: Cells, keys: Mapping[str, Amount]) -> Bools:
    """The placed cells that have some of these keys, and differ in none."""
    agrees, located = cells.status != Status.SPURIOUS, np.zeros(len(cells), dtype=bool)
    for name, amount in keys.items():
        if name not in cells.inputs:
            raise QueryError(f"{info.id} has no key {name!r}. {suggest(name, cells.inputs)}")
        values = cells.inputs[name]
        applies = is_present(values)
        agrees &= ~applies | _equal(values, _listed_key(info, name, amount, values))
        located |= applies
    return np.asarray(agrees & located)


def _listed_key(info: TableInfo, name: str, amount: Amount, values: Floats | Texts) -> float | str:
    """The one of a key's values that a person means."""
    key = info.key(name)
    if key.label:
        names: list[str] = [label for label in dict.fromkeys(values.tolist()) if label]
        return names[Labels(name, names, info.labels).find(str(amount))]
    number, numbers = to_number(name, amount, key.unit), np.asarray(values, dtype=np.float64)
    if not _equal(numbers, number).any():
        listed = np.unique(numbers[~np.isnan(numbers)])
        at = int(np.searchsorted(listed, number))
        near = " and ".join(shown(each, key.unit) for each in listed[max(at - 1, 0) : at + 1])
        raise QueryError(
            f"{info.id} does not list {equation(name, number, key.unit)}; nearest: {near}. "
            "`tablekit lookup` answers between the listed values."
        )
    return number


def _equal(values: Any, key: float | str) -> Bools:
    if isinstance(key, str) or not np.isfinite(key):
        return np.asarray(values == key)
    slack = SNAP * abs(key)
    return np.asarray((values >= key - slack) & (values <= key + slack))


def _printed_values(audit: Audit, name: str) -> Any:
    pages = [each.value for each in audit.key_cells if each.key == name]
    return np.concatenate(pages) if pages else np.empty(0)


def _places_at(audit: Audit, quantity: int, keys: Mapping[str, float | str]) -> Iterator[Place]:
    return places.places_where(
        audit, quantity, lambda each: each.key not in keys or _equal(each.value, keys[each.key])
    )


def _blanks_at_keys(audit: Audit, address: Address) -> Iterator[Place]:
    """The empty places of each quantity whose keys are all given."""
    printed = {each.key for each in audit.key_cells}
    if address.line is not None or not address.keys or not address.keys.keys() <= printed:
        return
    wanted = {
        name: _listed_key(audit.info, name, amount, _printed_values(audit, name))
        for name, amount in address.keys.items()
    }
    for index in np.flatnonzero(_quantities(audit.info, address)).tolist():
        if (own := audit.info.quantities[index].keys) and wanted.keys() >= set(own):
            found = list(_places_at(audit, index, wanted))
            if all(places.holder(audit, place) is None for place in found):
                yield from found


def _blanks_in_print(audit: Audit, address: Address) -> Iterator[Place]:
    if address.keys or address.printed or address.line is None or address.field is None:
        return
    for index in np.flatnonzero(_quantities(audit.info, address)).tolist():
        for page in places.pages_of(audit, index):
            lines, fields = places.positions(audit, index, page)
            for row, column in np.argwhere((lines == address.line) & (fields == address.field)):
                if places.holder(audit, place := Place(index, page, int(row), int(column))) is None:
                    yield place


def _printed_keys(audit: Audit, address: Address) -> Iterator[tuple[KeyCells, int]]:
    for keys in audit.key_cells if not address.keys and address.quantity is None else ():
        here = (keys.line == address.line) & (keys.field == address.field) & (keys.text != "")
        found = np.flatnonzero(here).tolist()
        yield from ((keys, at) for at in found if address.printed in (None, keys.text[at]))


def _leaders(info: TableInfo) -> str:
    return ", ".join(dict.fromkeys(key for each in info.quantities for key in each.keys))


def _words(address: Address) -> str:
    named = {"quantity": address.quantity, "line": address.line, "field": address.field}
    keys = [f"{name}={value}" for name, value in address.keys.items()]
    words = ", ".join(keys + [f"{name} {n}" for name, n in named.items() if n is not None])
    return words + (f" that reads {address.printed!r}" if address.printed else "")
