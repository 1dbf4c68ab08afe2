"""Ayadi's full method, J = r·Q²·δ·E, from the small tables of the paper.

r goes by the nominal diameter, E = (nominal/bore)^α carries it to the bore, and δ goes by the
velocity. All is for water at 0 °C. The annex of the same paper leaves δ out for K = 0.1 mm.
"""

import math
from dataclasses import dataclass, replace

from tablekit.errors import QueryError
from tablekit.hydraulics.gradients import Gradient
from tablekit.hydraulics.pipes import Load
from tablekit.laws.hydraulics import velocity
from tablekit.query.answers import Refusal
from tablekit.query.interpolate.estimates import Policy
from tablekit.query.table import engine_of
from tablekit.text.formatting import shown

ANNEX = "ayadi-annex"

_FARTHEST = 1.2  # between a bore and its nominal diameter; the paper's own lie at most 1.5 apart


@dataclass(frozen=True)
class _Law:
    resistances: str  # the table of r
    exponent: float  # α, of equations 4, 8 and 11
    adjustments: str | None  # the table of δ, which is 1 without one
    slowest: float = 0.0  # m/s, below which the paper gives no δ = 1


_BY_ROUGHNESS = {  # mm
    0.1: _Law("ayadi-table-4", 5.226, "ayadi-table-5"),
    1.0: _Law("ayadi-table-2", 5.3, "ayadi-table-3"),
    2.0: _Law("ayadi-table-1", 5.327, None, slowest=0.5),
}


def full_method(flow: float, bore: float, roughness: float, policy: Policy, load: Load) -> Gradient:
    """In m/m, from m³/s, m and mm."""
    law = next((law for k, law in _BY_ROUGHNESS.items() if math.isclose(k, roughness)), None)
    if law is None:
        listed = ", ".join(map(shown, _BY_ROUGHNESS))
        raise QueryError(f"Ayadi's method is for K = {listed} mm, not {shown(roughness, 'mm')}.")
    resistances, inside = load(law.resistances), 1000 * bore
    sizes = engine_of(resistances).keys.listed("D").tolist()
    nominal = min(sizes, key=lambda size: abs(math.log(size / inside)))
    beyond = not sizes[0] / _FARTHEST <= inside <= sizes[-1] * _FARTHEST
    if beyond and not policy.extrapolate:
        raise Refusal(
            f"Ayadi's method is for nominal diameters from {shown(sizes[0])} to "
            f"{shown(sizes[-1], 'mm')}, not for a bore of {shown(inside, 'mm')}."
        )
    r = resistances.lookup(D=nominal, printed_only=policy.printed_only)["r"]
    geometry, speed = (nominal / inside) ** law.exponent, float(velocity(flow, bore))
    found, delta = Gradient.of(r).times(flow**2 * geometry), "1"
    if law.adjustments:
        table = load(law.adjustments)
        adjustment = table.lookup(
            V=speed, printed_only=policy.printed_only, extrapolate=policy.extrapolate
        )["delta"]
        # The "1,0" that ends table 3 is no rounded number, so the error is taken from the formula.
        capped = min(speed, engine_of(table).keys.listed("V")[-1])
        exact = table.lookup(V=capped, method="formula", extrapolate=True)["delta"].value
        found = found.times(adjustment.value, abs(adjustment.value - exact)).resting_on(
            [adjustment]
        )
        found = replace(found, cells=(*found.cells, *adjustment.cells))
        delta, beyond = shown(adjustment.value, digits=4), beyond or adjustment.extrapolated
    step = (
        f"J = r·Q²·δ·E, with r = {shown(r.value, r.unit)} for a nominal {shown(nominal, 'mm')}, "
        f"δ = {delta} and E = {shown(geometry, digits=4)}"
    )
    marks = {"extrapolated": beyond, "too slow for δ = 1, so too low": speed < law.slowest}
    return replace(
        found,
        unit="m/m",
        method="Ayadi's method",
        extrapolated=beyond,
        notes=tuple(mark for mark, applies in marks.items() if applies),
        steps=(step,),
    )
