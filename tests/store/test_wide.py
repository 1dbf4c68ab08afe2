"""The clean rows of random audits, against a pivot by plain loops."""

from dataclasses import replace
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tablekit.model.audit import Status
from tablekit.store.sql.wide import wide_arrays, wide_columns
from tests.store.samples import sample

SMALL = st.integers(1, 3)


@given(st.lists(st.tuples(st.booleans(), SMALL, SMALL, SMALL, st.booleans()), max_size=12))
def test_each_value_stands_at_its_keys_beside_those_of_its_row(cells):
    """`w` is by x, and `y` by x and D. Places repeat, with the same value or another."""
    is_y, x, size, value, spurious = np.array(cells, dtype=float).reshape(-1, 5).T
    size[is_y == 0] = np.nan
    audit = sample()
    made = replace(
        audit.cells,
        quantity=is_y.astype(int),
        line=np.arange(len(cells)),
        text=np.full(len(cells), "", dtype=object),
        inputs={"x": x, "D": size, "bore": size},
        value=value,
        status=np.where(spurious, Status.SPURIOUS, Status.CONFIRMED),
    )
    arrays = wide_arrays(replace(audit, cells=made), wide_columns(audit.info))
    found = [tuple(0 if n != n else n for n in row) for row in zip(*arrays[:5], strict=True)]

    expected = []
    for key in (1, 2, 3):
        ws = {value for is_y, x, _, value, out in cells if x == key and not is_y and not out}
        ys = {(size, value) for is_y, x, size, value, out in cells if x == key and is_y and not out}
        pairs = product(ws or [0], ys or [(0, 0)]) if ws or ys else []
        expected += [(key, size, size, w, y) for w, (size, y) in pairs]
    assert sorted(found) == sorted(expected)
