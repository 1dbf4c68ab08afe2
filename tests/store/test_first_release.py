"""What a user stored with the first release, opened by this one."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import tablekit
from tablekit.store.sources import table_read_from
from tests.store.first_release import FOLDER, first_database
from tests.store.plain import column_names, rows

VIEWS = ("cells", "findings", "tables", "columns", "capped", "weir", "gauges")


@pytest.fixture
def old(tmp_path):
    return first_database(tmp_path)


def revision(path):
    return rows(path, "SELECT * FROM alembic_version")[0][0]


def test_every_view_keeps_its_columns_and_rows(old, caplog):
    before = {v: (column_names(old, v), rows(old, f"SELECT * FROM {v}")) for v in VIEWS}
    tablekit.open(old)
    assert revision(old) == "0002"
    for view, (names, content) in before.items():
        assert column_names(old, view)[: len(names)] == names
        assert [row[: len(names)] for row in rows(old, f"SELECT * FROM {view}")] == content
    assert rows(old, "SELECT count(*) FROM wide_weirs") == [(16,)]
    assert rows(old, "PRAGMA integrity_check") == [("ok",)]
    assert not caplog.records


def test_decisions_hold_and_can_be_undone(old):
    review = tablekit.open(old).review
    assert [each.state for each in review.history()] == ["applied"] * 3 + ["undone"]
    assert review.import_file(FOLDER / "decisions.jsonl") == 0
    review.undo(1)
    assert rows(old, "SELECT Q FROM weir WHERE h = 0.2 AND b = 2") == [(328.8,)]


def test_its_decision_file_applies_to_a_new_database(tmp_path):
    path = tmp_path / "new.db"
    tablekit.ingest(FOLDER / "weir.csv", db=path, rows="h", cols="b", formula="Q = 1838*b*h^1.5")
    assert tablekit.open(path).review.import_file(FOLDER / "decisions.jsonl") == 4
    query = "SELECT decision, count(*) FROM cells WHERE decision NOT NULL GROUP BY 1"
    assert rows(path, query) == [("accept", 5), ("keep", 1), ("set", 1)]


def test_the_users_triggers_still_fire_after_a_new_audit(old):
    database = tablekit.open(old)
    database.reaudit()
    rows(old, "UPDATE weir SET Q = 1 WHERE h = 0.1 AND b = 1")
    database.review.keep("squares", {"n": 2})
    assert rows(old, "SELECT * FROM remarks") == [(0.1, "asked for 1.0"), (None, "keep")]


def test_a_view_that_the_user_redefined_stays_theirs(old, caplog):
    rows(old, "DROP VIEW capped")
    rows(old, "CREATE VIEW capped AS SELECT 1 AS mine")
    tablekit.open(old)
    assert column_names(old, "capped") == ["mine"]
    assert rows(old, "SELECT count(*) FROM capped_2") == [(40,)]
    assert "the view of capped is now 'capped_2'" in caplog.text


def test_what_leant_on_private_tables_is_named(old, caplog):
    trigger = "CREATE TRIGGER spy BEFORE DELETE ON tk_cells BEGIN SELECT OLD.home_row; END"
    rows(old, trigger)
    rows(old, "CREATE VIEW raw AS SELECT * FROM tk_current")
    tablekit.open(old).remove("squares")
    assert trigger in caplog.text
    assert "Your view 'raw' is kept, but no longer works" in caplog.text


@pytest.mark.parametrize("migrated", [False, True])
def test_a_moved_source_is_known_by_its_print(old, migrated):
    if migrated:
        tablekit.open(old)
    for name in ("weir.csv", "squares.xlsx"):
        assert table_read_from(old, "elsewhere", (FOLDER / name).read_bytes()) == Path(name).stem
    assert table_read_from(old, "elsewhere", b"h,1.0\n0.1,58.1\n") is None
    assert revision(old) == ("0002" if migrated else "0001")


def test_an_exported_workbook_is_not_taken_for_a_source(old, tmp_path):
    report = tablekit.open(old).audit("squares")
    assert report.export(tmp_path, "xlsx") == report.export(tmp_path, "xlsx")


def test_a_move_by_one_column_survives_a_column_inserted_on_its_way(old, tmp_path):
    header, *lines = (line.split(",") for line in (FOLDER / "weir.csv").read_text().splitlines())
    header.insert(2, "1.5")
    for line in lines:
        line.insert(2, "" if line[0] == "0.4" else f"{1838 * 1.5 * float(line[0]) ** 1.5:.1f}")
    (source := tmp_path / "weir.csv").write_text("\n".join(map(",".join, [header, *lines])))
    tablekit.ingest(source, db=old, rows="h", cols="b", formula="Q = 1838*b*h^1.5")
    assert [each.state for each in tablekit.open(old).review.history("weir")] == ["applied"] * 3
    assert rows(old, "SELECT b FROM weir WHERE Q = 930") == [(2,)]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_read_only_file_is_read_through_a_copy():
    # Root may write anything, so the script first loads all its code and then drops that right.
    script = """
import os, sys, tablekit
from tablekit import bundled
from shutil import copytree
bundled.MIGRATIONS = copytree(bundled.MIGRATIONS, sys.argv[1] + ".migrations")
tablekit.open(sys.argv[1]).sql("SELECT 1")
bundled.fingerprint = lambda: ""
if os.geteuid() == 0: os.setuid(65534)
print(tablekit.open(sys.argv[2]).sql("SELECT max(W) AS W FROM capped").W[0])
"""
    with tempfile.TemporaryDirectory() as writable, tempfile.TemporaryDirectory() as locked:
        first, path = first_database(Path(writable)), first_database(Path(locked))
        content = path.read_bytes()
        path.chmod(0o444)
        for folder, mode in ((writable, 0o755), (locked, 0o555)):
            Path(folder).chmod(mode)
        command = [sys.executable, "-c", script, first, path]
        done = subprocess.run(command, cwd=FOLDER.parents[2], capture_output=True, text=True)
        assert done.stdout == "2048.0\n", done.stderr
        assert "read-only" in done.stderr
        assert path.read_bytes() == content
