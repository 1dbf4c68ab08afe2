"""Numbers and ranges of them, as users write them: `3`, `6-7`, `9-`."""

import re
from dataclasses import dataclass

_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:([-–])\s*(\d{1,9})?\s*)?")


@dataclass(frozen=True)
class Range:
    """From `first` to `last`, both included and counted from 1."""

    first: int
    last: int | None  # None for an open end
    several: bool  # written as a range, however short

    def indices(self, size: int, step: int = 1) -> range:
        """Counted from 0, and cut off at `size`."""
        return range(self.first - 1, min(self.last or size, size), step)


def find_range(text: str) -> Range | None:
    """The range that is all of `text`, with its ends as written."""
    if not (match := _RANGE.fullmatch(text)):
        return None
    last = int(match[3]) if match[3] else None if match[2] else int(match[1])
    return Range(int(match[1]), last, several=bool(match[2]))
