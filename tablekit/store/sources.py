"""Whether a file is the source of a stored table, so that no output takes its place."""

import hashlib
import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import cached_property
from pathlib import Path

from tablekit.errors import TablekitError
from tablekit.store.file import open_file, revision_of
from tablekit.store.packed.arrays import StoredArrays
from tablekit.store.packed.audits import read_grid

_EXPORTED_SHEETS = {"Clean", "Print"}  # a workbook with these holds the print, yet is no source


def table_read_from(db: Path, origin: str, data: bytes) -> str | None:
    """The id of a table that was read from the file with this path's digest, or this content.

    The database is not migrated. One that cannot be read holds no table.
    """
    with suppress(TablekitError, sqlite3.Error):
        if revision_of(db) is not None:
            with closing(open_file(db, "ro")) as connection:
                return _find(connection, origin, _Content(data))
    return None


class _Content:
    """A file, read no further than a comparison needs."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @cached_property
    def lines(self) -> set[str]:
        from tablekit.read.decoding import decode

        with suppress(TablekitError):
            return {line.strip() for line in decode(self.data, "").splitlines()}
        return set()

    @cached_property
    def rows(self) -> set[tuple[str, ...]]:
        from tablekit.read import read_bytes

        with suppress(TablekitError):
            grids = read_bytes(self.data, "file").grids
            if not {grid.sheet for grid in grids} >= _EXPORTED_SHEETS:
                return {_filled(row) for grid in grids for row in grid.rows}
        return set()


def _find(connection: sqlite3.Connection, origin: str, content: _Content) -> str | None:
    query = (
        "SELECT id, origin, json_extract(info, '$.source_digest') FROM tk_tables WHERE origin > ''"
    )
    for table_id, place, digest in connection.execute(query).fetchall():
        if place.partition("#")[0] == origin or (
            digest == content.digest if digest else _holds_print(connection, table_id, content)
        ):
            return str(table_id)
    return None


def _holds_print(connection: sqlite3.Connection, table_id: str, content: _Content) -> bool:
    """For a table of the first release, which recorded no digest."""
    query = "SELECT image_data, grid FROM tk_layouts WHERE table_id = ?"
    image_data, stored = connection.execute(query, (table_id,)).fetchone()
    if image_data:
        return bool(image_data == content.data)
    grid = json.loads(stored)
    if not grid["rows"]:  # the database has been migrated
        grid = vars(read_grid(StoredArrays(connection, table_id, False), stored))
    if lines := {line.strip() for raw in grid["raw"] for line in raw.splitlines()} - {""}:
        return lines <= content.lines
    rows = set(map(_filled, grid["rows"])) - {()}
    return 2 * len(rows & content.rows) > len(rows)  # today's reader may see headers otherwise


def _filled(row: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, row))
