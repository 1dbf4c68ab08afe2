"""Which tables a database holds."""

import json
import re
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tablekit.bundled import RELEASE
from tablekit.errors import QueryError, suggest
from tablekit.model.audit import Calibration
from tablekit.model.info import TableInfo
from tablekit.store.packed.records import decode


@dataclass(frozen=True)
class Entry:
    """A stored table, without its cells."""

    info: TableInfo
    calibrations: dict[str, Calibration]
    view_name: str
    bundled: bool
    origin: str | None  # of an ingested file: a digest of its path, `#`, and the table's number
    number: int  # under which its rows are filed in the derived tables
    position: int  # in listings
    audited_by: str  # the release that made its verdicts
    options: Mapping[str, Any] | None  # that it was ingested with, where those are known


_ENTRIES = (
    "SELECT info, calibrations, options, view_name, bundled, origin, number, position, audited_by "
    "FROM tk_tables"
)
_ORDER = "ORDER BY bundled DESC, position"


def _entry(info: str, laws: str, options: str | None, view: str, bundled: int, *rest: Any) -> Entry:
    origin, number, position, audited_by = rest
    return Entry(
        *(decode(TableInfo, info), decode(dict[str, Calibration], laws), view, bool(bundled)),
        *(origin, number, position, audited_by, json.loads(options or "null")),
    )


def is_earlier(release: str) -> bool:
    """Whether a release of tablekit came before this one."""
    return _release(release) < _release(RELEASE)


def outdated_ids(connection: sqlite3.Connection) -> list[str]:
    """The ingested tables whose verdicts come from an earlier release."""
    rows = connection.execute(f"SELECT id, audited_by FROM tk_tables WHERE NOT bundled {_ORDER}")
    return [table_id for table_id, release in rows if is_earlier(release)]


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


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
