"""The classic errata list: "line 27: for 0.0998 read 0.998"."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.causes import REMARKS, SLIPS
from tablekit.report import wording
from tablekit.report.data.records import reviewed_findings
from tablekit.report.placement import home_positions
from tablekit.text.formatting import plural

# About fifty printed pages for one table.
_MOST_ITEMS = 6_000
# More cells than a printed line holds.
_NEAR = 100


class Item(NamedTuple):
    """One instruction to the owner of the book."""

    line: int  # 0 for the table as a whole
    kind: Literal["read", "delete", "doubt", "keep", "move", "note"]
    printed: str = ""
    clean: str = ""  # for a move, where to
    remark: str = ""


@dataclass(frozen=True)
class Errata:
    """A table's items by line, and whether there are more than these."""

    lines: list[tuple[int, list[Item]]]
    cut: bool


def errata(audit: Audit) -> Errata:
    """What to change in the print, in the order of its lines."""
    cells = audit.cells
    faulty = np.isin(cells.status, list(wording.SIGNS))
    if cells.decision is not None:
        faulty |= (cells.decision != "") & (cells.finding != NONE)
    faulty &= ~_misread(audit)[cells.finding]
    at = np.flatnonzero(faulty)[: _MOST_ITEMS + 1].tolist()
    items = [*_keys(audit), *(_cell(audit, cell) for cell in at), *_moves(audit), *_notes(audit)]
    items.sort(key=lambda item: item.line)
    by_line = groupby(items[:_MOST_ITEMS], key=lambda item: item.line)
    return Errata([(line, list(own)) for line, own in by_line], len(items) > _MOST_ITEMS)


def _misread(audit: Audit) -> Bools:
    """For each finding, and last for none, whether the page itself is right."""
    return np.array([finding.origin == "misreading" for finding in audit.findings] + [False])


def _keys(audit: Audit) -> Iterator[Item]:
    items = (
        Item(int(keys.line[at]), "read", keys.text[at], wording.clean_key(audit, keys, at))
        for keys in audit.key_cells
        for at in np.flatnonzero((keys.finding != NONE) & ~_misread(audit)[keys.finding]).tolist()
    )
    return (item for item in dict.fromkeys(items) if item.clean != item.printed)


def _cell(audit: Audit, cell: int) -> Item:
    cells = audit.cells
    line, text, clean = int(cells.line[cell]), cells.text[cell], wording.clean_text(audit, cell)
    decision, note = wording.decision_of(audit, cell)
    remark = (f"reviewed: {note}" if note else "reviewed") if decision else ""
    text_in_place = _in_place(audit, cell)
    if cells.status[cell] == Status.SPURIOUS:
        return Item(line, "delete", text_in_place, remark=remark)
    if cells.status[cell] == Status.SUSPECT:
        return Item(line, "doubt", text_in_place, wording.proposal_text(audit, cell), remark)
    return Item(line, "keep" if clean == text else "read", text_in_place, clean, remark)


def _in_place(audit: Audit, cell: int) -> str:
    """A cell's text, with its field if the same text stands twice in its line."""
    cells = audit.cells
    if not cells.text[cell]:
        return f"the blank in field {cells.field[cell]}"
    near = slice(max(cell - _NEAR, 0), cell + _NEAR)
    twice = (
        np.sum((cells.text[near] == cells.text[cell]) & (cells.line[near] == cells.line[cell])) > 1
    )
    return f"{cells.text[cell]}{f' in field {cells.field[cell]}' if twice else ''}"


def _moves(audit: Audit) -> Iterator[Item]:
    """One item for each run of values that moves together."""
    cells = audit.cells
    line, field = home_positions(audit)
    down, across = line - cells.line, field - cells.field
    moving = np.flatnonzero((line > 0) & ((down != 0) | (across != 0)))[: _MOST_ITEMS * 10]
    names = [quantity.name for quantity in audit.info.quantities]
    for own_line, row in groupby(moving.tolist(), key=lambda cell: int(cells.line[cell])):
        runs: dict[tuple[int, int, int, int], list[int]] = {}
        by_quantity = sorted(row, key=lambda cell: cells.quantity[cell])
        for _, run in groupby(by_quantity, key=lambda x: (cells.quantity[x], down[x], across[x])):
            first, *rest = run
            reach = int(cells.field[first]), int(cells.field[(rest or [first])[-1]])
            runs.setdefault((*reach, int(down[first]), int(across[first])), []).append(first)
        for (start, end, rows, columns), firsts in sorted(runs.items()):
            what = f"field {start}" if start == end else f"fields {start} to {end}"
            if len(firsts) == 1 and _shares_a_field(audit, firsts[0]):
                what = f"{names[cells.quantity[firsts[0]]]} in {what}"
            steps = _steps(rows, "line", "down", "up"), _steps(columns, "column", "right", "left")
            yield Item(own_line, "move", what, " and ".join(filter(None, steps)))


def _shares_a_field(audit: Audit, cell: int) -> bool:
    return bool(audit.cells.part[cell : cell + 2].max() > 1)


def _steps(count: int, noun: str, forwards: str, backwards: str) -> str:
    direction = forwards if count > 0 else backwards
    return f"{plural(abs(count), noun)} {direction}" if count else ""


def _notes(audit: Audit) -> Iterator[Item]:
    """The findings that say more than the instructions on their cells do."""
    told = set(np.union1d(audit.cells.finding, audit.cells.placement).tolist())
    reviewed = reviewed_findings(audit)
    for index, finding in enumerate(audit.findings):
        if finding.origin == "misreading":
            continue
        if index in told and (finding.scope in ("cell", "row") or finding.cause in SLIPS):
            continue
        line = 0 if finding.cause in REMARKS else finding.line or 0
        yield Item(line, "note", remark=finding.message + " (Reviewed.)" * (index in reviewed))
