"""A folder of files, one for each table. The same audits give the same bytes of CSV."""

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from tablekit.errors import WriteError
from tablekit.model.audit import NONE, Audit, Status
from tablekit.report.data.parquet import write_parquet
from tablekit.report.data.records import NUMBERED_COLUMNS, listed_cells, numbered_row
from tablekit.report.data.rows import distinct, write_rows
from tablekit.report.data.tidy import Column, key_value, tidy_columns, tidy_rows
from tablekit.report.output import atomic_text, make_folder
from tablekit.store.inputs import text_values
from tablekit.store.jsontext import key_text
from tablekit.store.sql.wide import WideColumn, wide_cells, wide_columns
from tablekit.text.formatting import format_number

ExportFormat: TypeAlias = Literal["csv", "wide", "parquet", "xlsx"]

_FINDINGS = "findings"
_FINDING_TYPES = {
    **dict.fromkeys(("line", "field", "cell_count", "number"), "integer"),
    "confidence": "number",
}
_FINDING_COLUMNS = [Column(n, _FINDING_TYPES.get(n, "string"), "") for n in NUMBERED_COLUMNS]
_FINDINGS_ABOUT = {"title": "One row for each cause"}
_CONFIDENCE_DIGITS = 2


def export_paths(audits: Sequence[Audit], folder: Path, format: ExportFormat) -> list[Path]:
    """The files that `export_files` would write."""
    return [folder / name for name in _writers(audits, format)]


def export_files(audits: Sequence[Audit], folder: Path, format: ExportFormat) -> list[Path]:
    writers = _writers(audits, format)
    make_folder(folder)
    for name, write in writers.items():
        write(folder / name)
    return [folder / name for name in writers]


def file_stems(audits: Sequence[Audit]) -> list[str]:
    """For each table a name that any file system and a data package accept."""
    stems = (re.sub(r"[^a-z0-9_]+", "-", audit.info.id.lower()).strip("-") for audit in audits)
    return distinct([_FINDINGS, *(stem[:100] or "table" for stem in stems)])[1:]


def _writers(audits: Sequence[Audit], format: ExportFormat) -> dict[str, Callable[[Path], None]]:
    """By the name of each file, what writes it."""
    if format not in get_args(ExportFormat):
        raise WriteError(f"There is no format {format!r}. Choose csv, wide, parquet or xlsx.")
    suffix, write = {
        "csv": ("csv", _write_tidy),
        "wide": ("wide.csv", _write_wide),
        "parquet": ("parquet", _write_typed),
        "xlsx": ("xlsx", _write_workbook),
    }[format]
    named = zip(file_stems(audits), audits, strict=True)
    writers: dict[str, Callable[[Path], None]] = {
        f"{stem}.{suffix}": partial(write, audit) for stem, audit in named
    }
    findings = _finding_rows(audits)
    if format == "csv":
        writers[f"{_FINDINGS}.csv"] = lambda path: _write_csv(path, NUMBERED_COLUMNS, findings)
        writers["datapackage.json"] = partial(_write_package, audits)
    elif format == "parquet":
        writers[f"{_FINDINGS}.parquet"] = partial(
            write_parquet, columns=_FINDING_COLUMNS, rows=findings, about=_FINDINGS_ABOUT
        )
    return writers


def _write_csv(path: Path, names: Sequence[str], rows: Iterator[Sequence[object]]) -> None:
    with atomic_text(path) as out:
        write_rows(names, rows, out, "csv")


def _write_tidy(audit: Audit, path: Path) -> None:
    names, rows = tidy_rows(audit)
    place, lasts = names.index("value"), audit.cells.last[listed_cells(audit)].tolist()

    def spelt(row: Sequence[object], last: int) -> list[object]:
        return [_number(each, last if at == place else None) for at, each in enumerate(row)]

    _write_csv(path, names, map(spelt, rows, lasts))


def _write_wide(audit: Audit, path: Path) -> None:
    """The rows of the table's clean view."""
    cells, columns, texts = audit.cells, wide_columns(audit.info), text_values(audit.cells)

    def field(column: WideColumn, cell: int) -> object:
        if cell == NONE:
            return None
        if column.role == "key":
            return _number(key_value(cells.inputs[column.variable.name].item(cell)))
        if column.role == "status":
            return Status(cells.status[cell]).label
        return (
            texts[cell]
            if column.textual
            else _number(cells.value.item(cell), cells.last.item(cell))
        )

    def heading(column: WideColumn) -> str:
        own = column.variable
        if column.role == "status":
            return f"{own.name}_status"
        return f"{own.name} [{own.unit}]" if own.unit else own.name

    rows = zip(*wide_cells(audit, columns), strict=True)
    _write_csv(
        path, distinct(map(heading, columns)), (list(map(field, columns, at)) for at in rows)
    )


def _write_typed(audit: Audit, path: Path) -> None:
    write_parquet(path, tidy_columns(audit), tidy_rows(audit)[1], _about(audit))


def _write_workbook(audit: Audit, path: Path) -> None:
    from tablekit.report.data.workbook import write_workbook

    write_workbook(audit, path)


def _write_package(audits: Sequence[Audit], path: Path) -> None:
    """A Frictionless data package of the tidy CSV files."""
    named = zip(file_stems(audits), audits, strict=True)
    resources = [_resource(stem, tidy_columns(audit)) | _about(audit) for stem, audit in named]
    package = {
        "name": "tablekit-clean-tables",
        "title": "Printed tables with a verdict on every value",
        "profile": "tabular-data-package",
        "resources": [*resources, _resource(_FINDINGS, _FINDING_COLUMNS) | _FINDINGS_ABOUT],
    }
    with atomic_text(path) as out:
        out.write(json.dumps(package, indent=2, ensure_ascii=False) + "\n")


def _number(value: object, last: int | None = None) -> object:
    """A float as a field. With its `last` digit, it has the zeros that tell its precision."""
    if not isinstance(value, float):
        return value
    if math.isinf(value):
        return _Infinity(value)
    padded = "" if last is None else format_number(value, last)
    return padded if padded and float(padded) == value else key_text(value)


class _Infinity:
    """Table Schema's spelling of infinity, which must not be guarded as text."""

    def __init__(self, value: float) -> None:
        self._text = "INF" if value > 0 else "-INF"

    def __str__(self) -> str:
        return self._text


def _finding_rows(audits: Sequence[Audit]) -> Iterator[list[object]]:
    for audit in audits:
        for number, finding in enumerate(audit.findings, start=1):
            row = numbered_row(audit, finding, number)
            yield [round(x, _CONFIDENCE_DIGITS) if isinstance(x, float) else x for x in row]


def _resource(stem: str, columns: Sequence[Column]) -> dict[str, object]:
    return {
        "name": stem,
        "path": f"{stem}.csv",
        "profile": "tabular-data-resource",
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "lineTerminator": "\n", "skipInitialSpace": False},
        "schema": {"fields": [_field(column) for column in columns]},
    }


def _field(column: Column) -> dict[str, object]:
    field: dict[str, object] = {name: text for name, text in vars(column).items() if text}
    if column.name == "status":
        field["constraints"] = {"enum": [status.label for status in Status]}
    return field


def _about(audit: Audit) -> dict[str, object]:
    info = audit.info
    return {
        "title": info.title or info.id,
        "sources": [{"title": info.citation or info.source}],
        "quantities": [
            {"name": each.name, "title": each.title, "unit": each.unit}
            for each in info.quantities
            if not each.echo
        ],
    }
