import csv
import math
from dataclasses import replace

import frictionless
import openpyxl

from tablekit.report.data.export import export_csv
from tablekit.report.data.workbook import export_xlsx
from tests.report.audits import HOSTILE, cell_at, labelled, pipes, reviewed, with_cells


def tidy(audit, folder):
    with export_csv([audit], folder)[0].open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def workbook(audit, folder):
    return openpyxl.load_workbook(export_xlsx([audit], folder)[0])


def test_a_tidy_row_has_its_keys_and_the_printed_precision(tmp_path):
    audit = pipes()
    row = tidy(with_cells(audit, cell_at(audit, 4, 4), computed=50.0123456789), tmp_path)[4]
    names = ("Q", "D", "value", "printed_text", "computed", "status")
    assert [row[name] for name in names] == ["2", "40", "50.0", "5.00", "50.012", "corrected"]


def test_frictionless_validates_the_package(tmp_path):
    infinite = pipes()
    infinite.cells.inputs["Q"][:3] = math.inf, math.inf, -math.inf
    infinite = replace(infinite, info=replace(infinite.info, id="findings"))
    paths = export_csv([reviewed(), labelled(), infinite], tmp_path / "new")
    report = frictionless.validate(paths[-1])
    assert report.valid, report.flatten(["type", "note"])
    assert [task.stats["rows"] for task in report.tasks] == [10, 6, 10, 9]


def test_a_table_id_cannot_leave_the_folder(tmp_path):
    audit = pipes()
    audit = replace(audit, info=replace(audit.info, id="../Up"))
    assert export_csv([audit], tmp_path)[0] == tmp_path / "up.csv"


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
