"""Interpolation on all of a quantity's keys at once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.query.interpolate.axis import Axis
from tablekit.query.interpolate.estimates import Points
from tablekit.query.interpolate.mesh import build_mesh
from tablekit.query.interpolate.samples import Samples
from tablekit.query.interpolate.scales import Scales

_Step: TypeAlias = tuple[int, float, int]  # an axis's stride, a fraction along it, and its index

_LARGEST_EXPONENT = 700  # floats end near e**709


@dataclass(frozen=True)
class Position:
    """Points in the lattice: the nodes around each, and its fraction along each axis.

    Along an axis on which a point is at a node, both its corners are that node. A blank beside
    it then plays no part.
    """

    corners: list[Ints]  # flat indices; neighbours in the list differ along the first axis
    fractions: list[Floats]

    @property
    def on_node(self) -> Bools:
        on: Bools = self.corners[0] == self.corners[-1]
        return on

    def blend(self, lattice: Floats, without: int | None = None) -> Floats:
        """Multilinear interpolation; `without` an axis, it stays at the lower node of that one."""
        corners, fractions = self.corners, self.fractions
        if without is not None:
            corners = [corner for n, corner in enumerate(corners) if not n >> without & 1]
            fractions = fractions[:without] + fractions[without + 1 :]
        values = [lattice.take(corner, mode="clip") for corner in corners]
        for fraction in fractions:
            for low, high in zip(values[::2], values[1::2], strict=True):
                high -= low
                high *= fraction
                high += low
            values = values[1::2]
        return values[0]

    def blend_errors(self, lattice: Floats) -> Floats:
        """As `blend`, but errors add up beyond an end and do not cancel."""
        values = [lattice.take(corner, mode="clip") for corner in self.corners]
        for fraction in self.fractions:
            near, far = np.abs(1 - fraction), np.abs(fraction)
            values = [near * a + far * b for a, b in zip(values[::2], values[1::2], strict=True)]
        return values[0]

    def extreme(self, lattice: np.ndarray, of: np.ufunc = np.maximum) -> Any:
        return reduce(of, (lattice.take(corner, mode="clip") for corner in self.corners))


class Surface:
    """One quantity over its lattice, on one choice of scales. NaN marks no answer."""

    def __init__(
        self, samples: Samples, scales: Scales, law: Floats | None = None, *, extend: bool = False
    ) -> None:
        self.samples, self.log, self.extend = samples, scales.value, extend
        self.axes = list(map(Axis, samples.dimensions, samples.nodes, scales.keys))
        self.mesh = build_mesh(samples, self.axes, self.log, law, extend=extend)
        self.strides = [math.prod(samples.shape[k + 1 :]) for k in range(len(self.axes))]
        with np.errstate(over="ignore"):
            self.node_values: Floats = np.exp(self.mesh.y) if self.log else self.mesh.y.copy()
        valued = ~np.isnan(samples.value)
        self.node_values.reshape(-1)[samples.place[valued]] = samples.value[valued]
        self._cubic = [k for k, bend in enumerate(self.mesh.bends) if bend.cubic]
        self._steps = [
            (axis.dimension.key, axis.locate_one, self.strides[k], k)
            for k, axis in enumerate(self.axes)
        ]

    def position(self, points: Points) -> Position:
        located = [
            (axis.locate_beyond if self.extend else axis.locate)(points[axis.dimension.key])
            for axis in self.axes
        ]
        corners = [located[-1][0]]
        for (lower, _), stride in zip(located[:-1], self.strides, strict=False):
            corners[0] = corners[0] + lower * stride
        for (_, fraction), stride in zip(located, self.strides, strict=True):
            step = (fraction != 0) * stride
            corners += [corner + step for corner in corners]
        return Position(corners, [fraction for _, fraction in located])

    def values(self, position: Position) -> Floats:
        y = position.blend(self.mesh.y)
        if self._cubic:
            for k in self._cubic:
                bend, t = self.mesh.bends[k], position.fractions[k]
                start, end = position.blend(bend.start, k), position.blend(bend.end, k)
                y -= t * (1 - t) * (start + t * (end - start))
            # Each axis is monotone by itself, but their bends together could overshoot.
            lowest = position.extreme(self.mesh.y, np.minimum)
            y = np.clip(y, lowest, position.extreme(self.mesh.y))
        values = np.exp(y, out=y) if self.log else y
        on_node = position.on_node
        if on_node.any():
            values[on_node] = self.node_values.take(position.corners[0][on_node])
        return values

    def errors(self, position: Position, values: Floats, *, noise_only: bool = False) -> Floats:
        """The estimated bound on the error of `values`, in their unit."""
        blend = position.blend_errors if self.extend else position.blend
        error = blend(self.mesh.noise if noise_only else self.mesh.error)
        if not noise_only:
            for k, (bend, t) in enumerate(zip(self.mesh.bends, position.fractions, strict=True)):
                error += np.abs(t * (1 - t) * position.blend(bend.doubt, k))
        if self.log:
            error = np.abs(values) * np.expm1(error)
        at_cell = self.at_cell(position)
        error[at_cell] = self.samples.noise[self.mesh.sample.take(position.corners[0][at_cell])]
        return error

    def at_cell(self, position: Position) -> Bools:
        """Whether each point is at a node that was not filled in."""
        own: Bools = self.mesh.parents[0].take(position.corners[0], mode="clip") == NONE
        return own & position.on_node

    def value_at(self, point: Mapping[str, float]) -> float:
        """`values` at one point, in a few microseconds."""
        base, between = self._position_of(point)
        if not between:
            return math.nan if base == NONE else self.node_values.item(base)
        y = _blend_one(self.mesh.y, base, between)
        if self._cubic:
            y = self._bent(y, base, between)
        return math.exp(y) if self.log else y

    def error_at(self, point: Mapping[str, float]) -> float:
        """`errors` at one point; NaN where it has no value."""
        value = self.value_at(point)
        if math.isnan(value):
            return value
        base, between = self._position_of(point)
        if not between and self.mesh.parents[0].item(base) == NONE:
            return self.samples.noise.item(self.mesh.sample.item(base))
        error = _blend_one(self.mesh.error, base, between)
        for _, t, k in between:
            rest = [step for step in between if step[2] != k]
            error += t * (1 - t) * _blend_one(self.mesh.bends[k].doubt, base, rest)
        if not self.log:
            return error
        return value * math.expm1(error) if error < _LARGEST_EXPONENT else math.inf

    def _position_of(self, point: Mapping[str, float]) -> tuple[int, list[_Step]]:
        """The lowest corner, or NONE, and the axes along which the point is between nodes."""
        base = 0
        between = []
        for key, locate, stride, k in self._steps:
            lower, fraction = locate(point[key])
            if fraction != fraction:
                return NONE, []
            base += lower * stride
            if fraction:
                between.append((stride, fraction, k))
        return base, between

    def _bent(self, y: float, base: int, between: Sequence[_Step]) -> float:
        corners = [base]
        for stride, t, k in between:
            corners += [corner + stride for corner in corners]
            if k in self._cubic:
                bend, rest = self.mesh.bends[k], [step for step in between if step[2] != k]
                start, end = _blend_one(bend.start, base, rest), _blend_one(bend.end, base, rest)
                y -= t * (1 - t) * (start + t * (end - start))
        around = list(map(self.mesh.y.item, corners))
        return min(max(y, min(around)), max(around))

    def sources(self, nodes: Sequence[int]) -> list[int]:
        """The samples on which these nodes rest."""
        found: set[int] = set()
        pending = set(nodes)
        while pending:
            node = pending.pop()
            parents = [parent.item(node) for parent in self.mesh.parents]
            if parents[0] == NONE:
                found.add(self.mesh.sample.item(node))
            else:
                pending.update(parents)
        return sorted(found - {NONE})

    def describe(self, position: Position) -> str:
        """The name of the method at the first point."""
        if self.at_cell(position)[0]:
            return "node"
        moving = [k for k, axis in enumerate(self.axes) if not axis.dimension.discrete]
        logs = {self.log, *(self.axes[k].log for k in moving)}
        scale = "semi-log" if len(logs) > 1 else "log-log" if self.log else "linear"
        if not self._cubic:
            return scale
        return "monotone cubic" + ("" if scale == "linear" else f", {scale}")


def _blend_one(lattice: Floats, base: int, between: Sequence[_Step]) -> float:
    if not between:
        return lattice.item(base)
    stride, fraction, _ = between[0]
    if len(between) == 1:
        low, high = lattice.item(base), lattice.item(base + stride)
    else:
        rest = between[1:]
        low, high = _blend_one(lattice, base, rest), _blend_one(lattice, base + stride, rest)
    return low + (high - low) * fraction
