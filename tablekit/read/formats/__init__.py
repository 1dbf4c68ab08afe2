"""One module for each file format, whose `read` takes a `Source` and returns a `Document`.

`READERS` lists them. A module is imported when its format is met, since most need a library that
is slow to import.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from tablekit.errors import ReadError
from tablekit.model.grid import Document
from tablekit.read.formats.markdown import is_markdown
from tablekit.read.source import Source

_PDF_HEAD = 1024  # bytes within which a PDF's header must come
_IMAGE = rb"\x89PNG\r\n|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]|GIF8[79]a|RIFF....WEBP|BM....\0{4}"
_HTML = re.compile(r"<(?:t[dh]|pre)[\s>]", re.IGNORECASE)
_HTML_START = re.compile(r"\s*<(?:!doctype html|html|head|body)", re.IGNORECASE)


@dataclass(frozen=True)
class Reader:
    module: str
    recognises: Callable[[Source], object]

    def read(self, source: Source) -> Document:
        document: Document = import_module(f"{__name__}.{self.module}").read(source)
        return document


def is_pdf(data: bytes) -> bool:
    return re.search(rb"(?:^|[\r\n\xbf])%PDF-\d", data[:_PDF_HEAD]) is not None


def _begins(pattern: bytes) -> Callable[[Source], object]:
    return lambda source: re.match(pattern, source.data, re.DOTALL)


# The first that recognises a file reads it.
READERS = (
    Reader("pdf", lambda source: is_pdf(source.data)),
    Reader("scan", _begins(_IMAGE)),
    Reader("xlsx", _begins(rb"PK\x03\x04")),
    Reader("markdown", lambda source: "|" in source.text and is_markdown(source.lines)),
    Reader("html", lambda source: _HTML.search(source.text) or _HTML_START.match(source.text)),
    Reader("delimited", lambda source: source.text.strip()),
)


def read_source(source: Source) -> Document:
    """Read a file by the reader that its content calls for."""
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):  # xls, doc and locked workbooks look alike
        raise ReadError(
            f"{source.name} is in an old Office format, or has a password. "
            "Save it as plain xlsx or CSV."
        )
    reader = next((reader for reader in READERS if reader.recognises(source)), None)
    if reader is None:
        raise ReadError(f"{source.name} is empty.")
    if reader.module == "scan":
        from tablekit.read.formats.scan import read_scan

        return read_scan(source.data, source.name, source.progress)
    return reader.read(source)
