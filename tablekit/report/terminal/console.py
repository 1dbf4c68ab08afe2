"""Messages and rows on the process's own streams."""

import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum

from tablekit.text.escaping import visible


class Format(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


def warn(message: str) -> None:
    if sys.stderr:  # where it is closed, print would fall back on stdout
        print(visible(message), file=sys.stderr)


def say(message: str) -> None:
    print(visible(message))


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], format: Format) -> None:
    from tablekit.report.data.rows import write_rows

    write_rows(columns, rows, sys.stdout, format.value)
