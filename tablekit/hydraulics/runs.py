"""The head lost along a pipe with its fittings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tablekit.errors import QueryError
from tablekit.hydraulics.pipes import PipeTable, positive
from tablekit.model.audit import Status
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Answer, Lookup
from tablekit.query.interpolate.estimates import Policy
from tablekit.query.table import LookupTable, engine_of
from tablekit.text.formatting import measured


@dataclass(frozen=True)
class Fitting:
    name: str  # as the table has it
    count: float
    length: Answer  # of pipe that loses as much as one of them, in m


@dataclass(frozen=True)
class Run:
    """value = gradient × total_length × factor."""

    value: float
    unit: str
    error: float
    status: str  # the weakest among all the cells used
    gradient: Answer
    velocity: float  # m/s, by continuity
    length: float  # m
    total_length: float  # m, with the fittings
    fittings: tuple[Fitting, ...]
    material: str | None
    factor: Answer | None
    lookup: Lookup
    notes: tuple[str, ...]

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return measured("loss", self.value, self.error, self.unit)

    def __repr__(self) -> str:
        return f"<Run {self}, {self.status}>"


def run(
    table: LookupTable,
    inputs: Mapping[str, Amount],
    *,
    length: Amount,
    fittings: Mapping[str, float] | None = None,
    material: str | None = None,
    unit: str = "m",
    printed_only: bool = False,
    extrapolate: bool = False,
    load: Callable[[str], LookupTable],
) -> Run:
    """A bare `length` is in metres. `load` opens the tables of fittings and of materials."""
    pipes, policy = PipeTable(table), Policy(extrapolate=extrapolate, printed_only=printed_only)
    roles, loss_unit = pipes.roles, pipes.unit(pipes.roles.loss)
    if not loss_unit:
        raise QueryError(f"{pipes.id} does not state the unit of {roles.loss}, such as m/100m.")
    scale = out_of(roles.loss, loss_unit, "m/m").scale * out_of("The loss", "m", unit).scale
    metres = positive("The length", to_number("The length", length, "m"), or_zero=True)
    flow, point = pipes.read(inputs)
    pipes.engine.pose([*point, *filter(None, [pipes.driver])], roles.loss)
    point = pipes.at_flow(flow, point)
    found = pipes.loss_at(point, loss_unit, policy)

    def listed(kind: str, table_id: str | None, name: str, unit: str) -> tuple[str, Answer]:
        if table_id is None:
            advice = "Add their equivalent length to the length." if unit else "Leave it out."
            raise QueryError(f"{pipes.id} has no table of {kind}. {advice}")
        return _named_value(load(table_id), name, found, unit, policy)

    parts = []
    for name, count in (fittings or {}).items():
        label = f"The count of {name!r}"
        number = positive(label, to_number(label, count, ""), or_zero=True)
        full_name, each = listed("fittings", roles.fittings, name, "m")
        parts.append(Fitting(full_name, number, each))
    made_of, factor = (
        listed("materials", roles.materials, material, "") if material else (None,) * 2
    )

    gradient = found[roles.loss]
    total = metres + sum(part.count * part.length.value for part in parts)
    total_error = sum(part.count * part.length.error for part in parts)
    times, times_error = (factor.value, factor.error) if factor else (1.0, 0.0)
    value = gradient.value * total * times
    most = (gradient.value + gradient.error) * (total + total_error) * (times + times_error)
    used = [gradient, *(part.length for part in parts), *([factor] if factor else [])]
    marks = dict.fromkeys(f"{answer.name} is {note}." for answer in used for note in answer.notes)
    return Run(
        value=value * scale,
        unit=unit,
        error=(most - value) * scale,
        status=max(Status[answer.status.upper()] for answer in used).label,
        gradient=gradient,
        velocity=pipes.speed(flow, point, "m/s"),
        length=metres,
        total_length=total,
        fittings=tuple(parts),
        material=made_of,
        factor=factor,
        lookup=found,
        notes=(*found.notes, *marks),
    )


def _named_value(
    table: LookupTable, name: str, pipe: Lookup, unit: str, policy: Policy
) -> tuple[str, Answer]:
    """The first quantity of the row called `name`, for this pipe where the table goes by size."""
    engine = engine_of(table)
    keys = engine.keys
    label = next((key for key in keys.leaders if key in keys.labels), None)
    if label is None or not engine.estimators:
        raise QueryError(f"{table.info.id} has no named rows.")
    quantity = next(iter(engine.estimators))
    shared: dict[str, object] = {
        key: value if isinstance(value, str) else (value, pipe.unit_of(key))
        for key, value in pipe.inputs.items()
        if key in keys.leaders
    }
    point = keys.read(shared | {label: name}, loose=True)
    question = engine.pose(point, quantity, {quantity: unit}, policy)
    return str(keys.named(point)[label]), engine.answer(question, point)[quantity]
