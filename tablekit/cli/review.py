"""The `review` command and its actions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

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
)
from tablekit.report.terminal.console import Format, print_rows, say

if TYPE_CHECKING:
    from tablekit.api.stored.changes import Change
    from tablekit.api.stored.database import Database
    from tablekit.api.stored.review import Decision, Subject

_NAMED = 6  # places in one sentence; the rows above it show them all

Finding = Annotated[
    int | None, Option(metavar="N", help="A whole finding, by its number in `tablekit errata`.")
]
Note = Annotated[str, Option(metavar="TEXT", help="Why; it is shown beside the value.")]
DryRunOption = Annotated[bool, Option("--dry-run", help="Show the changes, and store nothing.")]


def review(context: Context, db: DbOption = None) -> None:
    """Overrule the audit: accept, keep, set or move a value.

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
    dry_run: DryRunOption = False,
    db: DbOption = None,
) -> None:
    """Accept the repair of a cell or a finding.

    Example: tablekit review accept pvc-pn10 --finding 3
    """
    decide = _database(context, db).review.accept
    _tell(decide(table, assignments(keys), **_subject(context)), dry_run)


def keep(
    context: Context,
    table: TableArgument,
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    finding: Finding = None,
    note: Note = "",
    dry_run: DryRunOption = False,
    db: DbOption = None,
) -> None:
    """Keep what is printed, in a cell or a finding.

    Example: tablekit review keep pvc-pn10 Q=8 D=110 --note "so in the book"
    """
    decide = _database(context, db).review.keep
    _tell(decide(table, assignments(keys), **_subject(context)), dry_run)


def set_value(
    context: Context,
    table: TableArgument,
    keys: KeysArgument = None,
    value: Annotated[
        str | None, Option(help="A number in the table's own unit, or the words of a text cell.")
    ] = None,
    law: Annotated[bool, Option("--law", help="Take the value that the law gives.")] = False,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    finding: Finding = None,
    note: Note = "",
    dry_run: DryRunOption = False,
    db: DbOption = None,
) -> None:
    """Set the value of a cell, a blank or a key.

    Example: tablekit review set pvc-pn10 Q=8 D=110 --value 0.997
    """
    decide = _database(context, db).review.set
    _tell(decide(table, assignments(keys), value=value, law=law, **_subject(context)), dry_run)


def move(
    context: Context,
    table: TableArgument,
    to: Annotated[
        list[str], Option(metavar="KEY=VALUE", help="A key of the place where it belongs.")
    ],
    keys: KeysArgument = None,
    quantity: QuantityOption = None,
    line: LineOption = None,
    field: FieldOption = None,
    note: Note = "",
    dry_run: DryRunOption = False,
    db: DbOption = None,
) -> None:
    """Move one printed value to an empty place of its page.

    Example: tablekit review move my-table --line 12 --field 3 --to D=125
    """
    decide = _database(context, db).review.move
    _tell(decide(table, assignments(keys), to=assignments(to), **_subject(context)), dry_run)


def undo(
    context: Context,
    number: Annotated[int | None, Argument(help="From `review list`; else the latest.")] = None,
    dry_run: DryRunOption = False,
    db: DbOption = None,
) -> None:
    """Withdraw a decision.

    Example: tablekit review undo 2
    """
    decision = _database(context, db).review.undo(number, dry_run=dry_run)
    say(f"{'Would undo' if dry_run else 'Undid'} decision {decision.number}: {_describe(decision)}")
    _list_changes(decision.changes, dry_run)


def list_history(
    context: Context,
    table: Annotated[str | None, Argument(help="Only this table's.")] = None,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """List all decisions: applied, replaced, undone or stale.

    Example: tablekit review list pvc-pn10
    """
    from tablekit.api.stored.review import Decision

    history = _database(context, db).review.history(table)
    columns = [each.name for each in fields(Decision)]
    columns = columns[: columns.index("made" if format is Format.text else "changes")]
    print_rows(columns, [[getattr(each, name) for name in columns] for each in history], format)


def export_file(context: Context, file: Path, db: DbOption = None) -> None:
    """Write all decisions to a text file.

    Example: tablekit review export decisions.jsonl
    """
    say(f"Decisions written to {file}: {_database(context, db).review.export_file(file)}")


def import_file(
    context: Context, file: Path, dry_run: DryRunOption = False, db: DbOption = None
) -> None:
    """Merge the decisions in a file from `review export` or from the errata page.

    Example: tablekit review import decisions.jsonl
    """
    from tablekit.api.stored.review import import_decisions

    count, changes = import_decisions(_database(context, db).path, file, dry_run)
    say(f"New entries from {file}: {count}")
    _list_changes(changes, dry_run)


ACTIONS: dict[str, Callable[..., None]] = {
    "accept": accept,
    "keep": keep,
    "set": set_value,
    "move": move,
    "undo": undo,
    "list": list_history,
    "export": export_file,
    "import": import_file,
}


def _database(context: Context, db: Path | None) -> Database:
    """--db may stand before the action or after it."""
    return open_database(db or context.obj)


def _subject(context: Context) -> Subject:
    """The options that every deciding action hands on as they are."""
    from tablekit.api.stored.review import Subject

    names = Subject.__annotations__.keys() & context.params.keys()
    return cast(Subject, {name: context.params[name] for name in names})


def _tell(decision: Decision, dry_run: bool) -> None:
    say(f"{'Would' if dry_run else f'Decision {decision.number}:'} {_describe(decision)}")
    _list_changes(decision.changes, dry_run)


def _describe(decision: Decision) -> str:
    printed = f"printed {decision.printed}, " if decision.printed else ""
    outcome = f": {printed}value {decision.value}" if decision.value else ""
    return f"{decision.action} {decision.table_id} {decision.subject}{outcome}"


def _list_changes(changes: Sequence[Change], dry_run: bool) -> None:
    from tablekit.api.locate import key_words
    from tablekit.text.formatting import plural

    tables = dict.fromkeys(each.table_id for each in changes)
    for table_id in tables:
        own = [each for each in changes if each.table_id == table_id]
        if len(tables) > 1:
            say(f"\n{table_id}:")
        print_changes(own)
        if empty := sum(each.inputs is not None and each.value is None for each in own):
            say(f"{plural(empty, 'cell')} left without a value; `review set` gives one, or --law.")
        taken = {(each.quantity, key_words(each.inputs)) for each in own if each.inputs}
        left = [(each.quantity, key_words(each.old_inputs)) for each in own if each.old_inputs]
        if vacant := [f"{name} at {keys}" for name, keys in left if (name, keys) not in taken]:
            named = "; ".join(vacant[:_NAMED]) + "; …" * (len(vacant) > _NAMED)
            say(f"{plural(len(vacant), 'place')} left blank: {named}.")
    if dry_run:
        say("Nothing was stored (--dry-run).")


def print_changes(changes: Sequence[Change]) -> None:
    """One row for each cell, with an arrow in each column that changes."""
    from tablekit.api.locate import key_words

    def both(old: str | None, new: str | None, nothing: str) -> str:
        return " → ".join(dict.fromkeys([old or nothing, new or nothing]))

    rows = [
        (
            *(each.line, each.field, each.printed_text, each.quantity),
            both(key_words(each.old_inputs or {}), key_words(each.inputs or {}), "none"),
            both(each.old_value, each.value, "none"),
            both(each.old_status, each.status, "blank"),
        )
        for each in changes
    ]
    print_rows(
        ["line", "field", "printed", "quantity", "keys", "value", "status"], rows, Format.text
    )
