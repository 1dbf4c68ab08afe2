"""Printing pipe sizes, runs and comparisons, as text, CSV or JSON."""

import math

from tablekit.hydraulics.comparison import Comparison
from tablekit.hydraulics.runs import Run
from tablekit.hydraulics.sizing import Candidate, Sizing
from tablekit.report.terminal.answers import (
    VALUE_COLUMNS,
    Record,
    headline,
    place,
    print_json,
    record_of,
    say_notes,
    value_row,
    warn_all,
)
from tablekit.report.terminal.console import Format, print_rows, say
from tablekit.text.formatting import equation, shown

_DIGITS = 4  # of a number that has no error estimate


def print_sizing(result: Sizing, format: Format) -> None:
    tried = [*result.smaller, result.chosen]
    if format == Format.json:
        print_json(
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
                *(value_row(each.loss)[1:5] if each.loss else [None] * 4),
                each.reason,
            )
            for each in tried
        )
        print_rows([*names, *columns, "reason"], rows, format)
        warn_all(result.notes)
    else:
        chosen = result.chosen
        rest = [equation(name, v) for name, v in chosen.inputs.items() if name != result.key]
        say(f"{result.table_id}: {result}" + (f"  ({', '.join(rest)})" if rest else ""))
        if chosen.loss:
            say(headline(chosen.loss))
        if not math.isnan(chosen.velocity):
            say(f"velocity = {shown(chosen.velocity, result.velocity_unit, _DIGITS)}")
        for each in result.smaller[-1:]:
            if each.verdict == "fails":
                say(f"The next smaller, {shown(each.inputs[result.key])}, fails. {each.reason}")
        say_notes(result.notes)


def print_run(result: Run, format: Format) -> None:
    found, factor = result.lookup, result.factor
    if format == Format.json:
        loss = {"value": result.value, "unit": result.unit, "error": result.error}
        values = {"loss": loss | {"status": result.status}}
        values[result.gradient.name] = record_of(result.gradient)
        fittings = [
            {"name": part.name, "count": part.count, "length": record_of(part.length)}
            for part in result.fittings
        ]
        material = factor and {"name": result.material, "factor": record_of(factor)}
        lengths = {"length": result.length, "total_length": result.total_length}
        rest = {"velocity": result.velocity, "fittings": fittings, "material": material}
        record = {"table": found.table_id, "inputs": found.inputs, "values": values}
        print_json(record | lengths | rest | {"notes": result.notes})
    elif format == Format.csv:
        loss_row = ("loss", result.value, result.unit, result.error, result.status)
        rows = [
            (*loss_row, "run", " ".join(result.notes)),
            value_row(result.gradient),
            ("total_length", result.total_length, "m", None, None, None, None),
            *([value_row(factor)] if factor else []),
        ]
        print_rows(VALUE_COLUMNS, rows, format)
    else:
        say(f"{result}  ({result.status})")
        say(place(found))
        say(f"  {headline(result.gradient)}")
        say(f"  length = {shown(result.total_length, 'm')}")
        if result.fittings:
            say(f"    {shown(result.length, 'm')} of pipe")
        for part in result.fittings:
            say(f"    {shown(part.count)} × {part.length.text} m: {part.name}")
        if factor:
            say(f"  factor = {factor.text}: {result.material}")
        say_notes(result.notes)


def print_comparison(result: Comparison, format: Format) -> None:
    if format == Format.json:
        sources = [
            {"table": each.table_id, "choice": each.choice, "loss": record_of(each.loss)}
            | {"roughness": each.roughness, "colebrook": each.colebrook}
            | {"difference": each.difference}
            for each in result.sources
        ]
        print_json(vars(result) | {"sources": sources})
        return
    if format == Format.csv:
        columns = [
            "table",
            "choice",
            *VALUE_COLUMNS[1:],
            "roughness_mm",
            "colebrook",
            "difference",
        ]
        rows = (
            (s.table_id, s.choice, *value_row(s.loss)[1:], s.roughness, s.colebrook, s.difference)
            for s in result.sources
        )
        print_rows(columns, rows, format)
        warn_all([*result.notes, *result.uncovered.values()])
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
    say_notes([*result.notes, *result.uncovered.values()])


def _candidate_record(result: Sizing, candidate: Candidate) -> Record:
    return vars(candidate) | {
        "loss": candidate.loss and record_of(candidate.loss),
        "velocity": {"value": candidate.velocity, "unit": result.velocity_unit},
    }
