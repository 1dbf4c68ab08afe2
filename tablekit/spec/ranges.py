"""Ranges of lines and columns as a spec writes them: 7, "7-57", "3-" and "13, 49-50"."""

import re
from dataclasses import dataclass

from tablekit.errors import SpecError
from tablekit.spec.schema import Entry

_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:([-–])\s*([0-9]{1,9})?\s*)?")


@dataclass(frozen=True)
class Range:
    """From `first` to `last`, both included and counted from 1."""

    first: int
    last: int | None  # None for an open end
    several: bool  # written as a range, however short

    def indices(self, size: int, step: int = 1) -> range:
        """Counted from 0, and cut off at `size`."""
        return range(self.first - 1, min(self.last or size, size), step)


def parse_range(written: int | str) -> Range:
    match = _RANGE.fullmatch(str(written))
    if not match:
        raise SpecError(f'{written!r} is no number or range. Write it like 3, "3-8" or "3-".')
    first = int(match[1])
    last = int(match[3]) if match[3] else None if match[2] else first
    if first < 1 or (last is not None and last < first):
        raise SpecError(f"{written!r} must count upwards, from 1 at the least.")
    return Range(first, last, several=bool(match[2]))


def parse_ranges(written: int | str) -> list[Range]:
    return [parse_range(piece) for piece in str(written).split(",")]


def columns_of(entry: Entry) -> Range | None:
    return None if entry.place is None else parse_range(entry.place)


def is_matrix(entry: Entry) -> bool:
    """Whether it fills a range of columns, each under its own header."""
    columns = columns_of(entry)
    return columns is not None and columns.several
