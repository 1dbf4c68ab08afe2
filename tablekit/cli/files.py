"""The commands that take a user's file."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import tablekit
from tablekit.api.guard import protect
from tablekit.api.paths import database_path
from tablekit.cli.common import (
    DbOption,
    FormatOption,
    LimitOption,
    OutputOption,
    PageFormat,
    PageFormatOption,
    output_stream,
)
from tablekit.cli.table_options import Encoding, Pages, TableChoice, with_table_options
from tablekit.errors import WriteError
from tablekit.report.terminal.console import Format, warn

if TYPE_CHECKING:
    from tablekit.api.auditing import TableOptions
    from tablekit.api.reports import AuditReport

File = Annotated[
    Path,
    Argument(
        metavar="FILE",
        help="CSV, text, Markdown, HTML, LaTeX, wikitext, xlsx, xls, ods, docx, PDF or an image; "
        "- for standard input.",
    ),
]
SpecFile = Annotated[
    Path | None, Option("--spec", metavar="TOML", help="A spec, in place of the options below.")
]
AllTables = Annotated[bool, Option("--all", help="Every table of the file, in one report.")]


def extract(
    file: File,
    table: TableChoice = None,
    pages: Pages = None,
    encoding: Encoding = None,
    listing: Annotated[bool, Option("--list", help="One line for each table.")] = False,
    limit: Annotated[int, Option(min=0, help="The most rows of a grid as text; 0 for all.")] = 200,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Print the grids of a file as they are read.

    Example: tablekit extract handbook.pdf --table 2 --format csv
    """
    from tablekit.api.auditing import numbered_grids
    from tablekit.report.terminal.grids import write_grids, write_listing

    grids = numbered_grids(file, {"table": table, "encoding": encoding, "pages": pages})
    if listing:
        write_listing(grids, sys.stdout, format.value)
    else:
        write_grids(grids, sys.stdout, format.value, limit or None)


@with_table_options
def check(
    file: File,
    spec: SpecFile = None,
    *,
    options: "TableOptions",
    every: AllTables = False,
    strict: Annotated[
        bool, Option("--strict", help="Also exit 1 if anything is unread or unchecked.")
    ] = False,
    limit: LimitOption = 15,
    db: DbOption = None,
    format: PageFormatOption = None,
    output: OutputOption = None,
) -> None:
    """Audit a table against its law. Exits 1 on faults.

    Without --formula, the law is looked for in the numbers. --rows and --cols name the variables
    in the first column and in the header. Nothing is stored.

    Example: tablekit check handbook.pdf --table 3
    """
    from tablekit.api.auditing import files_read

    protect([output], [*files_read(file, spec, options), database_path(db)])
    write = _writer(format, output, limit)
    options["all"] = every
    report = tablekit.check(file, spec=spec, **options)
    write(report)
    if not report.ok or (strict and not report.complete):
        raise Exit(1)


@with_table_options
def ingest(
    file: File,
    spec: SpecFile = None,
    *,
    options: "TableOptions",
    every: AllTables = False,
    replace: Annotated[
        bool, Option("--replace", help="Replace a different table that has this id.")
    ] = False,
    limit: LimitOption = 15,
    db: DbOption = None,
    format: PageFormatOption = None,
    output: OutputOption = None,
) -> None:
    """Audit a table as `check` does, and store it.

    Exits 0 once the table is stored, faults or none.

    Example: tablekit ingest loss.csv --spec loss.toml --id my-table
    """
    from tablekit.api.auditing import files_read

    protect([output], [*files_read(file, spec, options), database_path(db)])
    write = _writer(format, output, limit)
    options["all"] = every
    report = tablekit.ingest(file, db=db, spec=spec, replace=replace, **options)
    warn(f"Stored {', '.join(report.table_ids)} in {database_path(db)}")
    write(report)


@with_table_options
def init(
    file: File,
    *,
    options: "TableOptions",
    db: DbOption = None,
    output: OutputOption = None,
) -> None:
    """Draft a spec for a file, to edit by hand.

    Example: tablekit init loss.csv -o loss.toml
    """
    if output and output.is_file():
        raise WriteError(f"{output} exists, and a draft does not replace it. Choose another name.")
    protect([output], [file, database_path(db)])
    draft = tablekit.draft_spec(file, **options)
    with output_stream(output) as out:
        out.write(draft)


def _writer(
    format: PageFormat | None, output: Path | None, limit: int
) -> Callable[["AuditReport"], None]:
    """Made before the work, so that a wrong name after -o is refused at once."""
    from tablekit.api.reports import format_for

    chosen = format.value if format else format_for(output)

    def write(report: "AuditReport") -> None:
        if output or chosen != "text":
            for gap in report.gaps:
                warn(gap)
        with output_stream(output) as out:
            report.write(out, chosen, limit=limit or None)

    return write
