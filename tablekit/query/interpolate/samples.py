"""One quantity's clean cells, placed on the lattice of all its key values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Calibration, Status
from tablekit.query.interpolate.axis import Dimension
from tablekit.store.clean import CleanCells

COVERAGE = 2.0  # standard deviations of scatter in an error estimate: 95% of a normal spread

# In spans of the key. The steps grow, since the error grows with the square of the distance.
_PADDING = np.array([1 / 16, 1 / 4, 1])
_LARGEST_LATTICE = 6_000_000  # nodes; about 1.5 GB while it is compiled
_SMALL_LATTICE = 100_000  # nodes that take less memory than the interpreter does
# A lattice with this many nodes to a cell comes from pages with rows of their own, or from
# scattered records. Only the pages have lines of this many cells to interpolate along.
_SPARSE, _SHORTEST_LINE = 20, 5
_LARGEST_PADDED = 2_000_000  # nodes; a larger lattice extrapolates from its end intervals alone


@dataclass(frozen=True)
class Samples:
    """At most one entry for each place in the lattice. Dimensions run from inner to outer.

    An entry without a value is a hole that may be bridged, unless it is `closed`.
    """

    dimensions: tuple[Dimension, ...]
    nodes: tuple[Floats, ...]  # of each dimension, ascending
    place: Ints  # flat index into the lattice
    cell: Ints  # index into the CleanCells; NONE for a blank
    rival: Ints  # a cell with the same keys and another value, or NONE
    value: Floats
    noise: Floats  # rounding and scatter
    status: Ints
    closed: Bools
    unlawful: Ints  # the finding by which the law does not hold there, or NONE

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(nodes) for nodes in self.nodes)

    def indices(self) -> tuple[Ints, ...]:
        return np.unravel_index(self.place, self.shape)

    def points(self) -> dict[str, Floats]:
        parts = zip(self.dimensions, self.nodes, self.indices(), strict=True)
        return {dimension.key: nodes[index] for dimension, nodes, index in parts}

    def without_recomputed(self) -> "Samples":
        recomputed = self.status == Status.RECOMPUTED
        value = np.where(recomputed, np.nan, self.value)
        return replace(self, value=value, closed=self.closed | recomputed)

    def finite(self) -> "Samples":
        """Only the entries with a value and finite keys, on the lattice that they span."""
        columns = list(self.points().values())
        keep = np.isfinite([self.value, *columns]).all(axis=0)
        nodes, place = _lattice([column[keep] for column in columns])
        kept: tuple[np.ndarray, ...] = (
            self.cell,
            self.rival,
            self.value,
            self.noise,
            self.status,
            self.closed,
            self.unlawful,
        )
        return Samples(self.dimensions, nodes, place, *(array[keep] for array in kept))

    def padded(self, logs: Sequence[bool]) -> "Samples":
        """With empty nodes beyond the ends, which each line can then fill from its own cells."""
        nodes = tuple(map(_padded, self.dimensions, self.nodes, logs))
        shape = [len(each) for each in nodes]
        if math.prod(shape) > _LARGEST_PADDED:
            return self
        indices = tuple(map(np.searchsorted, nodes, self.points().values()))
        return replace(self, nodes=nodes, place=np.ravel_multi_index(indices, shape))


def _padded(dimension: Dimension, nodes: Floats, log: bool) -> Floats:
    if dimension.discrete or len(nodes) < 2:
        return nodes
    with np.errstate(all="ignore"):
        u = np.log(nodes) if log else nodes
        steps = (u[-1] - u[np.isfinite(u)][0]) * _PADDING
        below = [] if dimension.open_below else u[0] - steps
        outer = np.concatenate([below, [] if dimension.open_above else u[-1] + steps])
        outer = np.exp(outer) if log else outer
        usable = np.isfinite(outer) & (dimension.variable(outer) > 0 if log else True)
    return np.union1d(nodes, outer[usable])


def forms_grid(points: Mapping[str, Floats]) -> bool:
    """Whether a lattice of these keys is worth its memory."""
    indexed = [np.unique(values, return_inverse=True) for values in points.values()]
    size, count = math.prod(len(nodes) for nodes, _ in indexed), len(indexed[0][1])
    if size > _LARGEST_LATTICE:
        return False
    if size <= max(_SMALL_LATTICE, _SPARSE * count):
        return True
    shape = [len(nodes) for nodes, _ in indexed]
    place = np.ravel_multi_index([index for _, index in indexed], shape)
    lines = (place - index * math.prod(shape[k + 1 :]) for k, (_, index) in enumerate(indexed))
    return any(count >= _SHORTEST_LINE * len(np.unique(line)) for line in lines)


def gather(
    cells: CleanCells,
    calibration: Calibration,
    unlawful: Ints,
    dimensions: Sequence[Dimension],
    points: Mapping[str, Floats],
    others: Sequence[Mapping[str, Floats]] = (),
) -> Samples:
    """Place cells by their `points`. `others` are places that the table's other quantities fill."""
    ordered = _inner_first(dimensions, points, cells.page)
    columns = [np.concatenate([p[d.key] for p in (points, *others)]) for d in ordered]
    keyed = np.asarray(~np.isnan(columns).any(axis=0))
    nodes, every_place = _lattice([column[keyed] for column in columns])
    cell = np.flatnonzero(keyed[: len(cells.value)])
    place = every_place[: len(cell)]
    printed = _printed_places(place, [len(n) for n in nodes], cells.page[cell], cells.line[cell])
    blanks = np.setdiff1d(np.concatenate([every_place, printed]), place)

    noise = _noise(cells, calibration, unlawful == NONE)
    place, cell, rival = _merge_repeats(place, cell, cells, noise)

    def with_blanks(array: np.ndarray, filler: float) -> np.ndarray:
        return np.concatenate([array, np.full(len(blanks), filler, dtype=array.dtype)])

    return Samples(
        dimensions=ordered,
        nodes=nodes,
        place=np.concatenate([place, blanks]),
        cell=with_blanks(cell, NONE),
        rival=with_blanks(rival, NONE),
        value=with_blanks(np.where(rival == NONE, cells.value[cell], np.nan), np.nan),
        noise=with_blanks(noise[cell], 0),
        status=with_blanks(cells.status[cell], 0),
        closed=with_blanks(rival != NONE, True),
        unlawful=with_blanks(unlawful[cell], NONE),
    )


def _lattice(columns: Sequence[Floats]) -> tuple[tuple[Floats, ...], Ints]:
    nodes = tuple(np.unique(column) for column in columns)
    place = np.zeros(len(columns[0]), dtype=np.intp)
    for listed, column in zip(nodes, columns, strict=True):
        place = place * len(listed) + np.searchsorted(listed, column)
    return nodes, place


def _inner_first(
    dimensions: Sequence[Dimension], points: Mapping[str, Floats], page: Ints
) -> tuple[Dimension, ...]:
    """Rows before columns before pages, since each page has its own rows. Labels come last."""

    def values_on_a_page(dimension: Dimension) -> tuple[bool, int]:
        nodes, index = np.unique(points[dimension.key], return_inverse=True)
        return dimension.discrete, -len(np.unique(page.astype(np.int64) * len(nodes) + index))

    return tuple(sorted(dimensions, key=values_on_a_page))


def _noise(cells: CleanCells, calibration: Calibration, lawful: Bools) -> Floats:
    rounding: Floats = 10.0 ** cells.last.astype(np.float64) * (1 if calibration.truncated else 0.5)
    size = np.where(np.isfinite(cells.value), np.abs(cells.value), 0)
    noise = rounding + COVERAGE * calibration.scatter * size
    if calibration.kind != "exact":
        return noise
    with np.errstate(invalid="ignore"):
        return np.where(lawful, np.fmax(noise, np.abs(cells.value - cells.computed)), noise)


def _merge_repeats(
    place: Ints, cell: Ints, cells: CleanCells, noise: Floats
) -> tuple[Ints, Ints, Ints]:
    """The best cell at each place, and one that contradicts it."""
    order = np.lexsort((noise[cell], cells.status[cell], np.isnan(cells.value[cell]), place))
    place, cell = place[order], cell[order]
    first = np.diff(place, prepend=-1) != 0
    group = np.cumsum(first) - 1
    best = cell[first][group]
    with np.errstate(invalid="ignore"):
        apart = np.abs(cells.value[cell] - cells.value[best]) > np.maximum(noise[cell], noise[best])
    rival = np.full(np.count_nonzero(first), NONE)
    rival[group[apart]] = cell[apart]
    return place[first], cell[first], rival


def _printed_places(place: Ints, shape: Sequence[int], page: Ints, line: Ints) -> Ints:
    """Every crossing of a page's rows and columns.

    This tells a blank, where the table declines to answer, from a key that a page happens not to
    list. The keys that change along most printed lines are those of the columns.
    """
    if len(shape) < 2 or not len(place):
        return place
    strides = [math.prod(shape[k + 1 :]) for k in range(len(shape))]
    order = np.lexsort((line, page))
    crossings = []
    for members in np.split(order, np.flatnonzero(np.diff(page[order])) + 1):
        here = place[members]
        starts = np.flatnonzero(np.diff(line[members], prepend=-1))
        long_lines = np.count_nonzero(np.diff(starts, append=len(here)) > 1)
        column_part = np.zeros_like(here)
        for index, stride in zip(np.unravel_index(here, shape), strides, strict=True):
            varies = np.maximum.reduceat(index, starts) > np.minimum.reduceat(index, starts)
            if 2 * np.count_nonzero(varies) > long_lines:
                column_part += index * stride
        crossings.append(np.add.outer(np.unique(here - column_part), np.unique(column_part)))
    return np.concatenate([crossing.ravel() for crossing in crossings])
