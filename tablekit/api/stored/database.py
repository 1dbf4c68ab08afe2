"""A database of audited tables: look-ups, audits, SQL and review."""

from __future__ import annotations

import logging
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tablekit.api.paths import StrPath, database_path
from tablekit.api.stored.building import is_outdated, keep_built, warn_outdated
from tablekit.api.stored.design import Design
from tablekit.store import catalog
from tablekit.store.clean import Selection, load_clean
from tablekit.store.connection import connect, reading
from tablekit.store.file import file_state
from tablekit.store.load import load_audit, load_excerpt
from tablekit.store.sql.query import Parameters, run_query
from tablekit.store.sql.tables import count_cells

if TYPE_CHECKING:
    import pandas as pd

    from tablekit.api.locate import Address
    from tablekit.api.reports import AuditReport
    from tablekit.api.stored.publish import Publication
    from tablekit.api.stored.reaudit import Reaudit
    from tablekit.api.stored.review import Review
    from tablekit.model.audit import Audit
    from tablekit.query.table import LookupTable

log = logging.getLogger("tablekit")


@dataclass(frozen=True)
class TableSummary:
    """One stored table."""

    id: str
    title: str
    source: str
    keys: Mapping[str, str]  # name to unit
    quantities: Mapping[str, str]
    cells: int
    findings: int
    view: str
    bundled: bool
    audited_by: str  # the release that made its verdicts
    outdated: bool  # that is an earlier one than this
    options: Mapping[str, Any] | None  # that it was ingested with, where those are known


def open(db: StrPath | None = None) -> Database:
    """Open `db`, else TABLEKIT_DB, else the user's own; those two are built when missing."""
    path = database_path(db)
    if db is None:
        keep_built(path)
    elif is_outdated(path):
        warn_outdated(path)
    return Database(path)


class Database(Design):
    """Made by `tablekit.open`. It holds no connection, so there is nothing to close."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._tables: dict[str, LookupTable] = {}
        self._state: object = None
        self._warned: set[str] = set()

    def __repr__(self) -> str:
        return f"<Database {self.path}>"

    def tables(self) -> list[TableSummary]:
        """The bundled tables, then the ingested ones."""
        with self._reading() as connection:
            return [_summary(connection, entry) for entry in catalog.load_entries(connection)]

    def table(self, table_id: str) -> LookupTable:
        """A table's clean values as they stand now, for look-ups and inverse questions."""
        from tablekit.query.table import LookupTable

        state = file_state(self.path)
        if state != self._state:
            self._tables, self._state = {}, state
        if table_id not in self._tables:
            with self._reading(table_id) as connection:
                self._tables[table_id] = LookupTable(load_clean(connection, table_id))
        return self._tables[table_id]

    def table_near(self, table_id: str, select: Selection) -> LookupTable:
        """For the command line: a table of only the cells that one question needs."""
        from tablekit.query.table import LookupTable

        with self._reading(table_id) as connection:
            return LookupTable(load_clean(connection, table_id, select))

    def audit(self, *table_ids: str) -> AuditReport:
        """The verdicts on these tables, or on all, with review decisions applied."""
        from tablekit.api.reports import AuditReport

        with self._reading(*table_ids) as connection:
            chosen = dict.fromkeys(table_ids) or catalog.table_ids(connection)
            audits = [load_audit(connection, table_id) for table_id in chosen]
        return AuditReport(audits, [self.path])

    @property
    def review(self) -> Review:
        """Accept, keep or set values, and undo, list, export or import those decisions."""
        from tablekit.api.stored.review import Review

        return Review(self.path, changed=self._forget)

    def remove(self, table_id: str) -> None:
        """Delete an ingested table."""
        from tablekit.store.write import remove_table

        remove_table(self.path, table_id)
        self._forget()

    def reaudit(
        self,
        *table_ids: str,
        throughout: bool = False,
        discover: bool | None = None,
        laws: StrPath | Sequence[StrPath] | None = None,
        dry_run: bool = False,
    ) -> list[Reaudit]:
        """Audit these ingested tables again from their stored print, or else the outdated ones."""
        from tablekit.api.stored.reaudit import reaudit

        options = {"throughout": throughout or None, "discover": discover, "laws": laws or None}
        given = {name: value for name, value in options.items() if value is not None}
        results = reaudit(self.path, table_ids, given, dry_run)
        self._forget()
        return results

    def publish(self, url: str, *table_ids: str, schema: str | None = None) -> Publication:
        """Copy these tables, or all, to the database at an SQLAlchemy URL."""
        from tablekit.api.stored.publish import publish

        with self._reading(*table_ids) as connection:
            return publish(connection, self.path, url, table_ids, schema)

    def sql(self, query: str, parameters: Parameters = ()) -> pd.DataFrame:
        """The result of one read-only statement."""
        import pandas as pd

        with (
            closing(self.connect()) as connection,
            run_query(connection, query, parameters) as (columns, rows),
        ):
            return pd.DataFrame(rows.fetchall(), columns=columns)

    def connect(self, *, lookup: bool = False) -> sqlite3.Connection:
        """A read-only connection for the caller to close; `lookup` adds that SQL function."""
        with self._reading():
            connection = connect(self.path)
        if lookup:
            from tablekit.query.sql import register_lookup

            register_lookup(connection)
        return connection

    @contextmanager
    def _reading(self, *table_ids: str) -> Iterator[sqlite3.Connection]:
        """Says once of each of these tables, or of all, if its verdicts are outdated."""
        with reading(self.path) as connection:
            outdated = [
                each for each in catalog.outdated_ids(connection) if each not in self._warned
            ]
            if outdated := [each for each in outdated if each in table_ids or not table_ids]:
                self._warned.update(outdated)
                log.warning(
                    "The verdicts on %s come from an earlier release, and may be wrong; "
                    "`tablekit reaudit --db %s` renews them.",
                    *(", ".join(outdated), self.path),
                )
            yield connection

    def _forget(self) -> None:
        self._state = None


def cells_at(database: Database, table_id: str, address: Address) -> tuple[Audit, list[int]]:
    """For the command line: the cells at an address, in as much of the audit as explains them."""
    from tablekit.api.locate import find_among

    with database._reading(table_id) as connection:
        return load_excerpt(connection, table_id, partial(find_among, address=address))


def _summary(connection: sqlite3.Connection, entry: catalog.Entry) -> TableSummary:
    from tablekit.laws.expression import parse

    info = entry.info
    split = {name for key in info.keys if key.whole for name in parse(key.formula or "0").names}
    query = "SELECT count(*) FROM tk_findings WHERE table_id = ?"
    return TableSummary(
        id=info.id,
        title=info.title,
        source=info.source,
        keys={
            key.name: key.unit
            for key in info.keys
            if not key.follows and not key.copies and key.name not in split
        },
        quantities={each.name: each.unit for each in info.quantities if not each.echo},
        cells=count_cells(connection, entry),
        findings=connection.execute(query, (info.id,)).fetchone()[0],
        view=entry.view_name,
        bundled=entry.bundled,
        audited_by=entry.audited_by,
        outdated=catalog.is_earlier(entry.audited_by),
        options=entry.options,
    )
