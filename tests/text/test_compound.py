"""Amounts in mixed units, and the other spellings of handbooks."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.text.compound import write_amount
from tablekit.text.numbers import parse_number, split_numbers


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("12° 30′", 12.5),
        ("12°30'36\"", 12.51),
        ("−0° 30′", -0.5),
        ("5' 3\"", 5.25),
        ("5 ft. 1 1/2 in.", 5.125),
        ("2 h 15 min", 2.25),
        ("3 lb 4 oz", 3.25),
        ("1\u0304.3010", -0.699),
        ("1\u03052\u0305.5000", -11.5),
        (r"$\bar{2}.4771$", -1.5229),
        ("[=1].3010", -0.699),
        ("9.3010 − 10", -0.699),
        ("110+", 110),
    ],
)
def test_a_number_as_handbooks_print_it(text, number):
    assert parse_number(text)[0] == pytest.approx(number, abs=1e-12)


@pytest.mark.parametrize("text", ['1" 2"', "5 m 3 ft", "20° 68", "1.5-10", "25  125", "25<br>125"])
def test_two_numbers_are_not_one(text):
    assert math.isnan(parse_number(text)[0])


def test_the_lines_of_a_cell_keep_their_digit_groups():
    assert split_numbers("1 000  31 623", 2) == ["1 000", "31 623"]


@given(st.integers(-(10**6), 10**6))
def test_an_angle_reads_back_to_the_second(seconds):
    text = write_amount(seconds / 3600, "degree", (("arcmin", 60), ("arcsec", 60)))
    assert parse_number(text)[0] == seconds / 3600


def test_rounding_carries_into_the_larger_unit():
    assert write_amount(5.999, "ft", (("in", 12),)) == "6 ft 0 in"
    assert write_amount(5.042, "ft", (("in", 12),), step=1 / 48) == "5 ft 0.5 in"
