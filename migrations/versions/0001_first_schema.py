"""The first schema, with the public views."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

VIEWS = (
    """CREATE VIEW tk_current AS
-- The verdicts, with the standing review decisions applied.
SELECT c.table_id, c.cell, c.quantity, c.page, c.line, c.field, c.part, c.text, c.printed, c.cause,
  coalesce(o.inputs, c.inputs) AS inputs,
  coalesce(o.keys, c.keys) AS keys,
  CASE WHEN o.cell IS NULL THEN c.computed ELSE o.computed END AS computed,
  CASE WHEN o.cell IS NULL THEN c.value ELSE o.value END AS value,
  coalesce(o.last, c.last) AS last,
  coalesce(o.status, c.status) AS status,
  CASE coalesce(o.status, c.status)
    WHEN 0 THEN 'confirmed' WHEN 1 THEN 'plausible' WHEN 2 THEN 'corrected' WHEN 3 THEN 'recomputed'
    WHEN 4 THEN 'unchecked' WHEN 5 THEN 'suspect' WHEN 6 THEN 'spurious' END AS status_label,
  coalesce(o.moved, c.moved) AS moved, o.decision, o.note
FROM tk_cells AS c
LEFT JOIN tk_overrides AS o ON o.table_id = c.table_id AND o.cell = c.cell""",
    """CREATE VIEW cells AS
-- One row for each printed value.
SELECT c.table_id, v.name AS quantity, v.unit,
  t.source, c.line, c.field, c.part,  -- where it is printed, counting from 1
  c.inputs,                           -- JSON of the keys where it belongs
  c.text AS printed_text, c.printed,
  c.computed,                         -- the calibrated law, unrounded
  c.value,                            -- the clean value
  c.status_label AS status,
  c.moved,                            -- 1 if printed under another key than its own
  nullif(c.cause, '') AS cause,
  c.decision, nullif(c.note, '') AS note  -- of a reviewer
FROM tk_current AS c
CROSS JOIN tk_variables AS v ON v.table_id = c.table_id AND v.position = c.quantity
CROSS JOIN tk_tables AS t ON t.id = c.table_id
WHERE v.role != 'echo'""",
    """CREATE VIEW findings AS
-- One row for each cause of disagreement.
SELECT f.table_id, t.source, f.line, f.field, f.scope, f.cause, f.printed_text, f.corrected_text,
  f.cell_count, f.confidence, f.message,
  f.number  -- within its table, as `tablekit review --finding` takes it
FROM tk_findings AS f
JOIN tk_tables AS t ON t.id = f.table_id""",
    """CREATE VIEW tables AS
-- One row for each table, with the name of its clean view.
SELECT id AS table_id, view_name, title, source, citation, bundled
FROM tk_tables
ORDER BY bundled DESC, position""",
    """CREATE VIEW columns AS
-- One row for each key and quantity of the clean views, with its unit.
SELECT v.table_id, t.view_name, v.view_column AS column_name, v.name, v.role, v.unit, v.title,
  v.original, v.formula, v.law
FROM tk_variables AS v
JOIN tk_tables AS t ON t.id = v.table_id
WHERE v.role != 'echo'""",
)


def required(kind, names):
    return [sa.Column(name, kind, nullable=False) for name in names.split()]


def optional(kind, names):
    return [sa.Column(name, kind) for name in names.split()]


def owner():
    reference = sa.ForeignKey("tk_tables.id")
    return sa.Column("table_id", sa.Text, reference, primary_key=True)


def create_part(name, index, *columns):
    numbering = sa.Column(index, sa.Integer, primary_key=True)
    op.create_table(name, owner(), numbering, *columns, sqlite_with_rowid=False)


def upgrade():
    op.create_table(
        "tk_settings",
        sa.Column("name", sa.Text, primary_key=True),
        *required(sa.Text, "value"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tk_tables",
        sa.Column("id", sa.Text, primary_key=True),
        *required(sa.Integer, "bundled position"),
        *required(sa.Text, "view_name title source citation info calibrations key_texts"),
        *optional(sa.Text, "origin"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tk_layouts",
        owner(),
        *required(sa.Text, "pages key_cells grid"),
        *optional(sa.LargeBinary, "image_data"),
    )
    create_part(
        "tk_variables",
        "position",
        *required(sa.Text, "name role unit title original"),
        *optional(sa.Text, "view_column formula law"),
    )
    create_part(
        "tk_cells",
        "cell",
        *required(sa.Integer, "quantity page row column home_row home_column line field part"),
        *required(sa.Integer, "last status moved finding placement"),
        *required(sa.Text, "text cause inputs keys"),
        *optional(sa.REAL, "printed computed value confidence proposal"),
    )
    create_part(
        "tk_findings",
        "number",
        *required(sa.Text, "scope cause message"),
        *optional(sa.Text, "printed_text corrected_text quantity"),
        *optional(sa.Integer, "line field"),
        *required(sa.Integer, "cell_count"),
        *optional(sa.REAL, "confidence effect"),
    )
    op.create_table(
        "tk_decisions",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("uid", sa.Text, nullable=False, unique=True),
        *required(sa.Text, "table_id action subject note made marks"),
        *optional(sa.Text, "undone"),
    )
    create_part(
        "tk_overrides",
        "cell",
        *required(sa.Integer, "last status moved"),
        *required(sa.Text, "inputs keys decision note"),
        *optional(sa.REAL, "computed value"),
    )
    for view in VIEWS:
        op.execute(view)
