"""Putting tables into a database: the bundled ones, and a user's."""

from typing import Unpack

from tablekit import bundled
from tablekit.api.auditing import Source, TableOptions, audit_source, audit_tables
from tablekit.api.freshness import keep_built
from tablekit.api.paths import StrPath, database_path, origin_of
from tablekit.api.reports import AuditReport
from tablekit.read import read_document
from tablekit.spec import build_tables, load_spec
from tablekit.store.connection import revision_of
from tablekit.store.write import store_bundled, store_ingested


def build(db: StrPath | None = None) -> AuditReport:
    """Audit the bundled sources and store them. Ingested tables and decisions stay."""
    path = database_path(db)
    revision_of(path)  # a file that is not ours is refused before the work, not after
    fingerprint = bundled.fingerprint()
    tables = []
    for spec in map(load_spec, bundled.spec_files()):
        document = read_document(bundled.RAW / spec.source, encoding=spec.encoding)
        tables += build_tables(spec, document)
    return AuditReport(store_bundled(path, audit_tables(tables), fingerprint))


def ingest(
    source: Source,
    *,
    db: StrPath | None = None,
    spec: StrPath | None = None,
    replace: bool = False,
    **options: Unpack[TableOptions],
) -> AuditReport:
    """As `check`, and store the table. Without `replace`, a different table keeps its id."""
    path = database_path(db)
    revision_of(path)
    audits = audit_source(source, spec, options)
    if db is None:
        keep_built(path)
    origin = origin_of(source)
    place = origin and f"{origin}#{options.get('table') or 1}"
    return AuditReport(store_ingested(path, audits, place, replace=replace), [origin])
