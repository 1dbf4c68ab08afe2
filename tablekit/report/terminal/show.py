"""A table in the terminal, in its printed layout."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

from tablekit.errors import QueryError
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.info import Key, Quantity
from tablekit.report.data.rows import GAP, width
from tablekit.report.layout import Layout, Piece, Row, Slot, View
from tablekit.report.terminal.screen import MOVED_STYLE, STYLES, Screen
from tablekit.report.wording import SIGNS, decision_of
from tablekit.text.escaping import one_line
from tablekit.text.formatting import plural

_MOVED, _REVIEWED, _MISREAD = ">", "+", "*"
_LEGEND = {
    **{sign: (status.label, STYLES[status]) for status, sign in SIGNS.items()},
    _MOVED: ("printed in the wrong place", MOVED_STYLE),
    _REVIEWED: ("reviewed", ""),
}
# A heading up to this long widens its column; a longer one runs over its neighbours.
_SHORT_HEADING = 14
# With `limit`, about this many fields are shown for each row that it allows.
_FIELDS_A_ROW = 60


class _Entry(NamedTuple):
    """A field, ready to print."""

    painted: str
    width: int
    signs: str  # those of its last value, which hang to the right of the column's digits
    right: bool
    sets_width: bool


def write_table(
    audit: Audit,
    out: TextIO,
    *,
    view: View = "print",
    page: int | None = None,
    limit: int | None = 200,
) -> None:
    """Write the table's pages, or one of them, in at most `limit` rows."""
    screen, layout, info = Screen(out), Layout(audit), audit.info
    sheets = list(enumerate(layout.sheets, start=1))
    if page is not None and not 1 <= page <= len(sheets):
        raise QueryError(f"{info.id} has {plural(len(sheets), 'page')}; there is no page {page}.")
    chosen = sheets if page is None else [sheets[page - 1]]

    screen.say(f"{info.id}: {info.title}" if info.title else info.id, "bold")
    named: list[Key | Quantity] = [*info.keys, *info.quantities]
    units = [f"{each.name} in {each.unit}" for each in named if each.unit]
    values = "As printed in" if view == "print" else "Clean values, laid out as in"
    screen.say(f"{values} {info.source}" + (f"; {', '.join(units)}." if units else "."))
    total = left = sum(len(sheet.lines) for _, sheet in chosen)
    room = total if limit is None else limit
    signs: set[str] = set()
    for number, sheet in chosen:
        if room <= 0 or (room < len(sheet.lines) and left < total):
            break
        rows = [layout.row(line) for line in sheet.lines[:room]]
        screen.put()
        if len(sheets) > 1:
            screen.say(f"Page {number} of {len(sheets)}: {sheet.title}".removesuffix(": "), "bold")
        widest = None if limit is None else _FIELDS_A_ROW
        _write_sheet(audit, rows, view, screen, signs, widest)
        room, left = room - len(rows), left - len(rows)
    _write_legend(signs, screen)
    if left:
        pages = f"--page N shows one of the {len(sheets)} pages; " if len(chosen) > 1 else ""
        screen.say(f"{plural(left, 'more row')}. {pages}--limit 0 shows all.")


def _write_legend(signs: set[str], screen: Screen) -> None:
    screen.put()
    if used := [f"{sign} {meaning}" for sign, (meaning, _) in _LEGEND.items() if sign in signs]:
        screen.say("   ".join(used))


def _write_sheet(
    audit: Audit, rows: list[Row], view: View, screen: Screen, signs: set[str], widest: int | None
) -> None:
    table = [
        [_entry(audit, row, slot, view, screen, signs) for slot in row.slots[:widest]]
        for row in rows
    ]
    count = max(map(len, table), default=0)
    columns = [[line[at] for line in table if at < len(line)] for at in range(count)]
    hangs = [max(len(entry.signs) for entry in column) for column in columns]
    rooms = [
        hang + max((each.width - len(each.signs) for each in column if each.sets_width), default=0)
        for column, hang in zip(columns, hangs, strict=True)
    ]
    margin = len(str(rows[-1].line)) if rows else 0
    keys = 1 + max(
        (at for row in rows if row.holds_values for at in _leading_keys(row.slots)), default=-1
    )
    for number, panel in enumerate(_panels(rooms, keys, screen.width, margin)):
        if number:
            screen.put()
        for row, entries in zip(rows, table, strict=True):
            placed = [(entries[at], rooms[at], hangs[at]) for at in panel if at < len(entries)]
            label = screen.paint(str(row.line).rjust(margin), "dim")
            for line in _lines(placed):
                screen.put(label + line)
                label = " " * margin
    if (longest := max((len(row.slots) for row in rows), default=0)) > count:
        screen.say(f"{plural(longest - count, 'more column')}. --limit 0 shows all.")


def _leading_keys(slots: Sequence[Slot]) -> Iterator[int]:
    for at, slot in enumerate(slots):
        if slot.holds_value:
            return
        if slot.holds_key:
            yield at


def _panels(rooms: list[int], keys: int, limit: int | None, margin: int) -> Iterator[list[int]]:
    """The columns in groups that each fit the terminal. Each group repeats the keys."""
    panel = list(range(keys))
    for at in range(keys, len(rooms)):
        needed = margin + sum(rooms[each] + len(GAP) for each in (*panel, at)) if limit else 0
        if limit and needed > limit and len(panel) > keys:
            yield panel
            panel = list(range(keys))
        panel.append(at)
    yield panel


def _lines(placed: list[tuple[_Entry, int, int]]) -> Iterator[str]:
    """A row's text. Where a long heading is in the way, the row goes on below it."""
    line, used, edge = "", 0, 0
    for entry, room, hang in placed:
        start = edge + len(GAP)
        edge = start + room
        if not entry.width:
            continue
        if entry.right:
            start = max(start, edge - hang + len(entry.signs) - entry.width)
        if used >= start:
            yield line
            line, used = "", 0
        line += " " * (start - used) + entry.painted
        used = start + entry.width
    if line:
        yield line


def _entry(
    audit: Audit, row: Row, slot: Slot, view: View, screen: Screen, seen: set[str]
) -> _Entry:
    marked = [(piece, *_marks(audit, piece)) for piece in slot.pieces(view)]
    seen.update(*(signs for _, signs, _ in marked))
    texts = [(one_line(piece.text) + signs, style) for piece, signs, style in marked]
    plain = " ".join(text for text, _ in texts)
    return _Entry(
        painted=" ".join(screen.paint(text, style) for text, style in texts),
        width=width(plain),
        signs=marked[-1][1] if marked else "",
        right=not row.holds_values or slot.holds_value or not any(map(str.isalpha, plain)),
        sets_width=row.holds_values or len(plain) <= _SHORT_HEADING,
    )


def _marks(audit: Audit, piece: Piece) -> tuple[str, str]:
    """The signs after a piece, and its style."""
    if piece.cell == NONE:
        if piece.finding != NONE:
            return _MISREAD, STYLES[Status.CORRECTED]
        return "", "bold" if piece.key else ""
    if not piece.text and not audit.cells.text[piece.cell]:  # a blank that a review has filled
        return _REVIEWED, ""
    status, moved = Status(audit.cells.status[piece.cell]), audit.cells.moved[piece.cell]
    signs = SIGNS.get(status, "") + (_MOVED if moved else "")
    signs += _REVIEWED if decision_of(audit, piece.cell)[0] else ""
    return signs, MOVED_STYLE if moved and status not in SIGNS else STYLES[status]
