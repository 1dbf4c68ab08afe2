"""A repaired key is one that the authors could have printed."""

import math
import random
from fractions import Fraction

import pytest

from tests.reconcile.helpers import BORES, LAW, check, check_with_spec, loss, matrix, series

RATES = dict(zip("ABCD", (0.41, 0.35, 0.28, 0.19), strict=True))
DECAYS = [f"{name} = (1 - exp(-{rate}*x))/{rate}" for name, rate in RATES.items()]
LEVELLING = """
[[table]]
id = "t"
keys = { Q = { column = 1 }, D = { header = 1 } }
values.J = { column = "2-", formula = "D/9*(1 + 1/Q)" }
"""


def decays(keys, digits=2):
    rows = [[f"{(1 - math.exp(-r * x)) / r:.{digits}f}" for r in RATES.values()] for x in keys]
    return [["x", *RATES], *([f"{x:.1f}", *row] for x, row in zip(keys, rows, strict=True))]


def test_a_column_a_little_high_leaves_its_fraction_alone():
    def flow(head, bore):
        return 41.3 * Fraction(bore) ** 2 * math.sqrt(head) * (1.003 if bore == "1/8" else 1)

    bores = ("1/16", "1/8", "3/16", "1/4", "3/8", "1/2")
    table = matrix(flow, range(10, 200, 10), bores, "{:.2f}".format)
    result = check(table, "J = 41.3*D^2*sqrt(Q)")
    cell = result.at(20, 3)
    assert result.causes == ["constant-factor"]
    assert (cell.status, cell.value, cell.inputs["D"]) == ("unchecked", 8.92, 0.125)


@pytest.mark.parametrize(
    ("keys", "key", "factor"),
    [
        (range(10, 110, 10), 50, 1.04),
        ((5, 10, 15, 25, 40, 50, 75, 100), 40, 1.1),
        ((1, 2, 4, 8, 16, 32, 64), 16, 1.25),
    ],
    ids=["in step", "rounder", "midway"],
)
def test_a_round_factor_is_no_slip_in_a_round_key(keys, key, factor):
    table = matrix(lambda q, d: 0.37 * q * d * (factor if q == key else 1), keys)
    result = check(table, "J = 0.37*Q*D")
    assert (result.causes, result.count("unchecked")) == (["constant-factor"], len(BORES))
    assert set(result.audit.cells.inputs["Q"]) == set(keys)


def test_a_less_round_key_is_taken_when_its_cells_pin_it_down():
    table = matrix()
    table[0][2] = "60"
    assert [finding.corrected_text for finding in check(table, LAW).findings] == ["63"]


def test_a_less_round_key_is_not_taken_on_coarse_cells():
    def law(flow, bore):
        return math.sqrt(flow * (bore + 1.2 if bore == 40 else bore))

    table = matrix(law, range(300, 304), (10, 20, 25, 40, 50, 75), "{:.0f}".format)
    table += matrix(law, range(400, 2400, 100), (10, 20, 25, 40, 50, 75), "{:.0f}".format)[1:]
    assert 41 not in check(table, "J = sqrt(Q*D)").audit.cells.inputs["D"]


def test_a_key_in_order_needs_a_slip_or_a_step():
    table = matrix()
    table[0][5] = "98"
    result = check(table, LAW)
    assert (result.count("unchecked"), result.at(2, 6).inputs["D"]) == (24, 98)


def test_the_last_key_may_be_one_step_further():
    table = matrix(rows=[*range(5, 28), 29])
    table[-1][0] = "28"
    assert [finding.corrected_text for finding in check(table, LAW).findings] == ["29"]


def test_a_key_out_of_step_outweighs_its_cells_though_they_have_slips():
    table = decays([x / 2 for x in range(1, 17)])
    assert table[5] == ["2.5", "1.56", "1.67", "1.80", "1.99"]
    table[5] = ["2.6", "1.54", "1.67", "1.81", "1.98"]
    result = check(table, *DECAYS)
    assert (result.findings[0].corrected_text, result.at(6, 3).value) == ("2.5", 1.67)


def test_two_cells_settle_a_key_that_mends_the_step():
    table = matrix(rows=range(10, 200, 10))
    table[5][0] = "56"
    table[5][3:] = [text.replace(".", "") for text in table[5][3:]]
    result = check(table, LAW)
    assert (result.at(6, 2).inputs["Q"], result.at(6, 4).value) == (50, round(loss(50, 75), 3))


def test_one_value_settles_a_key_that_a_slip_put_out_of_step():
    table = series(math.sqrt, range(10, 200, 10))
    table[5][0] = "56"
    result = check(table, "y = sqrt(x)")
    assert (result.causes, result.at(6, 2).inputs["x"]) == (["misread-key"], 50)


def test_values_for_a_key_that_nobody_would_print_are_kept():
    table = decays([0.5, 1, 1.5, 2, 2.54, 3, 4, 5, 6, 8], digits=4)
    result = check(table, *DECAYS)
    assert (result.count("unchecked"), result.at(6, 2).inputs["x"]) == (4, 2.5)
    [finding] = result.findings
    assert "x = 2.54" in finding.message


def test_a_word_after_the_last_key_is_infinite_if_the_law_agrees(tmp_path):
    table = matrix(
        lambda q, d: d / 9 * (1 + 1 / q), [*range(1, 9), 100, 1e9], write="{:.2f}".format
    )
    table[-1][0] = "limit"
    assert check_with_spec(table, LEVELLING, tmp_path).at(11, 2).inputs["Q"] == math.inf


def test_a_garbled_key_is_not_solved_where_many_keys_would_fit(tmp_path):
    table = matrix(lambda q, d: d / 9 * (1 + 1 / q), [*range(1, 9), 100, 9000])
    table[-1][0] = "#1?"
    assert math.isnan(check_with_spec(table, LEVELLING, tmp_path).at(11, 2).inputs["Q"])


def test_keys_that_merely_tend_upward_have_no_swapped_lines():
    rates = (21, 23, 26, 25, 29, 33, 36, 41, 40, 47, 52, 58, 66, 73)
    rows = [[str(rate), f"{rate / 7:.3f}"] for rate in rates]
    assert check([["x", "y"], *rows], "y = x/7").causes == []


def test_lines_that_another_column_orders_are_not_swapped():
    rates = (21, 23, 26, 25, 29, 33, 36, 41, 44, 47)
    rows = [[str(rate), str(year), f"{rate / 7:.3f}"] for year, rate in enumerate(rates, 1990)]
    assert check([["x", "year", "y"], *rows], "y = x/7", rows="x").causes == []


@pytest.mark.parametrize("seed", range(12))
def test_no_factor_on_one_row_changes_its_key_or_its_values(seed):
    chance = random.Random(seed)
    flow, factor = chance.choice(range(20, 200, 20)), 1 + chance.uniform(0.003, 0.04)
    table = matrix(lambda q, d: loss(q, d) * (factor if q == flow else 1), range(10, 210, 10))
    cells = check(table, LAW).audit.cells
    assert set(cells.inputs["Q"]) == set(range(10, 210, 10))
    assert (cells.value == cells.printed).all()


def test_a_key_that_is_rightly_rounded_is_not_misread():
    flows = (2.13, 2.71, 3.37, 4.09, 5.53, 6.41, 8.235, 9.77, 11.03, 12.59)
    table = matrix(rows=flows, write="{:.5f}".format)
    table[7][0] = "8.23"
    result = check(table, LAW)
    assert (result.at(8, 2).inputs["Q"], result.at(8, 2).value) == (8.23, float(table[7][1]))


def test_keys_that_run_back_by_even_steps_are_not_mended_to_themselves():
    steps = [*range(40, 10, -1), *range(50, 57)]
    rows = [[f"{0.8956 + step / 1000:.4f}", f"{30 - 0.4 * step:.1f}"] for step in steps]
    assert "misread-key" not in check([["x", "y"], *rows], rows="x").causes
