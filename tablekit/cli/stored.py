"""The commands that build, list, show and export what a database holds."""

import sys
from collections.abc import Mapping
from contextlib import closing
from dataclasses import astuple, fields
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from tablekit.cli.common import (
    DbOption,
    FieldOption,
    FormatOption,
    KeysArgument,
    LimitOption,
    LineOption,
    OutputOption,
    PageFormatOption,
    QuantityOption,
    TableArgument,
    assignments,
    open_database,
    output_stream,
)
from tablekit.cli.review import DryRunOption, print_changes
from tablekit.cli.table_options import Laws
from tablekit.report.terminal.console import Format, print_rows, say, warn

if TYPE_CHECKING:
    from tablekit.api.stored.changes import Change
    from tablekit.api.stored.reaudit import Reaudit

TablesArgument = Annotated[
    list[str] | None, Argument(metavar="[TABLE]...", help="Only these tables.")
]


class ExportFormat(StrEnum):
    csv = "csv"
    wide = "wide"
    parquet = "parquet"
    xlsx = "xlsx"


def build(db: DbOption = None, format: FormatOption = Format.text) -> None:
    """Audit the bundled sources and store them.

    Ingested tables and review decisions stay.

    Example: tablekit build --db tables.db
    """
    from tablekit.api.paths import database_path
    from tablekit.api.reports import AuditReport
    from tablekit.api.stored.building import build_with
    from tablekit.api.stored.workers import forked_pool
    from tablekit.model.audit import Status
    from tablekit.report.terminal.summary import write_build_summary

    audits = build_with(database_path(db), forked_pool())
    if format is Format.text:
        write_build_summary(audits, sys.stdout)
    else:
        columns = ["table_id", *(status.label for status in Status), "findings"]
        rows = [(a.info.id, *AuditReport([a]).counts.values(), len(a.findings)) for a in audits]
        print_rows(columns, rows, format)
    warn(f"Stored in {database_path(db)}")


def tables(db: DbOption = None, format: FormatOption = Format.text) -> None:
    """List the tables, with their keys and quantities.

    Example: tablekit tables --format json
    """
    from tablekit.api.stored.database import TableSummary

    def named(units: Mapping[str, str]) -> str:
        return ", ".join(f"{name} [{unit}]" if unit else name for name, unit in units.items())

    found = open_database(db).tables()
    if format is Format.text:
        rows = [(t.id, t.cells, f"{named(t.keys)} → {named(t.quantities)}") for t in found]
        print_rows(["id", "cells", "keys → quantities"], rows, format)
    else:
        print_rows([each.name for each in fields(TableSummary)], map(astuple, found), format)


def show(
    table: TableArgument,
    clean: Annotated[bool, Option("--clean", help="Clean values in place of the print.")] = False,
    page: Annotated[int | None, Option(min=1, help="Only this page.")] = None,
    limit: Annotated[int, Option(min=0, help="The most rows to show; 0 for all.")] = 200,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Show a table as printed, marked by status.

    As CSV or JSON it gives every value of the table, printed and clean, one to a row.

    Example: tablekit show pvc-pn10 --clean
    """
    from tablekit.api.reports import audits_of
    from tablekit.errors import QueryError
    from tablekit.report.data.tidy import tidy_rows
    from tablekit.report.terminal.show import write_table

    if page and format is not Format.text:
        raise QueryError(f"--page is for the text format; {format} gives the whole table.")
    (audit,) = audits_of(open_database(db).audit(table))
    if format is Format.text:
        write_table(
            audit, sys.stdout, view="clean" if clean else "print", page=page, limit=limit or None
        )
    else:
        print_rows(*tidy_rows(audit), format)


def explain(
    table: TableArgument,
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Give the evidence on one cell.

    Name the cell by the keys where it belongs, or by --line and --field where it is printed.

    Example: tablekit explain pvc-pn10 Q=8 D=110
    """
    from tablekit.api.locate import Address
    from tablekit.api.stored.database import cells_at
    from tablekit.report.explain import write_explanation

    address = Address(assignments(keys), quantity, line, field)
    audit, cells = cells_at(open_database(db), table, address)
    write_explanation(audit, cells, sys.stdout, format.value)


def errata(
    tables: TablesArgument = None,
    limit: LimitOption = 15,
    db: DbOption = None,
    format: PageFormatOption = None,
    output: OutputOption = None,
) -> None:
    """List the findings, ranked by their effect.

    Example: tablekit errata --format html -o errata.html
    """
    from tablekit.api.reports import audits_of, format_for, protect_sources
    from tablekit.report.data.streams import write_findings

    report = open_database(db).audit(*tables or ())
    protect_sources(report, [output] if output else [])
    chosen = format.value if format else format_for(output)
    with output_stream(output) as out:
        if chosen == "csv" or chosen == "json":
            write_findings(audits_of(report), out, chosen)
        else:
            report.write(out, chosen, limit=limit or None)


def export(
    folder: Annotated[Path, Argument(metavar="DIR", help="Made if it is missing.")],
    tables: TablesArgument = None,
    db: DbOption = None,
    format: Annotated[
        ExportFormat,
        Option("--format", help="Tidy CSV, wide CSV, Parquet, or workbooks in the printed layout."),
    ] = ExportFormat.csv,
) -> None:
    """Write the tables to files, one for each.

    Tidy CSV and Parquet have a row for each value, and come with a file of the findings. Wide CSV
    has a column for each quantity, and the units in its headers.

    Example: tablekit export clean pvc-pn10 --format xlsx
    """
    for path in open_database(db).audit(*tables or ()).export(folder, format.value):
        say(str(path))


def sql(
    query: Annotated[str, Argument(help="One statement; - reads it from standard input.")],
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Run read-only SQL.

    The views are cells, findings, tables, columns, and one for each table.

    Example: tablekit sql "SELECT status, count(*) FROM cells GROUP BY 1"
    """
    from tablekit.store.sql.query import run_query

    text = sys.stdin.buffer.read().decode("utf-8-sig", "surrogateescape") if query == "-" else query
    with (
        closing(open_database(db).connect()) as connection,
        run_query(connection, text) as (columns, rows),
    ):
        print_rows(columns, rows, format)


def reaudit(
    tables: TablesArgument = None,
    throughout: Annotated[
        bool, Option("--throughout", help="The source computed every cell by its formula.")
    ] = False,
    discover: Annotated[
        bool | None, Option(help="Look for laws where no formula is given; else as when ingested.")
    ] = None,
    laws: Laws = None,
    dry_run: DryRunOption = False,
    limit: Annotated[int, Option(min=0, help="The most changes to list as text; 0 for all.")] = 40,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Audit ingested tables again, from the stored print.

    Without a TABLE, those whose verdicts come from an earlier release. Decisions are kept.

    Example: tablekit reaudit --dry-run
    """
    from tablekit.api.stored.changes import Change

    results = open_database(db).reaudit(
        *tables or (), throughout=throughout, discover=discover, laws=laws, dry_run=dry_run
    )
    if format is not Format.text:
        rows = (astuple(change) for each in results for change in each.changes)
        print_rows([each.name for each in fields(Change)], rows, format)
    else:
        for result in results:
            _print_reaudit(result, limit or None)
    if not results:
        warn("No ingested table has outdated verdicts. Name a table to audit it again anyway.")
    elif dry_run:
        warn("Nothing was stored (--dry-run).")


def _print_reaudit(result: "Reaudit", limit: int | None) -> None:
    from tablekit.api.reports import audits_of
    from tablekit.text.formatting import plural

    values: list[Change] = []
    statuses: list[Change] = []
    for each in result.changes:
        same = (each.old_value, each.old_inputs) == (each.value, each.inputs)
        (statuses if same else values).append(each)
    (audit,) = audits_of(result.report)
    say(
        f"{result.table_id}, last audited by {result.audited_by}: {plural(len(values), 'value')} "
        f"changed, and the status of {len(statuses):,} more; "
        f"{plural(len(audit.findings), 'finding')}, formerly {result.former_findings:,}."
    )
    if result.changes:
        print_changes([*values, *statuses][:limit])
    if limit and len(result.changes) > limit:
        say(f"{plural(len(result.changes) - limit, 'more change')}; --limit 0 lists all.")
    for gap in result.report.gaps:
        say(gap)


def remove(table: TableArgument, db: DbOption = None) -> None:
    """Remove an ingested table.

    Its review decisions stay in the history, and hold again if it is ingested again.

    Example: tablekit remove my-table
    """
    open_database(db).remove(table)
    say(f"Removed {table}.")
