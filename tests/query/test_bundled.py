"""Answers from the bundled tables, against independent calculations."""

import json
import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import tablekit
from tablekit.query.answers import Refusal


@pytest.fixture(scope="module")
def db(built_db):
    return tablekit.open(built_db)


def pvc(flow, bore):
    return 100 * (flow / 1000 / (41.837 * (bore / 1000) ** 2.63)) ** 1.85


def sakarya_speed(flow, bore):
    return flow / 1000 / (22 / 7 * (bore / 1000) ** 2 / 4)


def ayadi(speed, bore):
    flow = speed * math.pi * bore**2 / 4
    return np.where(speed <= 1, 0.00158 * flow**1.96 / bore**5.22, 0.001596 * flow**2 / bore**5.3)


def circle_flow(depth):
    angle = 2 * np.arccos(1 - 2 * depth)
    return (angle - np.sin(angle)) / (2 * np.pi) * (1 - np.sin(angle) / angle) ** (2 / 3)


LAWS = [
    ("pvc-pn10", "J", {"Q": (0.1, 100), "bore": (18, 360)}, pvc),
    (
        "sakarya-hazen-williams",
        "J",
        {"Q": (0.25, 600), "D": (60, 600), "C": (80, 140)},
        lambda q, d, c: (sakarya_speed(q, d) / (0.85 * c * (d / 4000) ** 0.63)) ** (1 / 0.54),
    ),
    (
        "sakarya-darcy",
        "J",
        {"Q": (0.25, 600), "D": (60, 600), "f": (0.01, 0.044)},
        lambda q, d, f: f * sakarya_speed(q, d) ** 2 / (2 * 9.81 * d / 1000),
    ),
    (
        "ayadi-annex",
        "J",
        {"V": (0.9, 1.1), "D": (0.08, 0.6), "K": (1, 1)},
        lambda v, d, _: ayadi(v, d),
    ),
    (
        "sakarya-trapezoid-k-prime",
        "K_prime",
        {"x": (0.01, 2.5), "z": (0.01, 4)},
        lambda x, z: ((1 + z * x) * x) ** (5 / 3) / (1 + 2 * x * np.hypot(1, z)) ** (2 / 3),
    ),
    ("sakarya-circle", "Q", {"y": (0.01, 1)}, circle_flow),
]


@pytest.mark.parametrize(("table", "quantity", "ranges", "law"), LAWS, ids=[law[0] for law in LAWS])
def test_between_the_nodes_the_estimate_covers_the_error(db, table, quantity, ranges, law):
    rng = np.random.default_rng(5)
    points = {key: low * (high / low) ** rng.random(4000) for key, (low, high) in ranges.items()}
    answers = db.table(table).lookup_many(points)[quantity]
    answered = ~np.isnan(answers.value)
    truth, values = law(*points.values())[answered], answers.value[answered]
    assert answered.mean() > 0.2
    assert np.mean(np.abs(values - truth) <= answers.error[answered]) >= 0.95
    assert np.median(np.abs(values / truth - 1)) < 0.01
    assert answers.reason[~answered].all()


@pytest.mark.parametrize(("table", "quantity", "ranges", "law"), LAWS[:3], ids=["pvc", "hw", "dw"])
def test_a_power_law_extrapolates_within_a_useful_error(db, table, quantity, ranges, law):
    rng = np.random.default_rng(6)
    points = {key: rng.uniform(0.8 * low, 1.2 * high, 2000) for key, (low, high) in ranges.items()}
    answers = db.table(table).lookup_many(points, extrapolate=True)[quantity]
    assert answers.extrapolated.mean() > 0.3
    assert np.mean(np.abs(answers.value - law(*points.values())) <= answers.error) >= 0.95
    assert np.quantile(answers.error / answers.value, 0.8) < 0.5


def test_every_clean_value_is_returned_at_its_keys(db):
    cells = db.sql("SELECT table_id, quantity, inputs, value FROM cells WHERE value IS NOT NULL")
    for (table, quantity), group in cells.groupby(["table_id", "quantity"]):
        rows = [json.loads(text) for text in group["inputs"]]
        points = {key: [row[key] for row in rows] for key in rows[0]}
        values = db.table(table).lookup_many(points, quantities=quantity)[quantity].value
        assert values.tolist() == group["value"].tolist(), (table, quantity)


def test_the_40_mm_column_is_within_its_rounding(db):
    flows = np.linspace(0.2, 5, 500)
    values = db.table("pvc-pn10").lookup_many(Q=flows, D=40)["J"].value
    np.testing.assert_allclose(values, pvc(flows, 36), rtol=0.004)


def test_an_open_ended_header(db):
    assert db.table("ayadi-table-5").lookup(V=3)["delta"].value == 0.925


def test_a_lookup_takes_the_flow_where_the_table_goes_by_velocity(db):
    found = db.table("ayadi-annex").lookup(Q="4 l/s", D="100 mm", K=0.1)
    assert found["J"].value == pytest.approx(0.001157 * 0.004**2 / 0.1**5.226, rel=1e-5)


def test_a_misprinted_formula_for_the_whole_table_taints_no_answer(db):
    assert db.table("sakarya-darcy").lookup(Q=10, D=100, f=0.02).findings == ()
    assert db.table("sakarya-water").lookup(T=10).findings == ()


def test_a_bore_that_is_also_a_nominal_size_is_pointed_out(db):
    plastic = db.table("pump-plastic")
    assert "DN=63" in plastic.lookup(Q=12, D=63).notes[-1]
    assert "DN=90" in plastic.lookup(Q=12, D=90).notes[-1]
    assert plastic.lookup(Q=12, DN=110).notes == ()
    with pytest.raises(Refusal, match="DN=180"):
        plastic.lookup(Q=90, D=180)


def test_a_blank_region_is_refused_with_the_range(db):
    with pytest.raises(Refusal, match=r"D = 20 mm, J is given for Q from 0\.1 to 0\.75 l/s"):
        db.table("pvc-pn10").lookup(Q=8, D=20)


def test_the_sql_function(db, caplog):
    def one(arguments):
        return connection.execute(f"SELECT lookup({arguments})").fetchone()[0]

    with closing(db.connect(lookup=True)) as connection:
        assert one("'pvc-pn10', 'J [m/km]', 'Q [m3/h]', 28.8, 'D', 110") == pytest.approx(9.98)
        assert one("'pvc-pn10', 'J', 'Q', 8, 'D', 20") is None
        assert one("'pvc-pn10', 'J', 'Q', NULL, 'D', 110") is None
        assert one("'sakarya-roughness', 'epsilon', 'pipe', 'concrete'") == 1.2
        query = "SELECT max(abs(J - lookup('pvc-pn10', 'J', 'Q', Q, 'D', D))) FROM pvc_pn10"
        assert connection.execute(query).fetchone()[0] == 0
        with pytest.raises(sqlite3.OperationalError):
            one("'pvc-pn10', 'J', 'q', 8, 'D', 110")
        assert "Did you mean 'Q'" in caplog.text
    with (
        closing(db.connect()) as connection,
        pytest.raises(sqlite3.Error, match="no such function"),
    ):
        one("'pvc-pn10', 'J'")
