"""No output takes the place of a database or of a table's source."""

import os
import shutil

import pytest

import tablekit
from tablekit import bundled
from tests.cli.tables import KEYWORDS, OPTIONS, write_volumes


@pytest.fixture
def stored(tmp_path):
    source, db = write_volumes(tmp_path / "volumes.csv"), tmp_path / "own.db"
    tablekit.ingest(source, db=db, **KEYWORDS)
    return source, db


def writers(source, db, target):
    other = write_volumes(source.with_name("other.csv"), faults={})
    return [
        ("check", other, *OPTIONS, "--db", db, "--format", "csv", "-o", target),
        ("ingest", other, *OPTIONS, "--db", db, "--format", "csv", "-o", target),
        ("errata", "--db", db, "--format", "csv", "-o", target),
        ("review", "export", target, "--db", db),
    ]


def refuses(cli, commands, target):
    before = target.read_bytes()
    results = [cli(*command) for command in commands]
    refused = all(each.code == 2 and "Will not write over" in each.err for each in results)
    return refused and target.read_bytes() == before


def test_a_database_is_kept_whatever_its_name(cli, stored, tmp_path):
    source, db = stored
    for target in (db, shutil.copyfile(db, tmp_path / "backup.csv")):
        assert refuses(cli, writers(source, db, target), target)


def test_the_log_beside_a_database_is_kept(cli, stored):
    result = cli("errata", "--db", stored[1], "-o", f"{stored[1]}-wal")
    assert "holds a database" in result.err


@pytest.mark.parametrize("change", ["none", "moved", "edited", "linked"])
def test_an_ingested_source_is_kept(cli, stored, tmp_path, change):
    source, db = stored
    target = source
    if change == "moved":
        target = source.rename(tmp_path / "elsewhere.txt")
    elif change == "edited":
        write_volumes(source, faults={(1, 2): "3.15"})
    elif change == "linked":
        os.link(source, target := tmp_path / "link.csv")
    assert refuses(cli, writers(source, db, target), target)


def test_an_export_writes_nothing_if_one_file_is_a_moved_source(cli, stored, tmp_path):
    source, db = stored
    (folder := tmp_path / "out").mkdir()
    target = source.rename(folder / "volumes.csv")
    assert refuses(cli, [("export", folder, "--db", db)], target)
    assert list(folder.iterdir()) == [target]


def test_a_report_keeps_its_source_after_that_has_moved(tmp_path):
    source = write_volumes(tmp_path / "volumes.csv")
    report = tablekit.check(source, **KEYWORDS)
    with pytest.raises(tablekit.WriteError, match="from which a table was read"):
        report.write(source.rename(tmp_path / "moved.csv"))


def test_a_copy_of_a_bundled_source_is_kept(cli, stored, tmp_path):
    target = shutil.copyfile(bundled.RAW / "pvc-pn10.txt", tmp_path / "pvc.txt")
    assert refuses(cli, writers(*stored, target), target)


def test_an_earlier_output_is_replaced(cli, stored, tmp_path):
    source, db = stored
    target = tmp_path / "out.csv"
    target.write_text("old")
    assert all(cli(*command).code in (0, 1) for command in writers(source, db, target))
    assert target.read_text() != "old"
    assert [cli("export", tmp_path / "out", "--db", db).code for _ in range(2)] == [0, 0]
