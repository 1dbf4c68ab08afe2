"""Storing and removing audits. Each public function is one transaction."""

import logging
import sqlite3
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, func, insert, select

from tablekit.bundled import RELEASE
from tablekit.errors import StoreError
from tablekit.model.audit import Audit
from tablekit.store import schema
from tablekit.store.catalog import Entry, load_entries, load_entry
from tablekit.store.clean import bounds_of
from tablekit.store.connection import require_current
from tablekit.store.derive import derive
from tablekit.store.load import load_verdicts
from tablekit.store.packed.arrays import StoredArrays
from tablekit.store.packed.audits import write_verdicts
from tablekit.store.packed.records import encode
from tablekit.store.review.decisions import Mark, load_decisions, save_decision
from tablekit.store.review.marks import Finder, plain_text
from tablekit.store.sql.custom import keeping_custom
from tablekit.store.sql.tables import MOST_COLUMNS, drop_tables
from tablekit.store.sql.views import drop_view, free_view_name
from tablekit.store.sql.wide import wide_columns
from tablekit.store.transaction import driver, writing

log = logging.getLogger("tablekit")

# A table is a revision of a stored one when they share this much of their printed text.
_REVISION_SHARE = 0.8


def store_bundled(path: Path, audits: Sequence[Audit], fingerprint: str) -> list[Audit]:
    """Replace all the bundled tables. Returns them as stored, with decisions applied."""
    with _changing_tables(path) as (connection, entries):
        for table_id in entries.keys() - {audit.info.id for audit in audits}:
            if entries[table_id].bundled:
                _remove(connection, entries[table_id])
        stored = []
        for position, audit in enumerate(audits):
            old = entries.get(audit.info.id)
            if old and not old.bundled:
                log.warning("Your own table %r stands in place of the bundled one.", old.info.id)
            else:
                stored.append(_store(connection, audit, old, bundled=True, position=position))
        setting = insert(schema.settings).prefix_with("OR REPLACE")
        connection.execute(setting, {"name": "bundle", "value": fingerprint})
    return stored


def store_ingested(
    path: Path,
    audits: Sequence[Audit],
    origin: str | None = None,
    *,
    replace: bool = False,
    options: Mapping[str, object] | None = None,
) -> list[Audit]:
    """Add a user's tables. One that is a revision of a stored table takes its place."""
    with _changing_tables(path) as (connection, entries):
        stored = []
        for audit in audits:
            old = entries.get(audit.info.id)
            if old:
                _require_replaceable(connection, old, audit, origin, replace)
                log.warning("Replacing the stored table %r.", old.info.id)
            position = (connection.scalar(select(func.max(schema.tables.c.position))) or 0) + 1
            row = {"bundled": False, "position": position, "origin": origin}
            stored.append(_store(connection, audit, old, options, **row))
    return stored


def store_reaudited(
    path: Path, renewals: Sequence[tuple[Audit, Audit, Mapping[str, object] | None]]
) -> None:
    """Replace verdicts. Each renewal is the old verdicts, the new ones and their options."""
    with _changing_tables(path) as (connection, _):
        for before, audit, options in renewals:
            old = load_entry(driver(connection), audit.info.id)
            standing = load_verdicts(driver(connection), audit.info.id)
            if (standing.info, standing.grid) != (before.info, before.grid):
                raise StoreError(f"{old.info.id} was replaced while it was audited. Try again.")
            row = {"bundled": old.bundled, "position": old.position, "origin": old.origin}
            _store(connection, audit, old, options, **row)


def remove_table(path: Path, table_id: str) -> None:
    """Delete an ingested table. The decisions on it stay in the history."""
    require_current(path)
    with _changing_tables(path) as (connection, _):
        entry = load_entry(driver(connection), table_id)
        if entry.bundled:
            raise StoreError(f"{table_id!r} is bundled; only an ingested table can be removed.")
        _remove(connection, entry)


@contextmanager
def _changing_tables(path: Path) -> Iterator[tuple[Connection, Mapping[str, Entry]]]:
    with writing(path) as connection, keeping_custom(driver(connection)):
        yield connection, {entry.info.id: entry for entry in load_entries(driver(connection))}


def _require_replaceable(
    connection: Connection, old: Entry, audit: Audit, origin: str | None, replace: bool
) -> None:
    table_id = old.info.id
    if old.bundled:
        raise StoreError(f"{table_id!r} is the id of a bundled table. Choose another with --id.")
    if replace or (origin is not None and origin == old.origin):
        return
    stored = StoredArrays(driver(connection), table_id, False).read("cells.text")
    texts, new = (
        Counter(plain_text(text, old.info.decimal) for text in each.tolist())
        for each in (stored, audit.cells.text)
    )
    if (texts & new).total() < _REVISION_SHARE * texts.total():
        raise StoreError(
            f"The id {table_id!r} belongs to a different table, from {old.info.source}. "
            "Choose another with --id, or give --replace."
        )


def _remove(connection: Connection, entry: Entry) -> None:
    drop_view(driver(connection), entry.view_name)
    _delete(connection, entry)


def _delete(connection: Connection, entry: Entry) -> None:
    """All but its view."""
    drop_tables(driver(connection), entry)
    for table in schema.metadata.sorted_tables:
        if table.foreign_keys:
            connection.execute(delete(table).where(table.c.table_id == entry.info.id))
    connection.execute(delete(schema.tables).where(schema.tables.c.id == entry.info.id))


def _store(
    connection: Connection,
    audit: Audit,
    old: Entry | None,
    options: Mapping[str, object] | None = None,
    **row: Any,
) -> Audit:
    info, database = audit.info, driver(connection)
    if old:
        _anchor_decisions(database, info.id)
        _delete(connection, old)
    highest = connection.scalar(select(func.max(schema.tables.c.number)))
    row |= {
        **{name: getattr(info, name) for name in ("id", "title", "source", "citation")},
        "number": old.number if old else (highest or 0) + 1,
        "view_name": free_view_name(database, info.id, old.view_name if old else None),
        "info": encode(info),
        "calibrations": encode(audit.calibrations),
        "key_texts": encode(bounds_of(audit)),
        "audited_by": RELEASE,
        "options": None if options is None else encode(options),
    }
    connection.execute(insert(schema.tables), row)
    layout = write_verdicts(database, audit) | {"pages": encode(audit.pages)}
    owner = {"table_id": info.id}
    connection.execute(insert(schema.layouts), owner | layout | {"image_data": audit.image_data})
    for table, rows in ((schema.variables, _variables), (schema.findings, _findings)):
        if parts := [owner | each for each in rows(audit)]:
            connection.execute(insert(table), parts)
    finder = Finder(audit)
    for decision in load_decisions(database, info.id):
        if not decision.undone and finder.is_stale(decision):
            log.warning(
                "Decision %d (%s, %s) is stale and not applied: the source text has changed.",
                *(decision.number, info.id, decision.subject),
            )
    return derive(database, load_entry(database, info.id), audit)


def _anchor_decisions(database: sqlite3.Connection, table_id: str) -> None:
    """The first release's decisions on places and keys mean the layout that is about to go."""

    def is_loose(mark: Mark) -> bool:
        return bool(mark.shift and mark.home is None) or (mark.aspect == "key" and not mark.rank)

    loose = [each for each in load_decisions(database, table_id) if any(map(is_loose, each.marks))]
    if loose:
        finder = Finder(load_verdicts(database, table_id))
        for decision in loose:
            save_decision(database, finder.anchored(decision))


def _findings(audit: Audit) -> Iterator[dict[str, Any]]:
    for number, finding in enumerate(audit.findings, 1):
        # sqlite3 would store a NumPy integer as its bytes.
        row = {n: v.item() if isinstance(v, np.generic) else v for n, v in vars(finding).items()}
        more = {name: row.pop(name) for name in list(row) if name not in schema.findings.c}
        yield row | {"number": number, "more": encode(more) if more else None}


def _variables(audit: Audit) -> Iterator[dict[str, Any]]:
    info = audit.info
    shown = (each for each in wide_columns(info, MOST_COLUMNS) if each.role != "status")
    columns = {each.variable.name: each.name for each in shown}
    roles = [("echo" if each.echo else "quantity") for each in info.quantities]
    roles += ["key"] * len(info.keys)
    variables: list[Any] = [*info.quantities, *info.keys]
    for position, (variable, role) in enumerate(zip(variables, roles, strict=True)):
        calibration = audit.calibrations.get(variable.name) if role != "key" else None
        inferred = variable.inferred if role != "key" else None
        yield {
            **{name: getattr(variable, name) for name in ("name", "unit", "title", "original")},
            "position": position,
            "role": role,
            "view_column": columns.get(variable.name),
            "formula": variable.formula,
            "law": calibration and calibration.summary,
            "law_name": inferred and inferred.name,
            "law_citation": inferred and inferred.citation,
            "borne_out": inferred and int(inferred.agreeing),
        }
