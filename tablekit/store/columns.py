"""Reading the cells of one table as arrays."""

import sqlite3
from collections.abc import Iterable
from typing import Any

import numpy as np

from tablekit.model.info import TableInfo
from tablekit.store.encode import decode_keys

_TYPES: dict[str, type] = {
    **dict.fromkeys(("printed", "computed", "value", "confidence", "proposal"), np.float64),
    **dict.fromkeys(("text", "cause", "decision"), object),
    "moved": bool,
}
_BATCH = 50_000  # rows held as Python objects at a time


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
    inputs = [decode_keys([], info)]
    batches: dict[str, list[Any]] = {name: [np.empty(0, kind)] for name, kind in types.items()}
    while rows := cursor.fetchmany(_BATCH):
        keys, *columns = zip(*rows, strict=True)
        inputs.append(decode_keys(keys, info))
        for (name, kind), column in zip(types.items(), columns, strict=True):
            batches[name].append(np.array(column, dtype=kind))
    return {
        "inputs": {name: np.concatenate([each[name] for each in inputs]) for name in inputs[0]},
        **{name: np.concatenate(arrays) for name, arrays in batches.items()},
    }
