"""Markdown pipe tables."""

import re
from collections.abc import Sequence

from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import find_grids
from tablekit.read.guards import check_cells
from tablekit.read.source import Source

_RULE_CELL = re.compile(r":?-+:?")
_PIPE = re.compile(r"(?<!\\)\|")


def is_markdown(lines: Sequence[str]) -> bool:
    """Whether a text has a pipe table: one header line, then a delimiter row."""
    rules = [index for index, line in enumerate(lines) if _is_delimiter_row(line)]
    tops = [index for index in rules if index and "|" in lines[index - 1]]
    # A text grid with the same kind of rule has more of them, or a header of several lines.
    opening = [
        index for index in tops if index < 2 or not re.search(r"\|.*\||--", lines[index - 2])
    ]
    return 2 * len(opening) > len(rules)


def _is_delimiter_row(line: str) -> bool:
    """Whether `line` is the `|---|---|` under a table's header."""
    return "|" in line and "-" in line and all(map(_RULE_CELL.fullmatch, _fields(line) or [""]))


def read(source: Source) -> Document:
    """A Markdown file. Cells keep their markup."""
    lines, name = source.lines, source.name
    check_cells(sum(line.count("|") + 1 for line in lines), name)
    rows: list[list[str]] = []
    in_table = False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        text = line.strip()
        in_table = "|" in text and (in_table or text[0] == "|" or _is_delimiter_row(following))
        rows.append(_fields(text) if in_table else [text] if text else [])
    whole = Grid(rows, range(1, len(rows) + 1), raw=lines)
    return Document(name, "markdown", find_grids(whole), whole)


def _fields(line: str) -> list[str]:
    cells = [cell.strip().replace("\\|", "|") for cell in _PIPE.split(line.strip().lstrip("> "))]
    return cells[not cells[0] : len(cells) - (not cells[-1])]
