"""Options and helpers that the commands share."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

from typer import Argument, Option

from tablekit.errors import QueryError
from tablekit.report.terminal.console import Format, warn

if TYPE_CHECKING:
    from tablekit.api.stored.database import Database


class PageFormat(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"
    html = "html"


DbOption = Annotated[
    Path | None,
    Option("--db", metavar="PATH", help="The database; else TABLEKIT_DB, else your data folder."),
]
FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
PageFormatOption = Annotated[
    PageFormat | None,
    Option("--format", help="How to print the result; else as the name after -o says, or text."),
]
OutputOption = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write to this file.")
]
LimitOption = Annotated[int, Option(min=0, help="The most findings to list as text; 0 for all.")]
TableArgument = Annotated[str, Argument(metavar="TABLE", help="An id from `tablekit tables`.")]
KeysArgument = Annotated[
    list[str] | None, Argument(metavar="[KEY=VALUE]...", help="The keys where the cell belongs.")
]
QuantityOption = Annotated[str | None, Option(metavar="NAME", help="Only this quantity.")]
LineOption = Annotated[int | None, Option(help="The line where the cell is printed.")]
FieldOption = Annotated[int | None, Option(help="Its field in that line.")]


def open_database(db: Path | None) -> Database:
    from tablekit.api.stored.database import open

    return open(db)


def assignments(words: Iterable[str] | None) -> dict[str, str]:
    """`["Q=8", "D=110"]` as a mapping."""
    pairs: dict[str, str] = {}
    for word in words or ():
        name, _, value = (part.strip() for part in word.partition("="))
        if not name or not value:
            raise QueryError(f"Expected NAME=VALUE, with no space around the =, but got {word!r}.")
        if name in pairs:
            raise QueryError(f"{name} is given twice.")
        pairs[name] = value
    return pairs


@contextmanager
def output_stream(target: Path | None) -> Iterator[TextIO]:
    """Standard output, or a file that is replaced whole."""
    if target is None:
        yield sys.stdout
        return
    from tablekit.report.output import atomic_text

    with atomic_text(target) as stream:
        yield stream
    warn(f"Wrote {target}")
