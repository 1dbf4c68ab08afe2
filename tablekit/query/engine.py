"""Checking what a question asks of a table, and answering it at one point."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.model.arrays import Floats
from tablekit.query.amounts import out_of
from tablekit.query.answers import Answer, Lookup, Refusal
from tablekit.query.interpolate.estimates import DEFAULT, Points, Policy, as_points, size_of
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.interpolate.refusals import is_blank, reasons
from tablekit.query.interpolate.surface import Surface
from tablekit.query.keys import Keys
from tablekit.store.clean import CleanTable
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


class Engine:
    """The keys and estimators of one table. Points are by leading key, in the table's units."""

    def __init__(self, clean: CleanTable) -> None:
        self.info = clean.info
        self.keys = Keys(clean)
        self.estimators = {
            name: Estimator(self.keys, name, self._interpolate)
            for name, cells in clean.cells.items()
            if len(cells.value)
        }

    def pose(
        self,
        given: Collection[str],
        quantities: str | Sequence[str] | None = None,
        units: Mapping[str, str] | None = None,
        policy: Policy = DEFAULT,
    ) -> Question:
        """Check the names in a question. `given` holds leading keys."""
        keys, estimators, units = self.keys, self.estimators, units or {}
        names = [quantities] if isinstance(quantities, str) else list(quantities or estimators)
        for name in [*names, *units]:
            if name not in estimators:
                advice = suggest(name, estimators)
                raise QueryError(f"{self.info.id} has no quantity {name!r}. {advice}".strip())
        implied = {key: value for key, value in keys.sole.items() if key not in given}
        wanted, lacking = [], {}
        for name in dict.fromkeys(names):
            estimator = estimators[name]
            own, unit = estimator.quantity.unit, units.get(name, estimator.quantity.unit)
            if missing := [k for k in estimator.needs if k not in given and k not in implied]:
                lacking[name] = f"{name} needs {' and '.join(map(keys.described, missing))}."
            else:
                change = None if unit == own else out_of(name, own, unit)
                wanted.append(Wanted(estimator, unit, change, estimator.shortcut(policy)))
        if not wanted or (lacking and quantities):
            raise QueryError(next(iter(lacking.values()), f"{self.info.id} holds no values."))
        return Question(tuple(wanted), lacking, implied, policy, explicit=bool(quantities))

    def answer(
        self,
        question: Question,
        point: dict[str, float],
        given: Collection[str] = (),
        *,
        strict: bool = True,
    ) -> Lookup:
        """Unless `strict`, a quantity without an answer is only listed as unanswered.

        `given` holds the names by which the user gave the point.
        """
        if question.implied:
            point = {**question.implied, **point}
        answers, policy = {}, question.policy
        for wanted in question.wanted:
            estimator, change = wanted.estimator, wanted.change
            value = wanted.shortcut.value_at(point) if wanted.shortcut else math.nan
            if value != value:
                value = estimator.values(as_points(point), policy).item()
                if value != value:
                    continue
            if estimator.quantity.textual:
                value = math.nan
            elif change:
                value = value * change.scale + change.offset
            answers[estimator.name] = Answer(value, wanted.unit, estimator, point, policy, change)
        if len(answers) < len(question.wanted):
            return self._in_part(question, point, answers, given, strict)
        return Lookup(self.keys, point, answers, question.lacking, given)

    def where(self, point: Mapping[str, float]) -> str:
        """Such as "Q = 8 l/s, D = 110 mm"."""
        names = (name for name in self.keys.by_name if name in point)
        return ", ".join(self.keys.state(name, point[name]) for name in names)

    def _in_part(
        self,
        question: Question,
        point: Mapping[str, float],
        answers: Mapping[str, Answer],
        given: Collection[str],
        strict: bool,
    ) -> Lookup:
        """A printed blank beside other values is an answer. Any other gap is a refusal."""
        refused = [w.estimator for w in question.wanted if w.estimator.name not in answers]
        why = {e.name: reasons(e, as_points(point), question.policy)[0] for e in refused}
        found = Lookup(self.keys, point, answers, {**question.lacking, **why}, given)
        used = {key for name in answers for key in self.estimators[name].needs}
        by_formula = question.policy.method == "formula"
        excused = (
            set(e.needs) <= used and (is_blank(e, point) or (by_formula and e.law is None))
            for e in refused
        )
        if not strict or (answers and not question.explicit and all(excused)):
            return found
        first = refused[0].name
        alike = all(text == why[first].replace(f"{first} ", f"{q} ") for q, text in why.items())
        hints = self.keys.other_readings(point, given)
        sentences = " ".join([*([why[first]] if alike else why.values()), *hints])
        message = f"{self.info.id} has no {' or '.join(why)} at {self.where(point)}. {sentences}"
        raise Refusal(message, found if answers else None)

    def _interpolate(self, quantity: str, points: Points) -> Floats:
        estimator = self.estimators.get(quantity)
        if estimator is None or not set(estimator.needs) <= points.keys():
            return np.full(size_of(points), np.nan)
        return estimator.values(points)
