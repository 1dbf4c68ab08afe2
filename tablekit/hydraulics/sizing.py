"""The smallest listed pipe that carries a flow within limits on loss and velocity."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.hydraulics.pipes import PipeTable, positive
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Answer, Refusal
from tablekit.query.interpolate.estimates import Policy
from tablekit.query.table import LookupTable
from tablekit.text.formatting import equation, shown, significant, with_unit

Verdict: TypeAlias = Literal["fits", "fails", "unknown"]

_WORST_FIRST = ("fails", "unknown", "fits")
_SHOWN_DIGITS = 4
_SLACK = 1 + 1e-12  # a loss equal to the limit fits, also after a change of unit


@dataclass(frozen=True)
class Candidate:
    """One listed pipe, and how it fares."""

    inputs: Mapping[str, float | str]  # its size and the keys that follow from it
    verdict: Verdict
    reason: str
    loss: Answer | None  # None where the table has no value at this flow
    velocity: float  # by continuity


@dataclass(frozen=True)
class Sizing:
    """The pipe chosen, and every smaller one that was passed over. Read the `notes`."""

    table_id: str
    key: str
    value: float | str
    unit: str
    chosen: Candidate
    smaller: tuple[Candidate, ...]
    velocity_unit: str
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return equation(self.key, self.value, self.unit)

    def __repr__(self) -> str:
        return f"<Sizing {' '.join((f'{self}.', *self.notes)).removesuffix('.')}>"


@dataclass(frozen=True)
class _Task:
    pipes: PipeTable
    flow: float
    others: Mapping[str, float]
    max_loss: float  # in `loss_unit`; infinite for no limit
    max_velocity: float
    loss_unit: str
    velocity_unit: str
    policy: Policy


def size(
    table: LookupTable,
    inputs: Mapping[str, Amount],
    *,
    max_loss: Amount | None = None,
    max_velocity: Amount | None = None,
    units: Mapping[str, str] | None = None,
    printed_only: bool = False,
) -> Sizing:
    """`inputs` holds the flow and any key but the size. Bare limits are in the table's units."""
    task = _task(PipeTable(table), inputs, max_loss, max_velocity, units or {}, printed_only)
    pipes, keys = task.pipes, task.pipes.keys
    sizes = sorted(keys.listed(pipes.size).tolist(), key=lambda s: pipes.bore({pipes.size: s}))
    tried: list[Candidate] = []
    for listed in sizes:
        tried.append(_judge(task, listed))
        if _loss_exceeds(task, tried[-1]):
            tried[:-1] = [_outdone(smaller) for smaller in tried[:-1]]
        if tried[-1].verdict == "fits":
            return Sizing(
                table_id=pipes.id,
                key=pipes.size,
                value=tried[-1].inputs[pipes.size],
                unit=pipes.unit(pipes.size),
                chosen=tried[-1],
                smaller=tuple(tried[:-1]),
                velocity_unit=task.velocity_unit,
                notes=tuple(_notes(task, tried)),
            )
    flow = shown(task.flow, pipes.unit(pipes.roles.flow))
    unknown = [candidate for candidate in tried if candidate.verdict == "unknown"]
    why = f"The largest, {_names(task, tried[-1:])}: {tried[-1].reason}"
    if unknown:
        why = f"It cannot tell for {_names(task, unknown)}. {unknown[0].reason}"
    raise Refusal(f"{pipes.id} shows no pipe that carries {flow} within the limits. {why}")


def _task(
    pipes: PipeTable,
    inputs: Mapping[str, Amount],
    max_loss: Amount | None,
    max_velocity: Amount | None,
    units: Mapping[str, str],
    printed_only: bool,
) -> _Task:
    flow, others = pipes.read(inputs)
    if pipes.size in others:
        raise QueryError(f"{pipes.size} is what is to be found, so leave it out.")
    if max_loss is None and max_velocity is None:
        raise QueryError("Give a limit on the loss, on the velocity, or on both.")
    loss, speed = pipes.roles.loss, pipes.roles.velocity
    own = {loss: pipes.unit(loss), speed or "V": (speed and pipes.unit(speed)) or "m/s"}
    for name in units.keys() - own.keys():
        raise QueryError(f"No unit can be chosen for {name!r}. {suggest(name, own)}")
    limits, wanted = [], []
    for (name, unit), limit in zip(own.items(), (max_loss, max_velocity), strict=True):
        wanted.append(units.get(name, unit))
        label = f"The limit on {name}"
        number = math.inf if limit is None else positive(label, to_number(label, limit, unit))
        limits.append(number * out_of(name, unit, wanted[-1]).scale)
    if max_loss is not None:  # a key that the loss needs is an error now, not a gap in the data
        pipes.engine.pose([*others, pipes.size, *filter(None, [pipes.driver])], loss)
    policy = Policy(printed_only=printed_only)
    return _Task(pipes, flow, others, limits[0], limits[1], wanted[0], wanted[1], policy)


def _judge(task: _Task, listed: float) -> Candidate:
    pipes = task.pipes
    point = {**task.others, pipes.size: listed}
    speed = pipes.speed(task.flow, point, task.velocity_unit)
    loss, gap = None, ""
    try:
        point = pipes.at_flow(task.flow, point)
        loss = pipes.loss_at(point, task.loss_unit, task.policy)[pipes.roles.loss]
    except QueryError as refusal:
        gap = str(refusal)
    verdicts = [_by_velocity(task, speed), _by_loss(task, point, loss, gap)]
    verdict = min((kind for kind, _ in verdicts), key=_WORST_FIRST.index)
    known = pipes.keys.with_followers({pipes.size: np.array([listed])})
    return Candidate(
        inputs=pipes.keys.named({name: significant(v.item(), 14) for name, v in known.items()}),
        verdict=verdict,
        reason=" ".join(why for kind, why in verdicts if kind == verdict and why),
        loss=loss,
        velocity=speed,
    )


def _by_velocity(task: _Task, speed: float) -> tuple[Verdict, str]:
    if task.max_velocity == math.inf or speed <= task.max_velocity * _SLACK:
        return "fits", ""
    if math.isnan(speed):
        return "unknown", "The velocity needs the units of the flow and the bore."
    return "fails", f"The velocity is {shown(speed, task.velocity_unit, _SHOWN_DIGITS)}."


def _by_loss(
    task: _Task, point: Mapping[str, float], loss: Answer | None, gap: str
) -> tuple[Verdict, str]:
    def text(value: float) -> str:
        return shown(value, task.loss_unit, _SHOWN_DIGITS)

    if loss is not None:
        fits = loss.value <= task.max_loss * _SLACK
        return ("fits", "") if fits else ("fails", f"The loss is {text(loss.value)}.")
    if task.max_loss == math.inf:
        return "fits", f"Its loss is not known. {gap}"
    least, most = _bounds(task, point)
    if least > task.max_loss:
        return "fails", f"The loss is over {text(least)} already at a lower flow."
    if most <= task.max_loss * _SLACK:
        bound = (
            f"The table has no loss for it at this flow, but under {text(most)} at a higher one."
        )
        return "fits", bound
    return "unknown", gap


def _bounds(task: _Task, point: Mapping[str, float]) -> tuple[float, float]:
    """Bounds from the nearest lower and higher flows, since loss rises with flow."""
    pipes, driver = task.pipes, task.pipes.driver
    if driver is None or driver not in point:
        return 0, math.inf
    nodes = pipes.keys.listed(driver)
    fixed = {**pipes.engine.pose(point, pipes.roles.loss).implied, **point}
    line = {key: np.full(len(nodes), value) for key, value in fixed.items()} | {driver: nodes}
    scale = out_of(pipes.roles.loss, pipes.unit(pipes.roles.loss), task.loss_unit).scale
    found = pipes.loss.estimates(line, task.policy)
    below = (found.value - found.error)[(nodes <= point[driver]) & ~np.isnan(found.value)] * scale
    above = (found.value + found.error)[(nodes >= point[driver]) & ~np.isnan(found.value)] * scale
    return float(below[-1]) if len(below) else 0, float(above[0]) if len(above) else math.inf


def _loss_exceeds(task: _Task, candidate: Candidate) -> bool:
    return candidate.loss is not None and candidate.loss.value > task.max_loss * _SLACK


def _outdone(candidate: Candidate) -> Candidate:
    if candidate.verdict != "unknown":
        return candidate
    return replace(candidate, verdict="fails", reason="Even a wider pipe loses too much.")


def _names(task: _Task, candidates: Sequence[Candidate]) -> str:
    key = task.pipes.size
    sizes = (candidate.inputs[key] for candidate in candidates)
    return equation(key, with_unit(", ".join(map(shown, sizes)), task.pipes.unit(key)))


def _notes(task: _Task, tried: Sequence[Candidate]) -> Iterator[str]:
    """Whatever the choice rests on besides a clear value within the limits."""
    *smaller, chosen = tried
    if unknown := [candidate for candidate in smaller if candidate.verdict == "unknown"]:
        yield f"{_names(task, unknown)} may also do: the table cannot tell. {unknown[-1].reason}"
    if chosen.reason:
        yield chosen.reason
    for candidate in tried[-2:]:
        loss, name = candidate.loss, _names(task, [candidate])
        if loss is None or _by_velocity(task, candidate.velocity)[0] != "fits":
            continue
        yield from (f"The loss in {name} is {note}." for note in loss.notes)
        if abs(loss.value - task.max_loss) < loss.error:
            yield f"{name} is marginal: the limit lies within the error of its loss, {loss}."
