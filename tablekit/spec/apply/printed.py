"""From fields to printed numbers: blanks, headers with words, and fields that hold several."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from tablekit.errors import UnitError
from tablekit.model.arrays import Floats, Texts
from tablekit.model.table import Printed
from tablekit.spec.apply.sheet import Sheet
from tablekit.spec.fields import DITTO, MISSING, OFTEN_MISSING, Affixed, has_words, split_affixes
from tablekit.text.formatting import full_last
from tablekit.text.numbers import is_blank, normalize, parse_number, parse_numbers, split_numbers

_UNIT_WORDS = re.compile(r" (?![OolIS]+$)[^\W\d_][^\d]*")
_INTERVAL = re.compile(r"([0-9]{1,9}) ?(?:-{1,2}|to) ?([0-9]{1,9})[ .…]*")
_SAMPLE = 200  # fields that show whether a column's numbers carry a unit


def change(printed: Printed, how: Callable[[Any], Any]) -> Printed:
    """The same operation on each of its arrays."""
    return Printed(*(how(getattr(printed, array.name)) for array in fields(printed)))


def unprinted(numbers: Sequence[float] | Floats) -> Printed:
    """Numbers that the spec gives."""
    number = np.array(numbers, dtype=np.float64)
    zeros = np.zeros(len(number), dtype=np.int32)
    return Printed(np.full(len(number), "", dtype=object), number, zeros, zeros, zeros, zeros + 1)


def read_texts(sheet: Sheet) -> Printed:
    """Fields that hold words."""
    text = sheet.text.copy()
    text[np.vectorize(is_blank, otypes=[bool])(text)] = ""
    shape = text.shape
    zeros = np.zeros(shape, dtype=np.int32)
    return Printed(text, np.full(shape, np.nan), zeros, sheet.line, sheet.field, zeros + 1)


def read_values(sheet: Sheet, decimal: str) -> Printed:
    """Rows of fields with one number each.

    A unit is passed over where most fields carry it, or only those of the first row.
    A ditto mark has the number above it.
    """
    printed = _read(sheet, decimal)
    failed = np.isnan(printed.number)
    if not failed.any():
        return printed
    parsed = failed.size - np.count_nonzero(failed)
    failed &= printed.text != ""
    sample = printed.text[failed][:_SAMPLE]
    common, count = _common_affixes(sample)
    carried = np.count_nonzero(failed) > parsed and count > len(sample) / 2
    for row, column in zip(*np.nonzero(failed), strict=True):
        at, text = (row, column), printed.text[row, column]
        if text in DITTO and row > 0:
            above = (row - 1, column)
            printed.number[at], printed.last[at] = printed.number[above], printed.last[above]
        elif (carried or row == 0) and (found := split_affixes(text)):
            opens = not found.before and _UNIT_WORDS.fullmatch(text.removeprefix(found.number))
            if (found.before, found.after) == common if carried else opens:
                printed.number[at], printed.last[at] = parse_number(found.number, decimal)
    return printed


def read_keys(sheet: Sheet, decimal: str, means: Mapping[str, float]) -> Printed:
    """A row or column of keys. They may carry words, and may have their own decimal mark."""
    printed = _read_keys(sheet, decimal)
    if (np.isnan(printed.number) & (printed.text != "")).any() and decimal in ".,":
        other = _read_keys(sheet, "." if decimal == "," else ",")
        unmarked = not any(decimal in text for text in printed.text)
        failures, rest = (np.count_nonzero(np.isnan(p.number)) for p in (printed, other))
        if unmarked and failures - rest > 1:  # one alone is a slip
            printed = other
    return with_meanings(printed, sheet, means)


def with_meanings(printed: Printed, sheet: Sheet, means: Mapping[str, float]) -> Printed:
    for text, number in means.items():
        meant = sheet.text == text
        printed.text[meant], printed.number[meant] = text, number
        printed.last[meant] = full_last(number, 0)
    return printed


def read_part(sheet: Sheet, part: int, count: int) -> Sheet:
    """The texts of one of the `count` numbers in each field."""
    texts = [split_numbers(text, count)[part - 1] if text else "" for text in sheet.text.ravel()]
    return sheet.with_text(np.array(texts, dtype=object).reshape(sheet.text.shape))


def as_part(printed: Printed, part: int) -> Printed:
    return replace(printed, part=np.broadcast_to(np.int32(part), printed.text.shape))


def _read(sheet: Sheet, decimal: str) -> Printed:
    number, last = parse_numbers(sheet.text, decimal)
    text = np.array(sheet.text, dtype=object, order="C")
    failed = np.isnan(number)
    if failed.any():
        odd = text[failed].tolist()
        blanks = set(filter(is_blank, set(odd)))
        blanks |= {word for word in MISSING if odd.count(word) >= OFTEN_MISSING}
        text[failed] = np.array(["" if word in blanks else word for word in odd], dtype=object)
    ones = np.broadcast_to(np.int32(1), text.shape)
    return Printed(text, number, last, sheet.line, sheet.field, ones)


def _read_keys(sheet: Sheet, decimal: str) -> Printed:
    printed = _read(sheet, decimal)
    failed = np.flatnonzero(np.isnan(printed.number) & (printed.text != ""))
    if starts := interval_starts(printed.text[failed].tolist()):
        printed.number[failed] = [starts.get(text, math.nan) for text in printed.text[failed]]
        failed = failed[np.isnan(printed.number[failed])]
    if len(failed):
        common, _ = _common_affixes(printed.text[printed.text != ""][:_SAMPLE])
        for at in failed:
            if found := split_affixes(printed.text[at]):
                number, printed.last[at] = parse_number(found.number, decimal)
                printed.number[at] = number * _scale(found, *common)
    return printed


def interval_starts(texts: Sequence[str]) -> dict[str, float]:
    """Keys such as the ages `0–1`, `1–5` and `5–10` are known by where they begin."""
    matches = [_INTERVAL.fullmatch(normalize(text)) for text in texts]
    spans = [(int(match[1]), int(match[2])) for match in matches if match]
    linked = sum(start - end in (0, 1) for (_, end), (start, _) in pairwise(spans))
    if linked < max(len(texts) / 2, 2):
        return {}
    return {text: float(m[1]) for text, m in zip(texts, matches, strict=True) if m}


def _common_affixes(texts: Texts) -> tuple[tuple[str, str], int]:
    found = Counter((a.before, a.after) for a in map(split_affixes, texts) if a)
    return found.most_common(1)[0] if found else (("", ""), 0)


def _scale(key: Affixed, before: str, after: str) -> float:
    """1 for a key worded like its neighbours, a factor for `1 m` among `500 mm`, else NaN."""
    if key.before != before and key.before[-1:] not in ("", "=") and not has_words(key.before):
        return math.nan
    if key.after.rstrip(".") in ("", after.rstrip(".")):
        return 1.0
    if not after:  # only the first of a series may carry the unit
        return 1.0 if has_words(key.after) and not any(map(str.isdigit, key.after)) else math.nan
    from tablekit.units.conversion import factor

    try:
        return factor(key.after, after, head=False)
    except UnitError:
        return 1.0 if key.after.removesuffix("s") == after.removesuffix("s") else math.nan
