"""A file of questions: a heading for each key, and a row for each point."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tablekit.errors import QueryError, ReadError
from tablekit.model.grid import Grid
from tablekit.query.amounts import split_heading
from tablekit.query.columns import asked_headings, key_headings
from tablekit.query.table import LookupTable, engine_of
from tablekit.read.body import cell_at
from tablekit.read.formats import read_source
from tablekit.read.source import Source, load
from tablekit.text.numbers import decimal_mark, is_blank, parse_numbers

_TITLE_ROWS = 30  # among which the headings are looked for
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
        engine = engine_of(table, [*self.headings, *fixed])
        keys, chosen = engine.keys, asked_headings(engine, self.headings, fixed)
        named = [(h, c) for h, c in zip(self.headings, self.columns, strict=True) if h in chosen]
        if not named:
            raise QueryError(
                f"A line of headings in {self.name} must name keys of {table.info.id}: "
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
            if name not in engine.estimators:
                keys.read({name: text})  # a fault here is one of the command, not of a row
        return points | dict(fixed)


def read_sheet(path: Path, table: LookupTable) -> Sheet:
    """The rows under the headings that name the most keys of `table`. `-` is standard input."""
    source = Source(*load(path), all_rows=True)
    name = source.name
    document = read_source(source) if source.data.strip() else None
    grids = [*filter(None, [document.whole]), *document.grids] if document else []
    tops = [(g, at) for g in grids for at, row in enumerate(g.rows[:_TITLE_ROWS]) if any(row)]
    if not tops:
        raise ReadError(f"{name} has no headings.")
    named = [_keys_named(table, g.rows[at]) for g, at in tops]
    if not any(named):  # the refusal will quote the first row that is no title
        named = [sum(map(str.isalpha, g.rows[at])) > 1 for g, at in tops]
    grid, top = tops[named.index(max(named))]
    headings = list(grid.rows[top])
    while not headings[-1]:
        headings.pop()
    count = len(headings)
    body = _rows_below(grid, top)
    if unclosed := [text for row in body for text in row if text.rfind('"') == 0 < len(text) - 1]:
        raise ReadError(f"{name} is not valid CSV: the quote in {unclosed[0]!r} is not closed.")
    overfull = [index for index, row in enumerate(body) if any(row[count:])]
    for index in overfull:
        body[index] = [*body[index][: count - 1], ",".join(body[index][count - 1 :])]
    kept = [at for at in range(count) if headings[at] or any(cell_at(row, at) for row in body)]
    columns = [[cell_at(row, at) for row in body] for at in kept]
    hint = "," if grid.raw and ";" in grid.raw[top] else grid.decimal
    return Sheet(name, [headings[at] for at in kept], columns, overfull, hint)


def _keys_named(table: LookupTable, row: Sequence[str]) -> int:
    try:
        return len(key_headings(engine_of(table, row).keys, row))
    except QueryError:  # a row of data may hold a key's name in another case
        return 0


def _rows_below(grid: Grid, top: int) -> list[Sequence[str]]:
    rows = grid.rows[top + 1 :]
    if grid.raw and grid.raw[top].strip().strip('"') == grid.rows[top][0]:
        # With one column there is no separator, and a comma is a decimal mark.
        rows = [[line.strip().strip('"')] for line in grid.raw[top + 1 :]]
    return [row for row in rows if not all(map(is_blank, row))]


def _numbers(texts: np.ndarray, mark: str) -> np.ndarray:
    """Bare numbers as floats. Any other text stays, to be read with its unit or refused."""
    numbers = parse_numbers(texts, mark)[0]
    bare = np.array([_BARE.fullmatch(text) is not None for text in texts], dtype=bool)
    bare &= ~np.isnan(numbers)
    return numbers if bare.all() else np.where(bare, numbers, texts)
