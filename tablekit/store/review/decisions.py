"""What a reviewer decided, and the printed text that it was decided on."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tablekit.store.packed.records import decode, encode

Action: TypeAlias = Literal["accept", "keep", "set"]


@dataclass(frozen=True)
class Mark:
    """One printed thing under a decision, and what is to become of it."""

    # number: what a cell holds. place: where a cell belongs. key: a header, caption or row key.
    # blank: a place that no printed value belongs in.
    aspect: Literal["number", "place", "key", "blank"]
    name: str  # of its quantity or key
    line: int
    field: int
    part: int
    text: str
    headings: Mapping[str, str]  # the keys that a cell is printed under, as they are printed
    value: float | None = None
    last: int = 0
    # For a place: rows down and columns to the right of the print. None for nowhere.
    shift: tuple[int, int] | None = None
    home: Mapping[str, str] | None = None  # the headings there, in case rows or columns are added
    words: str | None = None  # in place of `value`, for a text cell or a label
    by_law: bool = False  # `value` is the law's
    # For a key: its index among the values of that key that are printed alike, and their count.
    rank: tuple[int, int] | None = None
    sound: bool = False  # for a key: the audit had found no fault in it


@dataclass(frozen=True)
class Decision:
    """One act of review. It is never deleted; undoing it only records when."""

    uid: str  # the same in every database that it is imported into
    table_id: str
    action: Action
    subject: str  # the cell or finding, in words
    note: str
    made: str  # ISO 8601 in UTC, so that text order is time order
    marks: tuple[Mark, ...]
    undone: str | None = None
    number: int = 0  # in this database


def load_decisions(connection: sqlite3.Connection, table_id: str | None = None) -> list[Decision]:
    """The history of one table or of all, oldest first."""
    rows = connection.execute(
        "SELECT uid, table_id, action, subject, note, made, marks, undone, number "
        "FROM tk_decisions WHERE table_id = coalesce(?, table_id) ORDER BY made, number",
        (table_id,),
    )
    return [
        Decision(uid, table, action, subject, note, made, decode(tuple[Mark, ...], marks), *rest)
        for uid, table, action, subject, note, made, marks, *rest in rows
    ]


def save_decision(connection: sqlite3.Connection, decision: Decision) -> None:
    """Add a decision, or bring the stored one with its number up to date."""
    connection.execute(
        "INSERT INTO tk_decisions "
        "(number, uid, table_id, action, subject, note, made, marks, undone) "
        "VALUES (:number, :uid, :table_id, :action, :subject, :note, :made, :marks, :undone) "
        "ON CONFLICT (number) DO UPDATE SET marks = :marks, undone = :undone",
        vars(decision) | {"marks": encode(decision.marks)},
    )
