"""pandas DataFrames."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import is_table
from tablekit.read.formats.workbooks.number_formats import general, with_one_mark
from tablekit.read.guards import check_cells
from tablekit.text.numbers import looks_numeric


def read_frame(frame: pd.DataFrame, name: str) -> Document:
    """A frame as one grid: its column labels, then its rows.

    An index comes first in each row, unless it only counts the rows. Floats have lost their
    trailing zeros; a frame of strings keeps them.
    """
    check_cells(frame.size, name)
    index = frame.index
    shown = range(0 if _only_counts(frame) else index.nlevels)
    corner = ["" if index.names[level] is None else str(index.names[level]) for level in shown]
    header = [
        [*corner, *_texts(frame.columns.get_level_values(level))]
        for level in range(frame.columns.nlevels)
    ]
    columns = [_texts(index.get_level_values(level)) for level in shown]
    columns += [_texts(frame.iloc[:, place]) for place in range(frame.shape[1])]
    rows = [*header, *map(list, zip(*columns, strict=True))]
    grid = with_one_mark(Grid(rows, range(1, len(rows) + 1)))
    return Document(name, "frame", [grid] if is_table(rows) else [])


def _only_counts(frame: pd.DataFrame) -> bool:
    """Whether the index is the default one, or what a filter or a sort has left of that."""
    index = frame.index
    if index.name is not None or index.nlevels > 1 or index.dtype.kind not in "iu":
        return False
    named_columns = frame.shape[1] > 1 and not looks_numeric(str(frame.columns[0]))
    return named_columns or index.equals(pd.RangeIndex(len(index)))


def _texts(values: "pd.Index[Any] | pd.Series[Any]") -> list[str]:
    if values.dtype in (np.float32, np.float16):  # widening them would invent digits
        return [general(float(str(value))) for value in values.to_numpy()]
    return [_text(value) for value in values.tolist()]


def _text(value: object) -> str:
    if type(value) is float or (isinstance(value, Real) and not isinstance(value, bool)):
        return general(float(value))
    return "" if value is None or value is pd.NA or value is pd.NaT else str(value).strip()
