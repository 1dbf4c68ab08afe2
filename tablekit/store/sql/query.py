"""Running a user's SQL so that it can change nothing."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from tablekit.errors import QueryError, suggest

Parameters: TypeAlias = Sequence[Any] | Mapping[str, Any]

_READS = {
    sqlite3.SQLITE_SELECT,
    sqlite3.SQLITE_READ,
    sqlite3.SQLITE_FUNCTION,
    sqlite3.SQLITE_RECURSIVE,
}
_DESCRIBING_PRAGMAS = {
    *("table_info", "table_xinfo", "table_list", "index_list", "index_info", "foreign_key_list"),
    *("integrity_check", "quick_check", "function_list"),
}
_REFUSALS = ("not authorized", "because it is a view", "may not be modified")
_STEPS = 100_000  # of SQLite's machine between chances for Python to notice Ctrl-C


def _authorize(action: int, first: str | None, *_: str | None) -> int:
    """A read-only connection can still write other files, by ATTACH and VACUUM INTO."""
    allowed = (
        action in _READS
        or (action == sqlite3.SQLITE_PRAGMA and (first or "").lower() in _DESCRIBING_PRAGMAS)
        # SQLite asks for this when it first sets up a function such as json_each.
        or (action == sqlite3.SQLITE_UPDATE and first == "sqlite_master")
    )
    return sqlite3.SQLITE_OK if allowed else sqlite3.SQLITE_DENY


@contextmanager
def run_query(
    connection: sqlite3.Connection, query: str, parameters: Parameters = ()
) -> Iterator[tuple[list[str], sqlite3.Cursor]]:
    """The names of the result's columns, and its rows."""
    connection.set_authorizer(_authorize)
    connection.set_progress_handler(lambda: 0, _STEPS)
    try:
        cursor = connection.execute(query, parameters)
        if cursor.description is None:
            raise QueryError("The SQL holds no query. Give one SELECT statement.")
        yield [column[0] for column in cursor.description], cursor
    except (sqlite3.Error, UnicodeEncodeError, OverflowError) as error:
        code = getattr(error, "sqlite_errorcode", None)
        if code == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        raise QueryError(_explain(connection, str(error), code)) from error


def _explain(connection: sqlite3.Connection, message: str, code: int | None) -> str:
    refused = code in (sqlite3.SQLITE_AUTH, sqlite3.SQLITE_READONLY)
    if refused or message.endswith(_REFUSALS):
        return "SQL here is read-only. `tablekit review` changes a value."
    advice = ""
    if message.startswith("no such table: "):
        views = connection.execute("SELECT name FROM sqlite_master WHERE type = 'view'")
        public = [name for (name,) in views if not name.startswith("tk_")]
        advice = suggest(message.removeprefix("no such table: "), public)
    return f"The SQL failed: {message.rstrip('.')}. {advice}".strip()
