import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from tablekit.model.audit import Calibration, Status
from tablekit.model.info import Key, Pipe
from tablekit.query.answers import Refusal
from tests.query.tables import PAGES, cell, grid, hazen, paged, series, table


def y(found, x, **options):
    return found.lookup(x=x, **options)["y"]


def test_a_power_law_is_interpolated_in_logarithms_on_all_keys():
    answer = paged().lookup(Q=7, D=90, C=133)["J"]
    assert answer.value == pytest.approx(hazen(7, 90, 133), rel=1e-6)
    assert (answer.method, answer.unit, answer.status) == ("log-log", "m/100m", "confirmed")


def test_the_cells_are_those_around_the_point_on_each_page():
    cells = paged().lookup(Q=7, D=90, C=120)["J"].cells
    assert {tuple(each.inputs.values()) for each in cells} == {
        *((q, 80, c) for q in (6, 9) for c in (110, 140)),
        *((q, 100, 120) for q in (5, 10)),
    }


def test_every_node_returns_its_clean_value_exactly():
    found = paged()
    for d, (flows, columns) in PAGES.items():
        for q, c in ((q, c) for q in flows for c in columns):
            answer = found.lookup(Q=q, D=d, C=c)["J"]
            assert (answer.value, answer.method) == (round(hazen(q, d, c), 6), "node")
            assert found.lookup_many(Q=[q], D=d, C=c)["J"].value[0] == answer.value


def test_a_blank_is_refused_and_its_neighbours_are_not():
    found = grid(
        [1, 2, 3, 4, 5], [1, 2, 3], lambda x, z: x * z, blank=lambda x, z: x == 3 and z == 2
    )
    assert found.lookup(x=2, z=2)["y"].value == 4
    assert found.lookup(x=3, z=1)["y"].value == 3
    assert found.lookup(x=2.5, z=3)["y"].value == pytest.approx(7.5)
    for x, z in ((3, 2), (2.5, 2), (3, 1.5)):
        with pytest.raises(Refusal, match=r"blank there.* from 1 to 2, and from 4 to 5"):
            found.lookup(x=x, z=z)


def test_a_list_with_one_value_a_line_has_no_blanks():
    rows = [(1, 1), (2, 1), (4, 1), (1, 2), (3, 2), (4, 2)]
    found = table(["x", "z"], {"y": [cell(x * z, x=x, z=z) for x, z in rows]})
    assert found.lookup(x=3, z=1)["y"].value == pytest.approx(3)


def test_a_row_that_only_another_quantity_fills_is_blank():
    cells = {"a": [cell(x, x=x) for x in (1, 2, 3)], "b": [cell(x, x=x) for x in (1, 3)]}
    found = table(["x"], cells).lookup(x=2)
    assert list(found) == ["a"]
    assert "blank" in found.unanswered["b"]


def test_a_straight_line_stays_straight_though_it_is_printed_coarsely():
    answer = y(series([1, 2, 3, 4, 5], lambda x: 2 * x + 1, 0), 1.5)
    assert (answer.value, answer.method) == (4, "linear")


def test_an_exponential_is_straight_on_a_semi_log_scale():
    answer = y(series([0, 1, 2, 3], math.exp, -9), 0.5)
    assert (answer.value, answer.method) == (pytest.approx(math.exp(0.5)), "semi-log")


def test_any_other_curve_is_scipys_monotone_cubic():
    xs = np.array([-3, -2, -0.5, 0, 0.7, 1.5, 2, 4])
    points = np.linspace(-3, 4, 57)
    expected = PchipInterpolator(xs, np.sin(xs).round(9))(points)
    found = series(xs.tolist(), math.sin, -9)
    assert found.lookup_many(x=points)["y"].value == pytest.approx(expected, abs=1e-12)
    assert y(found, 0.3).method == "monotone cubic"


def test_the_rows_of_another_page_do_not_change_a_cubic():
    own, other = [-2, -1, 0.5, 1, 3], [-1.7, -1.2, 0, 0.1, 2, 2.5]
    cells = [cell(math.tanh(x), -9, page=z, x=x, z=z) for z in (0, 1) for x in (own, other)[z]]
    points = np.linspace(-2, 3, 41)
    expected = PchipInterpolator(own, np.tanh(own).round(9))(points)
    values = table(["x", "z"], {"y": cells}).lookup_many(x=points, z=0)["y"].value
    assert values == pytest.approx(expected, abs=1e-12)


def test_a_step_is_not_overshot():
    found = grid(range(-2, 4), range(-2, 4), lambda x, z: float(x > 0 and z > 0))
    values = found.lookup_many(x=np.linspace(-2, 3, 51)[:, None], z=np.linspace(-2, 3, 51))["y"]
    assert (values.value.min(), values.value.max()) == (0, 1)


def test_descending_keys_give_the_same_answers():
    assert y(series([8, 4, 2, 1], lambda x: x**2), 3).value == pytest.approx(9)


def test_a_zero_does_not_cost_the_rest_its_logarithms():
    found = series([0, 1, 2, 4, 8], lambda x: x**1.85)
    assert y(found, 3).value == pytest.approx(3**1.85, rel=1e-6)
    assert y(found, 0).value == 0
    near_zero = y(found, 0.5)
    assert abs(near_zero.value - 0.5**1.85) <= near_zero.error < 0.5


def test_an_infinite_key_is_a_node_and_no_more():
    found = series([1, 2, 4, math.inf], lambda x: 1 + 1 / x)
    assert y(found, math.inf).value == y(found, "∞").value == 1
    assert found.lookup_many(x=[math.inf, 4, 5])["y"].value == pytest.approx(
        [1, 1.25, np.nan], nan_ok=True
    )
    with pytest.raises(Refusal, match="from 1 to 4, and at ∞"):
        y(found, 100)


def test_an_infinite_value_is_a_node_and_no_more():
    found = series([0, 1, 2, 4], lambda x: 1 / x if x else math.inf)
    assert (y(found, 0).value, y(found, 3).value) == (math.inf, pytest.approx(1 / 3))
    with pytest.raises(Refusal):
        y(found, 0.5)


def test_an_open_ended_key_holds_beyond_its_end():
    found = series([0.5, 0.8, 1], lambda x: 2 - x, key_texts={"x": {1.0: "≥ 1"}})
    assert y(found, 3).value == found.lookup_many(x=[3])["y"].value[0] == 1
    with pytest.raises(Refusal, match=r"from 0\.5 to 1 and above"):
        y(found, 0.4)


def test_a_suspect_cell_is_bridged_and_that_is_said():
    found = series(range(1, 8), lambda x: None if x == 4 else x**2)
    assert y(found, 4).value == pytest.approx(16)
    assert y(found, 4).notes == y(found, 3.2).notes == ("interpolated across a suspect cell",)
    assert [each.inputs for each in y(found, 4).cells] == [{"x": 3}, {"x": 5}]
    assert y(found, 3).notes == y(found, 2.5).notes == ()


@pytest.mark.parametrize(("holes", "x"), [((3, 4, 5), 4), ((1,), 1.5), ((7,), 7)])
def test_a_suspect_region_or_end_is_refused(holes, x):
    with pytest.raises(Refusal, match="no reliable value"):
        y(series(range(1, 8), lambda x: None if x in holes else x**2), x)


def test_a_table_of_suspect_cells_answers_nothing():
    for extrapolate in (False, True):
        with pytest.raises(Refusal, match="no usable value"):
            y(series([1, 2, 3], lambda x: None), 2, extrapolate=extrapolate)


def test_repeated_keys_must_agree():
    cells = [cell(v, -2, x=x) for x, v in ((1, 1), (2, 4), (2, 4), (3, 9), (4, 16), (4, 61))]
    found = table(["x"], {"y": [cell(None, x=2), *cells]})
    assert y(found, 2).value == 4
    with pytest.raises(Refusal, match="two values for the same keys: 16 in line 6 and 61 in"):
        y(found, 3.5)


def friction(reynolds):
    return 64 / reynolds if reynolds <= 2300 else 0.316 / reynolds**0.25


REYNOLDS = [500, 1000, 2000, 4000, 8000, 16000]


@pytest.mark.parametrize("x", [1500, 2200, 2400, 3900, 5000])
def test_each_side_of_a_change_of_regime_follows_its_own_law(x):
    found = series(REYNOLDS, friction, laws={"y": "if(x <= 2300, 64/x, 0.316/x^0.25)"})
    assert y(found, x).value == pytest.approx(friction(x), abs=1e-6)


def test_without_a_law_a_change_of_regime_widens_the_error():
    found = series([*REYNOLDS, 32000, 64000, 128000], friction)
    assert y(found, 3000).error > 1000 * y(found, 50000).error


def test_a_key_that_picks_the_formula_is_interpolated_between_formulas():
    laws = {"y": "if(z < 1.5, x, if(z < 3, 2*x, 4*x))"}
    found = grid([1, 2, 3], [1, 2, 4], lambda x, z: x * z, laws=laws)
    assert found.lookup(x=2.5, z=1.4)["y"].value == pytest.approx(3.5)
    with pytest.raises(Refusal, match="holds only for z = 1, 2, 4"):
        found.lookup(x=2.5, z=1.4, method="formula")


def test_the_error_holds_the_rounding_and_the_scatter():
    assert y(series([1, 2, 3], lambda x: x**2, -1), 2).error == pytest.approx(0.05)
    scattered = series(
        [1, 2, 3], lambda x: x**2, -1, laws={"y": Calibration("smooth", scatter=0.03)}
    )
    assert y(scattered, 2).error == pytest.approx(0.05 + 2 * 0.03 * 4)
    truncated = series([1, 2], lambda x: x, -1, laws={"y": Calibration("exact", truncated=True)})
    assert y(truncated, 2).error == pytest.approx(0.1)


SMOOTH = [
    lambda x, z: np.sin(x) + z,
    lambda x, z: np.exp(-x * z / 9),
    lambda x, z: np.log(x + z),
    lambda x, z: x**1.7 / z**4.8,
    lambda x, z: x / (x + z**2),
    lambda x, z: (x - 2) ** 3 - z**2,
]


@pytest.mark.parametrize("law", SMOOTH)
@pytest.mark.parametrize("last", [-2, -7])
def test_the_error_estimate_covers_the_true_error(law, last):
    found = grid(np.arange(0.5, 5.1, 0.5).tolist(), [1, 1.5, 2, 3, 4], law, last)
    x, z = np.random.default_rng(0).uniform([0.5, 1], [5, 4], (2000, 2)).T
    answers = found.lookup_many(x=x, z=z)["y"]
    assert np.mean(np.abs(answers.value - law(x, z)) <= answers.error) >= 0.95


def test_two_nodes_alone_get_a_wide_error():
    answer = y(series([1, 3], lambda x: x**2), 2)
    assert abs(answer.value - 4) <= answer.error


def test_the_status_is_the_weakest_and_printed_only_refuses_recomputed_cells():
    found = paged({(10, 100, 120): {"status": Status.RECOMPUTED}})
    assert found.lookup(Q=12, D=100, C=120)["J"].status == "recomputed"
    assert found.lookup(Q=15, D=100, C=120, printed_only=True)["J"].status == "confirmed"
    for extrapolate in (False, True):
        with pytest.raises(Refusal, match=r"recomputed cell \(line 23, field 3\)"):
            found.lookup(Q=12, D=100, C=120, printed_only=True, extrapolate=extrapolate)


def test_an_unchecked_neighbour_does_not_hide_a_recomputed_one():
    cells = [cell(1, x=1, status=Status.RECOMPUTED), cell(2, x=2, status=Status.UNCHECKED)]
    with pytest.raises(Refusal, match="recomputed"):
        y(table(["x"], {"y": cells}), 1.5, printed_only=True)


@pytest.mark.parametrize("point", [(30, 100, 120), (10, 200, 120), (10, 100, 160), (1, 120, 90)])
def test_extrapolation_is_on_request_and_marked(point):
    found, inputs = paged(), dict(zip("QDC", point, strict=True))
    with pytest.raises(Refusal):
        found.lookup(inputs)
    answer = found.lookup(inputs, extrapolate=True)["J"]
    assert answer.extrapolated
    assert abs(answer.value - hazen(*point)) <= answer.error < 0.01 * answer.value
    assert not found.lookup(Q=7, D=100, C=120, extrapolate=True)["J"].extrapolated


def nominal_sizes():
    walls = {20: 1.2, 40: 2, 50: 2, 110: 5.3}
    cells = [
        cell(hazen(q, d - 2 * wall, 150), -9, line=q, Q=q, D=d, wall=wall, bore=d - 2 * wall)
        for q in (1, 2, 4)
        for d, wall in walls.items()
    ]
    keys = [Key("Q"), Key("D"), Key("wall", follows="D"), Key("bore", formula="D - 2*wall")]
    return table(keys, {"J": cells}, pipe=Pipe("Q", "D", "bore", "J"))


def test_a_nominal_size_is_interpolated_on_its_bore():
    found = nominal_sizes()
    assert found.lookup(Q=3, bore=60)["J"].value == pytest.approx(hazen(3, 60, 150), rel=1e-7)
    assert found.lookup(Q=2, bore=99.4)["J"].method == "node"
    between = found.lookup(Q=3, D=45)
    assert between["J"].value == pytest.approx(hazen(3, 41, 150), rel=1e-7)
    assert between.notes == ("D = 45 is not a listed size; its bore is taken as 41.",)


def test_keys_that_form_no_grid_give_their_own_rows():
    rows = np.random.default_rng(1).uniform(1, 9, (200, 3)).round(4).tolist()
    cells = [cell(a + b + c, a=a, b=b, c=c) for a, b, c in rows]
    found = table(["a", "b", "c"], {"y": cells}, laws={"y": "a + b + c"})
    a, b, c = rows[7]
    assert found.lookup(a=a, b=b, c=c)["y"].value == pytest.approx(a + b + c)
    assert found.lookup(a=1, b=2, c=3, method="formula", extrapolate=True)["y"].value == 6
    with pytest.raises(Refusal, match="no grid"):
        found.lookup(a=a, b=b, c=5)


def test_scattered_records_are_not_spread_over_a_lattice():
    rows = np.random.default_rng(2).uniform(1, 9, (400, 2)).round(4).tolist()
    found = table(["a", "b"], {"y": [cell(a * b, a=a, b=b) for a, b in rows]})
    a, b = rows[7]
    assert found.lookup(a=a, b=b)["y"].value == pytest.approx(a * b)
    with pytest.raises(Refusal, match="no grid"):
        found.lookup(a=a, b=5)


def test_many_pages_with_rows_of_their_own_are_still_interpolated():
    rows = np.random.default_rng(3).uniform(2, 8, (200, 4)).round(5).tolist()
    cells = [
        cell(x * z, page=z, x=x, z=z) for z, xs in enumerate(rows, 1) for x in sorted([1, *xs, 9])
    ]
    found = table(["x", "z"], {"y": cells})
    assert found.lookup(x=4.5, z=70.5)["y"].value == pytest.approx(4.5 * 70.5)


KEYS = st.sampled_from([-math.inf, -2, 0, 1e-9, 0.5, 1, 2, 3, 1000, math.inf])
VALUES = st.sampled_from([None, -1, 0, 0.25, 1, 2, 7, 1e6, math.inf])
ODD_TABLES = st.dictionaries(st.tuples(KEYS, KEYS), VALUES, min_size=1, max_size=25)
BETWEEN = KEYS | st.floats(-3, 4)


@given(ODD_TABLES, st.lists(st.tuples(BETWEEN, BETWEEN), max_size=6), st.booleans())
def test_any_table_answers_or_refuses_alike_for_one_point_and_for_many(cells, extra, extrapolate):
    listed = [cell(v, line=hash(x) % 97 + 1, x=x, z=z) for (x, z), v in cells.items()]
    found, points = table(["x", "z"], {"y": listed}), [*cells, *extra]
    xs, zs = zip(*points, strict=True)
    many = found.lookup_many(x=list(xs), z=list(zs), extrapolate=extrapolate)["y"]
    for index, (x, z) in enumerate(points):
        try:
            answer = found.lookup(x=x, z=z, extrapolate=extrapolate)["y"]
        except Refusal:
            assert cells.get((x, z)) is None
            assert math.isnan(many.value[index])
            assert many.reason[index]
            continue
        assert answer.value == pytest.approx(many.value[index], rel=1e-9, abs=1e-9)
        assert answer.error >= 0
        if answer.error < 1e100:
            assert answer.error == pytest.approx(many.error[index], rel=1e-6)
        assert answer.cells
        assert str(answer)
        if cells.get((x, z)) is not None:
            assert answer.value == cells[x, z]
