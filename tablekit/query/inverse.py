"""The key at which a quantity has a given value: as an answer, or to go on with a look-up."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.arrays import Floats
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Lookup, Refusal, SourceCell
from tablekit.query.caveats import Caveat, described, doubt_of
from tablekit.query.engine import Engine
from tablekit.query.interpolate.estimates import Points, Policy, as_points
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.interpolate.formula import Law
from tablekit.query.interpolate.refusals import reasons
from tablekit.text.formatting import equation, last_digit, measured, shown

Curve: TypeAlias = Callable[[Floats], Floats]

_SCAN = 4  # steps between two nodes, for a law that turns between them
_SPLIT = 64  # parts into which each round cuts the bracket
_ROUNDS = 8  # 64**8 is 3e14, about the precision of a float
_MOST_ROOTS = 20  # more come from noise in a flat table, and add nothing
_FAR = 1000  # times the key's span, within which a value in its place is sought
_HALVINGS = 64  # from that bracket down to the precision of a float
_LINES = 16  # of the table, along which a law is seen to rise or fall
_EQUAL = 1e-12  # relative; the trace of a change of unit


@dataclass(frozen=True)
class Inverse:
    """The lowest value of `key` that gives the target; `others` holds any higher ones."""

    key: str
    value: float
    unit: str
    error: float
    status: str
    cells: tuple[SourceCell, ...]
    others: tuple[float, ...]
    notes: tuple[str, ...]
    lookup: Lookup  # the table's quantities there
    conditions: tuple[str, ...]
    findings: tuple[Caveat, ...]  # on the quantity given, at the key found
    doubt: float  # how far they may move the key, in `unit`

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        last = last_digit(self.value, max(self.error, self.doubt))
        return measured(self.key, self.value, self.error, self.unit, last)

    def __repr__(self) -> str:
        return described(self, [self.status], self.findings)


def invert(
    engine: Engine, given: Mapping[str, Amount], units: Mapping[str, str], policy: Policy
) -> Inverse:
    targets = [name for name in given if name in engine.estimators]
    point = engine.keys.read({name: given[name] for name in given if name not in targets})
    if len(targets) != 1:
        choice = ", ".join(engine.estimators)
        raise QueryError(f"Give the value of one of {choice}, and all its keys but one.")
    estimator = engine.estimators[targets[0]]
    target = to_number(estimator.name, given[estimator.name], estimator.quantity.unit, head=True)
    key = unknown_key(engine, estimator, point)
    own_unit = engine.keys.by_name[key].unit
    unit = units.get(key, own_unit)
    change = out_of(key, own_unit, unit)
    other_units = {name: text for name, text in units.items() if name != key}
    question = engine.pose([*point, key], None, other_units, policy)
    point = {**question.implied, **point}

    root, *others = solve(engine, estimator, key, point, target, policy)
    at_root = as_points(point | {key: root})
    spread = float(estimator.estimates(at_root, policy).error[0])
    grid = np.union1d(_grid(estimator, key), [root])
    distance = np.abs(_curve(estimator, key, point, policy)(grid) - target)
    found = engine.answer(question, point | {key: root}, given, strict=False)
    answer = found[estimator.name]
    doubt = doubt_of(answer.findings) * abs(target)
    converted = [x * change.scale + change.offset for x in (root, *others)]
    also = ", ".join(shown(x, unit, 4) for x in converted[1:])
    notes = [f"{estimator.name} has this value also at {key} = {also}."] if others else []
    return Inverse(
        key=key,
        value=converted[0],
        unit=unit,
        error=_reach(grid, distance, root, spread) * change.scale,
        status=answer.status,
        cells=answer.cells,
        others=tuple(converted[1:]),
        notes=(*notes, *found.notes, *(f"{estimator.name} is {note}." for note in answer.notes)),
        lookup=found,
        conditions=answer.conditions,
        findings=answer.findings,
        doubt=_reach(grid, distance, root, doubt) * change.scale if doubt else 0.0,
    )


def unknown_key(engine: Engine, estimator: Estimator, point: Mapping[str, float]) -> str:
    name, keys = estimator.name, engine.keys
    left_out = [key for key in estimator.needs if key not in point and key not in keys.sole]
    if not left_out:
        raise QueryError(f"Leave out the key to solve for. {name} depends on {keys.summary()}.")
    if len(left_out) > 1:
        raise QueryError(f"{' and '.join(left_out)} are left out. Give all but the one to find.")
    if left_out[0] in keys.labels or estimator.quantity.textual:
        raise QueryError(f"Only a number can be solved for, from a number; not {left_out[0]}.")
    return left_out[0]


def solve(
    engine: Engine,
    estimator: Estimator,
    key: str,
    point: Mapping[str, float],
    target: float,
    policy: Policy,
) -> list[float]:
    """Every value of `key` at which the quantity is `target`, ascending. Refuses if none."""
    curve, grid = _curve(estimator, key, point, policy), _grid(estimator, key)
    values = curve(grid)
    with np.errstate(invalid="ignore"):
        side = np.where(
            np.isclose(values, target, rtol=_EQUAL, atol=0), 0, np.sign(values - target)
        )
    roots = grid[(side == 0) & (np.append(1, side[:-1]) != 0)].tolist()
    jumps = []
    for start in np.flatnonzero((side[:-1] * side[1:] < 0) & np.isfinite(np.diff(grid))):
        low, high = _narrow(curve, grid[start], grid[start + 1], target)
        ends = estimator.estimates(_along(point, key, np.array([low, high])), policy)
        nearest = int(np.argmin(np.abs(ends.value - target)))
        if abs(ends.value[nearest] - target) <= ends.error[nearest] + _EQUAL * abs(target):
            roots.append((low, high)[nearest])
        else:
            jumps.append((low, *ends.value.tolist()))
        if len(roots) >= _MOST_ROOTS:
            break
    if roots:
        return sorted(roots)[:_MOST_ROOTS]

    name, unit = estimator.name, estimator.quantity.unit
    if jumps:
        at, below, above = jumps[0]
        why = f"{name} jumps from {shown(below)} to {shown(above, unit)} at {equation(key, at)}."
    elif np.isnan(values).all():
        why = reasons(estimator, _along(point, key, grid[len(grid) // 2 :][:1]), policy)[0]
    else:
        why = _span(engine, estimator, key, grid, values)
    place = f" with {engine.where(point)}" if point else ""
    raise Refusal(f"{engine.info.id} has no {key} for {equation(name, target, unit)}{place}. {why}")


def _span(engine: Engine, estimator: Estimator, key: str, grid: Floats, values: Floats) -> str:
    """The values that the quantity takes, in each stretch that has any."""
    valued = np.flatnonzero(~np.isnan(values))
    parts = [
        f"from {shown(values[run].min())} to {shown(values[run].max(), estimator.quantity.unit)} "
        f"for {key} from {shown(grid[run[0]])} to {engine.keys.show(key, grid[run[-1]])}"
        for run in np.split(valued, np.flatnonzero(np.diff(valued) > 1) + 1)[:_SCAN]
    ]
    return f"{estimator.name} runs {', and '.join(parts)}."


def _along(point: Mapping[str, float], key: str, values: Floats) -> dict[str, Floats]:
    return {name: np.full(len(values), fixed) for name, fixed in point.items()} | {key: values}


def _curve(estimator: Estimator, key: str, point: Mapping[str, float], policy: Policy) -> Curve:
    return lambda values: estimator.values(_along(point, key, values), policy)


def _grid(estimator: Estimator, key: str) -> Floats:
    nodes = estimator.keys.listed(key)
    finite = nodes[np.isfinite(nodes)]
    steps = finite[:-1, None] + np.diff(finite)[:, None] * np.arange(1, _SCAN) / _SCAN
    return np.union1d(nodes, steps)


def _narrow(curve: Curve, low: float, high: float, target: float) -> tuple[float, float]:
    """The bracket around a crossing, cut down to the precision of a float."""
    for _ in range(_ROUNDS):
        cuts = np.linspace(low, high, _SPLIT + 1)
        above = curve(cuts) > target
        crossing = max(int(np.argmax(above != above[0])), 1)
        low, high = float(cuts[crossing - 1]), float(cuts[crossing])
    return low, high


def _reach(grid: Floats, distance: Floats, root: float, spread: float) -> float:
    """How far the key can move from the root before the quantity is `spread` from its target."""
    at = int(np.searchsorted(grid, root))
    reaches = [0.0]
    for keys, away in ((grid[at:], distance[at:]), (grid[at::-1], distance[at::-1])):
        usable = np.logical_and.accumulate(np.isfinite(away) & np.isfinite(keys))
        if usable.any():
            edge = np.interp(spread, np.maximum.accumulate(away[usable]), keys[usable])
            reaches.append(abs(float(edge) - root))
    return max(reaches)


@dataclass(frozen=True)
class StandIn:
    """A quantity that is given in the place of a key, as a flow for the velocity."""

    estimator: Estimator
    key: str

    @classmethod
    def among(cls, engine: Engine, given: Collection[str]) -> "StandIn | None":
        """The one name that can be taken so: its exact law rises or falls with the missing key."""
        keys, named = engine.keys, [name for name in given if name in engine.estimators]
        if len(named) != 1 or len(engine.estimators) < 2 or not Law.is_exact(keys, named[0]):
            return None
        estimator = engine.estimators[named[0]]
        present = {keys.leader_name(name) for name in given if name not in named}
        missing = [k for k in estimator.needs if k not in present and k not in keys.sole]
        if len(missing) != 1 or missing[0] in keys.labels:
            return None
        found = cls(estimator, missing[0])
        return found if found._is_monotone() else None

    def read(self, given: Mapping[str, object]) -> dict[str, float]:
        """The point that a question names, by leading key."""
        keys, name = self.estimator.keys, self.estimator.name
        point = keys.read({key: amount for key, amount in given.items() if key != name})
        target = to_number(name, given[name], keys.unit(name), head=True)
        value = self.solve(as_points(point), np.array([target])).item()
        if np.isnan(value):
            asked = equation(name, target, keys.unit(name))
            raise Refusal(f"{keys.info.id} has no {self.key} for {asked}.")
        return point | {self.key: value}

    def solve(self, points: Points, targets: Floats) -> Floats:
        """The key at each point, by bisection on the law; NaN where none gives the target."""
        keys, law, size = self.estimator.keys, self.estimator.law, len(targets)
        assert law is not None
        only = {key: np.full(size, value) for key, value in keys.sole.items()}

        def excess(values: Floats) -> Floats:
            return law.evaluate({**only, **points, self.key: values}) - targets

        nodes = self._nodes
        low, high = np.full(size, nodes[0]), np.full(size, nodes[-1])
        beyond = ~(excess(low) * excess(high) <= 0)
        reach = _FAR * (nodes[-1] - nodes[0])
        low[beyond] = nodes[0] / _FAR if nodes[0] > 0 else nodes[0] - reach if nodes[0] else 0
        high[beyond] += reach
        side = np.sign(excess(low))
        found = side * excess(high) <= 0
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            same = excess(middle) * side > 0
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        # A value as it is printed means its own row, though the law puts it a little beside it.
        nearest = nodes[np.searchsorted((nodes[1:] + nodes[:-1]) / 2, high)]
        printed = self.estimator.values({**only, **points, self.key: nearest})
        exact = np.isclose(printed, targets, rtol=_EQUAL, atol=0)
        return np.where(exact, nearest, np.where(found, high, np.nan))

    @property
    def _nodes(self) -> Floats:
        listed = self.estimator.keys.listed(self.key)
        return listed[np.isfinite(listed)]

    def _is_monotone(self) -> bool:
        law, keys, nodes = self.estimator.law, self.estimator.keys, self._nodes
        if law is None or law.interpolated or len(nodes) < 2:
            return False
        cells = np.linspace(0, len(self.estimator.cells.value) - 1, _LINES).astype(np.intp)
        lines = {
            key: np.repeat(keys.column(self.estimator.name, key)[cells], len(nodes))
            for key in self.estimator.needs
        }
        steps = np.diff(
            law.evaluate(lines | {self.key: np.tile(nodes, _LINES)}).reshape(_LINES, -1)
        )
        return bool((steps > 0).all() or (steps < 0).all())
