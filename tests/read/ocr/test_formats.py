import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.model.grid import SURE
from tablekit.read.ocr.models.general import Spelling
from tablekit.read.ocr.numbers.evidence import gather
from tablekit.read.ocr.numbers.voting import vote
from tests.read.ocr.glyphs import glyph, readings, tokens


def in_column(text, others=("12.36", "12.14", "11.77", "11.40", "11.02", "10.64"), key="20   "):
    """The reading of a number amid a column, beside a column of keys."""
    rows = [*others[:3], text, *others[3:]]
    return readings(*(key + row for row in rows))[3][1]


def test_a_point_that_left_its_gap_is_put_back():
    assert in_column("14 04").text == "14.04"


def test_a_leading_point_that_did_not_print_is_put_back_in_doubt():
    reading = in_column(" 569", (".574", ".570", ".566", ".578", ".583", ".586"))
    assert (reading.text, reading.alternatives) == (".569", ("569",))
    assert reading.confidence < SURE


def test_a_faint_stroke_is_no_extra_decimal():
    assert in_column("14.04i").text == "14.04"


@pytest.mark.parametrize("misprint", ["1404", "140.4", "14.044", "14.0", "41.04", "1.4.04"])
def test_a_clear_misprint_is_not_bent_to_the_format(misprint):
    assert in_column(misprint).text == misprint


def test_the_neighbours_values_have_no_say():
    reading = in_column("1s.40", ("13.37", "13.38", "13.39", "13.41", "13.42", "13.43"))
    assert (reading.text, reading.alternatives) == ("15.40", ("13.40",))
    assert reading.confidence == pytest.approx(0.6, abs=0.01)


def test_a_header_does_not_take_the_format_of_its_column():
    header, *_ = readings(" 100   110   120", *[".518  .517  .514"] * 8)
    assert [reading.text for reading in header] == ["100", "110", "120"]
    assert min(reading.confidence for reading in header) > SURE


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.from_regex(r"[1-9][0-9]{0,2}(\.[0-9]{1,3})?", fullmatch=True), min_size=1))
def test_clear_numbers_read_as_they_are_whatever_their_column(texts):
    assert [reading.text for (reading,) in readings(*texts[:12])] == texts[:12]


def test_any_text_is_weighed_on_the_scale_of_the_likely_ones():
    ((token,),) = tokens("1s.4")
    evidence = gather(token, {})
    for text, score in evidence.texts().items():
        assert evidence.weigh(text) == pytest.approx(score)
    assert evidence.weigh("15.4") - evidence.weigh("13.4") == pytest.approx(math.log(0.6 / 0.4))
    assert evidence.weigh("15.4") - evidence.weigh("18.4") > 8
    assert evidence.weigh("15.4") - evidence.weigh("15.44") > 8


def test_the_general_models_chance_sums_over_every_alignment():
    steps = np.zeros((3, 11))
    steps[:, 7], steps[:, -1] = 0.6, 0.4
    # 7 is 7.., .7., ..7, 77., .77 or 777; and 77 is only 7.7
    once = 3 * 0.6 * 0.4**2 + 2 * 0.6**2 * 0.4 + 0.6**3
    assert np.exp(Spelling([], steps).weigh(["7", "7.7"])) == pytest.approx([once, 0.6**2 * 0.4])


def test_a_worn_glyph_goes_with_those_of_the_page_that_it_is_like():
    rng = np.random.default_rng(0)
    threes = [glyph("3", traits=rng.normal(0, 1, 8)) for _ in range(20)]
    fives = [glyph("5", traits=rng.normal(4, 1, 8)) for _ in range(20)]
    worn, seven = glyph("s", traits=np.zeros(8)), glyph("7", traits=np.zeros(8))
    votes = vote([*threes, *fives, worn, seven])
    assert (worn.sign, votes[worn].argmax()) == ("5", 3)
    assert votes[seven].argmax() == 7  # the page has no other 7 to compare
