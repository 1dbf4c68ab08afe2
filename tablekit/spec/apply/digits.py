"""Values that are printed without their leading digits, or without their decimal point."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tablekit.model.arrays import Texts
from tablekit.model.table import Printed
from tablekit.text.numbers import normalize, parse_number, parse_numbers, strip_markup

_MARK = "[*†•·\u0304\u0305]"  # a star, a dot or a bar tells that the leading digits have changed
_SHORT = re.compile(rf"(?:{_MARK} ?)?[0-9][0-9 \u0304\u0305]*\*?")
_LONGEST = 40  # characters; no table prints more digits
_HALF = 0.5  # of their range: last digits that fall back by more have run over


class Tail(NamedTuple):
    """The last digits of a value."""

    digits: str
    marked: bool


def tail_of(text: str) -> Tail | None:
    text = normalize(strip_markup(text))
    if len(text) > _LONGEST or not _SHORT.fullmatch(text):
        return None
    return Tail(re.sub(r"\D", "", text), re.search(_MARK, text) is not None)


def with_carried(printed: Printed, leads: Texts | None, across: bool, decimal: str) -> Printed:
    """`leads` holds each row's leading digits, where they have a column of their own."""
    texts = printed.text.copy()
    for row in np.flatnonzero(leads != "") if leads is not None else ():
        assert leads is not None
        filled = np.flatnonzero(texts[row] != "")
        if len(filled) and (tail := tail_of(texts[row, filled[0]])):
            texts[row, filled[0]] = leads[row] + tail.digits
    series = [texts.ravel()] if across else texts.T
    whole = np.array([carry(list(own), decimal) for own in series], dtype=object)
    number, last = parse_numbers(whole.reshape(texts.shape) if across else whole.T, decimal)
    return replace(printed, number=number, last=last)


def with_point(printed: Printed, places: int) -> Printed:
    """Values that show no decimal point get so many places."""
    bare = np.isfinite(printed.number) & (printed.last == 0)
    number = np.where(bare, printed.number / 10.0**places, printed.number)
    return replace(printed, number=number, last=np.where(bare, -places, printed.last))


def carry(texts: Sequence[str], decimal: str) -> list[str]:
    """Each value of a series in full.

    >>> carry(["1.2860", "945", "*030", "1.3115"], ".")
    ['1.2860', '1.2945', '1.3030', '1.3115']
    """
    tails = [tail_of(text) for text in texts]
    lengths = Counter(len(tail.digits) for tail in tails if tail)
    width = lengths.most_common(1)[0][0] if lengths else 0
    tails = [tail if tail and len(tail.digits) <= width else None for tail in tails]
    full = {at: _closed(text) for at, text in enumerate(texts) if text and not tails[at]}
    full = {at: text for at, text in full.items() if np.isfinite(parse_number(text, decimal)[0])}
    ends = {at: int("0" + re.sub(r"\D", "", text)[-width:]) for at, text in full.items()}
    ends = dict(sorted((ends | {at: int(t.digits) for at, t in enumerate(tails) if t}).items()))
    rises = [(b - a) % 10**width < _HALF * 10**width for a, b in pairwise(ends.values()) if a != b]
    way = 1 if sum(rises) * 2 >= len(rises) else -1
    marked = {at for at, tail in enumerate(tails) if tail and tail.marked}
    changes = {at for before, at in pairwise(ends) if at in marked and before not in marked}
    changes = changes or _overruns(ends, full, width, way)
    found, lead = list(texts), None
    for at, tail in enumerate(tails):
        if at in full:
            found[at], lead = full[at], _lead(full[at], width)
        elif tail and lead is not None:
            lead = _stepped(lead, way) if at in changes else lead
            found[at] = lead + tail.digits
    return found


def _closed(text: str) -> str:
    return "".join(strip_markup(text).split())


def _lead(text: str, width: int) -> str:
    return re.sub(rf"\d{{0,{width}}}$", "", text, count=1)


def _overruns(ends: dict[int, int], full: dict[int, str], width: int, way: int) -> set[int]:
    """Where the last digits run over with no mark, unless the next value in full denies it."""
    found: set[int] = set()
    lead, previous, pending = "", 0, list[int]()
    for at, digits in ends.items():
        if at in full:
            found.update(pending[-1:] if _lead(full[at], width) != lead else ())
            lead, pending = _lead(full[at], width), []
        elif (previous - digits) * way > _HALF * 10**width:
            pending.append(at)
        previous = digits
    return found.union(pending[-1:])


def _stepped(lead: str, way: int) -> str:
    """The leading digits after these, with their point where it was."""
    digits = re.sub(r"\D", "", lead)
    stepped = str(max(int(digits or 0) + way, 0)).zfill(len(digits))
    gained = len(stepped) - len(digits)
    rest = iter(stepped[gained:])
    return stepped[:gained] + re.sub(r"\d", lambda _: next(rest), lead)
