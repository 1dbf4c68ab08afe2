"""Excel workbooks. openpyxl gives the values and their formats; streamed, it gives nothing else,
so what is merged, hidden or computed comes from each sheet's XML."""

import io
import posixpath
import warnings
from dataclasses import dataclass, field
from typing import Any
from zipfile import ZipFile

import openpyxl
from lxml import etree
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from tablekit.errors import ReadError
from tablekit.model.grid import Document
from tablekit.read.formats.workbooks.number_formats import COMPARISONS
from tablekit.read.formats.workbooks.sheets import Sheet, read_sheets, shown, unsaved
from tablekit.read.guards import check_cells, open_archive, reading
from tablekit.read.source import Source

_TRUE = ("1", "true")
_LAST_COLUMN = 2**14
_OPERATORS = {
    "lessThan": "<", "lessThanOrEqual": "<=", "equal": "=", "notEqual": "<>",
    "greaterThanOrEqual": ">=", "greaterThan": ">",
}  # fmt: skip


@dataclass(frozen=True)
class _Rule:
    """A conditional format that sets the number format."""

    rows: range
    columns: range
    operator: str
    bounds: list[str]
    code: str

    def code_for(self, value: float) -> str | None:
        try:
            bounds = [float(bound) for bound in self.bounds]
            if self.operator == "between":
                return self.code if min(bounds) <= value <= max(bounds) else None
            return self.code if COMPARISONS[_OPERATORS[self.operator]](value, *bounds) else None
        except (ValueError, KeyError):
            return "General"  # the condition is a formula, so all stored digits are kept


@dataclass
class _Survey:
    """What a sheet's XML says of its cells."""

    width: int = 0  # up to the last value; styled empty cells may lie far beyond
    results: dict[tuple[int, int], str] = field(default_factory=dict)  # of formulas: "" or "0"
    formulas: int = 0
    rules: list[_Rule] = field(default_factory=list)


def read(source: Source) -> Document:
    with reading(source.name, "an xlsx workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions that it skips
        sheets = _sheets(source.data, source.name)
    return read_sheets(source, "xlsx", sheets)


def _sheets(data: bytes, name: str) -> list[Sheet]:
    archive = open_archive(data, name)
    if "xl/workbook.xml" not in archive.namelist():
        raise ReadError(
            f"{name} is a zip file but no xlsx, ods or docx file. Save it as one, or as CSV or PDF."
        )
    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=True, keep_links=False
    )
    contents = _xml(archive, "xl/workbook.xml")
    stale = any(item.get("fullCalcOnLoad") in _TRUE for item in contents.iter("{*}calcPr"))
    paths, codes = _paths(archive, contents), _conditional_codes(archive)
    sheets, cells = [], 0
    worksheets: list[Any] = book.worksheets
    for worksheet in worksheets:
        sheets.append(sheet := Sheet(worksheet.title, worksheet.sheet_state == "visible"))
        if not sheet.visible:
            continue
        survey = _survey(archive, paths[sheet.title], sheet, codes, name)
        worksheet.reset_dimensions()  # some programs write wrong ones
        for row in worksheet.iter_rows(max_col=survey.width or 1):
            texts = [_text(cell, survey.rules) for cell in row]
            while texts and not texts[-1]:
                texts.pop()
            cells += len(row)
            check_cells(cells, name)
            sheet.rows.append(texts)
        # Programs that cannot calculate save no result, or 0 and a plea to recalculate.
        zeros = stale and 2 * len(survey.results) > survey.formulas
        for (line, at), result in survey.results.items():
            if (zeros or not result) and line < len(sheet.rows):
                sheet.rows[line] += [""] * (at + 1 - len(sheet.rows[line]))
                sheet.rows[line][at] = unsaved(line, at)
    return sheets


def _xml(archive: ZipFile, path: str) -> Any:
    return etree.fromstring(archive.read(path), etree.XMLParser(resolve_entities=False))


def _paths(archive: ZipFile, contents: Any) -> dict[str, str]:
    """The place of each sheet in the archive, by its title."""
    links = {
        link.get("Id"): link.get("Target") for link in _xml(archive, "xl/_rels/workbook.xml.rels")
    }
    return {
        sheet.get("name"): posixpath.normpath(posixpath.join("/xl", links[link])).lstrip("/")
        for sheet in contents.iter("{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in links
    }


def _conditional_codes(archive: ZipFile) -> dict[str, str]:
    """The number formats that conditional formats can set, by their id."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = enumerate(_xml(archive, "xl/styles.xml").iterfind("{*}dxfs/{*}dxf"))
    return {str(n): f.get("formatCode") for n, style in styles for f in style.iter("{*}numFmt")}


def _survey(archive: ZipFile, path: str, sheet: Sheet, codes: dict[str, str], name: str) -> _Survey:
    """Go through a sheet's XML, and enter in `sheet` what is merged or hidden."""
    survey, line, cells = _Survey(), -1, 0
    tags = ["{*}row", "{*}col", "{*}mergeCell", "{*}conditionalFormatting"]
    item: Any
    for _, item in etree.iterparse(archive.open(path), tag=tags, resolve_entities=False):
        kind, hidden = etree.QName(item).localname, item.get("hidden") in _TRUE
        if kind == "row":
            line = int(float(item.get("r", line + 2))) - 1
            cells += len(item)
            check_cells(cells, name)
            sheet.hidden_rows.update([line] * hidden)
            _survey_row(item, line, survey)
        elif kind == "col" and hidden:
            last = min(int(item.get("max")), _LAST_COLUMN)
            sheet.hidden_columns.update(range(max(int(item.get("min")) - 1, 0), last))
        elif kind == "mergeCell":
            sheet.merged.append(_area(item.get("ref")))
        for rule in item.iterfind("{*}cfRule") if kind == "conditionalFormatting" else ():
            if code := codes.get(rule.get("dxfId")):
                test = rule.get("operator", ""), [f.text for f in rule.iterfind("{*}formula")]
                areas = map(_area, item.get("sqref", "").split())
                survey.rules += [_Rule(*area, *test, code) for area in areas]
        item.clear()
    return survey


def _survey_row(row: Any, line: int, survey: _Survey) -> None:
    if (last := next((cell for cell in reversed(row) if len(cell)), None)) is not None:
        survey.width = max(survey.width, _column(row, last) + 1)
    for formula in row.iter("{*}f"):
        cell = formula.getparent()
        survey.formulas += 1
        result = cell.findtext("{*}v", "")
        if result in ("", "0") and cell.get("t", "n") == "n":
            survey.results[line, _column(row, cell)] = result


def _column(row: Any, cell: Any) -> int:
    return int(coordinate_to_tuple(cell.get("r"))[1] - 1 if cell.get("r") else row.index(cell))


def _area(reference: str) -> tuple[range, range]:
    left, top, right, bottom = range_boundaries(reference)
    return range((top or 1) - 1, bottom or 2**20), range((left or 1) - 1, right or _LAST_COLUMN)


def _text(cell: Any, rules: list[_Rule]) -> str:
    value = cell.value
    if value is None:
        return ""
    for rule in rules if isinstance(value, int | float) else ():
        covered = cell.row - 1 in rule.rows and cell.column - 1 in rule.columns
        if covered and (code := rule.code_for(value)):
            return shown(value, code)
    return shown(value, cell.number_format or "General")
