"""One flow and bore in every table that covers them, beside Colebrook."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from tablekit.errors import QueryError, TablekitError, suggest
from tablekit.hydraulics.ayadi import ANNEX
from tablekit.hydraulics.gradients import Gradient
from tablekit.hydraulics.losses import Losses, Setting
from tablekit.hydraulics.pipes import PipeTable, positive
from tablekit.hydraulics.water import ROOM, regime_notes
from tablekit.laws.hydraulics import velocity
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.table import LookupTable
from tablekit.text.formatting import shown, significant

DEFAULT_ROUGHNESS = 0.045  # mm, new commercial steel

_ALL_SHOWN = 3  # a key left out is shown at every listed value up to this many, else at both ends


@dataclass(frozen=True)
class Source:
    """What one table gives, for one choice of its other keys."""

    table_id: str
    choice: str  # such as "C = 130"
    loss: Gradient
    roughness: float  # mm: the table's own, or else that of the comparison
    viscosity: float  # m²/s: that for which the loss holds, or else that of the comparison
    colebrook: float  # at that roughness and viscosity

    @property
    def difference(self) -> float:
        """From Colebrook, as a fraction."""
        return self.loss.value / self.colebrook - 1


@dataclass(frozen=True)
class Comparison:
    """Losses are in `unit`. `uncovered` says why each other table has no row."""

    flow: float  # l/s
    bore: float  # mm
    velocity: float  # m/s
    reynolds: float
    viscosity: float  # m²/s
    water: str  # such as "water at 20 °C (ν = 1.004e-6 m2/s)"
    roughness: float  # mm
    colebrook: float
    unit: str
    sources: tuple[Source, ...]
    uncovered: Mapping[str, str]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        tables = ", ".join(dict.fromkeys(source.table_id for source in self.sources))
        return f"<Comparison of {shown(self.flow, 'l/s')} in {shown(self.bore, 'mm')}: {tables}>"


def compare(
    tables: Iterable[LookupTable],
    flow: Amount,
    bore: Amount,
    keys: Mapping[str, Amount] | None = None,
    *,
    roughness: Amount | None = None,
    setting: Setting,
    unit: str = "m/100m",
) -> Comparison:
    """Bare numbers are in l/s and mm. `keys` go to the tables that have them.

    Each table stands beside Colebrook for its own roughness and water, where it has them.
    """
    litres = positive("The flow", to_number("The flow", flow, "l/s"))
    inside = positive("The bore", to_number("The bore", bore, "mm"))
    rough = to_number("The roughness", DEFAULT_ROUGHNESS if roughness is None else roughness, "mm")
    if not positive("The roughness", rough, or_zero=True) < inside / 2:
        raise QueryError("The roughness must be less than half the bore.")
    scale, water, metres = (
        out_of("The loss", "m/m", unit).scale,
        setting.water or ROOM,
        inside / 1000,
    )
    try:
        speed = float(velocity(litres / 1000, metres))
        positive(
            "The loss at this flow and bore", speed**2 / metres * water.reynolds(speed, metres)
        )
    except ArithmeticError:
        raise QueryError("The flow and the bore are too far from any pipe's.") from None
    friction = significant(water.friction(speed, metres, rough / 1000, explicit=True), 3)

    def source(losses: Losses, choice: dict[str, float]) -> Source:
        pipes, roles = losses.pipes, losses.pipes.roles
        if not pipes.unit(roles.loss):
            raise QueryError(f"{pipes.id} does not state the unit of {roles.loss}.")
        own_flow, point = pipes.read({roles.flow: (litres, "l/s"), roles.bore: (inside, "mm")})
        loss = losses.gradient(losses.locate(own_flow, point | choice), unit)
        stated, own_water = pipes.roughness(choice), losses.water or water
        height = rough if stated is None else significant(1000 * stated, 12)
        reference = scale * own_water.loss(speed, metres, height / 1000)
        where = pipes.engine.where(choice)
        return Source(pipes.id, where, loss, height, own_water.viscosity, reference)

    by_table = replace(setting, method="table") if setting.method == "ayadi" else setting
    candidates = [Losses(t, setting if t.info.id == ANNEX else by_table) for t in tables]
    _check_used([each.pipes for each in candidates], keys or {})
    sources = []
    uncovered: dict[str, str] = {}
    for losses in candidates:
        for choice in list(_choices(losses.pipes, keys or {}, friction)):
            try:
                sources.append(source(losses, choice))
            except TablekitError as refusal:
                uncovered.setdefault(losses.pipes.id, str(refusal))
    covered = {source.table_id for source in sources}
    notes = [*water.notes, *regime_notes(water.reynolds(speed, metres))]
    fixed = [c.pipes.id for c in candidates if not (c.own_water or c.pipes.roles.friction)]
    if setting.water and (fixed := [name for name in fixed if name in covered]):
        notes.append(
            f"{', '.join(fixed)} cannot be adjusted to {water}, for want of a stated viscosity. "
            "The losses are as printed, and Colebrook is for the water asked for."
        )
    return Comparison(
        flow=litres,
        bore=inside,
        velocity=speed,
        reynolds=water.reynolds(speed, metres),
        viscosity=water.viscosity,
        water=str(water),
        roughness=rough,
        colebrook=scale * water.loss(speed, metres, rough / 1000),
        unit=unit,
        sources=tuple(sources),
        uncovered={name: why for name, why in uncovered.items() if name not in covered},
        notes=tuple(notes),
    )


def _free_keys(pipes: PipeTable) -> list[str]:
    return [key for key in pipes.loss.needs if key not in (pipes.driver, pipes.size)]


def _check_used(candidates: Iterable[PipeTable], keys: Mapping[str, Amount]) -> None:
    known = dict.fromkeys(key for pipes in candidates for key in _free_keys(pipes))
    for name in keys:
        if name not in known:
            raise QueryError(
                f"No table of losses has a further key {name!r}. {suggest(name, known)}"
            )


def _choices(
    pipes: PipeTable, given: Mapping[str, Amount], friction: float
) -> Iterator[dict[str, float]]:
    """A friction factor that is left out also takes the value that the roughness gives."""
    options = {}
    for key in _free_keys(pipes):
        if key in given:
            options[key] = [pipes.keys.read_one(key, given[key])]
            continue
        listed = _on_most_pages(pipes, key)
        few = len(listed) <= _ALL_SHOWN or key in pipes.keys.labels
        options[key] = listed if few else [listed[0], listed[-1]]
        if key == pipes.roles.friction:
            options[key] = sorted({*options[key], friction})
    for values in itertools.product(*options.values()):
        yield dict(zip(options, values, strict=True))


def _on_most_pages(pipes: PipeTable, key: str) -> list[float]:
    """The values of a key that are listed for most sizes."""
    name = pipes.roles.loss
    pairs = set(zip(*(pipes.keys.column(name, k).tolist() for k in (key, pipes.size)), strict=True))
    counts = Counter(value for value, _ in pairs if not math.isnan(value))
    return sorted(value for value, count in counts.items() if 2 * count > max(counts.values()))
