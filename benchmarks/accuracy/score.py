"""Audit a sheet as a user would, and count the outcome against the truth."""

import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal

from benchmarks.accuracy.tables import Cell, Sheet
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.causes import REMARKS
from tablekit.read import read_bytes
from tablekit.reconcile import reconcile
from tablekit.spec import Options, infer_table

_OFF = 1.5  # units of the last digit
_HALF = 0.5 + 1e-6
_SIGMAS = 4.0  # of the true scatter; an error within them cannot be told from it


def audit(
    sheet: Sheet, formula: str | None = None, data: bytes | None = None, throughout: bool = False
) -> Audit:
    """Of the sheet's CSV file, or of an image of it."""
    document = (
        read_bytes(data, "sheet.png") if data else read_bytes(sheet.csv.encode(), "sheet.csv")
    )
    formulas = (formula or sheet.subject.formula,)
    options = Options(
        rows="x", cols="y", formulas=formulas, fit=tuple(sheet.free), throughout=throughout
    )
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


def unit_of(text: str) -> float:
    return 10.0 ** int(Decimal(text).as_tuple().exponent)


def _miss(sheet: Sheet, text: str, under: tuple[float, float]) -> tuple[float, float]:
    """By how much a text lies outside the true scatter about the law, and the table's unit."""
    try:
        right = sheet.subject.compute(*under, sheet.constant)
        miss = abs(number(text) - right) - _SIGMAS * sheet.scatter * abs(right)
        return miss, unit_of(sheet.write(right))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan, math.nan


def rival_flags(sheet: Sheet, text: str, under: tuple[float, float]) -> bool:
    """The best plain check: half a printed unit, given the true constants and the true scatter."""
    miss, _ = _miss(sheet, text, under)
    return math.isnan(miss) or miss > _HALF * unit_of(text)


def misleads(sheet: Sheet, text: str, under: tuple[float, float]) -> bool:
    """Whether a number is more than 1.5 units from the right one, and no rounding of it."""
    miss, unit = _miss(sheet, text, under)
    return math.isnan(miss) or miss > max(_OFF * unit, _HALF * (unit + unit_of(text)))


def score(sheet: Sheet, result: Audit) -> Counter[str]:
    cells, tally = result.cells, Counter[str]()
    tally["findings"] = sum(finding.cause not in REMARKS for finding in result.findings)
    for cell, index, under in paired(sheet, result):
        wrong = bool(cell.causes) and misleads(sheet, cell.text, under)
        outcome = {"cells": True, "wrong": wrong, "clean": not cell.causes}
        flags = {"rival ": rival_flags(sheet, cell.text, under)}
        if index is not None:
            status, keys = cells.status[index], (cells.inputs["x"][index], cells.inputs["y"][index])
            cited = cells.finding[index] != NONE and cells.cause[index] != "wrong-formula"
            flags[""] = bool(cited or status == Status.SPURIOUS or keys != under)
            flags[""] |= Status.PLAUSIBLE < status != Status.UNCHECKED
            right = status == Status.SPURIOUS
            if cell.keys:
                right = keys == cell.keys and cells.value[index] == number(cell.right)
            # An invented tail that is given the law's value where it stands misleads nobody.
            vouched = status <= Status.RECOMPUTED
            clean = f"{cells.value[index] / 10.0 ** cells.last[index]:.0f}e{cells.last[index]}"
            offered = keys == cell.keys and cells.proposal[index] == number(cell.right)
            outcome |= {
                "repaired": wrong and right,
                "offered": wrong and offered,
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
