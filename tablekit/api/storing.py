"""Putting tables into a database: the bundled ones, and a user's."""

from pathlib import Path
from typing import Unpack

from tablekit.api.auditing import Source, TableOptions, audit_source
from tablekit.api.building import build_with, keep_built
from tablekit.api.paths import StrPath, database_path, origin_of, path_of
from tablekit.api.reports import AuditReport
from tablekit.store.file import revision_of


def build(db: StrPath | None = None) -> AuditReport:
    """Audit the bundled sources and store them. Ingested tables and decisions stay."""
    path = database_path(db)
    return AuditReport(build_with(path, pool=None), [path])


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
    stored = store_ingested(path, audits, place, replace=replace, options=given(options, spec))
    return AuditReport(stored, [path_of(source), spec, path])


def given(options: TableOptions, spec: StrPath | None = None) -> dict[str, object]:
    """The options to record. A file goes by its name alone, as databases get passed on."""
    found: dict[str, object] = {name: value for name, value in options.items() if value}
    return found | ({"spec": Path(spec).name.encode(errors="replace").decode()} if spec else {})
