"""Putting tables into a database: the bundled ones, and a user's."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from tablekit.api.auditing import Source, TableOptions, audit_source, files_read
from tablekit.api.paths import StrPath, database_path, origin_of
from tablekit.api.reports import AuditReport
from tablekit.api.stored.building import build_with, keep_built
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
    # Only a file is the same source when it is read again; standard input or a pipe is not.
    which = "#".join(
        str(each) for each in (options.get("table") or 1, options.get("pages")) if each
    )
    place = f"{origin_of(source)}#{which}" if audits[0].info.source_digest else None
    given = recordable({**options, "spec": spec})
    stored = store_ingested(path, audits, place, replace=replace, options=given)
    return AuditReport(stored, [*files_read(source, spec, options), path])


def recordable(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not the default. A file goes by its name alone, as databases get passed on."""

    def name_of(path: StrPath) -> str:
        return Path(path).name.encode(errors="replace").decode()

    found = {name: value for name, value in options.items() if bool(value) != (name == "discover")}
    if "spec" in found:
        found["spec"] = name_of(found["spec"])
    if laws := found.get("laws"):
        found["laws"] = list(map(name_of, [laws] if isinstance(laws, str | os.PathLike) else laws))
    return found
