import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from tablekit.errors import QueryError, StoreError
from tablekit.model.audit import Status
from tablekit.model.info import Constant
from tablekit.store.catalog import table_ids
from tablekit.store.clean import clean_table, load_clean
from tablekit.store.connection import reading
from tablekit.store.load import load_audit
from tablekit.store.write import remove_table, store_bundled, store_ingested
from tests.store.plain import column_names, dump, rows
from tests.store.samples import ROWS, edited, sample, texts

OTHER_ROWS = [ROWS[0], *([row[0], *(f"{text}1" for text in row[1:])] for row in ROWS[1:])]


def ids(path):
    with reading(path) as connection:
        return table_ids(connection)


def test_an_audit_comes_back_whole(path):
    with reading(path) as connection:
        np.testing.assert_equal(asdict(load_audit(connection, "sample")), asdict(sample()))


def test_the_clean_record_leaves_out_spurious_cells(path):
    with reading(path) as connection:
        clean = load_clean(connection, "sample")
    np.testing.assert_equal(clean.cells["y"].value, [10, 20, 30, 40, 60, 30, np.nan, 90])
    np.testing.assert_equal(clean.cells["y"].inputs["bore"], [9, 19, 29, 19, 29, 9, 19, 29])
    np.testing.assert_equal(asdict(clean), asdict(clean_table(sample())))


def test_infinite_keys_and_bounds_survive(tmp_path):
    audit = sample()
    x, size = audit.key_cells
    x = replace(x, text=texts(["1<sup>a</sup>", r"$\geq 2$", "∞"]), value=np.array([1, 2, np.inf]))
    audit.cells.inputs["x"][-4:] = np.inf
    store_ingested(tmp_path / "a.db", [replace(audit, key_cells=(x, size))])
    assert rows(tmp_path / "a.db", "SELECT max(x) FROM sample") == [(np.inf,)]
    with reading(tmp_path / "a.db") as connection:
        clean = load_clean(connection, "sample")
    assert clean.cells["w"].inputs["x"].tolist() == [1, 2, np.inf]
    assert clean.key_texts["x"] == {2.0: "≥ 2"}


def test_the_views_have_the_public_columns(path):
    assert " ".join(column_names(path, "cells")) == (
        "table_id quantity unit source line field part inputs printed_text printed computed value "
        "status moved cause decision note clean_text"
    )
    assert " ".join(column_names(path, "findings")) == (
        "table_id source line field scope cause printed_text corrected_text cell_count "
        "confidence message number origin"
    )


def test_a_row_of_cells(path):
    ((*row, inputs),) = rows(
        path,
        "SELECT quantity, unit, source, printed_text, printed, computed, value, status, moved, "
        "cause, inputs FROM cells WHERE line = 3 AND field = 3",
    )
    assert row == ["y", "m", "sample.csv", "40.0", 40, 40, 40, "confirmed", 1, "shifted-row"]
    assert json.loads(inputs) == {"x": 2, "D": 20}


def test_every_status_has_its_name_in_the_view(tmp_path):
    audit = sample()
    audit.cells.status[: len(Status)] = list(Status)
    store_ingested(tmp_path / "a.db", [audit])
    names = [name for (name,) in rows(tmp_path / "a.db", "SELECT status FROM cells LIMIT 7")]
    assert names == [status.label for status in Status]


def test_an_echo_is_stored_but_is_no_row_of_cells(tmp_path):
    audit = sample()
    w, y = audit.info.quantities
    info = replace(audit.info, quantities=(replace(w, echo=True), y))
    store_ingested(tmp_path / "a.db", [replace(audit, info=info)])
    assert rows(tmp_path / "a.db", "SELECT DISTINCT quantity FROM cells") == [("y",)]
    with reading(tmp_path / "a.db") as connection:
        assert len(load_audit(connection, "sample").cells) == 12


def test_a_rebuild_gives_the_same_content_and_keeps_ingested_tables(path):
    store_bundled(path, [sample("old"), sample("one")], "a")
    store_bundled(path, [sample("one"), sample("two")], "b")
    first = dump(path)
    store_bundled(path, [sample("one"), sample("two")], "b")
    assert dump(path) == first
    assert ids(path) == ["one", "two", "sample"]


def test_a_new_bundled_table_does_not_displace_a_users(path, caplog):
    store_bundled(path, [sample(rows=OTHER_ROWS)], "a")
    assert rows(path, "SELECT printed_text FROM cells LIMIT 1") == [("2",)]
    assert "Your own table 'sample'" in caplog.text


def test_ingest_never_takes_a_bundled_id(path):
    store_bundled(path, [sample("one")], "a")
    with pytest.raises(StoreError, match="id of a bundled table"):
        store_ingested(path, [sample("one")], replace=True)


def test_a_revision_replaces_its_table(path):
    store_ingested(path, [sample(rows=edited(2, 3, "10.1"))])
    assert rows(path, "SELECT printed FROM cells WHERE line = 2 AND field = 3") == [(10.1,)]


def test_a_different_table_replaces_one_only_on_request(path):
    before = dump(path)
    with pytest.raises(StoreError, match=r"different table.*--replace"):
        store_ingested(path, [sample("new"), sample(rows=OTHER_ROWS)])
    assert dump(path) == before
    store_ingested(path, [sample(rows=OTHER_ROWS)], replace=True)
    assert rows(path, "SELECT printed_text FROM cells LIMIT 1") == [("21",)]


def test_removing_a_table_leaves_no_trace_of_it(path):
    before = dump(path)
    store_ingested(path, [sample("extra")])
    remove_table(path, "extra")
    assert dump(path) == before


def test_only_an_ingested_table_can_be_removed(path):
    store_bundled(path, [sample("one")], "a")
    with pytest.raises(StoreError, match="bundled"):
        remove_table(path, "one")
    with pytest.raises(QueryError, match="Did you mean 'sample'"):
        remove_table(path, "sampel")


def test_an_infinity_in_a_tables_description_breaks_no_view(tmp_path):
    audit = sample()
    info = replace(audit.info, constants=(Constant("top", np.inf),), notes=("Infinity is unread.",))
    store_ingested(tmp_path / "a.db", [replace(audit, info=info)])
    assert rows(tmp_path / "a.db", "SELECT notes FROM tables") == [('["Infinity is unread."]',)]
    with reading(tmp_path / "a.db") as connection:
        assert load_audit(connection, "sample").info == info
