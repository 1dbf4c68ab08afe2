"""One flow and bore in every table that covers them, beside Colebrook."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from tablekit.errors import QueryError, TablekitError, suggest
from tablekit.hydraulics.pipes import PipeTable, positive
from tablekit.laws.hydraulics import colebrook, darcy_weisbach, velocity
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Answer
from tablekit.query.interpolate.estimates import DEFAULT, as_points
from tablekit.query.table import LookupTable
from tablekit.text.formatting import shown

DEFAULT_ROUGHNESS = 0.045  # mm, new commercial steel
DEFAULT_VISCOSITY = 1.004e-6  # m²/s, water at 20 °C

_LAMINAR = 2300  # Reynolds number below which f = 64/Re
_TURBULENT = 4000  # and above which Colebrook holds
_ALL_SHOWN = 3  # a key left out is shown at every listed value up to this many, else at both ends


@dataclass(frozen=True)
class Source:
    """What one table gives, for one choice of its other keys."""

    table_id: str
    choice: str  # such as "C = 130"
    loss: Answer
    roughness: float  # mm: the table's own, or else that of the comparison
    colebrook: float  # at that roughness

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
    viscosity: Amount | None = None,
    unit: str = "m/100m",
) -> Comparison:
    """Bare numbers are in l/s, mm, mm and m²/s. `keys` go to the tables that have them."""
    litres = positive("The flow", to_number("The flow", flow, "l/s"))
    inside = positive("The bore", to_number("The bore", bore, "mm"))
    rough = to_number("The roughness", DEFAULT_ROUGHNESS if roughness is None else roughness, "mm")
    nu = to_number("The viscosity", DEFAULT_VISCOSITY if viscosity is None else viscosity, "m2/s")
    if not positive("The roughness", rough, or_zero=True) < inside / 2:
        raise QueryError("The roughness must be less than half the bore.")
    scale = out_of("The loss", "m/m", unit).scale
    try:
        speed = float(velocity(litres / 1000, inside / 1000))
        reynolds = speed * inside / 1000 / positive("The viscosity", nu)
        per_friction = scale * float(darcy_weisbach(1.0, speed, inside / 1000))
        positive("The loss at this flow and bore", per_friction * reynolds)
    except ArithmeticError:
        raise QueryError("The flow and the bore are too far from any pipe's.") from None

    def reference(height: float) -> float:
        laminar = reynolds < _LAMINAR
        return per_friction * float(
            64 / reynolds if laminar else colebrook(reynolds, height / inside)
        )

    candidates = [PipeTable(table) for table in tables]
    choices = {pipes.id: list(_choices(pipes, keys or {})) for pipes in candidates}
    _check_used(candidates, keys or {})
    sources = []
    uncovered: dict[str, str] = {}
    for pipes in candidates:
        for choice in choices[pipes.id]:
            try:
                loss = _loss(pipes, litres, inside, choice, unit)
                height = _roughness(pipes, choice, rough)
            except TablekitError as refusal:
                uncovered.setdefault(pipes.id, str(refusal))
                continue
            sources.append(
                Source(pipes.id, pipes.engine.where(choice), loss, height, reference(height))
            )
    covered = {source.table_id for source in sources}
    return Comparison(
        flow=litres,
        bore=inside,
        velocity=speed,
        reynolds=reynolds,
        viscosity=nu,
        roughness=rough,
        colebrook=reference(rough),
        unit=unit,
        sources=tuple(sources),
        uncovered={name: why for name, why in uncovered.items() if name not in covered},
        notes=tuple(_notes(reynolds)),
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


def _choices(pipes: PipeTable, given: Mapping[str, Amount]) -> Iterator[dict[str, float]]:
    options = {}
    for key in _free_keys(pipes):
        if key in given:
            options[key] = [pipes.keys.read_one(key, given[key])]
            continue
        listed = _on_most_pages(pipes, key)
        few = len(listed) <= _ALL_SHOWN or key in pipes.keys.labels
        options[key] = listed if few else [listed[0], listed[-1]]
    for values in itertools.product(*options.values()):
        yield dict(zip(options, values, strict=True))


def _on_most_pages(pipes: PipeTable, key: str) -> list[float]:
    """The values of a key that are listed for most sizes."""
    name = pipes.roles.loss
    pairs = set(zip(*(pipes.keys.column(name, k).tolist() for k in (key, pipes.size)), strict=True))
    counts = Counter(value for value, _ in pairs if not math.isnan(value))
    return sorted(value for value, count in counts.items() if 2 * count > max(counts.values()))


def _loss(
    pipes: PipeTable, flow: float, bore: float, choice: dict[str, float], unit: str
) -> Answer:
    roles = pipes.roles
    if not pipes.unit(roles.loss):
        raise QueryError(f"{pipes.id} does not state the unit of {roles.loss}.")
    own_flow, point = pipes.read({roles.flow: (flow, "l/s"), roles.bore: (bore, "mm")})
    return pipes.loss_at(pipes.at_flow(own_flow, point | choice), unit, DEFAULT)[roles.loss]


def _roughness(pipes: PipeTable, choice: Mapping[str, float], default: float) -> float:
    stated = pipes.roles.roughness
    if stated is None:
        return default
    if stated in pipes.keys.by_name:
        height = pipes.keys.with_followers(as_points(choice)).get(stated)
        return (
            default
            if height is None
            else to_number(stated, (height.item(), pipes.unit(stated)), "mm")
        )
    return to_number("The roughness", stated, "mm")


def _notes(reynolds: float) -> Iterator[str]:
    if reynolds < _LAMINAR:
        yield "The flow is laminar, so the reference is f = 64/Re and not Colebrook's."
    elif reynolds < _TURBULENT:
        yield "The flow lies between laminar and turbulent, where Colebrook is unreliable."
