"""Uniform flow in an open channel or a part-full pipe, by Manning: Q = A·R^(2/3)·√J/n.

The bundled tables of K, K′ and the part-full circle are this formula, to as few as one digit, so
the formula itself is used. It also holds beyond their last rows and between their side slopes.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from tablekit.errors import QueryError
from tablekit.hydraulics.gradients import DIGITS
from tablekit.hydraulics.lists import find_row
from tablekit.hydraulics.pipes import Load, positive
from tablekit.laws.hydraulics import circle_area, circle_perimeter
from tablekit.query.amounts import Amount, out_of, to_number
from tablekit.query.answers import Refusal
from tablekit.query.caveats import Caveat, described
from tablekit.text.formatting import equation, percent, shown
from tablekit.units.sizes import GRAVITY

_MANNING = "sakarya-manning-n"

SHAPES = {"trapezoid": ("b", "z"), "rectangle": ("b",), "triangle": ("z",), "circle": ("D",)}
UNITS = {"b": "m", "z": "", "D": "m", "J": "m/m", "n": "", "h": "m", "Q": "m3/s"}
_TITLES = {
    "b": "bottom width",
    "z": "side slope, horizontal over vertical",
    "D": "inside diameter",
    "J": "slope of the bed",
    "n": "Manning's coefficient; or name the material",
}

_FULLEST = 0.9381812  # h/D at which a pipe carries most, 7.6% more than when full
_LARGEST = 1e4  # m; no channel is wider or deeper
_HALVINGS = 60  # of a bracket of depths, down to the precision of a float
_USUAL_N = (0.008, 0.2)  # from the smoothest pipe to the densest brush in Chow's table
_STEEP = 0.1  # m/m, beyond which the depth is no longer the pressure head, and air is drawn in
_WIDEST_PIPE = 10  # m; a wider one was most likely meant in millimetres
_NEAR_CRITICAL = (0.86, 1.13)  # Froude numbers between which the surface is unstable


@dataclass(frozen=True)
class Channel:
    """`value` is the flow Q or the normal depth h, whichever was left out. The rest is in SI."""

    shape: str
    key: str
    value: float
    unit: str
    inputs: Mapping[str, float]
    flow: float
    depth: float
    velocity: float
    area: float
    perimeter: float
    radius: float
    froude: float
    critical_depth: float
    material: str | None
    span: tuple[float, ...]  # `value` at the lowest and the highest n of the material
    others: tuple[float, ...]  # a second depth for the same flow, in a nearly full pipe
    conditions: tuple[str, ...]
    findings: tuple[Caveat, ...]
    notes: tuple[str, ...]

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return equation(self.key, self.value, self.unit, DIGITS)

    def __repr__(self) -> str:
        return described(self, [self.shape], self.findings)


@dataclass(frozen=True)
class _Section:
    """A trapezoid, or a circle if it has a diameter."""

    b: float = 0.0
    z: float = 0.0
    D: float = 0.0

    def area(self, h: float) -> float:
        if self.D:
            return float(circle_area(h / self.D)) * math.pi * self.D**2 / 4
        return (self.b + self.z * h) * h

    def perimeter(self, h: float) -> float:
        if self.D:
            return float(circle_perimeter(h / self.D)) * math.pi * self.D
        return self.b + 2 * h * math.hypot(1, self.z)

    def width(self, h: float) -> float:
        return 2 * math.sqrt(h * (self.D - h)) if self.D else self.b + 2 * self.z * h

    def conveyance(self, h: float) -> float:
        """A·R^(2/3), which is Q·n/√J."""
        area = self.area(h)
        return float(area ** (5 / 3) / self.perimeter(h) ** (2 / 3)) if area > 0 else 0.0

    def froude(self, h: float, flow: float) -> float:
        area = self.area(h)
        return flow * math.sqrt(self.width(h) / (GRAVITY * area**3)) if area > 0 else math.inf

    def depths(self, conveyance: float) -> list[float]:
        """Every depth with this conveyance, ascending."""
        top = _FULLEST * self.D or _LARGEST
        if conveyance > self.conveyance(top):
            return []
        found = [_first(lambda h: self.conveyance(h) >= conveyance, 0, top)]
        if self.D and conveyance >= self.conveyance(self.D):
            found.append(_first(lambda h: self.conveyance(h) <= conveyance, top, self.D))
        return found


def channel(
    shape: str,
    inputs: Mapping[str, Amount],
    *,
    material: str | None = None,
    unit: str | None = None,
    load: Load,
) -> Channel:
    """The flow at a depth h, or the normal depth for a flow Q. Bare numbers are in m and m³/s."""
    given = _read(shape, inputs, by_material=bool(material))
    section, key = _Section(**{k: given[k] for k in SHAPES[shape]}), "Q" if "h" in given else "h"
    name, ends, findings = None, list[float](), tuple[Caveat, ...]()
    if material:
        name, given["n"], ends, findings = _coefficient(material, load)
    if section.D and given.get("h", 0) > section.D:
        raise QueryError(f"The depth is more than the diameter, {shown(section.D, 'm')}.")

    def solve(n: float) -> list[float]:
        root = math.sqrt(given["J"]) / n
        if key == "Q":
            return [section.conveyance(given["h"]) * root]
        return section.depths(given["Q"] / root)

    if not (found := solve(given["n"])):
        raise Refusal(_too_much(section, given))
    flow, depth = given.get("Q", found[0]), given.get("h", found[0])
    area, perimeter = section.area(depth), section.perimeter(depth)
    if not area * flow > 0:
        raise QueryError("The depth or the flow is too small for any channel.")
    unit = unit or UNITS[key]
    scale, froude = out_of(key, UNITS[key], unit).scale, section.froude(depth, flow)
    notes = list(_notes(section, given, froude))
    if found[1:]:
        notes.append(
            f"The pipe also carries this flow at h = {shown(found[1] * scale, unit, DIGITS)}. It "
            "is more than the full pipe carries, so a wave can make it run under pressure."
        )
    at_ends = [solve(n)[:1] for n in ends]
    if not all(at_ends):
        notes.append(f"With the highest n, {shown(ends[-1])}, the pipe cannot carry this flow.")
    return Channel(
        shape=shape,
        key=key,
        value=found[0] * scale,
        unit=unit,
        inputs={name: given[name] for name in UNITS if name in given},
        flow=flow,
        depth=depth,
        velocity=flow / area,
        area=area,
        perimeter=perimeter,
        radius=area / perimeter,
        froude=froude,
        critical_depth=_first(lambda h: section.froude(h, flow) <= 1, 0, section.D or _LARGEST),
        material=name,
        span=tuple(end[0] * scale for end in at_ends) if all(at_ends) else (),
        others=tuple(other * scale for other in found[1:]),
        conditions=("steady, uniform, turbulent flow", "the same n at every depth"),
        findings=findings,
        notes=tuple(notes),
    )


def _read(shape: str, inputs: Mapping[str, Amount], *, by_material: bool) -> dict[str, float]:
    if shape not in SHAPES:
        raise QueryError(f"There is no shape {shape!r}. Choose from: {', '.join(SHAPES)}.")
    if by_material and "n" in inputs:
        raise QueryError("The material gives n, so give one of them.")
    needed = [*SHAPES[shape], "J", *([] if by_material else ["n"])]
    if unknown := sorted(inputs.keys() - {*needed, "h", "Q"}):
        takes = ", ".join(f"{name} ({_TITLES[name]})" for name in needed)
        raise QueryError(f"A {shape} has no {unknown[0]!r}. It takes {takes}, and h or Q.")
    if missing := [f"{name} ({_TITLES[name]})" for name in needed if name not in inputs]:
        raise QueryError(f"A {shape} needs {' and '.join(missing)}.")
    if ("h" in inputs) == ("Q" in inputs):
        raise QueryError("Give the depth h to find the flow, or the flow Q to find the depth.")
    if isinstance(n := inputs.get("n"), str) and n[:1].isalpha():
        raise QueryError(f"n is a number. Give {n!r} as the material.")
    given = {}
    for name, amount in inputs.items():
        number = to_number(name, _ratio(name, amount), UNITS[name])
        given[name] = positive(name, number, or_zero=shape == "trapezoid" and name in ("b", "z"))
        if number > _LARGEST and name != "Q":
            raise QueryError(f"{equation(name, number, UNITS[name])} is too large for a channel.")
    if not any(given[name] for name in SHAPES[shape]):
        raise QueryError("A trapezoid needs a bottom width b or a side slope z above zero.")
    if given["J"] >= 1:
        raise QueryError("J is the fall over the length, below 1. Write it like 0.1% or 1m/km.")
    if given.get("n", 0) >= 1:
        raise QueryError("n is Manning's coefficient, such as 0.013. Strickler's is 1/n.")
    return given


def _ratio(name: str, amount: Amount) -> Amount:
    """A slope may be written 1:500, and a side slope 1.5:1."""
    if name not in ("J", "z") or not isinstance(amount, str) or amount.count(":") != 1:
        return amount
    first, second = (to_number(name, part, "") for part in amount.split(":"))
    if name == "z" and second != 1:  # 1:2 is flat to some engineers and steep to others
        raise QueryError(f"z={amount} is read both ways. Give the run for a rise of 1, as in z=2.")
    return first / positive(name, second)


def _coefficient(text: str, load: Load) -> tuple[str, float, list[float], tuple[Caveat, ...]]:
    """The row's name, its normal n, its lowest and highest, and the findings on them."""
    row = find_row("material", text, _MANNING, load)
    try:
        found = row.table.lookup({row.key: row.name})
    except Refusal as refusal:
        if refusal.partial is None:
            raise
        found = refusal.partial
    ends = [found[end].value for end in ("minimum", "maximum") if end in found]
    if "normal" not in found:
        span = f", only {' to '.join(map(shown, ends))}" if ends else ""
        raise Refusal(f"{_MANNING} has no normal n for {row.name!r}{span}. Give n itself.")
    return row.name, found["normal"].value, ends if len(ends) == 2 else [], found.findings


def _too_much(section: _Section, given: Mapping[str, float]) -> str:
    if not section.D:
        return f"No depth up to {shown(_LARGEST, 'm')} carries this flow."
    root = math.sqrt(given["J"]) / given["n"]
    full, most = (section.conveyance(share * section.D) * root for share in (1, _FULLEST))
    return (
        f"This pipe cannot carry {shown(given['Q'], 'm3/s')} with a free surface. It carries "
        f"{shown(full, 'm3/s', DIGITS)} when full, and at most {shown(most, 'm3/s', DIGITS)}, at "
        f"{percent(_FULLEST)} of its diameter."
    )


def _notes(section: _Section, given: Mapping[str, float], froude: float) -> Iterator[str]:
    if section.D > _WIDEST_PIPE:
        diameter = shown(section.D)
        yield f"D is taken as {diameter} m. For millimetres, write D={diameter}mm."
    if given["J"] > _STEEP:
        yield (
            f"A slope of {percent(given['J'])} is too steep for Manning's formula. For a "
            f"percentage, write J={shown(given['J'])}%."
        )
    if not _USUAL_N[0] <= given["n"] <= _USUAL_N[1]:
        yield f"n = {shown(given['n'])} is outside the usual {' to '.join(map(shown, _USUAL_N))}."
    if _NEAR_CRITICAL[0] < froude < _NEAR_CRITICAL[1]:
        yield "The flow is near critical, so its surface is wavy and its depth unsteady."


def _first(holds: Callable[[float], bool], low: float, high: float) -> float:
    """The least depth in the bracket from which on something holds."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
