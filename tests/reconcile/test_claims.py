"""Which side of a false claim is at fault, and what puts it right."""

import pytest

import tablekit

WEIR = "1.838*h^1.5"


def check(folder, claim, *, law=WEIR, faults=None):
    heads = [round(0.1 * step, 1) for step in range(1, 25)]
    rows = [f"{h},{(faults or {}).get(h, f'{1.838 * h**1.5:.4f}')}" for h in heads]
    (folder / "weir.csv").write_text("\n".join(["h,Q", *rows]))
    formula = f', formula = "{law}"' if law else ""
    (folder / "weir.toml").write_text(
        '[[table]]\nid = "weir"\nheader_rows = 1\nkeys.h = { column = 1 }\n'
        f"values.Q = {{ column = 2{formula} }}\nclaims = [{{ {claim} }}]\n"
    )
    return tablekit.check(folder / "weir.csv", spec=folder / "weir.toml", discover=False)


def only(report):
    (finding,) = report.findings().itertuples()
    return finding


@pytest.mark.parametrize(
    ("stated", "printed", "right"),
    [("1.388*h^1.5", "1.388", "1.838"), ("1.838*h^2.5", "2.5", "1.5")],
)
def test_one_misprinted_number_of_a_formula_is_named(tmp_path, stated, printed, right):
    finding = only(check(tmp_path, f'says = "The formula {stated}", formula = "Q = {stated}"'))
    assert (finding.printed_text, finding.corrected_text) == (printed, right)
    assert "The fault is in the statement" in finding.message


def test_rival_corrections_are_both_named_and_neither_is_taken(tmp_path):
    claim = 'says = "0.5 times 3.0", formula = "Q = 0.5*3.0*h^1.5", within = 0.03'
    finding = only(check(tmp_path, claim))
    assert "0.5 to about 0.6 or 3.0 to about 3.7" in finding.message
    assert not isinstance(finding.corrected_text, str)


def test_a_garbled_formula_gets_the_branch_of_the_law_that_it_covers(tmp_path):
    claim = 'says = "The footnote", formula = "Q = h/2 + 1", where = "h < 2"'
    finding = only(check(tmp_path, claim, law=f"if(h < 5, {WEIR}, 0)"))
    assert finding.message.endswith(f"the values follow Q = {WEIR}.")


def test_a_lost_scale_factor_is_named(tmp_path):
    finding = only(check(tmp_path, f'says = "The header", formula = "Q = {WEIR}*1000"'))
    assert "lacks a factor of 0.001" in finding.message


def test_against_a_reference_the_table_is_at_fault(tmp_path):
    claim = 'says = "The standard", formula = "Q = 2*h^1.4", within = 0.01, reference = true'
    message = only(check(tmp_path, claim)).message
    assert "The fault is in the table" in message
    assert f"Q at h = 0.1 is 0.0581 and should be {2 * 0.1**1.4:.4g}" in message


def test_a_reference_finds_what_neighbours_cannot_and_replaces_nothing(tmp_path):
    claim = f'says = "the standard", formula = "Q = {WEIR}", within = 0.01, reference = true'
    report = check(tmp_path, claim, law=None, faults={0.1: "0.0600"})
    assert only(report).line == 2
    assert (report.counts["suspect"], report.counts["plausible"]) == (1, 23)


def test_the_bundled_vapour_pressure_at_20_degrees(built_db):
    (cell,) = tablekit.open(built_db).audit("sakarya-water").explain(T=20, quantity="p_v")
    assert cell.value != 2.5
    assert "2.34" in str(cell)  # IAPWS: 2.3393 kPa
