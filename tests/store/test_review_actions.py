"""The law's value, moves, blanks, texts and keys, on tables that the real pipeline has read."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tablekit
from tablekit.store.review.marks import plain_text
from tests.store.plain import content, rows

LAW = "Q = 1838*b*h^1.5"
SIZES = ("1.0", "2.0", "3.0", "4.0", "5.0", "6.0")
HEADS = tuple(f"0.{n}" for n in range(1, 9))


def flow(h, b):
    return f"{1838 * float(b) * float(h) ** 1.5:.1f}"


def weir(sizes=SIZES, changed=()):
    """Q = 1838·b·h^1.5, with a decimal slip at (0.2, 2), and (0.4, 6) blank."""
    odd = {(0.2, 2): "32.880", (0.4, 6): "", **dict(changed)}
    lines = [[h, *(odd.get((float(h), float(b)), flow(h, b)) for b in sizes)] for h in HEADS]
    return [["h", *sizes], *lines]


@pytest.fixture
def db(tmp_path):
    return tmp_path / "a.db"


@pytest.fixture
def ingest(db, tmp_path):
    def ingest(lines, **options):
        (source := tmp_path / "t.csv").write_text("\n".join(map(",".join, lines)))
        tablekit.ingest(source, db=db, **options or {"rows": "h", "cols": "b", "formula": LAW})
        return tablekit.open(db).review

    return ingest


@pytest.fixture
def review(ingest):
    return ingest(weir())


def at(db, h, b):
    return rows(db, "SELECT Q, Q_status FROM t WHERE h = ? AND b = ?", h, b)


def test_a_dry_run_tells_what_the_decision_then_does(db, review):
    before = content(db)
    tried = review.keep("t", finding=1, dry_run=True)
    assert content(db) == before
    (change,) = tried.changes
    assert (change.old_value, change.value, change.status) == ("328.8", "32.880", "unchecked")
    assert review.keep("t", finding=1).changes == tried.changes


def test_accepting_lists_a_value_that_stays_as_it_is(review):
    assert [each.value for each in review.accept("t", finding=1).changes] == ["328.8"]


@pytest.mark.parametrize("subject", [{"keys": {"h": 0.4, "b": 6}}, {"line": 5, "field": 7}])
def test_a_blank_is_filled_refilled_and_emptied(db, review, subject):
    before = rows(db, "SELECT * FROM cells")
    review.set("t", value="2790", **subject)
    assert at(db, 0.4, 6) == [(2790, "corrected")]
    review.set("t", law=True, **subject)
    assert at(db, 0.4, 6) == [(float(flow(0.4, 6)), "recomputed")]
    assert rows(db, "SELECT line, field, printed_text FROM cells WHERE printed IS NULL") == [
        (5, 7, "")
    ]
    assert tablekit.open(db).table("t").lookup(h=0.4, b=6)["Q"].value == float(flow(0.4, 6))
    review.undo(), review.undo()
    assert rows(db, "SELECT * FROM cells") == before
    assert at(db, 0.4, 6) == []


def test_a_filled_blank_gives_way_to_a_later_print(db, ingest, review):
    review.set("t", {"h": 0.4, "b": 6}, value=1)
    ingest(weir(changed={(0.4, 6): flow(0.4, 6)}))
    assert at(db, 0.4, 6) == [(float(flow(0.4, 6)), "confirmed")]
    assert review.history()[0].state == "stale"


def test_a_value_moves_to_an_empty_place_only(db, review):
    with pytest.raises(tablekit.QueryError, match="two values"):
        review.move("t", {"h": 0.4, "b": 5}, to={"b": 4})
    review.move("t", {"h": 0.4, "b": 5}, to={"b": 6})
    assert (at(db, 0.4, 5), at(db, 0.4, 6)) == ([], [(float(flow(0.4, 5)), "unchecked")])
    review.set("t", {"h": 0.4, "b": 6}, law=True)
    assert at(db, 0.4, 6) == [(float(flow(0.4, 6)), "recomputed")]
    with pytest.raises(tablekit.QueryError, match="would not hold at another b"):
        review.undo(1)


def test_the_laws_values_are_offered_beyond_its_range(db, ingest):
    spans, depths = (5, 6, 7, 8, 9, 10, 12, 14), (8, 10, 12, 14, 16)
    lines = [[str(n), *(f"{min(40 * d * d / n, 1500):.0f}" for d in depths)] for n in spans]
    review = ingest([["L", *map(str, depths)], *lines], rows="L", cols="d", formula="W = 40*d^2/L")
    changes = review.accept("t", finding=1).changes
    assert [(each.value, each.status) for each in changes] == [
        (f"{40 * d * d / n:.0f}", "recomputed") for n, d in ((5, 14), (5, 16), (6, 16))
    ]
    with pytest.raises(tablekit.QueryError, match="Undo that decision first"):
        review.set("t", line=1, field=6, value=18)
    review.undo()
    review.set("t", line=1, field=6, value=18)
    with pytest.raises(tablekit.QueryError, match="no longer holds"):
        review.accept("t", line=2, field=6)


def test_a_text_cell_and_a_label_are_corrected(db, ingest, tmp_path):
    spec = """source = "t.csv"
[[table]]
id = "t"
keys.pipe = { column = 1, label = true }
values.C = { column = 2 }
values.state = { column = 3, text = true }
"""
    (tmp_path / "t.toml").write_text(spec)
    lines = [
        ["pipe", "C", "state"],
        ["Stele", "120", "nwe"],
        ["Brass", "135", "old"],
        ["Tin", "130", "new"],
    ]
    review = ingest(lines, spec=tmp_path / "t.toml")
    review.set("t", {"pipe": "Stele"}, quantity="state", value="new")
    review.set("t", line=2, field=1, value="Steel")
    assert rows(db, "SELECT pipe, C, state, state_status FROM t")[0] == (
        "Steel",
        120,
        "new",
        "corrected",
    )
    assert rows(db, "SELECT printed_text FROM cells WHERE clean_text = 'new'") == [("nwe",)]
    assert tablekit.open(db).table("t").lookup(pipe="Steel")["state"].text == "new"
    with pytest.raises(tablekit.QueryError, match="C has no law"):
        review.set("t", {"pipe": "Tin"}, quantity="C", law=True)


@pytest.mark.parametrize(
    "revised",
    [
        weir(("0.5", *SIZES[:1], "1.5", *SIZES[1:])),
        [[text.rstrip("0").rstrip(".") for text in line] for line in weir()],
        [["A weir"], *weir(("0.5", *SIZES))],
    ],
    ids=["inserted columns", "saved by a spreadsheet", "a title and a column"],
)
def test_decisions_follow_their_print(db, ingest, review, revised):
    review.keep("t", {"h": 0.2, "b": 2})
    review.move("t", {"h": 0.4, "b": 5}, to={"b": 6})
    review.set("t", {"h": 0.4, "b": 5}, value=7)
    review.set("t", line=1, field=4, value=3.1)
    query = "SELECT inputs, value, decision FROM cells WHERE decision NOT NULL"
    before = rows(db, query)
    ingest(revised)
    assert [each.state for each in review.history()] == ["applied"] * 4
    assert rows(db, query) == before


def test_a_decision_on_a_misread_header_never_passes_to_its_right_twin(db, ingest):
    lines = weir()
    lines[0][3] = "5.0"
    review = ingest(lines)
    review.set("t", line=1, field=4, value=3)
    for line, wider in zip(lines, weir(("0.4", "0.5", *SIZES)), strict=True):
        line[1:1] = wider[1:3]
    ingest(lines)
    assert rows(db, "SELECT DISTINCT field FROM cells WHERE decision NOT NULL") == [(6,)]
    ingest(weir())
    assert review.history()[0].state == "stale"


@given(st.integers(1, 10**6), st.integers(0, 4), st.integers(1, 3), st.sampled_from(".,"))
def test_padding_is_no_part_of_a_text_but_every_digit_is(digits, places, zeros, mark):
    def printed(number, places):
        return plain_text(f"D={number:.{places}f} mm".replace(".", mark), mark)

    number = digits / 10**places
    assert printed(number, places) == printed(number, places + zeros)
    assert printed(number, places) not in (
        printed(number * 10, places),
        printed(number + 1, places),
    )


def page_file(folder, *entries):
    common = {"table_id": "t", "note": "", "made": "2031-02-03T04:05:06.789Z"}
    (file := folder / "page.jsonl").write_text("\n".join(json.dumps(common | e) for e in entries))
    return file


SLIP = {"line": 3, "field": 3, "part": 1, "quantity": "Q", "printed": "32.880"}


def test_the_errata_pages_file_is_imported_once(db, review, tmp_path):
    file = page_file(
        tmp_path,
        {"action": "keep", "finding": 1, "cause": "decimal-shift", "line": 3},
        {"action": "set", **SLIP, "value": "329.0", "note": "so in the book"},
    )
    assert review.import_file(file, dry_run=True) == 2
    assert [review.import_file(file) for _ in range(2)] == [2, 0]
    assert [(each.value, each.state) for each in review.history()] == [
        ("32.880", "replaced"),
        ("329.0", "applied"),
    ]
    assert at(db, 0.2, 2) == [(329, "corrected")]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({**SLIP, "printed": "3.288"}, "that reads '3.288'"),
        ({"finding": 1, "cause": "shifted-row", "line": 3}, "no longer the shifted-row"),
        ({**SLIP, "table_id": "other"}, "no table 'other'"),
        ({**SLIP, "action": "set"}, "either a --value or --law"),
        ({**SLIP, "feild": 3}, "unknown key 'feild'"),
        ({}, "Name a cell"),
    ],
)
def test_a_page_that_does_not_fit_imports_nothing(review, tmp_path, entry, message):
    file = page_file(tmp_path, {"action": "accept", **SLIP}, {"action": "keep", **entry})
    with pytest.raises(tablekit.TablekitError, match=f"line 2.*{message}"):
        review.import_file(file)
    assert review.history() == []
