"""What users and other programs add to the database, or do to it."""

import sqlite3
from contextlib import closing

import tablekit
from tablekit.store.write import remove_table, store_ingested
from tests.store.plain import column_names, rows
from tests.store.samples import SLIP, sample

TRIGGER = "CREATE TRIGGER refuse INSTEAD OF DELETE ON sample BEGIN SELECT RAISE(IGNORE); END"


def triggers(path):
    return [sql for (sql,) in rows(path, "SELECT sql FROM sqlite_master WHERE type = 'trigger'")]


def test_a_trigger_outlives_the_replacement_of_its_view(path):
    rows(path, TRIGGER)
    store_ingested(path, [sample()])
    assert triggers(path) == [TRIGGER]


def test_what_a_removed_table_takes_with_it_is_told(path, caplog):
    rows(path, TRIGGER)
    rows(path, "CREATE VIEW mine AS SELECT y FROM sample")
    remove_table(path, "sample")
    assert TRIGGER in caplog.text
    assert "'mine' is kept, but no longer works" in caplog.text
    store_ingested(path, [sample()])
    assert len(rows(path, "SELECT * FROM mine")) == 8


def test_a_redefined_view_is_neither_replaced_nor_removed(path, caplog):
    rows(path, "DROP VIEW sample")
    rows(path, "CREATE VIEW sample AS SELECT 1 AS mine")
    store_ingested(path, [sample()])
    assert rows(path, "SELECT view_name FROM tables") == [("sample_2",)]
    assert "Your own 'sample' is left as it is" in caplog.text
    remove_table(path, "sample")
    assert column_names(path, "sample") == ["mine"]


def test_a_change_that_is_still_in_the_write_ahead_log_is_seen(path, tmp_path):
    link = tmp_path / "link.db"
    link.symlink_to(path)
    with closing(sqlite3.connect(path)) as other:  # while it is open, the log is not folded in
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("SELECT * FROM tables").fetchall()
        reader, content = tablekit.open(link), path.read_bytes()
        assert reader.table("sample") is reader.table("sample")
        for value in (19, 21):
            tablekit.open(path).review.set("sample", finding=SLIP, value=value)
            assert reader.table("sample").lookup(x=1, D=20)["y"].value == value
        assert path.read_bytes() == content
