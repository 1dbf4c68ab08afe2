"""Calibrate the laws of a table whose rows may be shifted. Each of the two helps the other."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.agreement import survey
from tablekit.reconcile.calibrate.fit import Fit, calibrate
from tablekit.reconcile.calibrate.noise import Noise
from tablekit.reconcile.structure.align import align, follow
from tablekit.reconcile.workspace import Lattice, Panel

# With a smaller share of good cells, shifted rows may have misled the first fit.
_UNTROUBLED = 0.85
# A fit with fewer good cells or more scatter than this is tried again with all rows shifted.
_COMMON, _POOR = 0.4, 0.03
_WORTH_REFITTING = 0.1  # of the cells come to agree to the digit; scatter gains far fewer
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


def first_fits(lattice: Lattice, rejected: Collection[str]) -> tuple[Lattice, dict[str, Fit]]:
    """A trial lattice whose rows are shifted as far as the laws need to be found, and the fits."""
    fits: dict[str, Fit] = {}
    lead = None
    for panel in in_order(lattice):
        across = panel.shape[1] > 1
        trial = follow(panel, lead) if across and lead else panel.under(panel.column.copy())
        fit = _fit(lattice.having(trial), trial, fits, rejected)
        if fit and across and not lead and not panel.quantity.approximate:
            shifted = _hidden_shifts(lattice, trial, fits, fit)
            trial, fit = shifted or _common_shift(lattice, trial, fits, fit) or (trial, fit)
        troubled = lead or trial.moved.any() or (fit and fit.noise.good_share < _UNTROUBLED)
        if fit and across and fit.guides and troubled:
            trial = align(lattice, trial, fit, lead)
            if trial.moved.any():
                fit = calibrate(lattice.having(trial), trial, fits | {panel.name: fit})
                lead = lead or trial
        lattice = lattice.having(trial)
        _record(lattice, trial, fits, fit)
    return lattice, fits


def _fit(
    lattice: Lattice, panel: Panel, fits: Mapping[str, Fit], rejected: Collection[str]
) -> Fit | None:
    lawful = panel.quantity.formula and panel.name not in rejected
    return calibrate(lattice, panel, fits) if lawful else None


def _record(lattice: Lattice, panel: Panel, fits: dict[str, Fit], fit: Fit | None) -> None:
    """Keep a fit. Laws that read the quantity take its law if they can, or else its print."""
    fits.pop(panel.name, None)
    if fit:
        fits[panel.name] = fit
    if fit and not fit.is_empirical(panel) and len(fit.law.formula.text) <= _STAND_IN_LENGTH:
        lattice.data.pop(panel.name, None)
    else:
        lattice.data[panel.name] = panel.spread(panel.printed.number)


def _hidden_shifts(
    lattice: Lattice, panel: Panel, fits: Mapping[str, Fit], fit: Fit
) -> tuple[Panel, Fit] | None:
    """Where columns differ by little, shifted rows pass for scatter about a law that is exact."""
    if fit.noise.exact:
        return None
    sharp = replace(fit, noise=Noise())
    trial = align(lattice, panel, sharp, None)
    before, after = (survey(lattice, each, sharp).agrees.mean() for each in (panel, trial))
    if after < max(_COMMON, before + _WORTH_REFITTING):
        return None
    shifted = calibrate(lattice.having(trial), trial, fits)
    return (trial, shifted) if shifted and shifted.noise.exact else None


def _common_shift(
    lattice: Lattice, panel: Panel, fits: Mapping[str, Fit], fit: Fit
) -> tuple[Panel, Fit] | None:
    """If nearly all rows are shifted alike, the law may be exact a column or two along."""
    if fit.noise.good_share >= _COMMON and fit.noise.relative < _POOR:
        return None
    headed, width = lattice.has_header(panel), panel.shape[1]
    for offset in (1, -1, 2, -2):
        column = panel.column + offset
        inside = (column >= 0) & (column < width) & headed[panel.row, column % width]
        # A table that would lose a whole column is not shifted; its formula is off by a step.
        if np.count_nonzero(~inside) < len(np.unique(panel.row)) / 2:
            trial = panel.under(np.where(inside, column, NONE))
            shifted = calibrate(lattice.having(trial), trial, fits)
            if shifted and shifted.noise.exact and shifted.noise.good_share >= _COMMON:
                return trial, shifted
    return None


def refit(lattice: Lattice, fits: dict[str, Fit], rejected: Collection[str]) -> None:
    """Calibrate again, now that cells and keys are put right."""
    for panel in in_order(lattice):
        _record(lattice, panel, fits, _fit(lattice, panel, fits, rejected))
