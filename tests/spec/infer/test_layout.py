"""Ordinary tables, read without a spec."""

import pandas as pd
import pytest

from tablekit.errors import FormulaError, SpecError
from tablekit.read.formats.frames import read_frame
from tablekit.spec import Options, infer_table
from tests.spec.helpers import cells, infer, keys_of, notes

PIPE = """|numeric|numeric|numeric|numeric
heading|Flow (CFS)|Flow (GPM)|V (ft/sec)|V²/2g (feet)
data|0.1|44.9|1.0|0.016
data|0.2|89.8|2.0|0.062
data|0.3|134.6|3.0|0.140
"""
PRODUCTS = {(q, d): q * d for q in (1, 2, 3) for d in (20, 25)}
BODY = "1|20|25\n2|40|50\n3|60|75\n"
SQUARES = {n: n * n for n in range(1, 7)}


def names(table):
    return [key.name for key in table.info.keys], [q.name for q in table.info.quantities]


def test_markers_are_dropped_and_units_kept():
    table = infer(PIPE)
    assert names(table) == (["Flow_CFS"], ["Flow_GPM", "V", "V2_2g"])
    assert [q.unit for q in table.info.quantities] == ["GPM", "ft/sec", "feet"]


@pytest.mark.parametrize(
    "name", ["Flow_GPM", "flow_gpm", "GPM", "c3", "`Flow (GPM)`", "[Flow (GPM)]", "`flow (gpm)`"]
)
def test_a_column_by_any_of_its_names(name):
    table = infer(PIPE, f"V = {name}/44.9")
    assert cells(table, "V") == {44.9: 1, 89.8: 2, 134.6: 3}
    assert table.info.quantity("V").formula == f"{table.info.keys[0].name}/44.9"


@pytest.mark.parametrize("left", ["V2_2g", "V²/2g", "`V²/2g (feet)`", "c5"])
def test_the_left_side_may_be_the_header_itself(left):
    table = infer(PIPE, f"{left} = [V^2]/64.3")
    assert [q.title for q in table.info.quantities if q.formula] == ["V²/2g"]


def test_an_unknown_or_doubtful_name_lists_the_columns():
    with pytest.raises(FormulaError, match=r"'Re'.*Flow_GPM \(or c3, or `Flow \(GPM\)`\)"):
        infer(PIPE, "V = Re*2")
    with pytest.raises(FormulaError, match=r"'Flow' fits several columns: Flow_CFS .*; Flow_GPM"):
        infer(PIPE, "V = Flow*2")


def test_a_column_shadows_a_built_in_name_but_a_unit_does_not():
    table = infer("e|Mass (g)|W\n1|10|98.1\n2|20|196.1\n3|30|294.2\n", "W = Mass*g + 0*e")
    assert names(table) == (["e"], ["Mass", "W"])


def test_rows_names_the_first_column_unless_another_has_that_header():
    assert keys_of(infer(PIPE, "V = 10*q", rows="q").pages[0], "q") == [0.1, 0.2, 0.3]
    assert keys_of(infer(PIPE, "V = GPM/44.9", rows="GPM").pages[0], "GPM")[0] == 44.9


def test_constants_start_at_one_unless_given():
    table = infer(PIPE, "V = a*CFS^b + c + d", fit=("a,b=2", "c"), constants={"c": 3, "d": 4})
    found = {c.name: (c.value, c.fit) for c in table.info.constants}
    assert found == {"a": (1, True), "b": (2, True), "c": (3, True), "d": (4, False)}


@pytest.mark.parametrize(
    "header",
    [
        "Q|20|25\n",
        "|20|25\n",
        "20|25\n",
        "0|20|25\n",
        "Q \\ D|20 mm|25 mm\n",
        "Q|D=20|D=25\n",
        "Losses in pipes\n\nQ|Diameter|\n|20|25\n",
        "Q|Diameter\n20|25\n",
        "D|20|25\nQ|J|J\n",
        "Q|20|25\n(l/s)|(m)|(m)\n",
    ],
)
def test_a_matrix_under_any_header(header):
    table = infer(header + BODY + "\nNote: at 20 °C.\n", "J = Q*D", rows="Q", cols="D")
    assert cells(table, "J") == PRODUCTS


def test_a_matrix_needs_no_options_and_takes_names_and_units_from_its_corner():
    table = infer("Q (l/s) \\ D (mm)|20|25\n" + BODY)
    assert [(key.name, key.unit) for key in table.info.keys] == [("Q", "l/s"), ("D", "mm")]
    assert cells(table, "value") == PRODUCTS


def test_a_spanning_header_gives_its_unit_only_to_the_variable_that_it_names():
    def units(title):
        table = infer(f"Q|{title}|\n|20|25\n" + BODY, "J = Q*D", rows="Q[l/s]", cols="D")
        return [entry.unit for entry in (*table.info.keys, *table.info.quantities)]

    assert units("Diameter (mm)") == ["l/s", "mm", ""]
    assert units("J (m/100m)") == ["l/s", "", "m/100m"]
    assert units("Size (mm)") == ["l/s", "", ""]


def test_a_row_of_numbers_alone_is_no_header_without_a_word():
    table = infer("0|20|25\n" + BODY, rows="Q", cols="D")
    assert cells(table, "value") == PRODUCTS
    assert "The row that starts 0, 20, 25 is taken as the header" in notes(table)


def test_garbled_keys_stay_in_the_table():
    table = infer("Q|2O|25|30|3S\nl.0|1|2|3|4\n2.0|5|6|7|8\n3.0.0|9|8|7|6\n", rows="Q", cols="D")
    assert keys_of(table.pages[0], "Q") == ["l.0", 2, "3.0.0"]
    assert keys_of(table.pages[0], "D") == ["2O", 25, 30, "3S"]


def test_columns_beside_a_matrix_are_quantities():
    text = "D=60 mm||J||\nQ|V|C=80|C=90|Flow\n1|.5|.1|.2|9\n2|1.0|.3|.4|8\n3|1.5|.5|.6|7\n"
    table = infer(text, "J = V/C/D", "V = Q/2", rows="Q", cols="C")
    assert names(table) == (["Q", "C", "D"], ["V", "J", "Flow"])
    assert cells(table, "J")[2, 90, 60] == 0.4
    assert cells(table, "Flow")[3, 60] == 7


def test_two_levels_of_column_keys():
    text = "D|20||25|\nC|1|2|1|2\n1|.1|.2|.3|.4\n2|.5|.6|.7|.8\n"
    assert cells(infer(text, "J = Q*D*C", rows="Q", cols="D,C"), "J")[2, 25, 1] == 0.7


def test_a_second_header_row_follows_the_first():
    table = infer("D|20|25\nwall|1|2\nQ|J|J\n" + BODY, "J = Q*(D - wall)", rows="Q", cols="D")
    assert table.info.key("wall").follows == "D"
    assert cells(table, "J") == PRODUCTS


@pytest.mark.parametrize(
    "text",
    [
        "Q|20|25\n1|7 20|6 25\n2|5 40|4 50\n3|3 60|2 75\n",
        "Q|20|25\n|7|6\n1|20|25\n|5|4\n2|40|50\n|3|2\n3|60|75\n",
        "Q|Bore|\nQ|20|25\n|7|6\n1|20|25\n|5|4\n2|40|50\n|3|2\n3|60|75\n",
        "Q|20|25\n1|20|25\n|7|6\n2|40|50\n|5|4\n3|60|75\n|3|2\n",
        "Q||20|25\n1|h|7|6\n|J|20|25\n2|h|5|4\n|J|40|50\n3|h|3|2\n|J|60|75\n",
        "Q|20|25\n1|7|6\n1|20|25\n2|5|4\n2|40|50\n3|3|2\n3|60|75\n",
        "Q|20||25|\n|h|loss|h|loss\n1|7|20|6|25\n2|5|40|4|50\n3|3|60|2|75\n",
        "Q|20|20|25|25\n1|7|20|6|25\n2|5|40|4|50\n3|3|60|2|75\n",
    ],
)
def test_of_several_quantities_to_a_cell_a_formula_takes_the_one_it_describes(text):
    table = infer(text, "J = Q*D", rows="Q", cols="D")
    (other,) = (q.name for q in table.info.quantities if q.formula is None)
    assert cells(table, "J") == PRODUCTS
    assert list(cells(table, other).values()) == [7, 6, 5, 4, 3, 2]


def test_differences_beside_a_matrix_are_not_more_of_it():
    text = "N|0|1|2|3|1|2|3\n10|.0000|.0043|.0086|.0128|4|8|12\n11|.0414|.0453|.0492|.0531|4|8|11\n"
    table = infer(text, "L = log10(N/10 + d/100)", rows="N", cols="d")
    assert keys_of(table.pages[0], "d") == [0, 1, 2, 3]
    assert cells(table, "c8") == {10: 12, 11: 11}


def test_a_matrix_folded_side_by_side():
    table = infer("Q|20|25|Q|20|25\n1|20|25|3|60|75\n2|40|50|||\n", "J = Q*D", rows="Q", cols="D")
    assert cells(table, "J") == PRODUCTS


@pytest.mark.parametrize(
    "text",
    [
        "x|y|x|y\n1|1|4|16\n2|4|5|25\n3|9|6|36\n",
        "x|y||x|y\n1|1||4|16\n2|4||5|25\n3|9||6|36\n",
        "1|1|4|16\n2|4|5|25\n3|9|6|36\n",
        "x|1|2|3|4|5|6\ny|1|4|9|16|25|36\n",
        "x|1|2|3\ny|1|4|9\nx|4|5|6\ny|16|25|36\n",
        "x|y\n1|1\n2|4\n3|9\n\nx|y\n4|16\n5|25\n6|36\n",
        "Number|Square\n1|1\n2|4\n3|9\n4|16\n5|25\n6|36\n",
        "x|y\n1 m|1\n2 m|4\n3 m|9\n4 m|16\n5 m|25\n6 m|36\n",
    ],
)
def test_one_series_in_any_arrangement(text):
    assert cells(infer(text, "y = x^2"), "y") == SQUARES


def html(*tables):
    rows = ("".join("<tr><td>" + row.replace("|", "<td>") for row in t.split()) for t in tables)
    return "".join(f"<h2>Part {n}</h2><table>{text}</table>" for n, text in enumerate(rows))


@pytest.mark.parametrize(
    "parts",
    [
        ("Q|20|25 1|20|25 2|40|50", "Q|20|25 3|60|75"),
        ("Q|20 1|20 2|40 3|60", "Q|25 1|25 2|50 3|75"),
        ("Q|Bore |20 1|20 2|40 3|60", "|25 1|25 2|50 3|75"),
    ],
)
def test_a_matrix_goes_on_in_later_grids(parts):
    table = infer(html(*parts), "J = Q*D", rows="Q", cols="D", name="t.html")
    assert cells(table, "J") == PRODUCTS


def test_a_list_goes_on_without_its_header():
    table = infer(html("x|y 1|1 2|4 3|9", "4|16 5|25 6|36"), "y = x^2", name="t.html")
    assert cells(table, "y") == SQUARES


def test_another_table_of_the_same_shape_is_left_out_with_a_warning():
    page = html("x|y 1|1.0 2|4.0 3|9.0", "x|y 1|1.0 2|8.0 3|27.0")
    table = infer(page, "y = x^2", name="t.html")
    assert cells(table, "y") == {1: 1, 2: 4, 3: 9}
    assert "t.html holds 2 tables, and only table 1 was read" in notes(table)
    assert cells(infer(page, "y = x^3", name="t.html", table=2), "y") == {1: 1, 2: 8, 3: 27}


def test_pages_that_differ_in_a_caption_are_one_table():
    text = "k = 2\nx|y\n1|2\n2|4\n3|6\n\nk = 3\nx|y\n1|3\n2|6\n3|9\n"
    assert cells(infer(text, "y = k*x"), "y") == {(x, k): k * x for k in (2, 3) for x in (1, 2, 3)}


@pytest.mark.parametrize("lower", ["|min|max|min|max", "min|max|min|max"])
def test_headers_of_two_levels_join(lower):
    table = infer(f"Size|Wall||Bore|\n{lower}\n1|2|3|4|5\n2|3|4|5|6\n3|4|5|6|7\n")
    assert names(table) == (["Size"], ["Wall_min", "Wall_max", "Bore_min", "Bore_max"])


def test_a_row_that_numbers_the_columns_is_header():
    assert cells(infer("x|y|z\n1|2|3\n10|5|6\n20|7|8\n"), "z") == {10: 6, 20: 8}


def test_a_long_list_has_as_many_keys_as_tell_its_rows_apart():
    text = "Q|D|J\n" + "".join(f"{q}|{d}|{j}\n" for (q, d), j in PRODUCTS.items())
    assert cells(infer(text, "J = Q*D"), "J") == cells(infer(text), "J") == PRODUCTS


def test_a_first_row_that_starts_with_a_blank_is_no_header():
    table = infer("Metal|a|b\nIron|-|3.2\nLead|1.5|4.2\nTin|2.5|5.2\n")
    assert cells(table, "b") == {"Iron": 3.2, "Lead": 4.2, "Tin": 5.2}


def test_labels_and_remarks():
    table = infer("Metal|Density|Remark\nIron|7.87|pure\nLead|11.3|\nTin|7.31|white\n")
    assert cells(table, "Density") == {"Iron": 7.87, "Lead": 11.3, "Tin": 7.31}
    assert cells(table, "Remark") == {"Iron": "pure", "Tin": "white"}


@pytest.mark.parametrize("gauges", [("000", "00", "0"), ("3/0", "2/0", "1/0")])
def test_wire_gauges_count_down_through_zero(gauges):
    text = "Gauge|d\n" + "".join(f"{n}|0.{9 - at}\n" for at, n in enumerate([*gauges, 1, 2]))
    assert keys_of(infer(text).pages[0], "Gauge") == [-2, -1, 0, 1, 2]


def test_a_statistical_table_with_two_headers_and_a_last_row_at_infinity():
    text = "|t.90|t.95\ndf|0.10|0.05\n1|3.078|6.314\n2|1.886|2.920\ninf|1.282|1.645\n"
    assert cells(infer(text, rows="df", cols="p"), "value")[float("inf"), 0.05] == 1.645


def test_degrees_and_minutes_are_one_key():
    text = "Angle|sin\n0° 0′|.0000\n0° 30′|.0087\n1° 0′|.0175\n1° 30′|.0262\n"
    assert cells(infer(text), "sin")[1.5] == 0.0262


def test_keys_printed_again_on_the_right_are_no_surplus():
    table = infer("Q|20|25\n1|20|25|1\n2|40|50|2\n3|60|75|3\n", "J = Q*D", rows="Q", cols="D")
    assert cells(table, "J") == PRODUCTS


def test_a_unit_in_the_first_row_and_ditto_marks_below():
    table = infer("x|w\n1|12 lbs.\n2|do.\n3|14\n4|15 x\n5|16\n")
    assert cells(table, "w") == {1: 12, 2: 12, 3: 14, 4: "15 x", 5: 16}


def test_a_header_as_printed_beats_one_that_only_reads_alike():
    table = infer("n|√n|1/n\n1|1.000|1.000\n2|1.414|.500\n4|2.000|.250\n", "1/n = 1/n")
    assert names(table) == (["n"], ["sqrt_n", "c3"])


def test_column_keys_within_words():
    text = "Flow|2 in pipe||3 in pipe|\ngpm|v|h|v|h\n10|1.02|.25|.45|.04\n20|2.04|.9|.91|.13\n"
    table = infer(text, "v = .4085*Q/D^2", rows="Q", cols="D")
    assert cells(table, "h") == {(10, 2): 0.25, (10, 3): 0.04, (20, 2): 0.9, (20, 3): 0.13}
    assert [key.unit for key in table.info.keys] == ["gpm", "in"]


@pytest.mark.parametrize("lost", ["NaN", "n/a", "", "#DIV/0!", "about 20", "?"])
@pytest.mark.parametrize("header", ["{}|25|30", "15|{}|30", "15|20|{}"])
def test_a_column_whose_key_is_lost_stays_in_the_matrix(header, lost):
    text = f"Q|{header.format(lost)}\n1|1.5|2.5|3.5\n2|4.5|5.5|6.5\n"
    table = infer(text, "J = Q*D", rows="Q", cols="D")
    assert table.pages[0].values["J"].number.tolist() == [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]]


def test_a_row_of_totals_is_reported():
    table = infer("x|y\n1|1\n2|4\n3|9\nTotal|14\n")
    assert cells(table, "y") == {1: 1, 2: 4, 3: 9}
    assert "Line 5 (Total) is no point of the table" in notes(table)


def test_a_letter_finds_its_column_in_either_case_unless_both_are_used():
    text = "X|Y|Z\n1|2|3\n2|4|6\n4|8|12\n"
    assert cells(infer(text, "y = 2*x"), "y") == {1: 2, 2: 4, 4: 8}
    with pytest.raises(FormulaError, match="Nothing is called 'x'"):
        infer(text, "Y = X*x")


def test_padded_minutes_are_no_gauges():
    assert keys_of(infer("m|y\n00|1.0\n05|1.1\n10|1.2\n").pages[0], "m") == [0, 5, 10]


def test_a_surplus_field_is_kept_and_reported():
    rows = [f"{n}|{n * n}" for n in range(1, 1000)]
    rows[501] += "|7.5"
    table = infer("x|y\n" + "\n".join(rows), "y = x^2")
    assert cells(table, "c3") == {502: 7.5}
    assert "no header in column 3" in notes(table)


def test_the_decimal_mark_may_be_given():
    text = "x|y\n1|1,250\n2|2,500\n3|3,750\n"
    assert cells(infer(text, decimal=","), "y")[1] == 1.25
    assert cells(infer(text, decimal="."), "y")[1] == 1250


def test_a_frame():
    frame = pd.DataFrame({20: [20, 40, 60], 25: [25, 50, 75]}, pd.Index([1, 2, 3], name="Q"))
    options = Options(rows="Q", cols="D", formulas=("J = Q*D",))
    assert cells(infer_table(read_frame(frame, "frame"), options), "J") == PRODUCTS


@pytest.mark.parametrize(
    ("formulas", "options", "message"),
    [
        (("V = D",), {"cols": "D"}, "header should hold the values of D"),
        (("V = GPM", "V = CFS"), {}, "Two formulas give V"),
        (("q = V",), {"rows": "q"}, "Column 2 is the row variable"),
        (("V = V2_2g", "V2_2g = V"), {}, "goes in a circle"),
        (("V = GPM",), {"fit": ("k",)}, "k: is in no formula"),
        (("V = GPM",), {"fit": ("k=x",)}, "Cannot read --fit 'k=x'"),
        ((), {"table": 2}, "no table 2"),
        ((), {"units": {"v": "m/s"}}, "Did you mean 'V'"),
    ],
)
def test_options_that_do_not_fit(formulas, options, message):
    with pytest.raises((SpecError, FormulaError), match=message):
        infer(PIPE, *formulas, **options)
