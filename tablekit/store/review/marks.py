"""Tying a decision to printed text, so that it holds as long as that text does."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import NONE, Audit, KeyCells
from tablekit.store.review.decisions import Decision, Mark
from tablekit.store.review.places import Place, headings, places_where, printed_place, text_at

_FIELD_BITS = 32


def plain_text(text: str, decimal: str) -> str:
    """`text` without what saving it from a spreadsheet changes: `2.0` is `2`, `0.50` is `.5`."""
    return _padding(decimal).sub(lambda match: match["kept"] or "", text)


@lru_cache
def _padding(decimal: str) -> re.Pattern[str]:
    mark = re.escape(decimal)
    return re.compile(
        rf"(?<![\d.,])0(?={mark}0*[1-9])|(?<=\d){mark}0*(?![\d.,])"
        rf"|(?P<kept>{mark}\d*[1-9])0+(?![\d.,])"
    )


class Finder:
    """Finds in one audit what marks were made on."""

    def __init__(self, audit: Audit) -> None:
        self.audit = audit
        self._found: dict[
            int, tuple[Mark, int | None]
        ] = {}  # by the identity of a mark, kept alive
        self._quantities = {each.name: at for at, each in enumerate(audit.info.quantities)}

    def cell(self, mark: Mark) -> int | None:
        """The cell with the same text under the same headings.

        It may have moved to another line or field, as when a title or a column is added.
        """
        if id(mark) not in self._found:
            self._found[id(mark)] = mark, self._find(mark)
        return self._found[id(mark)][1]

    def _find(self, mark: Mark) -> int | None:
        position = (mark.line << _FIELD_BITS) + mark.field
        order, positions = self._by_position
        low, high = np.searchsorted(positions, [position, position + 1])
        found = self._alike(mark, order[low:high].tolist())
        if not found:
            anywhere = self._alike(mark, self._by_text.get(self._plain(mark.text), []))
            found = [cell for cell in anywhere if self.audit.cells.line[cell] == mark.line]
            # A cell that was struck out may be the copy of one that must stay.
            if not found and not (mark.aspect == "place" and mark.shift is None):
                found = anywhere
        return found[0] if len(found) == 1 else None

    def key(self, mark: Mark) -> list[tuple[KeyCells, int]]:
        """The entries, on each page, of the one printed key that a mark was made on.

        A misread key may read like another, so it is followed only while it has as many twins
        as it had, and still is at fault.
        """
        alike = self._twins(mark)
        if mark.rank and mark.rank[1] == len(alike):
            position, entries = list(alike.items())[mark.rank[0]]
            if position == (mark.line, mark.field) or mark.sound or not _sound(entries):
                return entries
        return alike.get((mark.line, mark.field), [])

    def blank(self, mark: Mark) -> Place | None:
        """The place under the same headings, if the same is printed there as before."""
        found = self._under(mark.name, mark.headings)
        if len(found) > 1:
            pages = self.audit.pages
            found = [
                p for p in found if pages[p.page].first_line <= mark.line <= pages[p.page].last_line
            ]
        same = len(found) == 1 and self._same(text_at(self.audit, found[0]), mark.text)
        return found[0] if same else None

    def home(self, mark: Mark, cell: int) -> Place | None:
        """Where a mark puts its cell. None for nowhere, or for a place that has gone."""
        if mark.shift is None:
            return None
        own = printed_place(self.audit, cell)
        shifted = own._replace(row=own.row + mark.shift[0], column=own.column + mark.shift[1])
        if mark.home is None or self._agree(headings(self.audit, shifted), mark.home):
            return shifted
        found = [place for place in self._under(mark.name, mark.home) if place.page == own.page]
        return found[0] if len(found) == 1 else None

    def target(self, mark: Mark) -> object:
        """What a mark is on, such that two marks on one thing have equal targets; None if gone."""
        if mark.aspect == "key":
            return tuple((keys.page, keys.key, at) for keys, at in self.key(mark)) or None
        if mark.aspect == "blank":
            return self.blank(mark)
        cell = self.cell(mark)
        lost = cell is None or (mark.shift is not None and self.home(mark, cell) is None)
        return None if lost else (mark.aspect, cell)

    def is_stale(self, decision: Decision) -> bool:
        """Whether any of the text under a decision has changed or gone."""
        return None in map(self.target, decision.marks)

    def anchored(self, decision: Decision) -> Decision:
        """A decision on this audit's print, with what lets it follow a change in the layout."""
        return replace(decision, marks=tuple(map(self._anchored, decision.marks)))

    def _anchored(self, mark: Mark) -> Mark:
        if mark.aspect == "key" and not mark.rank and (entries := self.key(mark)):
            positions = list(self._twins(mark))
            rank = positions.index((mark.line, mark.field)), len(positions)
            return replace(mark, rank=rank, sound=_sound(entries))
        if mark.shift and mark.home is None and (cell := self.cell(mark)) is not None:
            home = self.home(mark, cell)
            return replace(mark, home=home and headings(self.audit, home))
        return mark

    def _twins(self, mark: Mark) -> dict[tuple[int, int], list[tuple[KeyCells, int]]]:
        """By line and field, the values of a mark's key that are printed as it is."""
        alike: dict[tuple[int, int], list[tuple[KeyCells, int]]] = {}
        for keys in (each for each in self.audit.key_cells if each.key == mark.name):
            for at in np.flatnonzero(self._reads(keys, mark.text)).tolist():
                alike.setdefault((keys.line[at], keys.field[at]), []).append((keys, at))
        return alike

    @cached_property
    def _by_position(self) -> tuple[Ints, Ints]:
        cells = self.audit.cells
        positions = (cells.line.astype(np.int64) << _FIELD_BITS) + cells.field
        order = np.argsort(positions, kind="stable")
        return order, positions[order]

    @cached_property
    def _by_text(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for cell, text in enumerate(self.audit.cells.text.tolist()):
            index.setdefault(self._plain(text), []).append(cell)
        return index

    def _alike(self, mark: Mark, candidates: Iterable[int]) -> list[int]:
        audit, cells = self.audit, self.audit.cells
        return [
            cell
            for cell in candidates
            if (cells.quantity[cell], cells.part[cell])
            == (self._quantities.get(mark.name), mark.part)
            and self._same(cells.text[cell], mark.text)
            and self._agree(headings(audit, printed_place(audit, cell)), mark.headings)
        ]

    def _under(self, name: str, texts: Mapping[str, str]) -> list[Place]:
        if name not in self._quantities:
            return []
        found = places_where(
            self.audit,
            self._quantities[name],
            lambda keys: keys.key not in texts or self._reads(keys, texts[keys.key]),
        )
        return [place for place in found if self._agree(headings(self.audit, place), texts)]

    def _agree(self, now: Mapping[str, str], then: Mapping[str, str]) -> bool:
        """A key that has been added since does not count."""
        return all(self._same(now.get(name, ""), text) for name, text in then.items())

    def _reads(self, keys: KeyCells, text: str) -> Bools:
        return np.array([self._same(each, text) for each in keys.text.tolist()], dtype=bool)

    def _same(self, first: str, second: str) -> bool:
        return first == second or self._plain(first) == self._plain(second)

    def _plain(self, text: str) -> str:
        return plain_text(text, self.audit.info.decimal)


def _sound(entries: Iterable[tuple[KeyCells, int]]) -> bool:
    return all(keys.finding[at] == NONE for keys, at in entries)
