"""The water in a pipe, and the friction that theory gives for it."""

from collections.abc import Iterator
from dataclasses import dataclass

from tablekit.errors import QueryError
from tablekit.hydraulics.pipes import Load, positive
from tablekit.laws.hydraulics import colebrook, darcy_weisbach, swamee_jain
from tablekit.query.amounts import Amount, to_number
from tablekit.query.answers import Refusal
from tablekit.text.formatting import shown

_TABLE, _TEMPERATURE, _VISCOSITY = "sakarya-water", "T", "nu"

_LAMINAR = 2300  # Reynolds number below which f = 64/Re
_TURBULENT = 4000  # and above which Colebrook holds
_LIQUIDS = (5e-8, 1e-2)  # m²/s: half that of mercury, and that of honey
_WATERS = (2.9e-7, 1.8e-6)  # m²/s, at 100 °C and at 0 °C
_OTHER_UNITS = "Water has 1e-6 m2/s, which is 1 cSt; its dynamic viscosity is 0.001 Pa·s."


@dataclass(frozen=True)
class Water:
    viscosity: float  # kinematic, m²/s
    temperature: float | None = None  # °C

    def __str__(self) -> str:
        nu = f"ν = {self.viscosity:.4g} m2/s".replace("e-0", "e-")
        if self.temperature is None:
            return nu
        return f"water at {shown(self.temperature, '°C', 4)} ({nu})"

    @property
    def notes(self) -> tuple[str, ...]:
        if _WATERS[0] <= self.viscosity <= _WATERS[1]:
            return ()
        return (f"{self} is not the viscosity of water at any temperature. {_OTHER_UNITS}",)

    def reynolds(self, speed: float, bore: float) -> float:
        """From m/s and m."""
        return speed * bore / self.viscosity

    def friction(self, speed: float, bore: float, roughness: float, *, explicit: bool) -> float:
        """Darcy's f, from m/s and m: by Colebrook, or by Swamee and Jain's `explicit` formula."""
        reynolds = self.reynolds(speed, bore)
        if reynolds < _LAMINAR:
            return 64 / reynolds
        return float((swamee_jain if explicit else colebrook)(reynolds, roughness / bore))

    def loss(self, speed: float, bore: float, roughness: float) -> float:
        """In m/m, by Colebrook."""
        friction = self.friction(speed, bore, roughness, explicit=False)
        return float(darcy_weisbach(friction, speed, bore))


ROOM = Water(1.004e-6, 20.0)  # where a question names no water


def water_of(temperature: Amount | None, viscosity: Amount | None, load: Load) -> Water | None:
    """Bare numbers are in °C and m²/s. None if neither is given."""
    if temperature is not None and viscosity is not None:
        raise QueryError("The temperature sets the viscosity, so give one of them.")
    if viscosity is not None:
        nu = positive("The viscosity", to_number("The viscosity", viscosity, "m2/s"))
        if not _LIQUIDS[0] <= nu <= _LIQUIDS[1]:
            raise QueryError(f"No liquid in a pipe has {Water(nu)}. {_OTHER_UNITS}")
        return Water(nu)
    if temperature is None:
        return None
    degrees = to_number("The temperature", temperature, "degC")
    try:
        found = load(_TABLE).lookup(
            {_TEMPERATURE: degrees}, quantities=_VISCOSITY, units={_VISCOSITY: "m2/s"}
        )
    except Refusal as refusal:
        raise QueryError(
            f"{refusal} A bare temperature is in °C; write another like 68F or 293K."
        ) from None
    return Water(found[_VISCOSITY].value, degrees)


def regime_notes(reynolds: float) -> Iterator[str]:
    if reynolds < _LAMINAR:
        yield "The flow is laminar, so the friction factor is 64/Re, whatever the roughness."
    elif reynolds < _TURBULENT:
        yield "The flow lies between laminar and turbulent, where no friction factor is reliable."
