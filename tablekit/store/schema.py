"""The tables as SQLAlchemy sees them. The migrations make them, and a test keeps both in step.

Names that begin with `tk_` are private to tablekit; outside scripts read the views.
"""

from typing import Any

from sqlalchemy import REAL, Column, ForeignKey, Integer, LargeBinary, MetaData, Table, Text

metadata = MetaData()


def _required(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names.split()]


def _optional(kind: Any, names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names.split()]


def _part_of_table(name: str, index: str, *columns: Column[Any]) -> Table:
    """Rows that are numbered within one audited table."""
    owner = ForeignKey("tk_tables.id")
    return Table(
        name,
        metadata,
        Column("table_id", Text, owner, primary_key=True),
        Column(index, Integer, primary_key=True),
        *columns,
        sqlite_with_rowid=False,
    )


settings = Table(
    "tk_settings",
    metadata,
    Column("name", Text, primary_key=True),
    *_required(Text, "value"),
    sqlite_with_rowid=False,
)

tables = Table(
    "tk_tables",
    metadata,
    Column("id", Text, primary_key=True),
    *_required(Integer, "bundled position"),
    *_required(Text, "view_name title source citation info calibrations key_texts"),
    *_optional(Text, "origin"),  # tells one ingested file from another of the same name
    Column("number", Integer, nullable=False, server_default="0"),
    Column("audited_by", Text, nullable=False, server_default="0.1.0"),
    *_optional(Text, "options"),
    sqlite_with_rowid=False,
)

# What only reports need, apart from tk_tables so that a look-up never reads it.
layouts = Table(
    "tk_layouts",
    metadata,
    Column("table_id", Text, ForeignKey("tk_tables.id"), primary_key=True),
    *_required(Text, "pages key_cells grid"),
    *_optional(LargeBinary, "image_data"),
)

# The quantities, numbered as in tk_cells.quantity, and after them the keys.
variables = _part_of_table(
    "tk_variables",
    "position",
    *_required(Text, "name role unit title original"),
    *_optional(Text, "view_column formula law law_name law_citation"),
    *_optional(Integer, "borne_out"),
)

# The verdicts on the cells, the printed keys and the grid: see store.packed.
arrays = Table(
    "tk_arrays",
    metadata,
    Column("table_id", Text, ForeignKey("tk_tables.id"), primary_key=True),
    Column("name", Text, primary_key=True),
    Column("start", Integer, primary_key=True),
    Column("decided", Integer, primary_key=True),
    *_required(Text, "type"),
    *_required(LargeBinary, "data"),
)

findings = _part_of_table(
    "tk_findings",
    "number",
    *_required(Text, "scope cause message"),
    *_optional(Text, "printed_text corrected_text quantity"),
    *_optional(Integer, "line field"),
    *_required(Integer, "cell_count"),
    *_optional(REAL, "confidence effect"),
    *_optional(Text, "origin more"),  # `more` is JSON of the fields that have no column
)

# No foreign key: decisions outlive the verdicts, and even the table, that they were made on.
decisions = Table(
    "tk_decisions",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("uid", Text, nullable=False, unique=True),
    *_required(Text, "table_id action subject note made marks"),
    *_optional(Text, "undone"),
)

# The rest is derived, for the views: see store.sql. So is one `tk_clean_N` for each table.
cells = Table(
    "tk_cells",
    metadata,
    Column("id", Integer, primary_key=True),
    # `head` and `tail` are rows of tk_inputs. `value` is stored only if `changed` from the print.
    *_required(Integer, "quantity line field part head tail status moved changed"),
    *_required(Text, "text"),
    *_optional(REAL, "printed computed value"),
    *_optional(Text, "cause decision note clean_text"),
)

inputs = Table(
    "tk_inputs", metadata, Column("id", Integer, primary_key=True), *_required(Text, "text")
)

views = Table("tk_views", metadata, Column("name", Text, primary_key=True), *_required(Text, "sql"))
