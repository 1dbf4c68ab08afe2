"""Printing pipe sizes, runs, comparisons and channels, as text, CSV or JSON."""

import math
from collections.abc import Iterator

from tablekit.hydraulics.candidates import Candidate
from tablekit.hydraulics.channels import UNITS, Channel
from tablekit.hydraulics.comparison import Comparison
from tablekit.hydraulics.gradients import DIGITS, Gradient
from tablekit.hydraulics.runs import Run
from tablekit.hydraulics.sizing import Sizing
from tablekit.report.terminal.answers import (
    VALUE_COLUMNS,
    Record,
    context_lines,
    context_of,
    headline,
    place,
    print_json,
    record_of,
    say_all,
    value_row,
    warn_all,
)
from tablekit.report.terminal.console import Format, print_rows, say
from tablekit.text.formatting import equation, equations, format_number, last_digit, shown


def print_sizing(result: Sizing, format: Format) -> None:
    chosen, tried = result.chosen, [*result.smaller, result.chosen]
    if format == Format.json:
        limits = {
            "loss": (result.max_loss, result.loss_unit),
            "velocity": (result.max_velocity, result.velocity_unit),
        }
        print_json(
            {
                "table": result.table_id,
                "values": {result.key: _amount(result.value, result.unit)},
                "limits": {
                    name: _amount(*each) for name, each in limits.items() if each[0] < math.inf
                },
                "material": result.material,
                "chosen": _candidate_record(result, chosen),
                "smaller": [_candidate_record(result, each) for each in result.smaller],
                **context_of(result),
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
        warn_all([f"For {result.asked}.", *context_lines(result)])
    else:
        rest = equations(
            (k, v, result.units[k]) for k, v in chosen.inputs.items() if k != result.key
        )
        say(f"{result.table_id}: {result}" + (f"  ({rest})" if rest else ""))
        say(f"for {result.asked}")
        if result.material:
            say(f"material: {result.material}")
        if chosen.loss:
            say_all(_gradient_lines(chosen.loss))
        say_all(filter(None, [equation("velocity", chosen.velocity, result.velocity_unit, DIGITS)]))
        for each in result.smaller[-1:]:
            if each.verdict == "fails":
                say(f"The next smaller, {shown(each.inputs[result.key])}, fails. {each.reason}")
        say_all(context_lines(result))


def print_run(result: Run, format: Format) -> None:
    found, factor, unit = result.lookup, result.factor, result.unit
    totals = {"loss": result.value} | ({} if result.head is None else {"total_head": result.head})
    if format == Format.json:
        verdict = {"error": result.error, "status": result.status}
        values = {name: _amount(value, unit) | verdict for name, value in totals.items()}
        print_json(
            {
                "table": found.table_id,
                "inputs": found.inputs,
                "values": values | {result.gradient.name: _gradient_record(result.gradient)},
                "length": result.length,
                "total_length": result.total_length,
                "lift": result.lift,
                "velocity": result.velocity,
                "fittings": [
                    {"name": part.name, "count": part.count, "length": record_of(part.length)}
                    for part in result.fittings
                ],
                "material": result.material
                and {"name": result.material, "factor": factor and record_of(factor)},
                **context_of(result),
            }
        )
    elif format == Format.csv:
        about = (unit, result.error, result.status, "run", " ".join(result.notes))
        rows = [
            *((name, value, *about) for name, value in totals.items()),
            value_row(result.gradient),
            ("total_length", result.total_length, "m", None, None, None, None),
            *([value_row(factor)] if factor else []),
        ]
        print_rows(VALUE_COLUMNS, rows, format)
        warn_all(context_lines(result))
    else:
        say(f"{result}  ({result.status})")
        if result.lift is not None:
            say(f"{result.head_text}, with a lift of {shown(result.lift, unit, DIGITS + 1)}")
        say(place(found))
        if result.material and not factor:
            say(f"  material: {result.material}")
        say_all(f"  {line}" for line in _gradient_lines(result.gradient))
        if not math.isnan(result.velocity):
            say(f"  velocity = {shown(result.velocity, 'm/s', DIGITS)}")
        say(f"  length = {shown(result.total_length, 'm', DIGITS + 2)}")
        if result.fittings:
            say(f"    {shown(result.length, 'm')} of pipe")
        for part in result.fittings:
            say(f"    {shown(part.count)} × {part.length.text} m: {part.name}")
        if factor:
            say(f"  factor = {factor.text}: {result.material}")
        say_all(context_lines(result))


def print_comparison(result: Comparison, format: Format) -> None:
    if format == Format.json:
        sources = [
            {"table": s.table_id, "choice": s.choice, "loss": _gradient_record(s.loss)}
            | {"roughness": s.roughness, "viscosity": s.viscosity, "colebrook": s.colebrook}
            | {"difference": s.difference}
            for s in result.sources
        ]
        print_json(vars(result) | {"sources": sources})
        return
    remarks = [
        *_remarks(result),
        *(f"Note: {n}" for n in (*result.notes, *result.uncovered.values())),
    ]
    if format == Format.csv:
        reference = ["roughness_mm", "colebrook", "difference", "viscosity"]
        rows = (
            (
                s.table_id,
                s.choice,
                *value_row(s.loss)[1:],
                s.roughness,
                s.colebrook,
                s.difference,
                s.viscosity,
            )
            for s in result.sources
        )
        print_rows(["table", "choice", *VALUE_COLUMNS[1:], *reference], rows, format)
        warn_all(remarks)
        return
    say(
        f"{shown(result.flow, 'l/s')} in a bore of {shown(result.bore, 'mm')}: "
        f"V = {shown(result.velocity, 'm/s', DIGITS)}, and for {result.water} "
        f"Re = {shown(result.reynolds, digits=DIGITS)}. Losses in {result.unit}."
    )

    def beside(roughness: float, viscosity: float, loss: float) -> tuple[str, ...]:
        numbers = (format_number(x, last_digit(x, 0, DIGITS)) for x in (1e6 * viscosity, loss))
        return shown(roughness, "mm"), *numbers

    lines = [
        (
            *(s.table_id, s.choice, s.loss.text, s.loss.spread),
            ", ".join((s.loss.status, *s.loss.notes)),
            *beside(s.roughness, s.viscosity, s.colebrook),
            f"{round(s.difference, 2) + 0.0:+.0%}",
        )
        for s in result.sources
    ]
    lines.append(
        ("Colebrook", *[""] * 4, *beside(result.roughness, result.viscosity, result.colebrook), "")
    )
    headings = (
        "table",
        "with",
        "loss",
        "±",
        "status",
        "roughness",
        "ν (cSt)",
        "Colebrook",
        "difference",
    )
    print_rows(headings, lines, format)
    say_all(remarks)


def print_channel(result: Channel, format: Format) -> None:
    amounts = {
        "Q": (result.flow, "m3/s"),
        "h": (result.depth, "m"),
        "V": (result.velocity, "m/s"),
        "A": (result.area, "m2"),
        "P": (result.perimeter, "m"),
        "R": (result.radius, "m"),
        "Froude": (result.froude, ""),
        "critical_depth": (result.critical_depth, "m"),
    } | {result.key: (result.value, result.unit)}
    if format == Format.json:
        values = {name: _amount(*amount) for name, amount in amounts.items()}
        values[result.key] |= {"span": result.span, "others": result.others}
        asked = {"shape": result.shape, "inputs": result.inputs, "material": result.material}
        print_json(asked | {"solved": result.key, "values": values} | context_of(result))
    elif format == Format.csv:
        print_rows(VALUE_COLUMNS[:3], ((name, *amount) for name, amount in amounts.items()), format)
        warn_all(context_lines(result))
    else:
        say(f"{result}  (Manning's formula)")
        say(f"{result.shape} with {equations((k, v, UNITS[k]) for k, v in result.inputs.items())}")
        if result.material:
            say(f"  material: {result.material}")
        if result.span:
            low, high = sorted(result.span)
            span = f"{shown(low, digits=DIGITS)} to {shown(high, result.unit, DIGITS)}"
            say(f"  {result.key} = {span} over the material's range of n")
        section = ((name, amounts[name][0], amounts[name][1]) for name in "VAPR")
        say(f"  {equations(section, DIGITS)}")
        say(
            f"  Froude number {shown(result.froude, digits=2)}, "
            f"{'supercritical' if result.froude > 1 else 'subcritical'}; "
            f"the critical depth is {shown(result.critical_depth, 'm', DIGITS)}"
        )
        say_all(context_lines(result))


def _remarks(result: Comparison) -> Iterator[str]:
    """Each table's conditions, and the findings that cast doubt on a row."""
    for table_id, conditions in {s.table_id: s.loss.conditions for s in result.sources}.items():
        if conditions:
            yield f"Conditions of {table_id}: {'; '.join(conditions)}."
    for source in result.sources:
        row = ", ".join(filter(None, [source.table_id, source.choice]))
        yield from (f"{row}: {found}" for found in source.loss.findings if not found.repaired)


def _gradient_lines(gradient: Gradient) -> list[str]:
    return [headline(gradient), *(f"  {step}" for step in gradient.steps)]


def _gradient_record(gradient: Gradient) -> Record:
    return record_of(gradient) | {"steps": gradient.steps}


def _candidate_record(result: Sizing, candidate: Candidate) -> Record:
    return vars(candidate) | {
        "loss": candidate.loss and _gradient_record(candidate.loss),
        "velocity": _amount(candidate.velocity, result.velocity_unit),
    }


def _amount(value: float | str, unit: str) -> Record:
    return {"value": value, "unit": unit}
