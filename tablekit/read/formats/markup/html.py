"""HTML pages and fragments, as a browser shows them: tables, and text grids in `pre`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from lxml import etree

from tablekit.errors import ReadError
from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import is_title
from tablekit.read.decoding import split_lines
from tablekit.read.formats.aligned import read_text
from tablekit.read.formats.markup.cells import TITLE_LENGTH, Cell, Layout, in_lines, span_of
from tablekit.read.grids import with_notes
from tablekit.read.guards import check_cells
from tablekit.read.source import Source
from tablekit.text.characters import subscript, superscript
from tablekit.text.formatting import plural
from tablekit.text.numbers import holds_numbers

if TYPE_CHECKING:
    from lxml.etree import _Element as Element  # lxml's documented name for the type

_TITLES = 3  # blocks of text above a table that may be its caption
_HEADINGS = {"h1", "h2", "h3", "h4", "h5", "h6"}
_BLOCKS = {"br", "p", "div", "li", "tr", "td", "th", "hr", *_HEADINGS}
_UNSEEN = {"script", "style", "template", "head", "annotation"}
_CONDITIONAL = re.compile(r"@media[^{]*\{(?:[^{}]*\{[^{}]*\})*|/\*.*?\*/", re.DOTALL)
_SELECTOR = re.compile(r"(\w*)([.#][\w-]+)")
# How text looks, by what its tag, its classes or its style say.
_LOOKS = {
    # Page numbers in e-books, keys of sortable tables, and text for screen readers.
    "absent": r"display:none|\.(?:pagenum|sortkey|sr-only) ",
    "blank": r"visibility:hidden|(?<!-)color:transparent",
    "struck": r"<(?:s|del|strike)>|line-through",
    "raised": r"<sup>|vertical-align:super|\.(?:fnanchor|above|numerator) |\.s?frac \S*\.num ",
    "lowered": r"<sub>|vertical-align:sub|\.(?:below|den|denominator) ",
    "barred": r"overline",
}
_LOOK = re.compile("|".join(f"(?P<{look}>{pattern})" for look, pattern in _LOOKS.items()))


def read(source: Source) -> Document:
    return read_html(source.text, source, "html")


def read_html(text: str, source: Source, format: str) -> Document:
    """The numeric tables of a page, however deep in layout tables. A line is a table's row."""
    check_cells(len(re.findall(r"<t[dh]\b", text, re.IGNORECASE)), source.name)
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    # The parser would drop what follows the end of the first of several pages in one file.
    text = re.sub(r"</(?:html|body)>", "", text, flags=re.IGNORECASE)
    if not re.search(r"<table|<pre", text, re.IGNORECASE):
        text = f"<table>{text}</table>"  # rows that were copied out of their table
    root = etree.fromstring(text.encode("utf-8", "replace"), parser)
    if any(
        "depth" in error.message or "huge" in error.message.lower() for error in parser.error_log
    ):
        raise ReadError(f"{source.name} has elements that are nested too deeply or are too long.")
    if root is None:
        return Document(source.name, format, [])
    page = _Page(root, source)
    elements = list(root.iter("table", "pre"))
    shown = [item for item in elements if page.shows(item)]
    for element in reversed(shown):  # inner tables first, so that outer ones can skip them
        page.read(element)
    grids = [grid for item in shown for grid in page.found.get(item, [])]
    notes = []
    if hidden := not grids and len(elements) - len(shown):
        notes.append(f"The page hides {plural(hidden, 'table')}; save it with them shown.")
    return Document(source.name, format, grids, notes=tuple(notes))


class _Page:
    def __init__(self, root: "Element", source: Source) -> None:
        self.found: dict[Element, list[Grid]] = {}
        self._name, self._layout = source.name, Layout(source)
        self._rules: dict[str, str] = {}  # of the style sheets, by `.class`, `#id` or `td.class`
        for style in root.iter("style"):
            for rule in _CONDITIONAL.sub("", style.text or "").split("}"):
                selectors, _, declared = rule.partition("{")
                for selector in filter(_SELECTOR.fullmatch, map(str.strip, selectors.split(","))):
                    self._rules[selector] = self._rules.get(selector, "") + f";{declared}"

    def shows(self, element: "Element") -> bool:
        looks = map(self._look, [element, *element.iterancestors()])
        return not any(look in ("absent", "blank") for look in looks)

    def read(self, element: "Element") -> None:
        if element.tag == "pre":
            lines = split_lines("".join(map(str, element.itertext())).removeprefix("\n"))
            grids = list(read_text(lines, self._name).grids)
            if grids and not is_title(grids[0].caption):
                caption = f"{self._caption(element)}\n{grids[0].caption}".strip()
                grids[0] = replace(grids[0], caption=caption)
        else:
            grids = self._layout.grids(self._rows(element), self._caption(element))
            rows = (row for row in element.iter("tr") if self._look(row) == "absent")
            if count := sum(any(map(holds_numbers, map(str, row.itertext()))) for row in rows):
                note = f"The page hides {plural(count, 'row')} of the table, which were not read."
                grids = [with_notes(grid, note) for grid in grids]
        if grids:
            self.found[element] = grids

    def _look(self, element: "Element") -> str | None:
        tag = element.tag
        if tag in _UNSEEN or element.get("hidden") is not None:
            return "absent"
        if not element.attrib and tag in _BLOCKS:
            return None
        names = [f".{name}" for name in (element.get("class") or "").split()]
        if ".num" in names and (parent := element.getparent()) is not None:
            names.insert(0, f".{parent.get('class')}")
        selectors = [p + name for name in [*names, f"#{element.get('id')}"] for p in ("", tag)]
        declared = [*(self._rules.get(item, "") for item in selectors), element.get("style") or ""]
        style = "".join(";".join(declared).lower().split())
        style = re.sub(r"display:none(?=.*display:(?!none))", "", style)  # the last one holds
        looks = {found.lastgroup for found in _LOOK.finditer(f"<{tag}>{' '.join(names)} {style}")}
        return next((look for look in _LOOKS if look in looks), None)

    def _own(self, parent: "Element", tags: set[str]) -> Iterator["Element"]:
        """The descendants with one of the tags that take up room, outside nested tables."""
        for child in parent:
            if child.tag != "table" and self._look(child) != "absent":
                yield from [child] if child.tag in tags else self._own(child, tags)

    def _rows(self, table: "Element") -> Iterator[list[Cell]]:
        """No cell spans two row groups. The foot may be written first."""
        groups: dict[Element | None, list[Element]] = {}
        for row in self._own(table, {"tr"}):
            group = next(row.iterancestors("thead", "tbody", "tfoot", "table"), None)
            groups.setdefault(group, []).append(row)
        order = {"thead": 0, "tfoot": 2}
        for group in sorted(groups, key=lambda g: 1 if g is None else order.get(g.tag, 1)):
            for index, row in enumerate(groups[group]):
                room = len(groups[group]) - index
                yield [self._cell(cell, room) for cell in self._own(row, {"td", "th"})]

    def _cell(self, cell: "Element", room: int) -> Cell:
        across, down = (span_of(cell.get(k), k, self._name) for k in ("colspan", "rowspan"))
        text = "" if self._look(cell) == "blank" else self._text(cell)
        return Cell(text, across or 1, min(down or room, room))

    def _text(self, element: "Element") -> str:
        return in_lines(self._shown(element), "\0")

    def _shown(self, element: "Element") -> str:
        """An element's text, with NUL for each line break."""
        parts, struck = [element.text or ""], []
        for child in element:
            look = self._look(child)
            if child not in self.found and look not in ("absent", "blank"):
                text = self._shown(child)
                if look == "struck":
                    struck.append(text)
                    text = ""
                elif look == "barred":
                    text = re.sub(r"\d", "\\g<0>\u0305", text)
                elif look and child.tag not in _BLOCKS:
                    text = superscript(text) if look == "raised" else subscript(text)
                parts.append(f"\0{text}\0" if child.tag in _BLOCKS else text)
            parts.append(child.tail or "")
        return "".join(parts if "".join(parts).strip() else struck or parts)

    def _caption(self, table: "Element") -> str:
        """The table's own caption, or else the short headings and paragraphs before it."""
        titles = [self._text(caption) for caption in self._own(table, {"caption"})]
        node: Element | None = table
        while not any(titles) and node is not None and node.tag != "td":
            if node.getprevious() is not None:
                return self._titles_before(node)
            node = node.getparent()
        return "\n".join(titles)

    def _titles_before(self, node: "Element") -> str:
        """The paragraph before a node, and the headings or the table's number before that."""
        titles: list[str] = []
        for before in node.itersiblings(preceding=True):
            if next(before.iter("table", "pre"), None) is not None:
                break
            if text := "" if self._look(before) == "absent" else self._text(before):
                heading = is_title(text) or text.isupper() or before.tag in _HEADINGS
                if len(text) > TITLE_LENGTH or (titles and not heading):
                    break
                titles.insert(0, text)
                if is_title(text) or len(titles) == _TITLES:
                    break
        return "\n".join(titles)
