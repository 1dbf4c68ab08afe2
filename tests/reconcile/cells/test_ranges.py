"""A formula has a range, and what lies beyond it keeps its print."""

import math

import numpy as np
import pytest

from tests.reconcile.helpers import BORES, LAW, check, loss, matrix, series

LAPSE = "y = 288.15 - 6.5*x"
PLATINUM = "y = 100*(1 + 3.9083e-3*x - 5.775e-7*x^2)"
VAPOUR = "y = 6.112*exp(17.62*x/(243.12 + x))"
two_places = "{:.2f}".format


def atmosphere(top=30):
    heights = [h / 2 for h in range(top + 1)]
    return series(lambda h: 288.15 - 6.5 * min(h, 11), heights, two_places)


def platinum():
    def resistance(t):
        cold = -4.183e-12 * (t - 100) * t**3 * (t < 0)
        return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t + cold)

    return series(resistance, range(-200, 500, 10), two_places)


def vapour():
    def pressure(t):
        a, b = (17.62, 243.12) if t >= 0 else (22.46, 272.62)
        return 6.112 * math.exp(a * t / (b + t))

    return series(pressure, range(-15, 31), "{:.3f}".format)


def capped(limit):
    return matrix(lambda q, d: min(loss(q, d), limit))


def bent(where):
    return matrix(lambda q, d: loss(q, d) * (1 + where(q, d) * (0.04 + q / 500 + d / 3000)))


def as_list(table):
    rows = ([row[0], d, text] for row in table[1:] for d, text in zip(BORES, row[1:], strict=True))
    return [["q", "D", "J"], *([q, str(d), text] for q, d, text in rows)]


def tariff(price):
    return series(price, range(1, 25), two_places)


FAULTLESS = {
    "plateau": (atmosphere(), LAPSE, "for x from 0 to 11"),
    "plateau of two": (atmosphere(24), LAPSE, "for x from 0 to 11"),
    "plateau of one": (atmosphere(23), LAPSE, "for x from 0 to 11"),
    "another law": (vapour(), VAPOUR, "for x from 0 to 30"),
    "a term that sets in slowly": (platinum(), PLATINUM, "to 490"),
    "cap": (capped(100), LAW, "where it gives at most 100"),
    "cap on one cell": (capped(300), LAW, "where it gives at most 300"),
    "cap on most cells": (capped(1), LAW, "where it gives at most 1"),
    "cap with a fitted constant": (capped(100), "J = k*Q^1.85/D^4.87", "at most 100"),
    "cap in a list": (as_list(capped(20)), LAW.replace("Q", "q"), "at most 20"),
    "floor and cap": (tariff(lambda x: min(max(3.7 * x, 15), 80)), "y = 3.7*x", "from 5 to 21"),
    "brackets": (tariff(lambda x: 3.7 * x * (1 - x // 10 / 20)), "y = 3.7*x", "from 1 to 9"),
    "surcharge": (tariff(lambda x: 3.7 * x + 10 * (x > 18)), "y = 3.7*x", "from 1 to 18"),
    "middle": (tariff(lambda x: x * (3.5 if 9 < x < 15 else 3.7)), "y = 3.7*x", "x from 10 to 14"),
    "corner": (bent(lambda q, d: q < 9 and d < 80), LAW, "Q from 5 to 8 and D from 50 to 75"),
    "side": (bent(lambda q, d: 12 < q < 18 and d > 150), LAW, "Q from 13 to 17 and D from 160"),
}


@pytest.mark.parametrize(("table", "formula", "said"), FAULTLESS.values(), ids=FAULTLESS)
def test_a_faultless_table_keeps_every_value_and_one_finding_states_the_range(table, formula, said):
    result = check(table, formula, fit="k" * ("k" in formula))
    cells = result.audit.cells
    np.testing.assert_array_equal(cells.value, cells.printed)
    assert result.causes == ["out-of-range"]
    assert said in result.findings[0].message
    assert result.count("confirmed") >= np.count_nonzero(cells.cause == "") - 3


def test_the_laws_values_are_offered():
    result = check(atmosphere(), LAPSE)
    offered = result.audit.cells.proposal
    assert (result.count("confirmed"), result.count("unchecked")) == (23, 8)
    assert np.isnan(offered[:23]).all()
    assert offered[23:] == pytest.approx([288.15 - 3.25 * h for h in range(23, 31)])


@pytest.mark.parametrize(("table", "formula"), [(atmosphere(), LAPSE), (capped(100), LAW)])
def test_a_table_declared_to_follow_one_law_is_recomputed(table, formula):
    result = check(table, formula, throughout=True)
    cells = result.audit.cells
    assert result.statuses == {"confirmed", "recomputed"}
    assert cells.value == pytest.approx(cells.computed, abs=0.0051)


def test_a_declaration_does_not_let_a_law_overwrite_most_of_a_table():
    assert check(capped(1), LAW, throughout=True).statuses == {"unchecked"}


def test_an_island_among_confirmed_cells_is_no_regime():
    result = check(bent(lambda q, d: 12 < q < 18 and 70 < d < 120), LAW)
    assert (result.causes, result.count("recomputed")) == (["drift"], 15)


@pytest.mark.parametrize(
    ("table", "formula", "line", "field", "slip"),
    [
        (atmosphere(), LAPSE, 28, 2, "261.65"),
        (atmosphere(), LAPSE, 32, 2, "21.665"),
        (atmosphere(25), LAPSE, 26, 2, "2166.5"),
        (vapour(), VAPOUR, 8, 2, "2.389"),
        (capped(100), LAW, 22, 2, "180.000"),
        (capped(100), LAW, 22, 2, "1O0.000"),
        (capped(100), LAW, 8, 4, "59.82"),
        (capped(100), LAW, 24, 4, "394.3"),
    ],
)
def test_a_lone_slip_is_mended_on_either_side(table, formula, line, field, slip):
    table = [list(row) for row in table]
    right, table[line - 1][field - 1] = table[line - 1][field - 1], slip
    result = check(table, formula)
    assert result.at(line, field).value == float(right)
    assert np.count_nonzero(result.audit.cells.value != result.audit.cells.printed) == 1


def test_a_named_slip_in_the_last_row_is_no_regime():
    table = atmosphere(22)
    table[-1][1] = "261.65"
    assert check(table, LAPSE).at(24, 2).value == 216.65


def test_a_formula_that_is_slightly_wrong_everywhere_has_no_range():
    result = check(series(math.sin, [x / 1000 for x in range(1, 130)]), "y = x")
    assert len(result.causes) == 1
    assert not result.statuses & {"corrected", "recomputed", "suspect"}


def test_a_column_worked_from_a_capped_one_is_right():
    rows = [[str(x), f"{min(3.7 * x, 60):.1f}", f"{min(3.7 * x, 60) * 1.2:.2f}"] for x in range(25)]
    result = check([["x", "net", "gross"], *rows], "net = 3.7*x", "gross = 1.2*net")
    assert (result.causes, result.count("unchecked")) == (["out-of-range"], 8)


def test_a_regime_that_crosses_the_law_of_the_row_above_moves_no_row():
    flows = [round(0.8 + 0.1 * step, 1) for step in range(30)]
    law = "J = 100*D*Q^2/(2*9.81*0.15)"

    def value(q, d):
        return 100 * d * q * q / (2 * 9.81 * 0.15) * math.exp(-0.3 * max(1.7 - q, 0))

    factors = (0.011, 0.014, 0.018, 0.021, 0.024, 0.028, 0.031, 0.034, 0.038, 0.044)
    result = check(matrix(value, flows, factors, "{:.2f}".format), law)
    assert (result.causes, result.statuses) == (["out-of-range"], {"confirmed", "unchecked"})


def test_a_key_amid_brackets_is_not_rewritten():
    flows = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50)

    def value(q, d):
        rebate = 0.05 * ((max(14 - flows.index(q), 0) + 2) // 3)
        return 0.039 * q**1.85 / (d / 100) ** 4.87 * (1 - rebate)

    table = matrix(value, flows, (50, 63, 75, 90, 110, 125, 140, 160, 200, 225), "{:.2f}".format)
    assert set(check(table, "J = 0.039*Q^1.85/(D/100)^4.87").causes) == {"out-of-range"}


@pytest.mark.parametrize(("line", "field", "status"), [(25, 2, "plausible"), (12, 4, "recomputed")])
def test_one_unit_in_a_corner_may_be_the_start_of_a_further_term(line, field, status):
    table = matrix()
    table[line - 1][field - 1] = f"{float(table[line - 1][field - 1]) + 0.001:.3f}"
    assert check(table, LAW).at(line, field).status == status


def test_a_slip_in_a_round_first_value_is_no_limit():
    table = series(lambda x: 1.02**x, range(1, 9))
    table[1][1] = "1.2000"
    assert check(table, "y = 1.02^x").at(2, 2).value == 1.02


def test_rows_under_a_cap_are_not_moved_to_where_the_law_passes_it():
    keys = [round(-1 + 0.3 * step, 1) for step in range(9)]

    def value(q, d):
        return min(max((1 + math.erf((q + d) / 2**0.5)) / 2, 0.37), 0.79)

    table = matrix(value, keys, (0, 0.02, 0.04, 0.06, 0.08), "{:.4f}".format)
    result = check(table, "J = 0.5*(1 + erf((Q + D)/sqrt(2)))")
    assert result.statuses <= {"confirmed", "plausible", "unchecked"}
    assert not result.audit.cells.moved.any()


def test_units_along_an_edge_may_be_the_start_of_a_further_term():
    table = matrix(rows=range(5, 45))
    for field in (3, 6):
        table[-1][field] = f"{float(table[-1][field]) + 0.001:.3f}"
    assert check(table, LAW).statuses == {"confirmed", "plausible"}


def test_a_miss_near_a_range_and_no_larger_than_those_beyond_it_is_kept():
    def bore(gauge):
        millimetres = 0.127 * 92 ** ((36 - gauge) / 39)
        return millimetres * {37: 1.013, 40: 0.982, 41: 0.981, 42: 0.98}.get(gauge, 1)

    result = check(series(bore, range(10, 43), "{:.5f}".format), "y = 0.127*92^((36 - x)/39)")
    assert (result.at(29, 2).status, result.causes) == ("unchecked", ["out-of-range"])


@pytest.mark.parametrize(("line", "field"), [(25, 2), (10, 2)])
def test_a_slip_at_the_edge_of_a_cap_is_repaired_to_the_cap(line, field):
    table = matrix(lambda q, d: min(loss(q, d), 72.5))
    assert table[line - 1][field - 1] == "72.500" != table[8][1]
    table[line - 1][field - 1] = "78.500"
    assert check(table, LAW).at(line, field).value == 72.5


def test_a_minimum_that_begins_a_list_is_not_blamed_on_its_key():
    pipes = (20, 25, 32, 40, 50, 63, 75, 90, 110, 125, 140, 160)
    result = check(series(lambda d: max(d / 11, 2), pipes, "{:.1f}".format), "y = x/11")
    assert (result.at(2, 2).value, result.causes) == (2, ["out-of-range"])
