import math
import random

import pytest

from tablekit.model.slip_kinds import SLIP_KINDS, plain_number
from tablekit.reconcile.slips import find_slip, originals
from tablekit.text.numbers import parse_number
from tests.reconcile.helpers import LAW, check, loss, matrix, series

RIGHT = 36.718
SLIPS = [
    ("3.6718", "decimal-shift"),
    ("3.672", "decimal-shift"),
    ("36718", "lost-point"),
    ("36 718", "lost-point"),
    ("36,718", "comma-for-point"),
    ("38.718", "look-alike-digit"),
    ("36.118", "look-alike-digit"),
    ("34.718", "wrong-digit"),
    ("36.7l8", "letter-for-digit"),
    ("36.178", "transposed-digits"),
    ("36.18", "dropped-digit"),
    ("36.7718", "doubled-digit"),
    ("36.4718", "extra-digit"),
    ("-36.718", "lost-sign"),
    ("36.7:18", "stray-mark"),
    ("36..718", "stray-mark"),
]


def table_with(text):
    table = series(lambda x: RIGHT * (x / 20) ** 1.3, range(10, 50), "{:.3f}".format)
    table[11][1] = text
    return table


@pytest.mark.parametrize(("text", "cause"), SLIPS)
def test_each_slip_is_named_and_mended(text, cause):
    result = check(table_with(text), f"y = {RIGHT}*(x/20)^1.3")
    cell, [finding] = result.at(12, 2), result.findings
    assert (cell.status, cell.cause, cell.value) == ("corrected", cause, RIGHT)
    assert (finding.line, finding.printed_text, finding.corrected_text) == (12, text, "36.718")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("41.263", "unexplained"), ("3#.x!8", "unreadable"), ("39.122", "copied-neighbour")],
)
def test_what_no_slip_explains_is_recomputed(text, cause):
    cell = check(table_with(text), f"y = {RIGHT}*(x/20)^1.3").at(12, 2)
    assert (cell.status, cell.cause, cell.value) == ("recomputed", cause, RIGHT)


@pytest.mark.parametrize(("text", "clean"), [("36.72", 36.72), ("37", 37), ("36.71", RIGHT)])
def test_a_short_number_is_changed_only_if_it_is_wrong_as_far_as_it_goes(text, clean):
    assert check(table_with(text), f"y = {RIGHT}*(x/20)^1.3").at(12, 2).value == clean


def test_a_number_of_full_length_is_not_compared_with_one_whose_zeros_are_dropped():
    assert find_slip("0.007375", 0.007375, 0.00775, -6, ".") is None
    assert find_slip("0.00776", 0.00776, 0.00775, -6, ".").cause == "look-alike-digit"


def test_a_wrong_exponent():
    table = series(lambda x: 2.7e-5 * x**0.5, range(1, 30), "{:.3e}".format)
    table[4][1] = "5.400e-06"
    cell = check(table, "y = 2.7e-5*sqrt(x)").at(5, 2)
    assert (cell.cause, cell.value) == ("wrong-exponent", 5.4e-5)


def test_slips_under_a_decimal_comma():
    assert find_slip("14.9920", float("nan"), 14.992, -4, ",").cause == "comma-for-point"
    assert find_slip("0,0998", 0.0998, 0.998, -3, ",").cause == "decimal-shift"


EXAMPLES = {cause: text for text, cause in reversed(SLIPS)} | {"wrong-exponent": "3.6718e-01"}


@pytest.mark.parametrize("kind", SLIP_KINDS, ids=lambda kind: kind.code)
def test_each_kind_of_slip_is_detected_and_undone(kind):
    text = EXAMPLES[kind.code]
    number, _ = parse_number(text)
    assert find_slip(text, number if "," not in text else math.nan, RIGHT, -3, ".").kind is kind
    digits, _, power = text.partition("e")
    undone = (original.partition("e") for original in kind.undo(digits, int(power or 0)))
    values = [plain_number(d) * 10.0 ** (int(e or 0) + int(power or 0)) for d, _, e in undone]
    assert pytest.approx(RIGHT) in values
    assert (RIGHT, -3) in originals(text, number, ".")


def test_random_errors_in_the_last_digits_are_not_passed_off_as_slips():
    chance, table = random.Random(4), matrix()
    for row in table[1:]:
        field = chance.randrange(1, 9)
        row[field] = (
            f"{float(row[field]) + chance.choice((-1, 1)) * chance.randint(2, 9) / 1000:.3f}"
        )
    result = check(table, LAW)
    assert result.count("recomputed") + result.count("corrected") == 24
    assert result.count("corrected") <= 6


def test_a_lone_last_digit_in_a_small_table_is_no_alarm():
    table = series(lambda x: x**0.4, range(2, 13))
    table[4][1] = f"{int(5**0.4 * 1e4) / 1e4:.4f}"
    result = check(table, "y = x^0.4")
    assert (result.causes, result.at(5, 2).status) == ([], "plausible")


def test_many_small_slips_on_a_page_share_a_finding_and_a_large_one_stands_alone():
    table = matrix(write="{:.5f}".format)
    rows = table[1:13]
    for row in rows:
        row[1] = row[1][:-3] + row[1][-3] * 2 + row[1][-2:]
    table[20][4] = f"{loss(24, 90) * 10:.4f}"
    result = check(table, LAW)
    assert sorted((f.scope, f.cause) for f in result.findings) == [
        ("cell", "decimal-shift"),
        ("region", "doubled-digit"),
    ]
