import os
import shutil
import sys
from pathlib import Path

import pytest

import tablekit
from tablekit import bundled
from tablekit.api.paths import database_path
from tests.cli.tables import KEYWORDS, write_volumes


@pytest.fixture(autouse=True)
def specs(tmp_path, monkeypatch):
    """A release with one bundled source, which is quick to build."""
    folder = tmp_path / "specs"
    folder.mkdir()
    shutil.copy(bundled.SPECS / "pvc-pn10.toml", folder)
    monkeypatch.setattr(bundled, "SPECS", folder)
    return folder


def ids(database):
    return [table.id for table in database.tables()]


def next_release(specs):
    spec = specs / "pvc-pn10.toml"
    spec.write_text(spec.read_text("utf-8").replace('"pvc-pn10"', '"pvc-new"'), "utf-8")


@pytest.mark.skipif(sys.platform != "linux", reason="the data folder differs by system")
def test_the_argument_comes_before_the_variable_and_that_before_the_data_folder(monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", "/data")
    monkeypatch.setenv("TABLEKIT_DB", "variable.db")
    assert database_path("given.db") == Path("given.db")
    assert database_path(None) == Path("variable.db")
    monkeypatch.setenv("TABLEKIT_DB", "")
    assert database_path(None) == Path("/data/tablekit/tablekit.db")


def test_a_missing_default_is_built_once_with_a_word_on_stderr(cli):
    first, second = (cli("tables", "--format", "json") for _ in range(2))
    assert [table["id"] for table in first.json()] == ["pvc-pn10"]
    assert ("Building" in first.err, second.err) == (True, "")


def test_a_missing_database_named_by_db_is_not_built(cli, tmp_path):
    result = cli("tables", "--db", tmp_path / "typo.db")
    assert (result.code, (tmp_path / "typo.db").exists()) == (2, False)


def test_a_default_from_another_release_is_rebuilt_around_the_users_work(specs, tmp_path):
    tablekit.ingest(write_volumes(tmp_path / "volumes.csv"), **KEYWORDS)
    assert ids(tablekit.open()) == ["pvc-pn10", "volumes"]
    tablekit.open().review.keep("volumes", finding=1)
    next_release(specs)
    assert ids(tablekit.open()) == ["pvc-new", "volumes"]
    assert [each.state for each in tablekit.open().review.history()] == ["applied"]


def test_a_named_database_from_another_release_gets_a_warning(specs, caplog):
    tablekit.build()
    next_release(specs)
    assert ids(tablekit.open(os.environ["TABLEKIT_DB"])) == ["pvc-pn10"]
    assert "another release" in caplog.text
