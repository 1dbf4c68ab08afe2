"""The value of one quantity at any points, with its error and its status."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Calibration
from tablekit.query.interpolate.axis import Dimension
from tablekit.query.interpolate.estimates import (
    COMPUTED,
    DEFAULT,
    Estimates,
    Points,
    Policy,
    size_of,
    subset,
)
from tablekit.query.interpolate.formula import Interpolate, Law, outside_law
from tablekit.query.interpolate.samples import Samples, forms_grid, gather
from tablekit.query.interpolate.scales import choose_scales
from tablekit.query.interpolate.surface import Position, Surface
from tablekit.query.keys import Keys
from tablekit.text.formatting import significant

ROW = ""  # the name of the one dimension of a table whose keys form no grid

_CHUNK = 2**13  # points at once; their working arrays then stay in the processor's cache


class Estimator:
    """One quantity of one table.

    It holds layers of surfaces, and the first that has an answer gives it: the best scales, then
    scales that reach a zero, then, on request, the extrapolating ones.
    """

    def __init__(self, keys: Keys, name: str, interpolate: Interpolate) -> None:
        self.keys, self.name, self._interpolate = keys, name, interpolate
        self.quantity = keys.info.quantity(name)
        self.cells = keys.clean.cells[name]
        self.calibration = keys.clean.calibrations.get(name, Calibration("none"))
        # A key that no cell has a value of does not apply.
        self.needs = [k for k in self.quantity.keys if not np.isnan(keys.column(name, k)).all()]
        self._layers: dict[tuple[bool, bool], list[Surface]] = {}

    @cached_property
    def law(self) -> Law | None:
        if Law.why_none(self.keys, self.name):
            return None
        return Law(self.keys, self.name, self._interpolate)

    @cached_property
    def unlawful(self) -> Ints:
        return outside_law(self.keys.clean, self.name)

    @cached_property
    def selectors(self) -> list[str]:
        with np.errstate(all="ignore"):
            return self.law.selectors(self.samples) if self.law and self._rows is None else []

    @cached_property
    def samples(self) -> Samples:
        cells = self.cells
        if self.quantity.textual:  # each cell stands for its own index
            cells = replace(cells, value=np.arange(len(cells.value), dtype=np.float64))
        verdicts = (cells, self.calibration, self.unlawful)
        if self._rows is not None:
            rows = self.on_lattice(self._points(self.name))
            return gather(*verdicts, [Dimension(ROW, discrete=True)], rows)
        dimensions = [self.keys.dimension(key, self.name) for key in self.needs]
        alike = (q for q in self.keys.clean.cells if q != self.name)
        others = [q for q in alike if self.keys.info.quantity(q).keys == self.quantity.keys]
        points = list(map(self._points, (self.name, *others)))
        return gather(*verdicts, dimensions, points[0], points[1:])

    def layers(self, policy: Policy) -> list[Surface]:
        key = (policy.printed_only, policy.extrapolate)
        if key not in self._layers:
            samples = self.samples.without_recomputed() if policy.printed_only else self.samples
            if policy.extrapolate:
                inside = self.layers(replace(policy, extrapolate=False))
                self._layers[key] = [*inside, *self._surfaces(samples.finite(), extend=True)]
            else:
                self._layers[key] = list(self._surfaces(samples, extend=False))
        return self._layers[key]

    def on_lattice(self, points: Points) -> Points:
        """The points in the terms of the surfaces' dimensions."""
        if self._rows is None:
            return points
        size = max(map(len, points.values()), default=len(self.cells.value))
        found = zip(*(_rounded(points[key]) for key in self.needs), strict=True)
        rows = [self._rows.get(row, math.nan) for row in found] if self.needs else [0.0] * size
        return {ROW: np.array(rows, dtype=np.float64)}

    def shortcut(self, policy: Policy) -> Surface | None:
        """A surface whose answer, where it has one, is the answer."""
        plain = policy.method == "table" and self._rows is None and not self._guided
        return next(iter(self.layers(policy)), None) if plain else None

    def values(self, points: Points, policy: Policy = DEFAULT) -> Floats:
        """The `value` of `estimates`, in a third of the time."""
        surface = self.shortcut(policy)
        if surface is None:
            return self.estimates(points, policy).value
        values = np.empty(size_of(points))
        with np.errstate(all="ignore"):
            for part, chunk in _chunks(points):
                values[part] = surface.values(surface.position(chunk))
        if len(self.layers(policy)) > 1:
            missing = np.flatnonzero(np.isnan(values))
            values[missing] = self.estimates(subset(points, missing), policy).value
        return values

    def estimates(self, points: Points, policy: Policy = DEFAULT) -> Estimates:
        found = Estimates.empty(size_of(points))
        with np.errstate(all="ignore"):
            for part, chunk in _chunks(points):
                found.put(part, self._by_layers(chunk, policy))
        return found

    def known(self, points: Points, names: Collection[str]) -> dict[str, Floats]:
        """Every key at the points, and the quantities among `names`: by an exact law if any."""
        points, keys = self._snapped(points), self.keys
        known = dict.fromkeys(keys.by_name, np.full(size_of(points), np.nan))
        known |= keys.with_followers(points)
        for name in (quantity.name for quantity in keys.info.quantities if quantity.name in names):
            exact = Law.is_exact(keys, name)
            law = Law(keys, name, self._interpolate) if exact else None
            known[name] = law.evaluate(points) if law else self._interpolate(name, points)
        return known

    def law_at(self, points: Points) -> Floats:
        """The calibrated law, whether or not it holds there."""
        if self.law is None or not self.layers(DEFAULT):
            return np.full(size_of(points), np.nan)
        surface = self.layers(DEFAULT)[0]
        with np.errstate(all="ignore"):
            values = self.law.evaluate(self._snapped(points), self._printed_keys(surface, points))
            for axis in (axis for axis in surface.axes if axis.dimension.key in self.selectors):
                values[axis.locate(points[axis.dimension.key])[1] != 0] = np.nan
        return values

    def _snapped(self, points: Points) -> Points:
        if self._rows is not None or not self.layers(DEFAULT):
            return points
        with np.errstate(all="ignore"):
            axes = {axis.dimension.key: axis for axis in self.layers(DEFAULT)[0].axes}
            return {**points, **{key: axis.snap(points[key]) for key, axis in axes.items()}}

    def _by_layers(self, points: Points, policy: Policy) -> Estimates:
        if not self.layers(policy):
            return Estimates.empty(size_of(points))
        first, *later = self.layers(policy)
        found = self._by_surface(first, 0, points, policy)
        for layer, surface in enumerate(later, 1):
            missing = np.flatnonzero(np.isnan(found.value) & (found.unlawful == NONE))
            if len(missing):
                found.put(
                    missing, self._by_surface(surface, layer, subset(points, missing), policy)
                )
        if policy.method == "formula" and policy.extrapolate:
            self._by_law_alone(found, points)
        if policy.printed_only and policy.extrapolate:
            # Extrapolation is for where the table ends, not a way round a recomputed cell.
            covered = ~np.isnan(self.values(points)) & found.extrapolated
            found.put(np.flatnonzero(covered), Estimates.empty(1))
        return found

    def _by_surface(
        self, surface: Surface, layer: int, points: Points, policy: Policy
    ) -> Estimates:
        position = surface.position(self.on_lattice(points))
        value = surface.values(position)
        error = surface.errors(position, value)
        status = position.extreme(surface.mesh.status)
        unlawful = np.where(np.isnan(value), NONE, position.extreme(surface.mesh.unlawful))
        if surface.extend:  # nothing shows where a law's range ends beyond the table
            unlawful = np.where(unlawful == NONE, self._any_range, unlawful)
        guided = np.zeros(len(value), dtype=bool)
        if policy.method == "formula":
            value, error = self._by_formula(surface, position, points, value)
            value[unlawful != NONE] = np.nan
            status[:] = COMPUTED
        elif self._guided and not surface.extend:
            # Each side of a change of regime follows its own law, through the clean values.
            law, offset = self.law_at(points), position.blend(surface.mesh.offset)
            shaped = law * np.exp(offset) if surface.log else law + offset
            guided = ~np.isnan(shaped + value) & ~surface.at_cell(position) & (unlawful == NONE)
            value = np.where(guided, shaped, value)
            error = np.where(guided, surface.errors(position, value, noise_only=True), error)
        answered = ~np.isnan(value)
        return Estimates(
            value=value,
            error=np.where(answered, error, np.nan),
            status=np.where(answered, status, NONE),
            layer=np.where(answered, layer, NONE),
            unlawful=unlawful,
            extrapolated=answered & surface.extend,
            bridged=answered & position.extreme(surface.mesh.bridged) & (policy.method == "table"),
            guided=guided,
        )

    def _by_formula(
        self, surface: Surface, position: Position, points: Points, tabled: Floats
    ) -> tuple[Floats, Floats]:
        """The law where the table covers it, with the precision to which the table bears it out."""
        value = np.where(np.isnan(tabled), np.nan, self.law_at(points))
        if surface.extend:
            return value, self._typical_noise * np.abs(value)
        alone = self.law is not None and not self.law.interpolated
        return value, surface.errors(position, value, noise_only=alone)

    def _by_law_alone(self, found: Estimates, points: Points) -> None:
        missing = np.flatnonzero(np.isnan(found.value) & (self._any_range == NONE))
        value = self.law_at(subset(points, missing))
        where, value = missing[~np.isnan(value)], value[~np.isnan(value)]
        found.value[where], found.error[where] = value, self._typical_noise * np.abs(value)
        found.status[where], found.extrapolated[where] = COMPUTED, True

    def _printed_keys(self, surface: Surface, points: Points) -> dict[str, Floats]:
        """Keys that only a cell itself can tell, such as the exact factor between two units."""
        unknown = self.keys.by_name.keys() - {*self.keys.leaders, *self.keys.followers}
        if not unknown:
            return {}
        position = surface.position(self.on_lattice(points))
        cell = surface.samples.cell[surface.mesh.sample.take(position.corners[0], mode="clip")]
        found = surface.at_cell(position) & (cell != NONE)
        return {k: np.where(found, self.keys.column(self.name, k)[cell], np.nan) for k in unknown}

    def _surfaces(self, samples: Samples, *, extend: bool) -> Iterator[Surface]:
        if not len(samples.place):
            return
        law = None
        if self.law and self._guided and not extend:
            with np.errstate(all="ignore"):
                law = self.law.evaluate(samples.points())
        best = choose_scales(samples)
        choices = [best]
        if best.loses_zeros(samples):
            choices.append(choose_scales(samples, keep_zeros=True))
        for scales in choices:
            lattice = samples.padded(scales.keys) if extend else samples
            yield Surface(lattice, scales, law, extend=extend)

    def _points(self, quantity: str) -> dict[str, Floats]:
        return {key: self.keys.column(quantity, key) for key in self.needs}

    @cached_property
    def _guided(self) -> bool:
        """Whether the law has regimes, across which the cells alone would round the corner."""
        law = self.law
        if law is None or self._rows is not None or law.interpolated:
            return False
        return law.piecewise or (self._any_range != NONE and self.calibration.kind == "exact")

    @cached_property
    def _any_range(self) -> int:
        return int(self.unlawful.max(initial=NONE))

    @cached_property
    def _typical_noise(self) -> float:
        sized = np.abs(self.samples.value) > 0
        shares = self.samples.noise[sized] / np.abs(self.samples.value[sized])
        return float(np.median(shares)) if len(shares) else 0.0

    @cached_property
    def _rows(self) -> dict[tuple[float, ...], float] | None:
        """A number for each set of keys, where they are too scattered to form a lattice."""
        points = self._points(self.name)
        if self.needs and forms_grid(points):
            return None
        rows = dict.fromkeys(zip(*map(_rounded, points.values()), strict=True))
        return {row: float(number) for number, row in enumerate(rows)}


def _chunks(points: Points) -> Iterator[tuple[slice, Points]]:
    for start in range(0, size_of(points), _CHUNK):
        part = slice(start, start + _CHUNK)
        yield part, subset(points, part)


def _rounded(values: Floats) -> list[float]:
    """Without the last digits, in which a change of unit leaves its trace."""
    return [significant(value, 12) for value in values.tolist()]
