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
    *_optional(Text, "view_column formula law"),
)

cells = _part_of_table(
    "tk_cells",
    "cell",
    *_required(Integer, "quantity page row column home_row home_column line field part"),
    *_required(Integer, "last status moved finding placement"),
    *_required(Text, "text cause inputs keys"),
    *_optional(REAL, "printed computed value confidence proposal"),
)

findings = _part_of_table(
    "tk_findings",
    "number",
    *_required(Text, "scope cause message"),
    *_optional(Text, "printed_text corrected_text quantity"),
    *_optional(Integer, "line field"),
    *_required(Integer, "cell_count"),
    *_optional(REAL, "confidence effect"),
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

# What the standing decisions make of the cells that they touch; derived, for the views.
overrides = _part_of_table(
    "tk_overrides",
    "cell",
    *_required(Integer, "last status moved"),
    *_required(Text, "inputs keys decision note"),
    *_optional(REAL, "computed value"),
)
