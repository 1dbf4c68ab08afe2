"""The commands that take a user's file."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import tablekit
from tablekit.cli.common import (
    DbOption,
    Format,
    FormatOption,
    LimitOption,
    OutputOption,
    PageFormat,
    PageFormatOption,
    assignments,
    output_stream,
    refuse_to_overwrite,
    warn,
)
from tablekit.errors import SpecError, WriteError

if TYPE_CHECKING:
    from tablekit.api.auditing import TableOptions
    from tablekit.api.reports import AuditReport

File = Annotated[
    Path, Argument(metavar="FILE", help="CSV, text, Markdown, HTML, xlsx, PDF or an image.")
]
SpecFile = Annotated[
    Path | None, Option("--spec", metavar="TOML", help="A spec, in place of the options below.")
]
Rows = Annotated[str | None, Option(metavar="NAME", help="The variable in the first column.")]
Cols = Annotated[str | None, Option(metavar="NAME", help="The variable in the header.")]
Formulas = Annotated[
    list[str] | None, Option("--formula", metavar="'Y = ...'", help="A law; one for each column.")
]
Fit = Annotated[list[str] | None, Option(metavar="NAME[=START]", help="A constant to fit.")]
Constants = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="A constant.")]
Units = Annotated[
    list[str] | None, Option("--unit", metavar="NAME=UNIT", help="The unit of a variable.")
]
TableNumber = Annotated[int | None, Option(metavar="N", help="Which table of the file, from 1.")]
Decimal = Annotated[str | None, Option(metavar="MARK", help="The decimal mark, if it is in doubt.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The encoding, if it is in doubt.")]
Id = Annotated[str | None, Option("--id", metavar="ID", help="Else made from the file's name.")]


def extract(
    file: File,
    table: TableNumber = None,
    encoding: Encoding = None,
    limit: Annotated[int, Option(min=0, help="The most rows of a grid as text; 0 for all.")] = 200,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Print the grids of a file as they are read.

    Example: tablekit extract handbook.pdf --table 2 --format csv
    """
    from tablekit.cli.grids import write_grids

    grids = tablekit.extract(file, table=table, encoding=encoding)
    write_grids(dict(enumerate(grids, table or 1)), sys.stdout, format.value, limit or None)


def check(
    file: File,
    spec: SpecFile = None,
    rows: Rows = None,
    cols: Cols = None,
    formulas: Formulas = None,
    fit: Fit = None,
    constants: Constants = None,
    units: Units = None,
    table: TableNumber = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    id: Id = None,
    limit: LimitOption = 15,
    db: DbOption = None,
    format: PageFormatOption = None,
    output: OutputOption = None,
) -> None:
    """Audit a table against its formula. Exits 1 on faults.

    With --rows and --cols, the first column holds one variable and the header the other.
    Without --cols, each --formula names a column on its left. No database is touched.

    Example: tablekit check loss.csv --rows Q --cols D --formula "J = k*Q^1.85/D^4.87" --fit k
    """
    refuse_to_overwrite(output, file, spec)
    write = _writer(format, output, limit)
    options = _options(rows, cols, formulas, fit, constants, units)
    options |= {"table": table, "decimal": decimal, "encoding": encoding, "id": id}
    report = tablekit.check(file, spec=spec, **options)
    write(report)
    if not report.ok:
        raise Exit(1)


def ingest(
    file: File,
    spec: SpecFile = None,
    rows: Rows = None,
    cols: Cols = None,
    formulas: Formulas = None,
    fit: Fit = None,
    constants: Constants = None,
    units: Units = None,
    table: TableNumber = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    id: Id = None,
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
    from tablekit.api.paths import database_path

    refuse_to_overwrite(output, file, spec, database_path(db))
    write = _writer(format, output, limit)
    options = _options(rows, cols, formulas, fit, constants, units)
    options |= {"table": table, "decimal": decimal, "encoding": encoding, "id": id}
    report = tablekit.ingest(file, db=db, spec=spec, replace=replace, **options)
    warn(f"Stored {', '.join(report.table_ids)} in {database_path(db)}")
    write(report)


def init(
    file: File,
    rows: Rows = None,
    cols: Cols = None,
    formulas: Formulas = None,
    fit: Fit = None,
    constants: Constants = None,
    units: Units = None,
    table: TableNumber = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    id: Id = None,
    db: DbOption = None,
    output: OutputOption = None,
) -> None:
    """Draft a spec for a file, to edit by hand.

    Example: tablekit init loss.csv -o loss.toml
    """
    if output and output.is_file():
        raise WriteError(f"{output} exists, and a draft does not replace it. Choose another name.")
    options = _options(rows, cols, formulas, fit, constants, units)
    options |= {"table": table, "decimal": decimal, "encoding": encoding, "id": id}
    draft = tablekit.draft_spec(file, **options)
    with output_stream(output) as out:
        out.write(draft)


def _options(
    rows: str | None,
    cols: str | None,
    formulas: list[str] | None,
    fit: list[str] | None,
    constants: list[str] | None,
    units: list[str] | None,
) -> TableOptions:
    numbers = {name: _constant(name, text) for name, text in assignments(constants).items()}
    return {
        "rows": rows,
        "cols": cols,
        "formula": formulas,
        "fit": fit,
        "constants": numbers,
        "units": assignments(units),
    }


def _constant(name: str, text: str) -> float:
    """A number, or arithmetic on numbers such as 22/7."""
    from tablekit.errors import FormulaError
    from tablekit.laws.expression import parse

    try:
        value = float(parse(text).evaluate({}))
    except FormulaError:
        value = math.nan
    if not math.isfinite(value):
        raise SpecError(f"--set {name} needs a number with a decimal point, not {text!r}.")
    return value


def _writer(
    format: PageFormat | None, output: Path | None, limit: int
) -> Callable[[AuditReport], None]:
    """Made before the work, so that a wrong name after -o is refused at once."""
    from tablekit.api.reports import format_for

    chosen = format.value if format else format_for(output)

    def write(report: AuditReport) -> None:
        with output_stream(output) as out:
            report.write(out, chosen, limit=limit or None)

    return write
