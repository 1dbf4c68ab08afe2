"""Workbooks of Excel 2003 and before. xlrd reads them with their number formats."""

import io
from typing import Any

import xlrd

from tablekit.errors import ReadError
from tablekit.model.grid import Document
from tablekit.read.formats.workbooks.sheets import Sheet, read_sheets, shown
from tablekit.read.guards import check_cells, reading
from tablekit.read.source import Source


def read(source: Source) -> Document:
    name, sheets, cells = source.name, [], 0
    if not any(stream.encode("utf-16-le") in source.data for stream in ("Workbook\0", "Book\0")):
        raise ReadError(
            f"{name} has a password, or is in an old Office format other than xls. "
            "Save it as plain xlsx, docx or CSV."
        )
    with reading(name, "an xls workbook"):
        book = xlrd.open_workbook(
            file_contents=source.data,
            formatting_info=True,
            ragged_rows=True,
            on_demand=True,
            logfile=io.StringIO(),
        )
        for page in book:
            cells += sum(map(page.row_len, range(page.nrows)))
            check_cells(cells, name)
            sheets.append(
                Sheet(
                    page.name,
                    visible=not page.visibility,
                    rows=[[_text(book, cell) for cell in row] for row in page.get_rows()],
                    merged=[(range(*area[:2]), range(*area[2:])) for area in page.merged_cells],
                    hidden_rows={at for at, row in page.rowinfo_map.items() if row.hidden},
                    hidden_columns={at for at, col in page.colinfo_map.items() if col.hidden},
                )
            )
    return read_sheets(source, "xls", sheets)


def _text(book: Any, cell: Any) -> str:
    value = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#N/A")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return shown(value, (style and style.format_str) or "General")
