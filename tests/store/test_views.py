from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.model.audit import Status
from tablekit.model.info import Quantity
from tablekit.store.write import store_ingested
from tests.store.plain import column_names, rows
from tests.store.samples import renamed, sample


def select_all(path, table_id):
    ((view,),) = rows(path, "SELECT view_name FROM tables WHERE table_id = ?", table_id)
    return view, rows(path, f'SELECT * FROM "{view}"')


def test_the_clean_view_has_a_column_for_each_key_and_quantity(path):
    assert column_names(path, "sample") == ["x", "D", "bore", "w", "y", "w_status", "y_status"]
    assert rows(path, "SELECT x, D, bore, w, y, y_status FROM sample") == [
        (1, 10, 9, 2, 10, "confirmed"),
        (1, 20, 19, 2, 20, "corrected"),
        (1, 30, 29, 2, 30, "confirmed"),
        (2, 20, 19, 4, 40, "confirmed"),
        (2, 30, 29, 4, 60, "confirmed"),
        (3, 10, 9, 6, 30, "confirmed"),
        (3, 20, 19, 6, None, "suspect"),
        (3, 30, 29, 6, 90, "confirmed"),
    ]


def test_keys_divide_as_real_numbers(path):
    assert rows(path, "SELECT x / D FROM sample LIMIT 1") == [(0.1,)]


def test_units_stand_in_the_view_and_in_columns(path):
    ((text,),) = rows(path, "SELECT sql FROM sqlite_master WHERE name = 'sample'")
    assert '"x",  -- Flow [l/s]' in text
    units = dict(rows(path, "SELECT column_name, unit FROM columns WHERE view_name = 'sample'"))
    assert units == {"x": "l/s", "D": "mm", "bore": "mm", "w": "m/s", "y": "m"}


def test_a_row_value_shows_even_when_its_row_has_no_other(tmp_path):
    audit = sample()
    audit.cells.status[-3:] = Status.SPURIOUS
    store_ingested(tmp_path / "a.db", [audit])
    assert rows(tmp_path / "a.db", "SELECT D, w, y FROM sample WHERE x = 3") == [(None, 6, None)]


def test_two_values_at_one_place_both_show(tmp_path):
    audit = sample()
    for values in audit.cells.inputs.values():
        values[-1] = values[-3]
    store_ingested(tmp_path / "a.db", [audit])
    assert rows(tmp_path / "a.db", "SELECT y FROM sample WHERE x = 3 AND D = 10") == [(30,), (90,)]


def test_names_that_differ_only_in_case_get_columns_of_their_own(tmp_path):
    store_ingested(tmp_path / "a.db", [renamed(sample(), ["D", "d", "d_2", "y", "y_status"])])
    assert column_names(tmp_path / "a.db", "sample") == [
        *("D", "d_3", "d_2", "y", "y_status", "y_status_2", "y_status_status")
    ]


@pytest.mark.parametrize(
    ("table_id", "view"),
    [
        ("cells", "cells_2"),
        ("Sample", "Sample_2"),
        ("sqlite-master", "t_sqlite_master"),
        ("tk_cells", "t_tk_cells"),
        ("select", "select"),
        ("2024.a", "t_2024_a"),
        ("x'; DROP TABLE tk_cells; --", "x_DROP_TABLE_tk_cells"),
        ("çizelge", "çizelge"),
    ],
)
def test_any_id_gets_a_view(path, table_id, view):
    store_ingested(path, [sample(table_id)])
    assert select_all(path, table_id) == (view, rows(path, "SELECT * FROM sample"))


def test_a_view_of_the_users_own_is_left_alone(path):
    rows(path, "CREATE VIEW mine AS SELECT y FROM sample")
    store_ingested(path, [sample("mine")])
    assert column_names(path, "mine") == ["y"]


NAME = st.text("dDİı\"'`[]-*/;%?:$. \n\0", min_size=1, max_size=4) | st.sampled_from(
    ["order", "start", "k0", "k1", "v1", "keys"]
)


@settings(max_examples=25)
@given(names=st.lists(NAME, min_size=5, max_size=5, unique=True), title=NAME)
def test_no_name_changes_the_rows(tmp_path_factory, names, title):
    path = tmp_path_factory.mktemp("names") / "a.db"
    store_ingested(path, [sample(), renamed(sample("odd"), names, title)])
    np.testing.assert_equal(select_all(path, "odd")[1], select_all(path, "sample")[1])


@pytest.mark.parametrize("where", ["Q = 8 AND D = 110", "D = 110", "bore = 99.4"])
def test_a_key_is_searched_and_not_scanned(built_db, where):
    ((*_, plan),) = rows(built_db, f"EXPLAIN QUERY PLAN SELECT * FROM pvc_pn10 WHERE {where}")
    assert plan.startswith("SEARCH")


@pytest.mark.parametrize(("count", "shown"), [(1_100, 1_103), (2_100, 2_000)])
def test_a_table_wider_than_sqlite_allows_is_stored_whole(tmp_path, caplog, count, shown):
    audit, path = sample(), tmp_path / "a.db"
    quantities = tuple(Quantity(f"q{n}", ("x",)) for n in range(count))
    audit.cells.quantity[0] = count - 1
    store_ingested(path, [replace(audit, info=replace(audit.info, quantities=quantities))])
    assert len(column_names(path, "sample")) == shown
    assert rows(path, "SELECT value FROM cells WHERE quantity = ?", f"q{count - 1}") == [(2,)]
    assert "SQLite allows 2000 columns" in caplog.text
