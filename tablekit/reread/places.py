"""Where an audit's cells stand on the page, and how closely they were checked."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.model.audit import Audit
from tablekit.model.grid import Box

Boxes: TypeAlias = Callable[[int, int], Box | None]  # of a line and a field

_DEVIATIONS = 3  # of a table's own scatter, within which a value is as expected


def scanned_boxes(audit: Audit) -> Boxes:
    """The box of each field that was read from a picture."""
    lines = audit.grid.lines
    boxes = {
        (lines[row], at + 1): box
        for (row, at), box in audit.grid.boxes.items()
        if box.confidence < 1
    }
    return lambda line, field: boxes.get((line, field))


def slack(audit: Audit) -> Floats:
    """For each cell, how far a right value may lie from the computed one."""
    cells = audit.cells
    calibrations = [audit.calibrations.get(quantity.name) for quantity in audit.info.quantities]
    scatter = np.array([each.scatter if each else 0.0 for each in calibrations])[cells.quantity]
    units = np.array([0.5 if each and each.kind == "exact" else 1 for each in calibrations])
    rounding = units[cells.quantity] * 10.0**cells.last
    return np.asarray(rounding + _DEVIATIONS * scatter * np.abs(cells.computed), float)
