"""`schema_0001.sql` is a database as the first release wrote it. It is never regenerated."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from tablekit import bundled
from tablekit.api.stored.database import Database
from tablekit.store import connection, file, schema
from tablekit.store.transaction import writing
from tests.store.plain import column_names, dump, rows

NEXT_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "next", "{head}"

def upgrade():
    views = op.get_bind().exec_driver_sql(
        "SELECT name, sql FROM sqlite_master WHERE type = 'view'").all()
    for name, _ in views:
        op.execute(f"DROP VIEW {{name}}")
    with op.batch_alter_table("tk_tables", recreate="always") as table:
        table.add_column(sa.Column("added", sa.Text))
    for _, sql in views:
        op.execute(sql)
    {last_step}
"""


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.db"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(Path(__file__).with_name("schema_0001.sql").read_text("utf-8"))
    return path


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Stand in for a later release, whose one more migration rebuilds a table."""

    def install(last_step="pass"):
        folder = shutil.copytree(bundled.MIGRATIONS, tmp_path / "100% new")
        script = NEXT_MIGRATION.format(head=connection.REVISION, last_step=last_step)
        (folder / "versions" / "next.py").write_text(script)
        monkeypatch.setattr(bundled, "MIGRATIONS", folder)
        for module in (connection, file):
            monkeypatch.setattr(module, "REVISION", "next")

    return install


def differences(database):
    """From the declared schema, which has no part in each table's own clean rows."""
    options = {"include_name": lambda name, *_: not (name or "").startswith("tk_clean_")}
    return compare_metadata(MigrationContext.configure(database, opts=options), schema.metadata)


def assert_whole(path):
    database = Database(path)
    assert database.audit("sample").counts["confirmed"] == 9
    assert [(each.state, each.note) for each in database.review.history()] == [
        ("applied", "so in the book"),
        ("undone", ""),
    ]
    assert rows(path, "SELECT y FROM sample WHERE x = 1") == [(10,), (2,), (30,)]


def test_the_known_revision_is_the_newest_migration():
    assert ScriptDirectory(bundled.MIGRATIONS).get_current_head() == connection.REVISION


def test_the_migrations_make_the_declared_schema(path):
    with writing(path) as database:
        assert differences(database) == []


def test_the_first_schema_opens_whole(old):
    assert_whole(old)
    with writing(old) as database:
        assert differences(database) == []


def test_an_older_database_migrates_on_opening(old, release):
    release()
    assert_whole(old)
    assert "added" in column_names(old, "tk_tables")


def test_a_failed_migration_changes_nothing(old, release):
    before = dump(old)
    release("1 / 0")
    with pytest.raises(ZeroDivisionError):
        Database(old).tables()
    assert dump(old) == before
