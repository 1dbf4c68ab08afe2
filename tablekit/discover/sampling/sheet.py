"""The printed cells of one quantity as a plain grid, with what a law could read at each place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.table import Page, Table
from tablekit.reconcile.calibrate.conventions import paddings
from tablekit.reconcile.calibrate.law import Law, Sample, choose, magnitude, power

# A larger table is sampled by rows, which stay whole so that their shifts can be seen.
_MOST_CELLS, _LEAST_ROWS = 1500, 24
_LEAST_DIGITS = 3


@dataclass(frozen=True)
class Sheet:
    """Rows of all pages, one below another. All the arrays but `page` have one shape."""

    number: Floats  # NaN where blank or unreadable
    last: Ints
    text: Texts
    inputs: Mapping[str, Floats]  # numeric keys and other quantities; NaN beyond the headers
    page: Ints  # of each row

    @property
    def is_matrix(self) -> bool:
        return bool(self.number.shape[1] > 1)

    @property
    def readable(self) -> Bools:
        return np.isfinite(self.number)

    @property
    def unit(self) -> Floats:
        return power(self.last)

    def shifted(self, shifts: Ints, kept: Bools | bool = True) -> "Sheet":
        """With each cell, or each row, so many columns further right. Some may fall off."""
        row, column = np.nonzero((self.text != "") & kept)
        home = column + np.broadcast_to(shifts, self.number.shape)[row, column]
        inside = (home >= 0) & (home < self.number.shape[1])
        source, target = (row[inside], column[inside]), (row[inside], home[inside])
        number, last = np.full(self.number.shape, np.nan), np.zeros_like(self.last)
        text = np.full(self.number.shape, "", dtype=object)
        number[target], last[target] = self.number[source], self.last[source]
        text[target] = self.text[source]
        return replace(self, number=number, last=last, text=text)

    def known(self, names: Sequence[str] | frozenset[str]) -> Bools:
        """The readable cells at which the named inputs have values."""
        found = self.readable
        for name in self.inputs.keys() & names:
            found = found & ~np.isnan(self.inputs[name])
        return found

    def sample(self, cells: Bools, most: int | None = None) -> Sample:
        places = np.flatnonzero(cells)
        places = places[choose(len(places), most or len(places))]
        env = {name: values.take(places) for name, values in self.inputs.items()}
        return Sample(env, self.number.take(places), self.last.take(places))


def sheet_of(table: Table, name: str, whole: bool = False) -> Sheet:
    """Unless `whole`, a large table gives evenly spread rows, its first and last among them."""
    pages = {index: page for index, page in enumerate(table.pages) if name in page.values}
    shapes = [page.values[name].number.shape for page in pages.values()]
    height, width = sum(rows for rows, _ in shapes), max(columns for _, columns in shapes)
    most = height if whole else min(max(_MOST_CELLS // width, _LEAST_ROWS), height)
    picked, start = np.linspace(0, height - 1, most).round().astype(np.int64), 0
    blocks = []
    for (index, page), (count, _) in zip(pages.items(), shapes, strict=True):
        rows = picked[(picked >= start) & (picked < start + count)] - start
        blocks.append(_block(table, page, name, rows, width) | {"#page": np.full(len(rows), index)})
        start += count
    parts = {part: np.concatenate([block[part] for block in blocks]) for part in blocks[0]}
    number, last, text, page_of = (parts.pop(f"#{p}") for p in ("number", "last", "text", "page"))
    derived = scope.with_derived(table.info, parts)
    inputs = {key: np.broadcast_to(values, number.shape) for key, values in derived.items()}
    return _unpadded(Sheet(number, last, text, inputs, page_of))


def _block(table: Table, page: Page, name: str, rows: Ints, width: int) -> dict[str, np.ndarray]:
    def widened(values: np.ndarray, blank: float | str = np.nan) -> np.ndarray:
        block = np.full((len(rows), width), blank, dtype=values.dtype)
        block[:, : values.shape[1]] = values[:, :width]
        return block

    own = page.values[name]
    block = {
        "#number": widened(own.number[rows]),
        "#last": widened(own.last[rows], 0),
        "#text": widened(own.text[rows], ""),
    }
    for key in table.info.keys:
        if not key.formula:
            part = page.keys.get(key.name)
            values = np.full(1, np.nan) if part is None or key.label else part.printed.number
            if part and not key.label and part.along == "row":
                block[key.name] = np.repeat(values[rows, None], width, axis=1)
            else:
                across = part and not key.label and part.along == "column"
                block[key.name] = widened(
                    values[None] if across else np.full((1, width), values[0])
                )
    for other in table.info.quantities if width == 1 else ():
        printed = page.values.get(other.name)
        alike = printed and printed.number.shape[1] == 1 and not other.textual
        block[other.name] = (
            printed.number[rows] if printed and alike else np.full((len(rows), 1), np.nan)
        )
    return block


def _unpadded(sheet: Sheet) -> Sheet:
    """Zeros that only fill up a number are no digits to be reproduced."""
    habits = paddings(sheet.sample(sheet.readable, _MOST_CELLS))
    if not habits:
        return sheet
    law = habits[0].apply(Law(parse("0"), {}))
    last = law.last(sheet.number, sheet.last)
    # Round sizes such as 125 and 150 also end in zeros, and would be left with too few digits.
    digits = (magnitude(sheet.number) - last + 1)[sheet.readable]
    return replace(sheet, last=last) if np.median(digits) >= _LEAST_DIGITS else sheet
