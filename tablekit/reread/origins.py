"""Telling of each fault in a scanned cell or key whether the page has it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tablekit.model.audit import NONE, Audit, Finding, Status
from tablekit.model.causes import SLIPS
from tablekit.model.grid import Box
from tablekit.read.images import render_page
from tablekit.read.ocr.models.figures import SIGNS
from tablekit.read.ocr.survey import Survey, survey
from tablekit.reread.findings import with_findings
from tablekit.reread.places import scanned_boxes, slack
from tablekit.reread.verdicts import Expected, Verdict, weigh
from tablekit.text.formatting import KEY_DIGITS, format_number, shown
from tablekit.text.numbers import parse_number

_MOST_CELLS = 150  # on a page; with more faults than this, the law or the layout is what is wrong
_SMALL_REGION = 8  # cells; a few misreadings side by side look like the end of a law
_SAYS = {
    "misreading": "This is a misreading: the page shows {}.",
    "misprint": "This is a misprint: the page itself shows {}.",
    "undecided": "The picture does not decide whether the page or the reading is wrong.",
}


@dataclass(frozen=True)
class _Question:
    """A field that disagrees, to be put to the picture."""

    finding: int
    cell: int  # NONE for a key
    box: Box
    part: int  # which of the field's numbers, from 1
    read: str
    expected: Expected


def tell_origins(audit: Audit, data: bytes) -> Audit:
    """The audit with an origin on its findings, and misread cells set to what the page shows."""
    pages = defaultdict(list)
    for question in (*_of_keys(audit), *_of_cells(audit)):
        pages[question.box.page].append(question)
    verdicts: defaultdict[int, dict[_Question, Verdict]] = defaultdict(dict)
    for number, questions in pages.items():
        page = survey(render_page(data, number, audit.info.source))
        for count, question in enumerate(questions):
            verdict = _answer(page if count < _MOST_CELLS else None, question, audit.info.decimal)
            verdicts[question.finding][question] = verdict
    return _recorded(audit, verdicts) if verdicts else audit


def _of_cells(audit: Audit) -> Iterator[_Question]:
    cells, box_at, reach = audit.cells, scanned_boxes(audit), slack(audit)
    for cell in np.flatnonzero(cells.finding != NONE).tolist():
        box = box_at(cells.line[cell], cells.field[cell])
        computed, finding = cells.computed[cell], int(cells.finding[cell])
        values = (cells.value[cell], cells.proposal[cell], computed)
        value = next((v for v in values if math.isfinite(v) and v != cells.printed[cell]), None)
        cited = audit.findings[finding]
        patch = cited.scope == "region" and cited.cell_count <= _SMALL_REGION
        if box and value is not None and (cited.cause in SLIPS or patch):
            around = computed - reach[cell], computed + reach[cell]
            expected = Expected(float(value), int(cells.last[cell]), *around)
            yield _Question(finding, cell, box, int(cells.part[cell]), cells.text[cell], expected)


def _of_keys(audit: Audit) -> Iterator[_Question]:
    box_at = scanned_boxes(audit)
    for keys in audit.key_cells:
        for at in np.flatnonzero(keys.finding != NONE).tolist():
            box, value = box_at(keys.line[at], keys.field[at]), keys.value[at]
            number, last = parse_number(keys.text[at], audit.info.decimal)
            if box and not isinstance(value, str) and math.isfinite(value) and value != number:
                last = min(last, parse_number(shown(value, digits=KEY_DIGITS))[1])
                expected = Expected(float(value), last)
                yield _Question(int(keys.finding[at]), NONE, box, 1, keys.text[at], expected)


def _answer(page: Survey | None, question: _Question, decimal: str) -> Verdict:
    tokens = page.under(question.box) if page else []
    if len(tokens) > 1:  # a number beside a word or another number, unless it has a space itself
        numbers = [token for token in tokens if token.numeric and " " not in question.read]
        tokens = numbers[question.part - 1 : question.part]
    if not page or not tokens:
        return Verdict("undecided")
    verdict = weigh(page.examine(tokens[0]), question.read, question.expected, decimal)
    # The figure network knows plain numbers only, so it cannot bear witness against any other.
    unplain = verdict.origin == "misprint" and not set(question.read) <= set(SIGNS)
    return Verdict("undecided") if unplain else verdict


def _recorded(audit: Audit, verdicts: dict[int, dict[_Question, Verdict]]) -> Audit:
    """A finding on several cells whose origins differ becomes one finding for each."""
    old = audit.cells
    value, status, proposal = old.value.copy(), old.status.copy(), old.proposal.copy()
    cited, cause, findings = old.finding.copy(), old.cause.copy(), list(audit.findings)
    for index, answers in verdicts.items():
        whole, origins = findings[index], {verdict.origin for verdict in answers.values()}
        patch = whole.scope == "region" and whole.cause not in SLIPS
        if patch and (origins != {"misreading"} or len(answers) < whole.cell_count):
            continue
        whole = replace(whole, cause="unexplained") if patch else whole
        for count, (question, verdict) in enumerate(answers.items()):
            cell = question.cell
            if whole.scope == "cell" or cell == NONE:
                findings[index] = _with_origin(whole, verdict)
            elif len(origins) == 1 and not patch:
                findings[index] = _with_origin(whole, replace(verdict, shown=""))
            else:
                own = _with_origin(_on_one_cell(audit, whole, question), verdict)
                cited[cell], cause[cell] = len(findings) if count else index, own.cause
                findings[cited[cell] : cited[cell] + 1] = [own]
            if cell != NONE and verdict.origin == "misreading":
                value[cell] = parse_number(verdict.shown, audit.info.decimal)[0]
                status[cell], proposal[cell] = Status.CORRECTED, math.nan
    cells = replace(old, value=value, status=status, proposal=proposal, finding=cited, cause=cause)
    return with_findings(replace(audit, cells=cells), findings)


def _on_one_cell(audit: Audit, group: Finding, question: _Question) -> Finding:
    cells, cell, expected = audit.cells, question.cell, question.expected
    right = format_number(expected.value, expected.last).replace(".", audit.info.decimal)
    off = abs(cells.printed[cell] / expected.value - 1) if expected.value else math.nan
    return replace(
        group,
        scope="cell",
        message=f"{group.quantity} is printed as {question.read}, where {right} is expected.",
        line=int(cells.line[cell]),
        field=int(cells.field[cell]),
        printed_text=question.read,
        corrected_text=right if cells.value[cell] == expected.value else None,
        cell_count=1,
        effect=float(off) if math.isfinite(off) else 1.0,
    )


def _with_origin(finding: Finding, verdict: Verdict) -> Finding:
    misread = verdict.origin == "misreading"
    message = finding.message
    if verdict.origin != "misprint":
        message = message.replace("is printed as", "was read as")
    text = verdict.shown or ("the expected values" if misread else "these values")
    return replace(
        finding,
        message=f"{message} {_SAYS[verdict.origin].format(text)}",
        corrected_text=verdict.shown if misread and verdict.shown else finding.corrected_text,
        origin=verdict.origin,
    )
