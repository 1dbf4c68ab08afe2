"""A cell is moved only if no cap, surcharge or copy explains it as well."""

import math
import random

import pytest

from tests.reconcile.helpers import LAW, check, check_with_spec, loss, matrix
from tests.reconcile.structure.test_settle import PAIRS, shift


def is_untouched(result):
    cells = result.audit.cells
    keys = [finding.corrected_text for finding in result.findings]
    return (cells.value == cells.printed).all() and not cells.moved.any() and not any(keys)


@pytest.mark.parametrize(
    ("formula", "law"),
    [
        ("Q*D/7", lambda q, d: min(q, 19) * d / 7),
        ("Q*D/7", lambda q, d: min(q, 18) * d / 7),
        ("sqrt(Q*D)", lambda q, d: math.sqrt(max(q, 4) * d)),
        ("Q*D/7", lambda q, d: q * d / 7 * (2 if q > 16 else 1)),
        ("12.5*Q + D/7", lambda q, d: 12.5 * q + d / 7 + 12.5 * (q > 14)),
        ("Q*D/7", lambda q, d: q * d / 7 * (1.25 if d > 8 else 1)),
    ],
    ids=["last row", "last rows", "floor", "doubled", "surcharge", "bracket"],
)
def test_a_regime_is_no_shift_copy_or_misread_key(formula, law):
    table = matrix(law, range(1, 21), (1, 2, 4, 8, 16, 32))
    assert is_untouched(check(table, f"J = {formula}"))


def test_a_few_copies_in_a_row_are_no_shift_where_copies_are_common():
    table = matrix()
    for line in range(2, 22, 2):
        table[line][2 + line % 5] = table[line][1 + line % 5]
    table[23][3:6] = table[23][2:5]
    result = check(table, LAW)
    assert not result.audit.cells.moved.any()
    assert result.at(24, 5).value == round(loss(27, 90), 3)


def test_half_of_a_pair_does_not_follow_the_other_to_a_worse_place(tmp_path):
    speeds, losses = matrix(lambda q, d: 1273 * q / d**2, write="{:.4f}".format), matrix()
    table = [speeds[0]] + [
        [v[0], *(f"{a} {b}" for a, b in zip(v[1:], j[1:], strict=True))]
        for v, j in zip(speeds[1:], losses[1:], strict=True)
    ]
    table[20][1:] = [""] * 4 + [f"{speeds[20][4]} {0.96 * loss(24, 110):.3f}"] + [""] * 3
    result = check_with_spec(table, PAIRS, tmp_path)
    assert [result.at(21, 6, part).inputs["D"] for part in (1, 2)] == [90, 110]


def test_shifted_rows_do_not_pass_for_scatter_where_columns_differ_by_little():
    chance, hundredths = random.Random(1), [u / 100 for u in range(10)]
    table = matrix(lambda x, u: math.log10(x + u), range(2, 40), hundredths, "{:.5f}".format)
    for row in chance.sample(table[1:], 25):
        shift(row, at=2, by=chance.randint(1, 3))
    result = check(table, "J = log10(Q + D)")
    assert (result.statuses, result.causes) == ({"confirmed"}, ["shifted-row"] * 25)
