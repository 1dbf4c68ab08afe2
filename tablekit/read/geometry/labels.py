"""Sorting the lines of a header into the columns of its table."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from tablekit.read.geometry.columns import Columns
from tablekit.read.geometry.words import Line, Word, into_phrases, join
from tablekit.text.numbers import holds_numbers

Cells: TypeAlias = list[Word | None]  # a word that covers several columns stands in each

_SUBLABEL = 3  # words
_FLUSH = 0.1
_OFF_CENTRE = 1.5  # a label is centred over cells, whose padding the columns do not show


def holds_keys(line: Line) -> bool:
    """Whether a line is mostly column keys, such as `20 25 32` or `C=100 C=110`."""
    if 3 * sum(holds_numbers(word.text) for word in line) > 2 * len(line) - 3 and len(line) > 2:
        return True
    phrases = [join(phrase).text for phrase in into_phrases(line)]
    shapes = Counter(re.sub(r"[.,]?\d[\d.,/]*", "0", text) for text in phrases)
    shape, count = shapes.most_common(1)[0]
    return "0" in shape and count > 1 and 2 * count > len(phrases)


def header_rows(header: list[Line], columns: Columns, rules: Sequence[Word]) -> list[Cells]:
    """Header rows: one for each line of keys or of wide labels, and one for all the rest."""
    rows: list[Cells] = []
    stacks: list[Line] = [[] for _ in range(len(columns))]
    place = None  # of the row of stacked labels, counted from the bottom
    own_corners = sum(map(holds_keys, header)) > 1  # each row of keys then has its own name
    for line in reversed(header):
        lower = [
            stack[0] if stack else next((c for r in rows if (c := r[at])), None)
            for at, stack in enumerate(stacks)
        ]
        below = [word.text if word else "" for word in lower]
        keys = holds_keys(line) or _is_uniform(line, columns)
        row: Cells = [None] * len(columns)
        for word, covered in _widened(_place(line, columns, lower, keys), columns, below, rules):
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
        at = min(place or 0, len(rows) - 1) if clash else 0
        rows[at] = [
            join([a, b]) if a and b else a or b for a, b in zip(labels, rows[at], strict=True)
        ]
    elif any(labels):
        rows.insert(place or 0, labels)
    return rows[::-1]


def _is_uniform(line: Line, columns: Columns) -> bool:
    """Whether one word, such as a unit, stands over each of many columns of values."""
    texts = [[word.text for word in cell] for cell in columns.sort(line)[1:]]
    return len(texts) > 2 and len(texts[0]) == 1 and texts.count(texts[0]) == len(texts)


def _place(line: Line, columns: Columns, lower: Cells, keys: bool) -> list[tuple[Word, range]]:
    """Each label of a header line, with the columns that it stands over."""
    below = [word.text if word else "" for word in lower]
    labels: list[Word] = []
    for phrase in into_phrases(line):
        whole = join(phrase)
        covered = columns.under(whole.left, whole.right)
        numbers = sum(holds_numbers(word.text) for word in phrase)
        parts = {at: join(cell) for at, cell in enumerate(columns.sort(phrase)) if cell}
        flush = len(parts) > 1 and all(_is_flush(part, lower[at]) for at, part in parts.items())
        if len(covered) > 1 and (
            sum(bool(below[at]) for at in covered) < 2 or (keys and numbers > 1) or flush
        ):
            labels += parts.values()
        else:
            labels.append(whole)
    # What tells groups of columns apart differs from one to the next.
    groups = [] if len({label.text for label in labels}) == 1 < len(labels) else _groups(below)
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


def _is_flush(word: Word, lower: Word | None) -> bool:
    """Whether a word begins just where the label under it does, as a line of that label would."""
    return lower is not None and abs(word.left - lower.left) < _FLUSH * word.em


def _widened(
    placed: list[tuple[Word, range]], columns: Columns, below: list[str], rules: Sequence[Word]
) -> list[tuple[Word, range]]:
    """Short labels over all the columns of their groups, which rules or their centring show."""
    if sum(map(bool, below)) <= len(placed):
        return placed
    ruled = [(label, _over_rule(label, covered, columns, rules)) for label, covered in placed]
    claimed = [at for _, covered in ruled for at in covered]
    if ruled != placed and len(claimed) == len(set(claimed)):
        return ruled
    corner = [item for item in placed if item[1].start == 0]
    groups = placed[len(corner) :]
    # Over long labels, a short one is more likely the top line of one of them.
    short = all(len(text.split()) <= _SUBLABEL for text in below[1:])
    if len(groups) < 2 or not short or all(len(covered) == 1 for _, covered in groups):
        return placed
    for first in range(1, groups[0][1].start + 1):
        tiled, start = [], first
        for label, covered in groups:
            stops = range(max(covered.stop, start + 2), len(columns) + 1)
            errors = {
                stop: abs(columns.lefts[start] + columns.rights[stop - 1] - 2 * label.x)
                for stop in stops
            }
            stop = min(errors, key=errors.__getitem__, default=0)
            if not stop or start > covered.start or errors[stop] > 2 * _OFF_CENTRE * label.em:
                break
            tiled.append((label, range(start, stop)))
            start = stop
        if len(tiled) == len(groups) and start == len(columns) and all(below[first:]):
            return corner + tiled
    return placed


def _over_rule(label: Word, covered: range, columns: Columns, rules: Sequence[Word]) -> range:
    """The columns over which a rule runs that underlines this label alone."""
    for rule in rules:
        under = label.y < rule.y < label.bottom + label.em
        if under and abs(rule.x - label.x) < _OFF_CENTRE * label.em:
            span = columns.under(rule.left, rule.right)
            inside = [
                at
                for at in span
                if rule.left < (columns.lefts[at] + columns.rights[at]) / 2 < rule.right
            ]
            if len(inside) > len(covered) and inside[0] > 0 and set(covered) <= set(inside):
                return range(inside[0], inside[-1] + 1)
    return covered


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
    # Panels of one table repeat too: the name of its row keys, then its column keys.
    panels = size > 2 and not holds_numbers(first or "") and holds_numbers(labels[starts[0] + 1])
    return runs if size > 1 and alike and not panels else []


def _in_mid_gutter(
    label: Word, columns: Columns, after: int, homes: list[int], below: list[str]
) -> bool:
    """Whether a short label is centred over two columns that have labels of their own."""
    if not 0 < after < len(columns) or homes.count(after - 1) + homes.count(after) > 1:
        return False
    centre = (columns.lefts[after - 1] + columns.rights[after]) / 2
    return bool(below[after - 1] and below[after]) and abs(label.x - centre) < label.em / 2
