"""A file on its way to a reader."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from tablekit import limits
from tablekit.errors import ReadError
from tablekit.read.decoding import decode, split_lines
from tablekit.read.guards import check_cells, check_size

Progress: TypeAlias = Callable[[int, int], None]  # gets the pages done and their total


@dataclass
class Source:
    """The content of a file, and how to read it."""

    data: bytes
    name: str
    encoding: str | None = None
    progress: Progress = lambda done, total: None

    @cached_property
    def text(self) -> str:
        text = decode(self.data, self.name, self.encoding)
        check_cells(text.count("\n"), self.name)
        return text

    @cached_property
    def lines(self) -> list[str]:
        return split_lines(self.text)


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
