"""The real tables behind the views: one of clean rows for each table, and one of all cells."""

import logging
import math
import sqlite3
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from tablekit.model.arrays import Ints, Texts
from tablekit.model.audit import Audit
from tablekit.store.catalog import Entry
from tablekit.store.inputs import factorize, input_members, listed_cells
from tablekit.store.packed.arrays import Array, differing
from tablekit.store.sql.views import SPAN, clean_table_name, create_clean_view
from tablekit.store.sql.wide import WideColumn, wide_arrays, wide_columns

log = logging.getLogger("tablekit")

MOST_COLUMNS = 2_000  # of a table or a view, in any standard build of SQLite
# Up to here each key has an index of its own. Beyond, those would add a tenth to the file each,
# and SQLite skips along the joint index instead.
_FULLY_INDEXED = 10_000  # rows
_WORTH_AN_INDEX = 32  # rows; fewer are scanned as quickly as they are searched
_BATCH = 500_000  # fields held as Python objects at a time
_COPIED = ("quantity", "line", "field", "part", "status", "moved", "text", "printed", "computed")
_NULL_IF_EMPTY = ("cause", "decision", "note", "clean_text")


def create_tables(connection: sqlite3.Connection, entry: Entry, audit: Audit) -> None:
    """Make the rows and the view of a table that has none."""
    name, columns = clean_table_name(entry), wide_columns(entry.info, MOST_COLUMNS)
    if left_out := len(wide_columns(entry.info)) - len(columns):
        log.warning(
            "SQLite allows %d columns, so the view %s lacks its last %d, with all the statuses. "
            "`cells` and `export` have them.",
            *(MOST_COLUMNS, entry.view_name, left_out),
        )
    declared = ", ".join(f"c{at} {_type(column)}" for at, column in enumerate(columns))
    connection.execute(f"CREATE TABLE {name} ({declared})")
    arrays = wide_arrays(audit, columns)
    _insert_clean(connection, name, arrays, np.arange(len(arrays[0])))
    for number, indexed in enumerate(_indexes(audit, columns, len(arrays[0]))):
        listed = ", ".join(f"c{at}" for at in indexed)
        connection.execute(f"CREATE INDEX {name}_{number} ON {name} ({listed})")
    connection.execute(f"ANALYZE {name}")
    create_clean_view(connection, entry, columns)
    _insert_cells(connection, entry, audit, listed_cells(audit))


def update_tables(connection: sqlite3.Connection, entry: Entry, old: Audit, new: Audit) -> None:
    """Rewrite the rows in which two states of one table's review differ."""
    name, columns = clean_table_name(entry), wide_columns(entry.info, MOST_COLUMNS)
    arrays = wide_arrays(new, columns)
    connection.execute(f"DELETE FROM {name} WHERE rowid >= ?", (len(arrays[0]),))
    _insert_clean(connection, name, arrays, _changed(wide_arrays(old, columns), arrays))

    _delete_rows(connection, "tk_cells", entry, len(new.cells))
    before, after = (
        [*_cell_arrays(each).values(), *each.cells.inputs.values()] for each in (old, new)
    )
    changed = _changed(before, after)
    _insert_cells(connection, entry, new, changed[np.isin(changed, listed_cells(new))])


def drop_tables(connection: sqlite3.Connection, entry: Entry) -> None:
    connection.execute(f"DROP TABLE IF EXISTS {clean_table_name(entry)}")
    for name in ("tk_cells", "tk_inputs"):
        _delete_rows(connection, name, entry)


def count_cells(connection: sqlite3.Connection, entry: Entry) -> int:
    query = "SELECT count(*) FROM tk_cells WHERE id >= ? AND id < ?"
    return int(connection.execute(query, _span(entry)).fetchone()[0])


def _span(entry: Entry, first: int = 0) -> tuple[int, int]:
    return entry.number * SPAN + first, (entry.number + 1) * SPAN


def _type(column: WideColumn) -> str:
    return "INTEGER" if column.role == "status" else "TEXT" if column.textual else "REAL"


def _indexes(audit: Audit, columns: Sequence[WideColumn], rows: int) -> list[list[int]]:
    """The positions of the columns of each index: the keys that locate a row, then single ones."""
    if rows < _WORTH_AN_INDEX:
        return []
    leading = {name for quantity in audit.info.quantities for name in quantity.keys}
    keys = [at for at, column in enumerate(columns) if column.role == "key"]
    joint = [at for at in keys if columns[at].variable.name in leading]
    single = [[at] for at in keys if at not in joint[:1] and rows <= _FULLY_INDEXED]
    return [joint, *single] if joint else single


def _changed(old: Iterable[Array], new: Iterable[Array]) -> Ints:
    return np.unique(np.concatenate(list(map(differing, old, new))))


def _delete_rows(connection: sqlite3.Connection, name: str, entry: Entry, first: int = 0) -> None:
    connection.execute(f"DELETE FROM {name} WHERE id >= ? AND id < ?", _span(entry, first))


def _insert(connection: sqlite3.Connection, name: str, columns: Mapping[str, Array]) -> None:
    """SQLite stores NaN as NULL."""
    marks = ", ".join("?" * len(columns))
    statement = f"INSERT OR REPLACE INTO {name} ({', '.join(columns)}) VALUES ({marks})"
    step = _BATCH // len(columns)
    for start in range(0, len(next(iter(columns.values()))), step):
        batch = (array[start : start + step].tolist() for array in columns.values())
        connection.executemany(statement, zip(*batch, strict=True))


def _insert_clean(
    connection: sqlite3.Connection, name: str, arrays: Sequence[Array], rows: Ints
) -> None:
    _insert(connection, name, {"rowid": rows} | {f"c{n}": a[rows] for n, a in enumerate(arrays)})


def _cell_arrays(audit: Audit) -> dict[str, Array]:
    cells = audit.cells
    arrays = {name: getattr(cells, name) for name in (*_COPIED, "value", *_NULL_IF_EMPTY)}
    empty = np.broadcast_to(np.array("", dtype=object), len(cells))
    return {name: empty if array is None else array for name, array in arrays.items()}


def _insert_cells(connection: sqlite3.Connection, entry: Entry, audit: Audit, at: Ints) -> None:
    first, end = _span(entry)
    columns = {name: array[at] for name, array in _cell_arrays(audit).items()}
    for name in _NULL_IF_EMPTY:
        texts = columns.pop(name)
        if (given := texts != "").any():
            columns[name] = np.where(given, texts, np.array(None))
    changed = columns["value"] != columns["printed"]
    columns |= {"changed": changed.view(np.int8), "moved": columns["moved"].astype(np.int8)}
    columns["value"] = np.where(changed, columns["value"], np.nan)
    for name, halves in zip(("head", "tail"), _halves(audit, at), strict=True):
        query = (
            "SELECT coalesce(max(id) + 1, :first) FROM tk_inputs WHERE id >= :first AND id < :end"
        )
        (free,) = connection.execute(query, {"first": first, "end": end}).fetchone()
        distinct, codes = factorize(halves)
        connection.executemany("INSERT INTO tk_inputs VALUES (?, ?)", enumerate(distinct, free))
        columns[name] = codes + (free - first)
    _insert(connection, "tk_cells", {"id": first + at.astype(np.int64), **columns})


def _halves(audit: Audit, at: Ints) -> tuple[Texts, Texts]:
    """The JSON of each cell's keys, cut where the halves repeat most, as into row and column."""
    members = list(input_members(audit, at, str))
    counts = [len(set(each.tolist())) for each in members]

    def distinct(cut: int) -> int:
        return sum(min(math.prod(side), len(at)) for side in (counts[:cut], counts[cut:]))

    cut = min(range(len(members) + 1), key=distinct)
    head, tail = np.full(len(at), "{", dtype=object), np.full(len(at), "", dtype=object)
    return sum(members[:cut], head), np.asarray(sum(members[cut:], tail) + "}")
