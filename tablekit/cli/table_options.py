"""The options that say how to read a user's table: one list for `check`, `ingest` and `init`."""

import inspect
import math
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tablekit.cli.common import assignments
from tablekit.errors import FormulaError, SpecError

if TYPE_CHECKING:
    from tablekit.api.auditing import TableOptions

Rows = Annotated[str | None, Option(metavar="NAME", help="The variable in the first column.")]
Cols = Annotated[str | None, Option(metavar="NAME", help="The variable in the header.")]
Formulas = Annotated[
    list[str] | None, Option("--formula", metavar="'Y = ...'", help="A law; one for each column.")
]
Throughout = Annotated[
    bool, Option("--throughout", help="The source computed every cell by its formula.")
]
NoDiscover = Annotated[
    bool, Option("--no-discover", help="Do not look for a law where no formula is given.")
]
Laws = Annotated[
    list[str] | None, Option("--laws", metavar="FILE", help="A catalogue of further laws to try.")
]
Fit = Annotated[list[str] | None, Option(metavar="NAME[=START]", help="A constant to fit.")]
Constants = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="A constant.")]
Units = Annotated[
    list[str] | None, Option("--unit", metavar="NAME=UNIT", help="The unit of a variable.")
]
TableChoice = Annotated[
    str | None,
    Option(
        metavar="WHICH", help="3, 6-7, page=12, sheet=Name, lines=40-90, or words of a caption."
    ),
]
Pages = Annotated[str | None, Option(metavar="RANGE", help="Read only these pages, as 12-14,20.")]
Decimal = Annotated[str | None, Option(metavar="MARK", help="The decimal mark, if it is in doubt.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The encoding, if it is in doubt.")]
Id = Annotated[str | None, Option("--id", metavar="ID", help="Else made from the file's name.")]


def _table_options(
    rows: Rows = None,
    cols: Cols = None,
    formulas: Formulas = None,
    throughout: Throughout = False,
    no_discover: NoDiscover = False,
    laws: Laws = None,
    fit: Fit = None,
    constants: Constants = None,
    units: Units = None,
    table: TableChoice = None,
    pages: Pages = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    id: Id = None,
) -> "TableOptions":
    return {
        "rows": rows,
        "cols": cols,
        "formula": formulas,
        "throughout": throughout,
        "discover": not no_discover,
        "laws": laws,
        "fit": fit,
        "constants": {name: _constant(name, text) for name, text in assignments(constants).items()},
        "units": assignments(units),
        "table": int(table) if table and table.isdecimal() else table,
        "pages": pages,
        "decimal": decimal,
        "encoding": encoding,
        "id": id,
    }


def with_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put these options in the place of the command's parameter `options`."""
    shared = inspect.signature(_table_options).parameters

    @wraps(command)
    def run(**given: Any) -> None:
        options = _table_options(**{name: given.pop(name) for name in shared})
        command(options=options, **given)

    parameters = [
        each.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for own in inspect.signature(command).parameters.values()
        for each in (shared.values() if own.name == "options" else [own])
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def _constant(name: str, text: str) -> float:
    """A number, or arithmetic on numbers such as 22/7."""
    from tablekit.laws.expression import parse

    try:
        value = float(parse(text).evaluate({}))
    except FormulaError:
        value = math.nan
    if not math.isfinite(value):
        raise SpecError(f"--set {name} needs a number with a decimal point, not {text!r}.")
    return value
