"""One table's loss at a flow, for the water, the material and the method of a question."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from tablekit.errors import QueryError
from tablekit.hydraulics import ayadi
from tablekit.hydraulics.gradients import Gradient
from tablekit.hydraulics.lists import Row, find_row, rows_of
from tablekit.hydraulics.pipes import Load, PipeTable, no_tables
from tablekit.hydraulics.water import ROOM, Water, regime_notes
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Answer, Lookup, Refusal
from tablekit.query.caveats import Caveats, conditions_of, doubt_of
from tablekit.query.interpolate.estimates import DEFAULT, Policy, as_points
from tablekit.query.interpolate.formula import Law
from tablekit.query.table import LookupTable
from tablekit.text.formatting import percent, shown

LossMethod: TypeAlias = Literal["table", "ayadi"]

_SAME_WATER = 0.005  # viscosities that differ by less are one, as two books round it


@dataclass(frozen=True)
class Setting:
    """What a question says besides the flow and the pipe. `load` opens the other tables."""

    load: Load = no_tables
    water: Water | None = None
    material: str | None = None
    method: LossMethod = "table"
    policy: Policy = DEFAULT


@dataclass(frozen=True)
class Reading:
    """Where the table is to be read for one pipe and flow, and what is then done to its value."""

    flow: float  # in the table's unit
    point: dict[str, float]  # the pipe as it is, by the table's keys
    similar: dict[str, float]  # where the table's own water has the same Reynolds number
    similarity: float  # the factor on the loss there
    material: Answer | None  # what the list gives for the material
    factor: Answer | None  # the same, if it is a factor on the loss
    steps: tuple[str, ...]


class Losses:
    """A table of losses in a setting."""

    def __init__(self, table: LookupTable, setting: Setting) -> None:
        self.pipes, self.setting = PipeTable(table), setting
        pipes, roles = self.pipes, self.pipes.roles
        if setting.method not in ("table", "ayadi"):
            raise QueryError(f"The method is 'table' or 'ayadi', not {setting.method!r}.")
        if setting.method == "ayadi" and pipes.id != ayadi.ANNEX:
            raise QueryError(f"Ayadi's method goes with {ayadi.ANNEX}, not with {pipes.id}.")
        stated = roles.viscosity
        self.own_water = Water(to_number("The viscosity", stated, "m2/s")) if stated else None
        self.material = self._find(setting.material) if setting.material else None
        self._material_key = self._key_from(self.material) if self.material else None
        self._by_roughness = roles.friction is not None and self._material_key == roles.friction

    @property
    def water(self) -> Water | None:
        """The water that the losses are for, as far as that is known."""
        if self._by_roughness:
            return self.setting.water or ROOM
        return self.own_water and (self.setting.water or self.own_water)

    @property
    def conditions(self) -> tuple[str, ...]:
        stated = conditions_of(self.pipes.engine.info)
        if self._by_roughness:
            return (*stated, str(self.water))
        return (*stated, f"adjusted to {self.water}") if self._ratio != 1 else stated

    def read(self, inputs: Mapping[str, Amount]) -> tuple[float, dict[str, float]]:
        """The flow in the table's unit, and the other keys."""
        flow, point = self.pipes.read(inputs)
        if self._material_key in point:
            raise QueryError(f"The material gives {self._material_key}, so give one of them.")
        return flow, point

    def require(self, *given: str) -> None:
        """Raise if the loss needs a key besides these and those that follow from the setting."""
        pipes = self.pipes
        try:
            follow = filter(None, [pipes.driver, self._material_key])
            pipes.engine.pose([*given, *follow], pipes.roles.loss)
        except QueryError as error:
            by_key = pipes.roles.materials and not self.material and not self._lists_factors()
            if by_key and pipes.size in given:
                raise QueryError(f"{error} Or name the material.") from None
            raise

    def locate(self, flow: float, pipe: Mapping[str, float]) -> Reading:
        pipes, point = self.pipes, self.pipes.at_flow(flow, pipe)
        material, steps = None, []
        if row := self.material:
            unit = "m" if self._by_roughness else row.table.info.quantity(row.quantity).unit
            material = row.value(pipes.place(point), unit, self.setting.policy)
        if material and (key := self._material_key):
            if self._by_roughness:
                speed, bore = pipes.in_si(flow, point)
                water = self.setting.water or ROOM
                point[key] = water.friction(speed, bore, material.value, explicit=True)
                steps.append(
                    f"{key} = {shown(point[key], digits=3)} by Swamee-Jain, from "
                    f"ε = {shown(1000 * material.value, 'mm')} and "
                    f"Re = {shown(water.reynolds(speed, bore), digits=3)}"
                )
            else:
                point |= pipes.keys.read({key: (material.value, material.unit)})
        similar, ratio = point, self._ratio
        if ratio != 1:
            others = {key: value for key, value in point.items() if key != pipes.driver}
            similar = pipes.at_flow(flow / ratio, others)
            steps.append(
                f"read at {shown(1 / ratio, digits=4)} times the flow, for the same Reynolds "
                f"number, and multiplied by {shown(ratio**2, digits=4)}"
            )
        factor = None if self._material_key else material
        return Reading(flow, point, similar, ratio**2, material, factor, tuple(steps))

    def gradient(self, reading: Reading, unit: str) -> Gradient:
        """Without the material's factor."""
        pipes, loss = self.pipes, self.pipes.roles.loss
        found = self._by_method(reading, unit).times(reading.similarity)
        # The range of validity is of the pipe as it is, wherever the table was read.
        there, here = (
            [mark for on, mark in Caveats(pipes.loss).outside(as_points(point)) if on[0]]
            for point in (reading.similar, reading.point)
        )
        return replace(
            found.resting_on([reading.material] if reading.material and not reading.factor else []),
            name=loss,
            notes=(*(note for note in found.notes if note not in there), *here),
            conditions=self.conditions,
            steps=(*reading.steps, *found.steps),
        )

    def lookup(self, reading: Reading, unit: str, given: Mapping[str, Amount]) -> Lookup:
        """The pipe as it is, with the table's own loss if that was used as it stands."""
        if reading.similarity != 1 or self.setting.method != "table":
            return self.pipes.place(reading.point, given)
        return self.pipes.loss_at(reading.point, unit, self.setting.policy, given)

    def notes(self, reading: Reading, gradient: Gradient | None) -> Iterator[str]:
        """What the setting asked for and did not get, or got with a doubt."""
        pipes, asked = self.pipes, self.setting.water
        yield from asked.notes if asked else ()
        if self._by_roughness:
            yield from regime_notes(
                (asked or ROOM).reynolds(*pipes.in_si(reading.flow, reading.point))
            )
        elif asked and not self.own_water:
            yield self._not_adjusted(reading, asked)
        by_annex = pipes.id == ayadi.ANNEX and self.setting.method == "table"
        if by_annex and gradient and doubt_of(gradient.findings):
            yield "The paper's full method is free of this fault of its annex: --method ayadi."

    def _by_method(self, reading: Reading, unit: str) -> Gradient:
        pipes, policy, loss = self.pipes, self.setting.policy, self.pipes.roles.loss
        if self.setting.method == "ayadi":
            _, bore = pipes.in_si(reading.flow, reading.point)
            flow, roughness = reading.flow / self._ratio, pipes.roughness(reading.point) or 0.0
            found = ayadi.full_method(flow, bore, 1000 * roughness, policy, self.setting.load)
            return replace(found.times(out_of(loss, found.unit, unit).scale), unit=unit)
        try:
            return Gradient.of(pipes.loss_at(reading.similar, unit, policy)[loss])
        except Refusal as refusal:
            if self._ratio == 1:
                raise
            own = pipes.loss_at(reading.point, unit, policy)[loss]
            if self._ratio > 1:
                share = f"{shown(1 / self._ratio, digits=3)} times the flow"
                why = f"For {self.water} the table is read at {share}. {refusal}"
                raise Refusal(why) from None
        # The table covers the pipe itself, and only the thinner water takes it past the end,
        # toward fully rough flow. Its law goes on there better than its last cells do.
        by_law = Law.is_exact(pipes.keys, loss) and not policy.printed_only
        beyond = replace(policy, extrapolate=True, method="formula" if by_law else "table")
        found = Gradient.of(pipes.loss_at(reading.similar, unit, beyond)[loss])
        return replace(found, status=own.status)

    def _not_adjusted(self, reading: Reading, water: Water) -> str:
        pipes = self.pipes
        why = "it does not say for what viscosity it holds"
        if friction := pipes.roles.friction:
            why = f"the {friction} that was given already holds the viscosity"
        note = f"{pipes.id} cannot be adjusted to {water}: {why}. The loss is not adjusted."
        roughness = pipes.roughness(reading.point)
        like_room = abs(water.viscosity / ROOM.viscosity - 1) < _SAME_WATER
        if (
            roughness is None
            or like_room
            or not pipes.speed(reading.flow, reading.point, "m/s") > 0
        ):
            return note
        speed, bore = pipes.in_si(reading.flow, reading.point)
        change = water.loss(speed, bore, roughness) / ROOM.loss(speed, bore, roughness) - 1
        side = "more" if change > 0 else "less"
        return f"{note} By Colebrook it loses {percent(change)} {side} here than water at 20 °C."

    @property
    def _ratio(self) -> float:
        """The viscosity asked for over the table's; 1 if there is nothing to adjust."""
        own, asked = self.own_water, self.setting.water
        ratio = asked.viscosity / own.viscosity if own and asked else 1.0
        return 1.0 if abs(ratio - 1) < _SAME_WATER else ratio

    def _find(self, material: str) -> Row:
        if not (lists := self.pipes.roles.materials):
            raise QueryError(f"{self.pipes.id} has no table of materials. Leave it out.")
        try:
            return find_row("material", material, lists, self.setting.load)
        except QueryError as error:
            if self._lists_factors():
                raise QueryError(f"{error} For the table's own material, name none.") from None
            raise

    def _lists_factors(self) -> bool:
        rows = rows_of(self.pipes.roles.materials or (), self.setting.load)
        return not any(map(self._key_from, rows[:1]))

    def _key_from(self, row: Row) -> str | None:
        """The key that a material sets; None if it gives a factor on the loss."""
        pipes, roles = self.pipes, self.pipes.roles
        if row.quantity in pipes.keys.leaders:
            return row.quantity
        if not row.table.info.quantity(row.quantity).unit:
            return None
        key = roles.friction or roles.roughness
        if key not in pipes.keys.leaders:
            raise QueryError(
                f"{row.table.info.id} gives a roughness, and {pipes.id} has no key for it. "
                "Name one as `friction` or `roughness` under `pipe` in its spec."
            )
        return key
