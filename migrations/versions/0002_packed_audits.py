"""Audits move into packed arrays, and the views read real tables that are derived from those.

tablekit fills the derived tables and makes the views once the last migration has run.
"""

import json
import runpy
from pathlib import Path

import numpy as np
import sqlalchemy as sa
from alembic import op

from tablekit.model.audit import Audit, Cells, KeyCells
from tablekit.model.grid import Grid
from tablekit.model.info import TableInfo
from tablekit.store.packed.audits import write_verdicts
from tablekit.store.packed.records import convert, decode

revision = "0002"
down_revision = "0001"

FIRST = runpy.run_path(str(Path(__file__).with_name("0001_first_schema.py")))
required, optional = FIRST["required"], FIRST["optional"]

FIRST_RELEASE = "0.1.0"
BATCH = 50_000  # rows held as Python objects at a time
LAYOUTS = "SELECT info, key_cells, grid FROM tk_tables JOIN tk_layouts ON table_id = id"
CELL_TYPES = {
    **dict.fromkeys(("quantity", "page", "row", "column", "home_row", "home_column"), np.int32),
    **dict.fromkeys(("line", "field", "part", "last", "status", "finding", "placement"), np.int32),
    **dict.fromkeys(("printed", "computed", "value", "confidence", "proposal"), np.float64),
    **dict.fromkeys(("text", "cause"), object),
    "moved": bool,
}


def upgrade():
    database = op.get_bind().connection.driver_connection
    drop_first_views(database)
    # The old rows go before the new ones come, so that the file need not grow.
    audits = [read_audit(database, *row) for row in database.execute(LAYOUTS)]
    op.drop_table("tk_overrides")
    op.drop_table("tk_cells")
    op.execute("UPDATE tk_layouts SET key_cells = '', grid = ''")
    add_columns()
    op.create_table(
        "tk_arrays",
        sa.Column("table_id", sa.Text, sa.ForeignKey("tk_tables.id"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("start", sa.Integer, primary_key=True),
        sa.Column("decided", sa.Integer, primary_key=True),
        *required(sa.Text, "type"),
        *required(sa.LargeBinary, "data"),
    )
    op.create_table(
        "tk_views",
        sa.Column("name", sa.Text, primary_key=True),
        *required(sa.Text, "sql"),
    )
    op.create_table(
        "tk_cells",
        sa.Column("id", sa.Integer, primary_key=True),
        *required(sa.Integer, "quantity line field part head tail status moved changed"),
        *required(sa.Text, "text"),
        *optional(sa.REAL, "printed computed value"),
        *optional(sa.Text, "cause decision note clean_text"),
    )
    op.create_table(
        "tk_inputs", sa.Column("id", sa.Integer, primary_key=True), *required(sa.Text, "text")
    )
    for number, audit in enumerate(audits):
        row = write_verdicts(database, audit) | {"id": audit.info.id, "number": number}
        database.execute("UPDATE tk_tables SET number = :number WHERE id = :id", row)
        database.execute(
            "UPDATE tk_layouts SET key_cells = :key_cells, grid = :grid WHERE table_id = :id", row
        )


def add_columns():
    added = {
        "tk_tables": [
            sa.Column("number", sa.Integer, nullable=False, server_default="0"),
            sa.Column("audited_by", sa.Text, nullable=False, server_default=FIRST_RELEASE),
            *optional(sa.Text, "options"),
        ],
        "tk_variables": [
            *optional(sa.Text, "law_name law_citation"),
            *optional(sa.Integer, "borne_out"),
        ],
        "tk_findings": optional(sa.Text, "origin more"),
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)


def drop_first_views(database):
    """Those that are as the first release made them; a user may have redefined one."""
    clean = {name for (name,) in database.execute("SELECT view_name FROM tk_tables")}
    views = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'view'").fetchall()
    for name, sql in views:
        made = sql.startswith(f'CREATE VIEW "{name}" AS\n-- ') and sql.endswith(
            "\nORDER BY min(start)"
        )
        if sql in FIRST["VIEWS"] or (name in clean and made):
            database.execute(f'DROP VIEW "{name}"')


def read_audit(database, info, key_cells, grid):
    """As much of it as moves."""
    info, grid = decode(TableInfo, info), json.loads(grid)
    for name in ("boxes", "spans"):
        grid[name] = [(entry[:2], entry[2:]) for entry in grid[name]]
    keys = tuple(read_keys(each, info) for each in json.loads(key_cells))
    return Audit(info, read_cells(database, info), (), {}, (), keys, convert(Grid, grid))


def read_cells(database, info):
    names = ", ".join(f'"{name}"' for name in CELL_TYPES)
    query = f"SELECT keys, {names} FROM tk_cells WHERE table_id = ? ORDER BY cell"
    cursor = database.execute(query, (info.id,))
    inputs = {key.name: [key_values(key, [])] for key in info.keys}
    arrays = {name: [np.empty(0, kind)] for name, kind in CELL_TYPES.items()}
    while rows := cursor.fetchmany(BATCH):
        keys, *columns = zip(*rows, strict=True)
        lists = json.loads(f"[{','.join(keys)}]")
        for at, key in enumerate(info.keys):
            inputs[key.name].append(key_values(key, [each[at] for each in lists]))
        for (name, kind), column in zip(CELL_TYPES.items(), columns, strict=True):
            arrays[name].append(np.array(column, dtype=kind))
    return Cells(
        inputs={name: np.concatenate(parts) for name, parts in inputs.items()},
        **{name: np.concatenate(parts) for name, parts in arrays.items()},
    )


def read_keys(data, info):
    arrays = {name: np.array(data[name], np.int32) for name in ("line", "field", "finding")}
    arrays["text"] = np.array(data["text"], dtype=object)
    arrays["value"] = key_values(info.key(data["key"]), data["value"])
    return KeyCells(**(data | arrays))


def key_values(key, values):
    if key.label:
        return np.array([value or "" for value in values], dtype=object)
    return np.array(values, dtype=np.float64)
