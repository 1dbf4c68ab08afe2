"""Finding a key from a value: as an answer, and on the way to a look-up."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.errors import QueryError
from tablekit.query.answers import Refusal
from tests.query.tables import cell, hazen, paged, series, speed, table

PAGED = paged()


@given(st.floats(2.01, 11.9), st.floats(80.1, 99.9), st.floats(101, 139), st.sampled_from("QDC"))
def test_any_key_is_found_from_the_loss(q, d, c, unknown):
    point = {"Q": q, "D": d, "C": c}
    expected = point.pop(unknown)
    found = PAGED.inverse(point, J=hazen(q, d, c))
    assert found.key == unknown
    assert abs(found.value - expected) <= found.error < 1e-4 * expected


def test_a_printed_value_gives_its_own_key_in_any_unit():
    loss = round(hazen(20, 100, 120), 6)
    found = PAGED.inverse(J=(loss * 10, "m/km"), D=100, C=120, units={"Q": "m3/h"})
    assert (found.value, found.unit) == (72, "m3/h")
    assert found.lookup["V"].value == round(speed(20, 100), 3)


def test_every_solution_is_reported():
    found = series([x / 10 for x in range(-20, 21)], lambda x: 4 - x**2).inverse(y=2)
    assert [found.value, *found.others] == pytest.approx([-(2**0.5), 2**0.5], abs=1e-4)
    assert "also at x = 1.414" in found.notes[0]


def test_a_flat_stretch_shows_in_the_error():
    found = series([-1, 0, 1, 2, 3, 4], lambda x: float(x > 3), -2).inverse(y=0)
    assert (found.value, found.others) == (-1, ())
    assert found.error >= 4


def test_a_value_inside_a_jump_has_no_key():
    law = {"y": "if(x < 2.5, x, x + 5)"}
    found = series([1, 2, 3, 4], lambda x: x + 5 * (x > 2.5), laws=law)
    with pytest.raises(Refusal, match=r"jumps from 2\.5 to 7\.5 at x = 2\.5"):
        found.inverse(y=5)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"V": 9, "D": 100}, r"from 0\.255 to 2\.546 m/s for Q from 2 to 20 l/s"),
        ({"V": 1, "D": 900}, "for D from 50 to 150 mm"),
        ({"J": 1, "D": 100}, "Q and C are left out"),
        ({"V": 1, "D": 100, "Q": 5}, "Leave out"),
        ({"D": 100}, "one of V, J"),
    ],
)
def test_an_inverse_question_without_an_answer_says_why(inputs, message):
    with pytest.raises(QueryError, match=message):
        PAGED.inverse(inputs)


@given(st.floats(2.01, 19.9))
def test_a_value_with_an_exact_law_stands_in_for_a_key(flow):
    found = PAGED.lookup(V=speed(flow, 100), D=100, C=120)
    assert found.inputs["Q"] == pytest.approx(flow, rel=1e-9)
    assert found["J"].value == pytest.approx(hazen(flow, 100, 120), rel=1e-4)


def test_a_printed_value_stands_for_its_own_row_at_the_edge_too():
    printed = round(speed(2, 100), 3)
    assert printed != pytest.approx(speed(2, 100), rel=1e-4)
    assert PAGED.lookup(V=printed, D=100, C=120)["J"].method == "node"


def test_a_value_beyond_the_table_is_refused_with_the_key_that_it_means():
    with pytest.raises(Refusal, match=r"Q = 40 l/s.*from 2 to 20 l/s"):
        PAGED.lookup(V=speed(40, 100), D=100, C=120)
    with pytest.raises(Refusal, match="no Q for V = -1 m/s"):
        PAGED.lookup(V=-1, D=100, C=120)


def test_a_column_of_values_stands_in_for_a_key():
    frame = pd.DataFrame({"V [km/h]": [3.6 * speed(7, 100), np.nan, -1], "D": 100})
    losses = PAGED.lookup_many(frame, C=120)["J"]
    assert losses.value[0] == pytest.approx(hazen(7, 100, 120), rel=1e-4)
    assert losses.reason[1:].tolist() == ["V is missing.", "No Q gives this V."]


def test_a_column_of_values_beside_all_the_keys_only_passes_through():
    frame = PAGED.lookup_many(pd.DataFrame({"Q": [5], "D": 100, "V": 9})).to_frame()
    assert (frame["V_given"][0], frame["V"][0]) == (9, round(speed(5, 100), 3))


def test_a_value_that_two_keys_give_stands_for_neither():
    xs = [n / 4 for n in range(13)]
    cells = {"y": [cell(math.sin(x), x=x) for x in xs], "z": [cell(x**2, x=x) for x in xs]}
    with pytest.raises(QueryError, match="use inverse"):
        table(["x"], cells, laws={"y": "sin(x)"}).lookup(y=0.5)
