"""Markdown pipe tables."""

import re
from collections.abc import Sequence

from tablekit.model.grid import Document, Grid
from tablekit.read.blocks import find_grids
from tablekit.read.guards import check_cells

_RULE_CELL = re.compile(r":?-+:?")
_PIPE = re.compile(r"(?<!\\)\|")


def is_delimiter_row(line: str) -> bool:
    """Whether `line` is the `|---|---|` under a table's header."""
    return "|" in line and "-" in line and all(map(_RULE_CELL.fullmatch, _fields(line) or [""]))


def read_markdown(lines: Sequence[str], name: str) -> Document:
    """A Markdown file. Cells keep their markup."""
    check_cells(sum(line.count("|") + 1 for line in lines), name)
    rows: list[list[str]] = []
    in_table = False
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        text = line.strip()
        in_table = "|" in text and (in_table or text[0] == "|" or is_delimiter_row(following))
        rows.append(_fields(text) if in_table else [text] if text else [])
    whole = Grid(rows, range(1, len(rows) + 1), raw=lines)
    return Document(name, "markdown", find_grids(whole), whole)


def _fields(line: str) -> list[str]:
    cells = [cell.strip().replace("\\|", "|") for cell in _PIPE.split(line.strip().lstrip("> "))]
    return cells[not cells[0] : len(cells) - (not cells[-1])]
