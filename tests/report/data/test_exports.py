import csv
import math
import sys
from dataclasses import replace

import frictionless
import openpyxl
import pytest

from tablekit.errors import WriteError
from tablekit.report.data.export import export_files
from tests.report.audits import HOSTILE, cell_at, labelled, pipes, reviewed, with_cells


def tidy(audit, folder):
    with export_files([audit], folder, "csv")[0].open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def workbook(audit, folder):
    return openpyxl.load_workbook(export_files([audit], folder, "xlsx")[0])


def test_a_tidy_row_has_its_keys_and_the_printed_precision(tmp_path):
    audit = pipes()
    row = tidy(with_cells(audit, cell_at(audit, 4, 4), computed=50.0123456789), tmp_path)[4]
    names = ("Q", "D", "value", "printed_text", "computed", "status")
    assert [row[name] for name in names] == ["2", "40", "50.0", "5.00", "50.012", "corrected"]


def test_frictionless_validates_the_package(tmp_path):
    infinite = pipes()
    infinite.cells.inputs["Q"][:3] = math.inf, math.inf, -math.inf
    infinite = replace(infinite, info=replace(infinite.info, id="findings"))
    paths = export_files([reviewed(), labelled(), infinite], tmp_path / "new", "csv")
    report = frictionless.validate(paths[-1])
    assert report.valid, report.flatten(["type", "note"])
    assert [task.stats["rows"] for task in report.tasks] == [10, 6, 10, 9]


def test_a_table_id_cannot_leave_the_folder(tmp_path):
    audit = pipes()
    audit = replace(audit, info=replace(audit.info, id="../Up"))
    assert export_files([audit], tmp_path, "csv")[0] == tmp_path / "up.csv"


def test_decisions_show_and_text_stays_text_in_csv(tmp_path):
    kept = tidy(reviewed(), tmp_path)[-1]
    assert (kept["value"], kept["decision"], kept["note"]) == ("63.1", "keep", "'=as the book")
    rows = tidy(labelled(), tmp_path)
    assert (rows[0]["value"], rows[1]["name"]) == ("-1.5", "'" + HOSTILE[1])


def test_the_workbook_has_the_printed_layout_with_repairs_in_place(tmp_path):
    book = workbook(pipes(), tmp_path)
    assert list(book["Clean"].values)[1:] == [
        ("Size", None, 10, 20, 40, 50),
        (1, 60, 100, 50, 25, "-"),
        (2, 120, None, 100, 50, 40),
        (3, 180, "-", 150, 75, 60),
    ]
    assert list(book["Print"].values)[3] == (2, 120, 100, "5.00", 40, "40.0")


def test_a_repaired_cell_is_marked_by_more_than_colour(tmp_path):
    sheet = workbook(pipes(), tmp_path)["Clean"]
    repaired, sound = sheet["E4"], sheet["E3"]
    assert repaired.font.b and repaired.fill.fill_type == "solid"
    assert "printed 5.00" in repaired.comment.text
    assert repaired.number_format == sound.number_format == "0.0"
    assert not (sound.font.b or sound.comment or sound.fill.fill_type)


def test_decisions_show_in_the_workbook(tmp_path):
    kept = workbook(reviewed(), tmp_path)["Clean"]["F5"]
    assert kept.value == 63.1
    assert "printed value kept. =as the book" in kept.comment.text


def test_no_text_becomes_a_formula_in_the_workbook(tmp_path):
    book = workbook(labelled(), tmp_path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert (book["Print"]["A2"].value, book["Clean"]["B1"].value) == (HOSTILE[1], -1.5)


def test_wide_csv_has_a_column_for_each_quantity_and_units_in_its_headers(tmp_path):
    (path,) = export_files([pipes()], tmp_path, "wide")
    header, *rows = csv.reader(path.read_text("utf-8").splitlines())
    assert header == ["Q [l/s]", "D [mm]", "J [m/km]", "J_status"]
    assert ["2", "40", "50.0", "corrected"] in rows


def test_text_stays_text_in_wide_csv(tmp_path):
    (path,) = export_files([labelled()], tmp_path, "wide")
    with path.open(encoding="utf-8", newline="") as file:
        assert "'" + HOSTILE[1] in [row[0] for row in csv.reader(file)]


def test_parquet_is_typed_and_carries_units(tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    paths = export_files([pipes(), labelled()], tmp_path, "parquet")
    table, labels, findings = map(parquet.read_table, paths)
    row = table.to_pylist()[4]
    assert (row["Q"], row["D"], row["value"], row["printed_text"]) == (2, 40, 50, "5.00")
    assert table["value"].null_count == 1  # the spurious one
    assert table.schema.field("Q").metadata[b"unit"] == b"l/s"
    assert labels["name"][1].as_py() == HOSTILE[1]
    assert findings["number"].to_pylist()[:2] == [1, 2]


def test_parquet_without_its_extra_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(WriteError, match=r"install .*\[parquet\]"):
        export_files([pipes()], tmp_path, "parquet")
