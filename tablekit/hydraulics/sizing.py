"""The smallest listed pipe that carries a flow within limits on loss and velocity."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.hydraulics.candidates import SLACK, Candidate, Task, by_velocity, judge
from tablekit.hydraulics.gradients import DIGITS, Gradient
from tablekit.hydraulics.losses import Losses
from tablekit.hydraulics.pipes import positive
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Refusal
from tablekit.query.caveats import Caveat, described
from tablekit.text.formatting import equation, shown, with_unit

_GAP = 1.4  # between two bores; standard sizes lie at most 1.35 apart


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
    asked: str  # the flow and the limits, with their units
    units: Mapping[str, str]  # of the size and the keys that follow from it
    max_loss: float  # in `loss_unit`; infinite for no limit
    loss_unit: str
    max_velocity: float
    material: str | None
    conditions: tuple[str, ...]

    @property
    def findings(self) -> tuple[Caveat, ...]:
        """Those on the loss in the pipe chosen."""
        return self.chosen.loss.findings if self.chosen.loss else ()

    def __str__(self) -> str:
        return equation(self.key, self.value, self.unit)

    def __repr__(self) -> str:
        return described(self, [note.removesuffix(".") for note in self.notes], self.findings)


def size(
    losses: Losses,
    inputs: Mapping[str, Amount],
    *,
    max_loss: Amount | None = None,
    max_velocity: Amount | None = None,
    units: Mapping[str, str] | None = None,
) -> Sizing:
    """`inputs` holds the flow and any key but the size. Bare limits are in the table's units."""
    task = _task(losses, inputs, max_loss, max_velocity, units or {})
    pipes, keys = task.pipes, task.pipes.keys
    sizes = sorted(keys.listed(pipes.size).tolist(), key=lambda s: pipes.bore({pipes.size: s}))
    tried: list[Candidate] = []
    for listed in sizes:
        tried.append(judge(task, listed))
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
                notes=tuple(_notes(task, tried, listed)),
                asked=str(task),
                units={name: pipes.unit(name) for name in tried[-1].inputs},
                max_loss=task.max_loss,
                loss_unit=task.loss_unit,
                max_velocity=task.max_velocity,
                material=losses.material.name if losses.material else None,
                conditions=losses.conditions,
            )
    unknown = [candidate for candidate in tried if candidate.verdict == "unknown"]
    why = f"The largest, {_names(task, tried[-1:])}: {tried[-1].reason}"
    if unknown:
        why = f"It cannot tell for {_names(task, unknown)}. {unknown[0].reason}"
    raise Refusal(f"{pipes.id} shows no pipe for {task}. {why}")


def _task(
    losses: Losses,
    inputs: Mapping[str, Amount],
    max_loss: Amount | None,
    max_velocity: Amount | None,
    units: Mapping[str, str],
) -> Task:
    pipes, (flow, others) = losses.pipes, losses.read(inputs)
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
        losses.require(*others, pipes.size)
    return Task(losses, flow, others, limits[0], limits[1], wanted[0], wanted[1])


def _loss_exceeds(task: Task, candidate: Candidate) -> bool:
    return candidate.loss is not None and candidate.loss.value > task.max_loss * SLACK


def _outdone(candidate: Candidate) -> Candidate:
    if candidate.verdict != "unknown":
        return candidate
    return replace(candidate, verdict="fails", reason="Even a wider pipe loses too much.")


def _names(task: Task, candidates: Sequence[Candidate]) -> str:
    key = task.pipes.size
    sizes = (candidate.inputs[key] for candidate in candidates)
    return equation(key, with_unit(", ".join(map(shown, sizes)), task.pipes.unit(key)))


def _notes(task: Task, tried: Sequence[Candidate], listed: float) -> Iterator[str]:
    """Whatever the choice rests on besides a clear value within the limits."""
    *smaller, chosen = tried
    if unknown := [candidate for candidate in smaller if candidate.verdict == "unknown"]:
        yield f"{_names(task, unknown)} may also do: the table cannot tell. {unknown[-1].reason}"
    if chosen.reason:
        yield chosen.reason
    for candidate in tried[-2:]:
        loss, name = candidate.loss, _names(task, [candidate])
        if loss is None or by_velocity(task, candidate.velocity)[0] != "fits":
            continue
        yield from (f"The loss in {name} is {note}." for note in loss.notes)
        if abs(loss.value - task.max_loss) < loss.error:
            yield f"{name} is marginal: the limit lies within the error of its loss, {loss}."
        elif candidate is chosen and _worst(loss) > task.max_loss:
            worst = shown(_worst(loss), task.loss_unit, DIGITS)
            yield f"{name} is marginal: by a finding on the table, its loss may be {worst}."
    yield from _gap_notes(task, tried)
    if chosen.loss:
        reading = task.losses.locate(task.flow, {**task.others, task.pipes.size: listed})
        yield from task.losses.notes(reading, chosen.loss)


def _worst(loss: Gradient) -> float:
    """The loss if the findings against it are right."""
    sizes = [found.size for found in loss.findings if found.casts_doubt and found.size > -1]
    return loss.value / (1 + min([0.0, *sizes]))


def _gap_notes(task: Task, tried: Sequence[Candidate]) -> Iterator[str]:
    """Where sizes that the table does not list would do."""
    *smaller, chosen = tried
    name, unit = task.pipes.roles.bore, task.pipes.unit(task.pipes.roles.bore)
    bore = float(chosen.inputs[name])
    # The velocity goes with the inverse square of the bore, and the loss nearly with the fifth.
    loss = chosen.loss.value if chosen.loss else math.nan
    limited = [(chosen.velocity, task.max_velocity, 2), (loss, task.max_loss, 5)]
    shares = [(value / limit) ** (1 / power) for value, limit, power in limited if limit < math.inf]
    least = bore * float(np.max(shares))
    enough = f" A bore of about {shown(least, unit, 2)} would do." if least > 0 else ""
    if smaller and bore > _GAP * float(smaller[-1].inputs[name]):
        below, size = (each.inputs[task.pipes.size] for each in (smaller[-1], chosen))
        between = f"{shown(below)} and {shown(size, task.pipes.unit(task.pipes.size))}"
        yield f"There is a gap in the listed sizes, with none between {between}.{enough}"
    elif not smaller and bore > _GAP * least:
        yield f"{_names(task, [chosen])} is the smallest size listed.{enough}"
