"""The reconciler's working copy of a table: all pages stacked into one lattice."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import NONE, Finding, Status
from tablekit.model.info import Key, Quantity
from tablekit.model.table import Page, Printed, Table

Env = dict[str, Floats]
T = TypeVar("T", bound=np.generic)


@dataclass
class Axis:
    """Every printed occurrence of one key. A last, blank entry stands for "none"."""

    key: Key
    printed: Printed
    labels: Texts | None
    page: Ints
    along: Texts
    entry: Ints  # which occurrence governs each place; broadcasts to the lattice
    value: Floats  # after repair
    finding: Ints
    doubtful: Bools  # likely misread, and not solved


class Panel:
    """The printed cells of one quantity, where they belong, and the verdicts so far."""

    def __init__(
        self, quantity: Quantity, shape: tuple[int, int], row: Ints, column: Ints, printed: Printed
    ) -> None:
        count = len(row)
        self.quantity, self.shape, self.printed = quantity, shape, printed
        self.row, self.column = row, column
        self.home_row, self.home_column = row.copy(), column.copy()
        self.computed = np.full(count, np.nan)
        self.value = printed.number.copy()
        self.proposal = np.full(count, np.nan)
        self.confidence = np.full(count, np.nan)
        self.last = printed.last.astype(np.int16)
        self.status = np.full(count, Status.UNCHECKED, dtype=np.int8)
        self.cause = np.full(count, "", dtype=object)
        self.finding = np.full(count, NONE, dtype=np.int32)
        self.placement = np.full(count, NONE, dtype=np.int32)
        self.kept = np.zeros(count, dtype=bool)  # the print stays, and nothing judges it

    def __len__(self) -> int:
        return len(self.row)

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def placed(self) -> Bools:
        return self.home_column > NONE

    @property
    def moved(self) -> Bools:
        elsewhere: Bools = (self.home_row != self.row) | (self.home_column != self.column)
        return self.placed & elsewhere

    def in_row(self, row: int | np.integer) -> Ints:
        """The cells that are printed in a row."""
        return np.arange(*np.searchsorted(self.row, np.array([row, row + 1])))

    def spread(self, values: Floats) -> Floats:
        """Values of the cells, laid out where the cells belong."""
        lattice = np.full(self.shape, np.nan)
        placed = self.placed
        lattice[self.home_row[placed], self.home_column[placed]] = values[placed]
        return lattice

    def by_place(self) -> Ints:
        """The cell that belongs at each place, or NONE."""
        index = np.full(self.shape, NONE, dtype=np.int32)
        placed = self.placed
        place = self.home_row * np.int64(self.shape[1]) + self.home_column
        index.ravel()[place[placed]] = np.arange(len(self), dtype=np.int32)[placed]
        return index

    def neighbours(self, cells: Ints, steps: Sequence[tuple[int, int]]) -> Ints:
        """For each (down, right) step, the cell that belongs that far from each of `cells`."""
        if not len(cells):
            return np.zeros((len(steps), 0), dtype=np.int32)
        index = np.pad(self.by_place(), 1, constant_values=NONE)
        row, column = self.home_row[cells] + 1, self.home_column[cells] + 1
        return np.array([index[row + down, column + right] for down, right in steps])

    def under(self, columns: Ints) -> "Panel":
        """The panel as it would be if its cells belonged in these columns."""
        trial = copy(self)
        trial.home_column = columns
        return trial

    def explain(self, cells: Ints, cause: str, finding: int) -> None:
        """Give wrong cells the cause that they share."""
        self.cause[cells], self.finding[cells] = cause, finding

    def keep(self, cells: Ints, cause: str, finding: int) -> None:
        """Leave cells as printed and unchecked, for the reason that a finding gives."""
        self.explain(cells, cause, finding)
        self.kept[cells] = True

    def settle(self, cells: Ints | Bools, status: Status, value: Floats | float = np.nan) -> None:
        self.status[cells], self.value[cells] = status, value


SIDES = ((0, -1), (0, 1), (-1, 0), (1, 0))
AROUND = (*SIDES, (-1, -1), (-1, 1), (1, -1), (1, 1))


@dataclass
class Lattice:
    """Pages stacked from top to bottom, with an empty row between them."""

    table: Table
    starts: Ints  # the first row of each page
    page: Ints  # of each row; NONE between pages
    axes: dict[str, Axis]
    panels: dict[str, Panel]
    data: Env = field(default_factory=dict)  # quantities that other laws read, by place
    findings: list[Finding] = field(default_factory=list)

    def report(self, finding: Finding) -> int:
        self.findings.append(finding)
        return len(self.findings) - 1

    def having(self, panel: Panel) -> "Lattice":
        """The lattice as it would be with one quantity placed in another way."""
        read = {panel.name: panel.spread(panel.printed.number)} if panel.name in self.data else {}
        return replace(self, panels=self.panels | {panel.name: panel}, data=self.data | read)

    def keyed(self, axis: Axis, value: Floats) -> "Lattice":
        """The lattice as it would be with other values for one key."""
        return replace(self, axes=self.axes | {axis.key.name: replace(axis, value=value)})

    def inputs(self, row: Ints, column: Ints) -> Env:
        """What a law may read at the given places, but for derived keys."""
        env = {name: a.value[gather(a.entry, row, column)] for name, a in self.axes.items()}
        return env | {name: gather(values, row, column) for name, values in self.data.items()}

    def all_inputs(self, panel: Panel, as_printed: bool = False) -> Env:
        """The same for all of a panel's places, in arrays that broadcast to its shape."""
        width = panel.shape[1]
        env = {name: values[:, :width] for name, values in self.data.items()}
        for name, axis in self.axes.items():
            env[name] = (axis.printed.number if as_printed else axis.value)[axis.entry[:, :width]]
        return env

    def axes_of(self, panel: Panel) -> Iterator[Axis]:
        """The printed keys that locate a quantity, and those that follow them."""
        for name, axis in self.axes.items():
            if (axis.key.follows or name) in panel.quantity.keys:
                yield axis

    def column_ids(self, panel: Panel, row: Ints, column: Ints) -> Ints:
        """A number for the column of each place, which no other page's columns share."""
        return self.page[row] * panel.shape[1] + column

    def has_header(self, panel: Panel) -> Bools:
        """The places of a panel that lie under a column header."""
        found = np.full(panel.shape, panel.shape[1] == 1)
        for axis in self.axes_of(panel):
            known = (axis.printed.text != "") | ~np.isnan(axis.value)
            if axis.labels is not None:
                known |= axis.labels != ""
            found |= (known & (axis.along == "column"))[axis.entry[:, : panel.shape[1]]]
        return found


def gather(values: NDArray[T], row: Ints, column: Ints) -> NDArray[T]:
    """Index an array that broadcasts to the lattice."""
    rows, columns = values.shape
    if row.shape == column.shape and (rows == 1) != (columns == 1):
        return values.ravel().take(column if rows == 1 else row, mode="wrap")
    return np.broadcast_to(values[row % rows, column % columns], row.shape)


def stack(table: Table) -> Lattice:
    shapes = [_shape(page) for page in table.pages]
    heights = np.array([rows + 1 for rows, _ in shapes], dtype=np.int64)
    starts = np.cumsum(heights) - heights
    page = np.repeat(np.arange(len(shapes)), heights)
    page[starts + heights - 1] = NONE
    size = (len(page), max((columns for _, columns in shapes), default=1))
    axes = {
        key.name: _axis(key, table.pages, starts, size)
        for key in table.info.keys
        if not key.formula
    }
    panels = {q.name: _panel(q, table.pages, starts, len(page)) for q in table.info.quantities}
    return Lattice(table, starts, page, axes, panels)


def _shape(page: Page) -> tuple[int, int]:
    shapes = [values.text.shape for values in page.values.values()] or [(0, 1)]
    headers = [len(key.printed.text) for key in page.keys.values() if key.along == "column"]
    return shapes[0][0], max([shape[1] for shape in shapes] + headers)


def _blank(count: int) -> Printed:
    zeros = np.zeros(count, dtype=np.int16)
    return Printed(np.full(count, "", dtype=object), np.full(count, np.nan), *[zeros] * 4)


def _joined(parts: Sequence[Printed]) -> Printed:
    return Printed(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Printed)))


def _panel(quantity: Quantity, pages: Sequence[Page], starts: Ints, height: int) -> Panel:
    none = np.zeros(0, dtype=np.int32)
    rows, columns, parts, width = [none], [none], [_blank(0)], 1
    for page, start in zip(pages, starts, strict=True):
        if (printed := page.values.get(quantity.name)) is not None:
            filled = printed.text != ""
            row, column = np.nonzero(filled)
            rows.append((row + start).astype(np.int32))
            columns.append(column.astype(np.int32))
            parts.append(Printed(*(getattr(printed, f.name)[filled] for f in fields(Printed))))
            width = max(width, filled.shape[1])
    shape = (height, width)
    return Panel(quantity, shape, np.concatenate(rows), np.concatenate(columns), _joined(parts))


def _axis(key: Key, pages: Sequence[Page], starts: Ints, size: tuple[int, int]) -> Axis:
    found = {i: page.keys[key.name] for i, page in enumerate(pages) if key.name in page.keys}
    across = any(part.along == "column" for part in found.values())
    shape = (1 if across and len(pages) == 1 else size[0], size[1] if across else 1)
    entry = np.full(shape, NONE, dtype=np.int32)
    counts = [len(part.printed.text) for part in found.values()]
    first = 0
    for (index, part), count in zip(found.items(), counts, strict=True):
        rows = slice(starts[index], starts[index] + max(_shape(pages[index])[0], 1))
        entries = np.arange(first, first := first + count)
        if part.along == "column":
            entry[rows, :count] = entries
        elif count:
            entry[rows] = entries[:, None]
    printed = _joined([part.printed for part in found.values()] + [_blank(1)])
    labels = None
    if key.label:
        names = [p.printed.text if p.labels is None else p.labels for p in found.values()]
        labels = np.concatenate([*names, _blank(1).text])
    along = np.array([part.along for part in found.values()] + [""], dtype=object)
    return Axis(
        key=key,
        printed=printed,
        labels=labels,
        page=np.repeat([*found, NONE], [*counts, 1]),
        along=np.repeat(along, [*counts, 1]),
        entry=entry,
        value=np.full(first + 1, np.nan) if key.label else printed.number.copy(),
        finding=np.full(first + 1, NONE, dtype=np.int32),
        doubtful=np.zeros(first + 1, dtype=bool),
    )


def groups(labels: Ints) -> Iterator[Ints]:
    """The positions of each distinct label, in the order of the labels."""
    if len(labels):
        order = np.argsort(labels, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
