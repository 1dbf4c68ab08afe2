"""What goes into an estimator and what comes out: points, a policy, and estimates."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Status

Points: TypeAlias = Mapping[str, Floats]  # arrays of one length, by leading key
Method: TypeAlias = Literal["table", "formula"]

COMPUTED = len(Status)  # in place of a status, for a value that rests on no cell
STATUS_NAMES = (*(status.label for status in Status), "computed", "")  # NONE picks the last


@dataclass(frozen=True)
class Policy:
    """What an answer may rest on."""

    method: Method = "table"
    extrapolate: bool = False
    printed_only: bool = False

    def __post_init__(self) -> None:
        if self.method not in ("table", "formula"):
            raise QueryError(f"The method is 'table' or 'formula', not {self.method!r}.")
        if self.method == "formula" and self.printed_only:
            raise QueryError("A formula rests on no printed cell, so it cannot be printed-only.")


DEFAULT = Policy()


@dataclass(frozen=True)
class Estimates:
    """One entry for each point. Without an answer, numbers are NaN and indices NONE."""

    value: Floats
    error: Floats
    status: Ints  # index into STATUS_NAMES
    layer: Ints  # which of the estimator's surfaces answered
    unlawful: Ints  # the finding by which the law does not hold there; also without an answer
    extrapolated: Bools
    bridged: Bools  # a suspect cell was left out
    guided: Bools  # a piecewise law gave the shape between the cells

    @classmethod
    def empty(cls, size: int) -> "Estimates":
        value, error = np.full((2, size), np.nan)
        status, layer = np.full((2, size), NONE, dtype=np.int8)
        unlawful = np.full(size, NONE, dtype=np.int32)
        return cls(value, error, status, layer, unlawful, *np.zeros((3, size), dtype=bool))

    def put(self, where: Ints | slice, other: "Estimates") -> None:
        for field in fields(self):
            getattr(self, field.name)[where] = getattr(other, field.name)


def size_of(points: Points) -> int:
    return max(map(len, points.values()), default=1)


def subset(points: Points, where: Ints | slice) -> dict[str, Floats]:
    return {key: values[where] for key, values in points.items()}


def as_points(point: Mapping[str, float]) -> dict[str, Floats]:
    return {key: np.array([value], dtype=np.float64) for key, value in point.items()}
