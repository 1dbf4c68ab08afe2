"""The order of the structural steps: rows, keys and shifts as rivals, then whole lines."""

from collections.abc import Collection, Mapping
from functools import reduce
from itertools import product

import numpy as np

from tablekit.model.arrays import Bools
from tablekit.model.audit import NONE, Scope
from tablekit.reconcile.calibrate.agreement import surveys
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.structure.align import align, follow
from tablekit.reconcile.structure.copies import find_swaps
from tablekit.reconcile.structure.factors import find_departures, find_factors, find_list_rows
from tablekit.reconcile.structure.fits import first_fits, in_order, refit
from tablekit.reconcile.structure.keys.implied import find_implied_keys
from tablekit.reconcile.structure.keys.lines import (
    find_doubtful_keys,
    find_lines,
    find_skipped_steps,
)
from tablekit.reconcile.structure.keys.relabel import KINDS
from tablekit.reconcile.structure.keys.repair import find_keys
from tablekit.reconcile.structure.misreadings import (
    find_alternate_lines,
    find_misfiled_rows,
    find_second_tables,
)
from tablekit.reconcile.structure.proposals import adopt
from tablekit.reconcile.structure.rows import find_slides
from tablekit.reconcile.structure.shifts import find_shifts
from tablekit.reconcile.workspace import Lattice, Panel

__all__ = ["in_order", "settle_structure"]

_LINES: tuple[Scope, ...] = ("column", "row")


def settle_structure(lattice: Lattice, rejected: Collection[str]) -> dict[str, Fit]:
    """The fits of the laws that are not rejected, with cells and keys put right."""
    first, fits = first_fits(lattice, rejected)
    sideways = _aligned(first, fits)
    lattice.data = sideways.data
    aligned = {survey.panel.name: survey.agrees for survey in surveys(sideways, fits)}
    displaced = {name: good | _displaced(sideways.panels[name]) for name, good in aligned.items()}
    for survey in (found := surveys(sideways, fits)):
        adopt(lattice, find_second_tables(sideways, survey))
    adopt(lattice, find_misfiled_rows(sideways, found))
    # Rows and keys are tried on the cells as printed, as rivals of that alignment.
    _solve_keys(lattice, fits, displaced, disordered=True)
    adopt(lattice, find_slides(lattice, surveys(lattice, fits), aligned, by_column=False))
    if len(aligned) > 1 or any(lattice.panels[name].shape[1] > 1 for name in aligned):
        for survey in surveys(lattice, fits):
            adopt(lattice, find_slides(lattice, [survey], aligned, by_column=True))
    _solve_keys(lattice, fits, displaced)
    if changed := bool(lattice.findings):
        sideways = _aligned(lattice, fits)
    if any(panel.moved.any() for panel in sideways.panels.values()) and _solve_keys(
        sideways, fits, {}
    ):
        changed, sideways = True, _aligned(lattice, fits)
    adopt(lattice, find_shifts(sideways, _across(sideways, fits), fits))
    lattice.data = sideways.data
    for survey in surveys(lattice, fits):
        changed |= adopt(lattice, find_swaps(lattice, survey))
    changed |= _settle_lines(lattice, fits)
    for name, panel in lattice.panels.items():
        changed |= bool((panel.home_column != first.panels[name].home_column).any())
    if changed:
        refit(lattice, fits, rejected)
    return fits


def _settle_lines(lattice: Lattice, fits: Mapping[str, Fit]) -> bool:
    """Explain whole rows and columns once cells are in place, and tell whether any were wrong."""
    found, blamed = surveys(lattice, fits), False
    axes = [axis for axis in lattice.axes.values() if axis.labels is None]
    for survey in found:
        blamed |= adopt(lattice, find_alternate_lines(survey))
    for axis in axes:
        adopt(lattice, find_skipped_steps(lattice, axis, found))
        adopt(lattice, find_doubtful_keys(axis, found))
    for survey, scope in product(found, _LINES):
        blamed |= adopt(lattice, find_factors(lattice, survey, scope))
    for axis in axes:
        blamed |= adopt(lattice, find_implied_keys(lattice, axis, found))
    for survey, scope in product(found, _LINES):
        blamed |= adopt(lattice, find_departures(lattice, survey, scope))
    blamed |= adopt(lattice, find_list_rows(lattice, found))
    adopt(lattice, find_lines(lattice))
    return blamed


def _solve_keys(
    lattice: Lattice, fits: Mapping[str, Fit], rivals: Mapping[str, Bools], disordered: bool = False
) -> bool:
    """Captions first, then headers, then row keys, each heard with the repairs before it."""
    changed, found = False, surveys(lattice, fits)
    for along in KINDS:
        for axis in lattice.axes.values():
            if adopt(lattice, find_keys(lattice, axis, along, found, rivals, disordered)):
                changed, found = True, surveys(lattice, fits)
    return changed


def _displaced(panel: Panel) -> Bools:
    """The cells that a shifted row moves or pushes out; they say nothing of the keys above them."""
    moved = panel.moved
    return moved | (~panel.placed & np.isin(panel.row, panel.row[moved]))


def _across(lattice: Lattice, fits: Mapping[str, Fit]) -> list[Panel]:
    """The quantities that run across columns, those whose laws can place them first."""
    panels = [panel for panel in in_order(lattice) if panel.shape[1] > 1]
    return sorted(panels, key=lambda panel: not (panel.name in fits and fits[panel.name].guides))


def _aligned(lattice: Lattice, fits: Mapping[str, Fit]) -> Lattice:
    """A trial lattice with each row under the columns where its laws put it."""
    panels = _across(lattice, fits)
    guided: list[Panel] = []
    for panel in panels:
        if panel.name in fits and fits[panel.name].guides:
            guided.append(align(lattice, panel, fits[panel.name], guided[0] if guided else None))
    if len(guided) > 1 and guided[0].moved.any():
        second, fit = guided[1], fits[guided[1].name]
        # A wrong number that stays where it is printed does not hold its partner back.
        telling = second.moved | fit.at_home(lattice, second).agrees(*fit.reading(second))
        partner = second.under(np.where(telling, second.home_column, NONE))
        guided[0] = align(lattice, guided[0], fits[guided[0].name], partner)
    others = [
        follow(panel, guided[0]) if guided and panel.shape == guided[0].shape else panel
        for panel in panels[len(guided) :]
    ]
    return reduce(Lattice.having, guided + others, lattice)
