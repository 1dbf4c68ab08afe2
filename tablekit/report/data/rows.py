"""Any rows, as aligned text, CSV or JSON."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Literal, TextIO, TypeAlias

from tablekit.store.jsontext import dumps, number_text
from tablekit.text.escaping import csv_quoted, data_writer, one_line, spreadsheet_text

RowFormat: TypeAlias = Literal["text", "csv", "json"]
Rows: TypeAlias = Iterable[Sequence[object]]

GAP = "  "
# One longer text runs over, and does not push its whole column apart.
_WIDEST_COLUMN = 60


def write_rows(columns: Sequence[str], rows: Rows, out: TextIO, format: RowFormat) -> None:
    """Write a header and rows; for JSON, a list of objects. None and NaN stand for NULL."""
    write = data_writer(out)
    if format == "csv":
        write(_csv_line(columns))
        for row in rows:
            write(_csv_line(row))
    elif format == "json":
        write_json_list(columns, rows, out)
        write("\n")
    else:
        write("".join(line + "\n" for line in aligned(columns, rows)))


def write_json_list(columns: Sequence[str], rows: Rows, out: TextIO) -> None:
    """Write the rows as a list of objects, one a line."""
    write = data_writer(out)
    names = distinct(columns)
    opening = "[\n"
    for row in rows:
        write(opening + dumps(dict(zip(names, row, strict=False))))
        opening = ",\n"
    write("[]" if opening == "[\n" else "\n]")


def aligned(columns: Sequence[str], rows: Rows) -> list[str]:
    """The header, a rule and the rows as lines. Numbers stand to the right of their column."""
    table = [[*row, *[None] * (len(columns) - len(row))] for row in rows]
    padded = []
    for index, name in enumerate(columns):
        values = [row[index] for row in table]
        texts = [one_line(name), *(one_line(_plain(value)) for value in values)]
        room = max((size for size in map(width, texts) if size <= _WIDEST_COLUMN), default=1)
        right = all(value is None or isinstance(value, Real) for value in values)
        texts.insert(1, "-" * room)
        padded.append([pad(text, room, right=right) for text in texts])
    return [GAP.join(line).rstrip() for line in zip(*padded, strict=True)]


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number added to each that repeats an earlier one."""
    chosen: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in chosen:
            number += 1
            candidate = f"{name}_{number}"
        chosen[candidate] = None
    return list(chosen)


def width(text: str) -> int:
    """The columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    shown = (char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in shown)


def pad(text: str, room: int, *, right: bool) -> str:
    """`text` filled with spaces to `room` columns."""
    fill = " " * (room - width(text))
    return fill + text if right else text + fill


def csv_field(value: object) -> str:
    """One value as a CSV field that a spreadsheet will not run."""
    text = _plain(value)
    return csv_quoted(spreadsheet_text(text) if isinstance(value, str) else text)


def _csv_line(row: Sequence[object]) -> str:
    # A lone empty field is quoted, since readers skip an empty line.
    return (",".join(map(csv_field, row)) or '""') + "\n"


def _plain(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        number = float(value)
        return repr(number) if math.isinf(number) else number_text(number)
    if isinstance(value, bytes):
        return value.hex()
    return dumps(value) if isinstance(value, Mapping | list | tuple) else str(value)
