"""How the cells, the printed keys and the grid of an audit map to named arrays."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import Audit, Cells, KeyCells
from tablekit.model.grid import Grid
from tablekit.model.info import TableInfo
from tablekit.store.packed.arrays import BLOCK, Array, StoredArrays, objects, write_arrays
from tablekit.store.packed.records import convert, encode

_BY_POSITION = ("boxes", "spans")  # a grid's mappings from (row, field)


def write_verdicts(connection: sqlite3.Connection, audit: Audit) -> dict[str, str]:
    """Store the arrays, and return the JSON of what is left of the keys and of the grid."""
    grid = audit.grid
    write_arrays(connection, audit.info.id, _arrays(audit))
    by_row = {"rows": objects([list(row) for row in grid.rows]), "lines": np.array(grid.lines, int)}
    if grid.raw:
        by_row["raw"] = objects(list(grid.raw))
    for name in filter(lambda name: getattr(grid, name), _BY_POSITION):
        by_row[name] = objects([[] for _ in grid.rows])
        for position, item in getattr(grid, name).items():
            by_row[name][position[0]].append((position, item))
    width = max(map(len, grid.rows), default=0)
    named = {f"grid.{name}": array for name, array in by_row.items()}
    write_arrays(connection, audit.info.id, named, block=BLOCK // (width + 1) + 1)
    spans = [
        {
            name: len(item) if isinstance(item, np.ndarray) else item
            for name, item in vars(k).items()
        }
        for k in audit.key_cells
    ]
    rest = replace(grid, rows=(), lines=(), raw=(), boxes={}, spans={})
    return {"key_cells": encode(spans), "grid": encode(rest)}


def write_decided(connection: sqlite3.Connection, verdicts: Audit, decided: Audit) -> None:
    """Store what review decisions make of the verdicts, in place of what they made before."""
    connection.execute("DELETE FROM tk_arrays WHERE table_id = ? AND decided", (verdicts.info.id,))
    if decided is not verdicts:
        write_arrays(connection, verdicts.info.id, _arrays(decided), over=_arrays(verdicts))


def read_inputs(arrays: StoredArrays, info: TableInfo, at: Ints | None = None) -> dict[str, Any]:
    return {key.name: arrays.read(f"inputs.{key.name}", at) for key in info.keys}


def read_cells(arrays: StoredArrays, info: TableInfo, at: Ints | None = None) -> Cells:
    stored = arrays.names()
    names = (each.name for each in fields(Cells) if f"cells.{each.name}" in stored)
    columns = {name: arrays.read(f"cells.{name}", at) for name in names}
    return Cells(inputs=read_inputs(arrays, info, at), **columns)


def read_key_cells(arrays: StoredArrays, spans: str) -> tuple[KeyCells, ...]:
    stored, found = arrays.names(), []
    unread: dict[str, Array] = {}
    for span in json.loads(spans):
        for field in list(span):
            if (name := f"keys.{field}.{span['key']}") in stored:
                left = unread[name] if name in unread else arrays.read(name)
                span[field], unread[name] = left[: span[field]], left[span[field] :]
        found.append(KeyCells(**span))
    return tuple(found)


def read_grid(arrays: StoredArrays, rest: str, lines: Sequence[int] | None = None) -> Grid:
    """The grid. If `lines` are given, the rows of all others are empty."""
    stored, data = arrays.names(), json.loads(rest)
    numbers = arrays.read("grid.lines")
    at = np.arange(len(numbers)) if lines is None else np.flatnonzero(np.isin(numbers, lines))
    for name in _BY_POSITION:
        if f"grid.{name}" in stored:
            data[name] = [pair for row in arrays.read(f"grid.{name}", at) for pair in row]
    by_row = {"lines": numbers.tolist()}
    for name, empty in (("rows", ()), ("raw", "")):
        if f"grid.{name}" in stored:
            items = objects([empty] * len(numbers))
            items[at] = arrays.read(f"grid.{name}", at)
            by_row[name] = items.tolist()
    return replace(convert(Grid, data), **by_row)


def _arrays(audit: Audit) -> dict[str, Array]:
    arrays = {f"cells.{name}": array for name, array in _own_arrays(audit.cells)}
    arrays |= {f"inputs.{name}": array for name, array in audit.cells.inputs.items()}
    parts: dict[str, list[Array]] = {}
    for each in audit.key_cells:
        for name, array in _own_arrays(each):
            parts.setdefault(f"keys.{name}.{each.key}", []).append(array)
    return arrays | {name: np.concatenate(pages) for name, pages in parts.items()}


def _own_arrays(record: object) -> Iterator[tuple[str, Array]]:
    return ((name, item) for name, item in vars(record).items() if isinstance(item, np.ndarray))
