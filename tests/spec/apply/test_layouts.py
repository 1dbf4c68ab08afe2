"""Each layout that a spec can describe."""

import math

import pytest

from tablekit.errors import SpecError
from tests.spec.helpers import build, cells, keys_of, places

LIST = "keys.x = { column = 1 }\nvalues.y = { column = 2 }\n"
MATRIX = 'keys.Q = { column = 1 }\nkeys.D = { header = 1 }\nvalues.J = { column = "2-" }\n'
PAIRS = """keys.Q = { column = 1 }
keys.D = { header = 1 }
values.J = { column = "2-", part = 1 }
values.V = { column = "2-", part = 2 }
"""


def test_a_list_keeps_text_precision_and_position():
    table = build("Title\n\nx|y\n1|12.0\n2|-\n3|1O.5\n4|0.125\n", LIST)
    printed = table.pages[0].values["y"]
    assert cells(table, "y") == {1: 12.0, 3: "1O.5", 4: 0.125}
    assert places(printed) == [("12.0", 4, 2, 1), ("1O.5", 6, 2, 1), ("0.125", 7, 2, 1)]
    assert printed.last[[0, 3], 0].tolist() == [-1, -3]


def test_a_header_keeps_its_words_and_gives_its_number():
    page = build("Q|C=80|C=9O|C = 100\n1|1.5|2.5|3.5\n2|4.5|5.5|6.5\n", MATRIX).pages[0]
    assert page.keys["D"].printed.text.tolist() == ["C=80", "C=9O", "C = 100"]
    assert keys_of(page, "D") == [80, "C=9O", 100]


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ('½"|1¼"|2"', [0.5, 1.25, 2]),
        ("1/2 in|1 1/4 in|2 in", [0.5, 1.25, 2]),
        ("500 mm|750 mm|1 m", [500, 750, 1000]),
        ("20 mm|25|32", [20, 25, 32]),
        ("DN 20|DN 25|DN 1 000", [20, 25, 1000]),
        ("-10 °C|0 °C|≥ 10 °C", [-10, 0, 10]),
        ("1,2|1,5|2", [1.2, 1.5, 2]),
        ("1.2|1,5|2", [1.2, "1,5", 2]),
        ("6O mm|70 mm|l80 mm", ["6O mm", 70, "l80 mm"]),
    ],
)
def test_headers_as_they_are_printed(header, keys):
    table = build(f"Q|{header}\n1|1.5|2.5|3.5\n2|4.5|5.5|6.5\n", 'lines = "1-3"\n' + MATRIX)
    assert keys_of(table.pages[0], "D") == keys


def test_surplus_fields_get_a_column_without_a_key_and_empty_columns_none():
    table = build("Q|20||25||\n1|1.5||2.5||\n2|3.5||4.5|9.5|\n", MATRIX)
    assert cells(table, "J") == {
        (1, 20): 1.5, (1, 25): 2.5, (2, 20): 3.5, (2, 25): 4.5, (2, ""): 9.5,
    }  # fmt: skip
    assert table.pages[0].values["J"].number.shape == (2, 3)


def test_a_header_may_start_in_another_field_than_its_values():
    spec = MATRIX.replace("header = 1", 'header = 1, column = "1-"')
    table = build("20|25\n1|1.5|2.5\n2|3.5|4.5\n", spec)
    assert cells(table, "J") == {(1, 20): 1.5, (1, 25): 2.5, (2, 20): 3.5, (2, 25): 4.5}


@pytest.mark.parametrize("upper", ["20|||25||", "|20|||25|", "20|20|20|25|25|25"])
def test_an_upper_header_covers_its_group(upper):
    text = f"D|{upper}\nQ|1|2|3|1|2|3\n9|.1|.2|.3|.4|.5|.6\n"
    table = build(text, 'lines = "1-3"\n' + MATRIX + "keys.C = { header = 2 }")
    assert list(cells(table, "J")) == [(9, d, c) for d in (20, 25) for c in (1, 2, 3)]


def test_an_outer_row_key_is_carried_down_over_blanks_and_ditto_marks():
    spec = "keys.a = { column = 1 }\nkeys.b = { column = 2 }\nvalues.y = { column = 3 }"
    table = build("a|b|y\n1|1|.1\n|2|.2\n2|1|.3\ndo.|2|.4\n", spec)
    assert cells(table, "y") == {(1, 1): 0.1, (1, 2): 0.2, (2, 1): 0.3, (2, 2): 0.4}


@pytest.mark.parametrize(("lone", "owner", "other"), [("0.5", "J", "V"), ("30", "V", "J")])
def test_a_lone_number_in_a_pair_goes_to_the_trend_that_it_continues(lone, owner, other):
    table = build(f"Q|1|2|3\n1|8 50|2 40|{lone}\n2|9 51|3 41|1 31\n", PAIRS)
    assert cells(table, owner)[1, 3] == float(lone)
    assert (1, 3) not in cells(table, other)
    assert (lone, 2, 4, 1) in places(table.pages[0].values[owner])
    assert ("50", 2, 2, 2) in places(table.pages[0].values["V"])


def test_a_dash_keeps_its_place_in_a_pair():
    table = build("Q|1|2|3\n1|8 50|2 40|- 0.5\n2|9 51|3 41|1 31\n", PAIRS)
    assert cells(table, "V")[1, 3] == 0.5


def test_quantities_side_by_side_under_each_key():
    spec = PAIRS.replace("part = 1", "every = 2").replace('"2-", part = 2', '"3-", every = 2')
    table = build("Q|20||25|\n|J|V|J|V\n1|.1|.2|.3|.4\n2|.5|.6|.7|.8\n", spec)
    assert cells(table, "V") == {(1, 20): 0.2, (1, 25): 0.4, (2, 20): 0.6, (2, 25): 0.8}


def test_two_lines_a_row():
    spec = 'lines = "1-5"\nlines_per_row = 2\n' + PAIRS.replace("part", "line")
    table = build("Q|20|25\n|.1|.2\n1|.3|.4\n|-|-\n2|.7|.8\n", spec)
    assert cells(table, "J") == {(1, 20): 0.1, (1, 25): 0.2}
    assert cells(table, "V") == {(1, 20): 0.3, (1, 25): 0.4, (2, 20): 0.7, (2, 25): 0.8}


def test_lines_that_fall_out_of_step_are_refused():
    spec = 'lines = "1-7"\nlines_per_row = 2\n' + PAIRS.replace("part", "line")
    with pytest.raises(SpecError, match="at line 4 the rows no longer have 2 lines"):
        build("Q|20\n|.1\n1|.3\n2|.7\n|.8\n3|.9\n4|1.1\n", spec)


@pytest.mark.parametrize("text", ["1|10|4|40\n2|20|5|50\n3|30||\n", "1|10|2|20\n3|30|4|40\n5|50\n"])
def test_folded_columns_unfold_in_the_order_of_the_series(text):
    table = build("x|y|x|y\n" + text, "fold = 2\n" + LIST)
    assert list(cells(table, "y").items()) == [(n, 10 * n) for n in range(1, 6)]


def test_a_series_across_the_page_wraps_onto_further_rows():
    spec = 'lines = "1-4"\nfold = 2\n' + LIST.replace("column", "row")
    table = build("x|1|2|3\ny|10|20|30\n4|5\n40|50\n", spec)
    assert cells(table, "y") == {n: 10 * n for n in range(1, 6)}
    assert places(table.pages[0].values["y"])[2:4] == [("30", 2, 4, 1), ("40", 4, 1, 1)]


def test_a_family_of_pages_takes_a_key_from_each_caption():
    page = "D={} mm\nx|y\n1|{}\n2|{}\n\nA note, with D=diameter.\n"
    text = page.format(60, 1.5, 2.5) + page.format("7O", 3.5, 4.5)
    table = build(text, 'lines = "1-"\npage_start = "D="\nkeys.D = { caption = "D=" }\n' + LIST)
    assert cells(table, "y") == {
        (60, 1): 1.5, (60, 2): 2.5, ("D=7O mm", 1): 3.5, ("D=7O mm", 2): 4.5,
    }  # fmt: skip
    assert [(p.title, p.first_line, p.last_line) for p in table.pages] == [
        ("D=60 mm", 1, 4),
        ("D=7O mm", 7, 10),
    ]


def test_pages_by_grid_number_in_a_format_without_lines():
    page = "<table><caption>T = {}</caption><tr><th>x<th>y<tr><td>1<td>{}<tr><td>2<td>{}</table>"
    html = page.format(10, 1.5, 2.5) + page.format(20, 3.5, 4.5)
    table = build(html, 'grid = [1, 2]\nkeys.T = { caption = "T" }\n' + LIST, "t.html")
    assert cells(table, "y") == {(10, 1): 1.5, (10, 2): 2.5, (20, 1): 3.5, (20, 2): 4.5}
    assert list(table.grid.lines) == [1, 2, 3, 4, 5, 6]


def test_a_spec_may_give_keys_and_say_what_a_word_means():
    spec = """lines = ["1-2", "3-4"]
    keys.s = { given = [-1, 1] }
    keys.x = { column = 1, means = { limit = inf } }
    keys.z = { header = 1, given = [0, 0.5] }
    values.K = { column = "2-" }"""
    table = build("x|upright|1:2\n1|.1|.2\nx|upright|1:2\nlimit|.3|.4\n", spec)
    assert cells(table, "K") == {
        (-1, 1, 0): 0.1, (-1, 1, 0.5): 0.2, (1, math.inf, 0): 0.3, (1, math.inf, 0.5): 0.4,
    }  # fmt: skip


def test_an_outline_names_each_row_by_its_path_in_both_languages():
    spec = """lines = "1-6"
    keys.kind = { column = 1, label = true, outline = ["A.", "1."] }
    values.n = { column = 2 }
    english = { Borular = "Pipes", Yeni = "New" }"""
    table = build("Tür|n\nA. Borular|\n1. Yeni|0.01\n2. Eski|0.02\nB. Kanal|\n1. Yeni|0.03\n", spec)
    assert cells(table, "n") == {"Pipes > New": 0.01, "Pipes > Eski": 0.02, "Kanal > New": 0.03}
    assert table.info.labels["Pipes > New"] == "Borular > Yeni"


def test_a_label_and_its_value_may_share_a_field():
    spec = 'lines = "1-3"\nkeys.k = { column = 1, label = true }\nvalues.v = { column = 1 }'
    table = build("90° bend: like 5 m piping\n۰/۷۶ لوله PVC\nClay 0,80\n", spec, "t.txt")
    assert cells(table, "v") == {"90° bend": 5, "لوله PVC": 0.76, "Clay": 0.8}


def test_pint_gives_the_factor_between_two_labels():
    spec = """lines = "1-3"
    keys.a = { column = 1, label = true }
    keys.b = { column = 2, label = true }
    keys.exact = { convert = ["a", "b"] }
    values.f = { column = 3, formula = "exact" }
    units = { ayak = "ft", kg = ["kg", "kgf"] }"""
    table = build("ayak|m|0.305\nkg|N|9.81\nkg|m|1.0\n", spec)
    assert keys_of(table.pages[0], "exact") == [0.3048, 9.80665, ""]
    assert table.info.quantity("f").keys == ("a", "b")


def test_a_number_that_nothing_covers_is_refused_unless_ignored():
    text = "x|y|z\n1|2|\n2|4|7.5\n3|6|\n"
    with pytest.raises(SpecError, match=r"line 3 has '7.5' in field 3.*ignore = \[3\]"):
        build(text, LIST)
    assert cells(build(text, "ignore = [3]\n" + LIST), "y") == {1: 2, 2: 4, 3: 6}


def test_notes_and_repeated_headers_are_no_rows():
    text = "Q|20|25\n1|.1|.2\nContinued from page 3\nQ|20|25\n2|.3|.4\nl.O|.5|.6\n"
    table = build(text, 'lines = "1-6"\n' + MATRIX)
    assert keys_of(table.pages[0], "Q") == [1, 2, "l.O"]
