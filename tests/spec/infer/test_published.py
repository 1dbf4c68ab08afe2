"""Habits of published tables, each in a small table of its own."""

import math

import pytest

from tests.spec.helpers import cells, drafted, html, infer, lines, matrix, notes


def fahrenheit(celsius):
    return round(1.8 * celsius + 32, 1)


def signed_once(numbers):
    """The texts, with a sign only where it changes."""
    changes = [n == 0 or (x > 0) != (numbers[n - 1] > 0) for n, x in enumerate(numbers)]
    return [f"{x:+g}" if new else f"{abs(x):g}" for x, new in zip(numbers, changes, strict=True)]


def test_a_sign_holds_until_another_is_printed():
    degrees = list(range(-30, 60, 2))
    columns = signed_once(degrees), signed_once([fahrenheit(c) for c in degrees])
    table = drafted(lines(["C", "F"], *zip(*columns, strict=True)))
    assert cells(table, "F") == {c: fahrenheit(c) for c in degrees}


def test_a_few_lost_minus_signs_are_left_for_the_audit():
    rows = [[c, abs(c * 3) if c in (-7, -6) else c * 3] for c in range(-9, 30)]
    assert cells(infer(lines(["x", "y"], *rows)), "y")[-7] == 21


def test_a_fold_without_a_header_shows_by_all_its_columns_going_on():
    pairs = [(round(1 + 0.0061 * n + 2e-5 * n * n, 3), 2 * n) for n in range(1, 17)]
    table = drafted(
        lines(*([*pairs[n], *pairs[n + 6], *sum(pairs[n + 12 :][:1], ())] for n in range(6)))
    )
    assert cells(table, "c2") == dict(pairs)


@pytest.mark.parametrize(("title", "count"), [("Ammonia", 4), ("Acid, continued", 8), ("", 8)])
def test_rows_without_a_header_go_on_only_under_no_title_of_their_own(title, count):
    rows = [[n, n * n + 0.5] for n in range(1, 9)]
    book = html(("Acid", rows[:4]), (title, rows[4:]))
    assert len(cells(infer(book, table="1", name="t.html"), "c2")) == count


def test_a_matrix_does_not_continue_a_table_of_one_argument():
    roots = [[x, *(f"{math.sqrt(x + u / 10):.4f}" for u in range(10))] for x in range(2, 7)]
    other = matrix([20, 30, 40], [11, 13, 17, 19, 23, 29, 31, 37, 41, 43])
    book = html(("Roots", [["d", *range(10)], *roots]), ("Products", other))
    assert len(cells(infer(book, table="Products", name="t.html"), "value")) == 30


def test_the_limit_of_students_t_may_be_set_in_bold():
    text = lines(["df", "t"], [1, 6.314], [2, 2.920], [3, 2.353], ["**_z_**", 1.645])
    assert cells(drafted(text), "t")[math.inf] == 1.645


def test_a_few_numbers_above_the_column_keys_are_no_keys():
    table = infer(lines(["", "", 0, 1], *matrix([1, 2, 3], [2, 3, 5, 7, 11])), rows="d", cols="w")
    assert [key.name for key in table.info.keys] == ["d", "w"]
    assert "Line 1" in notes(table)


def test_a_header_that_begins_with_a_year_is_named_by_its_lowest_level():
    text = lines(["", "1994 basic", "1994 loaded"], ["Age", "qx", "qy"], [1, 5, 6], [2, 7, 9])
    assert cells(infer(text), "qy") == {1: 6, 2: 9}


def binomial(n, x, p):
    return round(math.comb(n, x) * p**x * (1 - p) ** (n - x), 4)


CHANCES = (0.1, 0.25, 0.5)
BINOMIAL = {(n, x, p): binomial(n, x, p) for n in (2, 3, 4) for x in range(n + 1) for p in CHANCES}


@pytest.mark.parametrize("name", ["t.tsv", "t.txt"])
@pytest.mark.parametrize("options", [{}, {"rows": "trials,x", "cols": "p"}])
def test_headings_of_sections_are_an_outer_key(name, options):
    rows = [["x", *CHANCES]]
    for n in (2, 3, 4):
        rows += [[f"n = {n}"], *([x, *(binomial(n, x, p) for p in CHANCES)] for x in range(n + 1))]
    aligned = "".join("".join(f"{cell!s:10}" for cell in row) + "\n" for row in rows)
    table = drafted(lines(*rows) if name == "t.tsv" else aligned, name=name, **options)
    assert cells(table, "value") == BINOMIAL
    assert notes(table) == ""


def test_a_list_may_have_sections():
    rows = [["D = 20 mm"], [1, 3.5], [2, 7.5], [3, 9.5], ["D = 25 mm"], [1, 2.5], [2, 4.5]]
    found = cells(drafted(lines(["Q", "J"], *rows)), "J")
    assert found == {(20, 1): 3.5, (20, 2): 7.5, (20, 3): 9.5, (25, 1): 2.5, (25, 2): 4.5}


def test_the_formula_tells_which_row_of_column_keys_it_means():
    rows = [
        ["one tail", 1, 2, 4],
        ["two tails", 2, 4, 8],
        *([n, 2 * n, 4 * n, 8 * n] for n in (3, 5, 7)),
    ]
    table = drafted(lines(*rows), "y = n*a", rows="n", cols="a")
    assert cells(table, "y")[7, 8] == 56


def test_a_fold_whose_headers_differ_by_a_plural():
    rows = [[n, 3 * n, n + 4, 3 * n + 12] for n in range(1, 5)]
    table = drafted(lines(["Gram", "Ounces", "Grams", "Ounces"], *rows))
    assert cells(table, "Ounces") == {n: 3 * n for n in range(1, 9)}


def test_gauges_typed_with_the_letter_o_may_run_across():
    gauges = ["OOOO", "OOO", "OO", *range(9)]
    sizes = [round(0.46 * 0.89**n, 4) for n in range(12)]
    assert cells(drafted(lines(gauges, sizes)), "c2") == dict(zip(range(-3, 9), sizes, strict=True))


def test_unheaded_columns_may_count_in_parts_of_the_step_and_have_proportional_parts():
    def sine(angle):
        return round(math.sin(math.radians(angle)), 4)

    rows = [[d, *(f"{sine(d + t / 10):.4f}" for t in range(10)), 3, 6, 9] for d in range(10, 15)]
    table = drafted(lines(*rows), "s = sin(radians(d + t))", rows="d", cols="t")
    assert cells(table, "s")[12, 0.7] == sine(12.7)


def test_column_keys_may_be_written_as_sums():
    rows = [[x, *(f"{math.sqrt(x + u / 5):.4f}" for u in range(5))] for x in range(2, 7)]
    table = drafted(lines(["x", *(f"x+{u / 5}" for u in range(5))], *rows), "y = sqrt(x)")
    assert cells(table, "y")[3, 0.4] == round(math.sqrt(3.4), 4)


def test_sizes_of_two_systems_are_labels():
    sizes = ['1/8"', '1/4"', *(f"DN{n}" for n in (10, 15, 20, 25, 32, 40, 50))]
    table = drafted(lines(["Size", "OD"], *([size, 10.5 + n] for n, size in enumerate(sizes))))
    assert list(cells(table, "OD")) == sizes


def test_numbers_of_four_figures_that_outgrow_their_point_carry_nothing():
    def shown(number):
        return f"{number:.1f}" if number < 1000 else f"{number:.0f}"

    sizes = [50, 63, 75, 90, 110, 125, 140, 160, 200, 225]
    rows = [[a, *(shown(2.1 * a**0.9 * d) for d in sizes)] for a in range(2, 22)]
    assert cells(infer(lines(["a", *sizes], *rows)), "value")[20, 200] == round(420 * 20**0.9)


def test_the_key_is_the_regular_column_though_the_formula_reads_others():
    heats = [288, 275, 262, 249, 249, 249, 251, 256]
    rows = [[h, t, 1000 - 91 * h, round((1000 - 91 * h) / t, 3)] for h, t in enumerate(heats)]
    table = infer(lines(["h", "T", "p", "rho"], *rows), "rho = p/T")
    assert [key.name for key in table.info.keys] == ["h"]


def test_a_merged_header_reaches_no_further_than_it_is_merged():
    head = [["", "Across", "Across", ""], ["Size", "flats", "corners", "Depth"]]
    table = infer(lines(*head, [1, 1.6, 1.9, 0.8], [2, 3.1, 3.6, 1.6]))
    assert [q.name for q in table.info.quantities] == ["Across_flats", "Across_corners", "Depth"]


def test_the_last_section_may_be_infinite():
    rows = [["k = 60"], [1, 4.0], [2, 3.15], ["k = ∞"], [1, 3.84], [2, 3.0]]
    assert cells(drafted(lines(["m", "F"], *rows)), "F")[math.inf, 1] == 3.84


def test_every_cell_may_spell_out_its_unit():
    rows = [[f"{x}.0 in.", f"{24 / x:.2f} sq. in."] for x in (8, 6, 4, 3)]
    assert cells(drafted(lines(["X", "Y"], *rows)), "Y") == {8: 3, 6: 4, 4: 6, 3: 8}


def test_a_column_with_many_nan_has_gaps_and_one_alone_is_a_fault():
    rows = [[n, "NaN" if n < 4 else 2 * n, "NaN" if n == 5 else 3 * n] for n in range(1, 8)]
    table = drafted(lines(["x", "y", "z"], *rows))
    assert cells(table, "y") == {4: 8, 5: 10, 6: 12, 7: 14}
    assert cells(table, "z")[5] == "NaN"
    assert "4 cells read NaN" in notes(table)


def test_constants_above_a_table_without_a_header_are_left_out_and_named():
    rows = [[n, n * n, 0.5 * n] for n in range(1, 12)]
    table = infer(lines(["", "A", 0.0033], ["", "B", 0.00025], [], [], *rows))
    assert cells(table, "c2") == {n: n * n for n in range(1, 12)}
    assert "'A 0.0033', 'B 0.00025'" in notes(table)


def test_ages_stay_the_key_of_a_life_table_whatever_its_formula_reads():
    lives = [100_000 - 137 * n * n - 411 * n for n in range(9)]
    rows = [[f"{n}–{n + 1}", lx, 2 * lx + 1, 2.0] for n, lx in enumerate(lives)]
    table = infer(lines(["Age", "lx", "Tx", "ex"], *rows), "ex = Tx/lx")
    assert cells(table, "Tx")[3] == 2 * lives[3] + 1


def test_round_rates_that_turn_once_are_no_keys():
    rates = [0.6, *(0.1 * (1 + n // 2) for n in range(24))]
    rows = [[age, f"{q:.1f}", f"{1 - q:.1f}"] for age, q in enumerate(rates)]
    table = infer(lines(["Age", "q", "p"], *rows), "p = 1 - q")
    assert [key.name for key in table.info.keys] == ["Age"]


def test_keys_on_both_sides_have_one_name():
    rows = [[x, *(f"{math.sqrt(x + u / 5):.4f}" for u in range(5)), x] for x in range(2, 7)]
    table = drafted(lines(["x", *(u / 5 for u in range(5)), "x"], *rows), "y = sqrt(x)")
    assert cells(table, "y")[3, 0.4] == round(math.sqrt(3.4), 4)


def test_a_schedule_is_read_before_its_inputs():
    inputs = [["Loan", 1200], ["Rate", 0.5], ["Term", 12], [], ["Month", "Paid", "Owed"]]
    table = infer(lines(*inputs, *([n, 100 * n, 1200 - 100 * n] for n in range(1, 13))))
    assert cells(table, "Owed")[2] == 1000
    assert "only table 2" in notes(table)


def test_a_table_that_touches_another_keeps_its_own_keys():
    head = [["Steel", "Steel", "Iron", "Iron"], ["Depth", "Speed", "Depth", "Speed"]]
    text = lines(*head, [1, 470, 2, 120], [2, 320, 3, 86], [3, 220, 4, 70], [4, 170, 6, 55])
    assert cells(infer(text, table="2"), "Speed") == {2: 120, 3: 86, 4: 70, 6: 55}


@pytest.mark.parametrize("date", ["2026-0{}-01", "1/{}/2026", "01.0{}.26"])
def test_a_column_of_dates_is_text(date):
    table = drafted(lines(["No", "Due", "Owed"], *([n, date.format(n), 90 - n] for n in (1, 2, 3))))
    assert table.info.quantity("Due").textual


def test_a_list_of_named_numbers_keeps_its_first_row():
    weights = {"Acetylene": 1.1614, "Air": 1.2923, "Ammonia": 0.7617, "Chlorine": 3.1651}
    assert cells(drafted(lines(*weights.items())), "c2") == weights


def test_a_lone_year_still_heads_a_list_of_names():
    table = infer(lines(["Town", 2020], ["Ayr", 46], ["Elgin", 25], ["Oban", 8]))
    (quantity,) = table.info.quantities
    assert cells(table, quantity.name) == {"Ayr": 46, "Elgin": 25, "Oban": 8}


def test_first_rows_with_few_numbers_stay_out_of_the_header():
    rows = [
        ["Ruthenium", "Ru", 101.7, 12.26, "oxide", "chloride", "arc"],
        ["Rhodium", "Rh", 102.9, 12.41, "oxide", "none", "arc"],
        ["Palladium", "Pd", 106.5, 11.82, "none", "chloride", 1500],
        ["Iridium", "Ir", 193.1, 22.42, "oxide", "chloride", 1950],
        ["Osmium", "Os", 191.2, 22.47, "oxide", "none", "arc"],
        ["Platinum", "Pt", 194.8, 21.53, "oxide", "chloride", 1779],
    ]
    table = drafted(lines(["", "symbol", "weight", "density", "O", "Cl", "melts"], *rows))
    assert cells(table, "density") == {row[0]: row[3] for row in rows}


BOILING = {
    "Argon": [-190.5, -185.9, -179.2],
    "Water": [81.3, 99.6, 120.2],
    "Iodine": [157.5, 183.8, 214.3],
}


def test_numbers_under_one_heading_are_the_column_keys_of_a_list_of_names():
    head = [["", *["Pressure"] * 3, *["Equation (7)"] * 2], ["Name", 500, 1000, 2000, "A", "B"]]
    rows = [[name, *row, f"{row[0] / 7:.3f}", f"{9 / row[1]:.3f}"] for name, row in BOILING.items()]
    table = drafted(lines(*head, *rows), cols="p")
    assert cells(table, table.info.quantities[0].name) == {
        (name, p): t
        for name, row in BOILING.items()
        for p, t in zip(head[1][1:4], row, strict=True)
    }


def test_a_first_column_of_chosen_numbers_is_the_key_rather_than_one_of_several_inputs():
    parts = [10, 15, 20, 28, 35, 48, 90, 75, 110, 190, 230, 310, 320, 360]
    rows = [[1850 + 10 * n, a, 907 + 131 * n + n * n, 0] for n, a in enumerate(parts)]
    rows = [[year, a, b, f"{a / b:.3f}"] for year, a, b, _ in rows]
    table = infer(lines(["year", "a", "b", "share"], *rows), "share = a/b")
    assert cells(table, "a") == {row[0]: row[1] for row in rows}
