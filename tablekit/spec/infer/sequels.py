"""The later grids of a file that go on with its first table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from tablekit.errors import TablekitError
from tablekit.model.grid import Document
from tablekit.model.table import Page, Table
from tablekit.spec.build import build_table
from tablekit.spec.infer.agreement import CLOSE, gap
from tablekit.spec.infer.view import View, view_of
from tablekit.spec.schema import TableSpec

_SAME = 0.8  # two series of keys are one if they share this much; the rest may be slips


def with_sequels(table: TableSpec, view: View, document: Document) -> tuple[TableSpec, int]:
    """The spec over all the grids of its table, and their number."""
    seen = [build_table(table, document)]
    pages = [[1, 1]]  # the first and last grid of each
    for number, grid in enumerate(document.grids[1:], 2):
        later = view_of(grid)
        headless = not later.head and not view.transposed
        first = pages[-1][0] if headless else number
        try:
            own = _alone(replace(table, grid=f"{first}-{number}"), document, grid.lines, headless)
            joins = _same_layout(table, view, later) and _goes_on(
                own, seen, lambda t: gap(t) < CLOSE
            )
        except TablekitError:
            joins = False
        if not joins:
            break
        seen.append(own)
        if headless:
            pages[-1][1] = number
        else:
            pages.append([number, number])
    grids = tuple(first if first == last else f"{first}-{last}" for first, last in pages)
    return replace(table, grid=grids if len(grids) > 1 else grids[0]), len(seen)


def _alone(table: TableSpec, document: Document, lines: Sequence[int], headless: bool) -> Table:
    """The rows of one grid. One without a header is read under the header before it."""
    built = build_table(table, document)
    if not headless:
        return built
    page, start = built.pages[0], built.grid.lines[-len(lines)]
    keys = {}
    for name, key in page.keys.items():
        own = key.printed.line >= start if key.along == "row" else slice(None)
        labels = None if key.labels is None else key.labels[own]
        keys[name] = replace(
            key, printed=replace(key.printed, number=key.printed.number[own]), labels=labels
        )
    return replace(built, pages=(replace(page, keys=keys),))


def _same_layout(table: TableSpec, view: View, later: View) -> bool:
    if view.transposed:
        return True
    if table.keys_along("column") and later.head:
        return len(later.head) == len(view.head) or _lost_titles(table, view, later)
    if not later.head:
        return later.width == view.width or (bool(table.fold) and later.width < view.width)
    width = min(view.width, later.width) if table.fold else max(view.width, later.width)
    return _words(later, width) == _words(view, width)


def _lost_titles(table: TableSpec, view: View, later: View) -> bool:
    return len(later.head) < len(view.head)


def _words(view: View, width: int) -> list[str]:
    return ["".join(text.casefold().split()) for text in view.head[-1][:width]] if view.head else []


def _goes_on(table: Table, seen: Sequence[Table], described: Callable[[Table], bool]) -> bool:
    """Whether it brings new rows, columns or pages to those seen, or else obeys their formulas."""
    page = table.pages[0]
    earlier = [other for known in seen for other in known.pages]
    rows, columns, caption = (_keys(page, along) for along in ("row", "column", "page"))
    peers = [other for other in earlier if _keys(other, "page") == caption]
    if not peers:
        return True
    shares = [(_share(rows, _keys(p, "row")), _share(columns, _keys(p, "column"))) for p in peers]
    if not any(max(pair) >= _SAME for pair in shares):
        return False
    return all(min(pair) == 0 for pair in shares) or described(table)


def _keys(page: Page, along: str) -> set[tuple[object, ...]]:
    series = [
        (key.printed.number if key.labels is None else key.labels).tolist()
        for key in page.keys.values()
        if key.along == along
    ]
    return {keys for keys in zip(*series, strict=True) if not any(k != k for k in keys)}


def _share(one: set[tuple[object, ...]], other: set[tuple[object, ...]]) -> float:
    return len(one & other) / min(len(one), len(other)) if one and other else 1.0
