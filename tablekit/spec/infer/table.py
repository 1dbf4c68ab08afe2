"""A table without a spec: infer the spec, then read the table by it like any other."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np

from tablekit.errors import SpecError, suggest
from tablekit.model.grid import Document, Grid
from tablekit.model.table import Table
from tablekit.spec.apply.blocks import pick_grid
from tablekit.spec.apply.build import build_table
from tablekit.spec.fields import has_words, resembles_number
from tablekit.spec.infer.agreement import CLOSE, gap
from tablekit.spec.infer.aliases import Column
from tablekit.spec.infer.binding import Naming, bind, final_names
from tablekit.spec.infer.continuations import with_sequels
from tablekit.spec.infer.headings import describes
from tablekit.spec.infer.keyrows import key_rows
from tablekit.spec.infer.matrix import matrix_plan
from tablekit.spec.infer.options import Options, start_values, table_id, variables
from tablekit.spec.infer.plan import Plan, list_plan, log
from tablekit.spec.infer.view import across, view_of
from tablekit.spec.schema import KeySpec, TableSpec, ValueSpec
from tablekit.spec.validate import validate_table

_MOST_READINGS = 120  # ways to share the formulas among a matrix's quantities that are tried
_END_ROWS = 12  # at each end of a table, where its keys may be special
_TITLE_LINES = 3  # a longer caption is prose, in which only a line of capitals is a title
_WARNED_ROWS = 3  # more warnings of one kind would bury the audit
_INFINITY = re.compile(r"inf\.?|infinity", re.IGNORECASE)
_GAUGE = re.compile(r"(0{2,7})|([1-7])/0")


def infer_table(document: Document, options: Options) -> Table:
    """The table in a document, laid out as its header and the options say."""
    table = infer_spec(document, options)
    with _without_keys(table.id):
        built = build_table(table, document)
    _warn_of_worded_keys(built)
    return built


def _warn_of_worded_keys(table: Table) -> None:
    """A row such as `Total` is kept, since it may be a row with a garbled key."""
    keys = (key for page in table.pages for key in page.keys.values())
    for key in (key.printed for key in keys if key.along == "row" and key.labels is None):
        for at in np.flatnonzero(np.isnan(key.number))[:_WARNED_ROWS]:
            if has_words(key.text[at]) and not resembles_number(key.text[at]):
                message = "Line %d has %r where a key should be, so no law covers its values."
                log.warning(message, key.line[at], key.text[at])


def infer_spec(document: Document, options: Options) -> TableSpec:
    if not document.grids:
        raise SpecError(f"{document.name} holds no table of numbers.")
    if options.decimal not in (None, ".", ","):
        raise SpecError(f"The decimal mark is . or , and not {options.decimal!r}.")
    grid = pick_grid(document, 1 if options.table is None else options.table)
    naming = bind(_plan(grid, options), options)
    with _without_keys(table_id(options, document.name)):
        table = _best_reading(naming, document, options)
        if options.table is None and len(document.grids) > 1:
            table, count = with_sequels(table, naming.plan.view, document)
            if count < len(document.grids):
                read = "table 1 was" if count == 1 else f"tables 1 to {count} were"
                message = "%s holds %d tables, and only %s read. Choose another with --table."
                log.warning(message, document.name, len(document.grids), read)
    return table


@contextmanager
def _without_keys(name: str) -> Iterator[None]:
    """There is no spec to point into, so an error loses the key that it names."""
    try:
        yield
    except SpecError as error:
        text = re.sub(rf"^table {re.escape(name)}, (?:\w+\.|layout: )?", "", str(error))
        raise SpecError(text.replace(".formula:", ":")) from None


def _plan(grid: Grid, options: Options) -> Plan:
    view = view_of(grid)
    columns = variables(options.cols)
    known = [*variables(options.rows), *columns]
    words = set(re.findall(r"\w+", " ".join(options.formulas)))
    if columns:
        return matrix_plan(view, columns, known, labels=words.isdisjoint(columns))
    if turned := across(view, grid):
        return list_plan(turned, known)
    if any(row.distinct > 1 and row.before[-1:] in ("", "=") for row in key_rows(view)):
        plan = matrix_plan(view, {}, known, labels=False)
        if not options.formulas or not words.isdisjoint(plan.headers):
            return plan
    return list_plan(view, known)


def _best_reading(naming: Naming, document: Document, options: Options) -> TableSpec:
    """Where cells hold several quantities, give each formula the one that it describes."""
    free = [lane for lane in naming.plan.lanes if lane not in naming.columns.values()]
    readings = []
    for lanes in permutations(free, len(naming.loose)):
        chosen = dict(zip(naming.loose, lanes, strict=True))
        table = _spec(replace(naming, columns=naming.columns | chosen), document, options)
        validate_table(table)
        readings.append((table, chosen))
        if len(readings) > _MOST_READINGS:
            places = ", ".join(lane.position for lane in free)
            raise SpecError(f"Each cell holds many quantities. Name them by place: {places}.")
    if len(readings) == 1:
        return readings[0][0]
    gaps = [gap(build_table(table, document)) for table, _ in readings]
    table, chosen = readings[gaps.index(min(gaps))]
    if min(gaps) > CLOSE:
        taken = ", ".join(f"{name} for {lane.position}" for name, lane in chosen.items())
        places = " or ".join(lane.position for lane in free)
        log.warning(
            "Each cell holds several quantities; taking %s. To choose, write %s.", taken, places
        )
    return table


def _spec(naming: Naming, document: Document, options: Options) -> TableSpec:
    plan, view = naming.plan, naming.plan.view
    names, formulas = final_names(naming)
    units = {name: unit for name, unit in variables(options.rows).items() if unit}
    units |= options.units
    keys: dict[str, KeySpec] = {}
    for column in naming.keys:
        means = {} if column.text else _meanings(plan, column)
        keys[names[column]] = KeySpec(**_entry(plan, column), label=column.text, means=means)
    keys |= plan.headers | {name: KeySpec(caption=f"{name}=") for name in naming.captions}
    values = {
        names[column]: ValueSpec(
            **_entry(plan, column),
            formula=formulas.get(column),
            text=column.text,
            throughout=options.throughout and column in formulas,
        )
        for column in sorted(naming.everything, key=lambda column: column.index)
        if column not in naming.keys
    }
    if len(plan.lanes) == 1 and not describes(plan.lanes[0].heading, name := names[plan.lanes[0]]):
        # The header over a matrix may as well speak of its column key.
        suffixed = plan.lanes[0].heading.unit not in plan.lanes[0].heading.text
        values[name] = replace(values[name], title="", unit=values[name].unit if suffixed else "")
    for name in units.keys() - keys.keys() - values.keys():
        raise SpecError(f"A unit is given for {name!r}. {suggest(name, [*keys, *values])}")
    fit = start_values(options)
    return TableSpec(
        table_id(options, document.name),
        _with_units(keys, units),
        _with_units(values, units),
        title=_title(view.caption),
        grid=options.table or 1,
        header_rows=0 if view.transposed else len(view.head),
        lines_per_row=plan.lines_per_row,
        fold=plan.fold,
        decimal="," if options.decimal == "," else "." if options.decimal else None,
        constants={name: float(v) for name, v in options.constants.items() if name not in fit},
        fit=fit,
    )


def _entry(plan: Plan, column: Column) -> dict[str, Any]:
    return {
        "unit": column.heading.unit,
        "title": column.heading.title,
        "row" if plan.view.transposed else "column": column.span or column.index + 1,
        "every": column.every,
        "line": column.line,
        "part": column.part,
    }


def _with_units(entries: Mapping[str, Any], units: Mapping[str, str]) -> dict[str, Any]:
    return {name: replace(e, unit=units.get(name, e.unit)) for name, e in entries.items()}


def _meanings(plan: Plan, column: Column) -> dict[str, float]:
    """Keys that are no plain numbers: infinity, and the wire gauges 00 and 000 or 2/0 and 3/0."""
    rows = [*plan.view.body[:_END_ROWS], *plan.view.body[-_END_ROWS:]]
    texts = {text for row in rows for text in row[column.index :: plan.fold or plan.view.width]}
    zeros = {t: len(m[1] or "") or int(m[2]) for t in sorted(texts) if (m := _GAUGE.fullmatch(t))}
    gauges = texts & {"0", "1/0"} or len(zeros) > 1
    means = {text: 1.0 - count for text, count in zeros.items()} if gauges else {}
    return means | {text: math.inf for text in sorted(texts) if _INFINITY.fullmatch(text)}


def _title(caption: str) -> str:
    """From the line that starts like `Table 5`, else the first; but nothing from running prose."""
    lines = [" ".join(line.split()) for line in caption.splitlines() if line[:1] not in "[("]
    for at, line in enumerate(lines):
        if match := re.match(r"(?i)tab(?:le|lo|\.) ?[\dIVX]+\b\W*", line):
            return " ".join(lines[at : at + _TITLE_LINES]) if match.end() == len(line) else line
    if len(lines) > _TITLE_LINES or any(line[:1].islower() for line in lines[1:]):
        lines = list(filter(str.isupper, lines))
    return lines[0] if lines else ""
