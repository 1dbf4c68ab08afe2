"""What a look-up of many points returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tablekit.model.arrays import Bools, Floats, Texts
from tablekit.query.answers import BRIDGED, EXTRAPOLATED
from tablekit.query.caveats import Caveats, conditions_of
from tablekit.query.columns import Columns
from tablekit.query.engine import Question, Wanted
from tablekit.query.interpolate.estimates import STATUS_NAMES, Estimates, Points, Policy, subset
from tablekit.query.interpolate.refusals import reasons

if TYPE_CHECKING:
    from pandas import DataFrame


class Answers:
    """One quantity at many points, as arrays in the shape of the keys.

    `value` is there at once, NaN where there is no answer. The rest is worked out when read.
    """

    def __init__(self, wanted: Wanted, points: Points, columns: Columns, policy: Policy) -> None:
        self._estimator, self._change = wanted.estimator, wanted.change
        self._points, self._columns, self._policy = points, columns, policy
        self.name, self.unit = self._estimator.name, wanted.unit
        values = self._estimator.values(points, policy)
        self._refused = np.isnan(values)
        if self._estimator.quantity.textual:
            values[:] = np.nan
        elif self._change:
            values = values * self._change.scale + self._change.offset
        self.value: Floats = values.reshape(columns.shape)

    @cached_property
    def error(self) -> Floats:
        error = self._estimates.error * (self._change.scale if self._change else 1)
        return np.where(np.isnan(self.value), np.nan, self._shaped(error))

    @cached_property
    def status(self) -> Texts:
        """The weakest status among the cells around each point; "" without an answer."""
        return self._shaped(np.array(STATUS_NAMES, dtype=object)[self._estimates.status])

    @property
    def extrapolated(self) -> Bools:
        return self._shaped(self._estimates.extrapolated)

    @cached_property
    def note(self) -> Texts:
        """The warnings about an answer and the findings against it, or ""."""
        found, caveats = self._estimates, Caveats(self._estimator)
        marks = [(found.extrapolated, EXTRAPOLATED), (found.bridged & ~found.extrapolated, BRIDGED)]
        marks += [*caveats.outside(self._points), *caveats.marks(self._points, found)]
        notes = np.full(len(self._refused), "", dtype=object)
        for applies, mark in marks:
            where = np.flatnonzero(applies & ~self._refused)
            notes[where] = np.where(notes[where] == "", mark, notes[where] + f"; {mark}")
        return self._shaped(notes)

    @cached_property
    def reason(self) -> Texts:
        """Why a point has no answer, or ""."""
        why = np.full(len(self._refused), "", dtype=object)
        for key in reversed(self._estimator.needs):
            unread = np.isnan(self._points[key])
            why[unread] = f"{key} is missing."
            if key in self._columns.problems:
                known = unread & (self._columns.problems[key] != "")
                why[known] = self._columns.problems[key][known]
        rest = np.flatnonzero(self._refused & (why == ""))
        if len(rest):
            why[rest] = reasons(self._estimator, subset(self._points, rest), self._policy)
        return self._shaped(why)

    def columns(self) -> dict[str, np.ndarray]:
        """The arrays, flat and named as in `Batch.to_frame`."""
        value: np.ndarray = self.value
        if self._estimator.quantity.textual:
            cell = np.nan_to_num(self._estimates.value).astype(np.intp)
            value = self._estimator.cells.text[cell]
            value[self._refused] = None
        arrays = {
            self.name: value,
            f"{self.name}_unit": np.full(self.value.size, self.unit, dtype=object),
            f"{self.name}_error": self.error,
            f"{self.name}_status": self.status,
            f"{self.name}_note": self.note,
            f"{self.name}_reason": self.reason,
        }
        return {name: array.reshape(-1) for name, array in arrays.items()}

    def __repr__(self) -> str:
        return f"<Answers {self.name}: {self.value!r} {self.unit}>"

    @cached_property
    def _estimates(self) -> Estimates:
        return self._estimator.estimates(self._points, self._policy)

    def _shaped(self, array: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
        return array.reshape(self._columns.shape)


class Batch(Mapping[str, Answers]):
    """The answers at many points, by quantity. `unanswered` says why any other is missing."""

    def __init__(self, question: Question, columns: Columns) -> None:
        size = int(np.prod(columns.shape))
        implied = {key: np.full(size, value) for key, value in question.implied.items()}
        points = {**implied, **columns.points}
        self._columns = columns
        self._answers = {
            wanted.estimator.name: Answers(wanted, points, columns, question.policy)
            for wanted in question.wanted
        }
        self.unanswered = question.lacking
        self.conditions = conditions_of(question.wanted[0].estimator.keys.info)

    def to_frame(self) -> DataFrame:
        """One row for each point: what was given, then each quantity with its details."""
        import pandas as pd

        frame, shape = self._columns.frame, self._columns.shape
        given = {
            heading: np.broadcast_to(column, shape).reshape(-1)
            for heading, column in self._columns.given.items()
            if frame is None or heading not in frame.columns
        }
        answers = {name: c for each in self.values() for name, c in each.columns().items()}
        if frame is None:
            return pd.DataFrame(given | answers)
        kept = frame.rename(columns={name: f"{name}_given" for name in answers})
        return kept.assign(**given, **answers)

    def __getitem__(self, name: str) -> Answers:
        if name in self.unanswered:
            raise KeyError(self.unanswered[name])
        return self._answers[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers)

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        return f"<Batch of {', '.join(self)} at {int(np.prod(self._columns.shape))} points>"
