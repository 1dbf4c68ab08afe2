"""The head lost along a pipe with its fittings, and the head that a pump must give."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from tablekit.errors import QueryError
from tablekit.hydraulics.gradients import DIGITS, Gradient, result, weakest
from tablekit.hydraulics.lists import find_row
from tablekit.hydraulics.losses import Losses
from tablekit.hydraulics.pipes import positive
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Answer, Lookup
from tablekit.query.caveats import Caveat, described
from tablekit.text.formatting import last_digit


@dataclass(frozen=True)
class Fitting:
    name: str  # as the table has it
    count: float
    length: Answer  # of pipe that loses as much as one of them, in m


@dataclass(frozen=True)
class Run:
    """value = gradient × total_length × factor, and head = lift + value."""

    value: float
    unit: str
    error: float
    status: str  # the weakest among all the cells used
    gradient: Gradient
    velocity: float  # m/s, by continuity
    length: float  # m
    total_length: float  # m, with the fittings
    fittings: tuple[Fitting, ...]
    material: str | None
    factor: Answer | None
    lookup: Lookup
    notes: tuple[str, ...]
    conditions: tuple[str, ...]
    findings: tuple[Caveat, ...]
    lift: float | None  # in `unit`

    @property
    def head(self) -> float | None:
        return None if self.lift is None else self.lift + self.value

    @property
    def head_text(self) -> str:
        """Such as "total head = 29.56 m"; "" without a lift."""
        if self.head is None:
            return ""
        last = max(
            last_digit(self.value, self.error, DIGITS) if self.value else -DIGITS,
            last_digit(self.head, self.error, DIGITS + 1),
        )
        return result("total head", self.head, self.error, self.unit, last)

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return result("loss", self.value, self.error, self.unit)

    def __repr__(self) -> str:
        return described(self, filter(None, [self.head_text, self.status]), self.findings)


def run(
    losses: Losses,
    inputs: Mapping[str, Amount],
    *,
    length: Amount,
    fittings: Mapping[str, float] | None = None,
    lift: Amount | None = None,
    unit: str = "m",
) -> Run:
    """A bare `length` or `lift` is in metres."""
    pipes, roles = losses.pipes, losses.pipes.roles
    loss_unit = pipes.unit(roles.loss)
    if not loss_unit:
        raise QueryError(f"{pipes.id} does not state the unit of {roles.loss}, such as m/100m.")
    per_metre = out_of("The loss", "m", unit).scale
    metres = positive("The length", to_number("The length", length, "m"), or_zero=True)
    rise = None if lift is None else to_number("The lift", lift, "m", head=True) * per_metre
    if rise is not None and not math.isfinite(rise):
        raise QueryError("The lift must be finite.")
    flow, pipe = losses.read(inputs)
    losses.require(*pipe)
    reading = losses.locate(flow, pipe)
    found = losses.lookup(reading, loss_unit, inputs)
    gradient, factor = losses.gradient(reading, loss_unit), reading.factor
    parts = tuple(_fitting(losses, found, *each) for each in (fittings or {}).items())

    total = metres + sum(part.count * part.length.value for part in parts)
    loss = gradient.times(total, sum(part.count * part.length.error for part in parts))
    loss = loss.times(factor.value, factor.error) if factor else loss
    loss = loss.times(out_of(roles.loss, loss_unit, "m/m").scale * per_metre)
    used: list[Answer | Gradient] = [gradient, *(part.length for part in parts)]
    used += [factor] if factor else []
    marks = dict.fromkeys(f"{answer.name} is {note}." for answer in used for note in answer.notes)
    return Run(
        value=loss.value,
        unit=unit,
        error=loss.error,
        status=weakest(answer.status for answer in used),
        gradient=gradient,
        velocity=pipes.speed(flow, reading.point, "m/s"),
        length=metres,
        total_length=total,
        fittings=parts,
        material=losses.material.name if losses.material else None,
        factor=factor,
        lookup=found,
        notes=(*found.notes, *marks, *losses.notes(reading, gradient)),
        conditions=gradient.conditions,
        findings=tuple(finding for answer in used for finding in answer.findings),
        lift=rise,
    )


def fitting_count(name: str, count: object) -> float:
    label = f"The count of {name!r}"
    return positive(label, to_number(label, count, ""), or_zero=True)


def _fitting(losses: Losses, pipe: Lookup, name: str, count: float) -> Fitting:
    number, lists = fitting_count(name, count), losses.pipes.roles.fittings
    if not lists:
        raise QueryError(
            f"{losses.pipes.id} has no table of fittings. Add their equivalent length instead."
        )
    row = find_row("fitting", name, lists, losses.setting.load)
    return Fitting(row.name, number, row.value(pipe, "m", losses.setting.policy))
