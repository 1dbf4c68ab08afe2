"""A table's clean values as rows, with a column for each key and quantity.

Quantities that share their keys form one block. A block whose keys are some of another's, as a
flow by (V, D) beside a loss by (V, D, K), is joined to that one's rows.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.store.inputs import earlier_alike, factorize, groups, text_values
from tablekit.store.packed.arrays import Array
from tablekit.text.escaping import one_line


@dataclass(frozen=True)
class WideColumn:
    """One column of the clean rows."""

    name: str  # that SQL can tell from the others
    role: Literal["key", "value", "status"]
    variable: Key | Quantity

    @property
    def textual(self) -> bool:
        return self.variable.label if isinstance(self.variable, Key) else self.variable.textual

    @property
    def meaning(self) -> str:
        own = self.variable
        if self.role == "status":
            return f"how far to trust {own.name}"
        return (own.title or own.name) + (f" [{own.unit}]" if own.unit else "")


def wide_columns(info: TableInfo, most: int | None = None) -> list[WideColumn]:
    """The keys, the quantities and their statuses. To keep to `most`, the statuses go first."""
    quantities = [quantity for quantity in info.quantities if not quantity.echo]
    taken: set[str] = set()

    def claim(wanted: str) -> str:
        name = unused(one_line(wanted), taken)
        taken.add(name.lower())
        return name

    # A name that SQL can tell from all before it is settled first, so that no suffix takes it.
    names = [*(key.name for key in info.keys), *(quantity.name for quantity in quantities)]
    first = {name.lower(): name for name in reversed(names)}
    own = {name: claim(name) for name in sorted(names, key=lambda n: first[n.lower()] != n)}
    columns = [WideColumn(own[key.name], "key", key) for key in info.keys]
    columns += [WideColumn(own[each.name], "value", each) for each in quantities]
    if most is not None and len(columns) + len(quantities) > most:
        return columns[:most]
    return columns + [WideColumn(claim(f"{own[q.name]}_status"), "status", q) for q in quantities]


def unused(name: str, taken: set[str]) -> str:
    """SQL ignores case, so `d` beside `D` becomes `d_2`. `taken` is in lower case."""
    candidate, count = name, 1
    while candidate.lower() in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate


def wide_cells(audit: Audit, columns: Sequence[WideColumn]) -> list[Ints]:
    """For each column, the cell that each row takes it from, or NONE; in reading order."""
    start, by_quantity = _pivot(audit)
    return [start if each.role == "key" else by_quantity[each.variable.name] for each in columns]


def wide_arrays(audit: Audit, columns: Sequence[WideColumn]) -> list[Array]:
    """The content of these columns. NaN and None stand for NULL, and a status is its number."""
    cells, texts, arrays = audit.cells, text_values(audit.cells), []
    for column, at in zip(columns, wide_cells(audit, columns), strict=True):
        source: Array = texts if column.textual else cells.value
        if column.role != "value":
            source = cells.inputs[column.variable.name] if column.role == "key" else cells.status
        if source.dtype == object:
            arrays.append(np.where((at == NONE) | (source[at] == ""), np.array(None), source[at]))
        else:
            arrays.append(np.where(at == NONE, np.nan, source[at]))
    return arrays


@dataclass(frozen=True)
class _Block:
    """The rows of the quantities that share their keys."""

    names: Sequence[str]
    start: Ints  # the first cell of each row
    cells: Ints  # by row and quantity, or NONE


def _pivot(audit: Audit) -> tuple[Ints, dict[str, Ints]]:
    @cache
    def places(keys: frozenset[str]) -> Ints:
        """A number for each cell, which is the same where these keys are."""
        return groups((audit.cells.inputs[name] for name in keys), len(audit.cells))

    members: dict[frozenset[str], list[int]] = {}
    for position, quantity in enumerate(audit.info.quantities):
        if not quantity.echo:
            members.setdefault(frozenset(quantity.keys), []).append(position)
    blocks = {keys: _block(audit, own, places(keys)) for keys, own in members.items()}
    starts: list[Ints] = []
    parts: list[dict[str, Ints]] = []
    for keys, block in blocks.items():
        shown = np.ones(len(block.start), dtype=bool)
        for wider in (other for other_keys, other in blocks.items() if other_keys > keys):
            shown &= ~np.isin(places(keys)[block.start], places(keys)[wider.start])
        rows = {keys: np.flatnonzero(shown)}
        for other in (other for other in blocks if other < keys):
            own, theirs = places(other)[block.start[rows[keys]]], places(other)[blocks[other].start]
            left, right = _left_join(own, theirs)
            rows = {each: at[left] for each, at in rows.items()} | {other: right}
        starts.append(block.start[rows[keys]])
        parts.append(_cells_of(blocks, rows, len(starts[-1])))
    if not parts:
        return np.empty(0, dtype=np.intp), {}
    start = np.concatenate(starts)
    order = np.argsort(start, kind="stable")
    return start[order], {n: np.concatenate([part[n] for part in parts])[order] for n in parts[0]}


def _cells_of(
    blocks: Mapping[frozenset[str], _Block], rows: Mapping[frozenset[str], Ints], count: int
) -> dict[str, Ints]:
    found: dict[str, Ints] = {}
    for keys, block in blocks.items():
        padded = np.vstack([block.cells, np.full(len(block.names), NONE)])
        found |= zip(block.names, padded[rows.get(keys, np.full(count, NONE))].T, strict=True)
    return found


def _block(audit: Audit, positions: Sequence[int], places: Ints) -> _Block:
    """One row for each place. Keys that are printed twice give two, unless those are the same."""
    cells = audit.cells
    own = np.flatnonzero(np.isin(cells.quantity, positions) & (cells.status != Status.SPURIOUS))
    column = np.searchsorted(positions, cells.quantity[own])
    copy = earlier_alike(places[own] * len(positions) + column)
    identity = copy * len(places) + places[own]
    _, first, row = np.unique(identity, return_index=True, return_inverse=True)
    table = np.full((len(first), len(positions)), NONE)
    table[row, column] = own
    start, quantities = own[first], [audit.info.quantities[each] for each in positions]
    if copy.any():
        content: list[Array] = [values[start] for values in cells.inputs.values()]
        texts = text_values(cells)
        for quantity, at in zip(quantities, table.T, strict=True):
            shown = (texts if quantity.textual else cells.value, cells.status)
            content += [np.where(at == NONE, NONE, factorize(array[at])[1]) for array in shown]
        kept = earlier_alike(groups(content, len(start))) == 0
        start, table = start[kept], table[kept]
    return _Block([each.name for each in quantities], start, table)


def _left_join(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """The pairs of indices at which the two are equal, and NONE beside a left that has no match."""
    order = np.argsort(right, kind="stable")
    low, high = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    rows = np.repeat(np.arange(len(left)), np.maximum(high - low, 1))
    at = low[rows] + earlier_alike(rows)
    return rows, np.where(at < high[rows], np.append(order, NONE)[at], NONE)
