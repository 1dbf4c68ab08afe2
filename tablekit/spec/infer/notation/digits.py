"""Finding values that are printed without their leading digits, or without their point."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tablekit.read.body import cell_at
from tablekit.spec.apply.build import turns
from tablekit.spec.apply.digits import carry, tail_of
from tablekit.spec.infer.layout.aliases import Column
from tablekit.spec.infer.layout.plan import Plan
from tablekit.spec.infer.layout.view import View, numbers_in
from tablekit.spec.schema import parse_range
from tablekit.text.numbers import is_blank

_SHORT = 0.3  # with fewer short fields than this share, they are slips and no habit
_ALIKE = 0.9  # share of the fields that have the usual number of digits
_TURNS = 0.1  # share of the steps of a series that may go the wrong way, for its slips
_LEAP = 3.0  # times the true step; a leap of less may be the true step itself
_CLOSED = 0.75  # share of the leaps that carrying must mend
_FEWEST = 6  # fields that can show a habit
_MANTISSA = 4  # digits; a table of logarithms has no fewer
_FIELDS = 200  # that show whether any are short
_COLUMNS = 12  # of a matrix that are looked at


def with_leads(view: View) -> tuple[View, dict[int, int]]:
    """Where leading digits have a column of their own, a view that has them in the next.

    The mapping gives the column of the leading digits for each column that they belong to.
    """
    leads = {c + 1: c for c in range(view.first + 1, view.width - 1) if _holds_leads(view, c)}
    if not leads:
        return view, leads
    body = [[*row, *[""] * (view.width - len(row))] for row in view.body]
    head = [list(row) for row in view.head]
    for own, lead in leads.items():
        for row in body:
            row[lead], row[own] = "", row[lead] + row[own].lstrip("*" * bool(row[lead]))
        for row in head:
            row[lead], row[own] = "", row[own] or row[lead]
    return replace(view, head=head, body=body), leads


def _holds_leads(view: View, index: int) -> bool:
    leads = [_pointed(row, index) for row in view.top]
    if len(leads) < _FEWEST // 2 or not leads[0] or leads.count("") < _SHORT * len(leads):
        return False
    headed = any(row[index + 1] not in ("", "0", row[index]) for row in view.head)
    tails = [cell_at(row, index + 1) for row in view.top]
    if (headed and any(row[index] for row in view.head)) or not _width(tails):
        return False
    joined = [lead + tail for lead, tail in zip(leads, tails, strict=True)]
    marked = all(lead.strip("-.").replace(".", "", 1).isdigit() for lead in leads if lead)
    return marked and _turns(carry(joined, ".")) <= _TURNS * len(leads)


def with_digits(plan: Plan, leads: dict[int, int]) -> Plan:
    """The plan with what its columns leave out; the same plan if they leave out nothing."""

    def noted(column: Column) -> Column:
        plain = column.text or column.part or column.notation or column.index == plan.view.first
        notation = {} if plain else _notation(_fields(plan, column), leads.get(column.index))
        return replace(column, notation=notation) if notation else column

    columns, lanes = list(map(noted, plan.columns)), list(map(noted, plan.lanes))
    same = columns == list(plan.columns) and lanes == list(plan.lanes)
    return plan if same else replace(plan, columns=columns, lanes=lanes)


def _fields(plan: Plan, column: Column) -> list[list[str]]:
    """The first rows of a column or a matrix."""
    span = parse_range(column.span or column.index + 1)
    indices = span.indices(plan.view.width, column.every)[:_COLUMNS]
    rows = plan.view.top[(column.line or 1) - 1 :: plan.lines_per_row]
    return [[_pointed(row, at) for at in indices] for row in rows]


def _pointed(row: Sequence[str], index: int) -> str:
    """A field with a point for its decimal mark, which is not yet known; "" for a dash."""
    text = cell_at(row, index)
    return "" if is_blank(text) else text.replace(",", ".")


def _notation(rows: Sequence[Sequence[str]], lead: int | None) -> dict[str, Any]:
    across = [text for row in rows for text in row if text]
    some = across[:_FIELDS]
    if len(some) < _FEWEST or sum(map(bool, map(tail_of, some))) < _SHORT * len(some):
        return {}
    found: dict[str, Any] = {} if lead is None else {"lead": lead + 1}
    down = [[text for text in own if text] for own in zip(*rows, strict=True)]
    ways = {"down": down} if len(down) == 1 else {"across": [across], "down": down}
    for way, series in ways.items() if lead is not None or _is_shortened(across) else ():
        whole = [carry(own, ".") for own in series]
        better = lead is not None or _closes_gaps(series, whole)
        if better and sum(map(_turns, whole)) <= _TURNS * len(across):
            found["carry"], across = way, [text for own in whole for text in own]
            break
    if "carry" not in found:
        found.clear()
    # Only a fraction is padded with noughts on the left.
    width = _width(across)
    if width >= _MANTISSA and any(text.startswith("0") for text in across):
        found |= {"places": width} if _turns(across) <= _TURNS * len(across) else {}
    return found


def _closes_gaps(series: Sequence[Sequence[str]], whole: Sequence[Sequence[str]]) -> bool:
    """Whether carrying mends the leap from each long field to the short one after it.

    Numbers that merely fall below 1000 make no leap.
    """
    closed, changed = [], []
    for texts, full in zip(series, whole, strict=True):
        plain, carried = (abs(np.diff(numbers_in(own))) for own in (texts, full))
        short = numbers_in(texts) != numbers_in(full)
        changed += short.tolist()
        leaps = np.flatnonzero(short[1:] & ~short[:-1])
        closed += (~(plain[leaps] < _LEAP * carried[leaps])).tolist()
    ordering = sum(map(_turns, whole)) < sum(map(_turns, series))
    habit = sum(changed) >= _SHORT * len(changed)
    return ordering and habit and sum(closed) >= _CLOSED * len(closed)


def _is_shortened(texts: Sequence[str]) -> bool:
    """Whether the fields are of two lengths: most of those that are mere digits, and longer."""
    tails = [tail_of(text) for text in texts]
    width = Counter(len(tail.digits) for tail in tails if tail).most_common(1)[0][0]
    full = [
        t for t, tail in zip(texts, tails, strict=True) if not tail or len(tail.digits) != width
    ]
    # 920.8 is no longer than 1130, but .3010 has a point that 3032 may leave out.
    longer = sum(len(text) - ("." in text[1:]) > width for text in full)
    return width > 1 and len(texts[0]) > width and longer >= _ALIKE * len(full) > 0


def _width(texts: Sequence[str]) -> int:
    """The number of digits that nearly all have, with no point; else 0."""
    widths = Counter(len(tail.digits) if (tail := tail_of(text)) else 0 for text in texts)
    width, count = widths.most_common(1)[0] if texts else (0, 0)
    return width if count >= _ALIKE * len(texts) else 0


def _turns(texts: Sequence[str]) -> int:
    return turns(numbers_in(texts))
