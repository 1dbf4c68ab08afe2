"""Second thoughts on bodies: one may be two tables, the header of the next, or no table at all."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from tablekit.read.body import (
    Row,
    is_numeric_row,
    key_column,
    leads_on,
    number_in,
    printed_alike,
    runs_one_way,
)
from tablekit.read.geometry.bodies import LONG_REACH, Page, extent, fill_body
from tablekit.read.geometry.columns import counts_columns, find_columns, rough_columns
from tablekit.read.geometry.words import Line, into_lines, into_phrases, middle
from tablekit.read.splits import starts_again
from tablekit.text.numbers import holds_numbers

_GAP = 1.5  # times the usual step between rows
_MOST_KEY_LINES = 3
_SAMPLE = 60  # rows
_TICK_STEP = 1.8  # ems; rows of a table are closer than the numbers along a chart's axis
_SPARSE = 1 / 3  # a table without a header has two cells in more of its rows than this


def cut_apart(page: Page, body: list[Line]) -> list[list[Line]]:
    """A body in parts, where a gap is followed by new column keys or by the old row keys again."""
    heights = [middle(line) for line in body]
    steps = [lower - upper for upper, lower in pairwise(heights)]
    usual = median(steps or [0])
    gaps = [at for at, step in enumerate(steps, 1) if step > _GAP * usual]
    if not gaps:
        return [body]
    lines, _ = fill_body(page, body)
    columns = find_columns(lines)
    texts = [[" ".join(word.text for word in cell) for cell in columns.sort(ln)] for ln in lines]
    places = {word: at for at, line in enumerate(lines) for word in line}
    rows = [texts[places[line[0]]] for line in body]
    cuts = [0]
    for at, end in pairwise([*gaps, len(body)]):
        unlabelled = places[body[at][0]] - places[body[at - 1][0]] == 1
        upper = rows[cuts[-1] : at][:_SAMPLE]
        if _opens_table(rows[at : at + _SAMPLE]) or (
            unlabelled and starts_again(upper, rows[at:end])
        ):
            cuts.append(at)
    return [body[start:stop] for start, stop in pairwise([*cuts, len(body)])]


def _opens_table(rows: Sequence[Row]) -> bool:
    """Whether the first row is column keys under a corner of words, and the next have row keys."""
    top, below = rows[0], rows[1:]
    key = key_column(below)
    if key is None or len(below) < 2 or not all(holds_numbers(row[key]) for row in below[:2]):
        return False
    worded = any(map(str.isalpha, top[key])) and not any(map(str.isdigit, top[key]))
    keys = [text for text in top[key + 1 :] if text]
    return worded and len(keys) > 1 and runs_one_way(keys) and not leads_on(rows[:3], key)


def is_left_over(page: Page, body: list[Line], following: list[Line]) -> bool:
    """Whether the page begins with a last row of values, above a header with keys of its own."""
    if len(body) > 1 or page.words[0].y < middle(body[0]) - body[0][0].em / 2:
        return False
    own, keys, values = (
        [w.text for w in ln[::-1]] for ln in (body[0], following[0], following[-1])
    )
    return printed_alike(own, values) and not printed_alike(keys, values)


def heads(page: Page, body: list[Line], following: list[Line]) -> bool:
    """Whether a body is only the column keys of the next, parted from it by a label or a rule."""
    em, top = following[0][0].em, middle(following[0])
    if (
        len(body) > _MOST_KEY_LINES
        or top - middle(body[-1]) > LONG_REACH * em
        or len(following) < 2
    ):
        return False
    columns = rough_columns(following[:_SAMPLE])
    left, right = extent(following)
    between = page.between(middle(body[-1]) + em / 2, top - em / 2)
    labels = into_lines(word for word in between if left < word.x < right)
    keys = [word.text for word in body[-1]]
    if len(body) == 1 and counts_columns(body[0], columns):
        return True
    if len(keys) < 2 or any(line[0].left <= columns.rights[0] for line in body):
        return False
    if following[0][0].left > columns.rights[0]:
        return False  # it begins with column keys of its own
    own_header = len(body) > 1 and any(len(into_phrases(line)) > 1 for line in labels)
    return not own_header and runs_one_way(keys) and 2 * len(keys) > len(columns) > len(keys)


def is_chart(rows: Sequence[Row], header: int, heights: Sequence[float], em: float) -> bool:
    """Whether the numbers are those along a chart's axes, or scattered specks."""
    body = [row for row in rows[header:] if is_numeric_row(row)]
    if len(body) < 3:
        return False
    paired = sum(sum(map(bool, row)) > 1 for row in body)
    if paired <= max(_SPARSE * len(body) * (not header), 1):
        return True
    if median(lower - upper for upper, lower in pairwise(heights)) < _TICK_STEP * em:
        return False
    axes = [[number_in(text) for text in column if text] for column in zip(*body, strict=True)]
    axes = [axis[: len(body) - 1] for axis in axes if len(axis) > 3]
    return bool(axes) and not header and all(map(_falls_evenly, axes))


def _falls_evenly(numbers: Sequence[float]) -> bool:
    steps = {f"{later - earlier:.6g}" for earlier, later in pairwise(numbers)}
    return len(steps) == 1 and numbers[0] > numbers[1]
