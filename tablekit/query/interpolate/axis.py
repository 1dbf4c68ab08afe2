"""Where a key's value falls among the values that a table lists."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablekit.model.arrays import Floats, Ints

# A value this close to a node, as a share of the gap beside it, is the node. Converting
# 28.8 m³/h gives 8.000000000000002 l/s, and that must not reach for the blank beside it.
SNAP = 1e-9
_MOST_BUCKETS = 2**15  # more would fall out of the processor's cache, and bisection would win


@dataclass(frozen=True)
class Dimension:
    """One key of a quantity, in the terms in which it is interpolated."""

    key: str
    discrete: bool = False  # it has no values between its nodes
    open_below: bool = False  # the first node is printed like "≤ 1"
    open_above: bool = False
    # From the key to the variable on which the law depends, as from a size to its bore.
    through: Callable[[Floats], Floats] | None = None

    def variable(self, values: Floats) -> Floats:
        return self.through(values) if self.through else values


class Axis:
    """The nodes of one dimension, on a linear or logarithmic scale.

    A position is the index of the node at or below a value, and the fraction of the way to the
    next. The fraction is exactly 0 on a node, and NaN where there is nothing to interpolate.
    """

    def __init__(self, dimension: Dimension, nodes: Floats, log: bool) -> None:
        self.dimension, self.nodes, self.log = dimension, nodes, log
        self._variable = dimension.variable(nodes)
        self._low = float(nodes[0]) if dimension.open_below else -math.inf
        self._high = float(nodes[-1]) if dimension.open_above else math.inf
        self._open = dimension.open_below or dimension.open_above
        with np.errstate(all="ignore"):
            scaled = np.log(self._variable) if log else self._variable
            self.scaled: Floats = np.where(np.isfinite(scaled), scaled, np.nan)
            gaps = np.diff(self.scaled)
            beside = np.fmin(np.append(gaps, np.nan), np.append(np.nan, gaps))
            slack = np.nan_to_num(SNAP * np.fmin(beside, np.abs(self.scaled) + 1))
        # Slot 0 is everything below the first node, and slot i + 1 runs from node i to the next.
        self._ends = np.append(scaled - slack, np.nan)
        self._base = np.append(np.nan, scaled)
        self._node_top = np.append(np.nan, scaled + slack)
        self._inverse_gap = np.full(len(nodes) + 1, np.nan)
        if not dimension.discrete:
            self._inverse_gap[1:-1] = 1 / gaps

    def locate(self, values: Floats) -> tuple[Ints, Floats]:
        scaled = self._scale(values)
        slot = self._slots(scaled)
        fraction = scaled - self._base.take(slot)
        fraction *= self._inverse_gap.take(slot)
        fraction[scaled <= self._node_top.take(slot)] = 0
        slot -= 1
        return np.maximum(slot, 0, out=slot), fraction

    def locate_beyond(self, values: Floats) -> tuple[Ints, Floats]:
        """As `locate`, but a value past an end gets a fraction of the end's interval."""
        lower, fraction = self.locate(values)
        if self.dimension.discrete or len(self.nodes) < 2:
            return lower, fraction
        outside = np.isnan(fraction)
        lower = np.where(outside, np.minimum(lower, len(self.nodes) - 2), lower)
        beyond = (self._scale(values) - self.scaled[lower]) * self._inverse_gap[lower + 1]
        return lower, np.where(outside & np.isfinite(beyond), beyond, fraction)

    def locate_one(self, value: float) -> tuple[int, float]:
        """`locate` for one value, without the overhead of arrays."""
        exact, ends, intervals = self._lists
        node = exact.get(value)
        if node is not None:
            return node, 0.0
        if self._open or self.dimension.through:
            value = float(self._unscaled(np.array(value)))
        if self.log:
            value = math.log(value) if value > 0 else math.nan
        slot = bisect_right(ends, value)
        base, top, inverse_gap = intervals[slot]
        return slot - 1, 0.0 if value <= top else (value - base) * inverse_gap

    def snap(self, values: Floats) -> Floats:
        """`values`, with those that count as a node set to exactly that node."""
        lower, fraction = self.locate(values)
        inside = (values > self._low) & (values < self._high)
        return np.where((fraction == 0) & inside, self.nodes[lower], values)

    def _unscaled(self, values: Floats) -> Floats:
        if self._open:
            values = np.clip(values, self._low, self._high)
        return self.dimension.variable(values)

    def _scale(self, values: Floats) -> Floats:
        values = self._unscaled(values)
        return np.log(values) if self.log else values

    def _slots(self, scaled: Floats) -> Ints:
        """Bisection, by a table of equal buckets that each hold at most one node."""
        if self._buckets is None:
            return np.searchsorted(self._ends[:-1], scaled, side="right")
        start, density, first_slots = self._buckets
        place = scaled - start
        place *= density
        np.clip(place, 0, len(first_slots) - 1, out=place)
        slot = first_slots.take(place.astype(np.intp), mode="clip")
        slot += scaled >= self._ends.take(slot)
        return slot

    @cached_property
    def _buckets(self) -> tuple[float, float, Ints] | None:
        ends = self._ends[:-1]
        if len(ends) < 2 or not np.isfinite(ends).all():
            return None
        width = float(np.diff(ends).min()) / 2
        if not 0 < ends[-1] - ends[0] < width * _MOST_BUCKETS:
            return None
        start = float(ends[0]) - width
        # Half a bucket of overlap keeps rounding in `_slots` from skipping a node.
        edges = start + width * (np.arange(int((ends[-1] - start) / width) + 2) - 0.5)
        return start, 1 / width, np.searchsorted(ends, edges, side="right")

    @cached_property
    def _lists(self) -> tuple[dict[float, int], list[float], list[list[float]]]:
        exact = {node: index for index, node in enumerate(self.nodes.tolist())}
        intervals = np.column_stack([self._base, self._node_top, self._inverse_gap])
        return exact, self._ends[:-1].tolist(), intervals.tolist()
