"""Audit a sheet as a user would, and count the outcome against the truth."""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from benchmarks.accuracy.tables import Cell, Sheet
from tablekit.model.audit import Audit, Status
from tablekit.model.causes import REMARKS
from tablekit.read import read_bytes
from tablekit.reconcile import reconcile
from tablekit.spec import Options, infer_table

BLANKETS = (0.01, 0.001)
_OFF = 1.5  # units of the last digit


def audit(sheet: Sheet, formula: str | None = None, data: bytes | None = None) -> Audit:
    """Of the sheet's CSV file, or of an image of it."""
    document = (
        read_bytes(data, "sheet.png") if data else read_bytes(sheet.csv.encode(), "sheet.csv")
    )
    formulas = (formula or sheet.subject.formula,)
    options = Options(rows="x", cols="y", formulas=formulas, fit=tuple(sheet.free))
    return reconcile(infer_table(document, options))


def number(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan


def paired(sheet: Sheet, result: Audit) -> Iterator[tuple[Cell, int | None, tuple[float, float]]]:
    """Each true cell, its index in the audit, and the keys that it is printed under."""
    cells = result.cells
    index = {place: i for i, place in enumerate(zip(cells.line, cells.field, strict=True))}
    for line, (key, row) in enumerate(zip(sheet.keys, sheet.rows, strict=True), 2):
        for field, (header, cell) in enumerate(zip(sheet.header, row, strict=True), 2):
            if cell:
                yield cell, index.get((line, field)), (number(key), number(header))


def misleads(sheet: Sheet, cell: Cell, under: tuple[float, float]) -> bool:
    """Whether a reader of the print gets a number more than 1.5 units from the right one."""
    try:
        right = sheet.subject.compute(*under, sheet.constant)
        unit = 10.0 ** int(Decimal(sheet.write(right)).as_tuple().exponent)
        return not abs(number(cell.text) - right) <= _OFF * unit
    except (ArithmeticError, TypeError, ValueError):
        return True


def _blanket(sheet: Sheet, cell: Cell, under: tuple[float, float], share: float) -> bool:
    try:
        right = sheet.subject.compute(*under, sheet.constant)
        return not abs(number(cell.text) - right) <= share * abs(right)
    except (ArithmeticError, TypeError, ValueError):
        return True


def score(sheet: Sheet, result: Audit) -> Counter[str]:
    cells, tally = result.cells, Counter[str]()
    tally["findings"] = sum(finding.cause not in REMARKS for finding in result.findings)
    for cell, index, under in paired(sheet, result):
        wrong = bool(cell.causes) and misleads(sheet, cell, under)
        outcome = {"cells": True, "wrong": wrong, "clean": not cell.causes}
        flags = {f"{share:.1%} ": _blanket(sheet, cell, under, share) for share in BLANKETS}
        if index is not None:
            status, keys = cells.status[index], (cells.inputs["x"][index], cells.inputs["y"][index])
            flags[""] = Status.PLAUSIBLE < status != Status.UNCHECKED or keys != under
            right = status == Status.SPURIOUS
            if cell.keys:
                right = keys == cell.keys and cells.value[index] == number(cell.right)
            # An invented tail that is given the law's value where it stands misleads nobody.
            vouched = status <= Status.RECOMPUTED
            clean = Cell(repr(float(cells.value[index])), "", keys)
            outcome |= {
                "repaired": wrong and right,
                "explained": wrong and cells.cause[index] in cell.causes,
                "shifted": wrong and cell.moved,
                "placed": wrong and cell.moved and keys == cell.keys,
                "confidently wrong": vouched and misleads(sheet, clean, keys),
            }
        for name, flagged in flags.items():
            outcome[f"{name}flagged"] = flagged
            outcome[f"{name}false alarm"] = flagged and not cell.causes
            outcome[f"{name}caught"] = flagged and wrong
        tally.update(name for name, holds in outcome.items() if holds)
    return tally
