"""The tables of the benchmark, computed without tablekit's formulas.

Each takes three random constants, `k`, which are as round as a handbook's: 2 to 4 digits.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import (
    acos,
    asin,
    atan,
    comb,
    cos,
    cosh,
    degrees,
    erf,
    exp,
    factorial,
    hypot,
    log,
    log10,
    pi,
    radians,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from random import Random
from statistics import NormalDist

from scipy import special, stats


@dataclass(frozen=True)
class Subject:
    name: str
    compute: Callable[..., float]  # of the constants, the row key and perhaps the column key
    rows: Sequence[float]
    columns: Sequence[float] = ()


def steps(start: float, step: float, count: int = 30) -> list[float]:
    return [round(start + step * index, 6) for index in range(count)]


def _segment(share: float) -> float:
    angle = 2 * acos(1 - 2 * share)
    return (angle - sin(angle)) / (2 * pi)


def _colebrook(reynolds: float, roughness: float) -> float:
    root = 7.0
    for _ in range(60):
        root = -2 * log10(roughness / 3.7 + 2.51 * root / reynolds)
    return root**-2


def _own(key: float, salt: float) -> float:
    """A number from 1 to 10 that follows no rule."""
    return 10 ** Random(f"{key} {salt}").random()


FLOWS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60)
BORES = (50, 63, 75, 90, 110, 125, 140, 160, 200, 225)
RATES = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10)
TAILS = (0.25, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001)
WHOLE, TEN, DIGITS = steps(1, 1), steps(1, 1, 10), steps(0, 0.01, 10)
REYNOLDS = [m * 10**e for e in (4, 5, 6) for m in (1, 1.5, 2, 3, 4, 6, 8)]
S = Subject

LISTED = (
    S("Hazen-Williams", lambda k, q, d: k[0] * 1e7 * q**1.852 / d**4.87, FLOWS, BORES),
    S("contracted weir", lambda k, h, b: 3.33 * (b - 0.2 * h) * h**1.5, steps(0.1, 0.05), TEN),
    S(
        "Colebrook",
        lambda k, r, e: _colebrook(r, e),
        REYNOLDS,
        (1e-5, 1e-4, 5e-4, 1e-3, 5e-3, 0.01),
    ),
    S("logarithms", lambda k, x, u: log10(x + u), steps(1, 0.1, 40), DIGITS),
    S("sines", lambda k, d, m: sin(radians(d + m / 60)), steps(5, 1, 40), steps(0, 10, 6)),
    S("tangents", lambda k, d: tan(radians(d)), steps(2, 2, 40)),
    S("normal", lambda k, z, u: NormalDist().cdf(z + u), steps(0, 0.1), DIGITS),
    S("Student's t", lambda k, n, p: stats.t.isf(p, n), WHOLE, TAILS),
    S("annuity", lambda k, n, i: (1 - (1 + i / 100) ** -n) / i * 100, WHOLE, RATES),
    S("compound interest", lambda k, n, i: 1000 * (1 + i / 100) ** n, WHOLE, RATES),
    S("tank", lambda k, h: 1000 * k[0] * _segment(h / 160), steps(5, 5)),
    S("wire gauge", lambda k, n: 0.127 * 92 ** ((36 - n) / 39), WHOLE),
    S("tube", lambda k, d, t: 0.02466 * (d - t) * t, steps(30, 7, 20), (2, 2.6, 3.2, 4, 5, 6.3, 8)),
    S("Fahrenheit", lambda k, f: (f - 32) / 1.8, steps(-40, 7)),
    S("Pt100", lambda k, t: 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t), steps(0, 20)),
    S("thermistor", lambda k, t: 10 * exp(3950 * (1 / (t + 273.15) - 1 / 298.15)), steps(-20, 5)),
    S("atmosphere", lambda k, h: 1013.25 * (1 - 2.25577e-5 * h) ** 5.25588, steps(0, 350)),
    S("Antoine", lambda k, t: 10 ** (8.20417 - 1642.89 / (230.3 + t)), steps(-10, 3)),
    S(
        "wind chill",
        lambda k, t, v: 13.12 + 0.6215 * t + (0.3965 * t - 11.37) * v**0.16,
        steps(10, -2),
        steps(5, 5, 10),
    ),
    S("Manning", lambda k, s, d: k[0] * (d / 100) ** (8 / 3) * sqrt(s), steps(0.5, 0.5), BORES),
    S("orifice", lambda k, h, d: k[0] * 1e-3 * d * d * sqrt(h), FLOWS, BORES),
    S(
        "V-notch",
        lambda k, h, a: k[0] * tan(radians(a / 2)) * h**2.5,
        steps(1, 0.25),
        (20, 30, 45, 60, 90, 120),
    ),
    S("cube roots", lambda k, x: x ** (1 / 3), steps(3, 7, 40)),
    S("arc sines", lambda k, x: degrees(asin(x)), steps(0.03, 0.03)),
    S("error function", lambda k, x: erf(x), steps(0.05, 0.06)),
    S("chi-squared", lambda k, n, p: stats.chi2.isf(p, n), WHOLE, TAILS),
    S("F", lambda k, n, m: stats.f.isf(0.05, m, n), steps(3, 1, 25), TEN),
    S("Poisson", lambda k, m, x: stats.poisson.cdf(x, m), steps(2, 0.2), steps(0, 1, 9)),
    S(
        "loan",
        lambda k, i, n: 1000 * (i / 1200) / (1 - (1 + i / 1200) ** (-12 * n)),
        steps(3, 0.25),
        steps(5, 5, 7),
    ),
    S("sinking fund", lambda k, n, i: i / 100 / ((1 + i / 100) ** n - 1), WHOLE, RATES),
    S("segment", lambda k, y: pi / 4 * _segment(y), steps(0.02, 0.02, 45)),
    S("API gravity", lambda k, x: 141.5 / (131.5 + x), steps(10, 2)),
    S("decibels", lambda k, x: 10 ** (x / 20), steps(0.5, 0.75)),
    S("Magnus", lambda k, t: 6.112 * exp(17.62 * t / (243.12 + t)), steps(0, 2)),
    S(
        "projectile",
        lambda k, v, a: v * v * sin(radians(2 * a)) / 9.81,
        steps(10, 2),
        steps(4, 4, 10),
    ),
)
UNLISTED = (
    S("power with offset", lambda k, x: k[0] * x**1.37 + 10 * k[1], WHOLE),
    S("decay", lambda k, x: 10 * k[0] * exp(-0.11 * x) + k[1], WHOLE),
    S("cubic", lambda k, x: k[0] + k[1] * x - k[2] * x**3 / 70, steps(0.7, 0.7)),
    S("ratio", lambda k, x: (k[0] + 7 * x) / (1 + k[1] * x / 10), WHOLE),
    S("sum of roots", lambda k, x: k[0] * sqrt(x) + k[1] / x, WHOLE),
    S(
        "stopping distance",
        lambda k, v, f: 0.278 * k[0] * v + v * v / (254 * f),
        steps(20, 5, 22),
        steps(0.2, 0.1, 7),
    ),
    S("two powers", lambda k, x, y: k[0] * x**0.8 * y**0.33, FLOWS, BORES),
    S("row plus column", lambda k, x, y: k[0] * (x + y) ** 0.7, steps(10, 10), steps(0, 1, 10)),
    S("damped", lambda k, x, y: k[0] * x * exp(-y / 40), FLOWS, steps(5, 5, 10)),
    S("lens", lambda k, x, y: 1 / (1 / x + k[0] / y), steps(20, 5), BORES),
    S("product", lambda k, x, y: _own(x, k[0]) * _own(y, k[1]), WHOLE, BORES),
    S("sum", lambda k, x, y: _own(x, k[0]) + _own(y, k[1]), WHOLE, BORES),
    S("saturation", lambda k, x: 10 * k[0] * x * x / (40 * k[1] + x * x), WHOLE),
    S("x log x", lambda k, x: k[0] * x * log(x) + k[1], steps(2, 3)),
    S("Lorentz factor", lambda k, v: 1 / sqrt(1 - v * v), steps(0.1, 0.03)),
    S("catenary", lambda k, x: 20 * cosh(x / 20), steps(1, 2)),
    S("bell", lambda k, x: k[0] * exp(-((x - 12) ** 2) / 90), WHOLE),
    S(
        "rainfall",
        lambda k, t, n: 100 * k[0] * n**0.2 / (t + 12) ** 0.75,
        steps(5, 5),
        (2, 5, 10, 20, 25, 50, 100),
    ),
    S("diagonal", lambda k, x, y: hypot(x, 2 * y), steps(10, 4), TEN),
    S("cost", lambda k, x, y: k[0] + k[1] * x * y + k[2] * y * y / 7, steps(1.3, 0.7), TEN),
    S(
        "body surface",
        lambda k, w, h: 0.007184 * w**0.425 * h**0.725,
        steps(40, 2),
        steps(150, 5, 10),
    ),
    S("sag", lambda k, x, y: y - sqrt(y * y - x * x / 4), steps(10, 2), BORES),
    S("row minus column", lambda k, x, y: k[0] * log(x - y), steps(30, 3), steps(2, 2, 10)),
    S("fin", lambda k, x: tanh(x) / x, steps(0.1, 0.1)),
    S(
        "rising product",
        lambda k, x, y: (x + _own(x, k[0]) / 11) * (y + _own(y, k[1])),
        WHOLE,
        BORES,
    ),
)
# Exact functions that no form here can give. A close fit to one must not replace its values.
OUT_OF_REACH = (
    S("sine integral", lambda k, x: special.sici(x)[0], steps(0.1, 0.1)),
    S("digamma", lambda k, x: special.digamma(x), steps(2, 0.5)),
    S("zeta", lambda k, x: special.zeta(x), steps(1.5, 0.1)),
    S("Airy", lambda k, x: special.airy(x)[0], steps(0, 0.08)),
    S("Lambert", lambda k, x: special.lambertw(x).real, WHOLE),
    S("Dawson", lambda k, x: special.dawsn(x), steps(0.05, 0.05)),
    S(
        "incomplete elliptic",
        lambda k, a, m: special.ellipkinc(radians(a), m),
        steps(3, 2),
        steps(0.1, 0.05, 8),
    ),
    S(
        "incomplete beta",
        lambda k, x, a: special.betainc(a, 2.5, x),
        steps(0.3, 0.02),
        steps(1, 0.2, 8),
    ),
    S("Fresnel", lambda k, x: special.fresnel(x)[1], steps(0.03, 0.03)),
    S("Struve", lambda k, x: special.struve(0, x), steps(0.1, 0.1)),
    S("dilogarithm", lambda k, x: special.spence(1 - x), steps(0.03, 0.03)),
    S("scaled erfc", lambda k, x: special.erfcx(x), steps(0.2, 0.2)),
    S("Stirling's ratio", lambda k, n: factorial(round(n)) ** (1 / n), WHOLE),
    S("central binomial", lambda k, n: comb(2 * round(n), round(n)) / 4**n, WHOLE),
    S("Owen's T", lambda k, h, a: special.owens_t(h, a), steps(0.05, 0.05), steps(0.1, 0.1, 8)),
    S("Bessel, any order", lambda k, x, n: special.iv(n, x), steps(1, 0.1), steps(0.2, 0.2, 8)),
    S(
        "Prandtl-Meyer",
        lambda k, m: 2.449 * atan(sqrt((m * m - 1) / 6)) - atan(sqrt(m * m - 1)),
        steps(1.2, 0.1),
    ),
)
# Written and run only after the search, its thresholds and the catalogue were settled.
HELD_OUT_LISTED = (
    S("Darcy", lambda k, q, d: k[0] * 1e7 * q * q / d**5, FLOWS, BORES),
    S("secants", lambda k, d: 1 / cos(radians(d)), steps(3, 2.5)),
    S("natural logarithms", lambda k, x, u: log(x + u), steps(2, 1), steps(0, 0.1, 10)),
    S("hyperbolic sines", lambda k, x: sinh(x), steps(0.1, 0.12)),
    S("Bessel J0", lambda k, x: special.j0(x), steps(0.2, 0.3)),
    S("normal quantiles", lambda k, p: NormalDist().inv_cdf(p), steps(0.52, 0.015)),
    S("binomial", lambda k, x, p: stats.binom.cdf(x, 20, p), steps(3, 1, 12), steps(0.3, 0.05, 7)),
    S(
        "annuity due",
        lambda k, n, i: (1 + i / 100) * ((1 + i / 100) ** n - 1) / i * 100,
        WHOLE,
        RATES,
    ),
    S("cylinder", lambda k, d, h: pi * d * d * h / 4000, steps(20, 5), steps(30, 15, 9)),
    S("sphere tank", lambda k, h, d: pi * h * h * (3 * d - 2 * h) / 6000, steps(2, 2, 24), BORES),
    S("Baumé", lambda k, x: 145 / (145 - x), steps(1, 2)),
    S("Sutherland", lambda k, t: 1.458 * (t + 273.15) ** 1.5 / (t + 383.55), steps(-40, 20)),
    S(
        "dew point",
        lambda k, t, h: 243.12 / (17.62 / (log(h / 100) + 17.62 * t / (243.12 + t)) - 1),
        steps(6, 1),
        steps(30, 10, 7),
    ),
    S("isentropic", lambda k, m: (1 + 0.2 * m * m) ** -3.5, steps(0.1, 0.08)),
)
HELD_OUT_UNLISTED = (
    S("Hill", lambda k, x: 100 * x**1.5 / (10 * k[0] + x**1.5), WHOLE),
    S("drag", lambda k, x: 24 / x + k[0] / sqrt(x) + 0.4, steps(1, 3)),
    S("Gompertz", lambda k, x: 10 * k[0] * exp(-4 * exp(-0.15 * x)), WHOLE),
    S("quartic", lambda k, x: k[0] * x * x * (x * x - 4 * x + 6), steps(0.05, 0.05)),
    S("Butterworth", lambda k, x: 1 / sqrt(1 + x**4), steps(0.2, 0.1)),
    S("log squared", lambda k, x: k[0] + k[1] * log(x) ** 2, steps(2, 4)),
    S("pendulum", lambda k, x, y: 2 * pi * sqrt(x / y), FLOWS, steps(1.6, 1.3, 8)),
    S("path loss", lambda k, d, f: 32.45 + 20 * log10(d) + 20 * log10(f), FLOWS, BORES),
    S("belt", lambda k, c, d: 2 * c + 1.57 * d + d * d / (4 * c), steps(200, 25), BORES),
    S("capstan", lambda k, a, f: exp(f * radians(a)), steps(30, 15), steps(0.1, 0.05, 8)),
    S("lapse", lambda k, x, y: k[0] * y * (1 - x / 130) ** 2, steps(3, 3), BORES),
    S("pipe loss", lambda k, x, y: k[0] * x / log(y / 20), FLOWS, BORES),
    S("spring", lambda k, x, y: k[0] * x**4 / (y - x) ** 3 * 1000, steps(2, 0.5), BORES),
    S("tariff", lambda k, x, y: _own(x, k[0]) * 10 + y * k[1] / 7, WHOLE, BORES),
)
HELD_OUT_OF_REACH = (
    S("cosine integral", lambda k, x: special.sici(x)[1], steps(0.5, 0.1)),
    S("trigamma", lambda k, x: special.polygamma(1, x), steps(1, 0.25)),
    S("Kelvin", lambda k, x: special.ber(x), steps(0.2, 0.1)),
    S("harmonic numbers", lambda k, n: sum(1 / i for i in range(1, round(n) + 1)), WHOLE),
    S("Mathieu", lambda k, q: special.mathieu_a(2, q), steps(0.3, 0.3)),
    S(
        "gamma quantiles",
        lambda k, a, p: special.gammaincinv(a, p) ** 0.5,
        steps(2, 0.5),
        steps(0.1, 0.1, 8),
    ),
)
