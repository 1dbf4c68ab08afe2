"""What accepting, keeping or setting means for a cell or a finding, as the marks to record."""

import math
from dataclasses import replace

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.audit import Audit, Finding, KeyCells, Status
from tablekit.spec.fields import split_affixes
from tablekit.store.review.apply import shift_of
from tablekit.store.review.decisions import Action, Mark
from tablekit.store.review.marks import headings
from tablekit.text.formatting import full_last, significant
from tablekit.text.numbers import parse_number


def cell_marks(
    verdicts: Audit, decided: Audit, cell: int, action: Action, value: str | None
) -> list[Mark]:
    """The ruling on one cell: on its number, or on its place if it was found to have none."""
    if verdicts.info.quantities[verdicts.cells.quantity[cell]].textual and action == "set":
        raise QueryError("This cell holds text, and only a number can be set.")
    if verdicts.cells.status[cell] == Status.SPURIOUS:
        if action != "set":
            return [_place_mark(verdicts, cell, action)]
        if decided.cells.status[cell] == Status.SPURIOUS:
            raise QueryError("This cell belongs nowhere in the table. Keep it first, then set it.")
    return _require_substance([_number_mark(verdicts, cell, action, value)], action)


def finding_marks(verdicts: Audit, number: int, action: Action, value: str | None) -> list[Mark]:
    """The ruling on all that a finding changed: keys, places or numbers."""
    if not 1 <= number <= len(verdicts.findings):
        raise QueryError(
            f"{verdicts.info.id} has no finding {number}; it has {len(verdicts.findings)}."
        )
    index, cells = number - 1, verdicts.cells
    marks = [
        _key_mark(verdicts, each, int(at), action, value)
        for each in verdicts.key_cells
        for at in np.flatnonzero(each.finding == index)
    ]
    placed = cells.placement == index
    if marks:  # the cells under a misread key follow the key
        placed &= cells.moved | (cells.status == Status.SPURIOUS)
    judged = cells.finding == index
    placed |= judged & (cells.status == Status.SPURIOUS)
    judged &= cells.status != Status.SPURIOUS
    keys = {(mark.name, mark.line, mark.field) for mark in marks}
    if action == "set" and (placed.any() or len(keys) + judged.sum() > 1):
        raise QueryError(f"Finding {number} covers more than one number. Set them cell by cell.")
    marks += [_place_mark(verdicts, int(cell), action) for cell in np.flatnonzero(placed)]
    marks += [_number_mark(verdicts, int(cell), action, value) for cell in np.flatnonzero(judged)]
    if not marks:
        raise QueryError(f"Finding {number} changes no printed value: there is nothing to decide.")
    return _require_substance(marks, action)


def _require_substance(marks: list[Mark], action: Action) -> list[Mark]:
    if all(mark.aspect != "place" and mark.value is None for mark in marks):
        if action == "accept":
            raise QueryError("There is no repair to accept. Keep the print, or set a value.")
        raise QueryError(f"The print, {marks[0].text!r}, is no number to keep. Set a value.")
    return marks


def _mark(audit: Audit, cell: int) -> Mark:
    cells = audit.cells
    line, field, part = (int(array[cell]) for array in (cells.line, cells.field, cells.part))
    name = audit.info.quantities[cells.quantity[cell]].name
    return Mark("number", name, line, field, part, str(cells.text[cell]), headings(audit, cell))


def _place_mark(audit: Audit, cell: int, action: Action) -> Mark:
    shift = shift_of(audit, cell) if action == "accept" else (0, 0)
    return replace(_mark(audit, cell), aspect="place", shift=shift)


def _number_mark(audit: Audit, cell: int, action: Action, typed: str | None) -> Mark:
    cells = audit.cells
    if action == "set":
        value, last = _typed_number(typed or "", audit.info.decimal)
    elif action == "keep":
        value = float(cells.printed[cell])
        read, last = parse_number(cells.text[cell], audit.info.decimal)
        if read != value:  # the spec scales the column
            last = full_last(value, int(cells.last[cell]))
    else:
        repair = cells.proposal if cells.status[cell] == Status.SUSPECT else cells.value
        value = float(repair[cell])
        last = full_last(value, int(cells.last[cell]))
    return replace(_mark(audit, cell), value=None if math.isnan(value) else value, last=last)


def _key_mark(audit: Audit, keys: KeyCells, at: int, action: Action, typed: str | None) -> Mark:
    mark = Mark("key", keys.key, int(keys.line[at]), int(keys.field[at]), 1, keys.text[at], {})
    if audit.info.key(keys.key).label:
        raise QueryError("A label cannot be reviewed; give it another name in the spec.")
    if action == "set":
        value, _ = _typed_number(typed or "", audit.info.decimal)
    elif action == "keep":
        value = _printed_key(audit, keys, at, audit.findings[keys.finding[at]])
    else:
        value = float(keys.value[at])
    return replace(mark, value=None if math.isnan(value) else value)


def _printed_key(audit: Audit, keys: KeyCells, at: int, finding: Finding) -> float:
    """A key's number as printed, in the table's unit even if it is `1 m` among millimetres."""
    printed = _number_in(keys.text[at], audit.info.decimal)
    repaired = _number_in(finding.corrected_text or "", audit.info.decimal)
    if repaired > 0 and 0 < keys.value[at] < math.inf:
        power = math.log10(keys.value[at] / repaired)
        if math.isclose(power, round(power)):
            return significant(printed * 10.0 ** round(power), 15)
    return printed


def _number_in(heading: str, decimal: str) -> float:
    """The 80 of `D=80 mm`. Keys may have another decimal mark than the values."""
    found = split_affixes(heading)
    readings = (parse_number(found.number, mark)[0] for mark in (decimal, ".", ",") if found)
    return next((number for number in readings if not math.isnan(number)), math.nan)


def _typed_number(text: str, decimal: str) -> tuple[float, int]:
    """A reviewer writes a decimal point, or a comma where the table itself has commas."""
    if "," in text and decimal != ",":
        raise QueryError(f"Write {text!r} with a decimal point and no comma.")
    value, last = parse_number(text, "," if "," in text else ".")
    if not math.isfinite(value):
        raise QueryError(f"{text!r} is not a number. Give it in the table's own unit.")
    return value, last
