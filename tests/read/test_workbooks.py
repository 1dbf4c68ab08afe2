import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tablekit.errors import ReadError
from tablekit.read.formats.frames import read_frame
from tablekit.read.formats.workbooks.number_formats import formatted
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
