"""Loading a whole audit back."""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from tablekit.model.audit import Audit, Cells, Finding, KeyCells, PageSpan
from tablekit.model.info import TableInfo
from tablekit.store.catalog import load_entry
from tablekit.store.encode import decode, decode_grid
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import load_decisions

VERDICT_ARRAYS = tuple(
    field.name
    for field in fields(Cells)
    if field.name not in ("inputs", "decision", "note", "clean_text")
)
FINDING_FIELDS = tuple(field.name for field in fields(Finding) if field.name != "origin")
_TYPES: dict[str, type] = {
    **dict.fromkeys(("printed", "computed", "value", "confidence", "proposal"), np.float64),
    **dict.fromkeys(("text", "cause", "decision"), object),
    "moved": bool,
}
_BATCH = 50_000  # rows held as Python objects at a time


def load_verdicts(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit as the reconciler made it."""
    entry = load_entry(connection, table_id)
    pages, key_cells, grid, image_data = connection.execute(
        "SELECT pages, key_cells, grid, image_data FROM tk_layouts WHERE table_id = ?", (table_id,)
    ).fetchone()
    findings = connection.execute(
        f"SELECT {', '.join(FINDING_FIELDS)} FROM tk_findings WHERE table_id = ? ORDER BY number",
        (table_id,),
    )
    return Audit(
        info=entry.info,
        findings=tuple(Finding(*row) for row in findings),
        cells=Cells(**read_columns(connection, "tk_cells", entry.info, VERDICT_ARRAYS)),
        calibrations=entry.calibrations,
        pages=decode(tuple[PageSpan, ...], pages),
        key_cells=decode(tuple[KeyCells, ...], key_cells),
        grid=decode_grid(grid),
        image_data=image_data,
    )


def load_audit(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit with the standing review decisions applied."""
    verdicts = load_verdicts(connection, table_id)
    return apply_decisions(verdicts, load_decisions(connection, table_id))


def read_columns(
    connection: sqlite3.Connection, source: str, info: TableInfo, names: Iterable[str]
) -> dict[str, Any]:
    """An array for each of the columns `names` of `source`, and the keys as `inputs`."""
    types = {name: _TYPES.get(name, np.int64) for name in names}
    selected = ", ".join(
        f"coalesce(\"{name}\", '')" if kind is object else f'"{name}"'
        for name, kind in types.items()
    )
    cursor = connection.execute(
        f"SELECT keys, {selected} FROM {source} WHERE table_id = ? ORDER BY cell", (info.id,)
    )
    inputs = [_keys([], info)]
    batches: dict[str, list[Any]] = {name: [np.empty(0, kind)] for name, kind in types.items()}
    while rows := cursor.fetchmany(_BATCH):
        keys, *columns = zip(*rows, strict=True)
        inputs.append(_keys(keys, info))
        for (name, kind), column in zip(types.items(), columns, strict=True):
            batches[name].append(np.array(column, dtype=kind))
    return {
        "inputs": {name: np.concatenate([each[name] for each in inputs]) for name in inputs[0]},
        **{name: np.concatenate(arrays) for name, arrays in batches.items()},
    }


def _keys(lists: Sequence[str], info: TableInfo) -> dict[str, Any]:
    """One array for each key, from the cells' `inputs.key_lists`."""
    rows = json.loads("[" + ",".join(lists) + "]")
    return {
        key.name: np.array([row[at] or "" for row in rows], dtype=object)
        if key.label
        else np.array([row[at] for row in rows], dtype=np.float64)
        for at, key in enumerate(info.keys)
    }
