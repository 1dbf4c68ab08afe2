"""Giving a printed key another value, and the finding that records it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import Finding, Scope
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.calibrate.law import is_multiple
from tablekit.reconcile.slips import find_slip, originals
from tablekit.reconcile.structure.proposals import Proposal, Rekey, adopt
from tablekit.reconcile.workspace import Axis, Lattice, gather
from tablekit.text.formatting import KEY_DIGITS, equation, format_number

KINDS = {"page": "caption", "column": "header", "row": "key"}
_NEARLY_ALL = 0.95  # of the keys; the rest may be misread
_AFTER_EQUALS = re.compile(r"(?<==)(\s*)-?\d[\d.,]*")


def entries_of(axis: Axis, survey: Survey) -> Ints:
    """The entry of a key that each cell stands under."""
    return gather(axis.entry, survey.panel.home_row, survey.panel.home_column) % len(axis.value)


def testifies(survey: Survey) -> Bools:
    return survey.readable & (survey.panel.finding < 0)


def support(axis: Axis, found: Sequence[Survey]) -> tuple[Ints, Ints]:
    """For each of a key's entries: the readable cells that depend on it, and those that agree."""
    total, good = np.zeros((2, len(axis.value)), dtype=np.int64)
    for survey in found:
        if axis.key.name in survey.fit.law.formula.names:
            entry = entries_of(axis, survey)
            total += np.bincount(entry[testifies(survey)], minlength=len(total))
            good += np.bincount(entry[survey.agrees], minlength=len(total))
    return total, good


def key_finding(axis: Axis, entry: int, cause: str, message: str, sure: float) -> Finding:
    line, field = int(axis.printed.line[entry]) or None, int(axis.printed.field[entry]) or None
    scope: Scope = "row" if axis.along[entry] == "row" else "header"
    text = axis.printed.text[entry]
    return Finding(scope, cause, message, line, field, text, confidence=float(sure))


def repair_key(
    lattice: Lattice, axis: Axis, entry: int, value: float, why: str, sure: float
) -> None:
    adopt(lattice, [rekey(lattice, axis, entry, value, why, sure)])


def rekey(
    lattice: Lattice, axis: Axis, entry: int, value: float, why: str, sure: float
) -> Proposal:
    text, kind = axis.printed.text[entry], KINDS[axis.along[entry]]
    written = _written(lattice, axis, entry, value)
    corrected, labelled = _AFTER_EQUALS.subn(rf"\g<1>{written}", text, count=1)
    subject = f"The {kind} “{text}”" if text else f"The blank {kind}"
    likely = equation(axis.key.name, value, axis.key.unit, KEY_DIGITS)
    message = f"{subject} in line {axis.printed.line[entry]} is likely {likely}: {why}"
    finding = key_finding(axis, entry, f"misread-{kind}", message, sure)
    finding = replace(finding, corrected_text=corrected if labelled else written)
    return Proposal(finding, (Rekey(axis.key.name, entry, value),))


def is_slip(lattice: Lattice, axis: Axis, entry: int, value: float) -> bool:
    """Whether one slip turns `value` into the key as printed."""
    text, decimal = axis.printed.text[entry], lattice.table.info.decimal
    number = float(axis.printed.number[entry])
    if not np.isnan(number):
        text = format_number(number, int(axis.printed.last[entry])).replace(".", decimal)
    finest = finest_place(np.array([value]))
    places = {min(int(axis.printed.last[entry]), finest), min(finest, 0), min(finest, 0) - 1}
    return any(find_slip(text, number, value, last, decimal) for last in sorted(places))


def slipped_from(lattice: Lattice, axis: Axis, entry: int, near: float) -> float:
    """Of the numbers that one slip could have turned into a key, the nearest to a value."""
    text, number = axis.printed.text[entry], float(axis.printed.number[entry])
    values = [value for value, _ in originals(text, number, lattice.table.info.decimal)]
    return min((v for v in values if v != number), key=lambda v: abs(v - near), default=np.nan)


def _written(lattice: Lattice, axis: Axis, entry: int, value: float) -> str:
    near = slice(max(entry - 2, 0), entry + 3)
    known = np.isfinite(axis.printed.number[near])
    usual = int(np.median(axis.printed.last[near][known])) if known.any() else 0
    last = min(usual, finest_place(np.array([value])), 0)
    return format_number(value, last).replace(".", lattice.table.info.decimal)


def finest_place(values: Floats) -> int:
    """The coarsest power of ten of which nearly all the values are multiples."""
    values = values[np.isfinite(values) & (values != 0)][:2000]
    if not len(values):
        return 0
    top = int(np.log10(np.abs(values).max())) + 1
    for place in range(top, top - 16, -1):
        whole = is_multiple(values, np.array(place)) & (np.abs(values) > 0.5 * 10.0**place)
        if whole.mean() >= _NEARLY_ALL:
            return place
    return top - 16
