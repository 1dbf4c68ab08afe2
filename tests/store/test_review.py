import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.api.stored.database import Database
from tablekit.errors import QueryError, ReadError
from tablekit.store.clean import clean_table, load_clean
from tablekit.store.connection import reading
from tablekit.store.load import load_audit, load_verdicts
from tablekit.store.write import remove_table, store_bundled, store_ingested
from tests.store.plain import content, dump, rows
from tests.store.samples import DOUBT, HEADER, REMARK, SHIFT, SLIP, TAIL, edited, sample

SLIPPED = {"x": 1, "D": 20}


@pytest.fixture
def review(path):
    return Database(path).review


def cell(path, line, field):
    query = "SELECT value, status, decision FROM cells WHERE line = ? AND field = ?"
    return rows(path, query, line, field)[0]


def states(path):
    return [each.state for each in Database(path).review.history()]


def test_accept_keep_and_set(path, review):
    review.accept("sample", SLIPPED, quantity="y")
    assert cell(path, 2, 4) == (20, "corrected", "accept")
    review.keep("sample", line=2, field=4)
    assert cell(path, 2, 4) == (2, "unchecked", "keep")
    decision = review.set("sample", finding=SLIP, value="19.90", note="page 3")
    assert cell(path, 2, 4) == (19.9, "corrected", "set")
    assert (decision.printed, decision.value) == ("2.00", "19.90")
    assert rows(path, "SELECT y FROM sample WHERE x = 1 AND D = 20") == [(19.9,)]
    assert rows(path, "SELECT note FROM cells WHERE note NOT NULL") == [("page 3",)]
    assert states(path) == ["replaced", "replaced", "applied"]


def test_decisions_leave_the_verdicts_alone(path, review):
    review.keep("sample", finding=HEADER)
    with reading(path) as connection:
        np.testing.assert_equal(asdict(load_verdicts(connection, "sample")), asdict(sample()))


def test_a_kept_value_has_its_printed_digits(path, review):
    assert review.keep("sample", finding=SLIP).value == "2.00"


def test_accepting_a_suspect_cell_takes_its_proposal(path, review):
    review.accept("sample", finding=DOUBT)
    assert cell(path, 4, 4) == (61, "corrected", "accept")


def test_a_suspect_cell_without_a_proposal_has_nothing_to_accept(path, review):
    audit = sample()
    audit.cells.proposal[:] = np.nan
    store_ingested(path, [audit])
    with pytest.raises(QueryError, match="no repair to accept"):
        review.accept("sample", finding=DOUBT)


def test_undo_brings_back_the_decision_before_and_then_the_verdict(path, review):
    review.set("sample", finding=SLIP, value=19)
    review.keep("sample", finding=SLIP)
    assert review.undo().number == 2
    assert cell(path, 2, 4) == (19, "corrected", "set")
    review.undo(1)
    assert cell(path, 2, 4) == (20, "corrected", None)
    assert states(path) == ["undone", "undone"]
    with pytest.raises(QueryError, match="no decision to undo"):
        review.undo()


def test_keeping_a_shifted_row_puts_its_cells_back_unchecked(path, review):
    review.keep("sample", finding=SHIFT)
    query = "SELECT D, bore, y, y_status FROM sample WHERE x = 2"
    assert rows(path, query) == [(10, 9, 40, "unchecked"), (20, 19, 60, "unchecked")]
    assert rows(path, "SELECT sum(moved), count(computed) FROM cells WHERE decision > ''") == [
        (0, 0)
    ]
    review.keep("sample", finding=TAIL)
    assert rows(path, query)[-1] == (30, 29, 60, "unchecked")


def test_a_place_cannot_get_two_values(path, review):
    before = dump(path)
    with pytest.raises(QueryError, match="two values"):
        review.keep("sample", finding=TAIL)
    assert dump(path) == before


def test_accepting_a_place_does_not_undo_a_value_set_there(path, review):
    review.set("sample", line=3, field=3, value=41)
    review.accept("sample", finding=SHIFT)
    assert cell(path, 3, 3) == (41, "corrected", "set")
    assert cell(path, 3, 4) == (60, "confirmed", "accept")


@pytest.mark.parametrize(
    ("action", "value", "size", "status"),
    [
        ("accept", {}, 30, "confirmed"),
        ("keep", {}, 80, "unchecked"),
        ("set", {"value": 32}, 32, "unchecked"),
    ],
)
def test_a_decision_on_a_header_moves_its_whole_column(path, review, action, value, size, status):
    getattr(review, action)("sample", finding=HEADER, **value)
    query = "SELECT DISTINCT D, bore, y_status FROM sample WHERE D > 20"
    assert rows(path, query) == [(size, size - 1, status)]


@pytest.mark.parametrize(("header", "size"), [("D=80 mm", 80), ("80,5", 80.5), ("**80**", 80)])
def test_a_kept_header_is_read_from_among_its_words(path, review, header, size):
    store_ingested(path, [sample(rows=edited(1, 5, header))])
    review.keep("sample", finding=HEADER)
    assert rows(path, "SELECT max(D) FROM sample") == [(size,)]


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        ({"finding": 7, "value": 1}, "no finding 7"),
        ({"finding": REMARK, "value": 1}, "nothing to decide"),
        ({"finding": SHIFT, "value": 1}, "cell by cell"),
        ({"line": 3, "field": 5, "value": 1}, "belongs nowhere"),
        ({"keys": SLIPPED, "value": 1}, "2 cells are at.*--quantity"),
        ({"keys": {"x": 1.5}, "value": 1}, "nearest: 1 l/s and 2 l/s"),
        ({"keys": {"d": 10}, "value": 1}, "Did you mean 'D'"),
        ({"line": 9, "value": 1}, "no value at line 9"),
        ({"value": 1}, "Name either"),
        ({"finding": SLIP, "line": 2, "value": 1}, "Name either"),
        ({"finding": SLIP, "value": "nan"}, "not a number"),
        ({"finding": SLIP, "value": "1,200"}, "decimal point"),
    ],
)
def test_what_cannot_be_set_is_refused(path, review, subject, message):
    with pytest.raises(QueryError, match=message):
        review.set("sample", **subject)
    assert states(path) == []


def test_decisions_survive_a_rebuild(path, review):
    store_bundled(path, [sample("one")], "a")
    review.keep("one", finding=SLIP)
    before = content(path)
    store_bundled(path, [sample("one")], "a")
    assert content(path) == before


@pytest.mark.parametrize(
    ("finding", "change", "state"),
    [
        (SLIP, (2, 4, "3.00"), "stale"),  # the cell
        (SLIP, (1, 4, "25"), "stale"),  # its header
        (SLIP, (2, 1, "1.5"), "stale"),  # its row key
        (SLIP, (2, 3, "10.1"), "applied"),  # its neighbour
        (HEADER, (1, 5, "30"), "stale"),
        (SHIFT, (3, 4, "60.1"), "stale"),
    ],
)
def test_changed_source_text_makes_a_decision_stale(path, review, caplog, finding, change, state):
    review.keep("sample", finding=finding)
    store_ingested(path, [sample(rows=edited(*change))])
    assert states(path) == [state]
    assert bool(rows(path, "SELECT 1 FROM cells WHERE decision NOT NULL")) == (state == "applied")
    assert ("is stale" in caplog.text) == (state == "stale")


def test_a_decision_follows_its_cell_to_another_line(path, review):
    review.keep("sample", finding=SLIP)
    store_ingested(path, [sample(first_line=2)])
    assert rows(path, "SELECT line, value FROM cells WHERE decision NOT NULL") == [(3, 2)]


def test_decisions_outlive_their_table(path, review):
    review.keep("sample", finding=SLIP)
    remove_table(path, "sample")
    assert states(path) == ["stale"]
    store_ingested(path, [sample()])
    assert cell(path, 2, 4) == (2, "unchecked", "keep")


def test_export_and_import_carry_the_whole_history(path, review, tmp_path):
    file, other = tmp_path / "decisions.jsonl", tmp_path / "other.db"
    review.keep("sample", finding=SHIFT, note="satır\n\u2028iki")
    review.set("sample", finding=SLIP, value=19)
    store_ingested(other, [sample()])
    assert review.export_file(file) == 2
    assert Database(other).review.import_file(file) == 2
    assert Database(other).review.import_file(file) == 0
    review.undo()
    review.export_file(file)
    file.write_bytes(file.read_text("utf-8").replace("\n", "\r\n").encode("utf-16"))
    assert Database(other).review.import_file(file) == 1
    assert content(other) == content(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"action": "erase"}, "action"),
        ({"format": 2}, "format is 2"),
        ({"made": "yesterday"}, "yesterday"),
        ({"marks": []}, "marks"),
    ],
)
def test_a_damaged_file_imports_nothing(path, review, tmp_path, change, message):
    file = tmp_path / "decisions.jsonl"
    review.keep("sample", finding=SLIP)
    review.export_file(file)
    good = json.loads(file.read_text()) | {"uid": "new"}
    file.write_text(f"{json.dumps(good)}\n{json.dumps(good | change)}\n")
    with pytest.raises(ReadError, match=f"line 2.*{message}"):
        review.import_file(file)
    assert states(path) == ["applied"]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from(["accept", "keep"]), st.integers(1, 5)), max_size=5))
def test_views_and_reports_agree_and_undo_restores_both(tmp_path_factory, steps):
    path = tmp_path_factory.mktemp("steps") / "a.db"
    store_ingested(path, [sample()])
    before, review = rows(path, "SELECT * FROM cells"), Database(path).review
    for action, finding in steps:
        try:
            getattr(review, action)("sample", finding=finding)
        except QueryError as error:
            assert "two values" in str(error)
    with reading(path) as connection:
        stored = load_clean(connection, "sample").cells["y"]
        applied = clean_table(load_audit(connection, "sample")).cells["y"]
    np.testing.assert_equal(vars(stored), vars(applied))
    for _ in review.history():
        review.undo()
    assert rows(path, "SELECT * FROM cells") == before
