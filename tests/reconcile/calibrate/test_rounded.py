"""Values rounded to a coarse step, and values worked from keys that are printed rounded."""

import math

import pytest

from tests.reconcile.helpers import check, matrix, series

INCHES = (0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4)
VELOCITY = "J = 1273.24*Q/D^2"


def to_step(step, decimals=0, cut=0.5):
    return lambda value: f"{math.floor(value / step + cut) * step:.{decimals}f}"


@pytest.mark.parametrize(
    ("step", "decimals"), [(5, 0), (25, 0), (50, 0), (0.05, 2), (0.5, 1), (1 / 16, 4)]
)
def test_values_rounded_to_a_step_are_confirmed_and_repaired_to_it(step, decimals):
    factor = round(13.37 * step, 5)
    table = series(lambda x: factor * x, range(10, 22), to_step(step, decimals))
    right, table[5][1] = table[5][1], "7" + table[5][1]
    result = check(table, f"y = {factor}*x")
    assert (result.count("confirmed"), result.at(6, 2).value) == (11, float(right))


def test_values_rounded_down_to_a_step_are_confirmed():
    table = series(lambda x: 52000 / x, range(8, 20), to_step(5, cut=0))
    assert check(table, "y = 52000/x").statuses == {"confirmed"}


def test_a_law_that_gives_multiples_itself_excuses_no_near_miss():
    table = series(lambda x: 25 * x, range(11, 41), str)
    table[5][1], table[12][1], table[20][1] = "378", "556", "757"
    result = check(table, "y = 25*x")
    assert [result.at(line, 2).value for line in (6, 13, 21)] == [375, 550, 750]


@pytest.mark.parametrize(
    ("sizes", "law"),
    [
        ((1, 1.4, 2, 2.8, 4, 5.6, 8, 11.2, 16, 22.4), "y = 2^(x/2)"),
        ((1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8, 10), "y = 10^(x/10)"),
    ],
)
def test_preferred_numbers_are_kept(sizes, law):
    result = check(series(sizes.__getitem__, range(len(sizes)), "{:.2f}".format), law)
    assert (result.statuses, result.causes) == ({"confirmed", "plausible"}, [])


def test_prices_that_end_in_99_are_not_called_truncated():
    table = series(lambda x: 1.6 * x - 0.01, range(5, 65, 5), "{:.2f}".format)
    assert check(table, "y = 1.6*x").causes == []


def velocities(bores, decimals=0, factor=1):
    table = matrix(lambda q, d: factor * 1273.24 * q / d**2, range(1, 8), bores)
    table[0][1:] = [f"{bore:.{decimals}f}" for bore in bores]
    return table


def test_values_from_unrounded_keys_are_confirmed_and_a_slip_among_them_is_repaired():
    table = velocities([25.4 * inch for inch in INCHES])
    right, table[3][2] = table[3][2], "10.255"
    result = check(table, VELOCITY)
    assert (result.count("confirmed"), result.at(4, 3).value) == (62, float(right))
    assert sorted(result.causes) == ["convention", "transposed-digits"]
    assert result.at(2, 2).inputs["D"] == 13


def test_a_shifted_row_is_still_moved_under_unrounded_keys():
    table = velocities([25.4 * inch for inch in INCHES])
    table[4][1:] = [*table[4][2:], ""]
    result = check(table, VELOCITY)
    assert (result.at(5, 2).inputs["D"], result.statuses) == (19, {"confirmed"})


def test_a_slightly_wrong_formula_does_not_pass_for_rounded_keys():
    result = check(velocities([13, 19, 26, 32, 38, 51, 64], factor=1.008), VELOCITY)
    assert "convention" not in result.causes
    assert result.count("confirmed") < 10


def test_one_column_that_is_slightly_off_is_no_rounded_key():
    table = velocities([13, 19.3, 26, 32, 38, 51, 64])
    assert "confirmed" not in {check(table, VELOCITY).at(line, 3).status for line in range(2, 9)}
