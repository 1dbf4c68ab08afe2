"""Loading a whole audit back."""

import sqlite3
from dataclasses import fields

from tablekit.model.audit import Audit, Cells, Finding
from tablekit.store.catalog import load_entry
from tablekit.store.columns import read_columns
from tablekit.store.encode import decode_grid, decode_key_cells, decode_pages
from tablekit.store.review.apply import apply_decisions
from tablekit.store.review.decisions import load_decisions

VERDICT_ARRAYS = tuple(
    field.name for field in fields(Cells) if field.name not in ("inputs", "decision", "note")
)
FINDING_FIELDS = tuple(field.name for field in fields(Finding))


def load_verdicts(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit as the reconciler made it."""
    entry = load_entry(connection, table_id)
    pages, key_cells, grid, image_data = connection.execute(
        "SELECT pages, key_cells, grid, image_data FROM tk_layouts WHERE table_id = ?", (table_id,)
    ).fetchone()
    findings = connection.execute(
        f"SELECT {', '.join(FINDING_FIELDS)} FROM tk_findings WHERE table_id = ? ORDER BY number",
        (table_id,),
    )
    return Audit(
        info=entry.info,
        findings=tuple(Finding(*row) for row in findings),
        cells=Cells(**read_columns(connection, "tk_cells", entry.info, VERDICT_ARRAYS)),
        calibrations=entry.calibrations,
        pages=decode_pages(pages),
        key_cells=decode_key_cells(key_cells, entry.info),
        grid=decode_grid(grid),
        image_data=image_data,
    )


def load_audit(connection: sqlite3.Connection, table_id: str) -> Audit:
    """The audit with the standing review decisions applied."""
    verdicts = load_verdicts(connection, table_id)
    return apply_decisions(verdicts, load_decisions(connection, table_id))
