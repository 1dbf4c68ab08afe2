"""Storing and removing audits. Each public function is one transaction."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, delete, func, insert, select

from tablekit.errors import StoreError
from tablekit.model.arrays import Ints
from tablekit.model.audit import Audit
from tablekit.store import schema
from tablekit.store.catalog import Entry, load_entries, load_entry
from tablekit.store.clean import bounds_of
from tablekit.store.connection import require_current
from tablekit.store.encode import encode, encode_grid
from tablekit.store.inputs import inputs_json, key_lists
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import load_decisions
from tablekit.store.review.marks import Finder
from tablekit.store.transaction import driver, writing
from tablekit.store.views import column_names, create_views, drop_views, view_name

log = logging.getLogger("tablekit")

_BATCH = 50_000  # cells held as Python objects at a time
# A table is a revision of a stored one when they share this much of their printed text.
_REVISION_SHARE = 0.8


def store_bundled(path: Path, audits: Sequence[Audit], fingerprint: str) -> list[Audit]:
    """Replace all the bundled tables. Returns them as stored, with decisions applied."""
    with _changing_tables(path) as (connection, entries):
        for entry in entries.values():
            if entry.bundled:
                _delete(connection, entry.info.id)
        stored = []
        for position, audit in enumerate(audits):
            old = entries.get(audit.info.id)
            if old and not old.bundled:
                log.warning("Your own table %r stands in place of the bundled one.", old.info.id)
            else:
                stored.append(_insert(connection, audit, old, bundled=True, position=position))
        setting = insert(schema.settings).prefix_with("OR REPLACE")
        connection.execute(setting, {"name": "bundle", "value": fingerprint})
    return stored


def store_ingested(
    path: Path, audits: Sequence[Audit], origin: str | None = None, *, replace: bool = False
) -> list[Audit]:
    """Add a user's tables. One that is a revision of a stored table takes its place."""
    with _changing_tables(path) as (connection, entries):
        stored = []
        for audit in audits:
            old = entries.get(audit.info.id)
            if old:
                _require_replaceable(connection, old, audit, origin, replace)
                _delete(connection, old.info.id)
                log.warning("Replacing the stored table %r.", old.info.id)
            position = (connection.scalar(select(func.max(schema.tables.c.position))) or 0) + 1
            row = {"bundled": False, "position": position, "origin": origin}
            stored.append(_insert(connection, audit, old, **row))
    return stored


def remove_table(path: Path, table_id: str) -> None:
    """Delete an ingested table. The decisions on it stay in the history."""
    require_current(path)
    with _changing_tables(path) as (connection, _):
        if load_entry(driver(connection), table_id).bundled:
            raise StoreError(f"{table_id!r} is bundled; only an ingested table can be removed.")
        _delete(connection, table_id)


def store_overrides(connection: Connection, verdicts: Audit) -> Audit:
    """Bring the views in step with a table's decisions, and return the audit as decided."""
    table_id = verdicts.info.id
    audit = apply_decisions(verdicts, load_decisions(driver(connection), table_id))
    connection.execute(delete(schema.overrides).where(schema.overrides.c.table_id == table_id))
    if audit.cells.decision is not None:
        decided = np.flatnonzero(audit.cells.decision != "")
        _insert_cells(connection, schema.overrides, audit, decided)
    return audit


@contextmanager
def _changing_tables(path: Path) -> Iterator[tuple[Connection, Mapping[str, Entry]]]:
    with writing(path) as connection:
        drop_views(driver(connection))
        yield connection, {entry.info.id: entry for entry in load_entries(driver(connection))}
        create_views(driver(connection))


def _require_replaceable(
    connection: Connection, old: Entry, audit: Audit, origin: str | None, replace: bool
) -> None:
    table_id = old.info.id
    if old.bundled:
        raise StoreError(f"{table_id!r} is the id of a bundled table. Choose another with --id.")
    if replace or (origin is not None and origin == old.origin):
        return
    cells = schema.cells.c
    texts = Counter(connection.scalars(select(cells.text).where(cells.table_id == table_id)))
    shared = (texts & Counter(audit.cells.text.tolist())).total()
    if shared < _REVISION_SHARE * texts.total():
        raise StoreError(
            f"The id {table_id!r} belongs to a different table, from {old.info.source}. "
            "Choose another with --id, or give --replace."
        )


def _delete(connection: Connection, table_id: str) -> None:
    for table in schema.metadata.sorted_tables:
        if table.foreign_keys:
            connection.execute(delete(table).where(table.c.table_id == table_id))
    connection.execute(delete(schema.tables).where(schema.tables.c.id == table_id))


def _insert(connection: Connection, audit: Audit, old: Entry | None, **row: Any) -> Audit:
    info = audit.info
    owner = {"table_id": info.id}
    taken = "SELECT name FROM sqlite_master UNION SELECT view_name FROM tk_tables"
    names = connection.exec_driver_sql(taken).scalars().all()
    row |= {
        **{name: getattr(info, name) for name in ("id", "title", "source", "citation")},
        "view_name": old.view_name if old else view_name(info.id, names),
        "info": encode(info),
        "calibrations": encode(audit.calibrations),
        "key_texts": encode(bounds_of(audit)),
    }
    connection.execute(insert(schema.tables), row)
    layout = {
        "pages": encode(audit.pages),
        "key_cells": encode(audit.key_cells),
        "grid": encode_grid(audit.grid),
        "image_data": audit.image_data,
    }
    connection.execute(insert(schema.layouts), owner | layout)
    variables = [owner | each | {"position": n} for n, each in enumerate(_variables(audit))]
    connection.execute(insert(schema.variables), variables)
    if audit.findings:
        findings = [
            owner | {name: _builtin(value) for name, value in vars(each).items()} | {"number": n}
            for n, each in enumerate(audit.findings, 1)
        ]
        connection.execute(insert(schema.findings), findings)
    _insert_cells(connection, schema.cells, audit, np.arange(len(audit.cells)))
    finder = Finder(audit)
    for decision in load_decisions(driver(connection), info.id):
        if not decision.undone and finder.is_stale(decision):
            log.warning(
                "Decision %d (%s, %s) is stale and not applied: the source text has changed.",
                *(decision.number, info.id, decision.subject),
            )
    return store_overrides(connection, audit)


def _builtin(value: object) -> object:
    """sqlite3 would store a numpy integer as its bytes."""
    return value.item() if isinstance(value, np.generic) else value


def _variables(audit: Audit) -> Iterator[dict[str, Any]]:
    columns, _ = column_names(audit.info)
    roles = [("echo" if each.echo else "quantity") for each in audit.info.quantities]
    roles += ["key"] * len(audit.info.keys)
    variables: list[Any] = [*audit.info.quantities, *audit.info.keys]
    for variable, role in zip(variables, roles, strict=True):
        calibration = audit.calibrations.get(variable.name) if role != "key" else None
        yield {
            **{name: getattr(variable, name) for name in ("name", "unit", "title", "original")},
            "role": role,
            "view_column": columns.get(variable.name),
            "formula": variable.formula,
            "law": calibration.summary if calibration else None,
        }


def _insert_cells(connection: Connection, table: Table, audit: Audit, indices: Ints) -> None:
    """Rows go to the driver as tuples, which is many times quicker than as mappings."""
    statement = str(insert(table).compile(connection))
    for start in range(0, len(indices), _BATCH):
        batch = indices[start : start + _BATCH]
        derived = {
            "table_id": np.full(len(batch), audit.info.id, dtype=object),
            "cell": batch,
            "inputs": inputs_json(audit, batch),
            "keys": key_lists(audit, batch),
        }
        arrays = [
            derived[name] if name in derived else getattr(audit.cells, name)[batch]
            for name in (column.name for column in table.columns)
        ]
        rows = list(zip(*(array.tolist() for array in arrays), strict=True))
        connection.exec_driver_sql(statement, rows)
