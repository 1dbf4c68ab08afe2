"""Loading an audit back: whole, or only around a few cells."""

import json
import sqlite3
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Cells, Finding, PageSpan
from tablekit.model.info import TableInfo
from tablekit.store.catalog import Entry, load_entry
from tablekit.store.packed.arrays import StoredArrays
from tablekit.store.packed.audits import read_cells, read_grid, read_inputs, read_key_cells
from tablekit.store.packed.records import convert, decode


def load_verdicts(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit as the reconciler made it."""
    return _load(StoredArrays(connection, table_id, False), load_entry(connection, table_id))


def load_audit(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit with the standing review decisions applied."""
    return _load(StoredArrays(connection, table_id, True), load_entry(connection, table_id))


def load_excerpt(
    connection: sqlite3.Connection, table_id: str, find: Callable[[TableInfo, Cells], Sequence[int]]
) -> tuple[Audit, list[int]]:
    """An audit of the cells that `find` picks and the rest of their rows; their indices in it."""
    entry, arrays = load_entry(connection, table_id), StoredArrays(connection, table_id, True)
    cells = cast(Cells, _LazyCells(arrays, entry.info))
    found = np.array(find(entry.info, cells))
    page, row = arrays.read("cells.page"), arrays.read("cells.home_row")
    near = np.zeros(len(page), dtype=bool)
    for own_page, own_row in {(page[cell], row[cell]) for cell in found if row[cell] != NONE}:
        near |= (page == own_page) & (row == own_row)
    near[found] = True
    at = np.flatnonzero(near)
    lines = arrays.read("cells.line", np.sort(found)).tolist()
    return _load(arrays, entry, at, lines), np.searchsorted(at, found).tolist()


def load_findings(
    connection: sqlite3.Connection, table_id: str, cited: Sequence[int] | None = None
) -> dict[int, Finding]:
    """The findings by index: all, or those `cited` and those on the table as a whole."""
    rows = connection.execute(
        "SELECT * FROM tk_findings WHERE table_id = :table AND (:cited IS NULL OR scope = 'table' "
        "OR number - 1 IN (SELECT value FROM json_each(:cited))) ORDER BY number",
        {"table": table_id, "cited": None if cited is None else json.dumps(cited)},
    )
    names = [column[0] for column in rows.description]
    records = (dict(zip(names, row, strict=True)) for row in rows)
    return {
        each["number"] - 1: convert(Finding, each | json.loads(each["more"] or "{}"))
        for each in records
    }


class _LazyCells:
    """Stands in for `Cells`, and reads each array when it is first used."""

    def __init__(self, arrays: StoredArrays, info: TableInfo) -> None:
        self._arrays, self._info = arrays, info

    @cached_property
    def inputs(self) -> dict[str, Any]:
        return read_inputs(self._arrays, self._info)

    def __getattr__(self, name: str) -> Any:
        return vars(self).setdefault(name, self._arrays.read(f"cells.{name}"))

    def __len__(self) -> int:
        return len(self.quantity)


def _load(
    arrays: StoredArrays, entry: Entry, at: Ints | None = None, lines: Sequence[int] | None = None
) -> Audit:
    pages, key_cells, grid, image_data = arrays.connection.execute(
        "SELECT pages, key_cells, grid, image_data FROM tk_layouts WHERE table_id = ?",
        (entry.info.id,),
    ).fetchone()
    return Audit(
        info=entry.info,
        findings=tuple(load_findings(arrays.connection, entry.info.id).values()),
        cells=read_cells(arrays, entry.info, at),
        calibrations=entry.calibrations,
        pages=decode(tuple[PageSpan, ...], pages),
        key_cells=read_key_cells(arrays, key_cells),
        grid=read_grid(arrays, grid, lines),
        image_data=image_data,
    )
