"""Regions that drift away from the law together, as invented numbers do."""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.workspace import AROUND, Lattice, Panel, groups
from tablekit.text.formatting import shown

_LEAST_CELLS = 4
_LARGE = 12  # cells; unrelated errors do not chain this far, so smoothness need not be shown
_ALIKE = np.log(2.5)  # neighbours in a drift are off the same way, within this ratio
_SMOOTH = 0.4  # the median of that log ratio, in a small region
_OUTSTANDING = 20.0  # times the drift beside it; such a cell has a fault of its own
_RARE = 0.02  # of the cells are wrong on their own
# Invented numbers start near the true ones. A large part of a table that is this far off from its
# first cell on is more likely another regime, such as laminar flow.
_JUMP, _REGIME = 0.25, 0.1
_FRINGE = 3  # steps by which a region takes in the unexplained cells around it


def find_regions(lattice: Lattice, panel: Panel, cells: Ints, clear: Bools) -> None:
    """Explain those of the wrong `cells` that drift. `clear` ones have a slip beyond doubt."""
    if len(cells) < _LEAST_CELLS:
        return
    off = panel.printed.number[cells] / panel.computed[cells] - 1
    index = np.full(len(panel) + 1, NONE)
    index[cells] = np.arange(len(cells))
    around = index[panel.neighbours(cells, AROUND)]
    label = _drifting(off, around, clear, len(panel))
    for _ in range(_FRINGE):
        nearby = np.where(around == NONE, NONE, label[around])
        # A slip that also continues the drift is a coincidence.
        continues = ((nearby != NONE) & (np.abs(np.log(off / off[around])) < _SMOOTH)).sum(axis=0)
        comparable = ((nearby != NONE) & (np.abs(off / off[around]) < _OUTSTANDING)).any(axis=0)
        joins = (label == NONE) & comparable & (~clear | (continues >= 2))
        label = np.where(joins, nearby.max(axis=0), label)
    inside = label != NONE
    if inside.any():
        touching = (around != NONE) & inside & inside[around]
        merged = _components(around, touching)
        for group in groups(merged[inside]):
            _report(lattice, panel, cells[inside][group], off[inside][group])


def _components(around: Ints, linked: Bools) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size = around.shape[1]
    step, cell = np.nonzero(linked)
    graph = coo_array((np.ones(len(cell)), (cell, around[step, cell])), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1])


def _drifting(off: Floats, around: Ints, clear: Bools, total: int) -> Ints:
    sides = around[:4]
    change = np.abs(np.log(off / off[sides]))
    linked = (sides != NONE) & (change < _ALIKE) & ~(clear & clear[sides])
    if np.count_nonzero(linked) < 2 * (_LEAST_CELLS - 1):
        return np.full(len(off), NONE)
    label = _components(sides, linked)
    size = np.bincount(label)
    links = np.bincount(label, linked.sum(axis=0))
    smooth = np.bincount(label, (linked & (change < _SMOOTH)).sum(axis=0)) >= 0.6 * links
    # Unrelated errors form thin chains, with about one link a cell.
    solid = links >= 2.4 * size
    mostly_unexplained = 2 * np.bincount(label, clear) < size
    # Where they are few, they hardly ever meet at all.
    rare = np.count_nonzero(~clear & (size[label] < _LEAST_CELLS)) <= _RARE * total
    kept = (
        mostly_unexplained & (size >= _LEAST_CELLS) & (smooth | rare | (solid & (size >= _LARGE)))
    )
    return np.where(kept[label], label, NONE)


def _is_regime(panel: Panel, cells: Ints, off: Floats) -> bool:
    """Whether a region starts with a jump, and is the whole of one end or side of the table."""
    if np.quantile(np.abs(off), 0.05) < _JUMP or len(cells) < _REGIME * len(panel):
        return False
    for position in (panel.home_row, panel.home_column):
        low, high, placed = position[cells].min(), position[cells].max(), position[panel.placed]
        band = np.count_nonzero((placed >= low) & (placed <= high))
        if (low == placed.min()) != (high == placed.max()) and len(cells) >= 0.9 * band:
            return True
    return False


def _report(lattice: Lattice, panel: Panel, cells: Ints, off: Floats) -> None:
    line, field = panel.printed.line[cells], panel.printed.field[cells]
    worst = cells[np.argmax(np.abs(off))]
    fields = f"field {field[0]}" if np.ptp(field) == 0 else f"fields {field.min()} to {field.max()}"
    message = (
        f"In {messages.lines(line.min(), line.max())}, {fields}, {len(cells):,} values drift away "
        f"from the law together, by {messages.span(off)}; they were likely made up or computed "
        f"another way. The worst is in line {panel.printed.line[worst]}: "
        f"{messages.subject(lattice, panel, worst)} is {panel.printed.text[worst]}, and the law "
        f"gives {shown(panel.computed[worst], digits=4)}."
    )
    if _is_regime(panel, cells, off):
        message = (
            f"In {messages.lines(line.min(), line.max())}, {fields}, all {len(cells):,} values are "
            f"{messages.span(off)} off the law. The formula likely does not hold in that range, so "
            "they are left without a clean value."
        )
        finding = messages.finding_at(panel, cells[0], "region", "out-of-range", message, 0.8)
        panel.explain(cells, "out-of-range", lattice.report(finding))
        return
    confidence = min(1 - 1 / len(cells), 0.99)
    finding = messages.finding_at(panel, cells[0], "region", "drift", message, confidence)
    panel.explain(cells, "drift", lattice.report(finding))
