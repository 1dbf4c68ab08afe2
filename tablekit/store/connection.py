"""Reading a database, which is first brought to the current schema."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from tablekit.errors import StoreError
from tablekit.store.file import REVISION, failure, open_file, revision_of


def require_current(path: Path) -> None:
    """Make sure that there is a database at `path`, and migrate it if it is older."""
    revision = revision_of(path)
    if revision is None:
        raise StoreError(f"There is no database at {path}. `tablekit build --db {path}` makes one.")
    if revision != REVISION:
        from tablekit.store.transaction import writing

        with writing(path):
            pass


def connect(path: Path) -> sqlite3.Connection:
    """A read-only connection to a database of the current schema."""
    require_current(path)
    try:
        return open_file(path, "ro")
    except sqlite3.Error as error:
        raise failure(path, error) from error


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection whose reads all see the same state, whatever a writer does meanwhile."""
    with closing(connect(path)) as connection:
        try:
            connection.execute("BEGIN")
            yield connection
        except (sqlite3.Error, UnicodeEncodeError) as error:
            raise failure(path, error) from error
