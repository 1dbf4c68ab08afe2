"""What the audit and the spec know against a table reaches its answers."""

import math

import pytest

import tablekit
from tablekit.model.audit import Finding, Status
from tablekit.query.answers import Refusal
from tests.query.tables import cell, hazen, paged, table

CAP = Finding("region", "out-of-range", "It holds up to x = 6.", quantity="y")


def capped(law="x^2"):
    """y = x², but at most 40. z is twice y."""
    beyond = {"status": Status.UNCHECKED, "finding": 0}
    ys = [cell(x**2, -2, x=x) if x < 7 else cell(40, -2, x=x, **beyond) for x in range(1, 11)]
    zs = [cell(2 * min(x**2, 40), -2, x=x) for x in range(1, 11)]
    return table(["x"], {"y": ys, "z": zs}, laws={"y": law, "z": "2*y"}, findings=[CAP])


def test_beyond_the_range_of_the_formula_the_print_answers_and_says_so():
    answer = capped().lookup(x=8.5)["y"]
    (found,) = answer.findings
    assert (answer.value, answer.status) == (pytest.approx(40), "unchecked")
    assert (found.number, found.cause) == (1, "out-of-range")
    assert found.size == pytest.approx(40 / 8.5**2 - 1)
    assert capped().lookup(x=3.5).findings == ()


@pytest.mark.parametrize("x", [6.5, 8, 12, 0.5])
def test_the_formula_is_refused_beyond_its_range(x):
    with pytest.raises(Refusal, match=r"not known to hold there.*up to x = 6"):
        capped().lookup(x=x, quantities="y", method="formula", extrapolate=True)


def test_within_its_range_the_formula_serves_and_shapes_the_table_up_to_the_corner():
    for method in ("formula", "table"):
        found = capped().lookup_many(x=[1.5, 5.5, 6], method=method)
        assert found["y"].value.tolist() == pytest.approx([2.25, 30.25, 36])


def test_past_the_table_the_range_is_named_at_any_end():
    (found,) = capped().lookup(x=0.5, quantities="y", extrapolate=True).findings
    assert (found.cause, "may not hold" in found.note) == ("out-of-range", True)


def test_a_slip_mended_inside_the_range_is_outside_the_law_too(tmp_path):
    lines = [f"{h},{max(288.15 - 6.5 * h, 216.65):.2f}" for h in range(25)]
    lines[18] = "18,21.665"
    (tmp_path / "air.csv").write_text("\n".join(["h,T", *lines]))
    tablekit.ingest(tmp_path / "air.csv", formula="T = 288.15 - 6.5*h", db=tmp_path / "t.db")
    air = tablekit.open(tmp_path / "t.db").table("air")
    answer = air.lookup(h=18)["T"]
    assert (answer.value, answer.error < 1) == (pytest.approx(216.65), True)
    with pytest.raises(Refusal, match="not known to hold"):
        air.lookup(h=18, method="formula")


def test_nothing_else_uses_the_formula_beyond_its_range():
    assert capped().lookup(x=8.5, quantities="z", method="formula")["z"].value == pytest.approx(80)
    guided = capped("max(x^2, 0.5)").lookup(x=8.5)["y"]
    assert guided.value == pytest.approx(40)


def test_a_batch_notes_the_range_at_the_points_that_leave_it():
    notes = capped().lookup_many(x=[3, 8.5])["y"].note.tolist()
    assert notes == ["", "finding 1: range in which the law does not hold"]


def test_a_range_of_validity_is_named_and_a_point_outside_it_is_marked():
    found = paged(conditions=["cold water"], valid={"V": (-math.inf, 2), "C": (100, 130)})
    assert found.lookup(Q=5, D=100).conditions == (
        "cold water",
        "V up to 2 m/s",
        "C from 100 to 130",
    )
    assert found.lookup(Q=5, D=100, C=130)["J"].notes == ()
    fast = found.lookup(Q=20, D=100, C=120)["J"]
    assert fast.value == pytest.approx(hazen(20, 100, 120))
    assert fast.notes == ("outside the valid range of V",)
    notes = found.lookup_many(Q=[5, 20], D=100, C=140)["J"].note.tolist()
    assert [note.count("outside") for note in notes] == [1, 2]


@pytest.fixture(scope="module")
def pendulum(tmp_path_factory):
    """A user's table of periods for small swings, with one slip, said to hold for any swing."""
    folder = tmp_path_factory.mktemp("pendulum")
    lines = ["L,5,20,40,60"]
    for length in range(1, 13):
        period = f"{2 * math.pi * math.sqrt(length / 9.80665):.4f}"
        lines.append(",".join([str(length), *[period] * 4]))
    lines[4] = lines[4].replace("4.0128", "40.128", 1)
    (folder / "t.csv").write_text("\n".join(lines))
    (folder / "t.toml").write_text("""
        [[table]]
        id = "t"
        keys.L = { column = 1, unit = "m" }
        keys.a = { header = 1 }
        values.T = { column = "2-", unit = "s", formula = "2*pi*sqrt(L/g)" }
        [[table.claims]]
        says = "the claim to be within 1% at any swing"
        formula = "T = 2*pi*sqrt(L/g)*(1 + (a*pi/180)^2/16)"
        where = "L > 2"
        within = 0.01
    """)
    tablekit.ingest(folder / "t.csv", spec=folder / "t.toml", db=folder / "t.db")
    return tablekit.open(folder / "t.db")


def test_a_users_false_claim_bears_only_where_it_fails(pendulum):
    periods = pendulum.table("t")
    answer = periods.lookup(L=7.5, a=50)["T"]
    (found,) = answer.findings
    assert found.size == pytest.approx(1 / (1 + math.radians(50) ** 2 / 16) - 1)
    assert str(answer) == "T = 5.49 s"
    numbered = pendulum.sql("SELECT cause FROM findings WHERE number = ?", [found.number])
    assert numbered["cause"].tolist() == ["false-claim"]
    assert periods.lookup(L=7.5, a=20).findings == periods.lookup(L=1.5, a=50).findings == ()


def test_a_batch_gives_each_point_its_own_size(pendulum):
    notes = pendulum.table("t").lookup_many(L=7.5, a=[20, 40, 60])["T"].note
    assert (notes[0], "3% under" in notes[1], "6.4% under" in notes[2]) == ("", True, True)


def test_a_repair_under_an_answer_is_named_and_costs_it_no_digits(pendulum):
    answer = pendulum.table("t").lookup(L=4, a=5)["T"]
    (found,) = answer.findings
    assert (found.repaired, found.size, answer.text) == (True, pytest.approx(9), "4.0128")
