"""The hydraulic laws that formulas may call by name. All take arrays and work in SI units."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.units.sizes import GRAVITY

Values: TypeAlias = Floats | float

_NEWTON_STEPS = 4  # from Haaland's start, enough for full double precision


def velocity(flow: Values, bore: Values, *, pi: float = math.pi) -> Values:
    """Continuity in a full pipe: V = 4·Q/(π·D²), in m/s, from Q in m³/s and D in m.

    Chow, Open-Channel Hydraulics (1959), chapter 1.

    >>> round(velocity(0.01, 0.1), 3)
    1.273
    """
    return 4 * flow / (pi * bore**2)


def discharge(speed: Values, bore: Values, *, pi: float = math.pi) -> Values:
    """Continuity in a full pipe: Q = V·π·D²/4, in m³/s, from V in m/s and D in m.

    >>> round(discharge(0.4, 0.08), 9)
    0.002010619
    """
    return speed * pi * bore**2 / 4


def hazen_williams(
    flow: Values, bore: Values, c: Values, k: Values = 0.849, *, pi: float = math.pi
) -> Values:
    """Loss J in m/m from V = k·C·(D/4)^0.63·J^0.54, with Q in m³/s and D in m.

    For water near 15 °C in turbulent flow, below about 3 m/s. Many tables take k = 0.85.
    Williams and Hazen, Hydraulic Tables (1905).

    >>> round(hazen_williams(0.01, 0.1, 100, 0.85, pi=22 / 7), 6)
    0.030905
    """
    return (velocity(flow, bore, pi=pi) / (k * c * (bore / 4) ** 0.63)) ** (1 / 0.54)


def darcy_weisbach(friction: Values, speed: Values, bore: Values, *, g: float = GRAVITY) -> Values:
    """Loss J = f·V²/(2·g·D) in m/m, with V in m/s and D in m, for any steady flow in a full pipe.

    Weisbach, Lehrbuch der Ingenieur- und Maschinen-Mechanik (1845).

    >>> round(darcy_weisbach(0.02, 1.0, 0.1, g=9.81), 6)
    0.010194
    """
    return friction * speed**2 / (2 * g * bore)


def colebrook(reynolds: Values, relative_roughness: Values) -> Values:
    """Darcy's friction factor from 1/√f = −2·log10(ε/(3.7·D) + 2.51/(Re·√f)).

    For turbulent flow, Re above about 4,000. Both arguments are pure numbers.
    Colebrook, Journal of the Institution of Civil Engineers 11 (1939).

    >>> round(float(colebrook(1e5, 1e-4)), 5)
    0.01851
    """
    rough, viscous = relative_roughness / 3.7, 2.51 / reynolds
    root = np.maximum(-1.8 * np.log10(rough**1.11 + 6.9 / reynolds), 0.1)
    for _ in range(_NEWTON_STEPS):
        inner = rough + viscous * root
        root = root - (root + 2 * np.log10(inner)) / (1 + 2 * viscous / (inner * math.log(10)))
    return np.asarray(1 / root**2)


def swamee_jain(reynolds: Values, relative_roughness: Values) -> Values:
    """Darcy's friction factor f = 0.25/log10(ε/(3.7·D) + 5.74/Re^0.9)², which needs no iteration.

    Within 3% of Colebrook for Re from 5,000 to 10⁸ and ε/D from 10⁻⁶ to 10⁻².
    Swamee and Jain, Journal of the Hydraulics Division 102 (1976).

    >>> round(float(swamee_jain(1e5, 1e-4)), 5)
    0.01845
    """
    return np.asarray(0.25 / np.log10(relative_roughness / 3.7 + 5.74 / reynolds**0.9) ** 2)


def ayadi(flow: Values, bore: Values, roughness: Values, *, pi: float = math.pi) -> Values:
    """Loss J in m/m by Ayadi's power laws, with Q in m³/s, D in m and K in m.

    K is 0.0001, 0.001 or 0.002; any other gives NaN. For water at 0 °C from 0.4 to 2.4 m/s.
    These are the laws of the paper's annex, without its adjustment δ for K = 0.1 mm.
    Ayadi, New Formulae and Graphs for Load Losses Calculation in the Uplift Pipes.

    >>> round(float(ayadi(0.02, 0.153, 0.001)) * 1000, 1)
    13.4
    """
    slow = velocity(flow, bore, pi=pi) <= 1 + 1e-9  # 1 m/s itself belongs to the slow formula
    smooth, middle, rough = (np.isclose(roughness, k) for k in (0.0001, 0.001, 0.002))
    laws = [
        0.001157 * flow**2 / bore**5.226,
        0.00158 * flow**1.96 / bore**5.22,
        0.001596 * flow**2 / bore**5.3,
        0.0018808 * flow**2 / bore**5.327,
    ]
    return np.asarray(np.select([smooth, middle & slow, middle, rough], laws, np.nan))


def trapezoid_k_prime(depth_ratio: Values, side_slope: Values) -> Values:
    """K′ in Manning's Q = K′·b^(8/3)·√J/n for a trapezoid, from x = h/b and the side slope z.

    K′ = ((1 + z·x)·x)^(5/3) / (1 + 2·x·√(1 + z²))^(2/3), for uniform turbulent flow.
    King, Handbook of Hydraulics (1918).

    >>> round(trapezoid_k_prime(0.63, 1.0), 4)
    0.5284
    """
    area = (1 + side_slope * depth_ratio) * depth_ratio
    return area ** (5 / 3) / (1 + 2 * depth_ratio * (1 + side_slope**2) ** 0.5) ** (2 / 3)


def trapezoid_k(depth_ratio: Values, side_slope: Values) -> Values:
    """K = K′/x^(8/3) in Manning's Q = K·h^(8/3)·√J/n. An infinite x = h/b is the triangle.

    >>> round(trapezoid_k(math.inf, 1.0), 3)
    0.5
    """
    width = 1 / depth_ratio
    return (width + side_slope) ** (5 / 3) / (width + 2 * (1 + side_slope**2) ** 0.5) ** (2 / 3)


def circle_perimeter(filling: Values, *, pi: float = math.pi) -> Values:
    """P/P_full = θ/(2π) of a circular pipe filled to h/D, where θ = 2·acos(1 − 2·h/D).

    This and the next four hold from 0 to 1. Chow, Open-Channel Hydraulics (1959), chapter 6.

    >>> round(float(circle_perimeter(0.25)), 4)
    0.3333
    """
    return np.asarray(np.arccos(1 - 2 * filling) / pi)


def circle_area(filling: Values, *, pi: float = math.pi) -> Values:
    """A/A_full = (θ − sin θ)/(2π).

    >>> round(float(circle_area(0.25)), 4)
    0.1955
    """
    angle = 2 * math.pi * circle_perimeter(filling)
    return np.asarray((angle - np.sin(angle)) / (2 * pi))


def circle_radius(filling: Values) -> Values:
    """R/R_full = 1 − sin θ/θ.

    >>> round(float(circle_radius(0.5)), 4)
    1.0
    """
    return np.asarray(1 - np.sinc(2 * circle_perimeter(filling)))


def circle_velocity(filling: Values) -> Values:
    """V/V_full = (R/R_full)^(2/3), by Manning with a constant n.

    >>> round(float(circle_velocity(0.9)), 3)
    1.124
    """
    return circle_radius(filling) ** (2 / 3)


def circle_flow(filling: Values, *, pi: float = math.pi) -> Values:
    """Q/Q_full = A/A_full · V/V_full.

    >>> round(float(circle_flow(0.95)), 3)
    1.075
    """
    return circle_area(filling, pi=pi) * circle_velocity(filling)


def power_law(flow: Values, bore: Values, k: Values, m: Values, n: Values) -> Values:
    """J = k·Q^m/D^n, in the table's own units, for fitting empirical losses over their range.

    >>> power_law(3.0, 2.0, 4.0, 2.0, 5.0)
    1.125
    """
    return k * flow**m / bore**n


LAWS: tuple[Callable[..., Any], ...] = (
    velocity, discharge, hazen_williams, darcy_weisbach, colebrook, ayadi, trapezoid_k_prime,
    trapezoid_k, circle_perimeter, circle_area, circle_radius, circle_velocity, circle_flow,
    power_law, swamee_jain,
)  # fmt: skip
