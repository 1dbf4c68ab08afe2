"""Putting tables into a database: the bundled ones, and a user's."""

from collections.abc import Iterator
from concurrent.futures import Executor
from importlib import import_module
from pathlib import Path
from typing import Unpack

from tablekit import bundled
from tablekit.api.auditing import Source, TableOptions, audit_source, audit_tables
from tablekit.api.freshness import keep_built
from tablekit.api.paths import StrPath, database_path, origin_of
from tablekit.api.reports import AuditReport
from tablekit.model.audit import Audit
from tablekit.model.table import Table
from tablekit.read import read_document
from tablekit.report.progress import progress
from tablekit.spec import build_tables, load_spec
from tablekit.store.connection import revision_of


def build(db: StrPath | None = None) -> AuditReport:
    """Audit the bundled sources and store them. Ingested tables and decisions stay."""
    return AuditReport(build_with(database_path(db), pool=None))


def build_with(path: Path, pool: Executor | None) -> list[Audit]:
    """`build`, with the tables reconciled by `pool` if there is one. That is shut down after."""
    revision_of(path)  # a file that is not ours is refused before the work, not after
    fingerprint = bundled.fingerprint()
    audits = _audit_in(pool) if pool else audit_tables(list(_bundled_tables()))
    from tablekit.store.write import store_bundled

    return store_bundled(path, audits, fingerprint)


def _bundled_tables() -> Iterator[Table]:
    for spec in map(load_spec, bundled.spec_files()):
        document = read_document(bundled.RAW / spec.source, encoding=spec.encoding)
        yield from build_tables(spec, document)


def _audit_in(pool: Executor) -> list[Audit]:
    from tablekit.reconcile import reconcile

    try:
        pending = [(table.info.id, pool.submit(reconcile, table)) for table in _bundled_tables()]
        audits = []
        with progress("Checking", len(pending)) as step:
            for name in ("tablekit.store.write", "alembic.command"):
                import_module(name)  # slow, and needed next: load it while the workers are busy
            for table_id, future in pending:
                step(table_id)
                audits.append(future.result())
        return audits
    finally:
        pool.shutdown(cancel_futures=True)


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
