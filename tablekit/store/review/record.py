"""Recording, undoing and merging review decisions. Each function is one transaction."""

import json
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from sqlalchemy import Connection, insert, update

from tablekit.errors import QueryError
from tablekit.model.audit import Audit, Status
from tablekit.store import schema
from tablekit.store.catalog import table_ids
from tablekit.store.connection import require_current
from tablekit.store.inputs import inputs_json
from tablekit.store.load import load_verdicts
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import Action, Decision, Mark, load_decisions
from tablekit.store.review.marks import Finder
from tablekit.store.transaction import driver, writing
from tablekit.store.write import store_overrides

# Given a table's verdicts and its audit as decided so far: the subject in words, and the marks.
Ruling = Callable[[Audit, Audit], tuple[str, Sequence[Mark]]]


def record(path: Path, table_id: str, action: Action, note: str, rule: Ruling) -> Decision:
    require_current(path)
    with writing(path) as connection:
        verdicts = load_verdicts(driver(connection), table_id)
        history = load_decisions(driver(connection), table_id)
        before = apply_decisions(verdicts, history)
        subject, marks = rule(verdicts, before)
        made = _now(history)
        decision = Decision(uuid.uuid4().hex, table_id, action, subject, note, made, tuple(marks))
        decision = replace(decision, number=_append(connection, decision))
        _require_room(before, store_overrides(connection, verdicts), decision)
    return decision


def undo(path: Path, number: int | None) -> Decision:
    """Withdraw a decision, by default the latest. An earlier one on the same cell holds again."""
    require_current(path)
    with writing(path) as connection:
        history = load_decisions(driver(connection))
        found = [each for each in history if not each.undone and number in (None, each.number)]
        if not found:
            which = "" if number is None else f" {number}"
            raise QueryError(f"There is no decision{which} to undo. See `tablekit review list`.")
        decision = replace(found[-1], undone=_now(history))
        _mark_undone(connection, decision)
        _settle(connection, {decision.table_id})
    return decision


def merge(path: Path, decisions: Sequence[Decision]) -> int:
    """Add the decisions and undoings that the database lacks, and count them."""
    require_current(path)
    with writing(path) as connection:
        known = {each.uid: each for each in load_decisions(driver(connection))}
        changed = []
        for decision in decisions:
            if decision.uid not in known:
                _append(connection, decision)
            elif decision.undone and not known[decision.uid].undone:
                _mark_undone(connection, decision)
            else:
                continue
            known[decision.uid] = decision
            changed.append(decision.table_id)
        _settle(connection, set(changed))
    return len(changed)


def _now(history: Sequence[Decision]) -> str:
    """The time, or just after the latest decision if that came from a clock that runs ahead."""
    tick = timedelta(microseconds=1)
    after = [datetime.fromisoformat(each.made) + tick for each in history[-1:]]
    return max([datetime.now(UTC), *after]).isoformat(timespec="microseconds")


def _append(connection: Connection, decision: Decision) -> int:
    row = asdict(decision)
    row |= {"number": None, "marks": json.dumps(row["marks"], ensure_ascii=False)}
    return connection.execute(insert(schema.decisions), row).lastrowid


def _mark_undone(connection: Connection, decision: Decision) -> None:
    same = schema.decisions.c.uid == decision.uid
    connection.execute(update(schema.decisions).where(same).values(undone=decision.undone))


def _settle(connection: Connection, tables: set[str]) -> None:
    for table_id in tables.intersection(table_ids(driver(connection))):
        store_overrides(connection, load_verdicts(driver(connection), table_id))


def _require_room(before: Audit, after: Audit, decision: Decision) -> None:
    """Refuse to give one place two values, or to keep a cell that stands under no header."""
    if all(mark.aspect == "number" for mark in decision.marks):
        return
    old, new = _places(before), _places(after)
    for (quantity, inputs), count in new.items():
        if count > max(old[quantity, inputs], 1):
            raise QueryError(
                f"That would give {after.info.quantities[quantity].name} two values at {inputs}. "
                "First review the finding that put the other one there."
            )
    if decision.action == "keep" and all(mark.aspect == "place" for mark in decision.marks):
        kept = [cell for cell in map(Finder(after).cell, decision.marks) if cell is not None]
        if (after.cells.status[kept] == Status.SPURIOUS).all():
            raise QueryError("That stands under no header, so it has no place to be kept in.")


def _places(audit: Audit) -> Counter[tuple[int, str]]:
    placed = np.flatnonzero(audit.cells.status != Status.SPURIOUS)
    return Counter(
        zip(audit.cells.quantity[placed].tolist(), inputs_json(audit, placed), strict=True)
    )
