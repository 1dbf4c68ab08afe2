"""Excel workbooks. A number's printed precision is that of its number format."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries

from tablekit import limits
from tablekit.errors import LimitError, ReadError
from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import find_grids
from tablekit.read.formats.number_formats import formatted, with_one_mark
from tablekit.read.guards import check_cells, reading
from tablekit.read.source import Source

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read(source: Source) -> Document:
    """The tables on all visible sheets. A line is a row of its sheet."""
    data, name = source.data, source.name
    with reading(name, "an xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
        sheets = list(_sheets(data, name))
    grids = [with_one_mark(grid) for sheet in sheets for grid in find_grids(sheet)]
    return Document(name, "xlsx", grids)


def _sheets(data: bytes, name: str) -> Iterator[Grid]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    _check_archive(archive, name)
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    cells = 0
    for sheet in sheets:
        # A read-only sheet gives neither its merged cells nor its formulas, so its XML must.
        xml = archive.read(sheet._worksheet_path)
        check_cells(cells + xml.count(b"</c>"), name)
        if b"<f" in xml and (formula := _UNCALCULATED.search(xml)):
            raise ReadError(
                f"{name}: the formula in {sheet.title}!{formula[1].decode()} has no saved result. "
                "Open the workbook in a spreadsheet program and save it again."
            )
        sheet.reset_dimensions()  # some programs write wrong ones
        rows = []
        for row in sheet.iter_rows():
            cells += len(row) or 1
            check_cells(cells, name)
            rows.append([_text(cell) for cell in row])
        spans = _merge(rows, [found.decode() for found in _MERGED.findall(xml)], name)
        title = sheet.title if len(sheets) > 1 else ""
        yield Grid(rows, range(1, len(rows) + 1), caption=title, spans=spans)


def _check_archive(archive: zipfile.ZipFile, name: str) -> None:
    if not any(member.startswith("xl/") for member in archive.namelist()):
        raise ReadError(f"{name} is a zip file but no xlsx workbook. Save it as xlsx, CSV or PDF.")
    # zipfile never unpacks more than the size that a member declares.
    if sum(member.file_size for member in archive.infolist()) > limits.XLSX_UNPACKED_BYTES:
        limit = limits.XLSX_UNPACKED_BYTES // 2**20
        raise LimitError(f"{name} unpacks to more than the limit of {limit} MB.")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return formatted(value, cell.number_format or "General")
    return " ".join(str(value).split())


def _merge(
    rows: list[list[str]], references: list[str], name: str
) -> dict[tuple[int, int], tuple[int, int]]:
    """Repeat each merged cell's text over the positions that it covers, and list those."""
    spans = {}
    width, covered = max(map(len, rows), default=0), 0
    for reference in references:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
        if top > len(rows) or left > len(rows[top - 1]) or not rows[top - 1][left - 1]:
            continue
        columns, lines = range(left - 1, min(right, width)), range(top - 1, min(bottom, len(rows)))
        covered += columns.stop * len(lines)
        check_cells(covered, name)
        corner = (lines.start, columns.start)
        for line in lines:
            rows[line] += [""] * (columns.stop - len(rows[line]))
            rows[line][columns.start : columns.stop] = [rows[top - 1][left - 1]] * len(columns)
            spans.update({(line, column): corner for column in columns})
        spans.pop(corner, None)
    return spans
