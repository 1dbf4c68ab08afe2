"""The `publish` command."""

from typing import Annotated

from typer import Argument, Option

from tablekit.cli.common import DbOption, FormatOption, open_database
from tablekit.cli.stored import TablesArgument
from tablekit.report.terminal.console import Format, print_rows, warn


def publish(
    url: Annotated[
        str, Argument(metavar="URL", help="An SQLAlchemy URL. PGPASSWORD may hold its password.")
    ],
    tables: TablesArgument = None,
    schema: Annotated[
        str | None, Option(metavar="NAME", help="A schema there; else the default one.")
    ] = None,
    db: DbOption = None,
    format: FormatOption = Format.text,
) -> None:
    """Copy the clean tables to another database.

    With them go cells, findings, tables and columns, which has the units. It is one transaction,
    and it replaces only what an earlier publish made.

    Example: tablekit publish sqlite:///plant.db pvc-pn10
    """
    done = open_database(db).publish(url, *tables or (), schema=schema)
    print_rows(["table", "rows"], done.rows.items(), format)
    warn(f"Published to {done.url}")
