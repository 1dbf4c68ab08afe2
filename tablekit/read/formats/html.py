"""HTML pages and fragments: tables with spans, and text grids in `pre`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeAlias

from lxml import etree

from tablekit import limits
from tablekit.errors import LimitError, ReadError
from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import find_grids, is_table
from tablekit.read.body import body_range, cell_at
from tablekit.read.decoding import split_lines
from tablekit.read.formats.aligned import read_text
from tablekit.read.guards import check_cells
from tablekit.read.source import Source
from tablekit.text.characters import subscript, superscript
from tablekit.text.numbers import holds_numbers, is_blank

Element: TypeAlias = etree._Element
Spans: TypeAlias = dict[tuple[int, int], tuple[int, int]]

_BLOCKS = {"br", "p", "div", "li", "tr", "td", "th", "hr", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSEEN = {"script", "style", "template", "head", "annotation", "pre"}
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden")
_ASIDE = re.compile(r"\b(?:pagenum|sortkey)\b")  # page numbers in e-books; keys of sortable tables
_TITLE_LENGTH = 200  # characters; a longer paragraph above a table is prose
_WHOLE_PART = re.compile(r"[-−+]?[\d,]*")
_DECIMAL_PART = re.compile(r"[.,·]\d+")


def read(source: Source) -> Document:
    """The numeric tables of a page, however deep in layout tables. A line is a table's row."""
    text, name = source.text, source.name
    check_cells(len(re.findall(r"<t[dh]\b", text, re.IGNORECASE)), name)
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    # The parser would drop what follows the end of the first of several pages in one file.
    text = re.sub(r"</(?:html|body)>", "", text, flags=re.IGNORECASE)
    if not re.search(r"<table|<pre", text, re.IGNORECASE):
        text = f"<table>{text}</table>"  # rows that were copied out of their table
    root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    if any(
        "depth" in error.message or "huge" in error.message.lower() for error in parser.error_log
    ):
        raise ReadError(f"{name} has elements that are nested too deeply or are too long.")
    if root is None:
        return Document(name, "html", [])
    found: dict[Element, list[Grid]] = {}
    elements = list(root.iter("table", "pre"))
    cells = 0
    for element in reversed(elements):  # inner tables first, so that outer ones can skip them
        if element.tag == "pre":
            lines = split_lines("".join(map(str, element.itertext())).removeprefix("\n"))
            grids = list(read_text(lines, name).grids)
        else:
            sheet = _sheet(element, found, name, cells)
            cells += sum(map(len, sheet.rows))
            grids = [_tidy(grid) for grid in find_grids(sheet)]
        if grids:
            found[element] = grids
    return Document(name, "html", [grid for item in elements for grid in found.get(item, [])])


def _sheet(table: Element, found: dict[Element, list[Grid]], name: str, earlier: int) -> Grid:
    """A table's cells, each at every position that it covers."""
    rows: list[list[str]] = []
    spans: Spans = {}
    for section in _sections(table):
        placed: list[dict[int, str]] = [{} for _ in section]
        for index, row in enumerate(section):
            column = 0
            for cell in _own(row, {"td", "th"}):
                while column in placed[index]:
                    column += 1
                across = _span(cell, "colspan", name) or 1
                down = min(_span(cell, "rowspan", name) or len(section), len(section) - index)
                earlier += across * down
                check_cells(earlier, name)
                text, corner = _text(cell, found), (len(rows), column)
                for step in range(down):
                    for at in range(column, column + across):
                        placed[index + step][at] = text
                        if step or at > column:
                            spans[corner[0] + step, at] = corner
                column += across
            width = max(placed[index], default=-1) + 1
            rows.append([placed[index].get(at, "") for at in range(width)])
    rows, spans = _unstack(rows, spans)
    return Grid(rows, range(1, len(rows) + 1), caption=_caption(table, found), spans=spans)


def _own(parent: Element, tags: set[str]) -> Iterator[Element]:
    """The visible descendants with one of the tags, outside nested tables."""
    for child in parent:
        if child.tag in tags:
            if not _is_hidden(child):
                yield child
        elif child.tag != "table":
            yield from _own(child, tags)


def _sections(table: Element) -> list[list[Element]]:
    """The rows by row group, since no cell spans two groups. The foot may be written first."""
    groups: dict[Element | None, list[Element]] = {}
    for row in _own(table, {"tr"}):
        group = next(row.iterancestors("thead", "tbody", "tfoot", "table"), None)
        groups.setdefault(group, []).append(row)
    order = {"thead": 0, "tfoot": 2}
    ranked = sorted(groups, key=lambda group: 1 if group is None else order.get(group.tag, 1))
    return [groups[group] for group in ranked]


def _span(cell: Element, attribute: str, name: str) -> int:
    digits = re.match(r"\s*(\d{1,12})", cell.get(attribute) or "")
    span = int(digits[1]) if digits else 1
    if span > limits.HTML_SPAN:
        raise LimitError(
            f"{name} has a {attribute} of {span:,}; the limit is {limits.HTML_SPAN:,}."
        )
    return span


def _is_hidden(element: Element) -> bool:
    if element.tag in _UNSEEN:
        return True
    return bool(element.attrib) and bool(
        _HIDDEN.search(element.get("style") or "")
        or _ASIDE.search(element.get("class") or "")
        or element.get("hidden") is not None
    )


def _text(element: Element, found: dict[Element, list[Grid]]) -> str:
    """What an element shows, in lines."""
    lines = (" ".join(line.split()) for line in _shown(element, found).split("\0"))
    return "\n".join(filter(None, lines))


def _shown(element: Element, found: dict[Element, list[Grid]]) -> str:
    """An element's text, with NUL for each line break."""
    parts = [element.text or ""]
    for child in element:
        if child not in found and not _is_hidden(child):
            text = _shown(child, found)
            if child.tag == "sup" or "fnanchor" in (child.get("class") or ""):
                text = superscript(text)
            elif child.tag == "sub":
                text = subscript(text)
            parts.append(f"\0{text}\0" if child.tag in _BLOCKS else text)
        parts.append(child.tail or "")
    return "".join(parts)


def _unstack(rows: list[list[str]], spans: Spans) -> tuple[list[list[str]], Spans]:
    """Make rows of the lines of a row whose every cell stacks equally many numbers."""
    result: list[list[str]] = []
    starts = []
    for row in rows:
        starts.append(len(result))
        stacks = [cell.split("\n") for cell in row]
        heights = {len(stack) for stack in stacks if stack != [""]}
        lines = (line for stack in stacks[1:] for line in stack)
        stacked = len(heights) == 1 and heights != {1} and len(row) > 1
        if stacked and all(holds_numbers(line) or is_blank(line) for line in lines):
            result += [[cell_at(stack, at) for stack in stacks] for at in range(max(heights))]
        else:
            result.append([" ".join(stack) for stack in stacks])
    moved = {(starts[row], at): (starts[top], left) for (row, at), (top, left) in spans.items()}
    return result, moved


def _caption(table: Element, found: dict[Element, list[Grid]]) -> str:
    """The table's own caption, or else the short heading or paragraph before it."""
    titles = [_text(caption, found) for caption in _own(table, {"caption"})]
    node: Element | None = table
    while not any(titles) and node is not None and node.tag != "td":
        before = node.getprevious()
        if before is not None:
            if next(before.iter("table"), None) is None and not _is_hidden(before):
                titles = [_text(before, found)]
            return "\n".join(title for title in titles if len(title) <= _TITLE_LENGTH)
        node = node.getparent()
    return "\n".join(titles)


def _tidy(grid: Grid) -> Grid:
    """Drop spacer columns, and join numbers that were cut at the point to align them."""
    body = body_range(grid.rows)
    width = max(map(len, grid.rows))
    rows = [[*row, *[""] * (width - len(row))] for row in grid.rows]
    kept = []
    for at in range(width):
        if at and _is_cut(grid, body, at):
            for index in body:
                if (index, at) not in grid.spans:
                    rows[index][at - 1] += rows[index][at]
        elif any(row[at] and (index, at) not in grid.spans for index, row in enumerate(rows)):
            kept.append(at)
    rows = [[row[at] for at in kept] for row in rows]
    if len(kept) == width or not is_table(rows):
        return grid
    new = {old: at for at, old in enumerate(kept)}
    spans = {
        (row, new[at]): (top, new[left])
        for (row, at), (top, left) in grid.spans.items()
        if at in new and left in new
    }
    return replace(grid, rows=rows, spans=spans)


def _is_cut(grid: Grid, body: range, at: int) -> bool:
    """Whether a column holds the decimals of the column before it, under one header."""
    if not body.start or grid.spans.get((body.start - 1, at), (0, at))[1] != at - 1:
        return False
    pairs = [
        (cell_at(grid.rows[index], at - 1), cell_at(grid.rows[index], at))
        for index in body
        if (index, at) not in grid.spans and cell_at(grid.rows[index], at)
    ]
    return bool(pairs) and all(
        (_WHOLE_PART.fullmatch(whole) and _DECIMAL_PART.fullmatch(places))
        or (whole.endswith((".", "·")) and places.isdigit())
        for whole, places in pairs
    )
