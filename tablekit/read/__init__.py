"""Files to grids of text with positions. The content decides the format, not the name."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from tablekit import limits
from tablekit.errors import ReadError
from tablekit.model.grid import Document
from tablekit.read.decoding import decode, split_lines
from tablekit.read.formats import signatures
from tablekit.read.formats.aligned import is_drawn, read_text
from tablekit.read.formats.delimited import find_separator, read_delimited
from tablekit.read.formats.markdown import is_markdown, read_markdown
from tablekit.read.guards import check_cells, check_size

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
    progress = progress or (lambda done, total: None)
    # Each of these readers needs a library that is slow to import.
    if signatures.is_pdf(data):
        from tablekit.read.formats.pdf import read_pdf

        return read_pdf(data, name, progress)
    if signatures.is_image(data):
        from tablekit.read.formats.scan import read_scan

        return read_scan(data, name, progress)
    if signatures.is_zip(data):
        from tablekit.read.formats.xlsx import read_xlsx

        return read_xlsx(data, name)
    if signatures.is_old_office(data):
        raise ReadError(
            f"{name} is in an old Office format, or has a password. Save it as plain xlsx or CSV."
        )
    with _collector_paused():
        return _read_characters(decode(data, name, encoding), name)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching them for some as they grow doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_characters(text: str, name: str) -> Document:
    if not text.strip():
        raise ReadError(f"{name} is empty.")
    check_cells(text.count("\n"), name)
    lines = split_lines(text)
    if "|" in text and is_markdown(lines):
        return read_markdown(lines, name)
    if signatures.is_html(text):
        from tablekit.read.formats.html import read_html

        return read_html(text, name)
    separator = None if is_drawn(lines) else find_separator(lines, name.lower().endswith(".csv"))
    return read_delimited(lines, name, separator) if separator else read_text(lines, name)
