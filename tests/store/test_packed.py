import sqlite3
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.api.locate import Address
from tablekit.api.stored.database import Database, cells_at
from tablekit.errors import StoreError
from tablekit.report.explain import explain_cell
from tablekit.store.clean import load_clean
from tablekit.store.connection import reading
from tablekit.store.load import load_audit
from tablekit.store.packed.arrays import StoredArrays, objects, write_arrays
from tests.store.plain import rows

ITEMS = st.lists(st.floats(), max_size=12).map(np.array) | st.lists(st.text(), max_size=12).map(
    objects
)


@given(ITEMS, st.data())
def test_any_entries_of_either_layer_read_as_written(lower, data):
    indices = st.sets(st.integers(0, len(lower) - 1)) if len(lower) else st.just(set())
    changed, wanted = (np.array(sorted(data.draw(indices)), dtype=int) for _ in range(2))
    upper = np.concatenate([lower, lower[:2]])
    upper[changed] = lower[::-1][changed]
    connection = sqlite3.connect(":memory:")
    connection.execute("CREATE TABLE tk_arrays (table_id, name, start, decided, type, data)")
    write_arrays(connection, "t", {"a": lower}, block=3)
    write_arrays(connection, "t", {"a": upper}, over={"a": lower}, block=3)
    for decided, array in enumerate([lower, upper]):
        stored = StoredArrays(connection, "t", bool(decided))
        np.testing.assert_array_equal(stored.read("a"), array)
        np.testing.assert_array_equal(stored.read("a", wanted), array[wanted])
    connection.close()


def test_only_the_selected_cells_are_loaded(path):
    with reading(path) as connection:
        clean = load_clean(connection, "sample", lambda _, keys: keys["x"] == 1)
    assert clean.cells["y"].value.tolist() == [10, 20, 30]
    assert [each.cause for each in clean.findings.values()] == ["decimal-shift", "convention"]


@pytest.mark.parametrize("table_id", ["pvc-pn10", "pump-cast-iron", "sakarya-darcy"])
def test_an_excerpt_explains_a_cell_as_the_whole_audit_does(built_db, table_id):
    with reading(built_db) as connection:
        whole = load_audit(connection, table_id)
    cells = whole.cells
    for cell in [0, len(cells) - 1, *np.flatnonzero(cells.cause != "")[::37][:6]]:
        address = Address({}, None, cells.line[cell], cells.field[cell], cells.part[cell])
        excerpt, (own,) = cells_at(Database(built_db), table_id, address)
        assert len(excerpt.cells) < len(cells) / 10
        assert asdict(explain_cell(excerpt, own)) == asdict(explain_cell(whole, cell))


def test_a_damaged_block_is_called_damaged(path):
    rows(path, "UPDATE tk_arrays SET data = x'00'")
    with pytest.raises(StoreError, match="damaged"):
        Database(path).audit("sample")
