"""Units, labels, methods and messages of a single look-up."""

import math

import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.errors import QueryError, TablekitError, UnitError
from tablekit.model.audit import Calibration
from tablekit.model.info import Constant, Key
from tablekit.query.answers import Refusal
from tests.query.tables import cell, hazen, paged, series, speed, table

PAGED = paged()


@pytest.mark.parametrize(
    "flow",
    [10, "10", "36m3/h", "36 m³/h", "36,0 m3/h", "1e-2m3/s", "۱۰", (600, "l/min"), np.float32(10)],
)
def test_a_key_in_any_unit_finds_its_node(flow):
    answer = PAGED.lookup(Q=flow, D="0.1 m", C=120)["J"]
    assert (answer.value, answer.method) == (round(hazen(10, 100, 120), 6), "node")


def test_a_pint_quantity_and_a_fraction():
    found = PAGED.lookup(Q=pint.Quantity(120, "gallon/minute"), D='3 1/2"')
    assert found.inputs == pytest.approx({"Q": 120 * 3.785411784 / 60, "D": 88.9})


def test_an_answer_and_its_error_in_another_unit():
    own = PAGED.lookup(Q=7, D=100, C=120)["J"]
    other = PAGED.lookup(Q=7, D=100, C=120, units={"J": "kPa/km"})["J"]
    assert (other.value, other.error) == pytest.approx((own.value * 98.0665, own.error * 98.0665))
    assert other.unit == "kPa/km"


def test_temperatures_convert_with_their_zero():
    cells = {"dew": [cell(t - 5, -1, T=t) for t in (0, 10, 20)]}
    found = table([Key("T", "degC")], cells, units={"dew": "degC"})
    answer = found.lookup(T="32°F", units={"dew": "degF"})["dew"]
    assert (answer.value, answer.error) == pytest.approx((23, 0.09))


@pytest.mark.parametrize(
    ("inputs", "error", "message"),
    [
        ({"Q": "8 kg", "D": 100}, UnitError, r"Q is in l/s.*a mass.*gpm"),
        ({"Q": 8, "D": "100 psi"}, UnitError, "a pressure"),
        ({"Q": 8, "D": 100, "C": "120 m"}, UnitError, "give a bare number"),
        ({"q": 8, "D": 100}, QueryError, "Did you mean 'Q'"),
        ({"J": 1, "D": 100}, QueryError, "use inverse"),
        ({"Q": 8}, QueryError, r"V needs D \(50 to 150 mm\)"),
        ({"Q": "1,000", "D": 100}, QueryError, "may mean 1 or 1000"),
        ({"Q": math.nan, "D": 100}, QueryError, "not a number"),
        ({"Q": 10**400, "D": 100}, QueryError, "one number"),
        ({"Q": [1, 2], "D": 100}, QueryError, "lookup_many"),
        ({"Q": 50, "D": 100}, Refusal, "With D = 100 mm, V is given for Q from 2 to 20 l/s"),
        ({"Q": 1.6, "D": 90}, Refusal, "between 80 and 100 mm, V is given for Q from 2 to 12"),
        ({"Q": 0, "D": 500}, Refusal, "for D from 50 to 150 mm"),
    ],
)
def test_a_bad_question_names_its_fault(inputs, error, message):
    with pytest.raises(error, match=message):
        PAGED.lookup(inputs)


@given(st.text('0123456789.,-+e/ x^¼∞m3hlsgp"', max_size=9))
def test_any_text_gives_an_answer_or_one_of_our_errors(text):
    try:
        assert PAGED.lookup(Q=text, D=100)["V"].value > 0
    except TablekitError as error:
        assert str(error)


def test_a_quantity_needs_only_its_own_keys():
    found = PAGED.lookup(Q=7, D=100)
    assert found["V"].value == pytest.approx(speed(7, 100), abs=5e-4)
    assert found.unanswered == {"J": "J needs C (100 to 150)."}
    with pytest.raises(QueryError, match="J needs C"):
        PAGED.lookup(Q=7, D=100, quantities="J")


def test_a_refusal_carries_what_could_be_answered():
    with pytest.raises(Refusal, match="for C from 100 to 140") as caught:
        PAGED.lookup(Q=7, D=100, C=145)
    assert list(caught.value.partial) == ["V"]


def test_a_gauge_of_several_zeros_is_not_taken_for_zero():
    with pytest.raises(QueryError, match="as a gauge, -3"):
        series(range(-3, 3), lambda x: 2.0**-x).lookup(x="0000")


def test_a_key_with_one_value_may_be_left_out():
    found = table(["x", "z"], {"y": [cell(x, x=x, z=7) for x in (1, 2)]})
    assert found.lookup(x=2).inputs == {"x": 2, "z": 7}


def test_the_formula_uses_the_unrounded_law_of_another_quantity():
    answer = PAGED.lookup(Q=7, D=90, C=133, method="formula")["J"]
    assert answer.value == pytest.approx(hazen(7, 90, 133), rel=1e-12)
    assert (answer.status, answer.method, answer.cells) == ("computed", "formula", ())


def test_the_formula_keeps_to_the_range_of_the_table():
    with pytest.raises(Refusal, match="from 2 to 20"):
        PAGED.lookup(Q=70, D=100, C=120, method="formula")
    answer = PAGED.lookup(Q=70, D=100, C=120, method="formula", extrapolate=True)["J"]
    assert (answer.value, answer.extrapolated) == (pytest.approx(hazen(70, 100, 120)), True)


def test_the_formula_takes_the_calibrated_constants():
    law = Calibration("exact", "k*pi*x", {"k": 2, "pi": 22 / 7})
    found = series(
        [1, 2], lambda x: 44 / 7 * x, laws={"y": law}, constants=(Constant("k", 9, True),)
    )
    assert found.lookup(x=1.75, method="formula")["y"].value == pytest.approx(11)


def test_formulas_that_use_each_other_fall_back_on_the_table():
    cells = {name: [cell(k * x, x=x) for x in (1, 2, 3)] for name, k in (("a", 2), ("b", 6))}
    found = table(["x"], cells, laws={"a": "b/3", "b": "3*a"}).lookup(x=1.5, method="formula")
    assert (found["a"].value, found["b"].value) == pytest.approx((3, 9))


@pytest.mark.parametrize(
    ("kind", "why"), [("rejected", "does not describe"), ("smooth", "no formula")]
)
def test_the_formula_is_refused_without_a_sound_calibration(kind, why):
    found = series([1, 2, 3], lambda x: x, laws={"y": Calibration(kind, "5*x")})
    assert found.lookup(x=1.5)["y"].value == 1.5
    with pytest.raises(Refusal, match=why):
        found.lookup(x=1.5, method="formula", extrapolate=True)


NAMES = {
    "Metal > Brass": "Metal > Pirinç",
    "Metal > Lined": "Metal > Astarlı",
    "Concrete > Lined": "Beton > Astarlı",
    "Cast iron, rusted": "لوله چدنی",
}
LABELLED = table(
    [Key("pipe", label=True)],
    {
        "n": [cell(number, pipe=name) for number, name in enumerate(NAMES, 1)],
        "sign": [cell(0, text=name[-1], pipe=name) | {"value": math.nan} for name in NAMES],
    },
    labels=NAMES,
    textual=["sign"],
)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("Metal > Brass", 1), ("brass", 1), ("PIRINC", 1), ("beton>ASTARLI", 3), ("لوله چدني", 4)],
)
def test_a_label_in_either_language(name, expected):
    assert LABELLED.lookup(pipe=name)["n"].value == expected


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lined", "may mean: 'Metal > Lined'; 'Concrete > Lined'"),
        ("cast iron", "Did you mean 'Cast iron, rusted'"),
        ("bras", "Did you mean '(Metal > )?Brass'"),
        ("zzz", "Choose from"),
    ],
)
def test_a_label_is_never_guessed(name, message):
    with pytest.raises(QueryError, match=message):
        LABELLED.lookup(pipe=name)


def test_a_textual_quantity_gives_its_text():
    assert LABELLED.lookup(pipe="brass")["sign"].text == "s"
    frame = LABELLED.lookup_many(pipe=["Concrete > Lined", "tin"]).to_frame()
    assert frame["sign"][0] == "d"
    assert "no pipe 'tin'" in frame["sign_reason"][1]


def test_an_answer_is_written_to_the_digits_that_it_merits():
    found = series([1, 2, 4], lambda x: 1.5 * x, -2, units={"y": "m"})
    assert str(found.lookup(x=2)["y"]) == "y = 3.00 ± 0.005 m"
    assert str(found.lookup(x=3)["y"]) == "y = 4.500 ± 0.005 m"
