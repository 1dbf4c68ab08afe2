import csv
import io
import json
import math
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from tablekit.report.data.records import cell_columns
from tablekit.report.data.streams import write_audit_json, write_cells_csv, write_findings
from tests.report.audits import HOSTILE, cell_at, labelled, pipes, products, with_cells, written

SLIP = {
    **{"table_id": "pipes", "quantity": "J", "unit": "m/km", "source": "pipes.txt"},
    **{"line": 4, "field": 4, "part": 1, "inputs": {"Q": 2, "D": 40}},
    **{"printed_text": "5.00", "printed": 5.0, "computed": 50.0, "value": 50.0},
    **{"status": "corrected", "moved": 1, "cause": "decimal-shift"},
}


def as_json(*audits):
    return json.loads(written(write_audit_json, audits), parse_constant=ValueError)


def as_csv(*audits):
    return list(csv.DictReader(io.StringIO(written(write_cells_csv, audits), newline="")))


def test_json_has_the_columns_of_the_views_and_no_echoes():
    output = as_json(pipes())
    assert len(output["cells"]) == 10
    assert list(output["cells"][4].items()) == list(SLIP.items())
    assert output["findings"][1].pop("origin") is None
    assert output["findings"][1] == {
        **{"table_id": "pipes", "source": "pipes.txt", "line": 4, "field": 4, "scope": "cell"},
        **{"cause": "decimal-shift", "printed_text": "5.00", "corrected_text": "50.0"},
        **{"cell_count": 1, "confidence": 0.98, "message": "5.00 should be 50.0."},
    }


def test_a_spurious_cell_has_nulls_and_no_column_key():
    tail = as_json(pipes())["cells"][6]
    assert (tail["inputs"], tail["computed"], tail["value"]) == ({"Q": 2}, None, None)


def test_csv_and_arrays_hold_the_same_row():
    expected = SLIP | {"inputs": '{"Q": 2, "D": 40}'}
    assert as_csv(pipes())[4] == {name: str(value) for name, value in expected.items()}
    assert {name: column[4] for name, column in cell_columns(pipes()).items()} == expected


def test_blocks_and_tables_join_up():
    cells = as_json(products(130, 130), pipes())["cells"]
    assert len(cells) == 130 * 130 + 10
    assert all(cell["value"] == cell["inputs"]["a"] * cell["inputs"]["b"] for cell in cells[:-10])


def test_an_infinite_key_and_value_are_valid_json():
    audit = pipes()
    cell = cell_at(audit, 3, 3)
    audit.cells.inputs["Q"][cell] = math.inf
    first = as_json(with_cells(audit, cell, computed=math.inf))["cells"][0]
    assert first["inputs"]["Q"] == first["computed"] == math.inf


def test_csv_guards_text_and_leaves_negative_numbers():
    rows = as_csv(labelled(["a", "b", "c"], ["-1.5", "=1+1", "-x"]))
    assert [row["printed_text"] for row in rows] == ["-1.5", "'=1+1", "'-x"]
    assert (rows[0]["value"], rows[0]["unit"]) == ("-1.5", "'=unit")


@given(st.lists(st.sampled_from(HOSTILE) | st.text("a\"',\\\n\r{}ş ", min_size=1), min_size=1))
def test_any_label_survives_both_formats(labels):
    audit = labelled(labels)
    assert [cell["inputs"]["name"] for cell in as_json(audit)["cells"]] == labels
    assert [json.loads(row["inputs"])["name"] for row in as_csv(audit)] == labels


def test_findings_are_ranked_and_keep_their_numbers():
    audit = pipes()
    audit = replace(audit, findings=audit.findings[::-1])
    rows = json.loads(written(write_findings, [audit], format="json"))
    assert [(row["number"], row["cause"]) for row in rows[:2]] == [
        (4, "shifted-row"),
        (3, "decimal-shift"),
    ]


def test_no_tables_give_empty_lists():
    assert as_json() == {"cells": [], "findings": []}


def test_json_tells_what_was_not_read():
    audit = pipes()
    noted = replace(audit, info=replace(audit.info, notes=("Line 9 was not read.",)))
    assert "Line 9 was not read." in as_json(noted)["gaps"][audit.info.id]
