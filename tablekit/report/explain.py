"""The story of one cell: what was printed where, what the law gives, and why they differ."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.audit import NONE, Audit, Finding, Status
from tablekit.report import wording
from tablekit.report.data.records import CELL_COLUMNS
from tablekit.report.data.rows import RowFormat, write_rows
from tablekit.report.formula_inputs import operands, printed_under
from tablekit.report.terminal.screen import STYLES, Screen
from tablekit.store.inputs import is_present
from tablekit.text.formatting import KEY_DIGITS, equations, format_number, shown, with_unit

_COLUMNS = (
    *CELL_COLUMNS,
    *("decision", "note", "printed_under", "formula", "working", "confidence", "sentence"),
)
_CONTEXT = 200  # characters; a line of a printed page has fewer than twice as many
# Causes whose names take no article.
_UNCOUNTED = ("transposed-digits", "unreadable", "swapped-", "split-pair", "no-law", "convention")


@dataclass(frozen=True)
class Explanation:
    """One cell's row of the `cells` view, with its evidence. `str()` tells it in words."""

    table_id: str
    quantity: str
    unit: str
    source: str
    line: int
    field: int
    part: int
    inputs: Mapping[str, float | str]
    printed_text: str
    printed: float | None
    computed: float | None
    value: float | None
    status: str
    moved: int
    cause: str | None
    decision: str | None
    note: str | None
    printed_under: str | None  # such as "under the 90 mm column", for a moved cell
    formula: str | None
    working: str | None  # the formula with its numbers put in
    confidence: float | None  # in the cause
    findings: Mapping[int, Finding]  # by number
    raw_line: str
    sentence: str
    details: Sequence[tuple[str, str]]  # the labelled lines below the sentence

    def __str__(self) -> str:
        out = io.StringIO()
        _write_text(self, Screen(out, colour=False))
        return out.getvalue().rstrip()


def write_explanation(
    audit: Audit, cells: Sequence[int], out: TextIO, format: RowFormat = "text"
) -> None:
    """Explain each of these cells, given as indices into `audit.cells`."""
    stories = [explain_cell(audit, cell) for cell in cells]
    if format != "text":
        rows = (
            [*(getattr(story, name) for name in _COLUMNS), _messages(story), story.raw_line]
            for story in stories
        )
        write_rows((*_COLUMNS, "findings", "raw_line"), rows, out, format)
        return
    screen = Screen(out)
    for index, story in enumerate(stories):
        if index:
            screen.put()
        _write_text(story, screen)


def explain_cell(audit: Audit, cell: int) -> Explanation:
    """Everything that is known of one cell."""
    cells, info = audit.cells, audit.info
    quantity = info.quantities[cells.quantity[cell]]
    inputs = {
        key.name: cells.inputs[key.name].item(cell)
        for key in info.keys
        if key.name in quantity.keys and is_present(cells.inputs[key.name][[cell]])[0]
    }
    decision, note = wording.decision_of(audit, cell)
    formula, working = _working(audit, cell)
    place = equations(((n, v, info.key(n).unit) for n, v in inputs.items()), KEY_DIGITS)
    subject = f"{quantity.name} at {place}" if place else quantity.name
    return Explanation(
        table_id=info.id,
        quantity=quantity.name,
        unit=quantity.unit,
        source=info.source,
        line=int(cells.line[cell]),
        field=int(cells.field[cell]),
        part=int(cells.part[cell]),
        inputs=inputs,
        printed_text=cells.text[cell],
        printed=_or_none(cells.printed[cell]),
        computed=_or_none(cells.computed[cell]),
        value=_or_none(cells.value[cell]),
        status=Status(cells.status[cell]).label,
        moved=int(cells.moved[cell]),
        cause=cells.cause[cell] or None,
        decision=decision or None,
        note=note or None,
        printed_under=wrong_place(audit, cell) or None,
        formula=formula,
        working=working,
        confidence=_or_none(cells.confidence[cell]),
        findings={index + 1: audit.findings[index] for index in _findings(audit, cell)},
        raw_line=_raw_line(audit, cell),
        sentence=f"{subject}: {sentence(audit, cell)}",
        details=tuple(_details(audit, cell, formula, working)),
    )


def sentence(audit: Audit, cell: int) -> str:
    """Such as "printed 5.14, in line 26; the formula gives 5.014; a dropped digit."."""
    cells = audit.cells
    printed = f"printed {cells.text[cell]}" if cells.text[cell] else "left blank"
    where = (printed, wrong_place(audit, cell), f"in line {cells.line[cell]}")
    clauses = [", ".join(filter(None, where))]
    if computed := format_number(float(cells.computed[cell]), int(cells.last[cell])):
        calibration = audit.calibrations.get(audit.info.quantities[cells.quantity[cell]].name)
        kind = calibration.kind if calibration else "exact"
        law = {"smooth": "its neighbours suggest", "approximate": "the formula gives about"}
        clauses.append(f"{law.get(kind, 'the formula gives')} {computed}")
    clauses.append(_cause(audit, cell) or Status(cells.status[cell]).label)
    clean = format_number(float(cells.value[cell]), int(cells.last[cell]))
    if clean not in ("", computed) and cells.value[cell] != cells.printed[cell]:
        clauses.append(f"read {clean}")
    return "; ".join(clauses) + "."


def wrong_place(audit: Audit, cell: int) -> str:
    """Where a moved cell stands, such as "under the 90 mm column"; else ""."""
    phrases = []
    for key, along, value, text in printed_under(audit, cell):
        name = shown(value, key.unit, KEY_DIGITS)
        if name and not key.unit and not key.label:
            name = f"{key.name} = {name}"
        if name:
            phrases.append(f"{'under' if along == 'column' else 'in'} the {name} {along}")
        elif text:
            heading = {"column": "header", "row": "row key", "page": "caption"}[along]
            phrases.append(f"under the misread {heading} {text}")
        else:
            phrases.append("beyond the last column")
    return " and ".join(dict.fromkeys(phrases))


def _cause(audit: Audit, cell: int) -> str:
    own, placement = audit.cells.cause[cell], audit.cells.placement[cell]
    around = audit.findings[placement].cause if placement != NONE else ""
    if not own or not around or own == around:
        return _named(own or around) if own or around else ""
    link = "in" if around.startswith(("shifted", "swapped", "repeated-row")) else "besides"
    return f"{_named(own)} {link} {_named(around)}"


def _named(code: str) -> str:
    name = wording.cause_name(code)
    if code.startswith(_UNCOUNTED) or name.startswith("one "):
        return name
    return f"{'an' if name[0] in 'aeio' or name.startswith('une') else 'a'} {name}"


def _findings(audit: Audit, cell: int) -> list[int]:
    indices = (int(audit.cells.finding[cell]), int(audit.cells.placement[cell]))
    return [index for index in dict.fromkeys(indices) if index != NONE]


def _working(audit: Audit, cell: int) -> tuple[str | None, str | None]:
    name = audit.info.quantities[audit.cells.quantity[cell]].name
    calibration = audit.calibrations.get(name)
    if calibration is None or not calibration.formula:
        return None, None
    numbers = {each: float(at[0]) for each, at in operands(audit, name, np.array([cell])).items()}
    if any(map(math.isnan, (*numbers.values(), audit.cells.computed[cell]))):
        return calibration.formula, None
    return calibration.formula, parse(calibration.formula).with_numbers(numbers)


def _details(
    audit: Audit, cell: int, formula: str | None, working: str | None
) -> list[tuple[str, str]]:
    cells = audit.cells
    quantity, status = audit.info.quantities[cells.quantity[cell]], Status(cells.status[cell])
    last = int(cells.last[cell])
    number = format_number(float(cells.value[cell]), last)
    value = wording.clean_text(audit, cell) if quantity.textual else number
    decision, note = wording.decision_of(audit, cell)
    meaning = "as a review decided" if decision in ("keep", "set") else wording.MEANINGS[status]
    lines = [
        ("value", with_unit(value, quantity.unit) or "none"),
        ("status", f"{status.label}: {meaning}"),
    ]
    if decision:
        lines.append(("review", wording.DECISIONS[decision] + (f": {note}" if note else "")))
    elif proposal := wording.proposal_text(audit, cell):
        lines.append(("perhaps", f"{proposal}, which is too uncertain to be used unasked"))
    if formula:
        lines.append(("formula", f"{quantity.name} = {formula}"))
    if working:
        result = shown(cells.computed[cell], digits=KEY_DIGITS)
        lines.append(("", f"{' ' * len(quantity.name)} = {working} = {result}"))
    lines.append(("checked", wording.how_checked(audit.calibrations.get(quantity.name))))
    if cells.cause[cell]:
        sure = wording.confidence_text(float(cells.confidence[cell]))
        lines.append(("cause", cells.cause[cell] + (f", confidence {sure}" if sure else "")))
    lines += [(f"#{at + 1}", audit.findings[at].message) for at in _findings(audit, cell)]
    position = f"{audit.info.source}, line {cells.line[cell]}, field {cells.field[cell]}"
    raw = _around(_raw_line(audit, cell).replace("\t", " | "), cells.text[cell])
    return [*lines, ("source", position), ("", raw)]


def _around(line: str, text: str) -> str:
    """A line, or of a very long one the stretch around `text`."""
    if len(line) <= 2 * _CONTEXT:
        return line
    start = max(line.find(text) - _CONTEXT, 0)
    end = start + 2 * _CONTEXT + len(text)
    return "…" * (start > 0) + line[start:end] + "…" * (end < len(line))


def _raw_line(audit: Audit, cell: int) -> str:
    grid = audit.grid
    for index in np.flatnonzero(np.asarray(grid.lines) == audit.cells.line[cell]).tolist():
        return str(grid.raw[index] if grid.raw else "\t".join(grid.rows[index]))
    return ""


def _messages(story: Explanation) -> list[dict[str, object]]:
    return [
        {"number": number, "cause": finding.cause, "message": finding.message}
        for number, finding in story.findings.items()
    ]


def _write_text(story: Explanation, screen: Screen) -> None:
    screen.say(story.sentence, "bold")
    screen.put()
    for label, text in story.details:
        style = STYLES[Status[story.status.upper()]] if label in ("value", "status") else ""
        screen.say(text, style, lead=f"  {label:<9}", lead_style="dim")


def _or_none(number: float) -> float | None:
    return None if math.isnan(number) else float(number)
