"""A draft holds the laws that were found, and the notes on what was not read."""

import math
from dataclasses import replace

from tablekit.model.info import Inference, Key
from tablekit.model.table import PageKey
from tablekit.spec import build_tables, draft_spec
from tablekit.spec.apply.printed import unprinted
from tablekit.spec.load import parse_spec
from tests.spec.helpers import document, keys_of

SOURCE = document("x|2|3\n1|10|15\n2|14|21\n3|22|33\nTotal|46|69\n")


def with_factors(table):
    found = Inference("a row factor times a column", agreeing=5, tested=6)
    value = replace(table.info.quantity("value"), formula="factor*column", inferred=found)
    keys = (*table.info.keys, Key("factor", follows="x"))
    page = table.pages[0]
    page = replace(page, keys={**page.keys, "factor": PageKey("row", unprinted([5, math.nan, 11]))})
    return replace(table, info=replace(table.info, keys=keys, quantities=(value,)), pages=(page,))


def test_a_found_law_is_written_with_the_keys_that_it_needs():
    text = draft_spec(SOURCE, complete=with_factors)
    (table,) = build_tables(parse_spec(text), SOURCE)
    assert table.info.quantity("value").formula == "factor*column"
    assert keys_of(table.pages[0], "factor") == [5, "", 11]
    assert "# Inferred from the numbers: a row factor times a column; 5 of 6 values" in text


def test_notes_become_comments():
    assert "# Line 5 (Total) is no point of the table" in draft_spec(SOURCE)
