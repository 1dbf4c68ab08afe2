"""Copying the public views into another database, and touching nothing there but those copies."""

import io
import json
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from tablekit.errors import StoreError
from tablekit.store.catalog import Entry
from tablekit.store.sql.tables import MOST_COLUMNS
from tablekit.store.sql.views import SHARED_VIEWS, clean_query, quote
from tablekit.store.sql.wide import wide_columns

MANIFEST = "tablekit_published"  # the tables that were made there, each with its columns

_BATCH = 200_000  # fields held as Python objects at a time
_INTEGERS = {
    *("line", "field", "part", "moved", "cell_count", "number", "bundled"),
    *("inferred", "borne_out"),
}
_REALS = {"printed", "computed", "value", "confidence"}
_COPY_ESCAPES = str.maketrans({"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r", "\0": "\ufffd"})


@dataclass(frozen=True)
class _Copy:
    """One table to write there."""

    table: sa.Table
    query: str  # for its rows, in the source
    table_id: str | None = None  # of a clean table; the others hold rows of all
    keys: Sequence[str] = ("table_id",)  # to index

    @property
    def signature(self) -> str:
        return json.dumps({each.name: str(each.type) for each in self.table.columns})


def publish(
    source: sqlite3.Connection,
    target: sa.Connection,
    entries: Sequence[Entry],
    *,
    whole: bool,
    schema: str | None,
) -> dict[str, int]:
    """Write these tables, and count the rows of each. If `whole`, drop those published besides."""
    metadata = sa.MetaData(schema)
    manifest = sa.Table(
        MANIFEST,
        metadata,
        sa.Column("name", sa.String(255), primary_key=True),
        sa.Column("table_id", sa.Text),
        sa.Column("signature", sa.Text, nullable=False),
    )
    copies = [_shared(source, metadata, name) for name in SHARED_VIEWS]
    copies += [_clean(target, metadata, entry) for entry in entries]
    ids = [entry.info.id for entry in entries]
    made = _made_before(target, manifest, [each.table.name for each in copies])
    wanted = {each.table.name: each.signature for each in copies}
    for name, row in list(made.items()):
        gone = name not in wanted and (whole or row.table_id in ids)
        if gone or wanted.get(name, row.signature) != row.signature:
            if not whole and row.table_id is None:
                raise StoreError("Another release published there. Publish all the tables once.")
            sa.Table(name, sa.MetaData(schema)).drop(target)
            del made[name]
    target.execute(manifest.delete().where(manifest.c.name.not_in(list(made))))
    counts = {}
    for copy in copies:
        table, new = copy.table, copy.table.name not in made
        if new:
            table.create(target)
            record = {"name": table.name, "table_id": copy.table_id, "signature": copy.signature}
            target.execute(manifest.insert(), record)
        else:  # emptied, not dropped, so that views, grants and indexes on it stay
            own = sa.true() if whole or copy.table_id else table.c.table_id.in_(ids)
            target.execute(table.delete().where(own))
            mine = manifest.c.name == table.name
            target.execute(manifest.update().where(mine).values(table_id=copy.table_id))
        counts[table.name] = sum(_insert(target, table, rows) for rows in _rows(source, copy, ids))
        if new and copy.keys:
            sa.Index(None, *(table.c[key] for key in copy.keys)).create(target)
    return counts


def _shared(source: sqlite3.Connection, metadata: sa.MetaData, name: str) -> _Copy:
    query = f"SELECT * FROM ({SHARED_VIEWS[name]}\n) WHERE table_id = ?"
    names = [column[0] for column in source.execute(query, (None,)).description]
    types = {**dict.fromkeys(_INTEGERS, sa.Integer), **dict.fromkeys(_REALS, sa.Double)}
    columns: list[sa.Column[Any]] = [sa.Column(each, types.get(each, sa.Text)) for each in names]
    return _Copy(sa.Table(name, metadata, *columns), query)


def _clean(target: sa.Connection, metadata: sa.MetaData, entry: Entry) -> _Copy:
    wide = wide_columns(entry.info, MOST_COLUMNS)
    longest = target.dialect.max_identifier_length
    for name in (entry.view_name, *(each.name for each in wide)):
        if len(name.encode()) > longest or name.lower() == MANIFEST:
            raise StoreError(
                f"{entry.info.id} cannot be published: {name!r} cannot be a name there, where "
                f"names have at most {longest} bytes. Ingest it with a shorter one."
            )
    columns: list[sa.Column[Any]] = [
        sa.Column(
            c.name, sa.Text if c.textual or c.role == "status" else sa.Double, comment=c.meaning
        )
        for c in wide
    ]
    table = sa.Table(entry.view_name, metadata, *columns, comment=entry.info.title or None)
    leading = {key for quantity in entry.info.quantities for key in quantity.keys}
    keys = [each.name for each in wide if each.role == "key" and each.variable.name in leading]
    return _Copy(table, clean_query(entry, wide), entry.info.id, keys)


def _made_before(target: sa.Connection, manifest: sa.Table, names: Sequence[str]) -> dict[str, Any]:
    """The manifest's rows for the tables that still stand as made. Any other name must be free."""
    inspector, schema = sa.inspect(target), manifest.schema
    tables = inspector.get_table_names(schema)

    def columns(name: str) -> list[str]:
        return (
            [each["name"] for each in inspector.get_columns(name, schema)] if name in tables else []
        )

    made = {}
    if columns(MANIFEST) == list(manifest.c.keys()):
        # A second publisher waits here, and then sees what the first one made.
        rows = target.execute(manifest.select().with_for_update())
        made = {
            row.name: row for row in rows if columns(row.name) == list(json.loads(row.signature))
        }
    else:
        names = [MANIFEST, *names]
    if taken := [name for name in names if name not in made and inspector.has_table(name, schema)]:
        raise StoreError(
            f"That database holds {', '.join(map(repr, taken))}, which tablekit did not make or "
            "which has been altered since. Nothing was changed. Publish to another --schema."
        )
    manifest.create(target, checkfirst=True)
    return made


def _rows(source: sqlite3.Connection, copy: _Copy, ids: Sequence[str]) -> Iterator[list[Any]]:
    for parameters in [()] if copy.table_id else [(each,) for each in ids]:
        cursor = source.execute(copy.query, parameters)
        while rows := cursor.fetchmany(_BATCH // len(copy.table.columns)):
            yield rows


def _insert(target: sa.Connection, table: sa.Table, rows: list[Any]) -> int:
    if target.dialect.driver == "pg8000":  # it would send one statement for each row
        _copy_in(target, table, rows)
    else:
        names = table.columns.keys()
        target.execute(table.insert(), [dict(zip(names, row, strict=True)) for row in rows])
    return len(rows)


def _copy_in(target: sa.Connection, table: sa.Table, rows: list[Any]) -> None:
    def spelt(value: object) -> str:
        if isinstance(value, str):
            return value.translate(_COPY_ESCAPES)
        return r"\N" if value is None else repr(value)

    text = "".join("\t".join(map(spelt, row)) + "\n" for row in rows)
    name = ".".join(quote(each) for each in (table.schema, table.name) if each)
    cursor: Any = target.connection.cursor()
    try:
        cursor.execute(
            f"COPY {name} FROM STDIN (ENCODING 'UTF8')", stream=io.BytesIO(text.encode())
        )
    except target.dialect.loaded_dbapi.Error as error:
        raise sa.exc.DBAPIError(None, None, error) from None
