"""Sorting the lines above a body into its columns, and telling them from its titles."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import TypeAlias

from tablekit.read.blocks import is_title
from tablekit.read.geometry.bodies import Page
from tablekit.read.geometry.columns import Columns
from tablekit.read.geometry.words import (
    SAME_LINE,
    Line,
    Word,
    into_lines,
    into_phrases,
    join,
    middle,
)
from tablekit.text.numbers import holds_numbers

Cells: TypeAlias = list[Word | None]  # a word that covers several columns stands in each

FIRST_STEP = 4.2  # from a body up to its header, across a rule and blank lines
_STEP = 2.6  # from one line of a header to the next, across a rule
_STACKED = 1.5  # a lone word this close above a header is the top line of a label
_TITLE_STEP = 5.0
_MOST_LINES = 12
_TITLE_LINES = 4
_SENTENCE = 6  # words; a label over several columns has fewer


@dataclass(frozen=True)
class Head:
    """What stands above a body."""

    rows: list[Cells]
    heights: list[float]  # of the printed lines that make the rows
    titles: list[str]


def read_head(page: Page, columns: Columns, top: Line, ceiling: float, prose: list[Word]) -> Head:
    """The header and titles between the height `ceiling` and a body's `top` line.

    `columns` gains those that have a label and no values.
    """
    em, below = top[0].em, middle(top)
    lines = _lines_above(page, columns, max(ceiling, below - 40 * em), top, prose)
    section = []
    if _opens_section(lines, columns):
        section, below = [join(lines[-1]).text], middle(lines.pop())
    header: list[Line] = []
    while lines and len(header) < _MOST_LINES:
        step = (below - middle(lines[-1])) / em
        if not _is_header(lines, columns, header, step):
            break
        header.insert(0, lines.pop())
        below = middle(header[0])
    _add_empty_columns(columns, header)
    titles: list[str] = []
    while lines and len(titles) < _TITLE_LINES and below - middle(lines[-1]) <= _TITLE_STEP * em:
        below = middle(lines[-1])
        titles.insert(0, join(lines.pop()).text)
    return Head(_rows(header, columns), [middle(line) for line in header], titles + section)


def _lines_above(
    page: Page, columns: Columns, ceiling: float, top: Line, prose: list[Word]
) -> list[Line]:
    em = top[0].em
    left, right = columns.lefts[0], columns.rights[-1]
    low = max((word.right for word in prose if word.right < left), default=-float("inf"))
    high = min((word.left for word in prose if word.left > right), default=float("inf"))
    words = page.between(ceiling, middle(top) - SAME_LINE * em)
    reach = max(2 * em, (right - left) / len(columns))
    kept = [
        word
        for line in into_lines(word for word in words if low < word.x < high)
        for phrase in into_phrases(line)
        if (phrase[-1].right > left - reach and phrase[0].left < right + reach)
        or (len(line) > 3 and all(holds_numbers(word.text) for word in line[1:]))
        for word in phrase
    ]
    return into_lines(kept)


def _opens_section(lines: list[Line], columns: Columns) -> bool:
    """Whether the lowest line is the name of a first section, with the header above it."""
    if len(lines) < 2 or len(into_phrases(lines[-1])) > 1:
        return False
    label = join(lines[-1])
    wide = len(columns.under(label.left, label.right)) > 1
    return wide and len(into_phrases(lines[-2])) > max(1, len(columns) / 2)


def _is_header(lines: list[Line], columns: Columns, header: list[Line], step: float) -> bool:
    """Whether the lowest of `lines` is one more line of the `header` found so far."""
    line = lines[-1]
    text = join(line).text
    if step > (_STEP if header else FIRST_STEP) or is_title(text):
        return False
    if _holds_keys(line) or (not header and len(line) == len(columns)):
        return True
    phrases = [join(phrase) for phrase in into_phrases(line)]
    wide = [phrase for phrase in phrases if len(columns.under(phrase.left, phrase.right)) > 1]
    from_edge = columns.under(phrases[0].left, phrases[0].right).start == 0
    if len(phrases) > 1:
        return not (from_edge and phrases[0] in wide and len(phrases[0].text.split()) >= _SENTENCE)
    if not wide and (step <= _STACKED or not header):
        return True
    # A label over several columns, or a title? A label is centred over the values, not over the
    # table, or else has more of the header above it.
    if wide and from_edge:
        return False
    (label,) = phrases
    covered = columns.under(label.left, label.right)
    if wide and (label.left, label.right) == (
        columns.lefts[covered[0]],
        columns.rights[covered[-1]],
    ):
        return True  # it fills a drawn cell
    if len(columns) > 2 and abs(label.x - (columns.lefts[1] + columns.rights[-1]) / 2) < label.em:
        return abs(label.x - (columns.lefts[0] + columns.rights[-1]) / 2) > label.em
    if len(lines) < 2 or middle(line) - middle(lines[-2]) > _STEP * label.em:
        return False
    upper = [join(phrase) for phrase in into_phrases(lines[-2])]
    over_keys = columns.under(upper[0].left, upper[0].right) == range(1)
    return over_keys and bool(wide or len(upper) > 1)


def _add_empty_columns(columns: Columns, header: list[Line]) -> None:
    """Give a column to each label that stands over nothing, beside one that has a column."""
    lines = []
    for line in header:
        keys = len(line) > 1 and all(holds_numbers(word.text) for word in line[1:])
        lines.append((keys, line if keys else [join(phrase) for phrase in into_phrases(line)]))
    everything = [label for _, labels in lines for label in labels]
    for depth, (keys, labels) in enumerate(reversed(lines)):
        for label in labels:
            place = columns.under(label.left, label.right)
            # Higher up and between two columns, a label may be the heading of both.
            if place or not place.start or not (keys or not depth or place.start == len(columns)):
                continue
            home = columns.nearest(label)
            rivals = [other for other in everything if columns.overlap(home, other) > 0]
            apart = all(other.right < label.left or other.left > label.right for other in rivals)
            if rivals and apart and (keys or place.start > 1):
                columns.add(label.left, label.right)


def _holds_keys(line: Line) -> bool:
    """Whether a line is mostly column keys, such as `20 25 32` or `C=100 C=110`."""
    if 3 * sum(holds_numbers(word.text) for word in line) > 2 * len(line) - 3 and len(line) > 2:
        return True
    phrases = [join(phrase).text for phrase in into_phrases(line)]
    shapes = Counter(re.sub(r"[\d.,/]+", "0", text) for text in phrases)
    shape, count = shapes.most_common(1)[0]
    return "0" in shape and count > 1 and 2 * count > len(phrases)


def _rows(header: list[Line], columns: Columns) -> list[Cells]:
    """Header rows: one for each line of keys or of wide labels, and one for all the rest."""
    rows: list[Cells] = []
    stacks: list[Line] = [[] for _ in range(len(columns))]
    place = None  # of the row of stacked labels, counted from the bottom
    own_corners = sum(map(_holds_keys, header)) > 1  # each row of keys then has its own name
    for line in reversed(header):
        below = [
            stack[0].text if stack else next((c.text for r in rows if (c := r[at])), "")
            for at, stack in enumerate(stacks)
        ]
        keys = _holds_keys(line)
        row: Cells = [None] * len(columns)
        for word, covered in _place(line, columns, below, keys):
            if len(covered) > 1 or (
                keys and (covered.start or own_corners or holds_numbers(word.text))
            ):
                for at in covered:
                    other = row[at]
                    row[at] = join([other, word]) if other else word
            else:
                stacks[covered.start].append(word)
                if place is None and covered.start:
                    place = len(rows)
        if any(row):
            rows.append(row)
    labels = [join(stack) if stack else None for stack in stacks]
    clash = bool(rows) and any(a and b for a, b in zip(labels, rows[0], strict=True))
    if rows and (not clash or len(rows) == len(header)):  # no more rows than printed lines
        rows[0] = [
            join([a, b]) if a and b else a or b for a, b in zip(labels, rows[0], strict=True)
        ]
    elif any(labels):
        rows.insert(place or 0, labels)
    return rows[::-1]


def _place(line: Line, columns: Columns, below: list[str], keys: bool) -> list[tuple[Word, range]]:
    """Each label of a header line, with the columns that it stands over."""
    labels: list[Word] = []
    for phrase in into_phrases(line):
        whole = join(phrase)
        covered = columns.under(whole.left, whole.right)
        numbers = sum(holds_numbers(word.text) for word in phrase)
        if len(covered) > 1 and (
            sum(bool(below[at]) for at in covered) < 2 or (keys and numbers > 1)
        ):
            labels += [join(cell) for cell in columns.sort(phrase) if cell]
        else:
            labels.append(whole)
    groups = _groups(below)
    homes = [columns.nearest(label) for label in labels]
    if len(labels) == len(columns):
        homes = list(range(len(columns)))  # right even if each stands off to one side
    placed = []
    for label, home in zip(labels, homes, strict=True):
        covered = columns.under(label.left, label.right)
        group = next((group for group in groups if home in group), None)
        if group and sum(other in group for other in homes) == 1 and len(covered) <= len(group):
            covered = group
        elif not covered and _in_mid_gutter(label, columns, covered.start, homes, below):
            covered = range(covered.start - 1, covered.start + 1)
        else:
            free = [at for at in covered if at == home or (at not in homes and below[at])]
            covered = range(min(free), max(free) + 1) if home in free else range(home, home + 1)
        placed.append((label, covered))
    return placed


def _groups(labels: list[str]) -> list[range]:
    """The runs of columns whose labels repeat, as in `J V J V`."""
    counts = Counter(labels)
    first = next((label for label in labels if label and counts[label] > 1), None)
    starts = [at for at, label in enumerate(labels) if label == first]
    if len(starts) < 2:
        return []
    size = starts[1] - starts[0]
    runs = [range(start, min(start + size, len(labels))) for start in starts]
    alike = len({tuple(labels[at] for at in run) for run in runs}) == 1
    return runs if size > 1 and alike else []


def _in_mid_gutter(
    label: Word, columns: Columns, after: int, homes: list[int], below: list[str]
) -> bool:
    """Whether a short label is centred over two columns that have labels of their own."""
    if not 0 < after < len(columns) or homes.count(after - 1) + homes.count(after) > 1:
        return False
    centre = (columns.lefts[after - 1] + columns.rights[after]) / 2
    return bool(below[after - 1] and below[after]) and abs(label.x - centre) < label.em / 2
