"""Reading a database, which is first brought to the current schema."""

import logging
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path

from tablekit.errors import StoreError
from tablekit.store.file import REVISION, ReadOnlyError, failure, file_state, open_file, revision_of

log = logging.getLogger("tablekit")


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
    try:
        require_current(path)
    except ReadOnlyError:
        path, _ = _migrated_copy(path, file_state(path))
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


@lru_cache(maxsize=4)
def _migrated_copy(path: Path, state: object) -> tuple[Path, object]:
    """For an older file that cannot be written: a copy, and what deletes that once dropped."""
    from tempfile import TemporaryDirectory

    log.warning("%s is an older release's and read-only, so a copy is migrated for this run.", path)
    folder = TemporaryDirectory(prefix="tablekit-")
    copy = Path(folder.name, "migrated.db")
    try:
        with closing(open_file(path, "ro")) as old, closing(open_file(copy, "rwc")) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise failure(path, error) from error
    require_current(copy)
    return copy, folder
