"""Reading and auditing a user's table, with no database."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Unpack

from tablekit.api.paths import StrPath, digest_of, path_of
from tablekit.api.reports import AuditReport
from tablekit.errors import IN_REPORT, ReadError, SpecError
from tablekit.model.audit import Audit
from tablekit.model.grid import Document, Grid
from tablekit.model.table import Table
from tablekit.read import read_document
from tablekit.report.terminal.progress import progress

if TYPE_CHECKING:
    import pandas as pd

    from tablekit.spec import Options

Source: TypeAlias = "StrPath | pd.DataFrame"

log = logging.getLogger("tablekit")


class TableOptions(TypedDict, total=False):
    """How to read a table without a spec. Each is the command line's option of that name."""

    rows: str | None
    cols: str | None
    formula: str | Sequence[str] | None
    throughout: bool
    fit: str | Sequence[str] | None
    constants: Mapping[str, float] | None  # --set
    units: Mapping[str, str] | None  # --unit
    table: int | None
    decimal: str | None
    id: str | None
    encoding: str | None


def extract(file: StrPath, *, table: int | None = None, encoding: str | None = None) -> list[Grid]:
    """The grids of text in a file that hold numeric tables, or only the `table`th of them."""
    document = _read(file, encoding)
    grids = list(document.grids)
    if not grids:
        raise ReadError(f"{document.name} holds no table of numbers.")
    if table is None:
        return grids
    if not 1 <= table <= len(grids):
        raise ReadError(f"{document.name} has no table {table}; it has {len(grids)}.")
    return [grids[table - 1]]


def check(
    source: Source, *, spec: StrPath | None = None, **options: Unpack[TableOptions]
) -> AuditReport:
    """Audit the table in a file or a DataFrame, as a spec or the other options describe it."""
    return AuditReport(audit_source(source, spec, options), [path_of(source), spec])


def draft_spec(source: Source, **options: Unpack[TableOptions]) -> str:
    """The text of a spec for a file, to be edited by hand."""
    from tablekit.spec import draft_spec as draft

    settings = _settings(options)
    return draft(_read(source, options.get("encoding")), settings)


def audit_source(source: Source, spec: StrPath | None, options: TableOptions) -> list[Audit]:
    tables, digest = _tables(source, spec, options), digest_of(source)
    for note in dict.fromkeys(note for table in tables for note in table.info.notes):
        log.warning("%s", note, extra={IN_REPORT: True})
    return audit_tables([replace(t, info=replace(t.info, source_digest=digest)) for t in tables])


def audit_tables(tables: Sequence[Table]) -> list[Audit]:
    from tablekit.reconcile import reconcile

    audits = []
    with progress("Checking", len(tables)) as step:
        for table in tables:
            step(table.info.id)
            audits.append(reconcile(table))
    return audits


def _tables(source: Source, spec_path: StrPath | None, options: TableOptions) -> list[Table]:
    from tablekit.spec import build_tables, infer_table, load_spec
    from tablekit.spec.validate import validate_table

    settings = _settings(options)
    if spec_path is None:
        return [infer_table(_read(source, options.get("encoding")), settings)]
    for name, value in options.items():
        if name not in ("id", "encoding") and value not in (None, False, (), [], {}):
            raise SpecError(f"The spec describes the table, so `{name}` cannot be given beside it.")
    spec = load_spec(os.fspath(spec_path))
    if settings.id is not None:
        if len(spec.tables) > 1:
            raise SpecError(f"The spec holds {len(spec.tables)} tables; one id cannot name them.")
        spec = replace(spec, table=(replace(spec.tables[0], id=settings.id),))
        validate_table(spec.tables[0])
    return build_tables(spec, _read(source, options.get("encoding") or spec.encoding))


def _settings(options: TableOptions) -> Options:
    from tablekit.spec import Options

    if unknown := options.keys() - TableOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    return Options(
        rows=options.get("rows"),
        cols=options.get("cols"),
        formulas=_several(options.get("formula")),
        fit=_several(options.get("fit")),
        constants=options.get("constants") or {},
        units=options.get("units") or {},
        table=options.get("table"),
        decimal=options.get("decimal"),
        id=options.get("id"),
    )


def _several(texts: str | Iterable[str] | None) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts or ())


def _read(source: Source, encoding: str | None) -> Document:
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        from tablekit.read.formats.frames import read_frame

        if not isinstance(source, pd.DataFrame):
            raise TypeError(f"expected a path or a DataFrame, not {type(source).__name__}")
        return read_frame(source, "frame")
    with progress("Reading") as step:
        document = read_document(
            os.fspath(source),
            encoding=encoding,
            progress=lambda done, pages: step(f"page {done} of {pages}"),
        )
    # A file's name need not be valid Unicode, and all that we store or print must be.
    return replace(document, name=document.name.encode(errors="replace").decode())
