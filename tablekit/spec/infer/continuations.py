"""The later grids of a file that go on with its first table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tablekit.errors import TablekitError
from tablekit.model.grid import Document
from tablekit.model.table import Page, Table
from tablekit.spec.apply.build import build_table
from tablekit.spec.infer.agreement import matching_share
from tablekit.spec.infer.view import View, view_of
from tablekit.spec.schema import TableSpec

_SAME = 0.8  # two series of keys are one if they share this much; the rest may be slips
_DESCRIBED = 0.6  # share of cells that must match the formulas, where only they can tell

_Series: TypeAlias = set[tuple[object, ...]]


@dataclass(frozen=True)
class _Extent:
    """The keys that one grid covers."""

    rows: _Series
    columns: _Series
    caption: _Series


def with_sequels(table: TableSpec, view: View, document: Document) -> tuple[TableSpec, int]:
    """The spec over all the grids of its table, and their number."""
    seen = [_extent(build_table(table, document).pages, 0)]
    pages = [(1, 1, 0 if view.transposed else len(view.head))]  # first grid, last, header rows
    for number, grid in enumerate(document.grids[1:], 2):
        later = view_of(grid)
        headless = not later.head and not view.transposed
        if headless:
            page = (pages[-1][0], number, pages[-1][2])
        else:
            page = (number, number, 0 if view.transposed else len(later.head))
        try:
            own = build_table(_spread(_realigned(table, page[2]), [page]), document)
        except TablekitError:
            break
        extent = _extent(own.pages, own.grid.lines[-len(grid.lines)])
        if not (_same_layout(table, view, later, document, number) and _goes_on(own, extent, seen)):
            break
        seen.append(extent)
        pages[len(pages) - headless :] = [page]
    return _spread(table, pages), len(seen)


def _spread(table: TableSpec, pages: Sequence[tuple[int, int, int]]) -> TableSpec:
    grids = tuple(first if first == last else f"{first}-{last}" for first, last, _ in pages)
    counts = tuple(count for _, _, count in pages)
    return replace(
        table,
        grid=grids if len(grids) > 1 else grids[0],
        header_rows=counts if len(set(counts)) > 1 else counts[0],
    )


def _realigned(table: TableSpec, count: int) -> TableSpec:
    """The spec for a grid on its own, whose header has gained or lost rows at the top."""
    assert isinstance(table.header_rows, int)
    gained = count - table.header_rows
    keys = {
        name: replace(key, header=key.header + gained) if key.header else key
        for name, key in table.keys.items()
    }
    if any(key.header is not None and key.header < 1 for key in keys.values()):
        raise TablekitError("The header lacks a row of keys.")
    return replace(table, keys=keys)


def _same_layout(
    table: TableSpec, view: View, later: View, document: Document, number: int
) -> bool:
    if view.transposed:
        names = [[row[0] for row in document.grids[n].rows if row] for n in (0, number - 1)]
        return set(names[1]) <= set(names[0])
    if not later.head:
        return later.width == view.width or (bool(table.fold) and later.width < view.width)
    if table.keys_along("column"):
        return _words(later, view.first + 1) in (_words(view, view.first + 1), [""])
    width = min(view.width, later.width) if table.fold else max(view.width, later.width)
    return _words(later, width) == _words(view, width)


def _words(view: View, width: int) -> list[str]:
    return ["".join(text.casefold().split()) for text in view.head[-1][:width]] if view.head else []


def _goes_on(table: Table, extent: _Extent, seen: Sequence[_Extent]) -> bool:
    """Whether it brings a new page, new rows or new columns; or else obeys the formulas."""
    peers = [other for other in seen if other.caption == extent.caption]
    shares = [(_share(extent.rows, p.rows), _share(extent.columns, p.columns)) for p in peers]
    if shares and not any(max(pair) >= _SAME for pair in shares):
        return False
    return all(min(pair) == 0 for pair in shares) or matching_share(table) >= _DESCRIBED


def _extent(pages: Sequence[Page], first_line: int) -> _Extent:
    """The keys of these pages, but for rows before `first_line`."""

    def keys(along: str) -> _Series:
        found: _Series = set()
        for page in pages:
            own = [key for key in page.keys.values() if key.along == along]
            values = [(k.printed.number if k.labels is None else k.labels).tolist() for k in own]
            for at, point in enumerate(zip(*values, strict=True)):
                new = along != "row" or own[0].printed.line[at] >= first_line
                if new and all(value == value for value in point):
                    found.add(point)
        return found

    return _Extent(keys("row"), keys("column"), keys("page"))


def _share(one: _Series, other: _Series) -> float:
    return len(one & other) / min(len(one), len(other)) if one and other else 1.0
