"""The commands on the database of the bundled sources."""

import csv
import io
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import pytest

import tablekit
from tests.store.plain import content, rows

ROOT = Path(__file__).parents[2]
CLEAN = ROOT / "data" / "clean"
NUMBER = re.compile(r"(\d+\.\d+(?:e[-+]?\d+)?)")
FIT_NOISE = 1e-6  # a fitted constant differs by less than this between machines


@pytest.fixture
def run(cli, built_db):
    return lambda *words, **more: cli(*words, "--db", built_db, **more)


def same_but_for_last_bits(first, second):
    pairs = zip(NUMBER.split(first), NUMBER.split(second), strict=False)
    return first == second or (
        len(NUMBER.findall(first)) == len(NUMBER.findall(second))
        and all(
            math.isclose(float(a), float(b), rel_tol=FIT_NOISE) if place % 2 else a == b
            for place, (a, b) in enumerate(pairs)
        )
    )


def test_the_comparison_forgives_only_last_bits():
    assert same_but_for_last_bits("a,0.30000000000000004,1", "a,0.3,1")
    assert not same_but_for_last_bits("a,0.998,1", "a,0.997,1")
    assert not same_but_for_last_bits("a,0.998,1", "a,0.998,2")
    assert not same_but_for_last_bits("0.5,", "0.5,0.5")


def test_data_clean_is_up_to_date(run, tmp_path):
    advice = "data/clean/ is stale; run `make data`"
    fresh = [Path(line) for line in run("export", tmp_path).out.splitlines()]
    assert {path.name for path in fresh} == {path.name for path in CLEAN.glob("[!.]*")}, advice
    for path in fresh:
        new, old = (each.read_text("utf-8").splitlines() for each in (path, CLEAN / path.name))
        assert len(new) == len(old), f"{path.name}: {advice}"
        for pair in zip(new, old, strict=True):
            assert same_but_for_last_bits(*pair), f"{path.name}: {advice}"


def test_a_rebuild_by_the_command_gives_the_same_content_with_its_decisions(db_copy):
    tablekit.open(db_copy).review.keep("pvc-pn10", {"Q": 8, "D": 110})
    before = content(db_copy)
    command = [sys.executable, "-m", "tablekit", "build", "--db", db_copy, "--format", "json"]
    summary = json.loads(subprocess.check_output(command, cwd=ROOT))
    assert {row["table_id"]: row["confirmed"] for row in summary}["ayadi-annex"] == 2624
    assert content(db_copy) == before


def test_the_public_tables_have_their_keys_and_quantities(run):
    found = {
        table["id"]: (set(table["keys"]), set(table["quantities"]))
        for table in run("tables", "--format", "json").json()
    }
    assert found["pvc-pn10"] == ({"Q", "D"}, {"J"})
    for name in ("pump-plastic", "pump-metal", "pump-cast-iron"):
        assert found[name] == ({"Q", "D"}, {"J", "V"})
    assert found["sakarya-hazen-williams"] == ({"Q", "D", "C"}, {"J", "V"})
    assert found["sakarya-darcy"] == ({"Q", "D", "f"}, {"J", "V"})
    assert found["ayadi-annex"] == ({"V", "D", "K"}, {"J", "Q"})


def test_each_clean_view_holds_exactly_the_clean_values_of_its_cells(built_db):
    query = "SELECT table_id, view_name, name, column_name FROM columns WHERE role = 'quantity'"
    for table_id, view, name, column in rows(built_db, query):
        shown = rows(
            built_db, f'SELECT "{column}" FROM "{view}" WHERE typeof("{column}") = \'real\''
        )
        query = "SELECT value FROM cells WHERE table_id = ? AND quantity = ? AND value NOT NULL"
        assert set(shown) == set(rows(built_db, query, table_id, name)), (view, column)


@pytest.mark.parametrize("cell", [("Q=8", "D=110"), ("Q=28.8m3/h", "D=11cm"), ("Q=8", "bore=99.4")])
def test_explain_finds_a_cell_by_its_keys(run, cell):
    said = run("explain", "pvc-pn10", *cell).out
    assert said == run("explain", "pvc-pn10", "--line", "27", "--field", "10").out
    assert "printed 0.0998, under the 90 mm column, in line 27" in said
    assert "the formula gives 0.998; a decimal slip in a shifted row" in said


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("show", "pvc-pn1"), "Did you mean 'pvc-pn10'"),
        (("show", "pvc-pn10", "--page", "1", "--format", "csv"), "--page"),
        (("errata", "\udcff"), ""),
        (("explain", "pvc-pn10"), "by its keys (Q, D)"),
        (("explain", "pvc-pn10", "Q", "8"), "NAME=VALUE"),
        (("explain", "pvc-pn10", "Q=8", "D=100"), "nearest: 90 mm and 110 mm"),
        (("explain", "pvc-pn10", "Q=8", "D=20"), "prints no value"),
        (("explain", "pvc-pn10", "--line", "9" * 30), "prints no value"),
        (("explain", "sakarya-darcy", "f=0.02"), "Give every key"),
        (("sql", "DELETE FROM tk_cells"), "read-only"),
        (("remove", "pvc-pn10"), "bundled"),
        (("review", "list", "pvc"), "no table"),
        (("review", "list", "\udcff"), ""),
        (("review", "undo"), "no decision"),
        (("review", "import", "missing.jsonl"), "Cannot read"),
    ],
)
def test_bad_input_exits_2(run, words, message):
    result = run(*words)
    assert (result.code, result.out) == (2, "")
    assert message in result.err


def test_errata_as_csv_lists_every_finding(run, built_db):
    listed = list(csv.DictReader(io.StringIO(run("errata", "pvc-pn10", "--format", "csv").out)))
    stored = rows(built_db, "SELECT number, cause FROM findings WHERE table_id = 'pvc-pn10'")
    assert sorted((int(row["number"]), row["cause"]) for row in listed) == stored


def test_no_output_replaces_the_database(cli, db_copy):
    for words in (("errata", "-o"), ("review", "export")):
        assert "Will not write over" in cli(*words, db_copy, "--db", db_copy).err


def test_sql_from_standard_input(run):
    assert run("sql", "-", "--format", "json", stdin="SELECT 'é' AS a;\n").json() == [{"a": "é"}]
