"""Calibrate the laws and settle where each cell belongs. Each of the two helps the other."""

from collections.abc import Collection
from graphlib import TopologicalSorter

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.agreement import surveys
from tablekit.reconcile.calibrate.fit import Fit, calibrate
from tablekit.reconcile.structure.align import align, follow
from tablekit.reconcile.structure.copies import swap_back
from tablekit.reconcile.structure.factors import find_factors
from tablekit.reconcile.structure.keys import solve_keys
from tablekit.reconcile.structure.order import check_keys
from tablekit.reconcile.structure.rows import move_rows
from tablekit.reconcile.structure.shifts import report_shifts
from tablekit.reconcile.workspace import Lattice, Panel

# With a smaller share of good cells, shifted rows may have misled the first fit.
_UNTROUBLED = 0.85
# A fit with fewer good cells or more scatter than this is tried again with all rows shifted.
_COMMON, _POOR = 0.4, 0.03
_STAND_IN_LENGTH = 250  # characters; a longer law is not written out inside another


def in_order(lattice: Lattice) -> list[Panel]:
    """Quantities after those that they read, and otherwise by their number of free constants."""
    free = {constant.name for constant in lattice.table.info.constants if constant.fit}
    names = {
        name: parse(panel.quantity.formula).names if panel.quantity.formula else frozenset()
        for name, panel in lattice.panels.items()
    }
    sorter = TopologicalSorter({name: sorted(used & names.keys()) for name, used in names.items()})
    sorter.prepare()  # a spec whose formulas go in a circle has been refused
    ordered = []
    while ready := sorter.get_ready():
        ordered += sorted(ready, key=lambda name: len(names[name] & free))
        sorter.done(*ready)
    return [lattice.panels[name] for name in ordered]


def settle_structure(lattice: Lattice, rejected: Collection[str]) -> dict[str, Fit]:
    """The fits of the laws that are not rejected, with cells and keys put right."""
    fits = _calibrate_all(lattice, rejected, {}, provisional=True)
    homes = {name: panel.home_column.copy() for name, panel in lattice.panels.items()}
    _align_all(lattice, fits)
    aligned = {survey.panel.name: survey.agrees for survey in surveys(lattice, fits)}
    displaced = {
        name: agrees | _displaced(lattice.panels[name]) for name, agrees in aligned.items()
    }
    sideways = [(panel, panel.home_column.copy()) for panel in lattice.panels.values()]
    # Rows and keys are tried on the cells as printed, as rivals of that alignment.
    for panel in lattice.panels.values():
        panel.home_column[:] = panel.column
    solve_keys(lattice, fits, displaced, disordered=True)
    move_rows(lattice, fits, aligned)
    if changed := solve_keys(lattice, fits, displaced) or bool(lattice.findings):
        _align_all(lattice, fits)
    else:
        for panel, columns in sideways:
            panel.home_column[:] = columns
    if any(panel.moved.any() for panel in lattice.panels.values()) and solve_keys(
        lattice, fits, {}
    ):
        changed = True
        _align_all(lattice, fits)
    report_shifts(lattice, _across(lattice, fits), fits)
    for survey in surveys(lattice, fits):
        changed |= swap_back(lattice, survey)
    for survey in surveys(lattice, fits):
        find_factors(lattice, survey)
    check_keys(lattice, fits)
    for name, panel in lattice.panels.items():
        changed |= bool((panel.finding != NONE).any() or (panel.home_row != panel.row).any())
        changed |= bool((panel.home_column != homes[name]).any())
    return _calibrate_all(lattice, rejected, fits, provisional=False) if changed else fits


def _displaced(panel: Panel) -> Bools:
    """The cells that a shifted row moves or pushes out; they say nothing of the keys above them."""
    moved = panel.moved
    return moved | (~panel.placed & np.isin(panel.row, panel.row[moved]))


def _calibrate_all(
    lattice: Lattice, rejected: Collection[str], earlier: dict[str, Fit], provisional: bool
) -> dict[str, Fit]:
    fits, lead = dict(earlier), None
    for panel in in_order(lattice):
        aligning = provisional and panel.shape[1] > 1
        if aligning and lead:
            follow(panel, lead)
        fit = None
        if panel.quantity.formula and panel.name not in rejected:
            fit = calibrate(lattice, panel, fits)
        if fit and aligning and not lead and not panel.quantity.approximate:
            fit = _try_common_shift(lattice, panel, fits, fit)
        if (
            fit
            and aligning
            and fit.guides
            and (lead or fit.noise.good_share < _UNTROUBLED or panel.moved.any())
        ):
            align(lattice, panel, fit, lead)
            if panel.moved.any():
                fit = calibrate(lattice, panel, fits | {panel.name: fit})
                lead = lead or panel
        fits.pop(panel.name, None)
        if fit:
            fits[panel.name] = fit
        if fit and _stands_in(panel, fit):
            lattice.data.pop(panel.name, None)
        else:
            lattice.data[panel.name] = panel.spread(panel.printed.number)
    return fits


def _stands_in(panel: Panel, fit: Fit) -> bool:
    """Whether laws that read a quantity take its law, rather than its printed values."""
    return not fit.is_empirical(panel) and len(fit.law.formula.text) <= _STAND_IN_LENGTH


def _try_common_shift(lattice: Lattice, panel: Panel, fits: dict[str, Fit], fit: Fit) -> Fit:
    """If nearly all rows are shifted alike, the law may be exact a column or two along."""
    if fit.noise.good_share >= _COMMON and fit.noise.relative < _POOR:
        return fit
    headed = lattice.has_header(panel)
    for offset in (1, -1, 2, -2):
        column = panel.column + offset
        inside = (
            (column >= 0) & (column < panel.shape[1]) & headed[panel.row, column % panel.shape[1]]
        )
        # A table that would lose a whole column is not shifted; its formula is off by a step.
        if np.count_nonzero(~inside) < len(np.unique(panel.row)) / 2:
            panel.home_column[:] = np.where(inside, column, NONE)
            shifted = calibrate(lattice, panel, fits)
            if shifted and shifted.noise.exact and shifted.noise.good_share >= _COMMON:
                return shifted
    panel.home_column[:] = panel.column
    return fit


def _across(lattice: Lattice, fits: dict[str, Fit]) -> list[Panel]:
    """The quantities that run across columns, those whose laws can place them first."""
    panels = [panel for panel in in_order(lattice) if panel.shape[1] > 1]
    return sorted(panels, key=lambda panel: not (panel.name in fits and fits[panel.name].guides))


def _align_all(lattice: Lattice, fits: dict[str, Fit]) -> None:
    panels = _across(lattice, fits)
    guided = [panel for panel in panels if panel.name in fits and fits[panel.name].guides]
    for panel in guided:
        align(lattice, panel, fits[panel.name], None if panel is guided[0] else guided[0])
    if len(guided) > 1 and guided[0].moved.any():
        align(lattice, guided[0], fits[guided[0].name], guided[1])
    for panel in panels:
        if guided and panel not in guided and panel.shape == guided[0].shape:
            follow(panel, guided[0])
        if panel.name in lattice.data:
            lattice.data[panel.name] = panel.spread(panel.printed.number)
