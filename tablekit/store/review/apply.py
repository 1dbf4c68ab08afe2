"""Applying review decisions to an audit."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tablekit.laws import scope
from tablekit.model.audit import NONE, Audit, KeyCells, Status
from tablekit.store.review.decisions import Decision, Mark
from tablekit.store.review.marks import Finder
from tablekit.store.review.places import (
    Place,
    home_place,
    keys_at,
    leader,
    nearest_cell,
    positions,
    printed_place,
)
from tablekit.text.formatting import full_last

_AS_PRINTED = (Status.CONFIRMED, Status.PLAUSIBLE, Status.UNCHECKED)
_Ruling = tuple[Decision, Mark]


def apply_decisions(
    verdicts: Audit, decisions: Sequence[Decision], finder: Finder | None = None
) -> Audit:
    """The audit as the reviewers left it. Undone and stale decisions have no part in it.

    The cells keep their indices, and each blank that was filled is one more cell at the end.
    A `finder` in the verdicts spares finding again what it has found before.
    """
    finder = finder or Finder(verdicts)
    standing = [each for each in decisions if not each.undone and not finder.is_stale(each)]
    if not standing:
        return verdicts
    # A later decision on the same thing replaces an earlier one.
    rulings = {finder.target(mark): (each, mark) for each in standing for mark in each.marks}
    keys, blanks, places, numbers = (
        [ruling for ruling in rulings.values() if ruling[1].aspect == aspect]
        for aspect in ("key", "blank", "place", "number")
    )
    empty = [place for _, mark in blanks if (place := finder.blank(mark))]
    audit = _editable(verdicts, empty)
    homes: dict[int, Place | None] = {}
    for decision, mark in keys:
        for cell in (c for own, at in finder.key(mark) for c in _set_key(audit, own, at, mark)):
            homes[cell] = home_place(audit, cell)
            _credit(audit, cell, decision)
    for cell, place in enumerate(empty, len(verdicts.cells)):
        homes[cell] = place
    for cell, (decision, mark) in _on_cells(finder, places):
        homes[cell] = finder.home(mark, cell)
        _credit(audit, cell, decision)
    for cell, home in homes.items():
        _place(audit, cell, home)
    for cell, (decision, mark) in [
        *_on_cells(finder, numbers),
        *enumerate(blanks, len(verdicts.cells)),
    ]:
        _set_value(audit, cell, decision, mark)
        _credit(audit, cell, decision)
    return audit


def keys_of(audit: Audit, place: Place) -> dict[str, Any]:
    """The value of every key at a place, derived ones included."""
    keys: dict[str, Any] = {key.name: "" if key.label else math.nan for key in audit.info.keys}
    keys |= {each.key: each.value[index] for each, index in keys_at(audit, place)}
    numeric = {name: np.asarray(key) for name, key in keys.items() if not isinstance(key, str)}
    return keys | {
        name: float(key) for name, key in scope.with_derived(audit.info, numeric).items()
    }


def _on_cells(finder: Finder, rulings: Sequence[_Ruling]) -> list[tuple[int, _Ruling]]:
    return [(cell, each) for each in rulings if (cell := finder.cell(each[1])) is not None]


def _editable(audit: Audit, blanks: Sequence[Place]) -> Audit:
    """A copy whose arrays the functions below change in place, with a cell for each blank."""
    count = len(audit.cells)
    at = np.append(np.arange(count), np.array([nearest_cell(audit, each) for each in blanks], int))
    arrays = {n: a[at] for n, a in vars(audit.cells).items() if isinstance(a, np.ndarray)}
    arrays |= {n: np.full(len(at), "", dtype=object) for n in ("decision", "note", "clean_text")}
    for cell, place in enumerate(blanks, count):
        lines, fields = positions(audit, place.quantity, place.page)
        inside = min(place.row, len(lines) - 1), min(place.column, lines.shape[1] - 1)
        unprinted = {
            **{"row": place.row, "column": place.column, "line": lines[inside]},
            **{"field": fields[inside], "text": "", "cause": "", "status": Status.SPURIOUS},
            **dict.fromkeys(("printed", "confidence", "proposal"), math.nan),
            **dict.fromkeys(("finding", "placement"), NONE),
        }
        for name, value in unprinted.items():
            arrays[name][cell] = value
    inputs = {name: values[at] for name, values in audit.cells.inputs.items()}
    key_cells = tuple(replace(each, value=each.value.copy()) for each in audit.key_cells)
    return replace(audit, cells=replace(audit.cells, inputs=inputs, **arrays), key_cells=key_cells)


def _credit(audit: Audit, cell: int, decision: Decision) -> None:
    assert audit.cells.decision is not None and audit.cells.note is not None
    audit.cells.decision[cell], audit.cells.note[cell] = decision.action, decision.note


def _set_key(audit: Audit, printed: KeyCells, index: int, mark: Mark) -> list[int]:
    """Give a printed key its value, and return the cells that it locates."""
    cells = audit.cells
    keys = next(k for k in audit.key_cells if (k.page, k.key) == (printed.page, printed.key))
    if audit.info.key(keys.key).label:
        keys.value[index] = mark.words or keys.value[index]
    else:
        keys.value[index] = math.nan if mark.value is None else mark.value
    keyed = np.array([leader(audit, keys.key) in each.keys for each in audit.info.quantities])
    along = {"page": 0, "row": cells.home_row, "column": cells.home_column}[keys.along]
    located = (cells.page == keys.page) & (along == index) & keyed[cells.quantity]
    return list(np.flatnonzero(located & (cells.status != Status.SPURIOUS)).tolist())


def _place(audit: Audit, cell: int, home: Place | None) -> None:
    """Put a cell at a place. If that changes its keys, the verdict on its number is void."""
    cells = audit.cells
    if home is None:
        cells.home_row[cell] = cells.home_column[cell] = NONE
        cells.status[cell], cells.value[cell] = Status.SPURIOUS, math.nan
        return
    quantity = audit.info.quantities[home.quantity]
    keys = {each.key: each.value[index] for each, index in keys_at(audit, home)}
    placed = cells.status[cell] != Status.SPURIOUS
    if not placed and any(_same(keys[name], math.nan) for name in quantity.keys if name in keys):
        return  # it stands beyond the last header
    changed = [name for name, key in keys.items() if not _same(key, cells.inputs[name][cell])]
    if placed and not changed:
        return
    for name, key in keys_of(audit, home).items():
        cells.inputs[name][cell] = key
    if (
        placed
        and home == home_place(audit, cell)
        and all(isinstance(keys[n], str) for n in changed)
    ):
        return  # a label was respelt, which no law reads
    cells.home_row[cell], cells.home_column[cell] = home.row, home.column
    cells.moved[cell] = home != printed_place(audit, cell)
    cells.computed[cell] = cells.proposal[cell] = math.nan
    cells.value[cell] = cells.printed[cell]
    cells.last[cell] = full_last(cells.printed[cell], int(cells.last[cell]))
    unreadable = math.isnan(cells.printed[cell]) and not quantity.textual
    cells.status[cell] = Status.SUSPECT if unreadable else Status.UNCHECKED


def _set_value(audit: Audit, cell: int, decision: Decision, mark: Mark) -> None:
    cells = audit.cells
    value = math.nan if mark.value is None else mark.value
    if cells.status[cell] == Status.SPURIOUS:
        return
    if mark.words is not None:
        assert cells.clean_text is not None
        if mark.words != cells.text[cell]:
            cells.clean_text[cell], cells.status[cell] = mark.words, Status.CORRECTED
        elif decision.action != "accept" and cells.status[cell] not in _AS_PRINTED:
            cells.status[cell] = Status.UNCHECKED
        return
    if decision.action == "accept" and (mark.value is None or value == cells.value[cell]):
        return
    if math.isnan(value):
        cells.status[cell] = Status.SUSPECT
    elif value != cells.printed[cell]:
        cells.status[cell] = Status.RECOMPUTED if mark.by_law else Status.CORRECTED
    elif cells.status[cell] not in _AS_PRINTED:
        cells.status[cell] = Status.UNCHECKED  # the reviewer vouches for it, and no law does
    cells.value[cell], cells.last[cell] = value, mark.last


def _same(first: object, second: object) -> bool:
    """Equality under which NaN equals itself."""
    return bool(first == second or (first != first and second != second))
