"""Answering a question at one point, from the estimators of a table."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.query.answers import Answer, Lookup, Refusal
from tablekit.query.interpolate.estimates import DEFAULT, Points, Policy, as_points, size_of
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.keys import Keys
from tablekit.query.questions import Question, pose
from tablekit.query.refusals import is_blank, reasons
from tablekit.store.clean import CleanTable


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
        return pose(self.keys, self.estimators, given, quantities, units, policy)

    def answer(self, question: Question, point: dict[str, float], *, strict: bool = True) -> Lookup:
        """Unless `strict`, a quantity without an answer is only listed as unanswered."""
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
            return self._in_part(question, point, answers, strict)
        return Lookup(self.keys, point, answers, question.lacking)

    def where(self, point: Mapping[str, float]) -> str:
        """Such as "Q = 8 l/s, D = 110 mm"."""
        names = (name for name in self.keys.by_name if name in point)
        return ", ".join(self.keys.state(name, point[name]) for name in names)

    def _in_part(
        self,
        question: Question,
        point: Mapping[str, float],
        answers: Mapping[str, Answer],
        strict: bool,
    ) -> Lookup:
        """A printed blank beside other values is an answer. Any other gap is a refusal."""
        refused = [w.estimator for w in question.wanted if w.estimator.name not in answers]
        why = {e.name: reasons(e, as_points(point), question.policy)[0] for e in refused}
        found = Lookup(self.keys, point, answers, {**question.lacking, **why})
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
        sentences = " ".join([why[first]] if alike else why.values())
        message = f"{self.info.id} has no {' or '.join(why)} at {self.where(point)}. {sentences}"
        raise Refusal(message, found if answers else None)

    def _interpolate(self, quantity: str, points: Points) -> Floats:
        estimator = self.estimators.get(quantity)
        if estimator is None or not set(estimator.needs) <= points.keys():
            return np.full(size_of(points), np.nan)
        return estimator.values(points)
