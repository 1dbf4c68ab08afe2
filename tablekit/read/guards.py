"""Refusals of input that is past a limit."""

from tablekit import limits
from tablekit.errors import LimitError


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
            "Save the pages that hold the table as a file of their own."
        )


def check_pixels(width: int, height: int, name: str) -> None:
    """Refuse too large an image, before it is decoded."""
    if width * height > limits.PIXELS:
        raise LimitError(
            f"{name} has a page of {width:,} by {height:,} pixels; the limit is {limits.PIXELS:,}."
        )
