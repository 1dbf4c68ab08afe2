"""Tidy CSV files with a Frictionless data package. The same audits give the same bytes."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from tablekit.model.audit import Audit, Status
from tablekit.report.data.records import FINDING_COLUMNS, finding_rows, listed_cells
from tablekit.report.data.rows import distinct, write_rows
from tablekit.report.data.tidy import Column, tidy_columns, tidy_rows
from tablekit.report.output import atomic_text, make_folder
from tablekit.store.jsontext import key_text
from tablekit.text.formatting import format_number

_FINDINGS = "findings"
_FINDING_TYPES = {
    **dict.fromkeys(("line", "field", "cell_count", "number"), "integer"),
    "confidence": "number",
}
_CONFIDENCE_DIGITS = 2


def export_csv(audits: Sequence[Audit], folder: Path) -> list[Path]:
    """Write a file for each table, one of all findings, and datapackage.json."""
    make_folder(folder)
    resources = []
    for audit, stem in zip(audits, file_stems(audits), strict=True):
        columns = tidy_columns(audit)
        with atomic_text(folder / f"{stem}.csv") as out:
            write_rows([column.name for column in columns], _table_rows(audit), out, "csv")
        resources.append(_resource(stem, columns) | _about(audit))
    names = (*FINDING_COLUMNS, "number")
    with atomic_text(folder / f"{_FINDINGS}.csv") as out:
        write_rows(names, _finding_rows(audits), out, "csv")
    columns = [Column(name, _FINDING_TYPES.get(name, "string"), "") for name in names]
    resources.append(_resource(_FINDINGS, columns) | {"title": "One row for each cause"})

    package = {
        "name": "tablekit-clean-tables",
        "title": "Printed tables with a verdict on every value",
        "profile": "tabular-data-package",
        "resources": resources,
    }
    with atomic_text(folder / "datapackage.json") as out:
        out.write(json.dumps(package, indent=2, ensure_ascii=False) + "\n")
    return [*(folder / str(each["path"]) for each in resources), folder / "datapackage.json"]


def file_stems(audits: Sequence[Audit]) -> list[str]:
    """For each table a name that any file system and a data package accept."""
    stems = (re.sub(r"[^a-z0-9_]+", "-", audit.info.id.lower()).strip("-") for audit in audits)
    return distinct([_FINDINGS, *(stem[:100] or "table" for stem in stems)])[1:]


def _table_rows(audit: Audit) -> Iterator[list[object]]:
    names, rows = tidy_rows(audit)
    place = names.index("value")
    listed = listed_cells(audit)
    values = zip(audit.cells.value[listed].tolist(), audit.cells.last[listed].tolist(), strict=True)
    for row, (value, last) in zip(rows, values, strict=True):
        texts = [_number(each) if isinstance(each, float) else each for each in row]
        if math.isfinite(value) and float(padded := format_number(value, last)) == value:
            texts[place] = padded  # trailing zeros tell the precision
        yield texts


def _number(value: float) -> object:
    return _Infinity(value) if math.isinf(value) else key_text(value)


class _Infinity:
    """Table Schema's spelling of infinity, which must not be guarded as text."""

    def __init__(self, value: float) -> None:
        self._text = "INF" if value > 0 else "-INF"

    def __str__(self) -> str:
        return self._text


def _finding_rows(audits: Sequence[Audit]) -> Iterator[list[object]]:
    for audit in audits:
        for number, row in enumerate(finding_rows(audit), start=1):
            rounded = (round(x, _CONFIDENCE_DIGITS) if isinstance(x, float) else x for x in row)
            yield [*rounded, number]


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
