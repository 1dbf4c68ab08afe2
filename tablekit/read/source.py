"""A file on its way to a reader."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from tablekit import limits
from tablekit.errors import ReadError
from tablekit.read.decoding import decode, split_lines
from tablekit.read.guards import check_cells, check_pages, check_size
from tablekit.read.select import parse_ranges

Progress: TypeAlias = Callable[[int, int], None]  # gets the pages done and their total


@dataclass
class Source:
    """The content of a file, and how to read it."""

    data: bytes
    name: str
    encoding: str | None = None
    progress: Progress = lambda done, total: None
    pages: str | None = None  # such as "12-14,20"; for formats with pages
    all_rows: bool = False  # a sheet or a table is wanted whole, whether or not it holds numbers
    notes: list[str] = field(default_factory=list, init=False)  # on how `text` was decoded

    @cached_property
    def text(self) -> str:
        text = decode(self.data, self.name, self.encoding, self.notes)
        check_cells(text.count("\n"), self.name)
        return text

    @cached_property
    def lines(self) -> list[str]:
        return split_lines(self.text)

    def page_numbers(self, count: int) -> list[int]:
        """The pages to read, of the `count` that the file has."""
        ranges = [range(1, count + 1)] if self.pages is None else parse_ranges(self.pages)
        if self.pages is not None and not (ranges and all(1 <= r.start <= count for r in ranges)):
            raise ReadError(
                f"{self.pages!r} names no pages of {self.name}, which has {count}. "
                "Write them as 12, 12-14 or 12,20."
            )
        numbers = sorted(
            {n for part in ranges for n in range(part.start, min(part.stop, count + 1))}
        )
        check_pages(len(numbers), self.name)
        return numbers


def load(path: str | Path) -> tuple[bytes, str]:
    """A file's content and its name. `-` is standard input."""
    path, piped = Path(path), str(path) == "-"
    name = "standard input" if piped else path.name
    try:
        check_size(0 if piped else path.stat().st_size, name)
        with sys.stdin.buffer if piped else path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # a pipe has no size to check first
    except OSError as error:
        raise ReadError(f"Cannot read {path}: {error.strerror}.") from None
    check_size(len(data), name)
    return data, name
