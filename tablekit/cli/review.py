"""The `review` command and its actions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

from tablekit.cli.common import (
    DbOption,
    FieldOption,
    FormatOption,
    KeysArgument,
    LineOption,
    QuantityOption,
    TableArgument,
    assignments,
    open_database,
    refuse_to_overwrite,
)
from tablekit.report.terminal.console import Format, print_rows, say

if TYPE_CHECKING:
    from tablekit.api.database import Database
    from tablekit.api.review import Decision

Finding = Annotated[
    int | None, Option(metavar="N", help="A whole finding, by its number in `tablekit errata`.")
]
Note = Annotated[str, Option(metavar="TEXT", help="Why; it is shown beside the value.")]


def review(context: Context, db: DbOption = None) -> None:
    """Overrule the audit: accept, keep or set a value.

    Decisions survive a rebuild, and hold as long as the source text under them does.

    Example: tablekit review keep pvc-pn10 Q=8 D=110 --note "so in the book"
    """
    context.obj = db


def accept(
    context: Context,
    table: TableArgument,
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    finding: Finding = None,
    note: Note = "",
    db: DbOption = None,
) -> None:
    """Accept the repair of a cell or a finding.

    Example: tablekit review accept pvc-pn10 --finding 3
    """
    decide = _database(context, db).review.accept
    place = assignments(keys)
    _tell(
        decide(table, place, quantity=quantity, line=line, field=field, finding=finding, note=note)
    )


def keep(
    context: Context,
    table: TableArgument,
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    finding: Finding = None,
    note: Note = "",
    db: DbOption = None,
) -> None:
    """Keep what is printed, in a cell or a finding.

    Example: tablekit review keep pvc-pn10 Q=8 D=110 --note "so in the book"
    """
    decide = _database(context, db).review.keep
    place = assignments(keys)
    _tell(
        decide(table, place, quantity=quantity, line=line, field=field, finding=finding, note=note)
    )


def set_value(
    context: Context,
    table: TableArgument,
    value: Annotated[str, Option(metavar="NUMBER", help="In the table's own unit.")],
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    finding: Finding = None,
    note: Note = "",
    db: DbOption = None,
) -> None:
    """Set another value for a cell, or for a misread key.

    Example: tablekit review set pvc-pn10 Q=8 D=110 --value 0.997
    """
    decision = _database(context, db).review.set(
        table,
        assignments(keys),
        value=value,
        quantity=quantity,
        line=line,
        field=field,
        finding=finding,
        note=note,
    )
    _tell(decision)


def undo(
    context: Context,
    number: Annotated[int | None, Argument(help="From `review list`; else the latest.")] = None,
    db: DbOption = None,
) -> None:
    """Withdraw a decision.

    Example: tablekit review undo 2
    """
    decision = _database(context, db).review.undo(number)
    say(f"Undid decision {decision.number}: {_describe(decision)}")


def list_history(
    context: Context,
    table: Annotated[str | None, Argument(help="Only this table's.")] = None,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """List all decisions: applied, replaced, undone or stale.

    Example: tablekit review list pvc-pn10
    """
    from tablekit.api.review import Decision

    history = _database(context, db).review.history(table)
    columns = [each.name for each in fields(Decision)]
    if format is Format.text:
        columns = columns[: columns.index("made")]
    print_rows(columns, [astuple(each)[: len(columns)] for each in history], format)


def export_file(context: Context, file: Path, db: DbOption = None) -> None:
    """Write all decisions to a text file.

    Example: tablekit review export decisions.jsonl
    """
    database = _database(context, db)
    refuse_to_overwrite(file, database.path)
    say(f"Decisions written to {file}: {database.review.export_file(file)}")


def import_file(context: Context, file: Path, db: DbOption = None) -> None:
    """Merge the decisions of an exported file.

    Example: tablekit review import decisions.jsonl
    """
    say(f"New entries from {file}: {_database(context, db).review.import_file(file)}")


ACTIONS: dict[str, Callable[..., None]] = {
    "accept": accept,
    "keep": keep,
    "set": set_value,
    "undo": undo,
    "list": list_history,
    "export": export_file,
    "import": import_file,
}


def _database(context: Context, db: Path | None) -> Database:
    """--db may stand before the action or after it."""
    return open_database(db or context.obj)


def _tell(decision: Decision) -> None:
    say(f"Decision {decision.number}: {_describe(decision)}")


def _describe(decision: Decision) -> str:
    outcome = f": printed {decision.printed}, value {decision.value}" if decision.value else ""
    return f"{decision.action} {decision.table_id} {decision.subject}{outcome}"
