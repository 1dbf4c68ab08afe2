"""The smallest pipe."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.errors import QueryError
from tablekit.hydraulics import sizing
from tablekit.hydraulics.losses import Losses, Setting
from tablekit.model.audit import Status
from tablekit.query.answers import Refusal
from tablekit.query.interpolate.estimates import Policy
from tests.query.tables import PAGES, hazen, paged, series, speed

PAGED = paged()


def size(table, inputs, printed_only=False, **limits):
    setting = Setting(policy=Policy(printed_only=printed_only))
    return sizing.size(Losses(table, setting), inputs, **limits)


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


def test_the_loss_at_a_lower_flow_is_carried_on_to_rule_a_pipe_out():
    assert hazen(4, 50, 120) < 30 < hazen(10, 50, 120)  # the page ends at 4 l/s
    found = size(PAGED, {"Q": 10, "C": 120}, max_loss=30)
    assert [each.verdict for each in found.smaller] == ["fails"]


def test_no_pipe_may_also_do_at_an_absurd_velocity():
    found = size(PAGED, {"Q": 40, "C": 120}, max_loss=1e6)
    assert speed(40, 80) < 10 < speed(40, 50)
    assert [each.verdict for each in found.smaller] == ["fails", "unknown", "unknown"]
    assert found.notes[0].startswith("D = 80, 100 mm may also do")


def test_a_gap_in_the_sizes_is_named_with_the_bore_that_would_do():
    found = size(PAGED, {"Q": 10, "C": 120}, max_velocity=speed(10, 120))
    gap = "There is a gap in the listed sizes, with none between 100 and 150 mm."
    assert (found.value, found.notes) == (150, (f"{gap} A bore of about 120 mm would do.",))


def test_the_smallest_listed_pipe_may_be_far_too_wide():
    found = size(PAGED, {"Q": 0.5, "C": 120}, max_velocity=speed(0.5, 20))
    assert found.notes == (
        "D = 50 mm is the smallest size listed. A bore of about 20 mm would do.",
    )


def test_each_limit_is_echoed_with_its_unit():
    echo = "Q = 10 l/s, C = 120, with J at most 3 m/100m and the velocity at most 1.524 m/s"
    found = size(PAGED, {"Q": "36 m3/h", "C": 120}, max_loss="30 m/km", max_velocity="5 ft/s")
    assert found.asked == echo
    with pytest.raises(Refusal, match=r"J at most 0\.001 m/100m"):
        size(PAGED, {"Q": 10, "C": 120}, max_loss=0.001)
