"""Telling a file's format from its content."""

import re

_IMAGE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff|II[*+]\x00|MM\x00[*+]|GIF8[79]a|RIFF....WEBP|BM....\0{4}", re.DOTALL
)
_HTML = re.compile(r"<(?:t[dh]|pre)[\s>]", re.IGNORECASE)
_HTML_START = re.compile(r"\s*<(?:!doctype html|html|head|body)", re.IGNORECASE)
_PDF_HEAD = 1024  # bytes within which a PDF's header must come


def is_pdf(data: bytes) -> bool:
    return re.search(rb"(?:^|[\r\n\xbf])%PDF-\d", data[:_PDF_HEAD]) is not None


def is_image(data: bytes) -> bool:
    return _IMAGE.match(data) is not None


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def is_old_office(data: bytes) -> bool:
    """Whether it is an xls or doc file, or a workbook with a password, which look alike."""
    return data.startswith(b"\xd0\xcf\x11\xe0")


def is_html(text: str) -> bool:
    return "<" in text and bool(_HTML.search(text) or _HTML_START.match(text))
