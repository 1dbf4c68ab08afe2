"""A table's layout before its columns have names, and the layout of a list of columns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from itertools import pairwise, zip_longest

import numpy as np

from tablekit.model.grid import Grid
from tablekit.read.body import cell_at, is_measure, leads_on
from tablekit.spec.fields import gauge_noughts, is_rule, resembles_number, split_affixes
from tablekit.spec.infer.layout.aliases import Column
from tablekit.spec.infer.layout.headings import Heading, column_levels, heading_of, unit_after
from tablekit.spec.infer.layout.view import (
    SAMPLE,
    View,
    is_ordered,
    numbers_in,
    numbers_per_field,
    padded,
)
from tablekit.spec.schema import KeySpec
from tablekit.text.numbers import is_blank

_MOST_SERIES = 40  # rows of a table that runs across the page
_LONG_ROW = 3  # times as many columns as rows; a list is seldom so flat
_ALIKE = 0.85  # of their letters; `Gram` and `Grams` share more, `Male` and `Female` less
_NAMED = 8  # columns in one note
_MOST_LINES = 4  # that one row is taken to have
_FEWEST_ROWS = 2  # of several lines each, to show that the pattern is one


@dataclass(frozen=True)
class Plan:
    view: View
    columns: Sequence[Column]  # those with one field a row
    lanes: Sequence[Column] = ()  # the quantities of a matrix
    headers: dict[str, KeySpec] = field(default_factory=dict)  # its column keys, or a page's own
    fold: int | None = None
    lines_per_row: int = 1
    notes: tuple[str, ...] = ()


def across(view: View, grid: Grid) -> View | None:
    """The view of a table whose series run across the page, each after its name; else None."""
    rows = [row for row in grid.rows[: _MOST_SERIES + 1] if not is_rule(row)]
    if not 2 <= len(rows) <= _MOST_SERIES or view.width < 3:
        return None
    keys = [text for text in rows[0][1:] if not is_blank(text)]
    named = [not (resembles_number(t) or is_measure(t) or is_blank(t)) for t, *_ in rows]
    if not any(named) and not view.head and _runs_across(rows):
        return View([], list(zip_longest(*rows, fillvalue="")), len(rows), grid.caption, True)
    if not (named[0] and named[1]) or sum(map(resembles_number, keys)) * 2 <= len(keys):
        return None
    side = numbers_in([row[0] for row in rows])
    if np.isfinite(side).sum() > sum(named) and is_ordered(side):
        return None  # these are row keys, under the names of several header rows
    if not all(any(map(resembles_number, row[1:])) for row in rows):
        return None
    columns = list(zip_longest(*rows, fillvalue=""))
    head = ["" if not name else text for text, name in zip(columns[0], named, strict=True)]
    return View([padded(head, len(rows))], columns[1:], len(rows), grid.caption, transposed=True)


def _runs_across(rows: Sequence[Sequence[str]]) -> bool:
    """Whether a few long rows with no names have their keys in the first."""
    if len(rows[0]) < _LONG_ROW * len(rows) or not all(map(resembles_number, rows[0])):
        return False
    steps = np.diff(numbers_in([text for text in rows[0] if not gauge_noughts(text)]))
    down = np.diff(numbers_in([row[0] for row in rows]))
    keyed_down = len(down) > 1 and np.allclose(down, down[0])
    return not keyed_down and len(steps) > 0 and bool((steps > 0).all() or (steps < 0).all())


def list_plan(view: View, names: Sequence[str]) -> Plan:
    """Each column is a series. `names` are the variables that the user has named."""
    cornered = _with_corner(view)
    notes = (
        []
        if cornered is view
        else ["The header is one field short, and is taken to start over column 2."]
    )
    view = cornered
    levels = column_levels(view)
    fold = _fold(view, levels)
    stop = view.first + fold if fold else view.width
    lines = 1 if _has_inner_key(view, view.first + 1) else lines_per_row(view, repeated=False)
    columns = [
        column
        for index in range(view.first, stop)
        for column in columns_at(view, index, heading_of(levels[index], names), lines)
    ]
    notes += notes_on_headless(view, columns)
    return Plan(view, columns, fold=fold, lines_per_row=lines, notes=tuple(notes))


def notes_on_headless(view: View, columns: Sequence[Column]) -> Iterator[str]:
    later = (c for c in columns if c.index > view.first and not (c.heading.text or c.text))
    bare = [c for c in later if view.head and view.sample(c.index) != view.sample(view.first)]
    if bare:
        kind = "row" if view.transposed else "column"
        places = ", ".join(dict.fromkeys(str(column.index + 1) for column in bare[:_NAMED]))
        places += ", …" * (len(bare) > _NAMED)
        yield (
            f"There are numbers but no header in {kind}{'s' * (len(bare) > 1)} {places}. "
            f"A formula names such a {kind} by its place, as {bare[0].position}."
        )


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
        return replace(view, head=[["", *view.head[0][:-1]]])
    return view


def _fold(view: View, levels: Sequence[Sequence[str]]) -> int | None:
    """The number of columns after which the header repeats, or the first column goes on."""
    headers = ["".join("".join(texts).casefold().split()) for texts in levels[view.first :]]
    for period in range(2, len(headers) // 2 + 2):
        if period + 2 > len(headers):
            break
        if any(headers[period:]):
            same = [headers[at] == headers[at % period] for at in range(period, len(headers))]
            varied = len(set(headers[:period])) > 1 and headers[0]
            # One misread header among many does not undo the pattern.
            if varied and sum(same) >= len(same) - len(same) // 5 and _whole(headers, period):
                return period
            if _ends_alike(levels[view.first :], period) and _goes_on(view, period, headed=True):
                return period
        elif len(headers) % period == 0 and _goes_on(view, period, any(headers)):
            return period
    return None


def _ends_alike(levels: Sequence[Sequence[str]], period: int) -> bool:
    """Whether the lowest headers repeat, but for a plural or a shortened word."""
    lowest = ["".join(texts[-1:]).casefold() for texts in levels]
    pairs = zip(lowest, lowest[period:], strict=False)
    alike = all(SequenceMatcher(None, *pair).ratio() >= _ALIKE for pair in pairs)
    return alike and len(set(lowest[:period])) > 1 and len(lowest) % period == 0


def _whole(headers: Sequence[str], period: int) -> bool:
    """Whether the last fold lacks nothing but a blank column that parts the folds."""
    return not any(headers[len(headers) % period or period : period])


def _goes_on(view: View, period: int, headed: bool) -> bool:
    """Whether the second fold takes up the steps of the first: in all columns, or exactly in one.

    Where only the first fold is `headed`, it is enough that the keys stay in order.
    """
    ours, theirs = (numbers_in(view.column(view.first + fold * period)) for fold in (0, 1))
    if headed:
        keys = np.concatenate([ours, theirs])
        steps = np.diff(keys[np.isfinite(keys)])
        steps = steps[steps != 0] if (steps == 0).sum() == 1 else steps  # a fold may repeat a row
        longer = len(steps) > np.isfinite(ours).sum()
        return bool(longer and ((steps > 0).all() or (steps < 0).all()))
    if len(ours) < 3:
        return False
    if all(_leads_into(view, view.first + at, view.first + at + period) for at in range(period)):
        return True
    step = ours[1] - ours[0]
    down = math.isclose(theirs[0] - ours[-1], step)
    folds = (view.width - view.first) // period
    sideways = math.isclose((theirs[0] - ours[0]) * folds, step)
    return step != 0 and (down or sideways) and math.isclose(theirs[1] - theirs[0], step)


def _leads_into(view: View, column: int, later: int) -> bool:
    """Whether the foot of a column leads on to the top of a later one, in step with both."""
    foot = [text for row in view.body[-SAMPLE:] if not is_blank(text := cell_at(row, column))][-2:]
    texts = (*foot, *(cell_at(row, later) for row in view.top[:2]))
    series = [[found.number if (found := split_affixes(text)) else ""] for text in texts]
    return leads_on(series[:3], -1) and leads_on(series[1:], -1)
