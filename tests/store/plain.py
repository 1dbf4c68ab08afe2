"""Looking at a database as an outside script would."""

import sqlite3
from contextlib import closing


def rows(path, query, *parameters):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(query, parameters).fetchall()


def column_names(path, view):
    return [name for (name,) in rows(path, "SELECT name FROM pragma_table_info(?)", view)]


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def content(path):
    """All that the views and the history show, however the rows behind them are filed."""
    views = rows(path, "SELECT name FROM sqlite_master WHERE type = 'view'")
    names = [*(name for (name,) in views), "tk_decisions"]
    return {name: rows(path, f'SELECT * FROM "{name}"') for name in names}
