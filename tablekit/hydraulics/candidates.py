"""Whether one listed pipe carries a flow within the limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from tablekit.errors import QueryError
from tablekit.hydraulics.gradients import DIGITS, Gradient
from tablekit.hydraulics.losses import Losses, Reading
from tablekit.hydraulics.pipes import PipeTable
from tablekit.query.amounts import out_of
from tablekit.text.formatting import equation, shown, significant

Verdict: TypeAlias = Literal["fits", "fails", "unknown"]

_WORST_FIRST = ("fails", "unknown", "fits")
_FASTEST = 10  # m/s; no water main is laid for more, so no table need tell of a faster pipe
_FLATTEST_TURBULENT = 1.75  # the loss in a smooth pipe rises with this power of the flow
SLACK = 1 + 1e-12  # a loss equal to the limit fits, also after a change of unit


@dataclass(frozen=True)
class Candidate:
    """One listed pipe, and how it fares."""

    inputs: Mapping[str, float | str]  # its size and the keys that follow from it
    verdict: Verdict
    reason: str
    loss: Gradient | None  # None where the table has no value at this flow
    velocity: float  # by continuity


@dataclass(frozen=True)
class Task:
    losses: Losses
    flow: float
    others: Mapping[str, float]
    max_loss: float  # in `loss_unit`; infinite for no limit
    max_velocity: float
    loss_unit: str
    velocity_unit: str

    @property
    def pipes(self) -> PipeTable:
        return self.losses.pipes

    def __str__(self) -> str:
        pipes = self.pipes
        limits = {
            pipes.roles.loss: (self.max_loss, self.loss_unit),
            "the velocity": (self.max_velocity, self.velocity_unit),
        }
        within = (
            f"{k} at most {shown(*limit)}" for k, limit in limits.items() if limit[0] < math.inf
        )
        flow = equation(pipes.roles.flow, self.flow, pipes.unit(pipes.roles.flow))
        given = ", ".join(filter(None, [flow, pipes.engine.where(self.others)]))
        return f"{given}, with {' and '.join(within)}"


def judge(task: Task, listed: float) -> Candidate:
    pipes = task.pipes
    point = {**task.others, pipes.size: listed}
    speed = pipes.speed(task.flow, point, task.velocity_unit)
    reading, loss, gap = None, None, ""
    try:
        reading = task.losses.locate(task.flow, point)
        loss = task.losses.gradient(reading, task.loss_unit)
        if factor := reading.factor:
            step = f"multiplied by {factor.text} for the material"
            loss = loss.times(factor.value, factor.error).resting_on([factor])
            loss = replace(loss, steps=(*loss.steps, step))
    except QueryError as refusal:
        gap = str(refusal)
    verdicts = [by_velocity(task, speed), _by_loss(task, reading, loss, gap)]
    undecided = {kind for kind, _ in verdicts} == {"fits", "unknown"}
    if undecided and pipes.speed(task.flow, point, "m/s") > _FASTEST:
        verdicts = [("fails", f"The velocity would be {shown(speed, task.velocity_unit, DIGITS)}.")]
    verdict = min((kind for kind, _ in verdicts), key=_WORST_FIRST.index)
    known = pipes.keys.with_followers({pipes.size: np.array([listed])})
    return Candidate(
        inputs=pipes.keys.named({name: significant(v.item(), 14) for name, v in known.items()}),
        verdict=verdict,
        reason=" ".join(why for kind, why in verdicts if kind == verdict and why),
        loss=loss,
        velocity=speed,
    )


def by_velocity(task: Task, speed: float) -> tuple[Verdict, str]:
    if task.max_velocity == math.inf or speed <= task.max_velocity * SLACK:
        return "fits", ""
    if math.isnan(speed):
        return "unknown", "The velocity needs the units of the flow and the bore."
    return "fails", f"The velocity is {shown(speed, task.velocity_unit, DIGITS)}."


def _by_loss(
    task: Task, reading: Reading | None, loss: Gradient | None, gap: str
) -> tuple[Verdict, str]:
    def text(value: float) -> str:
        return shown(value, task.loss_unit, DIGITS)

    if loss is not None:
        fits = loss.value <= task.max_loss * SLACK
        return ("fits", "") if fits else ("fails", f"The loss is {text(loss.value)}.")
    if task.max_loss == math.inf:
        return "fits", f"Its loss is not known. {gap}"
    least, most = _bounds(task, reading) if reading else (0, math.inf)
    if least > task.max_loss:
        return "fails", f"The loss is over {text(least)}, from what it is already at a lower flow."
    if most <= task.max_loss * SLACK:
        bound = (
            f"The table has no loss for it at this flow, but under {text(most)} at a higher one."
        )
        return "fits", bound
    return "unknown", gap


def _bounds(task: Task, reading: Reading) -> tuple[float, float]:
    """Bounds from the nearest lower and higher flows, since loss rises with flow."""
    pipes, driver, point = task.pipes, task.pipes.driver, reading.similar
    if driver is None or driver not in point:
        return 0, math.inf
    nodes = pipes.keys.listed(driver)
    fixed = {**pipes.engine.pose(point, pipes.roles.loss).implied, **point}
    line = {key: np.full(len(nodes), value) for key, value in fixed.items()} | {driver: nodes}
    scale = out_of(pipes.roles.loss, pipes.unit(pipes.roles.loss), task.loss_unit).scale
    scale *= reading.similarity * (reading.factor.value if reading.factor else 1)
    found = pipes.loss.estimates(line, task.losses.setting.policy)
    lowest, highest = (found.value - found.error) * scale, (found.value + found.error) * scale
    below = np.flatnonzero((nodes > 0) & (nodes <= point[driver]) & (lowest > 0))
    above = np.flatnonzero((nodes >= point[driver]) & ~np.isnan(highest))
    most = float(highest[above[0]]) if len(above) else math.inf
    if not len(below):
        return 0, most
    # It goes on rising as it has so far, and at least in proportion, as a laminar flow's does.
    first, last, power = below[0], below[-1], 1.0
    if first < last:
        rise = math.log(lowest[last] / highest[first]) / math.log(nodes[last] / nodes[first])
        power = min(max(rise, 1.0), _FLATTEST_TURBULENT)
    return float(lowest[last] * (point[driver] / nodes[last]) ** power), most
