"""Tying a decision to printed text, so that it holds as long as that text does."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.audit import Audit, KeyCells
from tablekit.store.review.decisions import Decision, Mark

# The cells in one field of their lines: by quantity, part and text, and then by line.
_Index = dict[tuple[str, int, str], dict[int, list[int]]]


def keys_at(audit: Audit, cell: int, row: int, column: int) -> Iterator[tuple[KeyCells, int]]:
    """The printed keys that a cell would have at a place on its page, with its index in each."""
    own = audit.info.quantities[audit.cells.quantity[cell]].keys
    for key_cells in audit.key_cells:
        if key_cells.page != audit.cells.page[cell]:
            continue
        index = {"page": 0, "row": row, "column": column}[key_cells.along]
        if leader(audit, key_cells.key) in own and 0 <= index < len(key_cells.text):
            yield key_cells, index


def leader(audit: Audit, name: str) -> str:
    """The key that determines this one, or else itself."""
    follows = audit.info.key(name).follows
    return leader(audit, follows) if follows else name


def headings(audit: Audit, cell: int) -> dict[str, str]:
    """The keys that a cell is printed under, as they are printed."""
    keys = keys_at(audit, cell, audit.cells.row[cell], audit.cells.column[cell])
    return {each.key: str(each.text[index]) for each, index in keys}


def printed_here(key_cells: KeyCells, mark: Mark) -> Bools:
    """Which of a page's values of a key are the one that a mark was made on."""
    same = (key_cells.line == mark.line) & (key_cells.field == mark.field)
    return np.asarray(same & (key_cells.text == mark.text) & (key_cells.key == mark.name))


class Finder:
    """Finds in one audit what marks were made on."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._fields: dict[int, _Index] = {}

    def cell(self, mark: Mark) -> int | None:
        """The cell with the same text under the same headings.

        It may have moved to another line, as when a title is added to the file.
        """
        lines = self._field(mark.field).get((mark.name, mark.part, mark.text), {})
        found = self._under(mark, lines.get(mark.line, []))
        # A cell that was struck out may be the copy of one that must stay.
        if not found and not (mark.aspect == "place" and mark.shift is None):
            found = self._under(mark, chain.from_iterable(lines.values()))
        return found[0] if len(found) == 1 else None

    def is_stale(self, decision: Decision) -> bool:
        """Whether any of the text under a decision has changed or gone."""
        return not all(map(self._stands, decision.marks))

    def _stands(self, mark: Mark) -> bool:
        if mark.aspect == "key":
            return any(printed_here(each, mark).any() for each in self._audit.key_cells)
        return self.cell(mark) is not None

    def _under(self, mark: Mark, cells: Iterable[int]) -> list[int]:
        return [cell for cell in cells if headings(self._audit, cell) == mark.headings]

    def _field(self, field: int) -> _Index:
        if field not in self._fields:
            cells, index = self._audit.cells, self._fields.setdefault(field, {})
            names = [quantity.name for quantity in self._audit.info.quantities]
            for cell in np.flatnonzero(cells.field == field).tolist():
                alike = (names[cells.quantity[cell]], int(cells.part[cell]), cells.text[cell])
                index.setdefault(alike, {}).setdefault(int(cells.line[cell]), []).append(cell)
        return self._fields[field]
