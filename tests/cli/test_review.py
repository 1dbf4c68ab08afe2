import math

import pytest

from tablekit.store.write import store_ingested
from tests.cli.tables import OPTIONS, write_volumes
from tests.store.samples import DOUBT, sample

CELL = ("volumes", "h=3", "D=4")


@pytest.fixture
def run(cli, volumes, tmp_path):
    """The command line on a database that holds the volumes."""

    def run(*words):
        result = cli(*words, "--db", tmp_path / "own.db")
        assert result.code == 0, result.err
        return result

    run("ingest", volumes, *OPTIONS)
    return run


def value(run):
    return run("lookup", *CELL, "--format", "json").json()["values"]["V"]["value"]


def test_a_decision_shows_everywhere(run, tmp_path):
    said = run("review", "set", *CELL, "--value", "37.75", "--note", "second printing").out
    assert "printed 3.770, value 37.75" in said
    assert value(run) == 37.75
    run("export", tmp_path / "out")
    for text in (
        run("explain", *CELL).out,
        run("sql", "SELECT value, note FROM cells").out,
        run("errata", "--format", "html").out,
        (tmp_path / "out" / "volumes.csv").read_text("utf-8"),
    ):
        assert "37.75" in text
        assert "second printing" in text


def test_keep_export_undo_and_import(run, cli, volumes, tmp_path):
    run("review", "keep", "volumes", "--finding", "1")
    assert value(run) == 3.77
    run("review", "export", tmp_path / "decisions.jsonl")
    run("review", "undo")
    assert value(run) == 37.7
    other = ("--db", tmp_path / "other.db")
    cli("ingest", volumes, *OPTIONS, *other)
    assert cli("review", *other, "import", tmp_path / "decisions.jsonl").code == 0
    (entry,) = cli("review", "list", *other, "--format", "json").json()
    assert (entry["action"], entry["value"], entry["state"]) == ("keep", "3.770", "applied")


def test_a_changed_file_makes_the_decision_stale(run, volumes):
    run("review", "keep", *CELL)
    write_volumes(volumes, {(3, 4): "377.0"})
    assert "stale" in run("ingest", volumes, *OPTIONS).err
    assert "stale" in run("review", "list").out
    assert value(run) == 37.7


def test_a_dry_run_lists_each_change(run):
    said = run("review", "keep", *CELL, "--dry-run").out
    assert "37.70 → 3.770" in said
    assert "Nothing was stored" in said
    assert value(run) == 37.7


def test_a_cell_or_a_place_that_is_left_empty_is_named(cli, tmp_path):
    audit, db = sample(), ("--db", tmp_path / "a.db")
    audit.cells.finding[-3] = DOUBT - 1
    audit.cells.proposal[:] = math.nan
    store_ingested(db[1], [audit])
    assert "1 cell left without" in cli("review", "accept", "sample", "--finding", DOUBT, *db).out
    moved = cli("review", "move", "sample", "--line", 3, "--field", 3, "--to", "D=10", *db)
    assert "1 place left blank: y at x=2 D=20." in moved.out
