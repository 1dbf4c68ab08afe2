"""The places of a table's lattices: the keys over each, and where each is printed."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import Audit, KeyCells, Status


class Place(NamedTuple):
    """Room for one value."""

    quantity: int
    page: int
    row: int
    column: int


def printed_place(audit: Audit, cell: int) -> Place:
    cells = audit.cells
    return Place(*(int(a[cell]) for a in (cells.quantity, cells.page, cells.row, cells.column)))


def home_place(audit: Audit, cell: int) -> Place:
    row, column = int(audit.cells.home_row[cell]), int(audit.cells.home_column[cell])
    return printed_place(audit, cell)._replace(row=row, column=column)


def leader(audit: Audit, name: str) -> str:
    """The key that determines this one, or else itself."""
    follows = audit.info.key(name).follows
    return leader(audit, follows) if follows else name


def keys_at(audit: Audit, place: Place) -> Iterator[tuple[KeyCells, int]]:
    """The printed keys of a place, with its index in each."""
    for keys in _keys_of(audit, place.quantity, place.page):
        index = {"page": 0, "row": place.row, "column": place.column}[keys.along]
        if 0 <= index < len(keys.text):
            yield keys, index


def headings(audit: Audit, place: Place) -> dict[str, str]:
    """The keys of a place, as they are printed."""
    return {keys.key: str(keys.text[index]) for keys, index in keys_at(audit, place)}


def places_where(
    audit: Audit, quantity: int, fits: Callable[[KeyCells], Bools | bool]
) -> Iterator[Place]:
    """A quantity's places whose keys all fit. `fits` marks the entries of a key that do."""
    for page in pages_of(audit, quantity):
        masks: dict[str, Bools | bool] = dict.fromkeys(("page", "row", "column"), True)
        for keys in _keys_of(audit, quantity, page):
            masks[keys.along] = masks[keys.along] & fits(keys) & np.ones(len(keys.text), bool)
        if np.all(masks["page"]):
            rows, columns = (np.flatnonzero(masks[along]).tolist() for along in ("row", "column"))
            yield from (Place(quantity, page, row, column) for row in rows for column in columns)


def pages_of(audit: Audit, quantity: int) -> list[int]:
    return list(np.unique(audit.cells.page[audit.cells.quantity == quantity]).tolist())


def text_at(audit: Audit, place: Place) -> str:
    """What is printed at a place."""
    cells = audit.cells
    here = _on_page(audit, place) & (cells.row == place.row) & (cells.column == place.column)
    return str(next(iter(cells.text[here]), ""))


def holder(audit: Audit, place: Place) -> int | None:
    """The cell that belongs at a place."""
    cells = audit.cells
    here = _on_page(audit, place) & (cells.status != Status.SPURIOUS)
    here &= (cells.home_row == place.row) & (cells.home_column == place.column)
    return int(here.argmax()) if here.any() else None


def nearest_cell(audit: Audit, place: Place) -> int:
    """The nearest printed cell of the same quantity and page, if possible in the same column."""
    cells = audit.cells
    own = np.flatnonzero(_on_page(audit, place) & (cells.text != ""))
    apart = np.abs(cells.row[own] - place.row), np.abs(cells.column[own] - place.column)
    return int(own[np.lexsort(apart)[0]])


def positions(audit: Audit, quantity: int, page: int) -> tuple[Ints, Ints]:
    """The line and the field of each place of a page, blank or not, by row and column.

    Each lies as far from the page's first cell as its keys do from that cell's keys, which holds
    for wrapped, folded and transposed layouts too.
    """
    cells, own = audit.cells, _on_page(audit, Place(quantity, page, 0, 0))
    first = int(own.argmax())
    printed = [keys for keys in _keys_of(audit, quantity, page) if keys.line.any()]
    found = []
    for name in ("line", "field"):
        steps = {}
        for along, index in (("row", cells.row), ("column", cells.column)):
            keys = [getattr(each, name) for each in printed if each.along == along]
            if keys:
                at = max(keys, key=lambda each: len(set(each.tolist()))).astype(np.int64)
            else:  # unprinted keys: as far as the cells show it
                at = np.zeros(index[own].max() + 1, dtype=np.int64)
                at[index[own]] = getattr(cells, name)[own] * ((along == "row") == (name == "line"))
            steps[along] = at - at[min(index[first], len(at) - 1)]
        found.append(getattr(cells, name)[first] + np.add.outer(steps["row"], steps["column"]))
    return found[0], found[1]


def _on_page(audit: Audit, place: Place) -> Bools:
    return np.asarray((audit.cells.quantity == place.quantity) & (audit.cells.page == place.page))


def _keys_of(audit: Audit, quantity: int, page: int) -> list[KeyCells]:
    own = audit.info.quantities[quantity].keys
    return [
        keys for keys in audit.key_cells if keys.page == page and leader(audit, keys.key) in own
    ]
