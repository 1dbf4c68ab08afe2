"""Which tables a database holds."""

import sqlite3
from dataclasses import dataclass

from tablekit.errors import QueryError, suggest
from tablekit.model.audit import Calibration
from tablekit.model.info import TableInfo
from tablekit.store.encode import decode


@dataclass(frozen=True)
class Entry:
    """A stored table, without its cells."""

    info: TableInfo
    calibrations: dict[str, Calibration]
    view_name: str
    bundled: bool
    origin: str | None  # of an ingested file: a digest of its path, `#`, and the table's number


_ENTRIES = "SELECT info, calibrations, view_name, bundled, origin FROM tk_tables"
_ORDER = "ORDER BY bundled DESC, position"


def _entry(info: str, calibrations: str, view: str, bundled: int, origin: str | None) -> Entry:
    laws = decode(dict[str, Calibration], calibrations)
    return Entry(decode(TableInfo, info), laws, view, bool(bundled), origin)


def load_entries(connection: sqlite3.Connection) -> list[Entry]:
    """Every table: the bundled ones, then the others in the order of their arrival."""
    return [_entry(*row) for row in connection.execute(f"{_ENTRIES} {_ORDER}")]


def load_infos(connection: sqlite3.Connection) -> list[TableInfo]:
    return [entry.info for entry in load_entries(connection)]


def table_ids(connection: sqlite3.Connection) -> list[str]:
    return [name for (name,) in connection.execute(f"SELECT id FROM tk_tables {_ORDER}")]


def load_entry(connection: sqlite3.Connection, table_id: str) -> Entry:
    known = table_ids(connection)
    if table_id not in known:
        raise QueryError(f"There is no table {table_id!r}. {suggest(table_id, known)}".strip())
    return _entry(*connection.execute(f"{_ENTRIES} WHERE id = ?", (table_id,)).fetchone())


def bundle_fingerprint(connection: sqlite3.Connection) -> str | None:
    """What the bundled tables were built from; None if they never were."""
    row = connection.execute("SELECT value FROM tk_settings WHERE name = 'bundle'").fetchone()
    return str(row[0]) if row else None
