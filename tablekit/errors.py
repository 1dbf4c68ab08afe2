"""The errors that bad input raises. The command line prints them and exits with 2."""

from collections.abc import Iterable
from difflib import get_close_matches

# Marks a logged warning that the report repeats, so that the command line can say it once.
IN_REPORT = "in_report"


class TablekitError(Exception):
    """Base of every error that tablekit raises on purpose."""


class ReadError(TablekitError):
    """A file cannot be read, or holds no table."""


class LimitError(TablekitError):
    """An input is larger than one of the documented limits."""


class SpecError(TablekitError):
    """A spec or a set of options is invalid, or does not match its file."""


class FormulaError(TablekitError):
    """A formula cannot be parsed, or uses a name that nothing defines."""


class UnitError(TablekitError):
    """A unit is unknown, or has the wrong dimension."""


class StoreError(TablekitError):
    """The database cannot be opened, read or written."""


class QueryError(TablekitError):
    """A question names something unknown, or the table cannot answer it."""


class WriteError(TablekitError):
    """An output file cannot be written."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence with the likely fix for a misspelt name, or else the names to choose from."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    close = get_close_matches(word.casefold(), folded, n=1)
    if close:
        return f"Did you mean {folded[close[0]]!r}?"
    names = [name for name in names if word.casefold() in name.casefold()] or names
    if len(names) == 1:
        return f"Did you mean {names[0]!r}?"
    shown = ", ".join(names[:30]) + (", …" if len(names) > 30 else "")
    return f"Choose from: {shown}." if names else ""
