"""Bringing all that follows from a table's verdicts and decisions in step with them."""

import sqlite3
from dataclasses import replace

from tablekit.model.audit import Audit
from tablekit.store.catalog import Entry, load_entries, load_entry
from tablekit.store.load import load_audit, load_verdicts
from tablekit.store.packed.audits import write_decided
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import load_decisions
from tablekit.store.sql.tables import create_tables, drop_tables, update_tables
from tablekit.store.sql.views import create_shared_views, free_view_name


def derive(connection: sqlite3.Connection, entry: Entry, verdicts: Audit) -> Audit:
    """For new verdicts. Returns the audit as decided."""
    decided = apply_decisions(verdicts, load_decisions(connection, entry.info.id))
    write_decided(connection, verdicts, decided)
    create_tables(connection, entry, decided)
    return decided


def redecide(connection: sqlite3.Connection, verdicts: Audit, decided: Audit) -> None:
    """For a change in the decisions on a stored table."""
    entry = load_entry(connection, verdicts.info.id)
    update_tables(connection, entry, load_audit(connection, entry.info.id), decided)
    write_decided(connection, verdicts, decided)


def derive_all(connection: sqlite3.Connection) -> None:
    """For a database that has just been migrated."""
    create_shared_views(connection)
    for entry in load_entries(connection):
        name = free_view_name(connection, entry.info.id, entry.view_name)
        connection.execute("UPDATE tk_tables SET view_name = ? WHERE id = ?", (name, entry.info.id))
        drop_tables(connection, entry)
        derive(connection, replace(entry, view_name=name), load_verdicts(connection, entry.info.id))
