"""Printing the answers to questions, as text, CSV or JSON."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from tablekit.query.answers import Answer, Lookup
from tablekit.report.terminal.console import Format, print_rows, say, warn
from tablekit.store.jsontext import dumps
from tablekit.text.escaping import data_writer
from tablekit.text.formatting import equation, equations, shown, significant

if TYPE_CHECKING:
    from tablekit.hydraulics.comparison import Comparison
    from tablekit.hydraulics.runs import Run
    from tablekit.hydraulics.sizing import Candidate, Sizing
    from tablekit.query.batch import Batch
    from tablekit.query.inverse import Inverse
    from tablekit.query.sheets import Sheet

Record = dict[str, object]

_VALUE_COLUMNS = ("quantity", "value", "unit", "error", "status", "method", "notes")
_MOST_CELLS = 8  # listed under an answer as text; three keys have eight corners
_DIGITS = 4  # of a number that has no error estimate


def print_lookup(found: Lookup, format: Format) -> None:
    if format == Format.json:
        _print_json(_lookup_record(found))
    elif format == Format.csv:
        print_rows(_VALUE_COLUMNS, map(_value_row, found.values()), format)
        _warn_all(found.notes)
    else:
        say(f"{found.table_id} at {_inputs(found, found.inputs)}")
        for answer in found.values():
            say(_headline(answer))
            _say_cells(found, answer)
        _say_notes(found.notes)


def warn_unanswered(unanswered: Mapping[str, str]) -> None:
    _warn_all(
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
        values = {result.key: solved} | {name: _record(answer) for name, answer in found.items()}
        _print_json(record | {"solved": result.key, "values": values, "notes": result.notes})
    elif format == Format.csv:
        notes = " ".join(result.notes)
        row = (result.key, result.value, result.unit, result.error, result.status, "inverse", notes)
        print_rows(_VALUE_COLUMNS, [row, *map(_value_row, found.values())], format)
    else:
        say(f"{result}  ({result.status})")
        say(f"{found.table_id} at {_inputs(found, found.inputs)}")
        for answer in found.values():
            say(_headline(answer))
            if answer.cells == result.cells:
                _say_cells(found, answer)
        _say_notes(result.notes)


def print_sizing(result: Sizing, format: Format) -> None:
    tried = [*result.smaller, result.chosen]
    if format == Format.json:
        _print_json(
            {
                "table": result.table_id,
                "values": {result.key: {"value": result.value, "unit": result.unit}},
                "chosen": _candidate_record(result, result.chosen),
                "smaller": [_candidate_record(result, each) for each in result.smaller],
                "notes": result.notes,
            }
        )
    elif format == Format.csv:
        names = list(dict.fromkeys(name for each in tried for name in each.inputs))
        columns = ["verdict", "velocity", "velocity_unit", "loss", "loss_unit", "error", "status"]
        rows = (
            (
                *map(each.inputs.get, names),
                *(each.verdict, each.velocity, result.velocity_unit),
                *(_value_row(each.loss)[1:5] if each.loss else [None] * 4),
                each.reason,
            )
            for each in tried
        )
        print_rows([*names, *columns, "reason"], rows, format)
        _warn_all(result.notes)
    else:
        chosen = result.chosen
        rest = [equation(name, v) for name, v in chosen.inputs.items() if name != result.key]
        say(f"{result.table_id}: {result}" + (f"  ({', '.join(rest)})" if rest else ""))
        if chosen.loss:
            say(_headline(chosen.loss))
        if not math.isnan(chosen.velocity):
            say(f"velocity = {shown(chosen.velocity, result.velocity_unit, _DIGITS)}")
        for each in result.smaller[-1:]:
            if each.verdict == "fails":
                say(f"The next smaller, {shown(each.inputs[result.key])}, fails. {each.reason}")
        _say_notes(result.notes)


def print_run(result: Run, format: Format) -> None:
    found, factor = result.lookup, result.factor
    if format == Format.json:
        loss = {"value": result.value, "unit": result.unit, "error": result.error}
        values = {"loss": loss | {"status": result.status}}
        values[result.gradient.name] = _record(result.gradient)
        fittings = [
            {"name": part.name, "count": part.count, "length": _record(part.length)}
            for part in result.fittings
        ]
        material = factor and {"name": result.material, "factor": _record(factor)}
        lengths = {"length": result.length, "total_length": result.total_length}
        rest = {"velocity": result.velocity, "fittings": fittings, "material": material}
        record = {"table": found.table_id, "inputs": found.inputs, "values": values}
        _print_json(record | lengths | rest | {"notes": result.notes})
    elif format == Format.csv:
        loss_row = ("loss", result.value, result.unit, result.error, result.status)
        rows = [
            (*loss_row, "run", " ".join(result.notes)),
            _value_row(result.gradient),
            ("total_length", result.total_length, "m", None, None, None, None),
            *([_value_row(factor)] if factor else []),
        ]
        print_rows(_VALUE_COLUMNS, rows, format)
    else:
        say(f"{result}  ({result.status})")
        say(f"{found.table_id} at {_inputs(found, found.inputs)}")
        say(f"  {_headline(result.gradient)}")
        say(f"  length = {shown(result.total_length, 'm')}")
        if result.fittings:
            say(f"    {shown(result.length, 'm')} of pipe")
        for part in result.fittings:
            say(f"    {shown(part.count)} × {part.length.text} m: {part.name}")
        if factor:
            say(f"  factor = {factor.text}: {result.material}")
        _say_notes(result.notes)


def print_comparison(result: Comparison, format: Format) -> None:
    if format == Format.json:
        sources = [
            {"table": each.table_id, "choice": each.choice, "loss": _record(each.loss)}
            | {"roughness": each.roughness, "colebrook": each.colebrook}
            | {"difference": each.difference}
            for each in result.sources
        ]
        _print_json(vars(result) | {"sources": sources})
        return
    if format == Format.csv:
        columns = [
            "table",
            "choice",
            *_VALUE_COLUMNS[1:],
            "roughness_mm",
            "colebrook",
            "difference",
        ]
        rows = (
            (s.table_id, s.choice, *_value_row(s.loss)[1:], s.roughness, s.colebrook, s.difference)
            for s in result.sources
        )
        print_rows(columns, rows, format)
        _warn_all([*result.notes, *result.uncovered.values()])
        return
    say(
        f"{shown(result.flow, 'l/s')} in a bore of {shown(result.bore, 'mm')}: "
        f"V = {shown(result.velocity, 'm/s', _DIGITS)}, Re = {shown(result.reynolds, digits=3)}. "
        f"Losses in {result.unit}."
    )
    lines = [
        (
            *(
                s.table_id,
                s.choice,
                shown(s.loss.value, digits=_DIGITS),
                shown(s.loss.error, digits=2),
            ),
            *(", ".join((s.loss.status, *s.loss.notes)), shown(s.roughness, "mm")),
            *(shown(s.colebrook, digits=_DIGITS), f"{s.difference:+.0%}"),
        )
        for s in result.sources
    ]
    reference = (
        "",
        "",
        "",
        "",
        shown(result.roughness, "mm"),
        shown(result.colebrook, digits=_DIGITS),
    )
    headings = ("table", "with", "loss", "±", "status", "roughness", "Colebrook", "difference")
    print_rows(headings, [*lines, ("Colebrook", *reference, "")], format)
    _say_notes([*result.notes, *result.uncovered.values()])


def _record(answer: Answer) -> Record:
    return {
        "value": _value(answer),
        "unit": answer.unit,
        "error": answer.error,
        "status": answer.status,
        "method": answer.method,
        "extrapolated": answer.extrapolated,
        "notes": answer.notes,
        "cells": [asdict(cell) for cell in answer.cells],
    }


def _lookup_record(found: Lookup) -> Record:
    return {
        "table": found.table_id,
        "inputs": found.inputs,
        "values": {name: _record(answer) for name, answer in found.items()},
        "unanswered": found.unanswered,
        "notes": found.notes,
    }


def _candidate_record(result: Sizing, candidate: Candidate) -> Record:
    return vars(candidate) | {
        "loss": candidate.loss and _record(candidate.loss),
        "velocity": {"value": candidate.velocity, "unit": result.velocity_unit},
    }


def _value(answer: Answer) -> float | str:
    return answer.text if math.isnan(answer.value) else answer.value


def _value_row(answer: Answer) -> Sequence[object]:
    details = (answer.unit, answer.error, answer.status, answer.method, "; ".join(answer.notes))
    return (answer.name, _value(answer), *details)


def _headline(answer: Answer) -> str:
    marks = (note.upper() if answer.extrapolated else note for note in answer.notes)
    return f"{answer}  ({'; '.join((answer.status, answer.method, *marks))})"


def _say_cells(found: Lookup, answer: Answer) -> None:
    if math.isnan(answer.value):
        return
    for cell in answer.cells[:_MOST_CELLS]:
        place = f"line {cell.line}, field {cell.field}"
        at = "" if answer.method == "node" else f" at {_inputs(found, cell.inputs, units=False)}"
        printed = (
            f", printed {cell.printed_text}" if cell.status in ("corrected", "recomputed") else ""
        )
        review = f", review: {cell.decision}" if cell.decision else ""
        say(f"  {place}: {shown(cell.value, digits=12)}{at}, {cell.status}{printed}{review}")
    if len(answer.cells) > _MOST_CELLS:
        say(f"  and {len(answer.cells) - _MOST_CELLS} more cells")


def _inputs(found: Lookup, inputs: Mapping[str, float | str], *, units: bool = True) -> str:
    return equations((n, v, found.unit_of(n) if units else "") for n, v in inputs.items())


def _brief(value: object) -> object:
    return significant(value, 6) if isinstance(value, float) else value


def _print_json(record: Mapping[str, object]) -> None:
    data_writer(sys.stdout)(dumps(record) + "\n")


def _say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


def _warn_all(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)
