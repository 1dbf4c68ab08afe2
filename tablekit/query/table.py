"""A table that answers questions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from tablekit.errors import QueryError
from tablekit.query.amounts import Amount, split_heading
from tablekit.query.answers import Lookup
from tablekit.query.batch import Batch
from tablekit.query.columns import headings_of, read_columns
from tablekit.query.engine import Engine, Question
from tablekit.query.interpolate.estimates import Method, Policy
from tablekit.query.inverse import Inverse, StandIn, invert
from tablekit.query.recast import joined
from tablekit.store.clean import CleanTable

if TYPE_CHECKING:
    from pandas import DataFrame

_HUGE = 1e300  # NaN, infinity and integers too large for a float take the careful way
_MOST_PLANS = 256  # kinds of question remembered


class _Plan(NamedTuple):
    """What look-ups with the same names and options share."""

    engine: Engine
    question: Question
    bare: bool  # numbers without units are a point as they stand
    stand_in: StandIn | None


class LookupTable:
    """The clean values of one table. Keep it: it compiles each quantity on first use.

    Keys go in as keyword arguments, or in a mapping where their names are no identifiers.
    """

    def __init__(self, clean: CleanTable) -> None:
        self.info = clean.info
        self._engine = Engine(clean)
        self._plans: dict[tuple[object, ...], _Plan] = {}

    def lookup(
        self,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        quantities: str | Sequence[str] | None = None,
        units: Mapping[str, str] | None = None,
        method: Method = "table",
        extrapolate: bool = False,
        printed_only: bool = False,
        **keys: Amount,
    ) -> Lookup:
        """The table's quantities at one point. Raises Refusal where it has no answer."""
        given: dict[str, Any] = keys if inputs is None else merged(inputs, keys)
        asked = quantities if quantities is None or type(quantities) is str else tuple(quantities)
        wanted_units = tuple(units.items()) if units else None
        kind = (*given, asked, wanted_units, method, extrapolate, printed_only)
        plan = self._plans.get(kind)
        if plan is None:
            if len(self._plans) >= _MOST_PLANS:
                self._plans.clear()
            policy = Policy(method, extrapolate, printed_only)
            plan = self._plans[kind] = self._plan(given, quantities, units, policy)
        engine, question, bare, stand_in = plan
        for value in given.values():
            if not (isinstance(value, float) or type(value) is int) or not -_HUGE < value < _HUGE:
                bare = False
        point = given if bare else stand_in.read(given) if stand_in else engine.keys.read(given)
        return engine.answer(question, point, given)

    def lookup_many(
        self,
        points: Mapping[str, object] | DataFrame | None = None,
        /,
        *,
        quantities: str | Sequence[str] | None = None,
        units: Mapping[str, str] | None = None,
        method: Method = "table",
        extrapolate: bool = False,
        printed_only: bool = False,
        **keys: object,
    ) -> Batch:
        """`lookup` for arrays that broadcast together, or for the rows of a DataFrame.

        A point without an answer gets NaN and a reason.
        """
        engine = engine_of(self, [*headings_of(points), *keys])
        columns = read_columns(engine, points, keys)
        policy = Policy(method, extrapolate, printed_only)
        question = engine.pose(columns.points, quantities, units, policy)
        return Batch(question, columns)

    def inverse(
        self,
        inputs: Mapping[str, Amount] | None = None,
        /,
        *,
        units: Mapping[str, str] | None = None,
        method: Method = "table",
        printed_only: bool = False,
        **keys: Amount,
    ) -> Inverse:
        """The value of the one key left out at which a quantity has the value given."""
        policy = Policy(method, printed_only=printed_only)
        given = merged(inputs or {}, keys)
        return invert(engine_of(self, given), given, units or {}, policy)

    def __repr__(self) -> str:
        values = ", ".join(self._engine.estimators)
        return f"<LookupTable {self.info.id}: {self._engine.keys.summary()} → {values}>"

    def _plan(
        self,
        given: Mapping[str, object],
        quantities: str | Sequence[str] | None,
        units: Mapping[str, str] | None,
        policy: Policy,
    ) -> _Plan:
        engine = engine_of(self, given)
        keys, stand_in = engine.keys, StandIn.among(engine, given)
        leaders = [
            stand_in.key if stand_in and name in engine.estimators else keys.leader_name(name)
            for name in given
        ]
        bare = leaders == list(given) and not keys.labels.keys() & given
        return _Plan(engine, engine.pose(leaders, quantities, units, policy), bare, stand_in)

    @cached_property
    def _whole(self) -> tuple[Engine, str] | None:
        found = joined(self._engine.keys.clean)
        return found and (Engine(found[0]), found[1])


def engine_of(table: LookupTable, headings: Iterable[str] = ()) -> Engine:
    """What other questions are built on. A split argument is whole, unless its parts are given."""
    if table._whole is None:
        return table._engine
    engine, finer_part = table._whole
    in_parts = any(finer_part in (heading, split_heading(heading)[0]) for heading in headings)
    return table._engine if in_parts else engine


def merged(inputs: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(inputs, Mapping):
        raise QueryError("Give the keys by name, as in lookup(Q=8). For many, use lookup_many.")
    if twice := inputs.keys() & keys.keys():
        raise QueryError(f"{', '.join(sorted(twice))} is given twice.")
    return {**inputs, **keys}
