"""Overruling the reconciler, for a person who has the book."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from tablekit.api.guard import protect
from tablekit.api.locate import Address, describe, find_home, find_target, key_words
from tablekit.api.paths import StrPath
from tablekit.api.stored.changes import Change, changes_between
from tablekit.errors import QueryError, ReadError
from tablekit.model.audit import Audit
from tablekit.read.decoding import decode
from tablekit.read.guards import check_size
from tablekit.report.output import atomic_text
from tablekit.store.connection import reading
from tablekit.store.review import actions
from tablekit.store.review import decisions as stored
from tablekit.store.review.exchange import Request, decision_lines, parse_decisions
from tablekit.store.review.ledger import Ledger, reviewing
from tablekit.store.review.places import Place
from tablekit.text.formatting import format_number, shown

if TYPE_CHECKING:
    from tablekit.query.amounts import Amount

log = logging.getLogger("tablekit")

State = Literal["applied", "replaced", "undone", "stale"]


@dataclass(frozen=True)
class Decision:
    """One entry of the review history."""

    number: int
    table_id: str
    subject: str
    action: stored.Action
    printed: str | None  # this and `value` are given for a decision on one number
    value: str | None
    state: State
    note: str
    made: str
    undone: str | None
    # What making or undoing it did to each cell. The history does not repeat this.
    changes: Sequence[Change] = field(default=(), compare=False, repr=False)


class Subject(TypedDict, total=False):
    """What a decision is on, besides a cell's keys, and how it is made."""

    quantity: str | None
    line: int | None
    field: int | None
    finding: int | None
    note: str
    dry_run: bool  # only work out the changes


class Review:
    """The decisions in one database. Each is on a cell, by its keys or place, or on a finding."""

    def __init__(self, path: Path, changed: Callable[[], None]) -> None:
        self._path, self._changed = path, changed

    def accept(
        self, table_id: str, keys: Mapping[str, Amount] | None = None, **subject: Unpack[Subject]
    ) -> Decision:
        """Agree with the repair. A cell for which one was only proposed takes that."""
        return self._decide(table_id, "accept", keys, subject)

    def keep(
        self, table_id: str, keys: Mapping[str, Amount] | None = None, **subject: Unpack[Subject]
    ) -> Decision:
        """Declare the print right."""
        return self._decide(table_id, "keep", keys, subject)

    def set(
        self,
        table_id: str,
        keys: Mapping[str, Amount] | None = None,
        *,
        value: float | str | None = None,
        law: bool = False,
        **subject: Unpack[Subject],
    ) -> Decision:
        """Give a `value` in the table's unit, or take the `law`'s. Text keeps trailing zeros."""
        return self._decide(table_id, "set", keys, subject, value=value, law=law)

    def move(
        self,
        table_id: str,
        keys: Mapping[str, Amount] | None = None,
        *,
        to: Mapping[str, Amount],
        **subject: Unpack[Subject],
    ) -> Decision:
        """Put one printed value under other keys of its page."""
        return self._decide(table_id, "set", keys, subject, to=to)

    def undo(self, number: int | None = None, *, dry_run: bool = False) -> Decision:
        """Withdraw a decision, by default the latest. It stays in the history."""
        with reviewing(self._path, dry_run=dry_run) as ledger:
            decision = ledger.undo(number)
        self._changed()
        return replace(_public(decision, "undone"), changes=_changes(ledger, []))

    def history(self, table_id: str | None = None) -> list[Decision]:
        """Every decision, oldest first, with whether it is applied."""
        with reviewing(self._path, dry_run=True) as ledger:
            history = ledger.history(table_id)
            if table_id is not None and not history:
                ledger.verdicts(table_id)  # so that a misspelt id is refused
            return list(map(_public, history, _states(ledger, history)))

    def export_file(self, path: StrPath) -> int:
        """Write the whole history as text, and return the number of decisions."""
        with reading(self._path) as connection:
            history = stored.load_decisions(connection)
        protect([path], [self._path])
        with atomic_text(Path(path)) as out:
            out.writelines(decision_lines(history))
        return len(history)

    def import_file(self, path: StrPath, *, dry_run: bool = False) -> int:
        """Merge an exported history or an errata page's file; return how many entries were new."""
        count, _ = import_decisions(self._path, Path(path), dry_run)
        self._changed()
        return count

    def _decide(
        self,
        table_id: str,
        action: stored.Action,
        keys: Mapping[str, Amount] | None,
        subject: Subject,
        *,
        value: float | str | None = None,
        law: bool = False,
        to: Mapping[str, Amount] | None = None,
    ) -> Decision:
        if unknown := subject.keys() - Subject.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}; keys go in a dict")
        finding = subject.get("finding")
        request = Request(
            *(table_id, action, subject.get("line"), subject.get("field")),
            quantity=subject.get("quantity"),
            finding=finding,
            value=value,
            law=law,
            note=subject.get("note"),
        )
        if (finding is None) == (_address(request, keys) == Address({})):
            raise QueryError(
                "Name either a cell, by its keys or --line and --field, or a --finding."
            )
        with reviewing(self._path, dry_run=subject.get("dry_run", False)) as ledger:
            decision = ledger.record(_resolve(ledger, request, keys, to))
        self._changed()
        return replace(_public(decision, "applied"), changes=_changes(ledger, [decision]))


def import_decisions(path: Path, file: Path, dry_run: bool) -> tuple[int, list[Change]]:
    """How many of a file's entries were new, and what they change."""
    try:
        check_size(file.stat().st_size, file.name)
        entries = parse_decisions(decode(file.read_bytes(), file.name), file.name)
    except OSError as error:
        raise ReadError(f"Cannot read {file}: {error.strerror}.") from error
    news = []
    with reviewing(path, dry_run=dry_run) as ledger:
        for number, entry in entries.items():
            if isinstance(entry, stored.Decision):
                news += [entry] * ledger.merge(entry)
            elif entry.uid not in ledger:
                try:
                    news.append(ledger.record(replace(_resolve(ledger, entry), uid=entry.uid)))
                except QueryError as error:
                    message = f"{file.name}, line {number}: {error} Nothing was imported."
                    raise QueryError(message) from error
        history = ledger.history()
        states = zip(history, _states(ledger, history), strict=True)
        if stale := [str(each.number) for each, state in states if state == "stale"]:
            log.warning("Stale and not applied, as the source text differs: %s.", ", ".join(stale))
    return len(news), _changes(ledger, news)


def _address(request: Request, keys: Mapping[str, Amount] | None) -> Address:
    place = (request.line, request.field, request.part, request.printed)
    return Address(keys or {}, request.quantity, *place)


def _resolve(
    ledger: Ledger,
    request: Request,
    keys: Mapping[str, Amount] | None = None,
    to: Mapping[str, Amount] | None = None,
) -> stored.Decision:
    """The decision that a request amounts to."""
    if (request.value is not None) + request.law + (to is not None) != (request.action == "set"):
        raise QueryError("`set` takes either a --value or --law, and no other action takes one.")
    verdicts, decided = ledger.verdicts(request.table_id), ledger.decided(request.table_id)
    typed = None if request.value is None else str(request.value)
    act = actions.Act(verdicts, decided, request.action, typed)
    target = None if request.finding is not None else find_target(decided, _address(request, keys))
    subject = "" if target is None else describe(decided, target)
    if to is not None:
        if not isinstance(target, int):
            raise QueryError("Only a printed value can be moved. Name its cell.")
        home = find_home(decided, target, to)
        marks = actions.move_marks(verdicts, target, home)
        subject += f" to {key_words(to)}"
    elif target is None:
        number = _finding_number(verdicts, request)
        marks = actions.finding_marks(act, number)
        subject = f"finding {number} ({verdicts.findings[number - 1].cause}, line {marks[0].line})"
    elif isinstance(target, Place):
        marks = actions.blank_marks(act, target)
    elif isinstance(target, tuple):
        marks = actions.key_marks(act, *target)
    else:
        marks = actions.cell_marks(act, target)
    about = (subject, request.note or "", request.made, tuple(marks))
    return stored.Decision("", request.table_id, request.action, *about)


def _finding_number(verdicts: Audit, request: Request) -> int:
    """A page may have been written before the table was audited again."""
    number, seen = request.finding or 0, (request.cause, request.line)
    if request.cause is None:
        return number
    alike = [n for n, each in enumerate(verdicts.findings, 1) if (each.cause, each.line) == seen]
    if number not in alike:
        raise QueryError(
            f"Finding {number} of {verdicts.info.id} is no longer the {request.cause} that was "
            "reviewed. Write the errata page again."
        )
    return number


def _changes(ledger: Ledger, decisions: Sequence[stored.Decision]) -> list[Change]:
    """What differs, and every other cell that these decisions settle."""
    found = []
    for before, after in ledger.changed():
        finder = ledger.finder(after.info.id)
        own = (each for each in decisions if each.table_id == after.info.id and not each.undone)
        marks = (m for each in own if not finder.is_stale(each) for m in each.marks)
        cells = (finder.cell(mark) for mark in marks if mark.aspect in ("number", "place"))
        found += changes_between(before, after, [cell for cell in cells if cell is not None])
    return found


def _states(ledger: Ledger, history: Sequence[stored.Decision]) -> list[State]:
    states: list[State] = []
    decided_later: set[object] = set()
    for decision in reversed(history):
        finder = ledger.finder(decision.table_id) if decision.table_id in ledger.tables else None
        if decision.undone:
            states.append("undone")
        elif finder is None or finder.is_stale(decision):
            states.append("stale")
        else:
            targets = {(decision.table_id, finder.target(mark)) for mark in decision.marks}
            states.append("replaced" if targets <= decided_later else "applied")
            decided_later |= targets
    return states[::-1]


def _public(decision: stored.Decision, state: State) -> Decision:
    printed = value = None
    if len(decision.marks) == 1:
        (mark,) = decision.marks
        printed, value = "" if mark.aspect == "blank" else mark.text, mark.words
        if mark.value is not None:
            key = mark.aspect == "key"
            value = shown(mark.value, digits=15) if key else format_number(mark.value, mark.last)
    shared = ("number", "table_id", "subject", "action", "note", "made", "undone")
    copied = {name: getattr(decision, name) for name in shared}
    return Decision(**copied, printed=printed, value=value, state=state)
