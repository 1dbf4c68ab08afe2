"""Keeping the triggers, indexes and views that a user has added to the database."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from tablekit.store.sql.views import quote

log = logging.getLogger("tablekit")

_ADDED = (
    "SELECT type, name, tbl_name, sql FROM sqlite_master WHERE sql IS NOT NULL "
    "AND (type = 'trigger' OR type = 'index' AND name NOT GLOB 'tk_clean_*')"
)


@contextmanager
def keeping_custom(connection: sqlite3.Connection) -> Iterator[None]:
    """SQLite drops a trigger or an index with its table or view. Put those back after the block.

    What cannot be put back is logged with its SQL, and so is a view that the block has broken.
    """
    added, broken = connection.execute(_ADDED).fetchall(), _broken_views(connection)
    yield
    left = set(connection.execute(_ADDED))
    for kind, name, owner, sql in (each for each in added if each not in left):
        connection.execute("SAVEPOINT restoring")
        try:
            connection.execute(sql)
            _compile_writes(connection, owner)
        except sqlite3.OperationalError as error:
            connection.execute("ROLLBACK TO restoring")
            log.warning("Your %s %r could not be kept (%s). It was: %s", kind, name, error, sql)
        connection.execute("RELEASE restoring")
    for name, reason in _broken_views(connection).items():
        if name not in broken:
            log.warning("Your view %r is kept, but no longer works (%s).", name, reason)


def lift_triggers(connection: sqlite3.Connection) -> None:
    """Drop the triggers on tablekit's own tables, for `keeping_custom` to put back."""
    query = (
        "SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name LIKE 'tk!_%' ESCAPE '!'"
    )
    for (name,) in connection.execute(query).fetchall():
        connection.execute(f"DROP TRIGGER {quote(name)}")


def _broken_views(connection: sqlite3.Connection) -> dict[str, str]:
    """SQLite checks a view only when it is read."""
    broken = {}
    for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'view'"):
        try:
            connection.execute(f"SELECT * FROM {quote(name)} LIMIT 0").fetchall()
        except sqlite3.OperationalError as error:
            broken[name] = str(error)
    return broken


def _compile_writes(connection: sqlite3.Connection, table: str) -> None:
    """Fail now if a trigger names a column that has gone, and so would fail every later write."""
    query = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE"
    if connection.execute(query, (table,)).fetchone():
        name = quote(table)
        names = connection.execute("SELECT name FROM pragma_table_info(?)", (table,))
        same = ", ".join(f"{quote(column)} = {quote(column)}" for (column,) in names)
        for write in (f"INSERT INTO {name} SELECT * FROM", "DELETE FROM"):
            connection.execute(f"{write} {name} WHERE 0")
        connection.execute(f"UPDATE {name} SET {same} WHERE 0")
