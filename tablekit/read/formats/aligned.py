"""Plain text whose columns are aligned by spaces or drawn with rules."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from tablekit import limits
from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import find_grids, is_table
from tablekit.read.geometry.pages import join_continued
from tablekit.read.geometry.tables import Placed, find_tables
from tablekit.read.geometry.words import Word
from tablekit.read.guards import check_cells
from tablekit.text.numbers import holds_numbers, looks_numeric

_CHARACTER = 0.5  # ems wide, so that one space joins two words and two spaces part them
_SAMPLE = 300  # lines that show whether the columns are aligned
_ALIGNED = 0.7  # of the bars of a drawn table stand under another; headings break the rest
_BOOK = 50_000  # lines among which a drawn table is looked for
_LONG = 2_000  # lines; a longer file of equal rows is a program's output, and is simply split

_BARS = str.maketrans(dict.fromkeys("│┃║¦‖", "|") | dict.fromkeys("\0\f\u00a0", " "))
_RULE = re.compile(r"[+|]?(?:[-=_~]{3,}|[\u2500-\u257f]+)(?:[-=_~+\u2500-\u257f]*)")
_LEADER = re.compile(r"^\s*```\w*|\.{3,}|(?<!\S)\.(?: \.){2,}")
_SLOT = re.compile(r"[^|]+")
_WORD = re.compile(r"\S+")


def is_drawn(lines: Sequence[str]) -> bool:
    """Whether a text draws its tables with bars that stand under one another."""
    sample = lines[:_BOOK]
    barred = [line.translate(_BARS) for line in sample if "|" in line or not line.isascii()]
    barred = [line for line in barred if "|" in line]
    places = [{match.start() for match in re.finditer(r"\|", line)} - {0} for line in barred]
    aligned = sum(len(upper & lower) for upper, lower in pairwise(places))
    if len(barred) > 2 and any("-+-" in line and _RULE.fullmatch(line.strip()) for line in sample):
        return True
    padded = any(" |" in line or "| " in line for line in barred)
    return padded and aligned > _ALIGNED * sum(map(len, places[1:]))


def read_text(lines: Sequence[str], name: str) -> Document:
    """The tables in plain text. In `whole`, a line outside them is one field."""
    for count in accumulate(len(line.split(maxsplit=limits.CELLS)) for line in lines):
        check_cells(count, name)
    split = [line.split() for line in lines]
    numbered = range(1, len(lines) + 1)
    if _is_unaligned(lines, split):
        whole = Grid(_split_on_spaces(lines, split), numbered, raw=lines)
        return Document(name, "text", find_grids(whole), whole)
    kept = _unpadded(lines)
    tables = [_as_grid(t, lines, kept) for t in find_tables(_words([lines[at] for at in kept]))]
    rows: list[Sequence[str]] = [[line.strip()] if line.strip() else [] for line in lines]
    grids = join_continued(tables)
    for grid in [*(table for table in tables if is_table(table.rows)), *grids]:
        for line, row in zip(grid.lines, grid.rows, strict=True):
            rows[line - 1] = row
    return Document(name, "text", grids, Grid(rows, numbered, raw=lines))


def _is_unaligned(lines: Sequence[str], split: list[list[str]]) -> bool:
    """Whether the numbers are merely parted by spaces, so that only their order tells."""
    sample = range(0, len(lines), len(lines) // _SAMPLE + 1)
    numeric = [at for at in sample if len(split[at]) > 1 and all(map(looks_numeric, split[at]))]
    if not numeric or is_drawn(lines):
        return False
    if len(lines) > _LONG:
        return 10 * len(numeric) > 9 * len(sample) and len({len(split[at]) for at in numeric}) == 1
    return not any(re.search(r"\S\s\s+\S|\t", lines[at].strip()) for at in numeric)


def _split_on_spaces(lines: Sequence[str], split: list[list[str]]) -> list[list[str]]:
    """Each line's words; but text above numbers is cut only if it then fits their columns."""
    rows = list(split)
    width = 0
    for at in reversed(range(len(rows))):
        words = rows[at]
        if len(words) == width:
            continue
        if words and sum(map(holds_numbers, words)) >= max(len(words) - 1, 1):
            width = len(words)
        elif words:
            line = lines[at].strip().lstrip("#").strip()
            cuts = (re.split(gap, line) for gap in (r"\s+", r"\s\s+|\t", r"\s+(?![(\[])"))
            rows[at] = next((cut for cut in cuts if len(cut) == width), [lines[at].strip()])
    return rows


def _unpadded(lines: Sequence[str]) -> list[int]:
    """The lines, with one for each run of rules and empty cells; those do not part a table."""
    drawn = [
        bool(line.strip()) and not _RULE.sub("", line.translate(_BARS)).strip("| +")
        for line in lines
    ]
    return [at for at in range(len(lines)) if not (at and drawn[at] and drawn[at - 1])]


def _words(lines: Sequence[str]) -> list[Word]:
    """The words at their places. A lone text between two bars is as wide as the space there."""
    slots = []
    for index, line in enumerate(lines):
        line = unicodedata.normalize("NFC", line).translate(_BARS).expandtabs()
        line = _LEADER.sub(_blanks, _RULE.sub(_bars_around, line))
        for slot in _SLOT.finditer(line):
            if words := list(_WORD.finditer(line, slot.start(), slot.end())):
                closed = slot.start() > 0 and slot.end() < len(line)
                slots.append((index, slot, words, closed, _is_single(slot[0])))
    divided = {slot.span() for _, slot, _, _, single in slots if not single}
    found = []
    for index, slot, words, closed, single in slots:
        if closed and single and not (slot.span() in divided and holds_numbers(slot[0].strip())):
            found.append(_word(slot[0].strip(), index, slot.start() + 0.4, slot.end() - 0.4))
        else:
            # A bar parts two words as two spaces would.
            found += [
                _word(
                    w[0], index, max(w.start(), slot.start() + 0.4), min(w.end(), slot.end() - 0.4)
                )
                for w in words
            ]
    return found


def _is_single(text: str) -> bool:
    words = text.split()
    several = len(words) > 1 and all(map(looks_numeric, words)) and not looks_numeric(text)
    return "  " not in text.strip() and not several


def _blanks(match: re.Match[str]) -> str:
    return " " * len(match[0])


def _bars_around(rule: re.Match[str]) -> str:
    """Blanks in place of a rule, with a bar at each of its junctions."""
    return re.sub(r"[^|]", " ", rule[0].replace("+", "|"))


def _word(text: str, index: int, start: float, stop: float) -> Word:
    return Word(text, start * _CHARACTER, index, stop * _CHARACTER, index + 1)


def _as_grid(table: Placed, lines: Sequence[str], kept: Sequence[int]) -> Grid:
    numbers = [kept[int(height)] + 1 for height in table.heights]
    for at in reversed(range(table.header)):  # two header rows may come from one line
        numbers[at] = max(min(numbers[at], numbers[at + 1] - 1), 1)
    grid = Grid(
        table.texts, numbers, caption="\n".join(table.titles), spans=table.spans, notes=table.notes
    )
    return replace(grid, raw=[lines[number - 1] for number in numbers])
