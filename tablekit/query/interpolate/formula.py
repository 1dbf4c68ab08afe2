"""A quantity's calibrated law, evaluated at any keys."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import Formula, parse
from tablekit.laws.tree import COMPARISONS, Call, walk
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Status
from tablekit.query.interpolate.estimates import Points, size_of
from tablekit.query.interpolate.samples import Samples
from tablekit.query.keys import Keys
from tablekit.store.clean import CleanCells, CleanTable

# The value of another quantity by interpolation.
Interpolate: TypeAlias = Callable[[str, Points], Floats]

_SWITCHES = frozenset({*COMPARISONS, "if", "where", "min", "max", "abs", "sign", "ayadi"})
# Causes that keep a run of cells as printed, because the law does not describe them.
_RANGES = frozenset({"out-of-range", "constant-factor"})
_SCATTERS = 4  # standard deviations, beyond which a mended value was not taken from the law
_NUDGE = 1e-3  # of the gap to the next node: far enough to show a slope, short of any threshold
_WHY_NONE = {
    "rejected": "its formula does not describe the table",
    "smooth": "the table has no formula for it",
    "none": "the table has no formula for it",
}


def is_repaired(cells: CleanCells, which: Sequence[int] | Ints) -> Bools:
    """Whether the audit or a reviewer put another value in the place of each of these cells."""
    by_audit = np.isin(cells.status[which], (Status.CORRECTED, Status.RECOMPUTED))
    return np.asarray(by_audit | np.isin(cells.decision[which], ("accept", "set")))


def outside_law(clean: CleanTable, quantity: str) -> Ints:
    """For each cell, the finding by which the law does not hold there, or NONE."""
    cells = clean.cells[quantity]
    ranges = [
        index
        for index, finding in clean.findings.items()
        if finding.cause in _RANGES and finding.quantity in (quantity, None)
    ]
    found = np.full(len(cells.value), NONE, dtype=np.int32)
    covered = np.flatnonzero(np.isin(cells.finding, ranges))
    kept = covered[cells.decision[covered] != "accept"]
    if len(kept):
        # A slip inside such a range has a finding of its own, and is mended by its neighbours.
        scatter = _SCATTERS * clean.calibrations[quantity].scatter * np.abs(cells.computed)
        with np.errstate(invalid="ignore"):
            apart = np.abs(cells.value - cells.computed) > 10.0**cells.last + scatter
        found[apart & (cells.status == Status.CORRECTED)] = cells.finding[kept[0]]
    found[kept] = cells.finding[kept]
    return found


class Law:
    """The formula of one quantity, with those of the quantities that it uses put in."""

    def __init__(self, keys: Keys, quantity: str, interpolate: Interpolate) -> None:
        self._keys, self._interpolate = keys, interpolate
        self._calibrations = keys.clean.calibrations
        self._quantity = quantity
        self._formulas: dict[str, Formula] = {}  # in the order of evaluation
        self.interpolated: set[str] = set()  # quantities that it uses and that have no law
        self._collect(quantity, ())

    @staticmethod
    def why_none(keys: Keys, quantity: str) -> str | None:
        """Why the quantity has no law to evaluate; None if it has one."""
        calibration = keys.clean.calibrations.get(quantity)
        if calibration and calibration.formula and calibration.kind not in _WHY_NONE:
            return None
        return _WHY_NONE.get(calibration.kind if calibration else "none", _WHY_NONE["none"])

    @staticmethod
    def is_exact(keys: Keys, quantity: str) -> bool:
        """Whether the law can stand in for the quantity's cells, all over the table."""
        if Law.why_none(keys, quantity):
            return False
        if quantity not in keys.clean.cells:
            return True
        exact = keys.clean.calibrations[quantity].kind == "exact"
        return exact and bool((outside_law(keys.clean, quantity) == NONE).all())

    @property
    def piecewise(self) -> bool:
        nodes = (node for formula in self._formulas.values() for node in walk(formula.tree))
        return any(isinstance(node, Call) and node.function in _SWITCHES for node in nodes)

    def evaluate(self, points: Points, known: Mapping[str, Floats] | None = None) -> Floats:
        """NaN where it is undefined. `known` holds keys that the points do not determine."""
        size = size_of(points)
        values = dict.fromkeys(self._keys.by_name, np.full(size, np.nan))
        values |= {**(known or {}), **self._keys.with_followers(points)}
        values |= {name: self._interpolate(name, points) for name in self.interpolated}
        for name, formula in self._formulas.items():
            constants = scope.constants_of(self._keys.info, self._calibrations[name].constants)
            values[name] = np.broadcast_to(formula.evaluate({**constants, **values}), size)
        result = values[self._quantity]
        return np.where(np.isfinite(result), result, np.nan)

    def selectors(self, samples: Samples) -> list[str]:
        """The keys whose every listed value has a formula of its own, with nothing between."""
        if not self.piecewise:
            return []
        points, found = samples.points(), []
        here = self.evaluate(points)
        parts = zip(samples.dimensions, samples.nodes, samples.indices(), strict=True)
        for dimension, nodes, index in parts:
            inner = (index < len(nodes) - 1) & ~np.isnan(here)
            at, following = nodes[index], nodes[np.minimum(index + 1, len(nodes) - 1)]
            near, further, there = (
                self.evaluate(points | {dimension.key: moved})
                for moved in (*(at + n * _NUDGE * (following - at) for n in (1, 2)), following)
            )
            flat = (np.isnan(near) | (near == further))[inner].all()
            steps = np.unique(index[inner & (there != here)])
            if flat and len(steps) == len(nodes) - 1 > 0:
                found.append(dimension.key)
        return found

    def _collect(self, quantity: str, users: tuple[str, ...]) -> None:
        formula = parse(self._calibrations[quantity].formula or "")
        for name in sorted(formula.names & {q.name for q in self._keys.info.quantities}):
            if name in self._formulas or name in self.interpolated:
                continue
            if self._has_own_law(name, (*users, quantity)):
                self._collect(name, (*users, quantity))
            else:
                self.interpolated.add(name)
        self._formulas[quantity] = formula

    def _has_own_law(self, name: str, users: tuple[str, ...]) -> bool:
        """Whether it has an exact law that does not lead back to the quantities using it."""
        if name in users or not self.is_exact(self._keys, name):
            return False
        return not parse(self._calibrations[name].formula or "").names & set(users)
