"""Tying a decision to printed text, so that it holds as long as that text does."""

from collections.abc import Iterator

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.audit import Audit, KeyCells
from tablekit.store.decisions import Decision, Mark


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


def find_cell(audit: Audit, mark: Mark) -> int | None:
    """The cell that a mark was made on: the same text under the same headings.

    It may have moved to another line, as when a title is added to the file.
    """
    cells = audit.cells
    named = np.array([quantity.name == mark.name for quantity in audit.info.quantities])

    def matching(where: Bools) -> list[int]:
        near = np.flatnonzero(where)
        near = near[(cells.part[near] == mark.part) & named[cells.quantity[near]]]
        near = near[cells.text[near] == mark.text]
        return [cell for cell in near.tolist() if headings(audit, cell) == mark.headings]

    in_field = cells.field == mark.field
    found = matching(in_field & (cells.line == mark.line))
    # A cell that was struck out may be the copy of one that must stay.
    if not found and not (mark.aspect == "place" and mark.shift is None):
        found = matching(in_field)
    return found[0] if len(found) == 1 else None


def printed_here(key_cells: KeyCells, mark: Mark) -> Bools:
    """Which of a page's values of a key are the one that a mark was made on."""
    same = (key_cells.line == mark.line) & (key_cells.field == mark.field)
    return np.asarray(same & (key_cells.text == mark.text) & (key_cells.key == mark.name))


def is_stale(audit: Audit, decision: Decision) -> bool:
    """Whether any of the text under a decision has changed or gone."""

    def stands(mark: Mark) -> bool:
        if mark.aspect == "key":
            return any(printed_here(each, mark).any() for each in audit.key_cells)
        return find_cell(audit, mark) is not None

    return not all(map(stands, decision.marks))
