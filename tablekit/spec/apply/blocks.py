"""Finding the blocks of rows that a spec points to."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tablekit.errors import SpecError
from tablekit.model.grid import Box, Document, Grid
from tablekit.read.body import is_setting
from tablekit.spec.apply.sheet import Sheet, join
from tablekit.spec.fields import is_rule, resembles_number
from tablekit.spec.schema import TableSpec, parse_range, parse_ranges

_CAPTION_LINES = 6  # how far above its table a caption may stand


@dataclass(frozen=True)
class Block:
    """The rows of one printed page, and the text that stands above them."""

    sheet: Sheet
    above: Sheet


def locate(table: TableSpec, document: Document) -> tuple[list[Block], Grid]:
    """The table's blocks, and one grid with all their rows."""
    with table.blame("grid"):
        grid, pages, captions = _grids(table, document)
    if table.lines is not None:
        with table.blame("lines"):
            written = table.lines if isinstance(table.lines, tuple) else (table.lines,)
            pages = list(_apart(grid, (_rows_in(grid, page, document.name) for page in written)))
            captions *= len(pages)
    if table.page_start is not None:
        with table.blame("page_start"):
            cut = [_cut(grid, page, table.page_start) for page in pages]
        captions = [text for text, pieces in zip(captions, cut, strict=True) for _ in pieces]
        pages = [piece for pieces in cut for piece in pieces]
    whole = document.whole or grid
    blocks = []
    for page, caption in zip(pages, captions, strict=True):
        sheet = _sheet(grid, page)
        if not len(sheet):
            raise SpecError(f"table {table.id}, lines: they are blank in {document.name}.")
        lined = document.whole is not None or (page[0] > 0 and not isinstance(table.grid, tuple))
        blocks.append(Block(sheet, _above(whole, int(sheet.line[0, 0]), caption, lined)))
    if table.lines is None:
        return blocks, grid
    claimed = {claim.line for claim in table.claims}
    cited = [row for row, line in enumerate(grid.lines) if line in claimed]
    return blocks, _subgrid(grid, sorted({row for page in pages for row in page}.union(cited)))


def pick_grid(document: Document, number: int) -> Grid:
    count = len(document.grids)
    if not 1 <= number <= count:
        held = f"{count or 'no'} table{'' if count == 1 else 's'} of numbers"
        raise SpecError(f"there is no table {number} in {document.name}, which holds {held}.")
    return document.grids[number - 1]


def _grids(table: TableSpec, document: Document) -> tuple[Grid, list[Sequence[int]], list[str]]:
    """The grid that the spec addresses, and the rows and the caption of each of its pages."""
    by_lines = table.lines is not None or table.page_start is not None
    if table.grid is None and by_lines and document.whole is not None:
        return document.whole, [range(len(document.whole.rows))], [""]
    chosen: dict[int, Grid] = {}
    pages: list[Sequence[int]] = []
    captions = []
    for written in table.grid if isinstance(table.grid, tuple) else (table.grid or 1,):
        span = parse_range(written)
        start = sum(len(grid.rows) for grid in chosen.values())
        captions.append(pick_grid(document, span.first).caption)
        for number in range(span.first, (span.last or len(document.grids)) + 1):
            if number in chosen:
                raise SpecError(f"table {number} is named twice.")
            chosen[number] = pick_grid(document, number)
        pages.append(range(start, sum(len(grid.rows) for grid in chosen.values())))
    return chain(list(chosen.values())), pages, captions


def chain(grids: Sequence[Grid]) -> Grid:
    """One grid of several. Where each counts its rows from 1, the count runs on."""
    if len(grids) == 1:
        return grids[0]
    rows: list[Sequence[str]] = []
    lines: list[int] = []
    boxes: dict[tuple[int, int], Box] = {}
    spans: dict[tuple[int, int], tuple[int, int]] = {}
    distinct = len({line for g in grids for line in g.lines}) == sum(len(g.lines) for g in grids)
    for grid in grids:
        top, offset = len(rows), 0 if distinct or not lines else lines[-1]
        rows += grid.rows
        lines += [line + offset for line in grid.lines]
        boxes |= {(r + top, c): box for (r, c), box in grid.boxes.items()}
        spans |= {(r + top, c): (r0 + top, c0) for (r, c), (r0, c0) in grid.spans.items()}
    raw = [line for grid in grids for line in grid.raw] if all(g.raw for g in grids) else []
    notes = tuple(dict.fromkeys(note for grid in grids for note in grid.notes))
    return replace(grids[0], notes=notes, rows=rows, lines=lines, raw=raw, boxes=boxes, spans=spans)


def _rows_in(grid: Grid, written: int | str, name: str) -> list[int]:
    rows: list[int] = []
    final = grid.lines[-1] if grid.lines else 0
    for span in parse_ranges(written):
        start = bisect_left(grid.lines, span.first)
        stop = bisect_right(grid.lines, span.last or final)
        if start >= stop or (span.last or 0) > final:
            extent = f"{grid.lines[0]} to {final}" if grid.lines else "none"
            raise SpecError(f"{written!r} is outside {name}, whose lines here are {extent}.")
        rows += range(start, stop)
        if len(rows) > len(grid.lines):
            raise SpecError(f"{written!r} names a line twice.")
    return rows


def _apart(grid: Grid, pages: Iterable[Sequence[int]]) -> Iterator[Sequence[int]]:
    """The pages, as long as no two share a line."""
    seen: set[int] = set()
    for page in pages:
        for row in page:
            if row in seen:
                raise SpecError(f"line {grid.lines[row]} is named twice.")
            seen.add(row)
        yield page


def _cut(grid: Grid, rows: Sequence[int], words: str) -> list[Sequence[int]]:
    """Each page runs from a row that starts with `words` to its last row of numbers."""
    words = _squeezed(words)
    starts = [
        at
        for at, row in enumerate(rows)
        if _squeezed(next(filter(None, grid.rows[row]), "")).startswith(words)
    ]
    if not starts:
        raise SpecError(f"no line starts with {words!r}.")
    for row in rows[: starts[0]]:
        if any(map(resembles_number, grid.rows[row])):
            raise SpecError(f"line {grid.lines[row]} holds numbers, but precedes the first page.")
    pages = []
    for start, stop in zip(starts, [*starts[1:], len(rows)], strict=True):
        while stop > start + 1 and not any(map(resembles_number, grid.rows[rows[stop - 1]])):
            stop -= 1
        pages.append(rows[start:stop])
    return pages


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _sheet(grid: Grid, rows: Iterable[int]) -> Sheet:
    texts, lines = grid.rows, grid.lines
    if isinstance(rows, range) and len(rows) == len(texts) and not any(map(is_rule, texts)):
        return Sheet.of(texts, lines)
    kept = [row for row in rows if not is_rule(texts[row])]
    return Sheet.of([texts[row] for row in kept], [lines[row] for row in kept])


def _above(whole: Grid, line: int, caption: str, lined: bool) -> Sheet:
    """The text above a block, nearest first. A caption without a line takes the block's first."""
    if not lined:
        texts = caption.splitlines()[::-1]
        return Sheet.of([[text] for text in texts], [line] * len(texts))
    rows = []
    top = bisect_left(whole.lines, line)
    for row in range(top - 1, max(top - 1 - _CAPTION_LINES, -1), -1):
        if sum(map(resembles_number, whole.rows[row])) > 1:
            break
        rows.append(row)
    # The heading of a first section counts as caption, though it stands under the header.
    headings = [[text] for text in caption.splitlines()[-1:] if is_setting(text)]
    return join([_sheet(whole, rows), Sheet.of(headings, [line] * len(headings))])


def _subgrid(grid: Grid, rows: Sequence[int]) -> Grid:
    new = {row: at for at, row in enumerate(rows)}
    return replace(
        grid,
        rows=[grid.rows[row] for row in rows],
        lines=[grid.lines[row] for row in rows],
        raw=[grid.raw[row] for row in rows] if grid.raw else (),
        boxes={(new[r], c): box for (r, c), box in grid.boxes.items() if r in new},
        spans={
            (new[r], c): (new[r0], c0)
            for (r, c), (r0, c0) in grid.spans.items()
            if r in new and r0 in new
        },
    )
