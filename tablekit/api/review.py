"""Overruling the reconciler, for a person who has the book."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from tablekit.api.locate import Address, describe_cell, find_one_cell
from tablekit.api.paths import StrPath
from tablekit.errors import QueryError, ReadError
from tablekit.model.audit import Audit
from tablekit.read.decoding import decode
from tablekit.read.guards import check_size
from tablekit.report.output import atomic_text
from tablekit.store.catalog import table_ids
from tablekit.store.connection import reading
from tablekit.store.load import load_verdicts
from tablekit.store.review import decisions as stored
from tablekit.store.review.actions import cell_marks, finding_marks
from tablekit.store.review.exchange import decision_lines, parse_decisions
from tablekit.store.review.marks import Finder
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


class Subject(TypedDict, total=False):
    """What a decision is on, besides a cell's keys, and the note that goes with it."""

    quantity: str | None
    line: int | None
    field: int | None
    finding: int | None
    note: str


class Review:
    """The decisions in one database. Each is on a cell, by its keys or place, or on a finding."""

    def __init__(self, path: Path, changed: Callable[[], None]) -> None:
        self._path, self._changed = path, changed

    def accept(
        self, table_id: str, keys: Mapping[str, Amount] | None = None, **subject: Unpack[Subject]
    ) -> Decision:
        """Agree with the repair. A suspect cell takes the repair that was only proposed."""
        return self._decide(table_id, "accept", None, keys, subject)

    def keep(
        self, table_id: str, keys: Mapping[str, Amount] | None = None, **subject: Unpack[Subject]
    ) -> Decision:
        """Declare the print right."""
        return self._decide(table_id, "keep", None, keys, subject)

    def set(
        self,
        table_id: str,
        keys: Mapping[str, Amount] | None = None,
        *,
        value: float | str,
        **subject: Unpack[Subject],
    ) -> Decision:
        """Give another value, in the table's unit. As text, it keeps its trailing zeros."""
        return self._decide(table_id, "set", str(value), keys, subject)

    def undo(self, number: int | None = None) -> Decision:
        """Withdraw a decision, by default the latest. It stays in the history."""
        from tablekit.store.review.record import undo

        return self._entry(undo(self._path, number))

    def history(self, table_id: str | None = None) -> list[Decision]:
        """Every decision, oldest first, with whether it is applied."""
        with reading(self._path) as connection:
            history = stored.load_decisions(connection, table_id)
            present = table_ids(connection)
            tables = {each.table_id for each in history} & {*present}
            if table_id is not None and not history:
                tables = {table_id}  # so that a misspelt id is refused
            finders = {name: Finder(load_verdicts(connection, name)) for name in tables}
        return list(map(_public, history, _states(history, finders)))

    def export_file(self, path: StrPath) -> int:
        """Write the whole history as text, and return the number of decisions."""
        with reading(self._path) as connection:
            history = stored.load_decisions(connection)
        with atomic_text(Path(path)) as out:
            out.writelines(decision_lines(history))
        return len(history)

    def import_file(self, path: StrPath) -> int:
        """Merge an exported history into this one, and return how many entries were new."""
        from tablekit.store.review.record import merge

        file = Path(path)
        try:
            check_size(file.stat().st_size, file.name)
            text = decode(file.read_bytes(), file.name)
        except OSError as error:
            raise ReadError(f"Cannot read {file}: {error.strerror}.") from error
        count = merge(self._path, parse_decisions(text, file.name))
        self._changed()
        if stale := [str(each.number) for each in self.history() if each.state == "stale"]:
            log.warning("Stale and not applied, as the source text differs: %s.", ", ".join(stale))
        return count

    def _decide(
        self,
        table_id: str,
        action: stored.Action,
        value: str | None,
        keys: Mapping[str, Amount] | None,
        subject: Subject,
    ) -> Decision:
        from tablekit.store.review.record import record

        if unknown := subject.keys() - Subject.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}; keys go in a dict")
        finding = subject.get("finding")
        address = Address(
            keys or {}, subject.get("quantity"), subject.get("line"), subject.get("field")
        )
        if (finding is None) == (address == Address({})):
            raise QueryError(
                "Name either a cell, by its keys or --line and --field, or a --finding."
            )

        def rule(verdicts: Audit, decided: Audit) -> tuple[str, list[stored.Mark]]:
            if finding is None:
                cell = find_one_cell(decided, address)
                marks = cell_marks(verdicts, decided, cell, action, value)
                return describe_cell(decided, cell), marks
            marks = finding_marks(verdicts, finding, action, value)
            cause = verdicts.findings[finding - 1].cause
            return f"finding {finding} ({cause}, line {marks[0].line})", marks

        return self._entry(record(self._path, table_id, action, subject.get("note", ""), rule))

    def _entry(self, decision: stored.Decision) -> Decision:
        self._changed()
        return _public(decision, "undone" if decision.undone else "applied")


def _states(history: Sequence[stored.Decision], finders: Mapping[str, Finder]) -> list[State]:
    states: list[State] = []
    decided_later: set[object] = set()
    for decision in reversed(history):
        finder = finders.get(decision.table_id)
        if decision.undone:
            states.append("undone")
        elif finder is None or finder.is_stale(decision):
            states.append("stale")
        else:
            subjects = {
                (decision.table_id, mark.aspect, mark.name, mark.line, mark.field, mark.part)
                for mark in decision.marks
            }
            states.append("replaced" if subjects <= decided_later else "applied")
            decided_later |= subjects
    return states[::-1]


def _public(decision: stored.Decision, state: State) -> Decision:
    printed = value = None
    if len(decision.marks) == 1:
        (mark,) = decision.marks
        printed = mark.text
        if mark.value is not None:
            key = mark.aspect == "key"
            value = shown(mark.value, digits=15) if key else format_number(mark.value, mark.last)
    shared = ("number", "table_id", "subject", "action", "note", "made", "undone")
    copied = {name: getattr(decision, name) for name in shared}
    return Decision(**copied, printed=printed, value=value, state=state)
