"""Printing the answers to questions, as text, CSV or JSON."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Protocol

from tablekit.query.answers import EXTRAPOLATED, Answer, Lookup
from tablekit.report.terminal.console import Format, print_rows, say, warn
from tablekit.store.jsontext import dumps
from tablekit.text.escaping import data_writer
from tablekit.text.formatting import equations, shown, significant

if TYPE_CHECKING:
    from tablekit.hydraulics.gradients import Gradient
    from tablekit.query.batch import Batch
    from tablekit.query.caveats import Caveat
    from tablekit.query.inverse import Inverse
    from tablekit.query.sheets import Sheet

Record = dict[str, object]

VALUE_COLUMNS = ("quantity", "value", "unit", "error", "status", "method", "notes")
_MOST_CELLS = 8  # listed under an answer as text; three keys have eight corners


class InContext(Protocol):
    """A result of any question."""

    @property
    def conditions(self) -> Sequence[str]: ...
    @property
    def findings(self) -> Sequence[Caveat]: ...
    @property
    def notes(self) -> Sequence[str]: ...


def print_lookup(found: Lookup, format: Format) -> None:
    if format == Format.json:
        print_json(_lookup_record(found))
    elif format == Format.csv:
        print_rows(VALUE_COLUMNS, map(value_row, found.values()), format)
        warn_all(context_lines(found))
    else:
        say(place(found))
        for answer in found.values():
            say(headline(answer))
            _say_cells(found, answer)
        say_all(context_lines(found, repairs=False))


def warn_unanswered(unanswered: Mapping[str, str]) -> None:
    warn_all(
        why if why.startswith(f"{name} ") else f"No {name}: {why}"
        for name, why in unanswered.items()
    )


def print_batch(sheet: Sheet, batch: Batch, format: Format) -> None:
    answers = {name: c.tolist() for each in batch.values() for name, c in each.columns().items()}
    if format == Format.text:
        answers = {
            name: list(map(_brief, column))
            for name, column in answers.items()
            if any(column) or name in batch
        }
    headings = [f"{name}_given" if name in answers else name for name in sheet.headings]
    print_rows([*headings, *answers], zip(*sheet.columns, *answers.values(), strict=True), format)
    warn_all(_conditions(batch.conditions))
    warn_unanswered(batch.unanswered)
    for name, each in batch.items():
        if missing := int((each.reason != "").sum()):
            warn(f"No {name} for {missing} of {each.reason.size} rows; see {name}_reason.")


def print_inverse(result: Inverse, format: Format) -> None:
    found = result.lookup
    if format == Format.json:
        record = _lookup_record(found)
        solved = {"value": result.value, "unit": result.unit, "error": result.error}
        solved |= {"status": result.status, "others": result.others}
        solved["cells"] = [asdict(cell) for cell in result.cells]
        values = {result.key: solved} | {name: record_of(answer) for name, answer in found.items()}
        print_json(record | {"solved": result.key, "values": values, **context_of(result)})
    elif format == Format.csv:
        notes = " ".join(result.notes)
        row = (result.key, result.value, result.unit, result.error, result.status, "inverse", notes)
        print_rows(VALUE_COLUMNS, [row, *map(value_row, found.values())], format)
        warn_all(context_lines(result))
    else:
        say(f"{result}  ({result.status})")
        say(place(found))
        for answer in found.values():
            say(headline(answer))
            if answer.cells == result.cells:
                _say_cells(found, answer)
        say_all(context_lines(result, repairs=False))


def record_of(answer: Answer | Gradient) -> Record:
    return {
        "value": _value(answer),
        "unit": answer.unit,
        "error": answer.error,
        "status": answer.status,
        "method": answer.method,
        "extrapolated": answer.extrapolated,
        **context_of(answer),
        "cells": [asdict(cell) for cell in answer.cells],
    }


def _lookup_record(found: Lookup) -> Record:
    return {
        "table": found.table_id,
        "inputs": found.inputs,
        "values": {name: record_of(answer) for name, answer in found.items()},
        "unanswered": found.unanswered,
        **context_of(found),
    }


def _value(answer: Answer | Gradient) -> float | str:
    return answer.text if math.isnan(answer.value) else answer.value


def value_row(answer: Answer | Gradient) -> Sequence[object]:
    against = (str(finding) for finding in answer.findings if not finding.repaired)
    notes = "; ".join((*answer.notes, *against))
    details = (answer.unit, answer.error, answer.status, answer.method, notes)
    return (answer.name, _value(answer), *details)


def headline(answer: Answer | Gradient) -> str:
    marks = (note.upper() if note == EXTRAPOLATED else note for note in answer.notes)
    return f"{answer}  ({'; '.join((answer.status, answer.method, *marks))})"


def _say_cells(found: Lookup, answer: Answer) -> None:
    if math.isnan(answer.value):
        return
    for cell in answer.cells[:_MOST_CELLS]:
        place = f"line {cell.line}, field {cell.field}"
        at = "" if answer.method == "node" else f" at {_inputs(found, cell.inputs, units=False)}"
        repaired = cell.status in ("corrected", "recomputed")
        printed = f", printed {cell.printed_text or 'blank'}" if repaired else ""
        review = f", review: {cell.decision}" if cell.decision else ""
        say(f"  {place}: {shown(cell.value, digits=12)}{at}, {cell.status}{printed}{review}")
    if len(answer.cells) > _MOST_CELLS:
        say(f"  and {len(answer.cells) - _MOST_CELLS} more cells")


def place(found: Lookup) -> str:
    return f"{found.table_id} at {_inputs(found, found.inputs)}"


def _inputs(found: Lookup, inputs: Mapping[str, float | str], *, units: bool = True) -> str:
    return equations((n, v, found.unit_of(n) if units else "") for n, v in inputs.items())


def _brief(value: object) -> object:
    return significant(value, 6) if isinstance(value, float) else value


def print_json(record: Mapping[str, object]) -> None:
    data_writer(sys.stdout)(dumps(record) + "\n")


def context_of(result: InContext) -> Record:
    findings = [asdict(finding) for finding in result.findings]
    return {"conditions": result.conditions, "findings": findings, "notes": result.notes}


def context_lines(result: InContext, *, repairs: bool = True) -> Iterator[str]:
    """What goes under an answer. Without `repairs` where the list of its cells shows them."""
    yield from _conditions(result.conditions)
    yield from (str(finding) for finding in result.findings if repairs or not finding.repaired)
    yield from (f"Note: {note}" for note in result.notes)


def _conditions(conditions: Sequence[str]) -> list[str]:
    return [f"Conditions: {'; '.join(conditions)}."] if conditions else []


def say_all(lines: Iterable[str]) -> None:
    for line in lines:
        say(line)


def warn_all(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)
