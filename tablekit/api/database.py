"""A database of audited tables: look-ups, audits, SQL and review."""

from __future__ import annotations

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tablekit.api.building import is_outdated, keep_built, warn_outdated
from tablekit.api.paths import StrPath, database_path
from tablekit.store import catalog
from tablekit.store.clean import load_clean
from tablekit.store.connection import connect, reading
from tablekit.store.sql import Parameters, run_query

if TYPE_CHECKING:
    import pandas as pd

    from tablekit.api.reports import AuditReport
    from tablekit.api.review import Review
    from tablekit.hydraulics.comparison import Comparison
    from tablekit.hydraulics.runs import Run
    from tablekit.hydraulics.sizing import Sizing
    from tablekit.query.amounts import Amount
    from tablekit.query.table import LookupTable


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


def open(db: StrPath | None = None) -> Database:
    """Open `db`, else TABLEKIT_DB, else the user's own; those two are built when missing."""
    path = database_path(db)
    if db is None:
        keep_built(path)
    elif is_outdated(path):
        warn_outdated(path)
    return Database(path)


class Database:
    """Made by `tablekit.open`. It holds no connection, so there is nothing to close."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._tables: dict[str, LookupTable] = {}
        self._state: object = None

    def __repr__(self) -> str:
        return f"<Database {self.path}>"

    def tables(self) -> list[TableSummary]:
        """The bundled tables, then the ingested ones."""
        with reading(self.path) as connection:
            return [_summary(connection, entry) for entry in catalog.load_entries(connection)]

    def table(self, table_id: str) -> LookupTable:
        """A table's clean values as they stand now, for look-ups and inverse questions."""
        from tablekit.query.table import LookupTable

        state = _file_state(self.path)
        if state != self._state:
            self._tables, self._state = {}, state
        if table_id not in self._tables:
            with reading(self.path) as connection:
                self._tables[table_id] = LookupTable(load_clean(connection, table_id))
        return self._tables[table_id]

    def audit(self, *table_ids: str) -> AuditReport:
        """The verdicts on these tables, or on all, with review decisions applied."""
        from tablekit.api.reports import AuditReport
        from tablekit.store.load import load_audit

        with reading(self.path) as connection:
            chosen = dict.fromkeys(table_ids) or catalog.table_ids(connection)
            audits = [load_audit(connection, table_id) for table_id in chosen]
            places = [entry.origin or "" for entry in catalog.load_entries(connection)]
        return AuditReport(audits, [place.partition("#")[0] for place in places])

    @property
    def review(self) -> Review:
        """Accept, keep or set values, and undo, list, export or import those decisions."""
        from tablekit.api.review import Review

        return Review(self.path, changed=self._forget)

    def remove(self, table_id: str) -> None:
        """Delete an ingested table."""
        from tablekit.store.write import remove_table

        remove_table(self.path, table_id)
        self._forget()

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
        connection = connect(self.path)
        if lookup:
            from tablekit.query.sql import register_lookup

            register_lookup(connection)
        return connection

    def size(
        self,
        table_id: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        max_loss: Amount | None = None,
        max_velocity: Amount | None = None,
        units: Mapping[str, str] | None = None,
        printed_only: bool = False,
        **keys: Amount,
    ) -> Sizing:
        """The smallest listed pipe that carries a flow within the limits."""
        from tablekit.hydraulics.sizing import size

        return size(
            self.table(table_id),
            {**(inputs or {}), **keys},
            max_loss=max_loss,
            max_velocity=max_velocity,
            units=units,
            printed_only=printed_only,
        )

    def run(
        self,
        table_id: str,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        length: Amount,
        fittings: Mapping[str, float] | None = None,
        material: str | None = None,
        unit: str = "m",
        printed_only: bool = False,
        extrapolate: bool = False,
        **keys: Amount,
    ) -> Run:
        """The head lost along a pipe with its fittings."""
        from tablekit.hydraulics.runs import run

        return run(
            self.table(table_id),
            {**(inputs or {}), **keys},
            length=length,
            fittings=fittings,
            material=material,
            unit=unit,
            printed_only=printed_only,
            extrapolate=extrapolate,
            load=self.table,
        )

    def compare(
        self,
        flow: Amount,
        bore: Amount,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        roughness: Amount | None = None,
        viscosity: Amount | None = None,
        unit: str = "m/100m",
        **keys: Amount,
    ) -> Comparison:
        """One flow and bore in every pipe table that covers them, beside Colebrook."""
        from tablekit.hydraulics.comparison import compare

        with reading(self.path) as connection:
            pipes = [info.id for info in catalog.load_infos(connection) if info.pipe]
        return compare(
            map(self.table, pipes),
            flow,
            bore,
            {**(inputs or {}), **keys},
            roughness=roughness,
            viscosity=viscosity,
            unit=unit,
        )

    def _forget(self) -> None:
        self._state = None


def _file_state(path: Path) -> object:
    """Something that differs after a write."""
    try:
        status = path.stat()
    except OSError:
        return object()
    return status.st_ino, status.st_mtime_ns, status.st_size


def _summary(connection: sqlite3.Connection, entry: catalog.Entry) -> TableSummary:
    info = entry.info

    def count(view: str) -> Any:
        query = f"SELECT count(*) FROM {view} WHERE table_id = ?"
        return connection.execute(query, (info.id,)).fetchone()[0]

    return TableSummary(
        id=info.id,
        title=info.title,
        source=info.source,
        keys={key.name: key.unit for key in info.keys if not key.follows},
        quantities={each.name: each.unit for each in info.quantities if not each.echo},
        cells=count("cells"),
        findings=count("findings"),
        view=entry.view_name,
        bundled=entry.bundled,
    )
