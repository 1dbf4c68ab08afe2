"""A rectangle of fields that can be cut and turned, each field keeping its printed position."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tablekit import limits
from tablekit.errors import LimitError
from tablekit.model.arrays import Ints, Texts

# Padding may add this many times the limit on cells: a ragged table is mostly blank at worst.
_PADDED = 4


@dataclass(frozen=True)
class Sheet:
    """Three arrays of one shape. Indexing a sheet indexes all three."""

    text: Texts
    line: Ints
    field: Ints

    @staticmethod
    def of(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Sheet":
        """Short rows are padded with blanks."""
        widths = set(map(len, rows))
        shape = (len(rows), max(widths, default=0))
        _check_size(*shape)
        if len(widths) > 1:
            rows = [[*row, *[""] * (shape[1] - len(row))] for row in rows]
        line = np.asarray(lines, dtype=np.int32)[:, None]
        field = np.arange(1, shape[1] + 1, dtype=np.int32)
        text = np.array(rows, dtype=object).reshape(shape)
        return Sheet(text, np.broadcast_to(line, shape), np.broadcast_to(field, shape))

    def __getitem__(self, index: Any) -> "Sheet":
        return Sheet(self.text[index], self.line[index], self.field[index])

    def __len__(self) -> int:
        return len(self.text)

    @property
    def width(self) -> int:
        return int(self.text.shape[1])

    def transposed(self) -> "Sheet":
        return Sheet(self.text.T, self.line.T, self.field.T)

    def with_text(self, text: Texts) -> "Sheet":
        return Sheet(text, self.line, self.field)

    def widened(self, width: int) -> "Sheet":
        """With blank columns added on the right, up to `width`."""
        extra = width - self.width
        if extra <= 0:
            return self
        _check_size(len(self), width)
        shape = (len(self), extra)
        line, field = self.line[:, -1:], self.field[:, -1:]
        if not self.width:
            line = field = np.zeros((len(self), 1), dtype=np.int32)
        blanks = Sheet(
            np.full(shape, "", dtype=object),
            np.broadcast_to(line, shape),
            np.asarray(field + np.arange(1, extra + 1), dtype=np.int32),
        )
        return join([self, blanks], axis=1)


def join(sheets: Sequence[Sheet], axis: int = 0) -> Sheet:
    """One below the other, or with `axis=1` side by side."""
    if len(sheets) == 1:
        return sheets[0]
    if axis == 0:
        width = max(sheet.width for sheet in sheets)
        sheets = [sheet.widened(width) for sheet in sheets]
    return Sheet(
        np.concatenate([sheet.text for sheet in sheets], axis),
        np.concatenate([sheet.line for sheet in sheets], axis),
        np.concatenate([sheet.field for sheet in sheets], axis),
    )


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > _PADDED * limits.CELLS:
        raise LimitError(
            f"A table of {rows:,} rows and {columns:,} columns is too large; "
            f"the limit is {limits.CELLS:,} cells."
        )
