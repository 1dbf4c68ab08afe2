"""Laws that read the row above or below. One slip is one finding, wherever it is felt."""

import pytest

from tablekit.errors import SpecError
from tests.reconcile.helpers import check

FORWARD = ("l = prev(l) - prev(d)", "d = l*q")


def life_table():
    rows, alive = [["age", "q", "l", "d"]], 100_000
    for age in range(50, 75):
        rate = round(0.004 * 1.1 ** (age - 50), 5)
        dying = round(alive * rate)
        rows.append([str(age), f"{rate:.5f}", str(alive), str(dying)])
        alive -= dying
    return rows


def slip(rows, line, field):
    """Exchange the first two digits that differ, and return the right number."""
    text = rows[line - 1][field - 1]
    at = next(n for n in range(len(text)) if text[n] != text[n + 1] != "0")
    rows[line - 1][field - 1] = text[:at] + text[at + 1] + text[at] + text[at + 2 :]
    return float(text)


def changed(outcome):
    cells = outcome.audit.cells
    other = (cells.value != cells.printed) & (cells.value == cells.value)
    return list(zip(cells.line[other].tolist(), cells.field[other].tolist(), strict=True))


@pytest.mark.parametrize("laws", [FORWARD, ("d = l - next(l)",), ("l = next(l) + d",)])
def test_a_clean_table_has_no_finding(laws):
    outcome = check(life_table(), *laws, rows="age")
    assert outcome.causes == []
    assert outcome.count("confirmed") >= 24


@pytest.mark.parametrize("laws", [FORWARD, ("d = l - next(l)",), ("l = next(l) + d",)])
@pytest.mark.parametrize(("line", "field"), [(9, 3), (15, 3), (12, 4), (20, 4)])
def test_a_slip_is_blamed_alone(laws, line, field):
    rows = life_table()
    right = slip(rows, line, field)
    outcome = check(rows, *laws, rows="age")
    assert [finding.line for finding in outcome.findings] == [line]
    assert changed(outcome) == [(line, field)]
    assert outcome.at(line, field).value == right


def test_where_either_row_may_be_wrong_neither_is_replaced():
    rows = [["n", "x", "y"]]
    xs = [317, 842, 129, 655, 473, 988, 251, 736, 564, 398, 812, 207]
    rows += [
        [str(n), str(x), str(3 * before)]
        for n, (x, before) in enumerate(zip(xs, [0, *xs], strict=False))
    ]
    slip(rows, 6, 2)
    outcome = check(rows, "y = 3*prev(x)")
    assert changed(outcome) == []
    assert outcome.at(7, 3).status == "suspect"


def test_a_row_is_not_read_from_another_group():
    rows = [["plan", "year", "sum"]]
    rows += [
        [plan, str(n), str(start + 7 * n)]
        for plan, start in (("A", 100), ("B", 500))
        for n in range(8)
    ]
    outcome = check(rows, "sum = prev(sum) + 7", rows="plan,year")
    assert (outcome.causes, outcome.count("confirmed")) == ([], 14)


def test_a_matrix_has_no_previous_row():
    rows = [["Q", "1", "2"], ["1", "3", "5"], ["2", "6", "10"], ["3", "9", "15"]]
    with pytest.raises(SpecError, match=r"prev\(J\) needs a single printed column"):
        check(rows, "J = prev(J) + D")


def test_a_number_from_which_later_rows_go_on_is_kept():
    rows, balance = [["month", "paid", "balance"]], 987_654
    for month in range(1, 21):
        balance -= 7_000 + 13 * month + (50_000 if month == 8 else 0)  # an unlisted prepayment
        rows.append([str(month), str(7_000 + 13 * month), str(balance)])
    outcome = check(rows, "balance = prev(balance) - paid")
    assert changed(outcome) == []
    assert [finding.line for finding in outcome.findings] == [9]
