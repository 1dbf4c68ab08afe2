"""Tables with an approximate law, or with none."""

import math
import random

import pytest
from scipy import stats

from tests.reconcile.helpers import check, check_with_spec, loss, matrix, series

FITTED = {"fit": "kmn"}
POWER = "J = k*Q^m/D^n"


def scattered(share=0.02, seed=3):
    chance = random.Random(seed)
    return matrix(lambda q, d: loss(q, d) * (1 + chance.gauss(0, share)), write="{:#.3g}".format)


@pytest.mark.parametrize("share", [0.003, 0.02, 0.06])
def test_good_empirical_values_stay_as_printed(share):
    result = check(scattered(share), POWER, **FITTED)
    assert result.count("plausible") >= 191
    calibration = result.audit.calibrations["J"]
    assert (calibration.kind, calibration.scatter) == ("approximate", pytest.approx(share, rel=0.4))


def test_one_slip_without_a_rival_is_mended_to_the_printed_digits():
    table = scattered()
    right = table[9][4]
    table[9][4] = f"{float(right) / 10:#.3g}"
    cell = check(table, POWER, **FITTED).at(10, 5)
    assert (cell.status, cell.cause, cell.value) == ("corrected", "decimal-shift", float(right))


def test_an_approximate_law_never_replaces_a_number():
    table = scattered()
    table[9][4] = f"{loss(13, 90) * 1.77:.2f}"
    cell = check(table, POWER, **FITTED).at(10, 5)
    assert (cell.status, cell.value) == ("suspect", None)


def test_a_zero_among_finer_values_is_not_believed():
    table = scattered()
    table[2][8] = "0.0"
    assert check(table, POWER, **FITTED).at(3, 9).status == "suspect"


def test_a_shifted_row_under_an_approximate_law():
    table = scattered()
    table[9][1:] = [*table[9][2:], ""]
    result = check(table, POWER, **FITTED)
    assert (result.causes, result.at(10, 2).inputs["D"]) == (["shifted-row"], 63)


def students_t():
    degrees, tails = [*range(1, 31), 40, 60, 120], (0.1, 0.05, 0.025, 0.01, 0.005, 0.001)
    return matrix(lambda n, p: stats.t.isf(p, n), degrees, tails)


@pytest.mark.parametrize(
    "table",
    [
        students_t(),
        series(lambda x: math.tan(math.radians(x)), range(1, 90)),
        series(lambda x: 64 / x if x < 20 else 3.2 + 0.1 * (x - 20) ** 0.5, range(1, 50)),
    ],
    ids=["Student's t", "a pole", "a kink"],
)
def test_a_clean_table_is_smooth(table):
    result = check(table)
    assert (result.statuses, result.causes) == ({"plausible"}, [])
    assert "much weaker" in next(iter(result.audit.calibrations.values())).summary


def test_neighbours_expose_a_slip_and_are_not_blamed_for_it():
    table = students_t()
    table[12][3] = "2.197"
    result = check(table)
    assert (result.causes, result.at(13, 4).value) == (["transposed-digits"], 2.179)


def test_values_with_no_trend_are_unchecked():
    chance = random.Random(2)
    assert check(series(lambda _: chance.uniform(1, 9), range(50))).statuses == {"unchecked"}


def products():
    chance = random.Random(5)
    sides = [(chance.randint(100, 999), chance.randint(100, 999)) for _ in range(20)]
    return [
        ["n", "w", "h", "A"],
        *([str(n), str(w), str(h), str(w * h)] for n, (w, h) in enumerate(sides)),
    ]


def test_a_slip_in_an_input_is_not_blamed_on_the_result():
    table = products()
    right = table[4][2]
    table[4][2] = right[1] + right[0] + right[2]
    result = check(table, "A = w*h", rows="n")
    assert (result.at(5, 3).value, result.at(5, 4).status) == (float(right), "confirmed")


def test_a_result_is_not_recomputed_from_inputs_that_nothing_vouches_for():
    table = products()
    table[4][3] = "123457"
    cell = check(table, "A = w*h", rows="n").at(5, 4)
    assert (cell.status, cell.cause) == ("suspect", "inconsistent")


RULES = """
[[table]]
id = "ranges"
rules = ["low <= high"]
keys.lining = { column = 1, label = true }
values = { low = { column = 2 }, high = { column = 3 } }
"""


def test_a_rule_between_columns(tmp_path):
    table = [["lining", "low", "high"], ["glass", "0.009", "0.013"], ["rock", "0.35", "0.040"]]
    result = check_with_spec(table, RULES, tmp_path)
    assert result.causes == ["broken-rule"]
    assert (result.at(2, 2).status, result.at(3, 2).status) == ("plausible", "suspect")
