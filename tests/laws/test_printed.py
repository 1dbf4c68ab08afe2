"""Formulas as books print them."""

from math import pi, sin, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.errors import TablekitError
from tablekit.laws.printed import read_printed

b, h, theta, HD = 3.0, 0.7, 1.1, 1.9
NAMES = {"b": b, "h": h, "theta": theta, "HD": HD, "h_c": 0.4}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("bh", b * h),
        ("bh^{1.5}", b * h**1.5),
        ("bh³/12", b * h**3 / 12),
        ("h^2/2b", h**2 / (2 * b)),
        (r"$\frac{bh}{b+2h}$", b * h / (b + 2 * h)),
        (r"$\frac{1}{8}\left(\theta - \sin\theta\right)b^2$", (theta - sin(theta)) * b * b / 8),
        ("(θ − sin θ)·b", (theta - sin(theta)) * b),
        (r"\sin^2(\theta/2)", sin(theta / 2) ** 2),
        (r"\sin 2\theta", sin(2 * theta)),
        (r"2h\sqrt{1+b^2}", 2 * h * sqrt(1 + b * b)),
        (r"\sqrt[3]{b}", b ** (1 / 3)),
        ("I = πb⁴/64", pi * b**4 / 64),
        ("0,5 HD h_{c}", 0.5 * HD * 0.4),
        ("-b^-2 + [b - h]h", -(b**-2) + (b - h) * h),
    ],
)
def test_it_has_the_value_that_a_reader_gives_it(text, expected):
    assert read_printed(text, NAMES).evaluate(NAMES) == pytest.approx(expected)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*"bh2+-/^(){}[]$_ .θ²", r"\frac", r"\sqrt", "sin", "\\"])).map(
        "".join
    )
)
def test_any_text_gives_a_formula_or_an_error_of_ours(text):
    try:
        assert read_printed(text).text
    except TablekitError as error:
        assert str(error)


def test_endless_brackets_are_refused():
    with pytest.raises(TablekitError, match="too deep"):
        read_printed("(" * 900 + "b" + ")" * 900)
