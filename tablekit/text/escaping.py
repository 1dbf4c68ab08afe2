"""Keeping users' text from acting as a terminal command or a spreadsheet formula."""

import re
from collections.abc import Callable
from typing import TextIO

# Control characters, line separators, lone surrogates, and the marks that reorder a whole line.
_ACTIVE = "\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
_CONTROL = re.compile(f"[{_ACTIVE}]")
_FORMULA_START = re.compile(r"[\t\r]|\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(
    r"\s*[+-][\d.,٫٬/'’¼-¾⅐-⅞ \u00a0\u2009\u202f]*"
    r"(?:(?<=[\d. ])(?:[eE]|[x×] ?10 ?\^?)[+\-−⁻⁺]?[\d⁰¹²³⁴-⁹]+)?%?"
)
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def visible(text: str) -> str:
    """`text` with its control characters spelt out. Tabs and line feeds are kept."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str) -> str:
    """As `visible`, with tabs and line breaks as spaces."""
    return visible(re.sub(r"\r?\n|\t", " ", text))


def spreadsheet_text(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet would run it. Signed numbers are left alone."""
    if _FORMULA_START.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        return "'" + text
    return text


def csv_quoted(text: str) -> str:
    """`text` as one CSV field."""
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def data_writer(out: TextIO) -> Callable[[str], object]:
    """The way to write data to `out`: exactly, unless a terminal would obey it."""
    if out.isatty():
        return lambda text: out.write(visible(text))
    return out.write
