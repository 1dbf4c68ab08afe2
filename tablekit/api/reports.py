"""The result of an audit, as Python users see it."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TextIO, TypeAlias

from tablekit.api.guard import protect
from tablekit.api.paths import StrPath
from tablekit.errors import QueryError, WriteError, suggest
from tablekit.model.audit import Audit, Status
from tablekit.model.causes import REMARKS
from tablekit.report import gaps
from tablekit.report.data import records

if TYPE_CHECKING:
    import pandas as pd

    from tablekit.query.amounts import Amount
    from tablekit.report.data.export import ExportFormat
    from tablekit.report.explain import Explanation

ReportFormat: TypeAlias = Literal["text", "csv", "json", "html"]
_SUFFIXES: Mapping[str, ReportFormat] = {
    ".csv": "csv",
    ".json": "json",
    ".html": "html",
    ".htm": "html",
}


def format_for(path: StrPath | None) -> ReportFormat:
    """The format that a file's name asks for."""
    suffix = Path(path or "").suffix.lower()
    if suffix in (".xlsx", ".xls", ".pdf"):
        raise WriteError(
            f"A report cannot be a {suffix} file; it is text, csv, json or html. "
            "`tablekit export --format xlsx` writes workbooks."
        )
    return _SUFFIXES.get(suffix, "text")


class AuditReport:
    """The verdicts on one table or several. `print` it for a ranked summary."""

    def __init__(self, audits: Sequence[Audit], reads: Iterable[StrPath | None] = ()) -> None:
        self._audits = tuple(audits)
        self._reads = tuple(Path(path).absolute() for path in reads if path is not None)

    @property
    def table_ids(self) -> tuple[str, ...]:
        return tuple(audit.info.id for audit in self._audits)

    @property
    def ok(self) -> bool:
        """True if nothing was found but remarks on how the table was computed."""
        return all(each.cause in REMARKS for audit in self._audits for each in audit.findings)

    @property
    def complete(self) -> bool:
        """True if everything was read, and no value is unchecked."""
        return all(map(gaps.is_complete, self._audits))

    @property
    def gaps(self) -> list[str]:
        """What was not read, not checked or only weakly checked, and how to do better."""
        return gaps.gaps_of_all(self._audits)

    @property
    def counts(self) -> dict[str, int]:
        """How many printed values have each status."""
        counts = [records.status_counts(audit) for audit in self._audits]
        return {status.label: int(sum(each[status] for each in counts)) for status in Status}

    def cells(self) -> pd.DataFrame:
        """The rows of the `cells` view, with `inputs` as a dict."""
        import json

        import pandas as pd

        frames = [pd.DataFrame(records.cell_columns(audit)) for audit in self._audits]
        if not frames:
            return pd.DataFrame(columns=records.CELL_COLUMNS)
        frame = pd.concat(frames, ignore_index=True)
        frame["inputs"] = json.loads(f"[{','.join(frame['inputs'])}]")
        return frame

    def findings(self) -> pd.DataFrame:
        """The rows of the `findings` view."""
        import pandas as pd

        rows = [row for audit in self._audits for row in records.finding_rows(audit)]
        frame = pd.DataFrame(rows, columns=records.FINDING_COLUMNS)
        return frame.astype({"line": "Int64", "field": "Int64"})

    def explain(
        self,
        keys: Mapping[str, Amount] | None = None,
        /,
        *,
        table_id: str | None = None,
        quantity: str | None = None,
        line: int | None = None,
        field: int | None = None,
        **more_keys: Amount,
    ) -> list[Explanation]:
        """The evidence on each cell at these keys, or printed at this line and field."""
        from tablekit.api.locate import Address, find_cells
        from tablekit.report.explain import explain_cell

        audit = self._one(table_id)
        address = Address({**(keys or {}), **more_keys}, quantity, line, field)
        return [explain_cell(audit, cell) for cell in find_cells(audit, address)]

    def write(
        self,
        target: StrPath | TextIO,
        format: ReportFormat | None = None,
        *,
        limit: int | None = 15,
    ) -> None:
        """Write what `tablekit check` prints. `limit` caps the findings that text lists."""
        if isinstance(target, str | os.PathLike):
            from tablekit.report.output import atomic_text

            protect_sources(self, [Path(target)])
            with atomic_text(Path(target)) as out:
                self.write(out, format or format_for(target), limit=limit)
        elif format in (None, "text"):
            from tablekit.report.terminal.summary import write_summary

            write_summary(self._audits, target, limit=limit)
        elif format == "html":
            from tablekit.report.html import write_html

            write_html(self._audits, target)
        elif format in ("csv", "json"):
            from tablekit.report.data.streams import write_audit_json, write_cells_csv

            (write_cells_csv if format == "csv" else write_audit_json)(self._audits, target)
        else:
            raise WriteError(f"There is no format {format!r}. Choose text, csv, json or html.")

    def export(self, folder: StrPath, format: ExportFormat = "csv") -> list[Path]:
        """Write a file for each table: tidy CSV, wide CSV, Parquet, or a workbook."""
        from tablekit.report.data.export import export_files, export_paths

        protect_sources(self, export_paths(self._audits, Path(folder), format))
        return export_files(self._audits, Path(folder), format)

    def plot(
        self,
        target: StrPath,
        keys: Mapping[str, Amount] | None = None,
        *,
        table_id: str | None = None,
        quantity: str | None = None,
    ) -> None:
        """Draw the clean values as an SVG or PNG chart. `keys` are held fixed."""
        from tablekit.report.chart.curves import panels
        from tablekit.report.chart.drawing import draw
        from tablekit.report.output import atomic_bytes

        suffix = Path(target).suffix.lower()
        if suffix not in (".svg", ".png"):
            raise WriteError(f"A chart is an .svg or a .png file, so it cannot be {target}.")
        audit = self._one(table_id)
        chosen = panels(audit, keys or {}, quantity)
        protect_sources(self, [target])
        with atomic_bytes(Path(target)) as out:
            draw(
                audit.info.title or audit.info.id, chosen, out, "svg" if suffix == ".svg" else "png"
            )

    def _one(self, table_id: str | None) -> Audit:
        found = [audit for audit in self._audits if table_id in (None, audit.info.id)]
        if len(found) != 1:
            raise QueryError(f"Give one table_id. {suggest(table_id or '', self.table_ids)}")
        return found[0]

    def __str__(self) -> str:
        from tablekit.report.terminal.summary import write_summary

        text = io.StringIO()
        write_summary(self._audits, text, more="findings() lists all")
        return text.getvalue().rstrip("\n")

    def __repr__(self) -> str:
        ids = self.table_ids
        name = ids[0] if len(ids) == 1 else f"{len(ids)} tables"
        findings = sum(len(audit.findings) for audit in self._audits)
        return f"<AuditReport {name}: {sum(self.counts.values())} cells, {findings} findings>"


def audits_of(report: AuditReport) -> tuple[Audit, ...]:
    """For the command line, which renders more than the public methods do."""
    return report._audits


def protect_sources(report: AuditReport, targets: Iterable[StrPath | None]) -> None:
    protect(targets, report._reads, {audit.info.source_digest for audit in report._audits})
