import io
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tablekit
from tests.cli.tables import KEYWORDS, write_volumes

ROOT = Path(__file__).parents[2]


@pytest.fixture
def volumes(tmp_path):
    return write_volumes(tmp_path / "volumes.csv")


@pytest.mark.parametrize("name", tablekit.__all__)
def test_each_public_name_is_documented(name):
    assert getattr(tablekit, name).__doc__
    assert re.search(rf"`(tablekit\.)?{name}\b", (ROOT / "docs" / "python.md").read_text("utf-8"))


def test_importing_the_package_loads_nothing_else():
    script = "import sys, tablekit; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).split()
    assert [name for name in loaded if name.startswith(("tablekit.", "numpy"))] == []


def test_check_a_file(volumes):
    report = tablekit.check(volumes, **KEYWORDS)
    assert not report.ok
    assert {name: n for name, n in report.counts.items() if n} == {"confirmed": 39, "corrected": 1}
    (cell,) = report.cells().query("status == 'corrected'").itertuples()
    assert (cell.inputs, cell.printed, cell.value) == ({"h": 3, "D": 4}, 3.77, 37.7)
    assert report.findings()[["line", "cause"]].values.tolist() == [[4, "decimal-shift"]]
    assert [each.value for each in report.explain(h=3, D=4)] == [37.7]
    assert "3.770" in str(report)


@pytest.mark.parametrize("reading", [{"dtype": str}, {}, {"index_col": 0}])
def test_check_a_data_frame(volumes, reading):
    cells = tablekit.check(pd.read_csv(volumes, **reading), **KEYWORDS).cells()
    assert cells.loc[cells["status"] != "confirmed", "value"].tolist() == [37.7]


def test_ingest_a_data_frame(volumes, tmp_path):
    tablekit.ingest(pd.read_csv(volumes, dtype=str), db=tmp_path / "a.db", id="tanks", **KEYWORDS)
    db = tablekit.open(tmp_path / "a.db")
    (table,) = db.tables()
    assert (table.id, list(table.keys), table.cells, table.findings) == ("tanks", ["h", "D"], 40, 1)


def test_a_database_sees_its_own_changes_and_those_of_others(volumes, tmp_path):
    tablekit.ingest(volumes, db=tmp_path / "a.db", **KEYWORDS)
    db = tablekit.open(tmp_path / "a.db")

    def value():
        return db.table("volumes").lookup(h=3, D=4)["V"].value

    assert value() == 37.7
    db.review.keep("volumes", {"h": 3, "D": 4})
    assert value() == 3.77
    tablekit.open(db.path).review.undo()
    assert value() == 37.7
    db.remove("volumes")
    with pytest.raises(tablekit.QueryError, match="no table 'volumes'"):
        value()


def test_mistakes_in_a_call(volumes):
    with pytest.raises(TypeError, match="'row'"):
        tablekit.check(volumes, row="h")
    with pytest.raises(TypeError, match="path or a DataFrame"):
        tablekit.check([[1, 2]])
    with pytest.raises(tablekit.WriteError, match="no format 'xml'"):
        tablekit.check(volumes, **KEYWORDS).write(io.StringIO(), "xml")
