"""Laws that are found, and what is then repaired."""

import math
import random
from statistics import NormalDist

import pytest

from tablekit.laws.expression import parse
from tests.discover.tables import audit, kind, law, matrix, replaced, series, shifted, wrong

TENTHS = [n / 10 for n in range(1, 25)]


@pytest.mark.parametrize(
    ("function", "keys", "formula", "name"),
    [
        (lambda x: math.tan(math.radians(x)), range(2, 80, 3), "tan(radians(a))", "circular"),
        (NormalDist().cdf, TENTHS, "normal_cdf(a)", "normal"),
        (lambda x: 141.5 / (131.5 + x), range(10, 70, 3), "141.5/(131.5 + a)", "API"),
        (lambda x: x / 12, range(0, 30), "a/12", ""),
        (lambda x: 2.5 * x**1.37 + 14, range(1, 25), "2.5*a^1.37 + 14", ""),
        (lambda x: 3 * math.sqrt(x) + 7 / x, range(1, 25), "3*sqrt(a) + 7/a", ""),
        (lambda x: math.sin(x) * math.exp(-x), TENTHS, None, ""),
    ],
)
def test_a_series_gets_its_law_with_round_constants(function, keys, formula, name):
    right = series(function, keys)
    printed = [list(row) for row in right]
    printed[9][1] = printed[9][1].replace(".", "")
    result = audit(printed)
    found = parse(law(result).formula)
    assert kind(result) == "exact"
    assert found.evaluate({"a": 1.23}) == pytest.approx(function(1.23), rel=1e-9)
    assert formula in (None, found.text)
    assert name in law(result).inferred.name
    assert bool(name) == bool(law(result).inferred.citation)
    assert not wrong(result, right)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "function",
    [
        lambda q, d: 1.2e8 * q**1.85 / d**4.87,
        lambda x, y: 1.7 * x + x * x * 40 / y,
        lambda x, y: math.log(x + y),
    ],
)
def test_a_law_is_found_with_most_rows_shifted_and_a_tenth_of_the_cells_wrong(function, seed):
    chance, right = random.Random(seed), matrix(function)
    printed = [list(row) for row in right]
    for row in printed[1:]:
        if chance.random() < 0.8:
            field = chance.randrange(1, len(row))
            row[field] = f"{float(row[field]) * 10:.3f}"
    lines = chance.sample(range(2, len(right) + 1), 12)
    result = audit(shifted(printed, {line: chance.choice((1, 2)) for line in lines}))
    assert kind(result) == "exact"
    assert not wrong(result, right)


def test_a_rate_may_be_in_percent_and_on_either_axis():
    def annuity(rate, years):
        return (1 - (1 + rate / 100) ** -years) / (rate / 100)

    result = audit(matrix(annuity, range(1, 13), (5, 10, 15, 20, 30)))
    assert law(result).inferred.name == "the present value of an annuity"
    assert (law(result).inferred.agreeing, law(result).inferred.tested) == (60, 60)


def test_a_truncated_table_keeps_its_round_constant():
    result = audit(
        series(lambda x: math.floor(7 * x**0.5 * 1000) / 1000, range(2, 40), "{:.3f}".format)
    )
    assert law(result).formula == "7*sqrt(a)"
    assert not replaced(result)


@pytest.mark.parametrize("slip", [-0.4, 0.2, 0.7])
def test_a_slip_in_the_longest_number_does_not_overrule_the_others(slip):
    right = series(lambda x: 3.712 * x**3.3, (2, 3, 4, 5, 6, 8, 10, 12, 14, 18), "{:.1f}".format)
    printed = [*right[:-1], ["18", f"{float(right[-1][1]) + slip:.1f}"]]
    assert set(wrong(audit(printed), right)) <= {(11, 2)}


def test_columns_are_derived_from_those_before_them_and_never_in_a_circle():
    chance = random.Random(1)
    sizes = [(round(chance.uniform(20, 90), 1), round(chance.uniform(1, 6), 2)) for _ in range(16)]
    rows = [
        [str(n), str(d), str(t), f"{0.02466 * (d - t) * t:.4f}"]
        for n, (d, t) in enumerate(sizes, 1)
    ]
    right = [["n", "p", "q", "r"], *rows]
    printed = [list(row) for row in right]
    printed[5][3] = printed[5][3].replace(".", "")
    result = audit(printed)
    assert [quantity.formula for quantity in result.info.quantities[:2]] == [None, None]
    assert parse(law(result).formula).names == {"p", "q"}
    assert not wrong(result, right)


def test_an_input_of_a_given_formula_is_not_derived_from_its_result():
    chance = random.Random(2)
    sizes = [round(chance.uniform(1, 9), 3) for _ in range(15)]
    table = [
        ["n", "area", "d"],
        *([str(n), f"{d * d:.6f}", str(d)] for n, d in enumerate(sizes, 1)),
    ]
    assert audit(table, formulas=("area = d^2",)).info.quantity("d").formula is None


def test_a_large_table_is_judged_whole_by_the_law_of_its_sample():
    right = matrix(lambda x, y: 3.14271828 * x**2.5 * y, range(1, 700), write="{:.1f}".format)
    printed = [list(row) for row in right]
    printed[351][3] = printed[351][3].replace(".", "")
    result = audit(printed)
    assert replaced(result) == 1
    assert not wrong(result, right)
