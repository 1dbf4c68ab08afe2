"""How two states of one table differ, cell by cell."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Status
from tablekit.store.inputs import clean_texts, earlier_alike, groups, listed_cells
from tablekit.store.packed.arrays import differing
from tablekit.text.formatting import format_number, full_last

Inputs = Mapping[str, float | str]


@dataclass(frozen=True)
class Change:
    """One cell before and after. A blank has no status, and a spurious cell no inputs."""

    table_id: str
    quantity: str
    line: int
    field: int
    printed_text: str
    old_inputs: Inputs | None
    old_value: str | None  # at its precision
    old_status: str | None
    inputs: Inputs | None
    value: str | None
    status: str | None


def changes_between(old: Audit, new: Audit, also: Iterable[int] = ()) -> list[Change]:
    """The cells whose value, status or keys differ, and `also` these cells of `new`."""
    was = _counterparts(old, new)
    both = np.flatnonzero(was != NONE)
    keys = {key for each in new.info.quantities for key in each.keys} & old.cells.inputs.keys()
    compared = [
        (old.cells.value, new.cells.value),
        (old.cells.status, new.cells.status),
        (clean_texts(old.cells), clean_texts(new.cells)),
        *((old.cells.inputs[key], new.cells.inputs[key]) for key in keys),
    ]
    chosen = was == NONE
    chosen[list(also)] = True
    for first, second in compared:
        chosen[both[differing(first[was[both]], second[both])]] = True
    listed, former = listed_cells(new), listed_cells(old)
    pairs = [(int(was[cell]), cell) for cell in listed[chosen[listed]].tolist()]
    pairs += [(cell, NONE) for cell in former[~np.isin(former, was)].tolist()]
    return [_change(old, before, new, after) for before, after in pairs]


def _counterparts(old: Audit, new: Audit) -> Ints:
    """For each cell of `new`, the cell of `old` that is printed in its position, or NONE."""
    names = [each.name for each in (*old.info.quantities, *new.info.quantities)]
    codes = np.array([names.index(name) for name in names])
    first, second = old.cells, new.cells
    columns = [
        np.concatenate([codes[first.quantity], codes[len(old.info.quantities) :][second.quantity]]),
        *(
            np.concatenate([getattr(first, n), getattr(second, n)])
            for n in ("line", "field", "part")
        ),
        np.concatenate([first.text == "", second.text == ""]),
    ]
    count = len(first)
    if all(np.array_equal(column[:count], column[count:]) for column in columns):
        return np.arange(count)
    positions = groups(columns, count + len(second))
    copies = np.concatenate([earlier_alike(positions[:count]), earlier_alike(positions[count:])])
    identities = groups([positions, copies], len(positions))
    index = np.full(len(positions), NONE)
    index[identities[:count]] = np.arange(count)
    return np.asarray(index[identities[count:]])


def _change(old: Audit, before: int, new: Audit, after: int) -> Change:
    audit, cell = (old, before) if after == NONE else (new, after)
    cells, name = audit.cells, audit.info.quantities[audit.cells.quantity[cell]].name
    position = int(cells.line[cell]), int(cells.field[cell]), str(cells.text[cell])
    return Change(audit.info.id, name, *position, *_state(old, before), *_state(new, after))


def _state(audit: Audit, cell: int) -> tuple[Inputs | None, str | None, str | None]:
    if cell == NONE:
        return None, None, None
    cells, status = audit.cells, Status(audit.cells.status[cell])
    if status == Status.SPURIOUS:
        return None, None, status.label
    quantity, value = audit.info.quantities[cells.quantity[cell]], float(cells.value[cell])
    keys = ((name, cells.inputs[name].item(cell)) for name in quantity.keys)
    inputs = {name: key for name, key in keys if key == key and key != ""}
    if quantity.textual:
        corrected = "" if cells.clean_text is None else cells.clean_text[cell]
        text = None if status == Status.SUSPECT else corrected or cells.text[cell]
        return inputs, text, status.label
    return (
        inputs,
        format_number(value, full_last(value, int(cells.last[cell]))) or None,
        status.label,
    )
