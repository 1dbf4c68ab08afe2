"""Turn the working copy into an audit: cells and findings in reading order."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablekit.laws import scope
from tablekit.model.arrays import Floats, Ints, Texts
from tablekit.model.audit import (
    NONE,
    Audit,
    Calibration,
    Cells,
    Finding,
    KeyCells,
    PageSpan,
    Status,
)
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.workspace import Lattice, Panel, gather

_Columns = dict[str, NDArray[Any]]
_COPIED = ("computed", "value", "last", "status", "cause", "confidence", "finding", "placement")
# Faults that a reader sees at once, or that misplace a value, count as wholly wrong.
_WHOLLY_WRONG = 1.0


def assemble(
    lattice: Lattice, fits: Mapping[str, Fit], calibrations: Mapping[str, Calibration]
) -> Audit:
    table, panels = lattice.table, list(lattice.panels.values())
    counts, effects = np.zeros((2, len(lattice.findings) + 1))
    for panel in panels:
        _close(lattice, panel, fits.get(panel.name), counts, effects)
    order = sorted(range(len(lattice.findings)), key=lambda i: _position(lattice.findings[i]))
    renumbered = np.full(len(order) + 1, NONE, dtype=np.int32)
    renumbered[order] = np.arange(len(order))
    findings = tuple(_measured(lattice.findings[i], int(counts[i]), effects[i]) for i in order)
    parts = [_columns(lattice, panel, index, renumbered) for index, panel in enumerate(panels)]
    inputs = [_inputs(lattice, panel) for panel in panels]
    columns, keys = _joined(parts), _joined(inputs)
    position = [columns[name].astype(np.int64) for name in ("line", "field", "part")]
    rank = (position[0] << 32) + (position[1] << 8) + position[2]
    if (np.diff(rank) < 0).any():
        reading = np.argsort(rank, kind="stable")
        columns, keys = ({name: a[reading] for name, a in d.items()} for d in (columns, keys))
    return Audit(
        info=table.info,
        cells=Cells(inputs=keys, **columns),
        findings=findings,
        calibrations={name: calibrations[name] for name in lattice.panels},
        pages=tuple(PageSpan(p.title, p.first_line, p.last_line) for p in table.pages),
        key_cells=_key_cells(lattice, renumbered),
        grid=table.grid,
        image_data=table.image_data,
    )


def _position(finding: Finding) -> tuple[bool, int, int]:
    return finding.scope != "table", finding.line or 0, finding.field or 0


def _measured(finding: Finding, count: int, effect: float) -> Finding:
    if finding.scope == "table":
        return finding
    return replace(finding, cell_count=count, effect=finding.effect or float(effect))


def _close(
    lattice: Lattice, panel: Panel, fit: Fit | None, counts: Floats, effects: Floats
) -> None:
    """Settle spurious cells, let cells cite the findings on their keys, and measure findings."""
    panel.settle(~panel.placed, Status.SPURIOUS)
    panel.computed[~panel.placed] = np.nan
    panel.proposal[(panel.status != Status.SUSPECT) & ~panel.kept] = np.nan
    cited = [panel.finding, panel.placement.copy()]
    for axis in lattice.axes_of(panel):
        if (axis.finding != NONE).any():
            on_key = axis.finding[gather(axis.entry, panel.home_row, panel.home_column)]
            cited.append(on_key := np.where(panel.placed, on_key, NONE))
            panel.placement[:] = np.where(panel.placement == NONE, on_key, panel.placement)
    cells = np.flatnonzero((panel.finding != NONE) | (panel.placement != NONE))
    if not len(cells):
        return
    first = np.where(panel.finding == NONE, panel.placement, panel.finding)[cells]
    causes = np.array([finding.cause for finding in lattice.findings], dtype=object)
    confidences = np.array([finding.confidence for finding in lattice.findings])
    panel.cause[cells] = np.where(panel.cause[cells] == "", causes[first], panel.cause[cells])
    own = panel.confidence[cells]
    panel.confidence[cells] = np.where(np.isnan(own), confidences[first], own)
    number = panel.printed.number[cells]
    right = np.where(np.isnan(panel.computed), panel.value, panel.computed)[cells]
    right = np.where(np.isnan(right), panel.proposal[cells], right)
    naive = right
    if fit:
        # A reader takes a misplaced value to be the law's at the keys that it is printed under.
        as_printed = fit.expect(lattice.all_inputs(panel, as_printed=True), panel.shape)
        naive = as_printed.at(panel.row[cells], panel.column[cells]).value
    errors = [number / right - 1, np.where(panel.placed[cells], right, number) / naive - 1]
    for index, finding in enumerate(cited):
        error = np.abs(errors[min(index, 1)])
        unknown = _WHOLLY_WRONG if index == 0 else 0.0
        np.add.at(counts, finding[cells], 1)
        np.maximum.at(effects, finding[cells], np.where(np.isfinite(error), error, unknown))


def _columns(lattice: Lattice, panel: Panel, index: int, renumbered: Ints) -> _Columns:
    page = lattice.page[panel.row].astype(np.int32)
    start = lattice.starts[page].astype(np.int32)
    columns: _Columns = {name: getattr(panel, name) for name in (*_COPIED, "proposal", "moved")}
    printed = {f.name: getattr(panel.printed, f.name) for f in fields(panel.printed)}
    return columns | {
        "quantity": np.full(len(panel), index, dtype=np.int16),
        "page": page,
        "row": panel.row - start,
        "column": panel.column,
        "home_row": np.where(panel.placed, panel.home_row - start, NONE),
        "home_column": panel.home_column,
        "printed": printed["number"],
        "finding": renumbered[panel.finding],
        "placement": renumbered[panel.placement],
        **{name: printed[name] for name in ("line", "field", "part", "text")},
    }


def _inputs(lattice: Lattice, panel: Panel) -> _Columns:
    values: dict[str, Floats] = {}
    labels: dict[str, Texts] = {}
    for axis in lattice.axes_of(panel):
        entry = gather(axis.entry, panel.home_row, panel.home_column)
        if not panel.placed.all():
            entry = np.where(~panel.placed & (axis.along == "column")[entry], NONE, entry)
        if axis.labels is None:
            values[axis.key.name] = axis.value[entry]
        else:
            labels[axis.key.name] = axis.labels[entry]
    blank = np.broadcast_to(np.nan, len(panel))
    values = scope.with_derived(lattice.table.info, dict.fromkeys(lattice.axes, blank) | values)
    return {
        key.name: labels.get(key.name, np.full(len(panel), "", dtype=object))
        if key.label
        else np.broadcast_to(values[key.name], len(panel))
        for key in lattice.table.info.keys
    }


def _joined(parts: list[_Columns]) -> _Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _key_cells(lattice: Lattice, renumbered: Ints) -> tuple[KeyCells, ...]:
    found = []
    for name, axis in lattice.axes.items():
        bounds = np.searchsorted(axis.page[:-1], np.arange(len(lattice.starts) + 1))
        value = axis.value if axis.labels is None else axis.labels
        for index, page in enumerate(lattice.table.pages):
            if key := page.keys.get(name):
                part, printed = slice(bounds[index], bounds[index + 1]), key.printed
                position = (printed.text, printed.line, printed.field)
                finding = renumbered[axis.finding[part]]
                found.append(KeyCells(name, index, key.along, *position, value[part], finding))
    return tuple(found)
