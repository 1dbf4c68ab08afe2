"""OpenDocument spreadsheets.

A cell is saved with its value and with the text that it shows, which gives the printed precision.
The libraries for the format return only one of the two, so this reads the XML.
"""

import datetime
import re
from typing import Any

from lxml import etree

from tablekit.model.grid import Document
from tablekit.read.formats.workbooks.number_formats import as_displayed
from tablekit.read.formats.workbooks.sheets import Sheet, read_sheets, shown, unsaved
from tablekit.read.guards import check_cells, open_archive, reading
from tablekit.read.source import Source

_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "style")
)
_LARGEST = 2**20  # rows or columns of a sheet; the empty rest is saved as one that repeats


def read(source: Source) -> Document:
    with reading(source.name, "an OpenDocument file"):
        content = open_archive(source.data, source.name).read("content.xml")
        root: Any = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
        hiding = {
            style.getparent().get(f"{_STYLE}name")
            for style in root.iter(f"{_STYLE}table-properties")
            if style.get(f"{_TABLE}display") == "false"
        }
        sheets, cells = [], 0
        for table in root.iter(f"{_TABLE}table"):
            sheet = Sheet(
                table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") not in hiding
            )
            cells = _fill(sheet, table, cells, source.name)
            sheets.append(sheet)
    return read_sheets(source, "ods", sheets)


def _fill(sheet: Sheet, table: Any, cells: int, name: str) -> int:
    """Enter a table's rows in `sheet`. Returns the count of `cells` with these added."""
    at = line = 0
    for column in table.iter(f"{_TABLE}table-column"):
        start, at = at, min(at + _count(column, "columns-repeated"), _LARGEST)
        sheet.hidden_columns.update(range(start, at) if _is_hidden(column) else ())
    for row in table.iter(f"{_TABLE}table-row"):
        texts, repeats = _row(row, line, sheet, name), _count(row, "rows-repeated")
        if texts:
            cells += line - len(sheet.rows) + repeats * len(texts)
            check_cells(cells, name)
            sheet.rows += [[] for _ in range(len(sheet.rows), line)]
            sheet.rows += [list(texts) for _ in range(repeats)]
            sheet.hidden_rows.update(range(line, line + repeats) if _is_hidden(row) else ())
        line += repeats
    return cells


def _row(row: Any, line: int, sheet: Sheet, name: str) -> list[str]:
    texts: list[str] = []
    at = 0
    for cell in row:
        repeats = _count(cell, "columns-repeated")
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell, line, at)):
            check_cells(at + repeats, name)
            texts += [""] * (at - len(texts)) + [text] * repeats
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if down * across > 1:
                sheet.merged.append((range(line, line + down), range(at, at + across)))
        at += repeats
    return texts


def _count(element: Any, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _is_hidden(element: Any) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _text(cell: Any, line: int, at: int) -> str:
    text = "\n".join(map(_paragraph, cell.iterfind("{*}p")))
    if day := cell.get(f"{_OFFICE}date-value"):
        return shown(
            datetime.datetime.fromisoformat(day), "y" * (len(re.findall(r"\w+", text)) != 2)
        )
    if (value := cell.get(f"{_OFFICE}value")) and not text.startswith(("#", "Err:")):
        return as_displayed(float(value), text)
    if cell.get(f"{_TABLE}formula") and not len(cell) and not cell.get(f"{_OFFICE}value-type"):
        return unsaved(line, at)
    return shown(text, "")


def _paragraph(element: Any) -> str:
    mark = {"s": " ", "tab": " ", "line-break": "\n"}.get(etree.QName(element).localname, "")
    return mark + (element.text or "") + "".join(_paragraph(c) + (c.tail or "") for c in element)
