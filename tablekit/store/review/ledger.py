"""The review history of a database, changed in memory and then written in one transaction."""

import sqlite3
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.audit import Audit, Status
from tablekit.store.catalog import table_ids
from tablekit.store.connection import reading, require_current
from tablekit.store.derive import redecide
from tablekit.store.inputs import inputs_json
from tablekit.store.load import load_verdicts
from tablekit.store.packed.arrays import differing
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import Decision, load_decisions, save_decision
from tablekit.store.review.marks import Finder


class Ledger:
    """The decisions, and each table as they leave it."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._decisions = {each.uid: each for each in load_decisions(connection)}
        self._finders: dict[str, Finder] = {}
        self._decided: dict[str, Audit] = {}
        self._unsaved: dict[str, Decision] = {}
        self._before: dict[str, Audit] = {}
        self._numbers = count(
            max((each.number for each in self._decisions.values()), default=0) + 1
        )
        self.tables = table_ids(connection)

    def __contains__(self, uid: str) -> bool:
        return uid in self._decisions

    def history(self, table_id: str | None = None) -> list[Decision]:
        """Oldest first."""
        own = (each for each in self._decisions.values() if table_id in (None, each.table_id))
        return sorted(own, key=lambda each: (each.made, each.number))

    def verdicts(self, table_id: str) -> Audit:
        return self.finder(table_id).audit

    def finder(self, table_id: str) -> Finder:
        """In the table's verdicts."""
        if table_id not in self._finders:
            self._finders[table_id] = Finder(load_verdicts(self._connection, table_id))
        return self._finders[table_id]

    def decided(self, table_id: str) -> Audit:
        if table_id not in self._decided:
            finder = self.finder(table_id)
            self._decided[table_id] = apply_decisions(finder.audit, self.history(table_id), finder)
        return self._decided[table_id]

    def changed(self) -> list[tuple[Audit, Audit]]:
        """Each table whose decisions have changed: as it was, and as it is."""
        return [(before, self.decided(table_id)) for table_id, before in self._before.items()]

    def record(self, decision: Decision) -> Decision:
        """Add a new decision, unless it breaks the table. It gets what it lacks: a time, an id."""
        before = self.decided(decision.table_id)
        decision = self.finder(decision.table_id).anchored(decision)
        made = decision.made or _now(self.history(decision.table_id))
        decision = self._put(replace(decision, uid=decision.uid or uuid.uuid4().hex, made=made))
        if any(mark.aspect != "number" for mark in decision.marks):
            _require_room(before, self.decided(decision.table_id), decision)
            _require_laws_in_place(before, self.decided(decision.table_id))
        return decision

    def undo(self, number: int | None) -> Decision:
        """Withdraw a decision, by default the latest. An earlier one on its cell holds again."""
        history = self.history()
        found = [each for each in history if not each.undone and number in (None, each.number)]
        if not found:
            which = "" if number is None else f" {number}"
            raise QueryError(f"There is no decision{which} to undo. See `tablekit review list`.")
        decision = self._put(replace(found[-1], undone=_now(history)))
        for before, after in self.changed():
            _require_laws_in_place(before, after)
        return decision

    def merge(self, decision: Decision) -> bool:
        """Take over another database's decision or its undoing. Returns whether that was news."""
        known = self._decisions.get(decision.uid)
        if known and (known.undone or not decision.undone):
            return False
        self._put(replace(known, undone=decision.undone) if known else decision)
        return True

    def save(self) -> None:
        for decision in self._unsaved.values():
            save_decision(self._connection, decision)
        for table_id in self._before:
            redecide(self._connection, self.verdicts(table_id), self.decided(table_id))

    def _put(self, decision: Decision) -> Decision:
        table_id = decision.table_id
        if table_id in self.tables and table_id not in self._before:
            self._before[table_id] = self.decided(table_id)
        if decision.uid not in self:
            decision = replace(decision, number=next(self._numbers))
        self._decisions[decision.uid] = self._unsaved[decision.uid] = decision
        self._decided.pop(table_id, None)
        return decision


@contextmanager
def reviewing(path: Path, *, dry_run: bool = False) -> Iterator[Ledger]:
    """Store all that the block does to the ledger, or none of it."""
    if dry_run:
        with reading(path) as reader:
            yield Ledger(reader)
        return
    from tablekit.store.transaction import driver, writing

    require_current(path)
    with writing(path) as connection:
        yield (ledger := Ledger(driver(connection)))
        ledger.save()


def _now(history: Sequence[Decision]) -> str:
    """The time, or just after the latest decision if that came from a clock that runs ahead."""
    tick = timedelta(microseconds=1)
    after = [datetime.fromisoformat(each.made) + tick for each in history[-1:]]
    return max([datetime.now(UTC), *after]).isoformat(timespec="microseconds")


def _require_room(before: Audit, after: Audit, decision: Decision) -> None:
    """Refuse to give one place two values, or to keep a cell that stands under no header."""
    old, new = _places(before), _places(after)
    for (quantity, inputs), values in new.items():
        if values > max(old[quantity, inputs], 1):
            raise QueryError(
                f"That would give {after.info.quantities[quantity].name} two values at {inputs}. "
                "First move the other one, or review the finding that put it there."
            )
    if decision.action == "keep" and all(mark.aspect == "place" for mark in decision.marks):
        kept = [cell for cell in map(Finder(after).cell, decision.marks) if cell is not None]
        if (after.cells.status[kept] == Status.SPURIOUS).all():
            raise QueryError("That stands under no header, so it has no place to be kept in.")


def _require_laws_in_place(before: Audit, after: Audit) -> None:
    """Refuse to carry a value that a reviewer took from the law to other keys than its own."""
    old, new = before.cells, after.cells
    if len(old) != len(new) or old.decision is None or new.decision is None:
        return  # a blank was filled or emptied, or all is as the reconciler had it on one side
    taken = (old.decision != "") & (new.decision != "")
    taken &= (old.status == Status.RECOMPUTED) & (new.status == Status.RECOMPUTED)
    for name in (key.name for key in after.info.keys if not key.label):
        moved = differing(old.inputs[name], new.inputs[name])
        for cell in moved[taken[moved] & (old.value[moved] == new.value[moved])]:
            raise QueryError(
                f"A review gave line {old.line[cell]}, field {old.field[cell]} the law's value, "
                f"which would not hold at another {name}. Undo that decision first."
            )


def _places(audit: Audit) -> Counter[tuple[int, str]]:
    placed = np.flatnonzero(audit.cells.status != Status.SPURIOUS)
    return Counter(
        zip(audit.cells.quantity[placed].tolist(), inputs_json(audit, placed), strict=True)
    )
