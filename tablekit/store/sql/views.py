"""The public views, in plain SQL that needs no extension.

`tk_views` records each view as it was made, so that one which a user has redefined is known
for theirs and left alone.
"""

import logging
import re
import sqlite3
from collections.abc import Sequence

from tablekit.model.audit import Status
from tablekit.store.catalog import Entry
from tablekit.store.sql.wide import WideColumn, unused
from tablekit.text.escaping import one_line

log = logging.getLogger("tablekit")

# The rows of table n in tk_cells and tk_inputs have the ids from n * SPAN up.
SPAN = 2**32
# SQLite refuses the first; the others are kept for tablekit's own tables, present and future.
_RESERVED_PREFIXES = ("sqlite_", "tk_", "alembic_")


def status_label(column: str) -> str:
    """The SQL that names the status whose number is in `column`."""
    return f"CASE {column} {' '.join(f'WHEN {s.value} THEN {s.label!r}' for s in Status)} END"


SHARED_VIEWS = {
    "cells": f"""-- One row for each printed value.
SELECT t.id AS table_id, v.name AS quantity, v.unit,
  t.source, c.line, c.field, c.part,  -- where it is printed, counting from 1
  (SELECT text FROM tk_inputs WHERE id = t.number * {SPAN} + c.head) ||
  (SELECT text FROM tk_inputs WHERE id = t.number * {SPAN} + c.tail)
    AS inputs,                        -- JSON of the keys where it belongs
  c.text AS printed_text, c.printed,
  c.computed,                         -- the calibrated law, unrounded
  CASE WHEN c.changed THEN c.value ELSE c.printed END AS value,  -- the clean value
  {status_label("c.status")} AS status,
  c.moved,                            -- 1 if printed under another key than its own
  c.cause,
  c.decision, c.note, c.clean_text    -- of a reviewer
FROM tk_tables AS t
CROSS JOIN tk_cells AS c ON c.id BETWEEN t.number * {SPAN} AND t.number * {SPAN} + {SPAN - 1}
CROSS JOIN tk_variables AS v ON v.table_id = t.id AND v.position = c.quantity""",
    "findings": """-- One row for each cause of disagreement.
SELECT f.table_id, t.source, f.line, f.field, f.scope, f.cause, f.printed_text, f.corrected_text,
  f.cell_count, f.confidence, f.message,
  f.number,  -- within its table, as `tablekit review --finding` takes it
  f.origin   -- for a scan: misreading, misprint or undecided
FROM tk_findings AS f
JOIN tk_tables AS t ON t.id = f.table_id""",
    "tables": """-- One row for each table, with the name of its clean view.
SELECT id AS table_id, view_name, title, source, citation, bundled,
  audited_by,  -- the release of tablekit that made its verdicts
  options,     -- JSON of what it was ingested with
  coalesce(json_extract(info, '$.notes'), '[]') AS notes  -- JSON of what was not read
FROM tk_tables
ORDER BY bundled DESC, position""",
    "columns": """-- One row for each key and quantity of the clean views, with its unit.
SELECT v.table_id, t.view_name, v.view_column AS column_name, v.name, v.role, v.unit, v.title,
  v.original, v.formula, v.law,
  v.borne_out IS NOT NULL AS inferred,  -- 1 if the formula was found in the numbers
  v.law_name, v.law_citation, v.borne_out
FROM tk_variables AS v
JOIN tk_tables AS t ON t.id = v.table_id
WHERE v.role != 'echo'""",
}


def create_shared_views(connection: sqlite3.Connection) -> None:
    for name, query in SHARED_VIEWS.items():
        if drop_view(connection, name):
            _create(connection, name, query)
        else:
            log.warning("Your own %r stands in place of tablekit's view of that name.", name)


def create_clean_view(
    connection: sqlite3.Connection, entry: Entry, columns: Sequence[WideColumn]
) -> None:
    _create(connection, entry.view_name, clean_query(entry, columns))


def clean_query(entry: Entry, columns: Sequence[WideColumn]) -> str:
    info, listed = entry.info, []
    for at, column in enumerate(columns):
        inner = status_label(f"c{at}") if column.role == "status" else f"c{at}"
        comma = "," * (at + 1 < len(columns))
        listed.append(f"  {inner} AS {quote(column.name)}{comma}  -- {one_line(column.meaning)}")
    about = f"-- {one_line(info.title or info.id)}: clean values from {one_line(info.source)}"
    return "\n".join([about, "SELECT", *listed, f"FROM {clean_table_name(entry)}"])


def drop_view(connection: sqlite3.Connection, name: str) -> bool:
    """Drop a view if it is still as tablekit made it. Returns whether the name is now free."""
    query = "SELECT sql FROM {} WHERE name = ? COLLATE NOCASE"
    made = connection.execute(query.format("tk_views"), (name,)).fetchone()
    in_use = query.format("sqlite_master") + " AND type != 'trigger'"
    standing = connection.execute(in_use, (name,)).fetchone()
    connection.execute("DELETE FROM tk_views WHERE name = ?", (name,))
    if standing and standing == made:
        connection.execute(f"DROP VIEW {quote(name)}")
    return standing in (None, made)


def free_view_name(connection: sqlite3.Connection, table_id: str, former: str | None) -> str:
    """The table's former name if that is free; else `pvc_pn10` for `pvc-pn10`, or `pvc_pn10_2`."""
    if former and drop_view(connection, former):
        return former
    name = re.sub(r"\W+", "_", table_id).strip("_")
    if not name or name[0].isdigit() or name.lower().startswith(_RESERVED_PREFIXES):
        name = f"t_{name}"
    taken = connection.execute(
        "SELECT name FROM sqlite_master UNION SELECT view_name FROM tk_tables"
    )
    name = unused(name, {each.lower() for (each,) in taken})
    if former:
        log.warning(
            "Your own %r is left as it is; the view of %s is now %r.", former, table_id, name
        )
    return name


def clean_table_name(entry: Entry) -> str:
    return f"tk_clean_{entry.number}"


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _create(connection: sqlite3.Connection, name: str, query: str) -> None:
    connection.execute(f"CREATE VIEW {quote(name)} AS\n{query}")
    made = "SELECT name, sql FROM sqlite_master WHERE name = ? AND type = 'view'"
    connection.execute(f"INSERT INTO tk_views {made}", (name,))
