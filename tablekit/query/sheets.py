"""A CSV file of questions: a heading for each key, and a row for each point."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tablekit.errors import QueryError, ReadError
from tablekit.query.amounts import split_heading
from tablekit.query.columns import key_headings
from tablekit.query.table import LookupTable, engine_of
from tablekit.read.formats.delimited import split_fields
from tablekit.read.source import Source, load
from tablekit.text.numbers import decimal_mark, parse_numbers

_SEPARATORS = "\t;,"
_DECLARED = re.compile(r"sep=.", re.IGNORECASE)
_BARE = re.compile(r"(?!00+$)[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    columns: Sequence[Sequence[str]]
    overfull: Sequence[int]  # rows with more fields than headings, as from an unquoted `8,5`
    decimal_hint: str | None

    def points(self, table: LookupTable, fixed: Mapping[str, str]) -> dict[str, object]:
        """The columns that are keys of `table`, and the keys that are the same for every row."""
        keys = engine_of(table).keys
        chosen = key_headings(keys, self.headings)
        named = [(h, c) for h, c in zip(self.headings, self.columns, strict=True) if h in chosen]
        if not named:
            raise QueryError(
                f"The first line of {self.name} must name keys of {table.info.id}: "
                f"{keys.summary()}. It has {', '.join(map(repr, self.headings[:10]))}."
            )
        headings = [*(heading for heading, _ in named), *fixed]
        if twice := [heading for heading in headings if headings.count(heading) > 1]:
            raise QueryError(f"{twice[0]} is given twice.")
        numeric = {h: c for h, c in named if not {h, split_heading(h)[0]} & keys.labels.keys()}
        try:
            mark = decimal_mark((t for c in numeric.values() for t in c), self.decimal_hint)
        except ReadError:
            mark = None  # each ambiguous number then gets its own reason
        points: dict[str, object] = {}
        for heading, column in named:
            texts = np.array(column, dtype=object)
            values = _numbers(texts, mark) if heading in numeric and mark else texts
            if self.overfull:
                values = values.astype(object)
                values[list(self.overfull)] = QueryError("The row has more fields than headings.")
            points[heading] = values
        for name, text in fixed.items():
            keys.read({name: text})  # a fault here is one of the command, not of a row
        return points | dict(fixed)


def read_sheet(path: Path) -> Sheet:
    """`-` is standard input."""
    source = Source(*load(path))
    name = source.name
    lines = [line for line in source.lines if line.strip(" ") and not _DECLARED.fullmatch(line)]
    # With one column there is no separator, and a comma is a decimal mark.
    separator = next((mark for mark in _SEPARATORS if mark in "".join(lines[:1])), "\t")
    rows = [row for row in split_fields(lines, name, separator) if row]
    if unclosed := [text for row in rows for text in row if text.rfind('"') == 0]:
        raise ReadError(f"{name} is not valid CSV: the quote in {unclosed[0]!r} is not closed.")
    if not rows or not any(rows[0]):
        raise ReadError(f"{name} has no headings.")
    headings, *body = rows
    while not headings[-1]:
        headings.pop()
    count = len(headings)
    overfull = [index for index, row in enumerate(body) if any(row[count:])]
    for index in overfull:
        body[index][count - 1] = separator.join(body[index][count - 1 :])
    columns = [[row[k] if k < len(row) else "" for row in body] for k in range(count)]
    return Sheet(name, headings, columns, overfull, "," if separator == ";" else None)


def _numbers(texts: np.ndarray, mark: str) -> np.ndarray:
    """Bare numbers as floats. Any other text stays, to be read with its unit or refused."""
    numbers = parse_numbers(texts, mark)[0]
    bare = np.array([_BARE.fullmatch(text) is not None for text in texts], dtype=bool)
    bare &= ~np.isnan(numbers)
    return numbers if bare.all() else np.where(bare, numbers, texts)
