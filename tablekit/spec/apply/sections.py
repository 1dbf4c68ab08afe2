"""A key that stands on a line of its own, such as `n = 3`, and holds for the rows under it."""

from collections.abc import Collection, Sequence

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.table import Printed
from tablekit.spec.apply.sheet import Sheet
from tablekit.spec.fields import setting_in, split_affixes
from tablekit.text.numbers import parse_numbers


def headings_in(body: Sheet, captions: Collection[str]) -> Bools:
    """Which rows are the heading of a section, under one of these captions."""
    settings = map(setting_in, body.text.tolist())
    return np.array([any(_number(text, c) for c in captions) for text in settings], dtype=bool)


def read_sections(caption: str, rows: Sheet, others: Sequence[Sheet], decimal: str) -> Printed:
    """For each of the `rows`, the number in the last heading above it with this caption."""
    headings = {0: ""}
    for sheet in others:
        for texts, lines in zip(sheet.text.tolist(), sheet.line, strict=True):
            if _number(text := setting_in(texts), caption):
                headings.setdefault(int(lines[0]), text)
    starts = np.array(sorted(headings))
    chosen = np.searchsorted(starts, rows.line[:, 0], side="right") - 1
    found = np.array([headings[line] for line in starts], dtype=object)[chosen]
    number, last = parse_numbers([_number(headings[line], caption) for line in starts], decimal)
    ones = np.ones(len(rows), dtype=np.int32)
    return Printed(found, number[chosen], last[chosen], starts[chosen], ones, ones)


def _number(setting: str, caption: str) -> str:
    """The 3 of `n = 3`, if the caption is `n=`; else ""."""
    named = setting.partition("=")[0].strip() == caption.strip(" =")
    found = split_affixes(setting) if named else None
    return found.number if found else ""
