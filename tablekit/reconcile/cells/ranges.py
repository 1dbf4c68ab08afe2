"""What a region means. Unless something speaks against its print, the formula's range ends."""

from collections.abc import Sequence

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.calibrate.extent import Tail, find_tails, variables
from tablekit.reconcile.cells.errata import beside_print
from tablekit.reconcile.cells.regions import LEAST_CELLS, is_island
from tablekit.reconcile.workspace import Lattice, Panel
from tablekit.text.formatting import KEY_DIGITS, listing, plural, shown

_SURE = 0.8  # the table alone cannot tell another regime from invented numbers


def explain_regions(lattice: Lattice, found: Survey, regions: Sequence[Ints]) -> list[Ints]:
    """Blame the regions that are at fault, and return the others."""
    panel, others = found.panel, []
    for cells in regions:
        # No regime is an island among cells that agree, but for a cap on a summit.
        island = is_island(found, cells) and np.ptp(panel.printed.number[cells]) != 0
        # A law that is stated to be rough has no sharp edge for a few cells to mark.
        rough = panel.quantity.approximate and not panel.quantity.inferred
        if line := _copied_line(found, cells):
            _report_copy(lattice, panel, cells, line)
        elif not (panel.quantity.throughout or island):
            others += [cells] * (len(cells) >= LEAST_CELLS or not rough)
        elif len(cells) >= LEAST_CELLS:
            _report_drift(lattice, panel, cells)
    return others


def _copied_line(found: Survey, cells: Ints) -> int | None:
    """The line next to it whose good values a single row repeats, in their order."""
    panel, number = found.panel, found.panel.printed.number
    row = panel.home_row[cells[0]]
    inner = panel.home_row.min() < row < panel.home_row.max()
    if np.ptp(panel.home_row[cells]) or len(set(number[cells])) < LEAST_CELLS or not inner:
        return None
    for other in map(panel.in_row, (row - 1, row + 1)):
        good = iter(number[other[found.agrees[other]]].tolist())
        if all(value in good for value in number[cells].tolist()):
            return int(panel.printed.line[other[0]])
    return None


def _report_copy(lattice: Lattice, panel: Panel, cells: Ints, line: int) -> None:
    message = (
        f"In line {panel.printed.line[cells[0]]}, {len(cells):,} values of {panel.name} are copied "
        f"from line {line}, and are {messages.span(_off(panel, cells))} off the law. "
        + _worst(lattice, panel, cells)
    )
    finding = messages.finding_at(panel, cells[0], "row", "repeated-row", message)
    panel.explain(cells, "repeated-row", lattice.report(finding))


def _report_drift(lattice: Lattice, panel: Panel, cells: Ints) -> None:
    line, field = panel.printed.line[cells], panel.printed.field[cells]
    fields = f"field {field[0]}" if np.ptp(field) == 0 else f"fields {field.min()} to {field.max()}"
    message = (
        f"In {messages.lines(line.min(), line.max())}, {fields}, {len(cells):,} values drift away "
        f"from the law together, by {messages.span(_off(panel, cells))}; they were likely made up "
        f"or computed another way. {_worst(lattice, panel, cells)}"
    )
    confidence = min(1 - 1 / len(cells), 0.99)
    finding = messages.finding_at(panel, cells[0], "region", "drift", message, confidence)
    panel.explain(cells, "drift", lattice.report(finding))


def _off(panel: Panel, cells: Ints) -> Floats:
    return np.asarray(panel.printed.number[cells] / panel.computed[cells] - 1)


def _worst(lattice: Lattice, panel: Panel, cells: Ints) -> str:
    cell = cells[np.argmax(np.nan_to_num(np.abs(_off(panel, cells)), posinf=0))]
    line = panel.printed.line
    start = f"The furthest off is in line {line[cell]}:" if np.ptp(line[cells]) else "There,"
    return (
        f"{start} "
        f"{messages.subject(lattice, panel, cell)} is {panel.printed.text[cell]}, and the law "
        f"gives {beside_print(lattice, panel, cell, panel.computed[cell])}."
    )


def keep_print(lattice: Lattice, found: Survey, regions: Sequence[Ints]) -> None:
    """One finding for all that lies beyond the formula's range."""
    panel, cells = found.panel, np.sort(np.concatenate(regions))
    cells = cells[panel.finding[cells] == NONE]
    if not len(cells):
        return
    line, level = panel.printed.line[cells], np.ptp(panel.printed.number[cells]) == 0
    message = (
        f"The formula for {panel.name} holds {_range(lattice, found, regions)}. "
        f"Outside that range, in {messages.lines(line.min(), line.max())}, "
        f"{plural(len(cells), 'value')} {'are' if len(cells) > 1 else 'is'} "
        f"{messages.span(_off(panel, cells))} off it"
    )
    if len(cells) == 1:
        message += ": a misprint, or the start of another regime"
    elif level:
        message += f" and all read {panel.printed.text[cells[0]]}, as under a cap or a floor"
    else:
        message += ", as in another regime"
    message += (
        f". {_worst(lattice, panel, cells)} The print is kept there, unchecked. If the formula "
        "does hold there, take its values with `review accept`"
    )
    message += "." if panel.quantity.approximate else ", or declare it with --throughout."
    finding = messages.finding_at(panel, cells[0], "region", "out-of-range", message, _SURE)
    panel.keep(cells, "out-of-range", lattice.report(finding))


def _range(lattice: Lattice, found: Survey, regions: Sequence[Ints]) -> str:
    """Such as "for h from 0 to 11 km"."""
    panel, law = found.panel, found.at_home.value
    along = variables(lattice, panel, found.fit.law.formula.names)
    outside = np.zeros(len(panel), dtype=bool)
    outside[np.concatenate(regions)] = True
    tails = list(find_tails(along | {panel.name: law}, outside, found.agrees))
    inside = found.agrees & ~np.any([tail.cells for tail in tails], axis=0)
    limits = [
        f"for {_between(lattice, name, along[name][inside])}"
        for name in dict.fromkeys(tail.name for tail in tails if tail.name in along)
    ]
    if bounds := [_bound(panel, tail, outside) for tail in tails if tail.name not in along]:
        limits.append(f"where it gives {' and '.join(bounds)}")
    for tail in tails:
        outside &= ~tail.cells
    patches = [cells[outside[cells]] for cells in regions if outside[cells].any()]
    boxes = (
        " and ".join(_between(lattice, name, values[cells]) for name, values in along.items())
        or messages.lines(panel.printed.line[cells].min(), panel.printed.line[cells].max())
        for cells in patches
    )
    if not patches:
        return " and ".join(limits)
    return f"{' and '.join(limits) or 'everywhere'}, except for {listing(boxes)}"


def _between(lattice: Lattice, name: str, values: Floats) -> str:
    unit = (lattice.axes[name].key if name in lattice.axes else lattice.panels[name].quantity).unit
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    start = "=" if low == high else f"from {shown(low, digits=KEY_DIGITS)} to"
    return f"{name} {start} {shown(high, unit, KEY_DIGITS)}"


def _bound(panel: Panel, tail: Tail, outside: Bools) -> str:
    number = panel.printed.number[tail.cells & outside & (panel.finding == NONE)]
    capped = len(set(number)) == 1 and (number[0] > tail.limit) == tail.upper
    limit = shown(number[0] if capped else tail.limit, panel.quantity.unit, digits=5)
    return f"{'at most' if tail.upper else 'at least'} {limit}"
