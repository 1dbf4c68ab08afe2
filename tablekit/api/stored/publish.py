"""Writing the clean tables to another database."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tablekit.errors import StoreError
from tablekit.store import catalog
from tablekit.store.publish import copy, target


@dataclass(frozen=True)
class Publication:
    """What was written to another database."""

    url: str  # without its password
    rows: dict[str, int]  # by table


def publish(
    source: sqlite3.Connection, path: Path, url: str, table_ids: Sequence[str], schema: str | None
) -> Publication:
    """These tables, or all, of the database at `path`, which `source` reads."""
    address = target.parse_url(url)
    if (file := target.sqlite_file(address)) and file.exists() and file.samefile(path):
        raise StoreError(f"Cannot publish to {file}: it is the database that is being published.")
    chosen = dict.fromkeys(table_ids) or catalog.table_ids(source)
    entries = [catalog.load_entry(source, table_id) for table_id in chosen]
    with target.transaction(address) as connection:
        rows = copy.publish(source, connection, entries, whole=not table_ids, schema=schema)
    return Publication(target.shown_url(address), rows)
