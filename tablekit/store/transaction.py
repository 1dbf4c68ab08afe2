"""The one way to change a database: a single transaction that first brings the schema up."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from tablekit import bundled
from tablekit.errors import StoreError
from tablekit.store import file
from tablekit.store.derive import derive_all
from tablekit.store.sql.custom import keeping_custom, lift_triggers

# Once changed pages outgrow the cache, SQLite locks readers out until the commit.
_CACHE_KIB = 256 * 1024


def driver(connection: Connection) -> sqlite3.Connection:
    """The same connection and transaction, for the loaders."""
    return cast(sqlite3.Connection, connection.connection.driver_connection)


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Commit all that the block does, or none of it. A missing database is created."""
    file.revision_of(path)  # refuses a stranger's file before taking any lock on it
    engine = create_engine(
        "sqlite://", creator=lambda: file.open_file(path, "rwc"), poolclass=NullPool
    )
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with engine.begin() as connection:
            connection.exec_driver_sql(f"PRAGMA cache_size = -{_CACHE_KIB}")
            # IMMEDIATE makes a second writer wait here. One that had begun by reading would be
            # refused at its first write, whatever the timeout.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            revision = file.revision_in(driver(connection), path)
            if revision != file.REVISION:
                with keeping_custom(driver(connection)):
                    _migrate(connection, path, revision)
            yield connection
    except DBAPIError as error:
        raise file.failure(path, error.orig or error) from error
    except (sqlite3.Error, OSError, UnicodeEncodeError) as error:
        raise file.failure(path, error) from error


def _migrate(connection: Connection, path: Path, revision: str | None) -> None:
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled.MIGRATIONS).replace("%", "%%"))
    if revision is not None:
        known = ScriptDirectory.from_config(config).walk_revisions()
        if revision not in {script.revision for script in known}:
            raise StoreError(
                f"The database {path} was written by a newer release of tablekit (schema "
                f"{revision}; this one knows up to {file.REVISION}). Upgrade tablekit to use it."
            )
        lift_triggers(driver(connection))
    command.upgrade(config, "head")
    derive_all(driver(connection))
