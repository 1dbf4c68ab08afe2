"""The functions of formulas, against sums and integrals worked with the standard library."""

import math

import pytest

from tablekit.laws.expression import parse


def value(text):
    return float(parse(text).evaluate({}))


def integral(function, start, stop, steps=4000):
    width = (stop - start) / steps
    return sum(function(start + (n + 0.5) * width) for n in range(steps)) * width


@pytest.mark.parametrize("most", [-1, 0, 3, 10, 12])
def test_binomial_cdf_sums_its_terms(most):
    terms = (math.comb(10, k) * 0.3**k * 0.7 ** (10 - k) for k in range(most + 1))
    assert value(f"binomial_cdf({most}, 10, 0.3)") == pytest.approx(sum(terms))


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("poisson_cdf(2, 1.5)", math.exp(-1.5) * (1 + 1.5 + 1.5**2 / 2)),
        ("comb(7, 3)", 35),
        ("t_cdf(1, 2)", 0.5 + math.atan(2) / math.pi),
        ("chi2_cdf(2, 3)", 1 - math.exp(-1.5)),
        ("f_quantile(2, 2, 0.95)", 19),
        ("expint(1)", integral(lambda t: math.exp(-t) / t, 1, 30)),
        ("i0(2)", integral(lambda t: math.exp(2 * math.cos(t)), 0, math.pi) / math.pi),
        ("k0(2)", integral(lambda t: math.exp(-2 * math.cosh(t)), 0, 8)),
        ("i0(2)*k1(2) + i1(2)*k0(2)", 1 / 2),
        ("j1(2)*y0(2) - j0(2)*y1(2)", 1 / math.pi),
        ("copysign(2, -0)", -2),
    ],
)
def test_function(text, right):
    assert value(text) == pytest.approx(right, rel=1e-4)


def test_f_quantile_has_its_limits_at_infinity():
    keys = {"m": [2, math.inf], "n": math.inf}
    limits = parse("f_quantile(m, n, 0.999)").evaluate(keys)
    assert limits == pytest.approx([-math.log(0.001), 1], rel=1e-7)
