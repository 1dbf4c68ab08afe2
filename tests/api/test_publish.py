"""Publishing to SQLite, and to a PostgreSQL server that these tests start on loopback."""

import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pytest
import sqlalchemy as sa

import tablekit
from tablekit.store.publish import copy
from tablekit.store.write import store_ingested
from tests.store.plain import rows
from tests.store.samples import SLIP, renamed, sample

PASSWORD = "s3cr@t/é%"
NOBODY = 65534  # PostgreSQL refuses to run as root
_serial = itertools.count()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.fixture(scope="module")
def server():
    """The URL of a new server, without a database."""
    pytest.importorskip("pg8000", reason="the postgres extra is not installed")
    folders = [os.environ["PATH"], *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    initdb = shutil.which("initdb", path=os.pathsep.join(folders))
    if not initdb or os.name != "posix":
        pytest.skip("the PostgreSQL server is not installed")
    user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments):
            command = [Path(initdb).resolve().with_name(program), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL, **user)

        if user:
            os.chown(folder, NOBODY, NOBODY)
        Path(folder, "password").write_text(PASSWORD, "utf-8")
        run("initdb", "-Uowner", "--pwfile=password", "-Amd5", "-EUTF8", "--no-locale", "-N")
        port = free_port()
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "start", "--wait", "--log=log", "-o", options)
        try:
            yield f"postgresql://owner:{quote(PASSWORD, safe='')}@127.0.0.1:{port}"
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")


def ask(url, statement):
    driven = url.replace("postgresql:", "postgresql+pg8000:")
    engine = sa.create_engine(driven, poolclass=sa.NullPool, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        result = connection.execute(sa.text(statement))
        return [tuple(row) for row in result] if result.returns_rows else None


@pytest.fixture
def postgres(server):
    name = f"test_{next(_serial)}"
    ask(f"{server}/postgres", f"CREATE DATABASE {name}")
    return f"{server}/{name}"


@pytest.fixture(params=["sqlite", "postgres"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'target.db'}"
    return request.getfixturevalue("postgres")


@pytest.fixture
def database(tmp_path):
    store_ingested(tmp_path / "source.db", [sample(), sample("other")])
    return tablekit.open(tmp_path / "source.db")


def test_the_copies_equal_the_views(database, url):
    database.review.set("sample", finding=SLIP, value=0.1 + 0.2, note="tab\t \\N 'ç'\r\n100%")
    published = database.publish(url)
    assert published.rows["cells"] == 24
    for name in ("sample", "cells", "findings", "columns", "tables"):
        query = f'SELECT * FROM "{name}"'
        assert set(ask(url, query)) == set(rows(database.path, query))


def test_an_infinite_key_arrives(tmp_path, url):
    audit = sample()
    audit.cells.inputs["x"][-4:] = np.inf
    store_ingested(tmp_path / "a.db", [audit])
    tablekit.open(tmp_path / "a.db").publish(url)
    assert ask(url, "SELECT max(x) FROM sample") == [(np.inf,)]


def test_publishing_again_renews_the_copies_and_spares_what_leans_on_them(database, url):
    ask(url, "CREATE TABLE pipes AS SELECT 20 AS size")
    database.publish(url)
    ask(url, 'CREATE VIEW mine AS SELECT y FROM sample JOIN pipes ON size = "D" WHERE x = 1')
    database.review.keep("sample", finding=SLIP)
    database.remove("other")
    database.publish(url)
    assert ask(url, "SELECT * FROM mine") == [(2,)]
    assert ask(url, "SELECT DISTINCT table_id FROM cells") == [("sample",)]
    with pytest.raises(sa.exc.DBAPIError, match="other"):
        ask(url, "SELECT * FROM other")


def test_publishing_one_table_leaves_the_others(database, url):
    database.publish(url)
    database.publish(url, "sample")
    assert ask(url, "SELECT count(*) FROM cells UNION ALL SELECT count(*) FROM other") == [
        (24,),
        (8,),
    ]


@pytest.mark.parametrize("name", ["cells", "other", "tablekit_published"])
def test_a_table_of_someone_elses_is_never_replaced(database, url, name):
    ask(url, f"CREATE TABLE {name} AS SELECT 1 AS mine")
    with pytest.raises(tablekit.StoreError, match=f"holds '{name}', which tablekit did not make"):
        database.publish(url)
    assert ask(url, f"SELECT * FROM {name}") == [(1,)]


def test_a_copy_to_which_a_column_was_added_is_no_longer_ours(database, url):
    database.publish(url)
    ask(url, "ALTER TABLE sample ADD COLUMN price REAL")
    with pytest.raises(tablekit.StoreError, match="altered since"):
        database.publish(url)


def test_a_failure_midway_changes_nothing(database, url, monkeypatch):
    database.publish(url, "sample")
    database.review.keep("sample", finding=SLIP)
    insert = copy._insert
    monkeypatch.setattr(copy, "_insert", lambda *a: 1 / 0 if a[1].name == "other" else insert(*a))
    with pytest.raises(ZeroDivisionError):
        database.publish(url)
    assert ask(url, "SELECT count(*), count(decision) FROM cells") == [(12, 0)]
    with pytest.raises(sa.exc.DBAPIError, match="other"):
        ask(url, "SELECT * FROM other")


def test_a_users_view_on_a_table_that_must_go_stops_it(database, postgres):
    database.publish(postgres)
    ask(postgres, "CREATE VIEW mine AS SELECT y FROM other")
    database.remove("other")
    with pytest.raises(tablekit.StoreError, match="view mine depends on table other"):
        database.publish(postgres)
    assert len(ask(postgres, "SELECT * FROM mine")) == 8


def test_a_schema_and_units_as_comments(database, postgres):
    ask(postgres, 'CREATE SCHEMA "Hand Book"')
    database.publish(postgres, schema="Hand Book")
    comment = """SELECT col_description('"Hand Book".sample'::regclass, 1)"""
    assert ask(postgres, comment) == [("Flow [l/s]",)]
    assert ask(postgres, "SELECT * FROM pg_tables WHERE schemaname = 'public'") == []


def test_the_password_may_come_from_the_environment(database, postgres, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    bare = postgres.replace(f":{quote(PASSWORD, safe='')}", "")
    assert database.publish(f"{bare}?sslmode=disable").url == bare


@pytest.mark.parametrize(
    ("change", "code", "words"),
    [
        (lambda url: url, 0, "Published to postgresql://owner@127.0.0.1"),
        (lambda url: url.replace("s3cr", "s3crx"), 2, "authentication failed"),
        (lambda url: url + "x", 2, "does not exist"),
        (lambda url: url + "?colour=s3cr", 2, "colour"),
        (lambda url: url + "?sslmode=require", 2, "SSL"),
        (lambda url: url.replace("%40", "@"), 2, "write @ as %40"),
        (lambda url: url.replace("://", ":/"), 2, "no database URL"),
        (lambda url: url.replace("postgresql", "postgresq"), 2, "knows no such database"),
    ],
)
def test_no_outcome_shows_the_password(cli, database, postgres, change, code, words):
    result = cli("publish", change(postgres), "--db", database.path)
    assert (result.code, words in result.err) == (code, True), result.err
    assert "s3cr" not in result.out + result.err


def test_the_source_is_no_target(database):
    with pytest.raises(tablekit.StoreError, match="is being published"):
        database.publish(f"sqlite:///{database.path}")


def test_the_bundled_tables_arrive_whole(built_db, postgres):
    published = tablekit.open(built_db).publish(postgres)
    for name, count in published.rows.items():
        assert rows(built_db, f'SELECT count(*) FROM "{name}"') == [(count,)]
    assert ask(postgres, 'SELECT "J" FROM pvc_pn10 WHERE "Q" = 8 AND "D" = 110') == [(0.998,)]


def test_odd_names_stay_names(tmp_path, url):
    audit = renamed(sample("select"), ["a%b", 'q"', "d:x", "D", "d"], title="it's 100%")
    store_ingested(tmp_path / "a.db", [audit])
    tablekit.open(tmp_path / "a.db").publish(url)
    query = 'SELECT * FROM "select"'
    assert set(ask(url, query)) == set(rows(tmp_path / "a.db", query))
