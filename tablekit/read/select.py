"""Choosing among a file's grids, and among its pages."""

import re
import unicodedata
from collections.abc import Callable

from tablekit.errors import ReadError, suggest
from tablekit.model.grid import Document, Grid
from tablekit.read.body import body_range
from tablekit.text.formatting import plural
from tablekit.text.ranges import find_range

_BY = re.compile(r"\s*(page|sheet|line|caption)s?\s*[=:]\s*(.*)", re.IGNORECASE | re.DOTALL)
_OPEN_END = 10**9
_HOW = "`tablekit extract --list` lists them."


def select_grids(document: Document, choice: int | str) -> list[int]:
    """The numbers, from 1, of the grids that `choice` names.

    It is numbers such as `3`, `6-7` or `2,4`; `page=12`, `lines=120-180` or `sheet=Name`; or words
    of a caption or else of a header, after `caption=` if they could be taken for one of those.
    """
    count, name, choice = len(document.grids), document.name, str(choice)
    if not count:
        raise no_table(document)
    if ranges := parse_ranges(choice):
        for number in (end for part in ranges for end in (part[0], part[-1])):
            if not 1 <= number <= count and number != _OPEN_END:
                raise ReadError(f"{name} has no table {number}; it has {count}. {_HOW}")
        return [n for n in range(1, count + 1) if any(n in part for part in ranges)]
    match = _BY.fullmatch(choice)
    by, wanted = (match[1].lower(), match[2].strip()) if match else ("caption", choice)
    fits = _test(document, by, wanted)
    if numbers := [number for number, grid in enumerate(document.grids, 1) if fits(grid)]:
        return numbers
    place = f"with {wanted!r} in its caption" if by == "caption" else f"on {by} {wanted}"
    advice = _HOW
    if by == "line" and document.whole is None:
        advice = f"In {document.format}, a line is a table's row; choose it by its number. {_HOW}"
    raise ReadError(f"{name} has {plural(count, 'table')}, but none {place}. {advice}")


def no_table(document: Document) -> ReadError:
    """The error for a file without grids, with what was seen in it."""
    advice = document.notes or (
        f"It was read as {document.format}, and a table needs two columns and three numbers.",
        *(["A spec can name its `lines`."] if document.whole else []),
    )
    return ReadError(" ".join([f"{document.name} holds no table of numbers.", *advice]))


def parse_ranges(text: str) -> list[range]:
    """The ranges in `3`, `6-7`, `2,4` or `9-`; none for any other text."""
    ranges = []
    for part in text.split(","):
        if not (found := find_range(part)):
            return []
        first, last = found.first, _OPEN_END if found.last is None else found.last
        ranges.append(range(min(first, last), max(first, last) + 1))
    return ranges


def pages_of(grid: Grid) -> list[int]:
    """The pages that a grid is printed on, if its format has pages."""
    return sorted({box.page for box in grid.boxes.values()})


def _test(document: Document, by: str, wanted: str) -> Callable[[Grid], object]:
    if by == "caption":
        # `Table 1` is neither `Table 12` nor `Table 1.2`, but a last word may be cut short.
        words = r"[\s_*]+".join(map(re.escape, _unaccented(wanted).split()))
        numbered = re.search(r"(?:\d|\b[ivxlc]+|\b\w)$", wanted, re.IGNORECASE)
        end = r"(?![^\W_]|[.-]\d)" if numbered else ""
        # A title of just these words outranks one that begins so, and that a mention of them.
        forms = (rf"^[\W_]*{words}[\W_]*?$", rf"^[\W_]*{words}{end}", rf"(?<![^\W_]){words}{end}")
        patterns = [re.compile(form, re.IGNORECASE | re.MULTILINE) for form in forms]
        tests = [*((p, _caption) for p in patterns), (patterns[-1], _header)]
        found = ((p, of) for p, of in tests if any(p.search(of(grid)) for grid in document.grids))
        pattern, text_of = next(found, tests[-1])
        return lambda grid: pattern.search(text_of(grid))
    if by == "sheet":
        sheets = {grid.sheet.casefold(): grid.sheet for grid in document.grids if grid.sheet}
        if wanted.casefold() not in sheets:
            advice = suggest(wanted, sheets.values()) or "It is no workbook."
            raise ReadError(f"{document.name} has no table on a sheet {wanted!r}. {advice}")
        return lambda grid: grid.sheet.casefold() == wanted.casefold()
    ranges = parse_ranges(wanted)
    if not ranges:
        raise ReadError(f"{wanted!r} names no {by}s. Write {by}=12 or {by}=12-14.")
    if by == "page":
        return lambda grid: any(page in part for page in pages_of(grid) for part in ranges)
    return lambda grid: any(grid.lines[0] < p.stop and p.start <= grid.lines[-1] for p in ranges)


def _caption(grid: Grid) -> str:
    return _unaccented(f"{grid.caption}\n{grid.sheet}")


def _header(grid: Grid) -> str:
    rows = grid.rows[: body_range(grid.rows).start]
    return _unaccented("\n".join(cell for row in rows for cell in row))


def _unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
