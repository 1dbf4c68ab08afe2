"""The keys of many points, from arrays or a DataFrame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tablekit.errors import QueryError, TablekitError
from tablekit.model.arrays import Floats, Texts
from tablekit.query.amounts import into, split_heading, split_unit, widened
from tablekit.query.engine import Engine
from tablekit.query.interpolate.axis import SNAP
from tablekit.query.inverse import StandIn
from tablekit.query.keys import Keys

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Columns:
    """Points by leading key, flattened. A key that could not be read is NaN."""

    points: Mapping[str, Floats]
    problems: Mapping[str, Texts]  # why, for the keys where a reason is known
    shape: tuple[int, ...]
    given: Mapping[str, Any]  # the magnitudes as they came, by heading
    frame: DataFrame | None


def headings_of(points: Mapping[str, object] | DataFrame | None) -> list[str]:
    if points is not None and not isinstance(points, Mapping) and not hasattr(points, "columns"):
        raise QueryError("Give the points as a DataFrame, a mapping, or arrays by keyword.")
    return [] if points is None else list(map(str, points))


def read_columns(
    engine: Engine, points: Mapping[str, object] | DataFrame | None, named: Mapping[str, object]
) -> Columns:
    """A heading may carry a unit, as in "Q [gpm]". A DataFrame may have other columns too."""
    keys, frame = engine.keys, None if points is None or isinstance(points, Mapping) else points
    listed = [] if points is None else [(str(name), column) for name, column in points.items()]
    if frame is not None:
        chosen = asked_headings(engine, headings_of(frame), named)
        listed = [(heading, column) for heading, column in listed if heading in chosen]
    listed += named.items()
    stand_in = StandIn.among(engine, [_split(keys, heading)[0] for heading, _ in listed])
    read: dict[str, tuple[Floats, Texts | None]] = {}
    given, seen = {}, set()
    for heading, column in listed:
        name, unit = _split(keys, heading)
        leader = name if stand_in and name in engine.estimators else keys.leader_name(name)
        if name in seen:
            raise QueryError(f"{name} is given twice.")
        seen.add(name)
        magnitudes, own_unit = split_unit(column)
        given[f"{name} [{own_unit}]" if own_unit else heading] = magnitudes
        values = _read(keys, name, magnitudes, own_unit or unit)
        read[leader] = _agreed(leader, read[leader], values) if leader in read else values
    shape = _common_shape({key: values for key, (values, _) in read.items()}, frame)

    def flat(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, shape).reshape(-1)

    found = {key: flat(values) for key, (values, _) in read.items()}
    problems = {key: flat(why) for key, (_, why) in read.items() if why is not None}
    if stand_in:
        name, key = stand_in.estimator.name, stand_in.key
        targets = found.pop(name)
        found[key] = stand_in.solve(found, targets)
        why = problems.pop(name, _where(np.isnan(targets), f"{name} is missing."))
        others = [values for other, values in found.items() if other != key]
        keyed = ~np.isnan(sum(others, np.zeros(len(targets))))
        problems[key] = np.where(why == "", _where(keyed, f"No {key} gives this {name}."), why)
    return Columns(found, problems, shape, given, frame)


def asked_headings(engine: Engine, headings: Sequence[str], others: Iterable[str]) -> list[str]:
    """The headings that name keys, and one whose values stand in for a key that is missing.

    `others` are given apart from the columns.
    """
    chosen = key_headings(engine.keys, headings)
    given = [_split(engine.keys, heading)[0] for heading in (*chosen, *others)]
    for heading in headings:
        name = _split(engine.keys, heading)[0]
        if name in engine.estimators and StandIn.among(engine, [*given, name]):
            return [*chosen, heading]
    return chosen


def key_headings(keys: Keys, headings: Sequence[str]) -> list[str]:
    """The headings that name keys. One that only its case keeps from a missing key is an error."""
    usable = {*keys.leaders, *keys.followers}
    names = {heading: _split(keys, heading)[0] for heading in headings}
    present = {keys.leader_name(name) for name in names.values() if name in usable}
    missing = {key.casefold() for key in keys.leaders if key not in present}
    for name in names.values():
        if name.casefold() in missing and name not in keys.clean.cells:
            keys.leader_name(name)
    return [heading for heading, name in names.items() if name in usable]


def _split(keys: Keys, heading: str) -> tuple[str, str]:
    known = heading in keys.by_name or heading in keys.clean.cells
    return (heading, "") if known else split_heading(heading)


def _common_shape(columns: Mapping[str, Floats], frame: DataFrame | None) -> tuple[int, ...]:
    shapes = [values.shape for values in columns.values()]
    try:
        shape = np.broadcast_shapes(*shapes, () if frame is None else (len(frame),))
        if frame is None or shape == (len(frame),):
            return shape
    except ValueError:
        pass
    listed = ", ".join(f"{key} has {values.shape}" for key, values in columns.items())
    raise QueryError(f"The keys have shapes that do not go together: {listed}.")


def _read(keys: Keys, name: str, column: Any, unit: str) -> tuple[Floats, Texts | None]:
    try:
        array = np.asarray(column)
    except ValueError:
        raise QueryError(f"{name} is no array: its rows differ in length.") from None
    if name in keys.labels:
        return _read_each(keys, name, array, unit)
    change = into(name, unit, keys.unit(name)) if unit else None
    if array.dtype.kind not in "fiu":
        return _read_each(keys, name, array, unit)
    values = widened(array)  # a copy, since errors and reasons are worked out later
    if change:
        values = values * change.scale + change.offset
    if name not in keys.followers:
        return values, None
    leading = keys.followers[name].leader_of(values)
    return leading, _where(np.isnan(leading), f"{name} is not one that the table lists.")


def _read_each(keys: Keys, name: str, array: np.ndarray, unit: str) -> tuple[Floats, Texts]:
    known: dict[str, tuple[float, str]] = {}

    def read(item: object) -> tuple[float, str]:
        text = str(item).strip()
        if text not in known:
            try:
                if isinstance(item, QueryError):  # in place of a value that was not even split off
                    raise QueryError(text)
                missing = not isinstance(item, str) and text in ("None", "nan", "<NA>")
                if missing or not text:
                    raise QueryError(f"{name} is missing.")
                known[text] = keys.read_one(name, item, unit), ""
            except TablekitError as error:
                known[text] = np.nan, str(error)
        return known[text]

    pairs = [read(item) for item in array.ravel().tolist()]
    values = np.array([value for value, _ in pairs], dtype=np.float64).reshape(array.shape)
    return values, np.array([why for _, why in pairs], dtype=object).reshape(array.shape)


def _agreed(
    leader: str, first: tuple[Floats, Texts | None], second: tuple[Floats, Texts | None]
) -> tuple[Floats, Texts]:
    """One key that is given in two ways, as by a size and a bore. Either may be empty."""
    _common_shape({leader: first[0], "its other form": second[0]}, None)
    values = np.where(np.isnan(first[0]), second[0], first[0])
    clash = np.abs(first[0] - second[0]) > SNAP * np.abs(values)
    return np.where(clash, np.nan, values), _where(clash, f"{leader} is given two values.")


def _where(condition: np.ndarray, reason: str) -> Texts:
    return np.asarray(np.array(["", reason], dtype=object)[condition.astype(np.intp)], dtype=object)
