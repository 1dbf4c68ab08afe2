"""Putting findings into an audit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablekit.model.audit import NONE, Audit, Finding


def with_findings(audit: Audit, findings: Sequence[Finding]) -> Audit:
    """The audit with these findings, which its cells and keys cite, sorted into reading order."""
    places = [(each.scope != "table", each.line or 0, each.field or 0) for each in findings]
    order = sorted(range(len(findings)), key=places.__getitem__)
    new = np.full(len(order) + 1, NONE, audit.cells.finding.dtype)
    new[order] = np.arange(len(order))
    cells = audit.cells
    return replace(
        audit,
        findings=tuple(findings[index] for index in order),
        cells=replace(cells, finding=new[cells.finding], placement=new[cells.placement]),
        key_cells=tuple(replace(keys, finding=new[keys.finding]) for keys in audit.key_cells),
    )
