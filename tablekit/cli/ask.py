"""The commands that put a question to the clean values."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from tablekit.cli.common import DbOption, FormatOption, TableArgument, assignments, open_database
from tablekit.errors import QueryError
from tablekit.report.terminal.console import Format

Inputs = Annotated[
    list[str] | None,
    Argument(metavar="[NAME=VALUE]...", help="Bare numbers are in the table's units; or Q=30m3/h."),
]
Units = Annotated[
    list[str] | None, Option("--unit", metavar="NAME=UNIT", help="Answer in this unit.")
]
MethodOption = Annotated[
    Literal["table", "formula"],
    Option("--method", help="Interpolate the clean values, or evaluate the calibrated law."),
]
Extrapolate = Annotated[
    bool, Option("--extrapolate", help="Answer outside the table too, and mark the answer.")
]
PrintedOnly = Annotated[bool, Option("--printed-only", help="Refuse to rest on recomputed cells.")]


def lookup(
    table: TableArgument,
    inputs: Inputs = None,
    quantity: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this quantity; may be repeated.")
    ] = None,
    unit: Units = None,
    method: MethodOption = "table",
    extrapolate: Extrapolate = False,
    printed_only: PrintedOnly = False,
    batch: Annotated[
        Path | None,
        Option(metavar="FILE", help="A CSV file with a column for each key; - for standard input."),
    ] = None,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Look up a table's values at any keys, between its rows and columns too.

    Exits 2, and gives the valid range, where the table has no answer. In a batch such a row gets
    an empty value and a reason, and the rest go on.

    Example: tablekit lookup pvc-pn10 Q=30m3/h D=110 --unit J=psi/100ft
    """
    from tablekit.query.answers import Lookup, Refusal
    from tablekit.query.recast import near
    from tablekit.query.table import LookupTable
    from tablekit.report.terminal import answers

    given, units = assignments(inputs), units_of(unit)
    database = open_database(db)
    if batch is not None:
        from tablekit.query.sheets import read_sheet

        found = database.table(table)
        sheet = read_sheet(batch, found)
        many = found.lookup_many(
            sheet.points(found, given),
            quantities=quantity,
            units=units,
            method=method,
            extrapolate=extrapolate,
            printed_only=printed_only,
        )
        return answers.print_batch(sheet, many, format)

    def ask(found: LookupTable) -> Lookup:
        return found.lookup(
            given,
            quantities=quantity,
            units=units,
            method=method,
            extrapolate=extrapolate,
            printed_only=printed_only,
        )

    result = None
    if not extrapolate:
        with suppress(QueryError):
            result = ask(database.table_near(table, partial(near, given)))
    try:
        if result is None or result.unanswered:  # only the whole table can say what it covers
            result = ask(database.table(table))
    except Refusal as refusal:
        if refusal.partial:
            answers.print_lookup(refusal.partial, format)
        raise
    answers.print_lookup(result, format)
    answers.warn_unanswered(result.unanswered)


def inverse(
    table: TableArgument,
    inputs: Inputs = None,
    unit: Units = None,
    method: MethodOption = "table",
    printed_only: PrintedOnly = False,
    format: FormatOption = Format.text,
    db: DbOption = None,
) -> None:
    """Find the key that gives a value, such as the flow that gives a loss.

    Give the value, and all of its keys but the one to find.

    Example: tablekit inverse pvc-pn10 J=1.5 D=110 --unit Q=m3/h
    """
    from tablekit.report.terminal.answers import print_inverse

    given, units = assignments(inputs), units_of(unit)
    found = open_database(db).table(table)
    print_inverse(
        found.inverse(given, units=units, method=method, printed_only=printed_only), format
    )


def units_of(words: list[str] | None) -> dict[str, str]:
    for word in words or ():
        if "=" not in word:
            raise QueryError(f"Say what is to be in {word!r}, as in --unit J={word}.")
    return assignments(words)
