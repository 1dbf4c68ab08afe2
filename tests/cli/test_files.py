"""extract, check, init, ingest and remove."""

import csv
import io
import os
from pathlib import Path

import pytest

from tests.cli.tables import LAYOUT, OPTIONS, write_volumes
from tests.store.plain import rows


def test_a_clean_table_exits_0(cli, tmp_path):
    result = cli("check", write_volumes(tmp_path / "a.csv", {}), *OPTIONS, "--format", "json")
    assert (result.code, result.err) == (0, "")
    assert [cell["status"] for cell in result.json()["cells"]] == ["confirmed"] * 40


def test_a_remark_on_the_arithmetic_is_no_fault(cli, tmp_path):
    file = write_volumes(tmp_path / "a.csv", {}, pi=22 / 7)
    result = cli("check", file, *OPTIONS, "--format", "json")
    assert [finding["cause"] for finding in result.json()["findings"]] == ["convention"]
    assert result.code == 0


def test_a_fault_exits_1_and_no_database_is_made(cli, volumes):
    result = cli("check", volumes, *OPTIONS, "--format", "json")
    (cell,) = [cell for cell in result.json()["cells"] if cell["status"] != "confirmed"]
    assert result.code == 1
    assert (cell["inputs"], cell["line"], cell["field"]) == ({"h": 3, "D": 4}, 4, 4)
    assert (cell["printed_text"], cell["value"], cell["cause"]) == ("3.770", 37.7, "decimal-shift")
    assert not Path(os.environ["TABLEKIT_DB"]).exists()


def test_csv_gives_every_cell(cli, volumes):
    result = cli("check", volumes, *OPTIONS, "--format", "csv")
    assert len(list(csv.DictReader(io.StringIO(result.out)))) == 40


@pytest.mark.parametrize("constant", [("--fit", "k"), ("--set", "k=pi/4"), ("--set", "k=0.785398")])
def test_constants_are_fitted_or_set(cli, volumes, constant):
    result = cli(
        "check", volumes, *LAYOUT, "--formula", "V=k*D**2*h", *constant, "--format", "json"
    )
    assert [cell["value"] for cell in result.json()["cells"] if cell["cause"]] == [37.7]


def test_the_output_file_names_its_format(cli, volumes, tmp_path):
    result = cli("check", volumes, *OPTIONS, "-o", tmp_path / "page.html")
    assert (result.code, result.out) == (1, "")
    assert (tmp_path / "page.html").read_text("utf-8").lower().startswith("<!doctype html>")


def test_the_output_never_replaces_the_input(cli, volumes):
    before = volumes.read_bytes()
    for command in ("check", "init"):
        assert cli(command, volumes, *OPTIONS, "-o", volumes).code == 2
    assert volumes.read_bytes() == before


def test_an_export_never_replaces_the_file_that_was_ingested(cli, volumes, tmp_path):
    before, db = volumes.read_bytes(), ("--db", tmp_path / "own.db")
    cli("ingest", volumes, *OPTIONS, *db)
    for command in (("export", tmp_path), ("errata", "-o", volumes)):
        assert "Will not write over" in cli(*command, *db).err
    assert volumes.read_bytes() == before
    assert [cli("export", tmp_path / "out", *db).code for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ((*LAYOUT, "--formula", "V = k*h"), "k"),
        ((*OPTIONS, "--set", "k"), "NAME=VALUE"),
        ((*OPTIONS, "--set", "k=9,81"), "needs a number"),
        ((*OPTIONS, "--set", "k=1", "--set", "k=2"), "twice"),
        ((*OPTIONS, "--table", "2"), "2"),
        ((*OPTIONS, "--format", "xml"), "xml"),
        ((*OPTIONS, "-o", "a.xlsx"), "export --format xlsx"),
        ((*OPTIONS, "--id", "../up"), "id"),
        ((*OPTIONS, "--spec", "a.toml"), "beside it"),
        (("--spec", "missing.toml"), "missing.toml"),
    ],
)
def test_bad_options_exit_2_and_name_the_cause(cli, volumes, options, message):
    result = cli("check", volumes, *options)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert "Traceback" not in result.err


def test_a_drafted_spec_gives_the_same_audit(cli, volumes, tmp_path):
    assert cli("init", volumes, *OPTIONS, "-o", tmp_path / "a.toml").code == 0
    by_spec = cli("check", volumes, "--spec", tmp_path / "a.toml", "--format", "json")
    assert by_spec.json() == cli("check", volumes, *OPTIONS, "--format", "json").json()


def test_extract_gives_the_text_as_printed(cli, volumes):
    assert cli("extract", volumes, "--format", "csv").out == volumes.read_text()
    (grid,) = cli("extract", volumes, "--format", "json").json()
    assert (grid["table"], grid["lines"][3], grid["rows"][3][3]) == (1, 4, "3.770")
    assert "7 more rows" in cli("extract", volumes, "--limit", "2").out
    assert "no table 2" in cli("extract", volumes, "--table", "2").err


def test_extract_keeps_text_from_acting(cli, tmp_path):
    (tmp_path / "a.csv").write_text("=cmd,b\x1b[31m\n1,-2.5\n2,-\n3,4.5\n" + "4,5.5\n" * 40)
    assert cli("extract", tmp_path / "a.csv", "--format", "csv").out.startswith("'=cmd,")
    assert "1,-2.5\n2,-\n" in cli("extract", tmp_path / "a.csv", "--format", "csv").out
    assert "\x1b" not in cli("extract", tmp_path / "a.csv").out


def test_an_ingested_table_is_queried_like_a_bundled_one(cli, volumes, tmp_path):
    db = ("--db", tmp_path / "own.db")
    assert cli("ingest", volumes, *OPTIONS, *db).code == 0
    assert [table["id"] for table in cli("tables", *db, "--format", "json").json()] == ["volumes"]
    answer = cli("lookup", "volumes", "h=3", "D=4", *db, "--format", "json").json()
    assert answer["values"]["V"]["value"] == 37.7
    assert "3.770" in cli("explain", "volumes", "h=3", "D=4", *db).out
    assert cli("remove", "volumes", *db).code == 0
    assert cli("tables", *db, "--format", "json").json() == []
    assert cli("errata", *db).code == 0


def test_the_view_holds_what_check_prints(cli, volumes, tmp_path):
    db = ("--db", tmp_path / "own.db", "--format", "json")
    printed = cli("ingest", volumes, *OPTIONS, *db).json()
    for view, records in printed.items():
        stored = cli("sql", f"SELECT {', '.join(records[0])} FROM {view}", *db).json()
        for record in (*stored, *records):
            record.pop("inputs", None)
        assert stored == records


def test_another_file_of_the_same_name_does_not_replace_a_table(cli, volumes, tmp_path):
    db = tmp_path / "own.db"
    other = write_volumes(tmp_path / "other" / "volumes.csv", {}, pi=1)
    cli("ingest", volumes, *OPTIONS, "--db", db)
    assert "--replace" in cli("ingest", other, *LAYOUT, "--db", db).err
    assert rows(db, "SELECT V FROM volumes LIMIT 1") == [(3.14,)]
    assert cli("ingest", other, *LAYOUT, "--db", db, "--id", "second").code == 0
    other.replace(volumes)
    assert "Replacing" in cli("ingest", volumes, *LAYOUT, "--formula", "V=D^2*h/4", "--db", db).err
    assert rows(db, "SELECT V FROM volumes LIMIT 1") == [(1,)]
