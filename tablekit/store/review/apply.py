"""Applying review decisions to an audit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablekit.laws import scope
from tablekit.model.audit import NONE, Audit, Status
from tablekit.store.review.decisions import Decision, Mark
from tablekit.store.review.marks import Finder, keys_at, leader, printed_here
from tablekit.text.formatting import full_last

_AS_PRINTED = (Status.CONFIRMED, Status.PLAUSIBLE, Status.UNCHECKED)
_CHANGING = ("home_row", "home_column", "computed", "value", "last", "status", "moved")


def apply_decisions(verdicts: Audit, decisions: Sequence[Decision]) -> Audit:
    """The audit as the reviewers left it. Undone and stale decisions have no part in it."""
    finder = Finder(verdicts)
    standing = [each for each in decisions if not each.undone and not finder.is_stale(each)]
    if not standing:
        return verdicts
    audit = _editable(verdicts)
    rekeyed: set[int] = set()
    rulings: dict[str, dict[int, tuple[Decision, Mark]]] = {"key": {}, "place": {}, "number": {}}
    for decision in standing:  # a later decision on the same thing replaces an earlier one
        for mark in decision.marks:
            if mark.aspect == "key":
                cells = _set_key(audit, mark)
                rekeyed.update(cells)
            else:
                cells = [cell for cell in [finder.cell(mark)] if cell is not None]
            rulings[mark.aspect].update(dict.fromkeys(cells, (decision, mark)))
    for cell in rekeyed | rulings["place"].keys():
        ruling = rulings["place"].get(cell)
        _place(audit, cell, ruling[1].shift if ruling else shift_of(verdicts, cell))
    for cell, (decision, mark) in rulings["number"].items():
        _set_number(audit, cell, decision, mark)

    actions, notes = np.full((2, len(audit.cells)), "", dtype=object)
    for aspect in rulings.values():
        for cell, (decision, _) in aspect.items():
            actions[cell], notes[cell] = decision.action, decision.note
    return replace(audit, cells=replace(audit.cells, decision=actions, note=notes))


def shift_of(audit: Audit, cell: int) -> tuple[int, int] | None:
    """How many rows and columns from its print a cell belongs; None if nowhere."""
    cells = audit.cells
    if cells.status[cell] == Status.SPURIOUS:
        return None
    rows = cells.home_row[cell] - cells.row[cell]
    return int(rows), int(cells.home_column[cell] - cells.column[cell])


def _editable(audit: Audit) -> Audit:
    """A copy whose arrays the functions below change in place."""
    arrays = {name: getattr(audit.cells, name).copy() for name in _CHANGING}
    inputs = {name: values.copy() for name, values in audit.cells.inputs.items()}
    key_cells = tuple(replace(each, value=each.value.copy()) for each in audit.key_cells)
    return replace(audit, cells=replace(audit.cells, inputs=inputs, **arrays), key_cells=key_cells)


def _set_key(audit: Audit, mark: Mark) -> list[int]:
    """Give a printed key its value, and return the cells that it locates."""
    cells = audit.cells
    keyed = np.array([leader(audit, mark.name) in each.keys for each in audit.info.quantities])
    located = np.zeros(len(cells), dtype=bool)
    for key_cells in audit.key_cells:
        for index in np.flatnonzero(printed_here(key_cells, mark)):
            if not audit.info.key(mark.name).label:
                key_cells.value[index] = math.nan if mark.value is None else mark.value
            along = {"page": 0, "row": cells.home_row, "column": cells.home_column}
            located |= (cells.page == key_cells.page) & (along[key_cells.along] == index)
    located &= keyed[cells.quantity] & (cells.status != Status.SPURIOUS)
    return [int(cell) for cell in np.flatnonzero(located)]


def _place(audit: Audit, cell: int, shift: tuple[int, int] | None) -> None:
    """Put a cell at a place. If that changes its keys, the verdict on its number is void."""
    cells = audit.cells
    if shift is None:
        cells.home_row[cell] = cells.home_column[cell] = NONE
        cells.status[cell], cells.value[cell] = Status.SPURIOUS, math.nan
        return
    row, column = int(cells.row[cell]) + shift[0], int(cells.column[cell]) + shift[1]
    keys = {each.key: each.value[index] for each, index in keys_at(audit, cell, row, column)}
    if cells.status[cell] == Status.SPURIOUS:
        own = audit.info.quantities[cells.quantity[cell]].keys
        if any(_same(keys[name], math.nan) for name in own if name in keys):
            return  # it stands beyond the last header
    elif all(_same(value, cells.inputs[name][cell]) for name, value in keys.items()):
        return
    for name, value in keys.items():
        cells.inputs[name][cell] = value
    _derive_keys(audit, cell)
    cells.home_row[cell], cells.home_column[cell] = row, column
    cells.moved[cell] = shift != (0, 0)
    cells.computed[cell], cells.value[cell] = math.nan, cells.printed[cell]
    cells.last[cell] = full_last(cells.printed[cell], int(cells.last[cell]))
    cells.status[cell] = Status.SUSPECT if math.isnan(cells.printed[cell]) else Status.UNCHECKED


def _derive_keys(audit: Audit, cell: int) -> None:
    inputs = audit.cells.inputs
    known = {key.name: inputs[key.name][cell] for key in audit.info.keys if not key.label}
    for name, value in scope.with_derived(audit.info, known).items():
        inputs[name][cell] = value


def _set_number(audit: Audit, cell: int, decision: Decision, mark: Mark) -> None:
    cells = audit.cells
    value = math.nan if mark.value is None else mark.value
    if cells.status[cell] == Status.SPURIOUS:
        return
    if _same(value, cells.value[cell]) and decision.action == "accept":
        return
    if math.isnan(value):
        cells.status[cell] = Status.SUSPECT
    elif value != cells.printed[cell]:
        cells.status[cell] = Status.CORRECTED
    elif cells.status[cell] not in _AS_PRINTED:
        cells.status[cell] = Status.UNCHECKED  # the reviewer vouches for it, and no law does
    cells.value[cell], cells.last[cell] = value, mark.last


def _same(first: object, second: object) -> bool:
    """Equality under which NaN equals itself."""
    return bool(first == second or (first != first and second != second))
