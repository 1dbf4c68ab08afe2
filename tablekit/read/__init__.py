"""Files to grids of text with positions. The content decides the format, not the name."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from tablekit import limits
from tablekit.errors import ReadError
from tablekit.model.grid import Document
from tablekit.read.decoding import decode, split_lines
from tablekit.read.delimited import find_separator, read_delimited
from tablekit.read.guards import check_cells, check_size
from tablekit.read.markdown import is_delimiter_row, read_markdown

__all__ = ["read_bytes", "read_document"]

Progress: TypeAlias = Callable[[int, int], None]


def read_document(
    path: str | Path, *, encoding: str | None = None, progress: Progress | None = None
) -> Document:
    """Read a file of any supported format. `progress` gets the pages done and their total."""
    path = Path(path)
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)  # a pipe has no size to check first
    except OSError as error:
        raise ReadError(f"Cannot read {path}: {error.strerror}.") from None
    return read_bytes(data, path.name, encoding=encoding, progress=progress)


def read_bytes(
    data: bytes, name: str, *, encoding: str | None = None, progress: Progress | None = None
) -> Document:
    """Read the content of a file called `name`."""
    check_size(len(data), name)
    text = decode(data, name, encoding)
    if not text.strip():
        raise ReadError(f"{name} is empty.")
    check_cells(text.count("\n"), name)
    lines = split_lines(text)
    if "|" in text and any(map(is_delimiter_row, lines)):
        return read_markdown(lines, name)
    separator = find_separator(lines, name.lower().endswith(".csv"))
    return read_delimited(lines, name, separator or "\t")
