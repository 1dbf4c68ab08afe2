"""The command that draws a table."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from tablekit.cli.common import DbOption, QuantityOption, TableArgument, assignments, open_database
from tablekit.report.terminal.console import warn


def plot(
    table: TableArgument,
    keys: Annotated[
        list[str] | None, Argument(metavar="[KEY=VALUE]...", help="Keys to hold fixed.")
    ] = None,
    quantity: QuantityOption = None,
    db: DbOption = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="SVG or PNG; else TABLE.svg.")
    ] = None,
) -> None:
    """Draw the clean table, with wrong printed values marked.

    A pipe table gives the chart of loss against flow, with lines of equal velocity.

    Example: tablekit plot sakarya-hazen-williams C=120 -o losses.png
    """
    target = output or Path(f"{table}.svg")
    open_database(db).audit(table).plot(target, assignments(keys), quantity=quantity)
    warn(f"Wrote {target}")
