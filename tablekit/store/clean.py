"""The light record of a table that queries work on."""

import re
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from tablekit.model.arrays import Floats, Ints, Texts
from tablekit.model.audit import Audit, Calibration, Status
from tablekit.model.info import TableInfo
from tablekit.store.catalog import load_entry
from tablekit.store.encode import decode
from tablekit.store.load import read_columns


@dataclass(frozen=True)
class CleanCells:
    """The cells of one quantity that have a place in the table, after review decisions.

    The fields mean what they do in `model.audit.Cells`. The same keys can occur twice.
    """

    inputs: Mapping[str, Floats | Texts]
    value: Floats
    last: Ints
    status: Ints
    printed: Floats
    computed: Floats
    text: Texts
    page: Ints
    line: Ints
    field: Ints
    part: Ints
    decision: Texts


@dataclass(frozen=True)
class CleanTable:
    """A table's clean cells by quantity, echoes left out."""

    info: TableInfo
    calibrations: Mapping[str, Calibration]
    cells: Mapping[str, CleanCells]
    # For each numeric key, the values that are printed as a bound: {1.0: "≥ 1"}.
    key_texts: Mapping[str, Mapping[float, str]]


_BOUND = re.compile("[≥≤><]")
_MAY_BE_BOUND = re.compile(r"[≥≤><\\&]")  # with LaTeX commands and HTML entities
_ARRAYS = [field.name for field in fields(CleanCells) if field.name != "inputs"]


def load_clean(connection: sqlite3.Connection, table_id: str) -> CleanTable:
    entry = load_entry(connection, table_id)
    columns = read_columns(connection, "tk_current", entry.info, ["quantity", *_ARRAYS])
    query = "SELECT key_texts FROM tk_tables WHERE id = ?"
    (stored,) = connection.execute(query, (table_id,)).fetchone()
    cells = by_quantity(entry.info, columns)
    bounds = decode(dict[str, dict[float, str]], stored)
    return CleanTable(entry.info, entry.calibrations, cells, bounds)


def bounds_of(audit: Audit) -> dict[str, dict[float, str]]:
    """`CleanTable.key_texts`."""
    from tablekit.text.numbers import strip_markup

    bounds: dict[str, dict[float, str]] = {k.name: {} for k in audit.info.keys if not k.label}
    for each in (each for each in audit.key_cells if each.key in bounds):
        for value, text in zip(each.value.tolist(), each.text.tolist(), strict=True):
            if _MAY_BE_BOUND.search(text) and _BOUND.search(plain := strip_markup(text)):
                bounds[each.key][value] = plain
    return bounds


def by_quantity(info: TableInfo, columns: Mapping[str, Any]) -> dict[str, CleanCells]:
    def select(position: int) -> CleanCells:
        chosen = (columns["quantity"] == position) & (columns["status"] != Status.SPURIOUS)
        inputs = {name: values[chosen] for name, values in columns["inputs"].items()}
        return CleanCells(inputs, **{name: columns[name][chosen] for name in _ARRAYS})

    return {
        quantity.name: select(position)
        for position, quantity in enumerate(info.quantities)
        if not quantity.echo
    }
