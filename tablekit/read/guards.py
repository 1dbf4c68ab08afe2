"""Refusals of input that is damaged or past a limit."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from tablekit import limits
from tablekit.errors import LimitError, ReadError, TablekitError

_CAUSE_LENGTH = 200  # characters of a library's message, which may quote the whole file


def check_size(size: int, name: str) -> None:
    """Refuse a file of too many bytes."""
    if size > limits.FILE_BYTES:
        raise LimitError(f"{name} is larger than the limit of {limits.FILE_BYTES // 2**20} MB.")


def check_cells(count: int, name: str) -> None:
    """Refuse too many cells, before they are made."""
    if count > limits.CELLS:
        raise LimitError(f"{name} has more than the limit of {limits.CELLS:,} cells. Split it.")


def check_pages(count: int, name: str) -> None:
    """Refuse too many pages."""
    if count > limits.PDF_PAGES:
        raise LimitError(
            f"{name} has more than the limit of {limits.PDF_PAGES} pages. "
            "Name those that hold the table with --pages."
        )


def check_pixels(width: int, height: int, name: str) -> None:
    """Refuse too large an image, before it is decoded."""
    if width * height > limits.PIXELS:
        raise LimitError(
            f"{name} has a page of {width:,} by {height:,} pixels; the limit is {limits.PIXELS:,}."
        )


def open_archive(data: bytes, name: str) -> ZipFile:
    """A zip file, unless it unpacks to too much. No member yields more than it declares."""
    archive = ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        limit = limits.UNPACKED_BYTES // 2**20
        raise LimitError(f"{name} unpacks to more than the limit of {limit} MB.")
    return archive


@contextmanager
def reading(name: str, kind: str) -> Iterator[None]:
    """Report a library's failure as a damaged file; they raise errors of any type on one."""
    try:
        yield
    except TablekitError:
        raise
    except Exception as error:
        cause = str(error)[:_CAUSE_LENGTH] or type(error).__name__
        raise ReadError(f"{name} is damaged and cannot be read as {kind}: {cause}") from error
