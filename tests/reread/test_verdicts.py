import pytest

from tablekit.read.ocr.numbers.evidence import gather
from tablekit.reread.verdicts import Expected, Verdict, weigh
from tests.read.ocr.glyphs import tokens


def verdict(page, read, expected, decimal="."):
    ((token,),) = tokens(page)
    return weigh(gather(token, {}), read, expected, decimal)


@pytest.mark.parametrize(
    ("page", "read", "expected", "origin", "shown"),
    [
        ("1.064", "1.064", Expected(1.164, -3), "misprint", "1.064"),
        ("1.0w4", "1.054", Expected(1.034, -3), "misreading", "1.034"),
        ("1.164", "1.l64", Expected(1.164, -3), "misreading", "1.164"),
        (".530", "-530", Expected(0.53, -3), "misreading", ".530"),
        ("14,600", "14,690", Expected(14600, 0), "misreading", "14,600"),
        ("1404", "1404", Expected(14.04, -2), "misprint", "1404"),
        ("7.s4", "7.54", Expected(1.34, -2), "misprint", "7.54"),
        ("7.84", "7.34", Expected(1.34, -2), "misprint", "7.84"),
    ],
)
def test_the_picture_decides(page, read, expected, origin, shown):
    assert verdict(page, read, expected) == Verdict(origin, shown)


def test_under_a_rough_law_the_page_supplies_the_last_digits():
    assert verdict("1w.27", "15.27", Expected(13.1, -2, 12.8, 13.4)).shown == "13.27"


def test_a_decimal_comma():
    assert verdict("2,w1", "2,51", Expected(2.31, -2), ",") == Verdict("misreading", "2,31")


def test_two_unlikely_digits_leave_it_undecided():
    assert verdict("1.ww", "1.55", Expected(1.33, -2)) == Verdict("undecided")
