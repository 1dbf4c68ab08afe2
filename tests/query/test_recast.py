"""An argument that the print splits, and the part of a large table that one look-up needs."""

import math

import numpy as np
import pytest

import tablekit
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.query.recast import near


@pytest.fixture(scope="module")
def roots(tmp_path_factory):
    """√n, with the tens of n in the rows and its units in the columns, 0 to 10."""
    folder = tmp_path_factory.mktemp("roots")
    lines = ["tens," + ",".join(map(str, range(11)))]
    lines += [
        f"{t}," + ",".join(f"{math.sqrt(10 * t + u):.4f}" for u in range(11)) for t in range(1, 9)
    ]
    (folder / "roots.csv").write_text("\n".join(lines))
    (folder / "roots.toml").write_text("""
        [[table]]
        id = "roots"
        keys.tens = { column = 1 }
        keys.u = { header = 1 }
        keys.n = { formula = "10*tens + u", whole = true }
        values.y = { column = "2-", formula = "sqrt(10*tens + u)" }
    """)
    tablekit.ingest(folder / "roots.csv", spec=folder / "roots.toml", db=folder / "t.db")
    return tablekit.open(folder / "t.db").table("roots")


@pytest.mark.parametrize("inputs", [{"n": 23.5}, {"tens": 2.35}, {"tens": 2, "u": 3.5}])
@pytest.mark.parametrize("method", ["table", "formula"])
def test_a_split_argument_is_taken_whole_or_in_parts(roots, inputs, method):
    expected = pytest.approx(math.sqrt(23.5), abs=1e-4)
    assert roots.lookup(inputs, method=method)["y"].value == expected
    many = roots.lookup_many({key: [value] for key, value in inputs.items()}, method=method)
    assert many["y"].value[0] == expected


def test_an_argument_printed_twice_is_one_point(roots):
    assert roots.lookup(n=30)["y"].value == round(math.sqrt(30), 4)


def test_an_inverse_gives_the_whole_argument(roots):
    found = roots.inverse(y=5.5)
    assert (found.key, found.value, found.others) == ("n", pytest.approx(30.25, abs=1e-3), ())


def test_a_whole_without_a_name_of_its_own_goes_by_that_of_the_rows(tmp_path):
    lines = [
        f"{x}," + ",".join(f"{math.log(x + u):.4f}" for u in range(10)) for x in (10, 20, 30, 40)
    ]
    (tmp_path / "ln.csv").write_text("\n".join(["x,0,1,2,3,4,5,6,7,8,9", *lines]))
    options = {"rows": "x", "cols": "u", "formula": "y = ln(x+u)"}
    tablekit.ingest(tmp_path / "ln.csv", db=tmp_path / "t.db", **options)
    logs = tablekit.open(tmp_path / "t.db").table("ln")
    assert logs.lookup(x=29.5)["y"].value == pytest.approx(math.log(29.5), abs=1e-4)
    found = logs.inverse(y=3)
    assert (found.key, found.value) == ("x", pytest.approx(math.e**3, abs=2e-3))


INFO = TableInfo("t", "t.csv", (Key("x", "m"), Key("z")), (Quantity("y", ("x", "z")),))


def lattice(side):
    x, z = np.meshgrid(np.arange(float(side)), np.arange(float(side)), indexing="ij")
    return {"x": x.ravel(), "z": z.ravel()}


def test_a_large_table_is_cut_down_to_the_keys_around_the_point():
    keys = lattice(300)
    chosen = near({"x": "15050 cm", "z": "0"}, INFO, keys)
    assert chosen.sum() < 1000
    assert keys["x"][chosen].min() < 145 < 156 < keys["x"][chosen].max()
    assert keys["z"][chosen].min() == 0


@pytest.mark.parametrize(("side", "given"), [(100, {"x": 5, "z": 5}), (300, {"x": 5})])
def test_a_small_table_or_a_key_left_out_takes_every_cell(side, given):
    assert near(given, INFO, lattice(side)).all()
