"""An audit as the rows of the `cells` and `findings` views."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, Finding, Status
from tablekit.store.inputs import inputs_json
from tablekit.store.inputs import listed_cells as listed_cells

CELL_COLUMNS = (
    *("table_id", "quantity", "unit", "source", "line", "field", "part", "inputs"),
    *("printed_text", "printed", "computed", "value", "status", "moved", "cause"),
)
FINDING_COLUMNS = (
    *("table_id", "source", "line", "field", "scope", "cause", "printed_text", "corrected_text"),
    *("cell_count", "confidence", "message", "origin"),
)
# As the database has them: with the number by which a review names each.
NUMBERED_COLUMNS = (*FINDING_COLUMNS[:-1], "number", "origin")
STATUS_LABELS = np.array([status.label for status in Status], dtype=object)
GROUPS = {
    "confirmed": (Status.CONFIRMED,),
    "plausible": (Status.PLAUSIBLE,),
    "repaired": (Status.CORRECTED, Status.RECOMPUTED),
    "doubtful": (Status.SUSPECT, Status.SPURIOUS),
    "unchecked": (Status.UNCHECKED,),
}


@dataclass(frozen=True)
class Tally:
    """The totals of some tables."""

    values: int
    groups: Mapping[str, int]  # by the names of GROUPS
    moved: int
    findings: int


def tally(audits: Sequence[Audit]) -> Tally:
    counts = sum(map(status_counts, audits), np.zeros(len(Status), dtype=np.intp))
    return Tally(
        values=int(counts.sum()),
        groups={name: int(counts[list(statuses)].sum()) for name, statuses in GROUPS.items()},
        moved=sum(int(audit.cells.moved[listed_cells(audit)].sum()) for audit in audits),
        findings=sum(len(audit.findings) for audit in audits),
    )


def by_source(audits: Sequence[Audit]) -> dict[str, list[Audit]]:
    grouped: dict[str, list[Audit]] = {}
    for audit in audits:
        grouped.setdefault(audit.info.source, []).append(audit)
    return grouped


def status_counts(audit: Audit) -> Ints:
    """How many listed cells have each status."""
    return np.bincount(audit.cells.status[listed_cells(audit)], minlength=len(Status))


def reviewed_findings(audit: Audit) -> set[int]:
    """Indices of the findings on whose cells a review has decided, on all of them."""
    cells = audit.cells
    if cells.decision is None:
        return set()
    links, decided = np.stack([cells.finding, cells.placement]), cells.decision != ""
    return set(np.setdiff1d(links[:, decided], links[:, ~decided]).tolist()) - {NONE}


def cell_columns(audit: Audit) -> dict[str, NDArray[Any]]:
    """The `cells` view as arrays. NaN and None stand for NULL."""
    cells, info, at = audit.cells, audit.info, listed_cells(audit)
    quantity = cells.quantity[at]
    arrays = (
        np.full(len(at), info.id, dtype=object),
        np.array([each.name for each in info.quantities], dtype=object)[quantity],
        np.array([each.unit for each in info.quantities], dtype=object)[quantity],
        np.full(len(at), info.source, dtype=object),
        *(array[at] for array in (cells.line, cells.field, cells.part)),
        inputs_json(audit, at),
        *(array[at] for array in (cells.text, cells.printed, cells.computed, cells.value)),
        STATUS_LABELS[cells.status[at]],
        cells.moved[at].astype(np.int64),
        np.where(cells.cause[at] == "", np.array(None), cells.cause[at]),
    )
    return dict(zip(CELL_COLUMNS, arrays, strict=True))


def finding_row(audit: Audit, finding: Finding) -> tuple[object, ...]:
    """One row of the `findings` view."""
    own = (getattr(finding, name) for name in FINDING_COLUMNS[2:])
    return (audit.info.id, audit.info.source, *own)


def numbered_row(audit: Audit, finding: Finding, number: int) -> tuple[object, ...]:
    """A finding as `NUMBERED_COLUMNS`."""
    *row, origin = finding_row(audit, finding)
    return (*row, number, origin)


def finding_rows(audit: Audit) -> list[tuple[object, ...]]:
    """The `findings` view, in the order of `audit.findings`."""
    return [finding_row(audit, finding) for finding in audit.findings]
