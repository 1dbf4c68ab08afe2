"""Where in the print a moved value should have stood, and how headers line up with values."""

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Cells, Status


def home_positions(audit: Audit) -> tuple[Ints, Ints]:
    """The line and field where each cell belongs; the line is 0 for one that belongs nowhere."""
    cells = audit.cells
    line, field = cells.line.astype(np.int64), cells.field.astype(np.int64)
    placed = (cells.home_row != NONE) & (cells.home_column != NONE)
    away = placed & ((cells.home_row != cells.row) | (cells.home_column != cells.column))
    series = cells.page.astype(np.int64) * len(audit.info.quantities) + cells.quantity
    for each in np.unique(series[away]):
        members = np.flatnonzero(series == each)
        movers = members[away[members]]
        line[movers] = _coordinate(cells, cells.line, members, movers)
        field[movers] = _coordinate(cells, cells.field, members, movers)
    line[cells.status == Status.SPURIOUS] = 0
    return line, np.maximum(field, 1)


def header_offsets(audit: Audit) -> dict[int, tuple[int, int]]:
    """By line: the first field of a header that is out of line, and how far right it belongs.

    A header with one label over two columns of keys is a field short in a transcription.
    """
    cells, offsets = audit.cells, dict[int, tuple[int, int]]()
    for keys in audit.key_cells:
        printed = np.flatnonzero(keys.line > 0)
        if keys.along != "column" or len(set(keys.line[printed].tolist())) != 1:
            continue
        keyed = [keys.key in each.keys or audit.info.key(keys.key).follows in each.keys
                 for each in audit.info.quantities]  # fmt: skip
        under = np.array(keyed)[cells.quantity] & (cells.page == keys.page)
        under &= np.isin(cells.column, printed)
        gaps = cells.field[under].astype(np.int64) - keys.field[cells.column[under]]
        if len(gaps) and gaps.min() != 0:
            first = (int(keys.field[printed].min()), int(gaps.min()))
            offsets.setdefault(int(keys.line[printed[0]]), first)
    return offsets


def _coordinate(cells: Cells, printed: Ints, members: Ints, movers: Ints) -> Ints:
    """The lines, or the fields, of the movers' homes, learnt from the cells of their series."""
    known, rows, columns = printed[members], cells.row[members], cells.column[members]
    home_rows, home_columns = cells.home_row[movers], cells.home_column[movers]
    if _determines(rows, known) and len(set(known.tolist())) > 1:
        return _extend(rows, known, home_rows)
    if _determines(columns, known):
        return _extend(columns, known, home_columns)
    # A wrapped or folded page: only the cell that stands in a place tells where that is.
    places = zip(rows.tolist(), columns.tolist(), strict=True)
    standing = dict(zip(places, known.tolist(), strict=True))
    homes = zip(home_rows.tolist(), home_columns.tolist(), printed[movers].tolist(), strict=True)
    return np.array([standing.get((row, column), own) for row, column, own in homes])


def _determines(index: Ints, values: Ints) -> bool:
    table = np.zeros(index.max() + 1, dtype=values.dtype)
    table[index] = values
    return bool((table[index] == values).all())


def _extend(index: Ints, values: Ints, wanted: Ints) -> Ints:
    """`values` as a function of `index`, continued at its usual step where it is not known."""
    known, first = np.unique(index, return_index=True)
    at = values[first].astype(np.int64)
    step = round(float(np.median(np.diff(at) / np.diff(known)))) if len(known) > 1 else 0
    nearest = np.maximum(np.searchsorted(known, wanted, side="right") - 1, 0)
    return np.asarray(at[nearest] + step * (wanted - known[nearest]))
