"""A table in its printed layout, twice: as printed, and as a corrected edition would have it.

The terminal, the workbook and the page all draw this. Rows are made on demand, so that a view of
a few rows costs little however large the table is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit
from tablekit.report.placement import header_offsets, home_positions
from tablekit.report.wording import clean_key, clean_text
from tablekit.text.formatting import KEY_DIGITS, equations
from tablekit.text.numbers import strip_markup

View: TypeAlias = Literal["print", "clean"]

MISSING = "–"  # in the clean view, for the absent half of a pair
_RULE = "-:"  # a line of nothing else is a rule under a header


class Piece(NamedTuple):
    """A run of text within a field: a value, a key, or neither."""

    text: str
    cell: int = NONE
    key: bool = False
    finding: int = NONE  # on a key


class Slot(NamedTuple):
    """One field of a line."""

    field: int  # 0 for padding that aligns a header
    printed: tuple[Piece, ...] = ()
    clean: tuple[Piece, ...] = ()

    def pieces(self, view: View) -> tuple[Piece, ...]:
        return self.printed if view == "print" else self.clean

    @property
    def holds_value(self) -> bool:
        return any(piece.cell != NONE for piece in self.printed + self.clean)

    @property
    def holds_key(self) -> bool:
        return any(piece.key for piece in self.printed)


@dataclass(frozen=True)
class Row:
    """One printed line."""

    line: int
    slots: tuple[Slot, ...]

    @cached_property
    def holds_values(self) -> bool:
        return any(slot.holds_value for slot in self.slots)


@dataclass(frozen=True)
class Sheet:
    """A printed page. Pages that stand side by side share one."""

    title: str
    lines: Sequence[int]


class _Index:
    """Entries by line and field."""

    def __init__(self, line: Ints, field: Ints, part: Ints) -> None:
        self._order = np.lexsort((part, line))
        self._line, self._field = line[self._order], field[self._order]

    def in_line(self, line: int) -> dict[int, list[int]]:
        span = slice(*np.searchsorted(self._line, np.array([line, line + 1], self._line.dtype)))
        found: dict[int, list[int]] = {}
        for field, entry in zip(
            self._field[span].tolist(), self._order[span].tolist(), strict=True
        ):
            found.setdefault(field, []).append(entry)
        return found


class Layout:
    """The sheets and rows of one audited table."""

    def __init__(self, audit: Audit) -> None:
        cells = audit.cells
        self.audit = audit
        self.home_line, self.home_field = home_positions(audit)
        self._printed = _Index(cells.line, cells.field, cells.part)
        self._homes = _Index(self.home_line, self.home_field, cells.part)
        self._keys = [_Index(keys.line, keys.field, keys.field) for keys in audit.key_cells]
        self._keys_by_line: dict[int, list[int]] = {}
        for index, keys in enumerate(audit.key_cells):
            for line in np.unique(keys.line).tolist():
                self._keys_by_line.setdefault(line, []).append(index)
        self._offsets = header_offsets(audit)
        self._grid_rows = {int(line): index for index, line in enumerate(audit.grid.lines)}
        self._parts = np.ones(len(audit.info.quantities), dtype=cells.part.dtype)
        np.maximum.at(self._parts, cells.quantity, cells.part)

    @cached_property
    def sheets(self) -> list[Sheet]:
        spans: list[tuple[list[str], int]] = []
        for number, page in sorted(enumerate(self.audit.pages), key=lambda x: x[1].first_line):
            title = self._page_keys(number) or page.title
            if spans and page.first_line <= spans[-1][1]:
                spans[-1] = ([*spans[-1][0], title], max(spans[-1][1], page.last_line))
            else:
                spans.append(([title], page.last_line))
        spans = spans or [([], 0)]
        rows = self.audit.grid.rows
        # The grid also holds the lines of claims, which may stand anywhere in the source.
        apart = {claim.line for claim in self.audit.info.claims} - {
            line for page in self.audit.pages for line in range(page.first_line, page.last_line + 1)
        }
        written = [
            line
            for line, index in self._grid_rows.items()
            if line not in apart and any(text.strip(_RULE) for text in rows[index])
        ]
        lines = np.union1d(np.array(written, dtype=np.int64), self.audit.cells.line)
        ends = np.searchsorted(lines, [last for _, last in spans[:-1]], side="right")
        return [
            Sheet("; ".join(filter(None, dict.fromkeys(titles))), each.tolist())
            for (titles, _), each in zip(spans, np.split(lines, ends), strict=True)
        ]

    def _page_keys(self, page: int) -> str:
        """The keys in a page's caption, after repair."""
        own = (x for x in self.audit.key_cells if x.page == page and x.along == "page")
        pairs = ((self.audit.info.key(x.key), x.value.item(0)) for x in own if x.line[0])
        return equations(((k.name, v, k.unit) for k, v in pairs if k.follows is None), KEY_DIGITS)

    def raw_line(self, line: int) -> str:
        """A line as it stands in the file; for formats without lines, its fields."""
        grid, index = self.audit.grid, self._grid_rows.get(line)
        if index is None:
            return ""
        return grid.raw[index] if grid.raw else "\t".join(grid.rows[index])

    def grid_row(self, line: int) -> int | None:
        return self._grid_rows.get(line)

    def row(self, line: int) -> Row:
        grid, index = self.audit.grid, self._grid_rows.get(line)
        texts = () if index is None else grid.rows[index]
        printed, homes, keys = (
            self._printed.in_line(line),
            self._homes.in_line(line),
            self._keys_in(line),
        )
        slots = []
        for field in range(1, max([len(texts), *printed, *homes]) + 1):
            place = (index or 0, field - 1)
            covered = grid.spans.get(place, place) != place and field not in printed
            text = "" if covered or field > len(texts) else texts[field - 1]
            here = printed.get(field, []), homes.get(field, [])
            slots.append(self._slot(field, text, *here, keys.get(field, {}) if text else {}))
        while slots and not (slots[-1].printed or slots[-1].clean):
            slots.pop()
        slots = [_without_markup(slot, keys=not printed) for slot in slots]
        if line in self._offsets and not printed:
            first, gap = self._offsets[line]
            before = slice(max(first - 1 + min(gap, 0), 0), first - 1)
            if not any(slot.printed for slot in slots[before]):
                slots[before] = [Slot(0)] * gap
        return Row(line, tuple(slots))

    def _keys_in(self, line: int) -> dict[int, dict[Piece, str]]:
        """By field: each key that is printed there, with its text after repair."""
        found: dict[int, dict[Piece, str]] = {}
        for index in self._keys_by_line.get(line, ()):
            keys = self.audit.key_cells[index]
            for field, entries in self._keys[index].in_line(line).items():
                entry = entries[0]
                piece = Piece(keys.text[entry], key=True, finding=int(keys.finding[entry]))
                found.setdefault(field, {})[piece] = clean_key(self.audit, keys, entry)
        return found

    def _slot(
        self, field: int, text: str, printed: list[int], homes: list[int], keys: dict[Piece, str]
    ) -> Slot:
        values = [Piece(self.audit.cells.text[cell], cell) for cell in printed]
        pieces = tuple(_split(text, values, list(keys)))
        if homes != printed:
            return Slot(field, pieces, self._arrivals(homes))
        clean = (
            piece._replace(text=keys.get(piece, piece.text))
            if piece.cell == NONE
            else Piece(clean_text(self.audit, piece.cell), piece.cell)
            for piece in pieces
        )
        return Slot(field, pieces, tuple(clean))

    def _arrivals(self, homes: list[int]) -> tuple[Piece, ...]:
        """The values that belong in a field, with a dash before one whose partner is absent."""
        parts = {cell: self._parts[self.audit.cells.quantity[cell]] for cell in homes}
        pieces: list[Piece] = []
        for cell in sorted(homes, key=parts.__getitem__):
            pieces += [Piece(MISSING)] * (parts[cell] - 1 - len(pieces))
            pieces.append(Piece(clean_text(self.audit, cell), cell))
        return tuple(pieces)


def _without_markup(slot: Slot, *, keys: bool) -> Slot:
    """A field without a transcription's markup. Values keep their exact text, and so may keys."""
    if all(piece.cell != NONE for piece in slot.printed):
        return slot

    def plain(pieces: tuple[Piece, ...]) -> Iterator[Piece]:
        for piece in pieces:
            if piece.cell != NONE or (piece.key and not keys):
                yield piece
            elif text := strip_markup(piece.text):
                yield piece._replace(text=text)

    return Slot(slot.field, tuple(plain(slot.printed)), tuple(plain(slot.clean)))


def _split(text: str, values: list[Piece], keys: list[Piece]) -> Iterator[Piece]:
    """A field's text as its values, its keys and what stands between them."""
    if len(values) == 1 and text == values[0].text:
        yield values[0]
        return
    rest, found = text, []
    for piece in (*values, *sorted(keys, key=lambda key: key.finding == NONE)):
        start = rest.find(piece.text) if piece.text else -1
        if start >= 0:
            found.append((start, piece))
            rest = rest[:start] + "\0" * len(piece.text) + rest[start + len(piece.text) :]
        elif piece.cell != NONE:  # the reader has respelt the field, so only its values can show
            yield from values
            return
    if keys and not found:
        yield max(keys, key=lambda key: key.finding)._replace(text=text)
        return
    done = 0
    for start, piece in sorted(found):
        if between := text[done:start].strip():
            yield Piece(between)
        yield piece
        done = start + len(piece.text)
    if between := text[done:].strip():
        yield Piece(between)
