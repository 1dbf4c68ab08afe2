"""The light record of a table that queries work on."""

import re
import sqlite3
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeAlias

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import NONE, Audit, Calibration, Finding, Status
from tablekit.model.info import TableInfo
from tablekit.store.catalog import load_entry
from tablekit.store.load import load_findings
from tablekit.store.packed.arrays import StoredArrays
from tablekit.store.packed.audits import read_inputs
from tablekit.store.packed.records import decode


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
    finding: Ints


@dataclass(frozen=True)
class CleanTable:
    """A table's clean cells by quantity, echoes left out."""

    info: TableInfo
    calibrations: Mapping[str, Calibration]
    cells: Mapping[str, CleanCells]
    # For each numeric key, the values that are printed as a bound: {1.0: "≥ 1"}.
    key_texts: Mapping[str, Mapping[float, str]]
    # By index: those on the table as a whole, and those that the cells point to.
    findings: Mapping[int, Finding] = field(default_factory=dict)


# Given every key of every cell: which of the cells to load.
Selection: TypeAlias = Callable[[TableInfo, Mapping[str, Floats | Texts]], Bools]

_BOUND = re.compile("[≥≤><]")
_MAY_BE_BOUND = re.compile(r"[≥≤><\\&]")  # with LaTeX commands and HTML entities
_ARRAYS = [each.name for each in fields(CleanCells) if each.name != "inputs"]


def load_clean(
    connection: sqlite3.Connection, table_id: str, select: Selection | None = None
) -> CleanTable:
    """The whole table, or the cells that `select` marks."""
    entry, arrays = load_entry(connection, table_id), StoredArrays(connection, table_id, True)
    inputs, at = read_inputs(arrays, entry.info), None
    if select:
        at = np.flatnonzero(select(entry.info, inputs))
        inputs = {name: values[at] for name, values in inputs.items()}
    stored = arrays.names()
    names = [name for name in ("quantity", "clean_text", *_ARRAYS) if f"cells.{name}" in stored]
    columns = {name: arrays.read(f"cells.{name}", at) for name in names}
    cells = _by_quantity(entry.info, columns | {"inputs": inputs})
    query = "SELECT key_texts FROM tk_tables WHERE id = ?"
    (bounds,) = connection.execute(query, (table_id,)).fetchone()
    findings = load_findings(connection, table_id, _cited(cells))
    key_texts = decode(dict[str, dict[float, str]], bounds)
    return CleanTable(entry.info, entry.calibrations, cells, key_texts, findings)


def clean_table(audit: Audit) -> CleanTable:
    """What `load_clean` would give for this audit once stored."""
    columns = {name: array for name, array in vars(audit.cells).items() if array is not None}
    cells = _by_quantity(audit.info, columns)
    cited = set(_cited(cells))
    findings = {n: f for n, f in enumerate(audit.findings) if n in cited or f.scope == "table"}
    return CleanTable(audit.info, audit.calibrations, cells, bounds_of(audit), findings)


def bounds_of(audit: Audit) -> dict[str, dict[float, str]]:
    """`CleanTable.key_texts`."""
    from tablekit.text.numbers import strip_markup

    bounds: dict[str, dict[float, str]] = {k.name: {} for k in audit.info.keys if not k.label}
    for each in (each for each in audit.key_cells if each.key in bounds):
        for value, text in zip(each.value.tolist(), each.text.tolist(), strict=True):
            if _MAY_BE_BOUND.search(text) and _BOUND.search(plain := strip_markup(text)):
                bounds[each.key][value] = plain
    return bounds


def _by_quantity(info: TableInfo, columns: dict[str, Any]) -> dict[str, CleanCells]:
    columns.setdefault("decision", np.full(len(columns["quantity"]), "", dtype=object))
    if (corrected := columns.get("clean_text")) is not None:
        columns["text"] = np.where(corrected == "", columns["text"], corrected)
    placed = columns["status"] != Status.SPURIOUS

    def select(position: int) -> CleanCells:
        own = placed & (columns["quantity"] == position)
        chosen = slice(None) if own.all() else np.flatnonzero(own)
        inputs = {name: values[chosen] for name, values in columns["inputs"].items()}
        return CleanCells(inputs, **{name: columns[name][chosen] for name in _ARRAYS})

    return {
        quantity.name: select(position)
        for position, quantity in enumerate(info.quantities)
        if not quantity.echo
    }


def _cited(cells: Mapping[str, CleanCells]) -> list[int]:
    links = (each.finding[each.finding != NONE].tolist() for each in cells.values())
    return sorted({index for indices in links for index in indices})
