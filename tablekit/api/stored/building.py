"""Building the bundled tables into a database, and renewing them for a new release."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from tablekit import bundled
from tablekit.errors import StoreError
from tablekit.store.catalog import bundle_fingerprint
from tablekit.store.connection import reading
from tablekit.store.file import revision_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from tablekit.model.audit import Audit
    from tablekit.model.table import Table

log = logging.getLogger("tablekit")


def is_outdated(path: Path) -> bool:
    with reading(path) as connection:
        return bundle_fingerprint(connection) not in (None, bundled.fingerprint())


def warn_outdated(path: Path) -> None:
    advice = f"`tablekit build --db {path}` renews them"
    log.warning("The bundled tables in this database come from another release; %s.", advice)


def keep_built(path: Path) -> None:
    """Build a default database that is missing or outdated."""
    missing = revision_of(path) is None
    if not missing and not is_outdated(path):
        return
    reason = "first use" if missing else "its bundled tables come from another release"
    log.warning("Building the database %s (%s).", path, reason)
    try:
        build_with(path, pool=None)
    except StoreError as error:
        if missing:
            raise
        log.warning("%s Its tables are used as they are.", error)


def build_with(path: Path, pool: Executor | None) -> list[Audit]:
    """`build`, with the tables reconciled by `pool` if there is one. That is shut down after."""
    from tablekit.api.auditing import audit_tables

    revision_of(path)  # a file that is not ours is refused before the work, not after
    fingerprint = bundled.fingerprint()
    audits = _audit_in(pool) if pool else audit_tables(list(_bundled_tables()))
    from tablekit.store.write import store_bundled

    return store_bundled(path, audits, fingerprint)


def _bundled_tables() -> Iterator[Table]:
    from tablekit.read import read_document
    from tablekit.spec import build_tables, load_spec

    for spec in map(load_spec, bundled.spec_files()):
        document = read_document(bundled.RAW / spec.source, encoding=spec.encoding)
        yield from build_tables(spec, document)


def _audit_in(pool: Executor) -> list[Audit]:
    from tablekit.reconcile import reconcile
    from tablekit.report.terminal.progress import progress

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
