"""The layout of a matrix: one variable down the side, another along the header."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from tablekit.errors import SpecError
from tablekit.read.body import cell_at
from tablekit.read.numbers import holds_numbers, is_blank
from tablekit.spec.fields import resembles_number, split_affixes
from tablekit.spec.infer.headings import Heading, heading_of, is_unit, sanitize
from tablekit.spec.infer.names import Column
from tablekit.spec.infer.plan import Plan, columns_at, lines_per_row, log
from tablekit.spec.infer.view import SAMPLE, View, common_affixes, numbers_per_field
from tablekit.spec.schema import KeySpec
from tablekit.spec.validate import is_name

_MOST_INTERLEAVED = 6  # quantities that may stand side by side under each column key
_AFFIX_LENGTH = 12  # characters of words around a column key; a longer header is a title


@dataclass(frozen=True)
class KeyRow:
    """A header row of column keys, which stand from `start` up to `stop`."""

    row: int
    start: int
    stop: int
    texts: Sequence[str]
    before: str
    after: str

    @property
    def distinct(self) -> int:
        return len(set(filter(None, self.texts)))

    @property
    def symbol(self) -> str:
        """The C of `C=80`, or the DN of `DN 25`."""
        return sanitize(self.before)


def key_rows(view: View) -> list[KeyRow]:
    """The header rows that hold numbers, or numbers with the same few words around them."""
    found = []
    for number, row in enumerate(view.head):
        texts = [text for text in row[view.first + 1 :] if not is_blank(text)]
        forms = [_form(text) for text in texts[:SAMPLE]]
        form = max(set(forms) - {None}, key=lambda f: (forms.count(f), f), default=None)
        if form is None or (forms.count(form) < 2 and len(texts) > 1):
            continue
        keyed = [
            column
            for column, text in enumerate(row)
            if text and (resembles_number(text) or (_form(text) or ("?",))[0] == form[0] != "")
        ]
        pushed = keyed and keyed[0] <= view.first and not row[-1]
        keyed = keyed if pushed else [column for column in keyed if column > view.first]
        if keyed:
            start, stop = keyed[0], keyed[-1] + 1
            found.append(KeyRow(number, start, stop, row[start:stop], *form))
    return found


def _form(text: str) -> tuple[str, str] | None:
    if holds_numbers(text):
        return "", ""
    found = split_affixes(text)
    if found is None or len(found.before.rpartition("=")[2] + found.after) > _AFFIX_LENGTH:
        return None
    glued = found.before[-1:].isalpha() and not re.search(r"\s", text) and len(found.before) == 1
    return None if glued else (found.before, found.after)


def matrix_plan(view: View, names: Mapping[str, str], known: Sequence[str], labels: bool) -> Plan:
    """`names` are the column variables with their units; `labels` lets them be words."""
    rows = key_rows(view)
    if not rows and len(view.body) > 1 and _may_be_header(view):
        view = view.lowered()
        rows = key_rows(view)
    worded = not rows
    if worded:
        rows = [_word_row(view, names, labels)]
    main = max(rows, key=lambda row: (row.distinct, row.symbol in names, -row.row))
    words = [row for n, row in enumerate(view.head) if n not in {r.row for r in rows}]
    fold = _fold(view, main)
    start, stop, shift = _extent(view, main, words, fold)
    every, subheaders = _interleaved(main, [row[start:] for row in words], stop - start)
    stop = min(start + -(-(stop - start) // every) * every, view.width + shift)
    if len(rows) == 1 or all(row is main or row.distinct < 2 for row in rows):
        stop = _before_restart(main, start, stop, every)
    outside = [*range(view.first, start), *range(stop, view.first + fold if fold else view.width)]
    side = [
        c
        for c in outside
        if c < start or any(row[c] for row in view.head) or stop <= main.stop + shift - 1
    ]
    end = str(stop) if fold or any(c >= stop for c in side) else ""
    side += [c for c in outside if end and c not in side]
    inner = [c for c in side if view.first < c < start and view.kind(c) == "number"]
    lines = lines_per_row(view, repeated=True)
    if any(_cycles(view, c, lines) for c in inner):
        lines = 1
    tags = next(
        (c for c in side if c > view.first and view.kind(c) == "text" and _cycles(view, c, lines)),
        None,
    )
    columns = [
        column
        for index in sorted(side)
        if index != tags
        for column in columns_at(view, index, _side_heading(view, index, rows, shift, known), lines)
    ]
    above = list(dict.fromkeys(row[start] for row in words if start < view.width and row[start]))
    lanes = _lanes(view, (start, stop, end), (every, subheaders), (lines, tags), above, known)
    first = start - shift + 1
    place = f"{first}-{int(end) - shift if end else ''}" if shift else None
    headers = _column_keys(view, rows, main, names, above if every == 1 else [], known)
    headers = {name: replace(key, column=place, label=worded) for name, key in headers.items()}
    return Plan(view, columns, lanes, headers, fold, lines)


def _may_be_header(view: View) -> bool:
    """Whether the first row of numbers could be the column keys."""
    return (
        not view.head
        or not resembles_number(cell_at(view.body[0], view.first))
        and not all(view.head[-1][view.first + 1 :])
    )


def _word_row(view: View, names: Mapping[str, str], labels: bool) -> KeyRow:
    texts = view.head[-1][view.first + 1 :] if view.head else []
    if not labels or not any(texts):
        shown = ", ".join(map(repr, texts[:6])) or "nothing"
        raise SpecError(
            f"The header should hold the values of {', '.join(names)}, but it reads {shown}. "
            "Leave out --cols, and name the columns in the formula instead."
        )
    return KeyRow(len(view.head) - 1, view.first + 1, view.width, texts, "", "")


def _fold(view: View, main: KeyRow) -> int | None:
    """The width after which the corner comes again, with more column keys after it."""
    row = view.head[main.row]
    corner = [head[view.first] for head in view.head]
    again = [c for c in range(main.start, main.stop) if [h[c] for h in view.head] == corner]
    if not again or not any(corner) or resembles_number(row[view.first]):
        return None
    period = again[0] - view.first
    if again != list(range(again[0], main.stop, period)):
        raise SpecError("The table is folded into parts of unequal width, so it needs a spec.")
    return period


def _extent(
    view: View, main: KeyRow, words: Sequence[Sequence[str]], fold: int | None
) -> tuple[int, int, int]:
    """The columns of the matrix, and how far to the left of them their keys are printed."""
    start, stop, shift = main.start, view.first + fold if fold else main.stop, 0
    if start <= view.first:  # the corner is missing, or pushed the keys left
        shift = max(view.width - main.stop, view.first + 1 - start)
    for row in words:
        texts = row[start:stop]
        if (
            not shift
            and len(texts) > 3
            and len(set(texts[1:])) == 1
            and "" != texts[0] != texts[1] != ""
        ):
            shift = 1
            log.warning(
                "The column keys start over %r, and are taken to belong one column further right.",
                texts[0],
            )
    start += shift
    # A garbled key at either end is still a key, unless it reads as words.
    row = view.head[main.row]
    while not shift and start - 1 > view.first and _garbled(row[start - 1], main):
        start -= 1
    while not shift and not fold and stop < view.width and _garbled(row[stop], main):
        stop += 1
    return start, stop + shift, shift


def _garbled(text: str, keys: KeyRow) -> bool:
    core = text.removeprefix(keys.before).removesuffix(keys.after).strip()
    return re.fullmatch(r"[-OolISB.,\d?]{2,8}|\?", core) is not None


def _interleaved(main: KeyRow, words: Sequence[Sequence[str]], width: int) -> tuple[int, list[str]]:
    """How many columns stand under each key, and their subheaders."""
    for row in reversed(words):
        for every in range(2, min(width, _MOST_INTERLEAVED) + 1):
            cycle = list(row[:every])
            repeats = all(text == cycle[at % every] for at, text in enumerate(row[:width]))
            if repeats and len(set(cycle)) == every and all(cycle) and width > every:
                return every, cycle
    carried = [
        n for n, text in enumerate(main.texts) if text and (n == 0 or text != main.texts[n - 1])
    ]
    steps = {b - a for a, b in zip(carried, carried[1:], strict=False)}
    every = steps.pop() if len(steps) == 1 else 1
    return (every, [""] * every) if every <= _MOST_INTERLEAVED else (1, [""])


def _before_restart(main: KeyRow, start: int, stop: int, every: int) -> int:
    """Where the keys start over, as those of the differences beside a table of logarithms."""
    keys = list(main.texts[::every])
    seen = [key in keys[:at] if key else False for at, key in enumerate(keys[:SAMPLE])]
    runs = [(again, len(list(run))) for again, run in groupby(seen)]
    if len(runs) == 2 and runs[1][1] > 2:
        return start + runs[0][1] * every
    return stop


def _cycles(view: View, index: int, lines: int) -> bool:
    """Whether a column has the same different texts in the lines of every row."""
    texts = [cell_at(row, index) for row in view.top]
    different = len(set(texts[:lines]) - {""}) == lines > 1
    return different and all(text == texts[at % lines] for at, text in enumerate(texts))


def corner_names(view: View) -> tuple[str, str]:
    """The two halves of a corner such as `Q \\ D`; else the corner and ""."""
    corner = next((row[view.first] for row in reversed(view.head) if row[view.first]), "")
    halves = re.split(r"\s*[\\╲]+\s*", corner)
    if len(halves) != 2:
        halves = re.split(r"\s+/\s+(?![^(]*\))", corner)
    return (halves[0], halves[1]) if len(halves) == 2 else (corner, "")


def _side_heading(
    view: View, index: int, rows: Sequence[KeyRow], shift: int, known: Sequence[str]
) -> Heading:
    if index == view.first and corner_names(view)[1]:
        return heading_of([corner_names(view)[0]], known)
    keyed = {row.row for row in rows}
    levels = [
        row[index] for n, row in enumerate(view.head) if n not in keyed and "=" not in row[index]
    ]
    if not any(levels) or index > max(row.start for row in rows) + shift:
        levels = [row[index] for row in view.head if not (shift and resembles_number(row[index]))]
    return heading_of(levels, known)


def _lanes(
    view: View,
    extent: tuple[int, int, str],
    side_by_side: tuple[int, Sequence[str]],
    stacked: tuple[int, int | None],
    above: Sequence[str],
    known: Sequence[str],
) -> list[Column]:
    (start, stop, end), (every, subheaders), (lines, tags) = extent, side_by_side, stacked
    lanes = []
    for line in range(lines):
        for offset in range(every):
            rows = view.top[line::lines] if lines > 1 else view.spread
            texts = [t for row in rows[:SAMPLE] for t in row[start + offset : stop : every][:8]]
            texts = [text for text in texts if not is_blank(text)]
            count = numbers_per_field(texts)
            affixes = common_affixes(texts[:SAMPLE]) if count == 1 else None
            for part in range(count):
                places = (("line", line, lines), ("sub", offset, every), ("part", part, count))
                position = "_".join(f"{word}{n + 1}" for word, n, size in places if size > 1)
                tag = "" if tags is None else cell_at(view.top[line], tags)
                label = [tag, subheaders[offset]] if position else above
                if count > 1 and above and len(above[-1].split()) == count:
                    label = [above[-1].split()[part]]
                heading = heading_of(label, known)
                if affixes and not heading.unit and is_unit(affixes[1], strict=False):
                    heading = replace(heading, unit=affixes[1])
                lanes.append(
                    Column(
                        start + offset,
                        heading,
                        position or "value",
                        line=line + 1 if lines > 1 else None,
                        part=part + 1 if count > 1 else None,
                        span=f"{start + offset + 1}-{end}",
                        every=every,
                    )
                )
    return lanes


def _column_keys(
    view: View,
    rows: Sequence[KeyRow],
    main: KeyRow,
    names: Mapping[str, str],
    above: Sequence[str],
    known: Sequence[str],
) -> dict[str, KeySpec]:
    """A key for each header row, and for each number in its fields."""
    slots = [
        (row, part + 1 if count > 1 else None)
        for row in rows
        for count in [numbers_per_field([text for text in row.texts[:SAMPLE] if text])]
        for part in range(count)
    ]
    if len(names) > len(slots):
        raise SpecError(f"--cols names {len(names)} variables, but the header holds {len(slots)}.")
    headings = {row.row: _key_heading(view, row, main, known) for row in rows}
    own = [row.symbol or sanitize(headings[row.row].title) for row, _ in slots]
    given: dict[int, str] = {own.index(name): name for name in names if name in own}
    order = sorted(range(len(slots)), key=lambda n: len(names) == 1 and slots[n][0] is not main)
    rest = [name for name in names if name not in given.values()]
    given |= zip((n for n in order if n not in given), rest, strict=False)
    filled = [text for text in main.texts if text]
    nested = len(rows) > 1 and len(set(filled)) < len(list(groupby(filled)))
    lead = min(given, key=lambda n: slots[n][0] is not main) if given else order[0]
    lead = lead if slots[lead][0].distinct == main.distinct else [s[0] for s in slots].index(main)
    keys: dict[str, KeySpec] = {}
    for n in sorted(range(len(slots)), key=lambda n: not nested and n != lead):
        (row, part), heading = slots[n], headings[slots[n][0].row]
        name = given.get(n) or own[n]
        if n not in given and (not is_name(name) or part or name in (*keys, *names)):
            name = "column" if n == lead else f"header{row.row + 1}" + (f"_{part}" if part else "")
        if n == lead and not heading.text:
            heading = next(
                (h for h in (heading_of([t], known) for t in above) if describes(h, name)), heading
            )
        suffix = row.after if is_unit(row.after, strict=False) else ""
        unit = names.get(name) or suffix or heading.unit
        follows = next(iter(keys)) if keys and not nested else None
        keys[name] = KeySpec(unit, heading.title, header=row.row + 1, part=part, follows=follows)
    return keys


def describes(heading: Heading, name: str) -> bool:
    """Whether a header over the whole matrix speaks of this variable."""
    words = sanitize(heading.title).split("_")
    return (
        name in words
        or (len(name) == 1 and any(word[:1] == name for word in words[:2] if len(word) > 3))
        or name.casefold() in map(str.casefold, words)
        and len(name) > 1
    )


def _key_heading(view: View, row: KeyRow, main: KeyRow, known: Sequence[str]) -> Heading:
    """The other half of the corner, or the label at the start of the row."""
    if row is main and corner_names(view)[1]:
        return heading_of([corner_names(view)[1]], known)
    label = view.head[row.row][view.first]
    below = [head[view.first] for head in view.head[row.row + 1 :]]
    labelled = any(text and text != label for text in below) and not resembles_number(label)
    return heading_of([label] if labelled else [], known)
