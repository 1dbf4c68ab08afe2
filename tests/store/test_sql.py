import pytest

from tablekit.api.stored.database import Database
from tablekit.errors import QueryError


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM tk_cells",
        "UPDATE cells SET value = 1",
        "WITH t AS (SELECT 1) DELETE FROM tk_cells RETURNING 1",
        "UPDATE sqlite_master SET sql = ''",
        "DROP VIEW cells",
        "CREATE TEMP TABLE t (a)",
        "ATTACH 'file:{folder}/new.db?mode=rwc' AS other",
        "VACUUM INTO '{folder}/new.db'",
        "VACUUM",
        "PRAGMA journal_mode = WAL",
        "PRAGMA writable_schema = ON",
        "BEGIN EXCLUSIVE",
    ],
)
def test_nothing_can_be_written(path, statement):
    before = path.read_bytes()
    with pytest.raises(QueryError, match="read-only"):
        Database(path).sql(statement.format(folder=path.parent))
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("SELECT sum(y) FROM sample WHERE x = 1;", 60),
        ("SELECT key FROM cells, json_each(inputs)", "x"),
        ("SELECT name FROM pragma_table_info('cells')", "table_id"),
        ("PRAGMA integrity_check", "ok"),
        ("WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT 2 FROM n) SELECT max(i) FROM n", 2),
    ],
)
def test_reads_are_free(path, query, first):
    assert Database(path).sql(query).iloc[0, 0] == first


def test_parameters(path):
    frame = Database(path).sql("SELECT y FROM sample WHERE x = :x AND D = :D", {"x": 2, "D": 30})
    assert frame["y"].tolist() == [60]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELECT * FROM sampel", "Did you mean 'sample'"),
        ("SELEC 1", "syntax error"),
        ("SELECT 1; SELECT 2", "one statement"),
        ("-- nothing", "no query"),
        ("SELECT '\udcff'", "failed"),
        ("SELECT json(CASE WHEN line > 3 THEN '{' END) FROM cells", "malformed JSON"),
    ],
)
def test_a_bad_query_names_its_fault(path, query, message):
    with pytest.raises(QueryError, match=message):
        Database(path).sql(query)
