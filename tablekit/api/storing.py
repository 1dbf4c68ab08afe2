"""Putting tables into a database: the bundled ones, and a user's."""

from typing import Unpack

from tablekit.api.auditing import Source, TableOptions, audit_source
from tablekit.api.building import build_with, keep_built
from tablekit.api.paths import StrPath, database_path, origin_of
from tablekit.api.reports import AuditReport
from tablekit.store.file import revision_of


def build(db: StrPath | None = None) -> AuditReport:
    """Audit the bundled sources and store them. Ingested tables and decisions stay."""
    return AuditReport(build_with(database_path(db), pool=None))


def ingest(
    source: Source,
    *,
    db: StrPath | None = None,
    spec: StrPath | None = None,
    replace: bool = False,
    **options: Unpack[TableOptions],
) -> AuditReport:
    """As `check`, and store the table. Without `replace`, a different table keeps its id."""
    from tablekit.store.write import store_ingested

    path = database_path(db)
    revision_of(path)
    audits = audit_source(source, spec, options)
    if db is None:
        keep_built(path)
    origin = origin_of(source)
    place = origin and f"{origin}#{options.get('table') or 1}"
    return AuditReport(store_ingested(path, audits, place, replace=replace), [origin])
