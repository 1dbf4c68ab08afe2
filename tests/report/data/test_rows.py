import csv
import io
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablekit.report.data.rows import write_rows
from tablekit.text.escaping import spreadsheet_text, visible
from tests.report.audits import Terminal, written


@pytest.mark.parametrize(
    "text", ["=1+1", "+SUM(A1)", "-A1", "@cmd", "-2+3", " =1", "\t=1", "-1+cmd|' /C x'!A0", "-e1"]
)
def test_text_that_a_spreadsheet_would_run_is_guarded(text):
    assert spreadsheet_text(text) == "'" + text


@pytest.mark.parametrize(
    "text", ["-1.5", "-0,998", "+3", "-1e-5", "-2.7x10 ⁻⁵", "-1 000", "-.5", "-12%", "-", "a=b", ""]
)
def test_numbers_and_plain_text_are_left_alone(text):
    assert spreadsheet_text(text) == text


@given(
    st.lists(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0")), min_size=1)
)
def test_csv_reads_back_as_the_same_text(row):
    output = written(write_rows, ["c"] * len(row), [row], format="csv")
    _, read = csv.reader(io.StringIO(output, newline=""))
    assert all(got in (text, "'" + text) for got, text in zip(read, row, strict=True))
    assert not any(got.startswith(("=", "@")) for got in read)


def test_csv_spells_each_type():
    row = [None, math.nan, -1.5, 3, True, b"\x01", {"Q": 8}]
    lines = written(write_rows, "abcdefg", [row], format="csv").splitlines()
    assert lines[1] == ',,-1.5,3,1,01,"{""Q"": 8}"'


def test_json_keeps_columns_of_one_name_apart_and_is_strict():
    output = written(write_rows, ["x", "x", "y"], [[math.inf, math.nan, "ş"]], format="json")
    parsed = json.loads(output, parse_constant=pytest.fail)
    assert parsed == [{"x": math.inf, "x_2": None, "y": "ş"}]
    assert json.loads(written(write_rows, ["x"], [], format="json")) == []


def test_text_aligns_numbers_right_and_counts_wide_characters():
    output = written(write_rows, ["name", "n"], [["水", 1], ["a\nb", 22.5]], format="text")
    assert output.splitlines() == ["name     n", "----  ----", "水       1", "a b   22.5"]


@pytest.mark.parametrize("format", ["text", "csv", "json"])
def test_no_format_sends_escape_codes_to_a_terminal(format):
    rows = [["\x1b]0;x\x07\x9b31m\u202e"]]
    output = written(write_rows, ["\x1b[2J"], rows, format=format, out=Terminal())
    assert output.isascii()
    assert "\x1b" not in output and "\x07" not in output


def test_persian_joiners_are_no_control_characters():
    assert visible("لوله\u200cها") == "لوله\u200cها"
