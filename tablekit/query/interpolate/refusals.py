"""Why a quantity has no value at a point, and where it does have one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tablekit.model.arrays import Bools, Ints, Texts
from tablekit.model.audit import NONE, Status
from tablekit.query.interpolate.axis import Axis
from tablekit.query.interpolate.estimates import Points, Policy, as_points, size_of
from tablekit.query.interpolate.estimator import ROW, Estimator
from tablekit.query.interpolate.formula import Law
from tablekit.query.interpolate.surface import Surface
from tablekit.text.formatting import shown

_MOST_RANGES = 8  # listed in one message

# Where a point lies along one axis: the node at or below it, and whether it is past that node.
_Place = tuple[int, bool]


def reasons(estimator: Estimator, points: Points, policy: Policy) -> Texts:
    """One sentence for each point without an answer. It leaves out the point's own numbers."""
    if policy.method == "formula" and (lack := Law.why_none(estimator.keys, estimator.name)):
        return np.full(size_of(points), f"{estimator.name} cannot be computed: {lack}.", object)
    layers = estimator.layers(replace(policy, extrapolate=False))
    if not layers:
        return np.full(size_of(points), f"The table has no value of {estimator.name}.", object)
    surface, on_lattice = layers[-1], estimator.on_lattice(points)
    group = np.zeros(size_of(points), dtype=np.int64)
    with np.errstate(all="ignore"):
        for axis in surface.axes:
            lower, fraction = axis.locate(on_lattice[axis.dimension.key])
            half_step = np.where(np.isnan(fraction), 0, 2 * lower + 1 + (fraction > 0))
            group = group * (2 * len(axis.nodes) + 1) + half_step
        _, first, member = np.unique(group, return_index=True, return_inverse=True)
        writer = _Writer(estimator, surface, policy)
        sentences = [writer.explain({k: v.item(i) for k, v in on_lattice.items()}) for i in first]
    why: Texts = np.array(sentences, dtype=object)[member]
    if policy.method == "formula":
        unlawful = estimator.estimates(points, policy).unlawful
        for index in np.unique(unlawful[unlawful != NONE]).tolist():
            why[unlawful == index] = (
                f"The formula for {estimator.name} is not known to hold there; ask the table. "
                f"Finding {index + 1}: {estimator.keys.clean.findings[index].message}"
            )
    return why


def is_blank(estimator: Estimator, point: Mapping[str, float]) -> bool:
    """Whether the table prints a blank at exactly this point."""
    for surface in estimator.layers(Policy())[:1]:
        with np.errstate(all="ignore"):
            position = surface.position(estimator.on_lattice(as_points(point)))
        if position.on_node[0]:
            sample = surface.mesh.sample.item(position.corners[0][0])
            return bool(sample != NONE and surface.samples.cell[sample] == NONE)
    return False


class _Writer:
    def __init__(self, estimator: Estimator, surface: Surface, policy: Policy) -> None:
        self._estimator, self._surface, self._policy = estimator, surface, policy
        self._keys, self._name = estimator.keys, estimator.name
        self._valued: Bools = ~np.isnan(surface.node_values)
        self._coverage: dict[tuple[_Place, ...], str] = {}

    def explain(self, point: Mapping[str, float]) -> str:
        axes = self._surface.axes
        located = [axis.locate_one(point[axis.dimension.key]) for axis in axes]
        outside = [k for k, (_, fraction) in enumerate(located) if np.isnan(fraction)]
        places = [(lower, bool(fraction > 0)) for lower, fraction in located]
        if axes[0].dimension.key == ROW:
            fault = "" if outside else self._fault(places)
            return fault or "The table's keys form no grid, so only its own rows can be looked up."
        if outside and outside[-1] > 0:
            return " ".join(self._extent(k) for k in outside)
        coverage = self._covered(tuple(places[1:]))
        if outside:
            return coverage
        if self._policy.method == "formula" and self._corners(self._valued, places).all():
            return self._no_formula(places)
        return f"{self._fault(places) or 'The table is blank there.'} {coverage}"

    def _extent(self, k: int) -> str:
        axis = self._surface.axes[k]
        others = tuple(n for n in range(self._valued.ndim) if n != k)
        ranges = self._ranges(axis, np.any(self._valued, axis=others))
        return f"{self._name} is given for {axis.dimension.key} {ranges}." if ranges else ""

    def _covered(self, outer: tuple[_Place, ...]) -> str:
        """What the innermost key that has any answer may be, given the keys outside it."""
        if outer not in self._coverage:
            self._coverage[outer] = f"The table has no usable value of {self._name}."
            for k, axis in enumerate(self._surface.axes):
                fixed = outer[k:]
                corners = self._corners(self._valued, fixed)
                block = np.all(corners, axis=tuple(range(-len(fixed), 0)))
                if ranges := self._ranges(axis, np.any(block, axis=tuple(range(k)))):
                    at = map(self._place, self._surface.axes[k + 1 :], fixed)
                    start = f"With {' and '.join(at)}, " if fixed else ""
                    verb = "rests on printed cells" if self._policy.printed_only else "is given"
                    key = axis.dimension.key
                    self._coverage[outer] = f"{start}{self._name} {verb} for {key} {ranges}."
                    break
        return self._coverage[outer]

    @staticmethod
    def _corners(lattice: np.ndarray, places: Sequence[_Place]) -> np.ndarray:
        """The nodes around a place along the last axes."""
        inner = [slice(None)] * (lattice.ndim - len(places))
        return lattice[tuple(inner + [slice(low, low + 1 + past) for low, past in places])]

    def _place(self, axis: Axis, place: _Place) -> str:
        key, (lower, past) = axis.dimension.key, place
        if not past:
            return self._keys.state(key, axis.nodes[lower])
        upper = self._keys.show(key, axis.nodes[lower + 1])
        return f"{key} between {shown(axis.nodes[lower])} and {upper}"

    def _ranges(self, axis: Axis, valued: Any) -> str:
        """Such as "from 0.1 to 5 l/s, and at 8 l/s"."""
        key, nodes, dimension = axis.dimension.key, axis.nodes, axis.dimension
        joined = valued[:-1] & valued[1:] & np.isfinite(np.diff(nodes)) & (not dimension.discrete)
        starts: Ints = np.flatnonzero(valued & ~np.append(False, joined))
        ends: Ints = np.flatnonzero(valued & ~np.append(joined, False))
        parts: list[str] = []
        for start, end in zip(starts[:_MOST_RANGES], ends[:_MOST_RANGES], strict=True):
            last = self._keys.show(key, nodes[end])
            part = (
                f"{'at' if parts else '='} {last}"
                if start == end
                else f"from {shown(nodes[start])} to {last}"
            )
            below = " and below" if dimension.open_below and start == 0 else ""
            above = " and above" if dimension.open_above and end == len(nodes) - 1 else ""
            parts.append(part + below + above)
        more = f", and {len(starts) - len(parts)} more" if len(starts) > len(parts) else ""
        if dimension.discrete:
            return ", ".join(part.removeprefix("at ") for part in parts) + more
        return ", and ".join(parts) + more

    def _fault(self, places: Sequence[_Place]) -> str:
        """What is wrong with a cell that the answer would rest on."""
        surface, cells = self._surface, self._estimator.cells
        nodes = [0]
        for (lower, past), stride in zip(places, surface.strides, strict=True):
            nodes = [node + (lower + n) * stride for node in nodes for n in range(1 + past)]
        for sample in surface.sources(nodes):
            cell, rival = surface.samples.cell[sample], surface.samples.rival[sample]
            if cell == NONE or not np.isnan(surface.samples.value[sample]):
                continue
            if rival != NONE:
                both = (f"{shown(cells.value[c])} in line {cells.line[c]}" for c in (cell, rival))
                return f"The table has two values for the same keys: {' and '.join(both)}."
            where = f"line {cells.line[cell]}, field {cells.field[cell]}"
            if cells.status[cell] == Status.RECOMPUTED:
                return f"It would rest on a recomputed cell ({where})."
            return f"It would rest on a cell that has no reliable value ({where})."
        return ""

    def _no_formula(self, places: Sequence[_Place]) -> str:
        for axis, (_, past) in zip(self._surface.axes, places, strict=True):
            key = axis.dimension.key
            if past and key in self._estimator.selectors:
                listed = ", ".join(self._keys.show(key, node) for node in axis.nodes.tolist())
                return f"The formula for {self._name} holds only for {key} = {listed}."
        return f"The formula for {self._name} has no value there."
