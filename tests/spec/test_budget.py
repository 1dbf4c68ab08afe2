"""A short spec cannot ask for endless work."""

import pytest

from tablekit.errors import LimitError
from tablekit.spec import budget, build_tables
from tablekit.spec.load import parse_spec
from tests.spec.helpers import document, lines

SOURCE = document(lines(["x", "y"], *([n, 2 * n] for n in range(1, 1000))))


def spec(count, value):
    table = "[[table]]\nid = 't{}'\nkeys.x = {{ column = 1 }}\nvalues.y = {{ column = 2{} }}\n"
    return parse_spec("".join(table.format(n, value) for n in range(count)))


@pytest.fixture(autouse=True)
def small_budget(monkeypatch):
    monkeypatch.setattr(budget, "WORK", 20_000)


def test_the_same_rows_count_for_each_table_that_reads_them():
    assert len(build_tables(spec(6, ""), SOURCE)) == 6
    with pytest.raises(LimitError, match=r"With table t6, .* 20,000 cells"):
        build_tables(spec(500, ""), SOURCE)


def test_a_long_formula_counts_by_its_operations():
    formula = " + ".join(["(" + "*".join("x" * 20) + ")"] * 20)
    with pytest.raises(LimitError, match="With table t0"):
        build_tables(spec(1, f", formula = '{formula}'"), SOURCE)
