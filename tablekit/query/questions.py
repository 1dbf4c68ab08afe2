"""What a question asks of a table, apart from the values of its keys."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from tablekit.errors import QueryError, suggest
from tablekit.query.amounts import out_of
from tablekit.query.interpolate.estimates import Policy
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.interpolate.surface import Surface
from tablekit.query.keys import Keys
from tablekit.units.conversion import Conversion


@dataclass(frozen=True)
class Wanted:
    """A quantity to answer, and the unit to answer it in."""

    estimator: Estimator
    unit: str
    change: Conversion | None  # None if that is the table's unit
    shortcut: Surface | None  # of `Estimator.shortcut`


@dataclass(frozen=True)
class Question:
    wanted: tuple[Wanted, ...]
    lacking: Mapping[str, str]  # why each other quantity cannot be answered
    implied: Mapping[str, float]  # keys left out that have one value only
    policy: Policy
    explicit: bool  # the quantities were named


def pose(
    keys: Keys,
    estimators: Mapping[str, Estimator],
    given: Collection[str],
    quantities: str | Sequence[str] | None,
    units: Mapping[str, str] | None,
    policy: Policy,
) -> Question:
    """Check the names in a question. `given` holds leading keys."""
    units = units or {}
    names = [quantities] if isinstance(quantities, str) else list(quantities or estimators)
    for name in [*names, *units]:
        if name not in estimators:
            advice = suggest(name, estimators)
            raise QueryError(f"{keys.info.id} has no quantity {name!r}. {advice}".strip())
    left_out = {key: keys.listed(key) for key in keys.leaders if key not in given}
    implied = {key: float(listed[0]) for key, listed in left_out.items() if len(listed) == 1}
    wanted, lacking = [], {}
    for name in dict.fromkeys(names):
        estimator = estimators[name]
        own, unit = estimator.quantity.unit, units.get(name, estimator.quantity.unit)
        missing = [key for key in estimator.needs if key not in given and key not in implied]
        if missing:
            lacking[name] = f"{name} needs {' and '.join(_described(keys, k) for k in missing)}."
        else:
            change = None if unit == own else out_of(name, own, unit)
            wanted.append(Wanted(estimator, unit, change, estimator.shortcut(policy)))
    if not wanted or (lacking and quantities):
        why = next(iter(lacking.values()), f"{keys.info.id} holds no values.")
        raise QueryError(why)
    return Question(tuple(wanted), lacking, implied, policy, explicit=bool(quantities))


def _described(keys: Keys, name: str) -> str:
    """Such as "C (Hazen-Williams coefficient, 80 to 140)"."""
    key, listed = keys.by_name[name], keys.listed(name)
    first, last = (keys.show(name, end) for end in (listed[0], listed[-1]))
    span = f"such as {first}" if key.label else f"{first.removesuffix(key.unit).strip()} to {last}"
    return f"{name} ({', '.join(filter(None, [key.title, span]))})"
