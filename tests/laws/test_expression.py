import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.errors import FormulaError, LimitError, TablekitError
from tablekit.laws.expression import parse, split_equation


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3*4", 14),
        ("2^3^2", 512),
        ("-2**2", -4),
        ("2^-1*4", 2),
        ("8/4/2", 1),
        ("x² × 2 − 1", 17),
        ("√x^2", 3),
        ("1.5e-1 + .5", 0.65),
        ("if(x <= 3, 1, 2)", 1),
        ("10 if x > 3 else 20", 20),
        ("1 < x < 2", 0),
        ("not x = 4 and x ≥ 3", 1),
        ("ERF(0.5)", math.erf(0.5)),
        ("Φ(1)", (1 + math.erf(2**-0.5)) / 2),
        ("log(8, 2) + ln(e)", 4),
        ("round(2.5) + max(1, x, 2)", 6),
        ("π", math.pi),
    ],
)
def test_formulas_as_people_type_them(text, expected):
    assert parse(text).evaluate({"x": 3}) == pytest.approx(expected)
    assert parse(parse(text).text).evaluate({"x": 3}) == pytest.approx(expected)


def test_a_variable_shadows_a_constant():
    assert parse("2*e").evaluate({"e": 5}) == 10


def test_a_negative_number_is_put_in_with_brackets():
    assert parse("x^2").with_numbers({"x": -3}) == "(-3)^2"


def test_a_tower_of_powers_overflows_at_once():
    assert np.isinf(parse("9**9**9**9").evaluate({}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("V^2/2g", "write products with"),
        ("0,85*C", "with a point"),
        ("(1 + 2", "closing"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("sin(1, 2)", "1 argument"),
        ("__import__('os')", "no function"),
        ("x.real", "not expected"),
        ("", "ends too early"),
    ],
)
def test_errors_name_the_cause(text, words):
    with pytest.raises(FormulaError, match=words):
        parse(text)


@pytest.mark.parametrize("text", ["(" * 500 + "1" + ")" * 500, "1" + "+1" * 500, "1" * 5000])
def test_limits(text):
    with pytest.raises(LimitError):
        parse(text)


def test_nested_chains_of_comparisons_cannot_double_the_work():
    with pytest.raises(FormulaError, match="chain"):
        parse("1<(" * 40 + "1" + ")<2" * 40)


def test_an_equation_splits_at_its_own_equals_sign():
    assert split_equation("`C=80` = if(x == 1, 2, 3)") == ("`C=80`", "if(x == 1, 2, 3)")
    with pytest.raises(FormulaError, match="does not name its result"):
        split_equation("if(x <= 1, 2, 3)")


PIECES = "x y 1 2.5 9e9 + - * / ^ ( ) , if else not and < = ² √ max( log( if( factorial( colebrook("


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join))
def test_any_text_is_refused_or_survives_being_written_out(text):
    env = {"x": [0.5, -2.0], "y": 3.0}
    try:
        value = parse(text).evaluate(env)
    except TablekitError:
        return
    np.testing.assert_array_equal(parse(parse(text).text).evaluate(env), value)
