"""Drafts read like inference, generated layouts read back, and no input escapes our errors."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tablekit.errors import TablekitError
from tablekit.spec import Options, build_tables, draft_spec, infer_table
from tablekit.spec.load import parse_spec
from tests.spec.helpers import cells, document, infer, places

FIELDS = ["", "", "1", "2", "2.5", "0,5", "1 2", "-", "x", "Q", "C=80", "20 mm", "1O", '"', "a: 1"]
ROWS = st.lists(st.lists(st.sampled_from(FIELDS), max_size=6), max_size=8)
SETTINGS = {
    "column": [1, 2, 3, "2-", "2-3", "1-", 0, "x", 4_000_000], "row": [1, 2, "2-"],
    "header": [1, 2, 9], "part": [1, 2, 7], "line": [1, 2], "every": [1, 2], "label": [True],
    "caption": ["C=", "a", ""], "given": [1, [1, 2], ["a", "b"], []], "per": ["row", "column"],
    "formula": ["x", "y*2", "9**9**9", "prev(y)", "("], "follows": ["x", "z"], "text": [True],
    "outline": [["1.", "a"], [""]], "convert": [["x", "m"], ["x", "z"]], "echo": [True],
    "carry": ["down", "across"], "lead": [1, 9], "places": [4], "over": [2], "whole": [True],
    "subunits.in": [12], "means.x": [1],
}  # fmt: skip
LAYOUT = {
    "lines": ["1-", "1-3", ["1-2", "3-"], "1, 3-", 2, ""], "grid": [1, "1-", [1, 2]],
    "header_rows": [0, 1, 2, [1, 0], -1], "fold": [1, 2, 3], "lines_per_row": [2, 3],
    "page_start": ["Q", "1", " "], "ignore": [[1, 2, 3, 4, 5, 6]], "decimal": [",", "."],
    "skip": [["1"], [""]],
}  # fmt: skip
BASES = [
    {"keys.x": {"column": 1}, "values.y": {"column": 2}},
    {"keys.x": {"row": 1}, "values.y": {"row": 2}},
    {"keys.x": {"column": 1, "label": True}, "values.y": {"column": 1}},
    {"keys.x": {"caption": "C="}, "values.y": {"caption": "a"}},
    {"keys.x": {"column": 1}, "keys.z": {"header": 1}, "values.y": {"column": "2-"}},
    {"keys.x": {"column": 1}, "keys.z": {"header": 1}, "keys.w": {"header": 2},
     "values.y": {"column": "2-3", "part": 1}, "values.v": {"column": "2-3", "part": 2}},
]  # fmt: skip


def text_of(rows):
    return "\n".join("|".join(row) for row in rows) + "\n"


def choices(settings):
    return st.sampled_from([(key, value) for key, values in settings.items() for value in values])


@st.composite
def specs(draw):
    entries = {name: dict(entry) for name, entry in draw(st.sampled_from(BASES)).items()}
    for key, value in draw(st.lists(choices(SETTINGS), max_size=2)):
        entries.setdefault(draw(st.sampled_from([*entries, "keys.u"])), {})[key] = value
    layout = {"lines": "1-", "ignore": [1, 2, 3, 4, 5, 6]}
    lines = layout | dict(draw(st.lists(choices(LAYOUT), max_size=3)))
    lines |= {f"{name}.{key}": v for name, entry in entries.items() for key, v in entry.items()}
    return "[[table]]\nid = 't'\n" + "\n".join(f"{k} = {json.dumps(v)}" for k, v in lines.items())


def assert_lattice(table):
    assert len(set(table.grid.lines)) == len(table.grid.lines)
    for page in table.pages:
        sizes = {"page": {1}, "row": set(), "column": set()}
        for key in page.keys.values():
            sizes[key.along].add(len(key.printed.number))
        assert all(len(size) <= 1 for size in sizes.values())
        for printed in page.values.values():
            rows, columns = printed.number.shape
            assert rows in (sizes["row"] or {1}) and columns in sizes["column"] | {1}
            assert printed.text.shape == printed.line.shape == printed.part.shape == (rows, columns)


@settings(max_examples=300)
@given(ROWS, specs())
def test_any_spec_on_any_file_gives_a_lattice_or_our_error(rows, spec):
    with contextlib.suppress(TablekitError):
        for table in build_tables(parse_spec(spec), document(text_of(rows))):
            assert_lattice(table)


@settings(max_examples=200)
@given(specs(), st.integers(0, 300), st.integers(0, 5), st.text(max_size=5))
def test_a_damaged_spec_loads_or_gives_our_error(spec, at, length, insert):
    with contextlib.suppress(TablekitError):
        assert parse_spec(spec[:at] + insert + spec[at + length :]).tables


OPTIONS = st.builds(
    Options,
    rows=st.sampled_from([None, "Q", "Q,x", "`x`", ""]),
    cols=st.sampled_from([None, "C", "C,D"]),
    formulas=st.sampled_from([(), ("y = Q*C",), ("c2 = c1",), ("y = Q", "z = y"), ("[x] = 1",)]),
)


@settings(max_examples=300)
@given(ROWS, OPTIONS)
def test_inference_gives_a_lattice_or_our_error(rows, options):
    with contextlib.suppress(TablekitError):
        assert_lattice(infer_table(document(text_of(rows)), options))


@given(st.integers(2, 9), st.integers(2, 5), st.sampled_from(".,"), st.data())
def test_a_generated_matrix_reads_back_with_its_holes(height, width, mark, data):
    points = [(q, 10 * d) for q in range(1, height + 1) for d in range(1, width + 1)]
    holes = data.draw(st.sets(st.sampled_from(points), max_size=len(points) // 3))
    values = {(q, d): q * d + 0.25 for q, d in points if (q, d) not in holes}
    blank = data.draw(st.sampled_from(["", "-", "…"]))
    rows = [["Q", *(str(d) for _, d in points[:width])]]
    for q in range(1, height + 1):
        texts = (str(values.get((q, d), blank)).replace(".", mark) for _, d in points[:width])
        rows.append([str(q), *texts])
    assert cells(infer(text_of(rows), "J = Q*D", rows="Q", cols="D"), "J") == values


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('Çap "D" (mm)|y\\z|Çap "D" (mm)|y\\z\n1|1|4|16\n2|4|5|25\n3|9|6|36\n', Options()),
        ("Q|20|25\n1|7 20|6 25\n2|5 40|4 50\n", Options("Q", "D", ("J = k*Q*D",), ("k",))),
        ("x|1|2|3\ny|1|4|9\n", Options(formulas=("y = x^n",), constants={"n": 2})),
        ("Gauge|d\n00|9.3\n0|8.3\n1|7.3\n", Options(decimal=".")),
    ],
)
def test_a_draft_reads_the_table_that_inference_reads(text, options):
    source = document(text)
    spec = parse_spec(draft_spec(source, options))
    (drafted,), inferred = build_tables(spec, source), infer_table(source, options)
    assert spec.source == "t.tsv"
    assert drafted.info == inferred.info
    for name, printed in inferred.pages[0].values.items():
        assert places(drafted.pages[0].values[name]) == places(printed)
