"""The classic errata list: "line 27: for 0.0998 read 0.998"."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from tablekit.model.audit import Audit, Finding, Status
from tablekit.model.causes import REMARKS
from tablekit.report import wording

# About fifty printed pages for one table.
_MOST_ITEMS = 6_000


class Item(NamedTuple):
    """One instruction to the owner of the book."""

    line: int  # 0 for the table as a whole
    kind: Literal["read", "delete", "doubt", "keep", "note"]
    printed: str = ""
    clean: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Errata:
    """A table's items by line, and how many are left out."""

    lines: list[tuple[int, list[Item]]]
    omitted: int


def errata(audit: Audit) -> Errata:
    """What to change in the print, in the order of its lines."""
    cells = audit.cells
    faulty = np.isin(cells.status, list(wording.SIGNS))
    if cells.decision is not None:
        faulty |= (cells.decision != "") & (cells.cause != "") & (cells.finding >= 0)
    at = np.flatnonzero(faulty)
    told = set(cells.finding[at].tolist()) | set(cells.placement[at].tolist())
    items = [
        item
        for index, finding in enumerate(audit.findings)
        if not (finding.scope == "cell" and index in told)
        for item in _finding_items(finding)
    ]
    omitted = max(len(at) - _MOST_ITEMS, 0)
    items += [_cell_item(audit, cell) for cell in at[:_MOST_ITEMS].tolist()]
    items.sort(key=lambda item: (item.line, item.kind == "note"))
    omitted += max(len(items) - _MOST_ITEMS, 0)
    by_line = groupby(items[:_MOST_ITEMS], key=lambda item: item.line)
    return Errata([(line, list(own)) for line, own in by_line], omitted)


def _finding_items(finding: Finding) -> Iterator[Item]:
    line = 0 if finding.cause in REMARKS else finding.line or 0
    if finding.cause.startswith("misread") and finding.printed_text and finding.corrected_text:
        yield Item(line, "read", finding.printed_text, finding.corrected_text)
    yield Item(line, "note", remark=finding.message)


def _cell_item(audit: Audit, cell: int) -> Item:
    cells = audit.cells
    line, text, clean = int(cells.line[cell]), cells.text[cell], wording.clean_text(audit, cell)
    decision, note = wording.decision_of(audit, cell)
    remark = (f"reviewed: {note}" if note else "reviewed") if decision else ""
    if cells.status[cell] == Status.SPURIOUS:
        return Item(line, "delete", text, remark=remark)
    if cells.status[cell] == Status.SUSPECT:
        return Item(line, "doubt", text, wording.proposal_text(audit, cell), remark)
    return Item(line, "keep" if clean == text else "read", text, clean, remark)
