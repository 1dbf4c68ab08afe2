"""Cells that hold formulas."""

import pytest

import tablekit

SPEC = """
[[table]]
id = "shapes"
lines = "1-5"
header_rows = 1
keys.shape = { column = 1, label = true }
symbols = { b = [1, 3], h = [1, 3], r = "b/2" }
[table.values.A]
column = 2
text = true
laws = { rectangle = "b*h", triangle = "b*h/2", circle = "pi*r^2" }
[table.values.I]
column = 3
text = true
laws = { rectangle = "b*h^3/12", triangle = "b*h^3/36", circle = "pi*r^4/4" }
"""
RIGHT = {
    "rectangle": ["bh", "Ah²/12"],
    "triangle": [r"\frac{1}{2}bh", "bh^3/36"],
    "circle": ["0.785b²", "πb⁴/64"],
    "ring": ["see text", "see text"],
}


def check(folder, spec=SPEC, **changes):
    rows = [[shape, *cells] for shape, cells in (RIGHT | changes).items()]
    (folder / "shapes.tsv").write_text("\n".join(map("\t".join, [["shape", "A", "I"], *rows])))
    (folder / "shapes.toml").write_text(spec)
    return tablekit.check(folder / "shapes.tsv", spec=folder / "shapes.toml")


def test_any_right_form_is_confirmed_and_a_row_without_a_law_is_unchecked(tmp_path):
    report = check(tmp_path)
    assert report.ok
    assert (report.counts["confirmed"], report.counts["unchecked"]) == (6, 2)


@pytest.mark.parametrize(
    ("printed", "cause", "says"),
    [
        ("bh^2/36", "wrong-expression", "off where tried"),
        ("0.028bh^3", "wrong-expression", "+0.8% off"),
        ("6k^3/36", "wrong-expression", "the table has no k"),
        ("(bh^3/36", "unreadable", "cannot be read"),
    ],
)
def test_a_wrong_formula_is_suspect_and_gets_its_law(tmp_path, printed, cause, says):
    report = check(tmp_path, triangle=["bh/2", printed])
    (finding,) = report.findings().itertuples()
    assert (finding.line, finding.cause, finding.corrected_text) == (3, cause, "b*h^3/36")
    assert says in finding.message
    assert report.counts["suspect"] == 1


def test_a_law_may_use_only_declared_symbols(tmp_path):
    with pytest.raises(tablekit.SpecError, match=r"values.A.laws.rectangle: 'w' is not among"):
        check(tmp_path, SPEC.replace('"b*h",', '"w*h",'))


def test_the_sections_of_the_bundled_book(built_db):
    found = tablekit.open(built_db).audit("sakarya-sections").cells()
    wrong = found[found["status"] == "suspect"]
    # By the geometry of each section, and Straub's formulas for the critical depth.
    assert {(row.inputs["section"], row.quantity) for row in wrong.itertuples()} == {
        *(("trapezoid", name) for name in ("A", "R", "HD", "Z", "h_c")),
        *(("circle", name) for name in ("A", "P", "T", "Z", "h_c")),
        ("rectangle", "h_c"),
        ("parabola", "h_c"),
    }
    assert (found["status"] == "confirmed").sum() == 23
