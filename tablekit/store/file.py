"""The database file: opening it, and telling ours from any other."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Literal

from tablekit.errors import StoreError

REVISION = "0002"  # the newest migration, known here so that a read need not load Alembic
BUSY_SECONDS = 60.0  # longer than another process takes to store a million cells

_CAUSES = {
    sqlite3.SQLITE_BUSY: "another program is holding it locked; try again when that is done",
    sqlite3.SQLITE_READONLY: "it or its folder is read-only",
    sqlite3.SQLITE_NOTADB: "it is not a tablekit database, so it was left untouched",
    sqlite3.SQLITE_CORRUPT: "the file is damaged",
    sqlite3.SQLITE_FULL: "the disk is full; nothing was changed",
}


class ReadOnlyError(StoreError):
    """The database, or the folder for its journal, cannot be written."""


def open_file(path: Path, mode: Literal["ro", "rw", "rwc"]) -> sqlite3.Connection:
    """A bare connection that begins no transaction of its own."""
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, isolation_level=None)


def failure(path: Path, error: BaseException) -> StoreError:
    """Our own error for one of SQLite's or the system's."""
    primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    cause = _CAUSES.get(primary_code) or getattr(error, "strerror", None) or error
    kind = ReadOnlyError if primary_code == sqlite3.SQLITE_READONLY else StoreError
    return kind(f"Cannot use the database {path}: {cause}.")


def revision_in(connection: sqlite3.Connection, path: Path) -> str | None:
    """The schema's revision, or None for an empty database. Any other program's is refused."""
    names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    if not names:
        return None
    if {"tk_tables", "alembic_version"} <= names:
        for (revision,) in connection.execute("SELECT version_num FROM alembic_version"):
            return str(revision)
    raise _not_ours(path)


def revision_of(path: Path) -> str | None:
    """The schema's revision, or None where there is no database yet."""
    try:
        if not path.exists():
            return None
        if not path.is_file():
            raise StoreError(f"Cannot use the database {path}: it is not a file.")
        # Only a connection that may write can roll back the journal of a writer that was killed.
        # But it would also fold a write-ahead log, which is some other program's, into the file.
        with closing(open_file(path, "ro" if _log_of(path).exists() else "rw")) as connection:
            revision = revision_in(connection, path)
        # SQLite takes a file of one byte for an empty database, and would write over it.
        if revision is None and path.stat().st_size == 1:
            raise _not_ours(path)
    except (sqlite3.Error, OSError) as error:
        raise failure(path, error) from error
    return revision


def file_state(path: Path) -> object:
    """Something that differs after a write, also one that so far is only in the write-ahead log."""
    state = []
    for each in (path, _log_of(path)):
        with suppress(OSError):
            if (status := each.stat()).st_size:  # a mere reader may make an empty log
                state.append((status.st_ino, status.st_mtime_ns, status.st_size))
    return tuple(state)


def _log_of(path: Path) -> Path:
    return Path(f"{os.path.realpath(path)}-wal")


def _not_ours(path: Path) -> StoreError:
    return StoreError(f"Cannot use the database {path}: {_CAUSES[sqlite3.SQLITE_NOTADB]}.")
