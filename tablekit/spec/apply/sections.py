"""A key that stands on a line of its own, such as `n = 3`, and holds for the rows under it."""

from collections.abc import Iterable, Sequence

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.table import Printed
from tablekit.spec.apply.sheet import Sheet
from tablekit.spec.fields import find_caption, setting_in
from tablekit.text.numbers import parse_number


def headings_in(body: Sheet, captions: Iterable[str]) -> Bools:
    """Which rows are the heading of a section, under one of these captions."""
    settings = list(map(setting_in, body.text.tolist()))
    own = [any(text and find_caption(text, words) for words in captions) for text in settings]
    return np.array(own, dtype=bool)


def read_sections(words: str, rows: Sheet, others: Sequence[Sheet], decimal: str) -> Printed:
    """For each of the `rows`, the number after `words` in the last heading above it."""
    headings: dict[float, tuple[str, float, int, int]] = {-1: ("", np.nan, 0, 0)}
    for sheet in others:
        for texts, lines in zip(sheet.text.tolist(), sheet.line, strict=True):
            if found := find_caption(setting_in(texts), words):
                headings.setdefault(
                    lines[0], (found[0], *parse_number(found[1], decimal), lines[0])
                )
    starts = sorted(headings)
    chosen = np.searchsorted(starts, rows.line[:, 0], side="right") - 1
    text, number, last, line = zip(*map(headings.__getitem__, starts), strict=True)
    ones = np.ones(len(rows), dtype=np.int32)
    facts = (np.array(own)[chosen] for own in (number, last, line))
    return Printed(np.array(text, dtype=object)[chosen], *facts, ones, ones)
