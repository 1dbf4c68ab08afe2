"""A name means the same in a law, a derived key, a rule, a claim and a look-up."""

import math

import pytest

import tablekit

SPEC = """
[[table]]
id = "fall"
header_rows = 1
rules = ["Q <= sqrt(2*g*h)"]
claims = [{{ says = "The text", formula = "Q = 0.61*sqrt(2*g*h)" }}]
keys.h = {{ column = 1, unit = "{length}" }}
keys.v = {{ formula = "sqrt(2*g*h)", unit = "{length}/s" }}
values.Q = {{ column = 2, unit = "{length}^3/s", formula = "0.61*v" }}
"""


@pytest.mark.parametrize(("length", "g"), [("ft", 32.174), ("m", 9.80665)])
def test_gravity_follows_the_units_of_the_table_everywhere(tmp_path, length, g):
    rows = [f"{h},{0.61 * math.sqrt(2 * g * h):.3f}" for h in range(1, 21)]
    (tmp_path / "fall.csv").write_text("\n".join(["h,Q", *rows]))
    (tmp_path / "fall.toml").write_text(SPEC.format(length=length))
    db = tmp_path / "fall.db"

    report = tablekit.ingest(tmp_path / "fall.csv", spec=tmp_path / "fall.toml", db=db)

    assert report.counts["confirmed"] == 20
    assert report.findings().empty
    stored = tablekit.open(db).sql("SELECT v FROM fall WHERE h = 4")["v"].item()
    assert stored == pytest.approx(math.sqrt(8 * g))
    found = tablekit.open(db).table("fall").lookup(h=4.5)
    assert found.inputs["v"] == pytest.approx(math.sqrt(9 * g))
