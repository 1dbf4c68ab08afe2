"""A table's layout before its columns have names, and the layout of a list of columns."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from tablekit.read.body import cell_at
from tablekit.spec.infer.aliases import Column
from tablekit.spec.infer.headings import Heading, column_levels, heading_of, unit_after
from tablekit.spec.infer.view import View, numbers_per_field
from tablekit.spec.schema import KeySpec
from tablekit.text.numbers import holds_numbers, is_blank, parse_number

log = logging.getLogger("tablekit")

_MOST_LINES = 4  # that one row is taken to have
_FEWEST_ROWS = 2  # of several lines each, to show that the pattern is one


@dataclass(frozen=True)
class Plan:
    view: View
    columns: Sequence[Column]  # those with one field a row
    lanes: Sequence[Column] = ()  # the quantities of a matrix
    headers: dict[str, KeySpec] = field(default_factory=dict)  # its column keys
    fold: int | None = None
    lines_per_row: int = 1


def list_plan(view: View, names: Sequence[str]) -> Plan:
    """Each column is a series. `names` are the variables that the user has named."""
    view = _with_corner(view)
    levels = column_levels(view)
    fold = _fold(view, levels)
    stop = view.first + fold if fold else view.width
    lines = 1 if _has_inner_key(view, view.first + 1) else lines_per_row(view, repeated=False)
    columns = [
        column
        for index in range(view.first, stop)
        for column in columns_at(view, index, heading_of(levels[index], names), lines)
    ]
    for row in view.head:
        numbers = [text for text in row if holds_numbers(text)]
        if len(numbers) > 1 and not view.transposed:
            log.warning("The row with %s and %s is taken as a header.", *numbers[:2])
    warn_of_headless(view, columns)
    return Plan(view, columns, fold=fold, lines_per_row=lines)


def warn_of_headless(view: View, columns: Sequence[Column]) -> None:
    for column in columns if view.head else ():
        if not column.heading.text and column.index > view.first and not column.text:
            log.warning("Column %d holds numbers, but has no header.", column.index + 1)


def columns_at(view: View, index: int, heading: Heading, lines: int) -> Iterator[Column]:
    """The series in one printed column: one, or one for each line of a row and part of a field."""
    kind = view.kind(index)
    position = f"c{index + 1}"
    used = [n for n in range(lines) if any(cell_at(row, index) for row in view.top[n::lines])]
    if kind == "text":
        yield Column(index, heading, position, text=True, line=_line(used[:1] or [0], lines)[0])
    if kind != "number":
        return
    texts = view.sample(index)
    heading = replace(heading, unit=heading.unit or unit_after(texts))
    count = numbers_per_field(texts)
    keyed = index == view.first  # a key belongs to the whole row, on whichever line it stands
    for line in [None] if keyed and len(used) > 1 else _line(used or [0], lines):
        for part in range(1, count + 1) if count > 1 else [None]:
            steps = [n for n in (line if len(used) > 1 else None, part) if n]
            suffix = "".join(f"_{step}" for step in steps)
            own = heading_of([heading.title + suffix]) if suffix and heading.title else heading
            if part and len(heading.title.split()) == count:
                own = heading_of([heading.title.split()[part - 1]])
            yield Column(index, own, position + suffix, line=line, part=part)


def _line(used: Sequence[int], lines: int) -> list[int | None]:
    return [n + 1 if lines > 1 else None for n in used]


def lines_per_row(view: View, repeated: bool) -> int:
    """The lines that share each key. With `repeated`, the key may stand on all of them."""
    keys = [cell_at(row, view.first) for row in view.top]
    for count in range(2, _MOST_LINES + 1):
        groups = [keys[at : at + count] for at in range(0, len(keys) - count + 1, count)]
        patterns = {tuple(map(is_blank, group)) for group in groups}
        single = all(len({key for key in group if not is_blank(key)}) == 1 for group in groups)
        distinct = all(set(one) != set(other) for one, other in pairwise(groups))
        if len(groups) >= _FEWEST_ROWS and len(patterns) == 1 and single and distinct:
            if any(patterns.pop()):
                return count
            doubled = len(keys) % count or view.top[0] == view.top[1]
            return count if repeated and not doubled else 1
    return 1


def _has_inner_key(view: View, index: int) -> bool:
    """Whether a column runs through the same few values again and again."""
    texts = [cell_at(row, index) for row in view.top]
    return all(texts) and len(set(texts)) * 2 <= len(texts)


def _with_corner(view: View) -> View:
    """A header that is one field short over a column of labels has lost its corner."""
    if len(view.head) != 1 or view.transposed or view.head[0][-1] or not all(view.head[0][:-1]):
        return view
    full = all(cell_at(row, view.width - 1) for row in view.spread)
    counted = [cell_at(row, 0) for row in view.top] == [str(n + 1) for n in range(len(view.top))]
    if full and (view.kind(0) == "text" or (counted and view.width > 2)):
        log.warning("The header is one field short, and is taken to start over column 2.")
        return replace(view, head=[["", *view.head[0][:-1]]])
    return view


def _fold(view: View, levels: Sequence[Sequence[str]]) -> int | None:
    """The number of columns after which the header repeats, or the first column goes on."""
    headers = ["".join("".join(texts).casefold().split()) for texts in levels[view.first :]]
    for period in range(2, len(headers) // 2 + 2):
        if period + 2 > len(headers):
            break
        if any(headers):
            same = [headers[at] == headers[at % period] for at in range(period, len(headers))]
            varied = len(set(headers[:period])) > 1 and headers[0]
            # One misread header among many does not undo the pattern.
            if varied and sum(same) >= len(same) - len(same) // 5 and _whole(headers, period):
                return period
        elif len(headers) % period == 0 and _goes_on(view, period):
            return period
    return None


def _whole(headers: Sequence[str], period: int) -> bool:
    """Whether the last fold lacks nothing but a blank column that parts the folds."""
    return not any(headers[len(headers) % period or period : period])


def _goes_on(view: View, period: int) -> bool:
    """Whether each fold's first column takes up the steps of the one before."""

    def key(row: int, fold: int) -> float:
        return parse_number(cell_at(view.body[row], view.first + fold * period).replace(",", "."))[
            0
        ]

    if len(view.body) < 3:
        return False
    step = key(1, 0) - key(0, 0)
    down = math.isclose(key(0, 1) - key(-1, 0), step)
    folds = (view.width - view.first) // period
    sideways = math.isclose((key(0, 1) - key(0, 0)) * folds, step)
    return step != 0 and (down or sideways) and math.isclose(key(1, 1) - key(0, 1), step)
