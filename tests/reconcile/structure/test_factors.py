"""A whole row or column that disagrees is changed only on evidence against it."""

import math

import pytest

from tests.reconcile.helpers import BORES, LAW, check, loss, matrix


def scaled(factors):
    return matrix(lambda q, d: loss(q, d) * factors.get(d, 1))


@pytest.mark.parametrize("bore", [50, 75])
def test_an_unnamed_factor_keeps_the_print_and_offers_the_law(bore):
    result = check(scaled({bore: 1.37}), LAW)
    cells = result.audit.cells
    kept = cells.inputs["D"] == bore
    assert (result.causes, result.count("unchecked")) == (["constant-factor"], 24)
    assert cells.value[kept].tolist() == [round(loss(q, bore) * 1.37, 3) for q in range(5, 29)]
    assert cells.proposal[kept].tolist() == [round(loss(q, bore), 3) for q in range(5, 29)]


def test_a_law_declared_throughout_takes_any_factor_out():
    result = check(scaled({75: 1.37}), LAW, throughout=True)
    assert (result.causes, result.at(2, 4).value) == (["constant-factor"], round(loss(5, 75), 3))
    assert "1.37" in result.findings[0].message


@pytest.mark.parametrize(
    ("factor", "cause"), [(0.3048, "unit-factor"), (10, "constant-factor"), (-1, "constant-factor")]
)
def test_a_conversion_or_a_power_of_ten_is_taken_out(factor, cause):
    result = check(scaled({75: factor}), LAW)
    assert (result.causes, result.at(2, 4).value) == ([cause], round(loss(5, 75), 3))


def test_a_factor_that_is_only_roughly_a_conversion_is_not_taken_out():
    table = matrix(lambda q, d: q * d / 40 * (0.435 if q == 9 else 1), write="{:.1f}".format)
    assert check(table, "J = Q*D/40").statuses == {"confirmed", "unchecked"}


def test_a_slip_in_a_kept_column_is_not_given_the_value_of_the_law():
    table = scaled({75: 1.37})
    table[9][3] = table[9][3].replace(".", "")
    assert check(table, LAW).at(10, 4).value in (None, round(loss(13, 75) * 1.37, 3))


@pytest.mark.parametrize("flows", [(12,), (12, 13, 14)])
def test_rows_computed_another_way_are_kept_under_one_finding(flows):
    result = check(matrix(lambda q, d: loss(q, d) + d / 500 * (q in flows)), LAW)
    assert (result.causes, result.count("unchecked")) == (["out-of-range"], 8 * len(flows))


def test_a_bracket_of_scaled_rows_at_the_end_is_one_range():
    result = check(matrix(lambda q, d: loss(q, d) * (q / 20 if q > 22 else 1)), LAW)
    assert (result.causes, result.statuses) == (["out-of-range"], {"confirmed", "unchecked"})


def test_a_row_that_lost_all_its_points_is_still_mended():
    table = matrix(write="{:#.4g}".format)
    table[9][1:] = [text.replace(".", "").lstrip("0") for text in table[9][1:]]
    result = check(table, LAW)
    assert result.count("corrected") == len(BORES)


def test_a_column_copied_from_the_next_is_recomputed():
    result = check(matrix(lambda q, d: loss(q, 63 if d == 75 else d)), LAW)
    assert (result.causes, result.at(2, 4).value) == (["copied-neighbour"], round(loss(5, 75), 3))


def test_a_round_factor_is_not_taken_for_the_conversion_beside_it():
    table = matrix(
        lambda q, d: math.hypot(q, d) * (0.95 if d == 6 else 1),
        range(10, 21),
        range(1, 9),
        "{:.1f}".format,
    )
    assert check(table, "J = sqrt(Q^2 + D^2)").statuses == {"confirmed", "unchecked"}


@pytest.mark.parametrize(("factor", "status"), [(1.1, "unchecked"), (10, "corrected")])
def test_a_row_of_a_list_whose_results_share_a_factor(factor, status):
    rows = [
        [str(x), *(f"{y * (factor if x == 9 else 1):.3f}" for y in (x**0.5, x**2 / 7, math.log(x)))]
        for x in range(2, 20)
    ]
    result = check([["x", "a", "b", "c"], *rows], "a = sqrt(x)", "b = x^2/7", "c = log(x)")
    assert result.count(status) == 3
