"""A table that answers questions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tablekit.errors import QueryError
from tablekit.query.amounts import Amount
from tablekit.query.answers import Lookup
from tablekit.query.batch import Batch
from tablekit.query.columns import read_columns
from tablekit.query.engine import Engine, Question
from tablekit.query.interpolate.estimates import Method, Policy
from tablekit.query.inverse import Inverse, invert
from tablekit.store.clean import CleanTable

if TYPE_CHECKING:
    from pandas import DataFrame

_HUGE = 1e300  # NaN, infinity and integers too large for a float take the careful way
_MOST_PLANS = 256  # kinds of question remembered


class LookupTable:
    """The clean values of one table. Keep it: it compiles each quantity on first use.

    Keys go in as keyword arguments, or in a mapping where their names are no identifiers.
    """

    def __init__(self, clean: CleanTable) -> None:
        self.info = clean.info
        self._engine = Engine(clean)
        self._plans: dict[tuple[object, ...], tuple[Question, bool]] = {}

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
        question, bare = plan
        for value in given.values():
            if not (isinstance(value, float) or type(value) is int) or not -_HUGE < value < _HUGE:
                bare = False
        return self._engine.answer(question, given if bare else self._engine.keys.read(given))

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
        columns = read_columns(self._engine.keys, points, keys)
        policy = Policy(method, extrapolate, printed_only)
        question = self._engine.pose(columns.points, quantities, units, policy)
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
        return invert(self._engine, merged(inputs or {}, keys), units or {}, policy)

    def __repr__(self) -> str:
        values = ", ".join(self._engine.estimators)
        return f"<LookupTable {self.info.id}: {self._engine.keys.summary()} → {values}>"

    def _plan(
        self,
        given: Mapping[str, object],
        quantities: str | Sequence[str] | None,
        units: Mapping[str, str] | None,
        policy: Policy,
    ) -> tuple[Question, bool]:
        """The question, and whether bare numbers for these keys are a point as they stand."""
        keys = self._engine.keys
        leaders = [keys.leader_name(name) for name in given]
        bare = leaders == list(given) and not keys.labels.keys() & given
        return self._engine.pose(leaders, quantities, units, policy), bare


def engine_of(table: LookupTable) -> Engine:
    """What the other questions of this package are built on."""
    return table._engine


def merged(inputs: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(inputs, Mapping):
        raise QueryError("Give the keys by name, as in lookup(Q=8). For many, use lookup_many.")
    if twice := inputs.keys() & keys.keys():
        raise QueryError(f"{', '.join(sorted(twice))} is given twice.")
    return {**inputs, **keys}
