"""A table's named arrays, in compressed blocks of which a reader may take a few.

There are two layers. The lower holds the reconciler's verdicts. The upper, `decided`, holds only
the blocks that review decisions have changed.
"""

import json
import sqlite3
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Ints
from tablekit.store.packed.records import encode

Array: TypeAlias = NDArray[Any]

BLOCK = 32_768  # entries; a block of texts unpacks in a few milliseconds
_LEVEL = 4  # of zlib; the next ones take twice as long to save 3%, and the first costs 25%
_JSON = "json"  # in place of a NumPy type, for texts and lists


def write_arrays(
    connection: sqlite3.Connection,
    table_id: str,
    arrays: Mapping[str, Array],
    *,
    over: Mapping[str, Array] | None = None,
    block: int = BLOCK,
) -> None:
    """Store the lower layer, or as the upper one what differs from the arrays `over`."""
    for name, array in arrays.items():
        starts: Any = range(0, max(len(array), 1), block)
        if over is not None and name in over:
            starts = np.unique(differing(over[name], array) // block * block).tolist()
        connection.executemany(
            "INSERT INTO tk_arrays (table_id, name, start, decided, type, data) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            [
                (table_id, name, at, over is not None, *_pack(array[at : at + block]))
                for at in starts
            ],
        )


def differing(old: Array, new: Array) -> Ints:
    """The indices at which `new` is not as `old`, or lies beyond its end. NaN equals NaN."""
    shared = min(len(old), len(new))
    first, second = old[:shared], new[:shared]
    unlike = first != second
    if new.dtype.kind == "f":
        unlike &= ~(np.isnan(first) & np.isnan(second))
    return np.concatenate([np.flatnonzero(unlike), np.arange(shared, len(new))])


def objects(items: list[Any]) -> Array:
    """A flat array of these items, even if they are lists of one length."""
    return np.fromiter(items, dtype=object, count=len(items))


@dataclass(frozen=True)
class StoredArrays:
    """Reads one table's arrays, with or without the upper layer."""

    connection: sqlite3.Connection
    table_id: str
    decided: bool

    def names(self) -> set[str]:
        query = "SELECT name FROM tk_arrays WHERE table_id = ? AND decided <= ?"
        return {name for (name,) in self.connection.execute(query, (self.table_id, self.decided))}

    def read(self, name: str, at: Ints | None = None) -> Array:
        """The whole array, or its entries at these ascending indices."""
        blocks = dict(
            self.connection.execute(
                "SELECT start, rowid FROM tk_arrays WHERE table_id = ? AND name = ? "
                "AND decided <= ? ORDER BY start, decided",
                (self.table_id, name, self.decided),
            )
        )
        if at is None:
            return np.concatenate([self._block(rowid) for rowid in blocks.values()])
        shares = np.split(at, np.searchsorted(at, list(blocks)[1:]))
        wanted = [each for each in zip(blocks, shares, strict=True) if len(each[1])] or [(0, at)]
        return np.concatenate([self._block(blocks[start])[own - start] for start, own in wanted])

    def _block(self, rowid: int) -> Array:
        query = "SELECT type, data FROM tk_arrays WHERE rowid = ?"
        kind, data = self.connection.execute(query, (rowid,)).fetchone()
        try:
            content = zlib.decompress(data, bufsize=8 * BLOCK)
        except zlib.error as error:
            raise sqlite3.DatabaseError("the file is damaged") from error
        return objects(json.loads(content)) if kind == _JSON else np.frombuffer(content, kind)


def _pack(array: Array) -> tuple[str, bytes]:
    if array.dtype == object:
        return _JSON, zlib.compress(encode(array).encode(), _LEVEL)
    return array.dtype.str, zlib.compress(array.tobytes(), _LEVEL)
