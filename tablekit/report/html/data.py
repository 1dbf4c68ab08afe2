"""One table as the data from which the page's script draws it."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.causes import REMARKS
from tablekit.report import wording
from tablekit.report.data.records import reviewed_findings, status_counts, tally
from tablekit.report.explain import wrong_place
from tablekit.report.formula_inputs import operands
from tablekit.report.gaps import gaps
from tablekit.report.html.crops import crops
from tablekit.report.html.excerpt import Excerpt, choose_excerpt
from tablekit.report.html.prose import prose
from tablekit.report.layout import Layout, Piece, Row, Slot
from tablekit.text.escaping import visible
from tablekit.text.formatting import format_number, significant

Json: TypeAlias = dict[str, Any]

# Of the cells that are not drawn, the plot shows this many sound ones and as many faulty ones.
_SAMPLE = 2_000
# A browser lays out this many fields without a pause; a row itself costs as much as several.
_FIELDS_A_SHEET, _FIELDS_A_ROW = 2_500, 8
_HEAD_ROWS = 4
_LONGEST_LINE = 12_000
_OPERAND_DIGITS = 7
_FINGERPRINT = 16  # hexadecimal digits


def table_data(audit: Audit, findings: Sequence[int], budget: int) -> Json:
    """The table with about `budget` cells at most, and with the findings at these indices."""
    info, layout = audit.info, Layout(audit)
    excerpt = choose_excerpt(layout, findings, budget)
    drawn: dict[int, int] = {}  # a cell's index in the audit → its index in the page
    reviewed = reviewed_findings(audit)
    sheets = [
        part
        for sheet in layout.sheets
        for part in _parts(prose(sheet.title), list(_rows(layout, sheet.lines, excerpt, drawn)))
    ]
    at = np.array(list(drawn), dtype=np.intp)
    return {
        "id": info.id,
        "source": prose(info.source),
        "title": prose(info.title),
        "original": visible(info.original),
        "keys": [_named(key.name, key.unit, key.title) for key in info.keys],
        "quantities": [_quantity(audit, index) for index in range(len(info.quantities))],
        "counts": status_counts(audit).tolist(),
        "moved": tally([audit]).moved,
        "print": _fingerprint(audit),
        "gaps": len(gaps(audit)),
        "partial": excerpt != Excerpt(),
        "size": len(audit.cells),
        "sheets": sheets,
        "cells": _columns(audit, at),
        "extras": {drawn[cell]: extra for cell in drawn if (extra := _extra(layout, cell))},
        "findings": {at: _finding(layout, at) | {"reviewed": at in reviewed} for at in findings},
        "sample": _sample(audit, at),
        "crops": crops(layout, _places(audit, findings, at), budget),
    }


def _fingerprint(audit: Audit) -> str:
    """Of the print, so that a browser keeps a review with the table that it was made on."""
    text = "\n".join((audit.info.id, *audit.cells.text))
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_FINGERPRINT]


def _parts(title: str, rows: list[Json]) -> Iterator[Json]:
    """A sheet, in parts if it is large. Each part repeats the header rows."""
    width = max((len(row.get("slots", ())) for row in rows), default=0)
    step = max(_FIELDS_A_SHEET // (width + _FIELDS_A_ROW), _HEAD_ROWS * 2)
    head = list(takewhile(lambda row: not row.get("hasValues", True), rows))[-_HEAD_ROWS:]
    for start in range(0, len(rows), step):
        own = rows[start : start + step]
        yield {"title": title * (len(rows) <= step), "rows": head + own if start else own}


def _rows(
    layout: Layout, lines: Sequence[int], excerpt: Excerpt, drawn: dict[int, int]
) -> Iterator[Json]:
    skipped, begun = 0, False
    for line in lines:
        if excerpt.lines is not None and line not in excerpt.lines:
            skipped += 1
            continue
        if skipped:
            yield {"skipped": skipped}
        skipped, begun = 0, True
        row = layout.row(line)
        yield {
            "line": line,
            "hasValues": row.holds_values,
            "raw": _raw(layout, line),
            "slots": [_slot(slot, drawn) for slot in _slots(row, excerpt.columns)],
        }
    if skipped and begun:
        yield {"skipped": skipped}


def _raw(layout: Layout, line: int) -> str:
    text = layout.raw_line(line)
    return visible(text[:_LONGEST_LINE]) + ("…" if len(text) > _LONGEST_LINE else "")


def _slots(row: Row, columns: set[int] | None) -> Iterator[Slot]:
    for place, slot in enumerate(row.slots, start=1):
        if columns is None or place in columns:
            yield slot
        elif place - 1 in columns:
            yield Slot(0, (Piece("⋯"),), (Piece("⋯"),))


def _slot(slot: Slot, drawn: dict[int, int]) -> list[list[object]]:
    """Its pieces in the print and, only if they differ, in the clean view."""

    def encode(piece: Piece) -> object:
        if piece.cell != NONE:
            return drawn.setdefault(piece.cell, len(drawn))
        if piece.finding != NONE:
            return {"key": visible(piece.text), "finding": piece.finding}
        return {"key": visible(piece.text)} if piece.key else visible(piece.text)

    printed, clean = list(map(encode, slot.printed)), list(map(encode, slot.clean))
    return [printed] if printed == clean else [printed, clean]


def _named(name: str, unit: str, title: str) -> Json:
    return {"name": name, "unit": prose(unit), "title": prose(title)}


def _quantity(audit: Audit, index: int) -> Json:
    quantity = audit.info.quantities[index]
    calibration = audit.calibrations.get(quantity.name)
    data = _named(quantity.name, quantity.unit, quantity.title) | {
        "keys": [place for place, key in enumerate(audit.info.keys) if key.name in quantity.keys],
        "echo": quantity.echo,
        "textual": quantity.textual,
        "kind": calibration.kind if calibration else "none",
        "check": prose(wording.how_checked(calibration)),
    }
    if calibration and calibration.formula:
        formula = parse(calibration.formula)
        marked = formula.rename({name: f"\0{n}\0" for n, name in enumerate(sorted(formula.names))})
        # Text and operand numbers in turn.
        data |= {"formula": formula.text, "template": marked.text.split("\0")}
    return data


def _columns(audit: Audit, at: Ints) -> Json:
    cells = audit.cells
    keys = [_rounded(cells.inputs[key.name][at], 10) for key in audit.info.keys]
    return {
        "order": at.tolist(),
        **{name: getattr(cells, name)[at].tolist() for name in ("quantity", "line", "field")},
        **{name: getattr(cells, name)[at].tolist() for name in ("part", "status")},
        "text": [visible(text) for text in cells.text[at]],
        "computed": _rounded(cells.computed[at], 9),
        "residual": _rounded(_residuals(audit, at), 3),
        "keys": list(zip(*keys, strict=True)) if keys else [()] * len(at),
        "operands": _operands(audit, at),
    }


def _operands(audit: Audit, at: Ints) -> list[object]:
    found: list[object] = [None] * len(at)
    for index, quantity in enumerate(audit.info.quantities):
        calibration = audit.calibrations.get(quantity.name)
        places = np.flatnonzero(audit.cells.quantity[at] == index)
        if calibration and calibration.formula and len(places):
            values = operands(audit, quantity.name, at[places])
            columns = [_rounded(values[name], _OPERAND_DIGITS) for name in sorted(values)]
            for place, *numbers in zip(places.tolist(), *columns, strict=True):
                found[place] = numbers
    return found


def _extra(layout: Layout, cell: int) -> Json:
    """What only some cells have."""
    audit, cells = layout.audit, layout.audit.cells
    decision, note = wording.decision_of(audit, cell)
    # The page shows control characters as signs, but a decision has to quote the print itself.
    exact = {"exact": cells.text[cell]} if visible(cells.text[cell]) != cells.text[cell] else {}
    cited = cells.finding[cell] != NONE or cells.placement[cell] != NONE
    if not (cited or cells.cause[cell] or cells.moved[cell] or decision or _changed(audit, cell)):
        return exact
    steps = layout.home_line[cell] - cells.line[cell], layout.home_field[cell] - cells.field[cell]
    arrow = "▾▴"[int(steps[0] < 0)] if steps[0] else "▸◂"[int(steps[1] < 0)] if steps[1] else "•"
    findings = dict.fromkeys((int(cells.finding[cell]), int(cells.placement[cell])))
    extra = {
        "cause": cells.cause[cell],
        "confidence": wording.confidence_text(float(cells.confidence[cell])),
        "findings": [index for index in findings if index != NONE],
        "moved": arrow if cells.moved[cell] else "",
        "under": prose(wrong_place(audit, cell)),
        "proposal": wording.proposal_text(audit, cell),
        "decision": wording.DECISIONS.get(decision),
        "note": prose(note),
    }
    clean = {"clean": wording.clean_text(audit, cell)} if _changed(audit, cell) else {}
    return {name: value for name, value in extra.items() if value} | clean | exact


def _changed(audit: Audit, cell: int) -> bool:
    return bool(wording.clean_text(audit, cell) != audit.cells.text[cell])


def _finding(layout: Layout, index: int) -> Json:
    finding = layout.audit.findings[index]
    return {
        "cause": finding.cause,
        "scope": finding.scope,
        "line": finding.line,
        "field": finding.field,
        "message": prose(finding.message),
        "printed": visible(finding.printed_text or ""),
        "corrected": visible(finding.corrected_text or ""),
        "count": finding.cell_count,
        "effect": wording.effect_text(finding),
        "confidence": wording.confidence_text(finding.confidence),
        "raw": _raw(layout, finding.line or 0) if finding.scope == "table" else "",
        "remark": finding.cause in REMARKS,
    }


def _residuals(audit: Audit, at: Ints) -> Floats:
    printed, computed = audit.cells.printed[at], audit.cells.computed[at]
    with np.errstate(all="ignore"):
        residuals = np.where(printed == computed, 0.0, (printed - computed) / np.abs(computed))
    return np.where(np.isfinite(residuals), residuals, np.nan)


def _sample(audit: Audit, drawn: Ints) -> Json:
    """Evenly spaced cells from outside the excerpt, for the plot."""
    cells = audit.cells
    hidden = np.ones(len(cells), dtype=bool)
    hidden[drawn] = False
    sound = cells.status <= Status.PLAUSIBLE
    groups = [np.flatnonzero(hidden & sound), np.flatnonzero(hidden & ~sound)]
    at = np.concatenate([group[:: len(group) // _SAMPLE + 1] for group in groups])
    return {
        "order": at.tolist(),
        **{name: getattr(cells, name)[at].tolist() for name in ("quantity", "line", "status")},
        "residual": _rounded(_residuals(audit, at), 3),
    }


def _places(audit: Audit, findings: Sequence[int], at: Ints) -> Iterator[tuple[int, int]]:
    """The fields to crop, those at fault first."""
    for finding in (audit.findings[index] for index in findings):
        if finding.line and finding.field:
            yield finding.line, finding.field
    at = at[np.argsort(audit.cells.cause[at] == "", kind="stable")]
    yield from zip(audit.cells.line[at].tolist(), audit.cells.field[at].tolist(), strict=True)


def _rounded(values: Any, digits: int) -> list[object]:
    if values.dtype == object:
        return [prose(value) or None for value in values]
    return [_number(value, digits) for value in values.tolist()]


def _number(value: float, digits: int) -> float | str | None:
    if not math.isfinite(value):
        return format_number(value, 0) or None
    rounded = significant(value, digits)
    return int(rounded) if rounded.is_integer() and abs(rounded) < 10**digits else rounded
