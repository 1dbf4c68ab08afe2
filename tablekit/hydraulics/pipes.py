"""A table of losses, asked in the terms of pipe design."""

import math
from collections.abc import Callable, Collection, Mapping
from typing import TypeAlias

import numpy as np

from tablekit.errors import QueryError
from tablekit.laws.hydraulics import velocity
from tablekit.query.amounts import Amount, to_number
from tablekit.query.answers import Lookup, Refusal
from tablekit.query.interpolate.estimates import DEFAULT, Policy, as_points
from tablekit.query.inverse import solve, unknown_key
from tablekit.query.table import LookupTable, engine_of
from tablekit.units.conversion import factor

Load: TypeAlias = Callable[[str], LookupTable]  # opens another table by its id


def no_tables(table_id: str) -> LookupTable:
    raise QueryError(f"There is no table {table_id!r}.")


class PipeTable:
    """A table whose spec says which names are the flow, the size, the bore and the loss."""

    def __init__(self, table: LookupTable) -> None:
        if table.info.pipe is None or table.info.pipe.loss not in engine_of(table).estimators:
            raise QueryError(
                f"{table.info.id} is not a table of losses in pipes. For a table of your own, "
                "name its flow, size and loss under `pipe` in its spec."
            )
        self.engine, self.roles, self.id = engine_of(table), table.info.pipe, table.info.id
        self.keys = self.engine.keys
        self.loss = self.engine.estimators[self.roles.loss]
        self.size = self.keys.leader_name(self.roles.size)
        # The key that changes with the flow in one pipe: the flow itself, or else the velocity.
        driven = self.roles.flow if self.roles.flow in self.keys.by_name else self.roles.velocity
        self.driver = self.keys.leader_name(driven) if driven in self.keys.by_name else None

    def unit(self, name: str) -> str:
        return self.keys.unit(name)

    def read(self, inputs: Mapping[str, Amount]) -> tuple[float, dict[str, float]]:
        """The flow in the table's unit, and the other keys."""
        name, unit = self.roles.flow, self.unit(self.roles.flow)
        point = self.keys.read({key: amount for key, amount in inputs.items() if key != name})
        if name not in inputs:
            raise QueryError(f"Give the flow, as {name}=…" + (f" in {unit}." if unit else "."))
        if self.driver in point:
            raise QueryError(f"{self.driver} follows from the flow, so leave it out.")
        return positive(name, to_number(name, inputs[name], unit)), point

    def bore(self, point: Mapping[str, float]) -> float:
        """In the table's unit."""
        return self.keys.with_followers(as_points(point))[self.roles.bore].item()

    def speed(self, flow: float, point: Mapping[str, float], unit: str) -> float:
        """The mean velocity by continuity; NaN if the table does not state its units."""
        flow_unit, bore_unit = self.unit(self.roles.flow), self.unit(self.roles.bore)
        bore = self.bore(point)
        if not (flow_unit and bore_unit and unit and bore > 0):
            return math.nan
        speed = velocity(flow * factor(flow_unit, "m3/s"), bore * factor(bore_unit, "m"))
        return float(speed) * factor("m/s", unit)

    def in_si(self, flow: float, point: Mapping[str, float]) -> tuple[float, float]:
        """The velocity and the bore."""
        if math.isnan(speed := self.speed(flow, point, "m/s")):
            raise QueryError(f"{self.id} must state the units of the flow and the bore for this.")
        return speed, self.bore(point) * factor(self.unit(self.roles.bore), "m")

    def roughness(self, point: Mapping[str, float]) -> float | None:
        """In m; None if neither the spec nor the point gives it."""
        stated = self.roles.roughness
        if stated is None or stated not in self.keys.by_name:
            return None if stated is None else to_number("The roughness", stated, "mm") / 1000
        height = self.keys.with_followers(as_points({**self.keys.sole, **point})).get(stated)
        if height is None:
            return None
        return to_number(stated, (height.item(), self.unit(stated)), "mm") / 1000

    def at_flow(self, flow: float, point: Mapping[str, float]) -> dict[str, float]:
        """The point with the key that makes this flow."""
        name = self.roles.flow
        if name in self.keys.by_name:
            return {**point, **self.keys.read({name: flow})}
        estimator = self.engine.estimators[name]
        key = self.driver or unknown_key(self.engine, estimator, point)
        point = {**self.engine.pose([*point, key], name).implied, **point}
        try:
            return {**point, key: solve(self.engine, estimator, key, point, flow, DEFAULT)[0]}
        except Refusal:
            speed = self.speed(flow, point, self.unit(key)) if self.driver else math.nan
            if np.isnan(speed):
                raise
            return {**point, key: speed}

    def loss_at(
        self, point: dict[str, float], unit: str, policy: Policy, given: Collection[str] = ()
    ) -> Lookup:
        name = self.roles.loss
        return self.engine.answer(self.engine.pose(point, name, {name: unit}, policy), point, given)

    def place(self, point: Mapping[str, float], given: Collection[str] = ()) -> Lookup:
        """The point as a user sees it, without any value."""
        return Lookup(self.keys, point, {}, {}, given)


def positive(name: str, number: float, *, or_zero: bool = False) -> float:
    if not (0 < number < math.inf or (or_zero and number == 0)):
        raise QueryError(
            f"{name} must be {'zero or more' if or_zero else 'above zero'}, and finite."
        )
    return number
