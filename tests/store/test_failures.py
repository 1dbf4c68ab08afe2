"""Whatever goes wrong, the database keeps what it had."""

import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import pytest

from tablekit.errors import StoreError
from tablekit.store import file, write
from tablekit.store.catalog import table_ids
from tablekit.store.connection import reading
from tablekit.store.write import store_bundled, store_ingested
from tests.store.plain import dump, rows
from tests.store.samples import sample

ROOT = Path(__file__).parents[2]
PRELUDE = """
import os, resource, signal, sys
from pathlib import Path
from tablekit.errors import StoreError
from tablekit.store import transaction, write
from tablekit.store.connection import reading
from tests.store.samples import sample
path, many = Path(sys.argv[1]), [sample(f"t{n}") for n in range(30)]
"""
WRITES = {
    "build": "write.store_bundled(path, many, 'new')",
    "ingest": "write.store_ingested(path, many)",
}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def run(path, script):
    command = [sys.executable, "-c", PRELUDE + script, str(path)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def ids(path):
    with reading(path) as reader:
        return table_ids(reader)


def kill_before_commit(path, statement):
    # With so small a cache, changed pages reach the file long before the commit.
    done = run(
        path,
        "transaction._CACHE_KIB = 1\n"
        f"write.derive = lambda *_: os.kill(os.getpid(), signal.SIGKILL)\n{statement}",
    )
    assert done.returncode == -signal.SIGKILL, done.stderr


@posix_only
@pytest.mark.parametrize("command", WRITES)
def test_a_write_killed_midway_is_rolled_back_by_the_next_reader(path, command):
    store_bundled(path, [sample("old")], "old")
    before, content = dump(path), path.read_bytes()
    kill_before_commit(path, WRITES[command])
    assert path.read_bytes() != content
    assert ids(path) == ["old", "sample"]
    assert dump(path) == before


@posix_only
def test_a_first_build_killed_midway_counts_as_no_database(tmp_path):
    path = tmp_path / "new.db"
    kill_before_commit(path, WRITES["build"])
    assert file.revision_of(path) is None
    store_bundled(path, [sample()], "a")
    assert ids(path) == ["sample"]


@posix_only
def test_a_write_that_runs_out_of_room_changes_nothing(path):
    before = dump(path)
    done = run(
        path,
        "resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size + 4096,) * 2)\n"
        f"try: {WRITES['ingest']}\nexcept StoreError as error: print(error)",
    )
    assert "Cannot use the database" in done.stdout, done.stderr
    assert ids(path) == ["sample"]
    assert dump(path) == before


def test_an_error_midway_changes_nothing(path, monkeypatch):
    before = dump(path)
    monkeypatch.setattr(write, "derive", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        store_bundled(path, [sample("one")], "a")
    assert dump(path) == before


def test_writers_that_start_together_on_a_new_file_all_succeed(tmp_path):
    path, names = tmp_path / "new.db", ["a", "b", "c"]
    script = (
        PRELUDE + "print(flush=True); input(); write.store_ingested(path, [sample(sys.argv[2])])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    writers = [subprocess.Popen([sys.executable, "-c", script, path, n], **pipes) for n in names]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        print(file=writer.stdin, flush=True)
    for writer in writers:
        writer.communicate()
    assert [writer.returncode for writer in writers] == [0, 0, 0]
    assert sorted(ids(path)) == names


def test_a_writer_that_cannot_get_the_lock_says_so(path, monkeypatch):
    monkeypatch.setattr(file, "BUSY_SECONDS", 0.05)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="another program is holding it locked"):
            store_ingested(path, [sample("two")])


def test_a_reader_during_a_rebuild_sees_the_old_tables_whole(path, monkeypatch):
    store_bundled(path, [sample("old")], "a")
    seen, derive = [], write.derive

    def look_then_finish(*arguments):
        seen.extend([ids(path), rows(path, "SELECT count(*) FROM old")])
        return derive(*arguments)

    monkeypatch.setattr(write, "derive", look_then_finish)
    store_bundled(path, [sample("new")], "b")
    assert seen == [["old", "sample"], [(8,)]]
    assert ids(path) == ["new", "sample"]


def test_a_rebuild_waits_for_a_reader(path):
    writer = threading.Thread(target=store_bundled, args=(path, [sample("new")], "a"))
    with reading(path) as reader:
        before = table_ids(reader)
        writer.start()
        writer.join(0.3)
        assert table_ids(reader) == before
    writer.join()
    assert ids(path) == ["new", "sample"]


@pytest.fixture
def open_folder():
    """A folder that any user can reach, as pytest's own are not."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@posix_only
def test_a_read_only_database_is_read_and_refuses_writes(open_folder):
    path = open_folder / "sample.db"
    store_ingested(path, [sample()])
    path.chmod(0o444)
    path.parent.chmod(0o555)
    content = path.read_bytes()
    # Root may write anything, so the script drops to an ordinary user once it has loaded its code.
    done = run(
        path,
        "import sqlalchemy.dialects.sqlite, tablekit.text.numbers\n"
        "if os.geteuid() == 0: os.setuid(65534)\n"
        "with reading(path) as reader: print(*reader.execute('SELECT count(*) FROM cells'))\n"
        f"try: {WRITES['ingest']}\nexcept StoreError as error: print(error)",
    )
    assert done.stdout.startswith("(12,)\n"), done.stderr
    assert "read-only" in done.stdout
    assert path.read_bytes() == content


def strangers_database(path):
    rows(path, "CREATE TABLE cells (a)")


def strangers_alembic_database(path):
    rows(path, "CREATE TABLE alembic_version AS SELECT '0001' AS version_num")


def strangers_logged_database(path):
    rows(path, "PRAGMA journal_mode = WAL")
    strangers_database(path)


@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.write_text("Q,J\n1,2\n" * 100),
        lambda path: path.write_text("x"),
        strangers_database,
        strangers_logged_database,
        strangers_alembic_database,
    ],
)
def test_a_file_that_is_not_ours_is_left_untouched(tmp_path, make):
    path = tmp_path / "other.db"
    make(path)
    content = path.read_bytes()
    for use in (ids, lambda path: store_bundled(path, [sample()], "a")):
        with pytest.raises(StoreError, match="not a tablekit database"):
            use(path)
    assert path.read_bytes() == content
    assert list(tmp_path.iterdir()) == [path]


def test_a_database_from_a_newer_release_is_refused_untouched(path):
    rows(path, "UPDATE alembic_version SET version_num = '9999'")
    content = path.read_bytes()
    for use in (ids, lambda path: store_bundled(path, [sample()], "a")):
        with pytest.raises(StoreError, match=r"newer release.*Upgrade"):
            use(path)
    assert path.read_bytes() == content


def test_a_truncated_database_is_called_damaged(path):
    path.write_bytes(path.read_bytes()[:10_000])
    with pytest.raises(StoreError, match="damaged"):
        ids(path)


def test_reading_does_not_create_a_database(tmp_path):
    with pytest.raises(StoreError, match="no database at"):
        ids(tmp_path / "missing.db")
    with pytest.raises(StoreError, match="not a file"):
        ids(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_path_may_hold_what_a_uri_must_escape(tmp_path):
    path = tmp_path / "a b?c#d%20é" / "x.db"
    store_ingested(path, [sample()])
    assert path.is_file()
    assert ids(path) == ["sample"]
