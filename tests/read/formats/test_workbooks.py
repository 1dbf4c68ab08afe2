import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from tablekit.errors import ReadError
from tablekit.read.formats.frames import read_frame
from tablekit.read.formats.workbooks.number_formats import as_displayed, formatted
from tests.read.reading import cells, grids, tables


def workbook(*sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Page {index + 1}") if index else book.active
        for row in rows:
            sheet.append(row)
    edit(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (12, "0.0", "12.0"),
        (2.675, "0.00", "2.68"),
        (-1234.5, "#,##0.00_);[Red](#,##0.00)", "-1234.50"),
        (0.5, '0.000" m/s"', "0.500"),
        (0.1234, "0.0%", "12.3%"),
        (0.000027, "0.00E+00", "2.70E-05"),
        (9.996, "0.00E+00", "1.00E+01"),
        (1.5, "0.0##", "1.5"),
        (100, "#.##", "100"),
        (1.25, "# ?/?", "1 1/4"),
        (0.1 + 0.2, "General", "0.3"),
        (1 / 3, "General", "0.3333333333"),
        (1500, "0.0,", "1500"),
        (0.125, "[>=100]0;[>=1]0.0;0.000", "0.125"),
        (12.34, "[>=100]0;[>=1]0.0;0.000", "12.3"),
        (-1.234, "0.0;(0.00)", "-1.23"),
        (0, '0.0;-0.0;"-"', ""),
        (0.3, "# ?/8", "1/4"),
        (12345, "##0.0E+0", "12.3E+03"),
    ],
)
def test_precision_comes_from_the_number_format(value, code, shown):
    assert formatted(value, code) == shown


def test_merged_cells_titles_and_formats():
    def edit(book):
        for area in ("A1:C1", "A3:A4", "B3:C3", "A5:A6"):
            book.active.merge_cells(area)
        book.active["B5"].number_format = "0.00"

    rows = [["Losses"], [], ["D", "C=100"], [None, "Q", "J"], [20, 1, 0.5], [None, 2, "1.90"]]
    (grid,) = grids(workbook(rows, edit=edit), "named.csv")
    assert grid.rows == cells("D|C=100|C=100\nD|Q|J\n20|1.00|0.5\n20|2|1.90")
    assert (grid.caption, list(grid.lines), grid.decimal) == ("Losses", [3, 4, 5, 6], ".")
    assert grid.spans == {(1, 0): (0, 0), (0, 2): (0, 1), (3, 0): (2, 0)}


def test_every_sheet_with_numbers_gives_a_grid():
    table = [["x", "y"], [1, 2], [3, 4]]
    found = grids(workbook([["Read me", "first"]], table, table))
    assert [grid.caption for grid in found] == ["Page 2", "Page 3"]


def test_stored_numbers_follow_the_decimal_commas_of_typed_ones():
    (grid,) = grids(workbook([["x", "y"], [0.5, "0,25"], [1.5, "2,25"]]))
    assert (grid.rows[1:], grid.decimal) == (cells("0,5|0,25\n1,5|2,25"), ",")


def test_a_formula_is_read_by_its_saved_result_and_refused_without_one():
    unsaved = workbook([["x", "y"], [1, 2], [3, "=A3*2"]])
    with pytest.raises(ReadError, match="B3 has no saved result"):
        grids(unsaved)
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(unsaved)) as source, zipfile.ZipFile(saved, "w") as target:
        for name in source.namelist():
            target.writestr(
                name,
                source.read(name).replace(b"<v></v>", b"<v>6</v>").replace(b"<v/>", b"<v>6</v>"),
            )
    assert tables(saved.getvalue()) == [cells("x|y\n1|2\n3|6")]


def test_a_frame_with_its_keys_in_the_index():
    frame = pd.DataFrame({20: np.float32([0.1, np.nan]), 25: ["0.20", None]}, index=[1.5, 2.0])
    (grid,) = read_frame(frame.rename_axis("Q"), "frame").grids
    assert grid.rows == cells("Q|20|25\n1.5|0.1|0.20\n2||")


def test_an_index_that_only_counts_rows_is_left_out():
    frame = pd.DataFrame({"x": [1, 2, 3, 4], "y": [0.5, 1.25, 2.0, 3.5]})
    assert read_frame(frame, "frame").grids[0].rows[:2] == cells("x|y\n1|0.5")
    assert read_frame(frame[frame.x != 2], "frame").grids[0].rows[:3] == cells("x|y\n1|0.5\n3|2")


def written(fill):
    """A workbook from a program that saves 0 as the result of each formula."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["x", "y"], [1, 0.25], [2, 12.25], [3, 14.75]]):
            sheet.write_row(index, 0, row)
        fill(book, sheet)
    return file.getvalue()


def test_placeholder_zeros_are_no_results():
    with pytest.raises(ReadError, match="B2 has no saved result"):
        grids(written(lambda book, sheet: sheet.write_column("B2", ["=A2", "=A3", "=A4"])))
    (grid,) = grids(written(lambda book, sheet: sheet.write_row("A5", [4, "=SUM(B2:B4)"])))
    assert grid.rows[-1] == ["4", ""]
    assert "B5 has no saved result" in grid.notes[0]


def test_a_conditional_format_sets_the_digits():
    def fill(book, sheet):
        rule = {"type": "cell", "criteria": ">", "value": 10}
        sheet.conditional_format("B2:B4", rule | {"format": book.add_format({"num_format": "0.0"})})

    assert tables(written(fill)) == [cells("x|y\n1|0.25\n2|12.3\n3|14.8")]


def test_hidden_rows_and_columns_are_left_out_and_named():
    def fill(book, sheet):
        sheet.write_column("C1", ["z", 7, 8, 9])
        sheet.set_column("B:B", options={"hidden": True})
        sheet.set_row(2, options={"hidden": True})

    (grid,) = grids(written(fill))
    assert (grid.rows, list(grid.lines)) == (cells("x|z\n1|7\n3|9"), [1, 2, 4])
    assert "column B, row 3" in grid.notes[0]


def test_keys_are_taken_as_stored_and_values_as_shown():
    def edit(book):
        for row in book.active["A1:C3"]:
            for cell in row:
                cell.number_format = "0.0"

    rows = [["d", 0.75, 1], [0.25, 1.25, 2.26], [0.5, 3.14, 4]]
    assert tables(workbook(rows, edit=edit)) == [cells("d|0.75|1.0\n0.25|1.3|2.3\n0.5|3.1|4.0")]


def test_a_date_among_numbers_is_shown_as_the_size_it_may_have_been():
    day = datetime.datetime(2020, 3, 8)
    rows = [["d", "A", "seen"], [day, 0.11, day], [1, 0.79, day], [2, 3.14, day]]
    assert tables(workbook(rows))[0][1] == ["8-Mar", "0.11", "2020-03-08"]


def test_styles_and_formulas_far_from_the_table_do_no_harm():
    def edit(book):
        for row in range(1, 400):
            book.active.cell(row, 16_000).number_format = "0.0"

    assert len(grids(workbook([["x", "y"], [1, 2], [3, 4]], [["=1+1"]], edit=edit))) == 1


def test_xls_keeps_formats_and_merged_cells():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Losses")
    sheet.write(0, 0, "D")
    sheet.write_merge(0, 0, 1, 2, "J")
    for index, row in enumerate([[20, 1, 0.456], [25, 2, 1.9]], 1):
        for at, value in enumerate(row):
            sheet.write(index, at, value, xlwt.easyxf(num_format_str="0.00" if at else "General"))
    book.save(file := io.BytesIO())
    (grid,) = grids(file.getvalue())
    assert (grid.rows, grid.sheet) == (cells("D|J|J\n20|1.00|0.46\n25|2.00|1.90"), "Losses")


def test_ods_keeps_the_digits_shown_and_skips_the_empty_rest():
    sheet = table.Table(name="Losses")
    for row in [[("x", None), ("y", None)], [("1", 1), ("0,50", 0.5)], [("2", 2), ("1,90", 1.904)]]:
        sheet.addElement(line := table.TableRow())
        for shown, value in row:
            typed = {"valuetype": "float", "value": value} if value else {}
            line.addElement(cell := table.TableCell(**typed))
            cell.addElement(text.P(text=shown))
        line.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(file := io.BytesIO())
    assert tables(file.getvalue()) == [cells("x|y\n1|0.50\n2|1.90")]


@pytest.mark.parametrize(
    ("value", "text", "shown"),
    [
        (1234.5, "1.234,50 €", "1234.50"),
        (1234.2, "1,234", "1234"),
        (1.2342, "1,234", "1.234"),
        (0.125, "12.5%", "12.5%"),
        (0.000027, "2,70E-05", "2.70E-05"),
        (0, "0.00", "0.00"),
        (1.375, "1 3/8", "1 3/8"),
    ],
)
def test_a_displayed_number_in_any_language(value, text, shown):
    assert as_displayed(value, text) == shown
