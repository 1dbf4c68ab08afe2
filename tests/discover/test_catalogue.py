"""The bundled catalogue, a user's own, and how a found law is written."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.discover import load_catalogue
from tablekit.discover.fit.writing import written
from tablekit.errors import SpecError
from tablekit.laws.expression import parse
from tablekit.reconcile.calibrate.law import Law
from tests.discover.tables import audit, law, matrix, series

METER = """
[kinds]
depth = ["x", "x/12"]

[[law]]
name = "our meter"
formula = "k*d^2*sqrt(h)/sqrt(1 - (d/D)^4)"
inputs = { d = "any", h = "depth" }
start = { D = ["1.5*d", "3*d"] }
citation = "Works standard 12"
"""


def test_the_catalogue_cites_over_sixty_laws():
    assert len({family.name for family in load_catalogue() if family.citation}) > 60


def test_a_user_s_law_is_found_by_name(tmp_path):
    (path := tmp_path / "ours.toml").write_text(METER)
    table = matrix(lambda h, d: 0.03 * d * d * math.sqrt(h / (1 - (d / 260) ** 4)))
    found = law(audit(table, load_catalogue([path])))
    assert found.formula == "0.03*column^2*sqrt(a)/sqrt(1 - (column/260)^4)"
    assert (found.inferred.name, found.inferred.citation) == ("our meter", "Works standard 12")


def test_a_header_tips_the_scales_but_cannot_outweigh_the_numbers():
    def titled(function):
        return law(audit([["a", "Circumference"], *series(function, range(1, 20))[1:]]))

    assert titled(lambda x: math.pi * x).formula == "pi*a"
    assert titled(lambda x: 3 * x**1.1).formula == "3*a^1.1"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[[law]", "no valid TOML"),
        ("", "holds no [[law]]"),
        ('[[law]]\nname = "n"\ninputs = ["x"]', "law 1: it needs formula"),
        ('[[law]]\nname = "n"\nformla = "x"', "Did you mean 'formula'?"),
        ('[[law]]\nname = 3\nformula = "x"', "name cannot be 3"),
        ('[[law]]\nname = "n"\nformula = "2x"\ninputs = ["x"]', "an operator is missing"),
        ('[[law]]\nname = "n"\nformula = "k*x"\ninputs = ["x", "y"]', "not use its input 'y'"),
        ('[[law]]\nname = "n"\nformula = "k*x"\ninputs = { x = "angel" }', "mean 'angle'?"),
        ('[[law]]\nname = "n"\nformula = "sin(b*x)"\ninputs = ["x"]', "cannot be solved for b"),
        ('[[law]]\nname = "n"\nformula = "sin(b*x)"\ninputs = ["x"]\nstart = { b = "y" }', "'y'"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_the_reason(tmp_path, text, complaint):
    (path := tmp_path / "ours.toml").write_text(text)
    with pytest.raises(SpecError, match=re.escape(complaint)):
        load_catalogue([path])


CONSTANTS = st.sampled_from([0, 1, -1, 0.5, 2, -2, 1 / 3, -1 / 0.54, 1 / 12, 37.25])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from(
        ["a*x^b + c", "a + b*x - c/x", "a*exp(b*x)*x^c", "a/x^b*(x + 40)^c", "x - a*b/x"]
    ),
    st.fixed_dictionaries(dict.fromkeys("abc", CONSTANTS)),
)
def test_writing_a_law_out_keeps_its_value(formula, constants):
    python = formula.replace("^", "**")
    right = eval(python, {"exp": math.exp, "x": 1.7, **constants})
    text = written(Law(parse(formula), constants)).text
    assert parse(text).evaluate({"x": 1.7}) == pytest.approx(right, rel=1e-12)
