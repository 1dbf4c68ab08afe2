"""A workbook for each table, in the printed layout, with every repair marked."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from tablekit.errors import WriteError
from tablekit.model.audit import NONE, Audit, Status
from tablekit.report import wording
from tablekit.report.data.records import FINDING_COLUMNS, finding_row
from tablekit.report.explain import sentence
from tablekit.report.layout import Layout, Piece, Slot, View
from tablekit.report.output import atomic_bytes
from tablekit.report.ranking import rank
from tablekit.text.escaping import visible

# What a worksheet can hold.
_ROWS, _COLUMNS, _CHARACTERS = 1_048_576, 16_384, 32_767
# Spreadsheets become slow to open with more comments; the marks go on without them.
_COMMENTS = 5_000
# Each mark has a font of its own, so that it shows without colour too.
_MARKS: dict[str, tuple[str, dict[str, Any], str]] = {
    "corrected": ("FFE08A", {"bold": True}, wording.MEANINGS[Status.CORRECTED]),
    "recomputed": ("F9C4B4", {"bold": True, "italic": True}, wording.MEANINGS[Status.RECOMPUTED]),
    "suspect": ("E3CCF5", {"underline": "double"}, wording.MEANINGS[Status.SUSPECT]),
    "spurious": ("D9D9D9", {"strike": True}, wording.MEANINGS[Status.SPURIOUS]),
    "moved": ("D3E6FA", {"italic": True}, "printed under another key than its own"),
    "reviewed": ("CDEBD6", {"underline": "single"}, "decided by a review"),
    "key": ("F1F1EE", {"bold": True}, "a key"),
}
_PLAIN_KEY = re.compile(r"-?(0|[1-9][0-9]{0,11})(\.[0-9]{1,9})?")


def write_workbook(audit: Audit, path: Path) -> None:
    """Clean values, the print, the findings and a legend, on a sheet each."""
    with atomic_bytes(path) as stream:
        _workbook(audit).save(stream)


def _workbook(audit: Audit) -> Workbook:
    layout = Layout(audit)
    widths = _column_widths(layout)
    rows = sum(len(sheet.lines) + 1 for sheet in layout.sheets)
    if max(rows, len(audit.findings) + 1) > _ROWS or sum(map(len, widths)) > _COLUMNS:
        raise WriteError(f"{audit.info.id} is larger than a worksheet can be. Export it as CSV.")
    book = Workbook(write_only=True)
    for name, (colour, font, _) in _MARKS.items():
        fill = PatternFill("solid", fgColor=colour)
        book.add_named_style(NamedStyle(name, font=Font("Calibri", 11, **font), fill=fill))
    _Grid(book.create_sheet("Clean"), layout, "clean", widths).write()
    _Grid(book.create_sheet("Print"), layout, "print", widths).write()
    _write_findings(book.create_sheet("Findings"), audit)
    _write_about(book.create_sheet("About"), audit)
    return book


def _parts(slot: Slot, view: View) -> Sequence[Piece]:
    """A field's worksheet cells: one for each piece where it holds values, else one in all."""
    pieces = slot.pieces(view)
    if slot.holds_value or len(pieces) < 2:
        return pieces
    text, finding = " ".join(each.text for each in pieces), max(each.finding for each in pieces)
    return [Piece(text, key=slot.holds_key, finding=finding)]


def _column_widths(layout: Layout) -> list[list[int]]:
    """For each printed column, the width of each worksheet column that it needs."""
    widths: list[list[int]] = []
    for row in (layout.row(line) for sheet in layout.sheets for line in sheet.lines):
        widths += [[0] for _ in row.slots[len(widths) :]]
        for room, slot in zip(widths, row.slots, strict=False):
            for parts in (_parts(slot, "print"), _parts(slot, "clean")):
                room += [0] * (len(parts) - len(room))
                for at, piece in enumerate(parts if row.holds_values else ()):
                    room[at] = max(room[at], len(piece.text))
    return widths


class _Grid:
    """Writes one view of a table into a worksheet."""

    def __init__(self, sheet: Any, layout: Layout, view: View, widths: list[list[int]]) -> None:
        self._sheet, self._layout, self._audit, self._widths = sheet, layout, layout.audit, widths
        self._view: View = view
        self._comments = 0

    def write(self) -> None:
        _set_widths(self._sheet, [min(max(x + 3, 9), 60) for room in self._widths for x in room])
        for number, page in enumerate(self._layout.sheets):
            if number:
                self._sheet.append([])
            for line in page.lines:
                self._sheet.append(list(self._cells(self._layout.row(line).slots)))

    def _cells(self, slots: Sequence[Slot]) -> Iterator[Any]:
        for slot, room in zip(slots, self._widths, strict=False):
            parts = _parts(slot, self._view)
            yield from (self._text(x) if x.cell == NONE else self._value(x) for x in parts)
            yield from [None] * (len(room) - len(parts))

    def _text(self, piece: Piece) -> Any:
        mark = "corrected" if piece.finding != NONE else "key" if piece.key else None
        plain = piece.text.replace(",", ".") if self._audit.info.decimal == "," else piece.text
        ambiguous = self._audit.info.decimal == "," and "." in piece.text
        if piece.key and _PLAIN_KEY.fullmatch(plain) and not ambiguous:
            cell = _cell(self._sheet, float(plain), mark)
            cell.number_format = _number_format(-len(plain.partition(".")[2]))
        else:
            cell = _cell(self._sheet, piece.text, mark)
            if len(piece.text) < 9:
                cell.alignment = Alignment(horizontal="right")
        if piece.finding != NONE:
            self._comment(cell, self._audit.findings[piece.finding].message)
        return cell

    def _value(self, piece: Piece) -> Any:
        audit, at = self._audit, piece.cell
        status, (decision, note) = Status(audit.cells.status[at]), wording.decision_of(audit, at)
        mark = status.label if status in wording.SIGNS else None
        mark = "reviewed" if decision else mark or ("moved" if audit.cells.moved[at] else None)
        number = float(audit.cells.value[at])
        if math.isfinite(number) and (self._view == "clean" or number == audit.cells.printed[at]):
            cell = _cell(self._sheet, number, mark)
            cell.number_format = _number_format(int(audit.cells.last[at]))
        else:
            cell = _cell(self._sheet, piece.text or None, mark)
            cell.alignment = Alignment(horizontal="right")
        if mark and self._comments < _COMMENTS:
            text = f"{status.label.capitalize()}: {sentence(audit, at)}"
            if decision:
                text += f"\nReview: {wording.DECISIONS[decision]}. {note}"
            self._comment(cell, text)
        return cell

    def _comment(self, cell: Any, text: str) -> None:
        self._comments += 1
        cell.comment = Comment(_storable(text), "tablekit", height=110, width=320)


def _write_findings(sheet: Any, audit: Audit) -> None:
    _set_widths(sheet, [8, 8, 8, 9, 20, 14, 14, 11, 11, 120, 12])
    sheet.freeze_panes = "A2"
    sheet.append([_cell(sheet, name, "key") for name in ("number", *FINDING_COLUMNS[2:])])
    for entry in rank([audit]):
        row = (entry.number, *finding_row(audit, entry.finding)[2:])
        sheet.append([_cell(sheet, value) for value in row])


def _write_about(sheet: Any, audit: Audit) -> None:
    info = audit.info
    _set_widths(sheet, [16, 14, 120])
    facts = [("table", info.id, info.title), ("source", info.source, info.citation)]
    facts += [(key.name, key.unit, key.title) for key in info.keys]
    for each in info.quantities:
        check = wording.how_checked(audit.calibrations.get(each.name))
        facts.append((each.name, each.unit, f"{each.title}. {check}" if each.title else check))
    for name, *rest in facts:
        sheet.append([_cell(sheet, name, "key"), *(_cell(sheet, text) for text in rest)])
    sheet.append([])
    for name, (_, _, meaning) in _MARKS.items():
        sheet.append([_cell(sheet, name, name), None, meaning])


def _cell(sheet: Any, value: Any, mark: str | None = None) -> Any:
    is_text = isinstance(value, str)
    cell: Any = WriteOnlyCell(sheet, _storable(value) or None if is_text else value)
    if mark:
        cell.style = mark
    if is_text and value:
        cell.data_type = "s"  # openpyxl takes "=…" for a formula and "#N/A" for an error
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # so it stays text when someone edits it
    return cell


def _storable(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", visible(text))[:_CHARACTERS]


def _number_format(last: int) -> str:
    return "General" if not -12 <= last <= 0 else "0." + "0" * -last if last else "0"


def _set_widths(sheet: Any, widths: Sequence[int]) -> None:
    for index, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(index)].width = width
