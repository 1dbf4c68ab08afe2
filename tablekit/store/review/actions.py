"""What a reviewer's action means for a cell, a blank, a key or a finding: the marks to record."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.audit import Audit, KeyCells, Status
from tablekit.store.reprint import printed_key, printed_last
from tablekit.store.review.decisions import Action, Mark
from tablekit.store.review.law import law_value
from tablekit.store.review.places import (
    Place,
    headings,
    home_place,
    positions,
    printed_place,
    text_at,
)
from tablekit.text.formatting import full_last
from tablekit.text.numbers import parse_number


@dataclass(frozen=True)
class Act:
    """What a reviewer does to a subject in one table."""

    verdicts: Audit
    decided: Audit  # as the earlier decisions leave it
    action: Action
    typed: str | None = None  # what to set; None for the law's value


def cell_marks(act: Act, cell: int) -> list[Mark]:
    """The ruling on one cell: on its value, or on its place if it was found to have none."""
    if cell >= len(act.verdicts.cells):
        return blank_marks(act, home_place(act.decided, cell))
    if act.verdicts.cells.status[cell] == Status.SPURIOUS:
        if act.action != "set":
            return [_place_mark(act, cell)]
        if act.decided.cells.status[cell] == Status.SPURIOUS:
            raise QueryError("This cell belongs nowhere in the table. Keep it first, then set it.")
    return _require_substance([_value_mark(act, cell)], act.action)


def blank_marks(act: Act, place: Place) -> list[Mark]:
    """Filling a place that holds no printed value."""
    if act.action != "set":
        raise QueryError(f"Nothing is printed there to {act.action}. `review set` fills a blank.")
    audit = act.verdicts
    line, field = (each[place.row, place.column] for each in positions(audit, *place[:2]))
    name, text = audit.info.quantities[place.quantity].name, text_at(audit, place)
    mark = Mark("blank", name, int(line), int(field), 1, text, headings(audit, place))
    return [_with_new_value(act, mark, place)]


def move_marks(verdicts: Audit, cell: int, home: Place) -> list[Mark]:
    if cell >= len(verdicts.cells):
        raise QueryError("That value was filled in by a review. Undo that, and set it elsewhere.")
    return [_moving(verdicts, cell, home)]


def key_marks(act: Act, keys: KeyCells, at: int) -> list[Mark]:
    """The ruling on one header, caption or row key."""
    return _require_substance([_key_mark(act, keys, at)], act.action)


def finding_marks(act: Act, number: int) -> list[Mark]:
    """The ruling on all that a finding covers: keys, places or numbers."""
    verdicts = act.verdicts
    if not 1 <= number <= len(verdicts.findings):
        raise QueryError(
            f"{verdicts.info.id} has no finding {number}; it has {len(verdicts.findings)}."
        )
    index, cells = number - 1, verdicts.cells
    keys = [
        (each, at) for each in verdicts.key_cells for at in np.flatnonzero(each.finding == index)
    ]
    placed = cells.placement == index
    if keys:  # the cells under a misread key follow the key
        placed &= cells.moved | (cells.status == Status.SPURIOUS)
    judged = cells.finding == index
    placed |= judged & (cells.status == Status.SPURIOUS)
    judged &= cells.status != Status.SPURIOUS
    if act.action == "set":
        count = len({(each.key, each.line[at], each.field[at]) for each, at in keys}) + judged.sum()
        if placed.any() or (count > 1 and act.typed is not None):
            raise QueryError(
                f"Finding {number} covers more than one number. Set them cell by cell."
            )
    marks = [_key_mark(act, each, int(at)) for each, at in keys]
    marks += [_place_mark(act, cell) for cell in np.flatnonzero(placed).tolist()]
    marks += [_value_mark(act, cell) for cell in np.flatnonzero(judged).tolist()]
    if not marks:
        raise QueryError(f"Finding {number} changes no printed value: there is nothing to decide.")
    return _require_substance(marks, act.action)


def _require_substance(marks: list[Mark], action: Action) -> list[Mark]:
    if all(m.aspect != "place" and m.value is None and m.words is None for m in marks):
        if action == "accept":
            raise QueryError("There is no repair to accept. Keep the print, or set a value.")
        raise QueryError(f"The print, {marks[0].text!r}, is no number to keep. Set a value.")
    return marks


def _mark(audit: Audit, cell: int) -> Mark:
    cells, place = audit.cells, printed_place(audit, cell)
    line, field, part = (int(array[cell]) for array in (cells.line, cells.field, cells.part))
    name = audit.info.quantities[place.quantity].name
    return Mark("number", name, line, field, part, str(cells.text[cell]), headings(audit, place))


def _place_mark(act: Act, cell: int) -> Mark:
    audit = act.verdicts
    if act.action == "keep":
        return _moving(audit, cell, printed_place(audit, cell))
    if audit.cells.status[cell] == Status.SPURIOUS:
        return replace(_mark(audit, cell), aspect="place")
    return _moving(audit, cell, home_place(audit, cell))


def _moving(audit: Audit, cell: int, home: Place) -> Mark:
    own = printed_place(audit, cell)
    shift = (home.row - own.row, home.column - own.column)
    return replace(_mark(audit, cell), aspect="place", shift=shift)


def _value_mark(act: Act, cell: int) -> Mark:
    audit, cells = act.verdicts, act.verdicts.cells
    mark = _mark(audit, cell)
    if act.action == "set":
        return _with_new_value(act, mark, home_place(act.decided, cell))
    if audit.info.quantity(mark.name).textual:
        return replace(mark, words=mark.text if act.action == "keep" else None)
    if act.action == "keep":
        value, last = float(cells.printed[cell]), int(printed_last(audit, np.array([cell]))[0])
    else:
        offered = not math.isnan(cells.proposal[cell])
        value = float((cells.proposal if offered else cells.value)[cell])
        last = full_last(value, int(cells.last[cell]))
        # What is offered in place of a print that stands is the law's value.
        voided = math.isnan(act.decided.cells.computed[cell]) > math.isnan(cells.computed[cell])
        law = Status.UNCHECKED if offered else Status.RECOMPUTED
        mark = replace(mark, by_law=bool(cells.status[cell] == law))
        if mark.by_law and voided:
            raise QueryError(
                f"A review has changed the keys of line {mark.line}, field {mark.field}, so its "
                "repair no longer holds. `review set --law` takes the law's value there."
            )
    return replace(mark, value=None if math.isnan(value) else value, last=last)


def _with_new_value(act: Act, mark: Mark, place: Place) -> Mark:
    info = act.verdicts.info
    if act.typed is None:
        value, last = law_value(act.decided, place)
    elif info.quantities[place.quantity].textual:
        return replace(mark, words=_typed_words(act.typed))
    else:
        value, last = _typed_number(act.typed, info.decimal)
    return replace(mark, value=value, last=last, by_law=act.typed is None)


def _key_mark(act: Act, keys: KeyCells, at: int) -> Mark:
    audit, text = act.verdicts, keys.text[at]
    mark = Mark("key", keys.key, int(keys.line[at]), int(keys.field[at]), 1, text, {})
    if act.action == "set" and act.typed is None:
        raise QueryError(f"{keys.key} is a key, for which the law gives no value. Set a --value.")
    if audit.info.key(keys.key).label:
        return replace(mark, words=keys.value[at] if act.typed is None else _typed_words(act.typed))
    if act.typed is not None:
        value, _ = _typed_number(act.typed, audit.info.decimal)
    else:
        value = printed_key(audit, keys, at) if act.action == "keep" else float(keys.value[at])
    return replace(mark, value=None if math.isnan(value) else value)


def _typed_words(text: str) -> str:
    if not text.strip():
        raise QueryError("The text to set is empty.")
    return text.strip()


def _typed_number(text: str, decimal: str) -> tuple[float, int]:
    """A reviewer writes a decimal point, or a comma where the table itself has commas."""
    if "," in text and decimal != ",":
        raise QueryError(f"Write {text!r} with a decimal point and no comma.")
    value, last = parse_number(text, "," if "," in text else ".")
    if not math.isfinite(value):
        raise QueryError(f"{text!r} is not a number. Give it in the table's own unit.")
    return value, last
