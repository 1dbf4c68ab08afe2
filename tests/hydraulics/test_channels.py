"""Channels, against Manning in `fluids` on a geometry worked out here, and the book's tables."""

import math

import fluids
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tablekit
from tablekit.errors import QueryError
from tablekit.query.answers import Refusal

SLOPES, ROUGHNESSES = st.floats(1e-5, 0.05), st.floats(0.009, 0.1)


@pytest.fixture(scope="module")
def db(built_db):
    return tablekit.open(built_db)


def segment(diameter, depth):
    """The area and the arc under the water."""
    area = fluids.geometry.A_partial_circle(diameter, depth)
    return area, diameter * math.acos(1 - 2 * depth / diameter)


def manning(area, perimeter, slope, n):
    return area * fluids.V_Manning(area / perimeter, slope, n)


@given(st.floats(0.1, 50), st.floats(0, 5), st.floats(0.01, 20), SLOPES, ROUGHNESSES)
def test_a_trapezoid_both_ways(db, b, z, h, slope, n):
    area = h * (b + (b + 2 * z * h)) / 2
    flow = manning(area, b + 2 * math.dist((0, 0), (z * h, h)), slope, n)
    assert db.channel("trapezoid", b=b, z=z, h=h, J=slope, n=n).value == pytest.approx(flow)
    found = db.channel("trapezoid", b=b, z=z, Q=flow, J=slope, n=n)
    assert (found.key, found.value, found.others) == ("h", pytest.approx(h), ())
    assert found.froude == pytest.approx(fluids.Froude(flow / area, area / (b + 2 * z * h)))


@given(st.floats(0.1, 5), st.floats(0.01, 0.999), SLOPES, ROUGHNESSES)
def test_a_part_full_pipe_both_ways(db, diameter, filling, slope, n):
    depth = filling * diameter
    flow = manning(*segment(diameter, depth), slope, n)
    assert db.channel("circle", D=diameter, h=depth, J=slope, n=n).value == pytest.approx(flow)
    found = db.channel("circle", D=diameter, Q=flow, J=slope, n=n)
    assert pytest.approx(depth, rel=1e-4) in (found.value, *found.others)
    assert len(found.others) == (flow > manning(*segment(diameter, diameter), slope, n))


def test_the_books_tables_give_the_same_flows(db):
    k_prime = db.table("sakarya-trapezoid-k-prime").lookup(x=0.6, z=1.5)["K_prime"].value
    found = db.channel("trapezoid", b=2, z="1.5:1", h="120 cm", J="1:1000", n=0.013)
    assert found.value == pytest.approx(k_prime * 2 ** (8 / 3) * 0.001**0.5 / 0.013, rel=1e-4)
    part, full = (db.channel("circle", D=1, h=h, J="0.1 %", n=0.013).value for h in (0.7, 1))
    assert part / full == pytest.approx(
        db.table("sakarya-circle").lookup(y=0.7)["Q"].value, abs=1e-3
    )


def test_the_critical_depth(db):
    found = db.channel("rectangle", b=3, Q=6, J=0.02, n=0.013)
    assert found.critical_depth == pytest.approx((2**2 / 9.80665) ** (1 / 3))
    assert found.froude > 1
    found = db.channel("triangle", z=2, Q=6, J=0.001, n=0.013)
    assert found.critical_depth == pytest.approx((2 * 6**2 / 9.80665 / 2**2) ** 0.2)


def test_a_named_lining_gives_n_and_the_range_that_it_allows(db):
    found = db.channel("rectangle", b=4, h=2, J=0.0004, material="concrete trowel", unit="l/s")
    assert found.inputs["n"] == 0.013
    assert found.span == pytest.approx([8000 * 0.02 / n for n in (0.011, 0.015)])


def test_a_pipe_that_is_too_small_says_what_it_carries(db):
    full = manning(*segment(0.6, 0.6), 0.005, 0.013)
    with pytest.raises(
        Refusal, match=f"{full:.3f} m3/s when full, and at most {1.0757 * full:.3f}"
    ):
        db.channel("circle", D=0.6, Q=0.55, J=0.005, n=0.013)


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"D": 600}, "write D=600mm"),
        ({"J": 0.5}, "write J=0.5%"),
        ({"n": 0.0013}, "outside the usual"),
        ({"J": 0.004}, "near critical"),
    ],
)
def test_a_likely_slip_or_an_unsteady_flow_is_pointed_out(db, change, note):
    usual = {"D": 0.6, "h": 0.3, "J": 0.001, "n": 0.013}
    assert db.channel("circle", usual).notes == ()
    assert note in db.channel("circle", usual | change).notes[0]


@pytest.mark.parametrize(
    ("shape", "change", "message"),
    [
        ("oval", {}, "Choose from"),
        ("circle", {}, "A circle has no"),
        ("trapezoid", {"J": None}, r"needs J \(slope"),
        ("trapezoid", {"Q": 1}, "Give the depth h to find the flow"),
        ("trapezoid", {"b": 0, "z": 0}, "above zero"),
        ("trapezoid", {"z": "1:2"}, "both ways"),
        ("trapezoid", {"J": 2}, "below 1"),
        ("trapezoid", {"n": "glass"}, "as the material"),
        ("trapezoid", {"n": 70}, "Strickler"),
        ("trapezoid", {"h": 1e200}, "too large"),
        ("trapezoid", {"h": 1e-200}, "too small"),
        ("trapezoid", {"h": None, "Q": 1e300}, "No depth"),
        ("trapezoid", {"material": "glass"}, "give one of them"),
        ("trapezoid", {"n": None, "material": "concrete"}, "may mean"),
        ("trapezoid", {"n": None, "material": "major irregular"}, "no normal n"),
        ("circle", {"b": None, "z": None, "D": 0.5}, "more than the diameter"),
    ],
)
def test_a_bad_question(db, shape, change, message):
    given = {"b": 2, "z": 1, "h": 1, "J": 0.001, "n": 0.013} | change
    with pytest.raises(QueryError, match=message):
        db.channel(shape, **{name: value for name, value in given.items() if value is not None})
