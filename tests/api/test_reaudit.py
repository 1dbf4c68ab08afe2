import json
import math
from dataclasses import asdict

import numpy as np
import pytest

import tablekit
from tablekit.reconcile import reconcile
from tablekit.store.connection import reading
from tablekit.store.load import load_verdicts
from tablekit.store.reprint import printed_table
from tablekit.store.write import store_ingested
from tests.store.first_release import FOLDER, first_database
from tests.store.plain import content, rows

CAPPED = {"rows": "L", "cols": "d", "formula": "W = 40*d^2/L"}


@pytest.fixture
def old(tmp_path):
    return first_database(tmp_path)


def test_outdated_verdicts_are_named_once_to_whoever_asks(old, caplog):
    database = tablekit.open(old)
    for _ in range(2):
        database.table("capped")
        database.audit("capped")
    (record,) = caplog.records
    assert "capped come from an earlier release" in record.message
    assert "tablekit reaudit" in record.message
    assert {(each.audited_by, each.outdated) for each in database.tables()} == {("0.1.0", True)}


def test_the_first_releases_wrong_repairs_are_taken_back(old):
    database = tablekit.open(old)
    results = {each.table_id: each for each in database.reaudit()}
    changes = [(each.old_value, each.value) for each in results["capped"].changes]
    assert changes == [("1568", "1500"), ("2048", "1500"), ("1707", "1500")]
    assert rows(old, "SELECT max(W) FROM capped") == [(1500,)]
    assert rows(old, "SELECT DISTINCT audited_by FROM tables") == [(tablekit.__version__,)]
    assert database.reaudit() == []


def test_decisions_are_kept(old):
    database = tablekit.open(old)
    history, values = database.review.history(), rows(old, "SELECT * FROM weir")
    database.reaudit()
    assert database.review.history() == history
    assert rows(old, "SELECT * FROM weir") == values


def test_a_dry_run_lists_the_changes_and_stores_nothing(old, cli):
    tablekit.open(old)
    before = content(old)
    result = cli("reaudit", "capped", "--dry-run", "--db", old)
    assert "3 values changed" in result.out
    assert "2048 → 1500" in result.out
    listed = cli("reaudit", "--dry-run", "--format", "json", "--db", old).json()
    assert {"L": 5, "d": 16} in [each["inputs"] for each in listed]
    assert content(old) == before


def test_a_law_can_be_declared_afterwards_and_stays_declared(old):
    database = tablekit.open(old)
    database.reaudit("capped", throughout=True)
    database.reaudit("capped")
    assert rows(old, "SELECT max(W) FROM capped") == [(40 * 16**2 / 5,)]


def test_the_options_are_recorded_and_a_new_audit_by_them_changes_nothing(tmp_path):
    path = tmp_path / "new.db"
    tablekit.ingest(FOLDER / "capped.csv", db=path, **CAPPED)
    assert json.loads(rows(path, "SELECT options FROM tables")[0][0]) == CAPPED
    before = content(path)
    (result,) = tablekit.open(path).reaudit("capped")
    assert result.changes == []
    assert content(path) == before


def test_a_law_is_looked_for_afresh_and_only_if_wanted(tmp_path):
    path, inferred = tmp_path / "new.db", "SELECT inferred FROM columns WHERE role = 'quantity'"
    tablekit.ingest(FOLDER / "weir.csv", db=path, rows="h", cols="b", discover=False)
    database = tablekit.open(path)
    for discover, expected in ((None, 0), (True, 1), (None, 1), (False, 0)):
        database.reaudit("weir", discover=discover)
        assert rows(path, inferred) == [(expected,)]


def test_a_bundled_table_is_left_to_build(built_db):
    with pytest.raises(tablekit.StoreError, match="tablekit build"):
        tablekit.open(built_db).reaudit("pvc-pn10", dry_run=True)


@pytest.mark.parametrize(
    "table_id", ["pvc-pn10", "pump-cast-iron", "pump-metal-fittings", "sakarya-water"]
)
def test_the_stored_print_is_all_that_an_audit_needs(built_db, table_id):
    with reading(built_db) as connection:
        stored = load_verdicts(connection, table_id)
    again = reconcile(printed_table(stored))
    np.testing.assert_equal(asdict(again.cells), asdict(stored.cells))


def misread(path, keys):
    """A table of circles as an earlier release might have stored it, with these for its keys."""
    source = path.with_suffix(".csv")
    source.write_text("d,A\n" + "".join(f"{d},{math.pi * d * d / 4:.3f}\n" for d in range(1, 10)))
    tablekit.ingest(source, db=path, id="t", formula="A = pi*d^2/4")
    with reading(path) as connection:
        table = printed_table(load_verdicts(connection, "t"))
    table.pages[0].keys["d"].printed.number[: len(keys)] = keys
    store_ingested(path, [reconcile(table)], replace=True)


def test_a_misread_layout_is_read_afresh(tmp_path):
    misread(path := tmp_path / "a.db", [math.nan] * 4)
    tablekit.open(path).reaudit("t")
    assert rows(path, "SELECT d, A_status FROM t") == [(d, "confirmed") for d in range(1, 10)]


def test_keys_that_a_spec_gave_are_not_read_afresh(tmp_path):
    misread(path := tmp_path / "a.db", [d * 25.4 for d in range(1, 10)])
    tablekit.open(path).reaudit("t")
    assert rows(path, "SELECT min(d) FROM t") == [(25.4,)]
