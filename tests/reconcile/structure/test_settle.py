import math

import pytest

from tests.reconcile.helpers import BORES, LAW, check, check_with_spec, loss, matrix, series


def shift(row, at, by=1, tail=()):
    """Drop `by` values from field `at` on, and close the gap."""
    row[at - 1 :] = [*row[at - 1 + by :], *tail, *[""] * (by - len(tail))]


def test_a_shifted_row_is_one_finding_and_its_cells_go_home():
    table = matrix()
    shift(table[9], at=2, by=2)
    result = check(table, LAW)
    assert (result.statuses, result.causes) == ({"confirmed"}, ["shifted-row"])
    assert (result.findings[0].line, result.findings[0].cell_count) == (10, 6)
    assert [result.at(10, field).inputs["D"] for field in range(2, 8)] == list(BORES[2:])


def test_a_shift_that_changes_midway():
    table = matrix()
    shift(table[9], at=6)
    shift(table[9], at=2)
    result = check(table, LAW)
    assert [result.at(10, field).inputs["D"] for field in range(2, 8)] == [
        63,
        75,
        90,
        125,
        160,
        200,
    ]


def test_a_row_shifted_right_past_the_last_header():
    table = matrix()
    table[9].insert(1, "")
    result = check(table, LAW)
    assert (result.causes, result.at(10, 10).inputs["D"]) == (["shifted-row"], 200)


def test_slips_inside_a_shifted_row_are_judged_at_home():
    table = matrix()
    shift(table[19], at=6)
    table[19][5], table[19][6] = f"{loss(23, 125) / 10:.4f}", table[19][6].replace("0", "O", 1)
    result = check(table, LAW)
    cell = result.at(20, 6)
    assert (cell.cause, cell.moved, cell.value) == ("decimal-shift", True, round(loss(23, 125), 3))
    assert result.at(20, 7).inputs["D"] == 160


@pytest.mark.parametrize("rows", [range(5, 25), range(1, 25)], ids=["most", "all"])
def test_the_law_is_found_when_the_rows_are_shifted(rows):
    table = matrix()
    for index in rows:
        shift(table[index], at=2)
    result = check(table, "J = k*Q^1.85/D^4.87", fit="k")
    assert (result.statuses, result.causes) == ({"confirmed"}, ["shifted-row"] * len(rows))
    assert ("the header may be out of line" in result.findings[0].message) == (len(rows) == 24)


def test_a_column_of_repeats_in_shifted_rows_is_no_misread_header():
    table = matrix()
    for row in table[6:]:
        shift(row, at=2, by=2, tail=["0.001", row[-1]])
    assert set(check(table, LAW).causes) == {"shifted-row", "repeated-tail"}


@pytest.mark.parametrize(("tail", "cause"), [(None, "repeated-tail"), ("0.007", "invented-tail")])
def test_the_tail_of_a_shifted_row_belongs_nowhere(tail, cause):
    table = matrix()
    shift(table[9], at=2, tail=[tail or table[9][-1]])
    cell = check(table, LAW).at(10, 9)
    assert (cell.status, cell.cause, cell.value) == ("spurious", cause, None)


def test_a_row_that_ends_in_repeats_is_recomputed():
    table = matrix()
    table[9][-3:] = [table[9][-4]] * 3
    result = check(table, LAW)
    assert (result.causes, result.at(10, 9).value) == (["repeated-tail"], round(loss(13, 200), 3))


def test_blanks_stay_blank():
    table = matrix()
    table[3][-2:], table[20][1] = ["", "-"], ""
    result = check(table, LAW)
    assert (len(result.audit.cells), result.causes) == (24 * 8 - 3, [])


PAIRS = """
[[table]]
id = "pairs"
keys = { Q = { column = 1 }, D = { header = 1 } }
values.V = { column = "2-", part = 1, formula = "1273*Q/D^2" }
values.J = { column = "2-", part = 2, formula = "1.2e8*Q^1.85/D^4.87" }
"""


def test_the_halves_of_paired_cells_slip_apart(tmp_path):
    speeds, losses = matrix(lambda q, d: 1273 * q / d**2), matrix()
    losses[9][3:] = [*losses[9][4:], "0.001"]
    table = [speeds[0]] + [
        [v[0], *(f"{a} {b}" for a, b in zip(v[1:], j[1:], strict=True))]
        for v, j in zip(speeds[1:], losses[1:], strict=True)
    ]
    result = check_with_spec(table, PAIRS, tmp_path)
    assert "split-pair" in result.causes
    assert (result.at(10, 5, part=1).inputs["D"], result.at(10, 5, part=2).inputs["D"]) == (90, 110)


def test_the_values_of_two_rows_swapped():
    table = matrix()
    table[5][1:], table[6][1:] = table[6][1:], table[5][1:]
    result = check(table, LAW)
    assert (result.causes, result.at(6, 2).inputs["Q"]) == (["swapped-rows"], 10)


def test_two_columns_swapped():
    table = matrix()
    for row in table[1:]:
        row[3], row[4] = row[4], row[3]
    result = check(table, LAW)
    assert (result.causes, result.at(2, 4).inputs["D"]) == (["swapped-cells"], 90)


def test_a_row_of_values_left_out():
    table = matrix()
    for index in range(18, 24):
        table[index][1:] = table[index + 1][1:]
    result = check([*table[:-1], [table[-1][0]]], LAW)
    assert (result.causes, result.at(19, 2).inputs["Q"]) == (["missing-row"], 23)


def test_a_row_of_values_repeated():
    table = matrix()
    table[8][1:] = table[7][1:]
    result = check(table, LAW)
    assert (result.causes, result.at(9, 2).value) == (["repeated-row"], round(loss(12, 50), 3))


def test_one_column_slid_up():
    table = matrix()
    for index in range(14, 24):
        table[index][2] = table[index + 1][2]
    table[24][2] = ""
    result = check(table, LAW)
    assert (result.causes, result.at(15, 3).inputs["Q"]) == (["shifted-column"], 19)


def test_whole_lines_repeated_swapped_and_missing():
    table = matrix()
    result = check([*table[:5], *table[4:9], table[10], table[9], *table[11:17], *table[18:]], LAW)
    assert result.causes == ["repeated-row", "swapped-rows", "missing-row"]
    assert result.count("spurious") == 8


@pytest.mark.parametrize("printed", ["118", "170", "11O", "1100"])
def test_a_misread_header_is_one_finding_at_its_own_line(printed):
    table = matrix()
    table[0][5] = printed
    result = check(table, LAW)
    [finding] = result.findings
    assert (finding.cause, finding.line, finding.field) == ("misread-header", 1, 6)
    assert (finding.corrected_text, result.at(5, 6).inputs["D"]) == ("110", 110)
    assert result.statuses == {"confirmed"}


@pytest.mark.parametrize("printed", ["18", "1B", "31", "14"])
def test_a_misread_row_key(printed):
    table = matrix()
    table[9][0] = printed
    result = check(table, LAW)
    assert (result.causes, result.at(10, 2).inputs["Q"]) == (["misread-key"], 13)


@pytest.mark.parametrize("printed", ["", "l", "S"])
def test_a_first_row_that_lost_its_key_is_not_taken_for_a_header(printed):
    table = matrix()
    table[1][0] = printed
    result = check(table, LAW)
    assert (result.causes, result.at(2, 2).inputs["Q"]) == (["misread-key"], 5)


def test_the_first_row_of_a_list_that_lost_its_key():
    table = series(math.sqrt, range(1, 9))
    table[1][0] = ""
    assert check(table, "y = sqrt(x)").at(2, 2).inputs["x"] == 1


def test_a_garbled_key_beside_a_single_value():
    table = series(lambda x: 141.5 / (131.5 + x), [x / 10 for x in range(500, 540)])
    table[11][0] = "51.0.0"
    result = check(table, "y = 141.5/(131.5 + x)")
    assert (result.statuses, result.causes) == ({"confirmed"}, ["misread-key"])


def test_a_key_out_of_order_that_nothing_solves_is_not_recomputed_from():
    table = matrix()
    table[9] = ["93", *(f"{7.1 * math.sin(i) ** 2 + 1:.3f}" for i in range(8))]
    assert check(table, LAW).at(10, 2).status == "suspect"


PAGES = """
[[table]]
id = "pages"
page_start = "C="
keys = { Q = { column = 1 }, D = { header = 2 }, C = { caption = "C" } }
values.J = { column = "2-", formula = "1.2e8*Q^1.85/D^4.87*(100/C)^1.85" }
"""


def test_the_pages_of_a_family_expose_a_misread_caption(tmp_path):
    table = []
    for printed, c in ((80, 80), (100, 100), (170, 110), (130, 130), (140, 140)):
        table += [[f"C={printed}"], *matrix(lambda q, d, c=c: loss(q, d) * (100 / c) ** 1.85)]
    result = check_with_spec(table, PAGES, tmp_path)
    [finding] = result.findings
    assert (finding.cause, finding.line, finding.corrected_text) == ("misread-caption", 53, "C=110")


def test_a_whole_quantity_in_other_units_is_named_but_not_repaired():
    rows = [[str(x), f"{x / 7:.3f}", f"{x * x / 7 * 0.3048:.3f}"] for x in range(5, 30)]
    result = check([["x", "a", "b"], *rows], "a = x/7", "b = x^2/7")
    assert (result.causes, result.count("suspect")) == (["unit-factor"], 25)
    assert "0.3048" in result.findings[0].message


def test_a_region_that_drifts_is_one_finding():
    table = matrix(lambda q, d: loss(q, d) * (1 - 0.02 * (q - 19) * (q >= 20 and d <= 90)))
    result = check(table, LAW, throughout=True)
    assert [(f.cause, f.cell_count) for f in result.findings] == [("drift", 9 * 4)]
    assert result.at(25, 2).value == round(loss(28, 50), 3)
