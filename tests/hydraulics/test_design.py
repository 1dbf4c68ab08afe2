"""Inverse questions and the smallest pipe."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.errors import QueryError
from tablekit.hydraulics.sizing import size
from tablekit.model.audit import Status
from tablekit.query.answers import Refusal
from tests.query.tables import PAGES, hazen, paged, series, speed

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


@given(st.floats(0.1, 60), st.floats(0.05, 30), st.floats(0.3, 4))
def test_the_pipe_chosen_fits_and_no_smaller_one_is_dropped_unsaid(flow, loss, velocity):
    def fits(bore, margin):
        return hazen(flow, bore, 120) <= loss * margin and speed(flow, bore) <= velocity * margin

    try:
        found = size(PAGED, {"Q": flow, "C": 120}, max_loss=loss, max_velocity=velocity)
    except Refusal as refusal:
        assert "cannot tell" in str(refusal) or not any(fits(bore, 0.9999) for bore in PAGES)
        return
    assert fits(found.value, 1.0001)
    assert [each.inputs["D"] for each in found.smaller] == [d for d in PAGES if d < found.value]
    for each in found.smaller:
        if fits(each.inputs["D"], 0.9999):
            assert each.verdict == "unknown"
            assert "may also do" in found.notes[0]


def test_a_pipe_is_ruled_out_by_a_lower_flow():
    found = size(PAGED, {"Q": 10, "C": 120}, max_loss="30 m/km")
    assert (found.value, found.notes) == (100, ())
    assert "already at a lower flow" in found.smaller[0].reason


def test_a_pipe_accepted_by_a_higher_flow_says_so():
    found = size(PAGED, {"Q": 0.1, "C": 120}, max_loss=1)
    assert (found.value, found.chosen.loss) == (50, None)
    assert "no loss for it at this flow" in found.notes[0]


def test_a_pipe_passed_over_for_its_recomputed_cells_is_named():
    found = paged({(9, 80, 140): {"status": Status.RECOMPUTED}})
    limit = hazen(9, 80, 140) * 1.1
    assert size(found, {"Q": 9, "C": 140}, max_loss=limit).value == 80
    strict = size(found, {"Q": 9, "C": 140}, max_loss=limit, printed_only=True)
    assert strict.value == 100
    assert "D = 80 mm may also do" in strict.notes[0]


def test_a_limit_within_the_error_is_marginal():
    found = size(PAGED, {"Q": 10, "C": 120}, max_loss=round(hazen(10, 100, 120), 6))
    assert found.value == 100
    assert "marginal" in found.notes[0]


@pytest.mark.parametrize(
    ("inputs", "limits", "message"),
    [
        ({"Q": 5, "C": 120}, {}, "Give a limit"),
        ({"Q": 5}, {"max_loss": 1}, "J needs C"),
        ({"Q": 5, "D": 80}, {"max_velocity": 1}, "leave it out"),
        ({"C": 120}, {"max_loss": 1}, "Give the flow"),
        ({"Q": -5}, {"max_velocity": 1}, "above zero"),
        ({"Q": 5}, {"max_velocity": math.nan}, "not a number"),
    ],
)
def test_a_bad_sizing_question(inputs, limits, message):
    with pytest.raises(QueryError, match=message):
        size(PAGED, inputs, **limits)


def test_only_a_table_of_pipes_can_size_one():
    with pytest.raises(QueryError, match="not a table of losses"):
        size(series([1, 2], lambda x: x), {"Q": 1}, max_loss=1)
