"""Test what a source says of its own table, and the rules between a table's columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats
from tablekit.model.audit import NONE, Finding, Status
from tablekit.model.info import Claim
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.calibrate.law import HALF, power
from tablekit.reconcile.workspace import Env, Lattice, Panel
from tablekit.text.formatting import percent, plural, shown

_BROKEN = 0.1  # a claim is false when this share of the values it covers does not bear it out


def _clean_env(lattice: Lattice, panel: Panel, fits: Mapping[str, Fit]) -> Env:
    """Keys and the best value of every quantity, at each place of a panel."""
    env = scope.with_derived(lattice.table.info, lattice.all_inputs(panel))
    for name, other in lattice.panels.items():
        values = other.spread(other.value)
        if name in fits and fits[name].noise.exact:
            values = fits[name].everywhere(lattice, other).value
        env[name] = values[:, : panel.shape[1]]
    return env


def _at_cells(panel: Panel, values: Floats) -> Floats:
    return np.broadcast_to(values, panel.shape)[panel.home_row, panel.home_column]


def check_claim(lattice: Lattice, claim: Claim, fits: Mapping[str, Fit]) -> None:
    panel, fit = lattice.panels[claim.quantity], fits.get(claim.quantity)
    info = lattice.table.info
    # A claim is not about π or g, so it is tested with the authors' own.
    stated = {constant.name for constant in info.constants if not constant.fit}
    own = {n: v for n, v in fit.law.constants.items() if n not in stated} if fit else {}
    env = _clean_env(lattice, panel, fits)
    claimed = _at_cells(panel, scope.evaluate(claim.formula, info, env, own))
    covered = panel.placed & np.isfinite(panel.value) & np.isfinite(claimed) & (claimed != 0)
    if claim.where:
        covered &= _at_cells(panel, scope.evaluate(claim.where, info, env, own)) == 1
    value, claimed, unit = panel.value[covered], claimed[covered], power(panel.last[covered])
    tolerance = HALF * unit + (claim.within or 0) * np.abs(claimed)
    if fit and claim.within is None:
        scatter = fit.at_home(lattice, panel).scatter[covered]
        tolerance = fit.noise.tolerance(np.nan_to_num(scatter), unit)
    borne_out = np.abs(value - claimed) <= tolerance
    if not len(value) or np.mean(~borne_out) < _BROKEN:
        return
    # Rounding says nothing of a claim, so the sizes are taken from the law where it is exact.
    exact = np.isfinite(panel.computed[covered]) & bool(fit and fit.noise.exact)
    ratio = np.where(exact, panel.computed[covered], value) / claimed
    if ratio.min() > 0.3 and ratio.max() < 3:
        differ = f"{messages.span(ratio - 1)} off it"
    else:
        ends = dict.fromkeys(shown(end, digits=3) for end in (ratio.min(), ratio.max()))
        differ = f"{' to '.join(ends)} times what it gives"
    within = f"within {percent(claim.within)}" if claim.within else "to the table's precision"
    message = (
        f"{claim.says[:1].upper()}{claim.says[1:]}{f' (line {claim.line})' if claim.line else ''} "
        f"does not hold: {borne_out.sum():,} of the {plural(len(value), 'clean value')} of "
        f"{panel.name} that it covers agree {within}, and the values are {differ}."
    )
    # The reader who trusts the claim is off by the inverse of the ratio, or wholly wrong.
    effect = min(float(np.abs(np.nan_to_num(1 / ratio - 1)).max()), 1.0)
    finding = Finding("table", "false-claim", message, claim.line, cell_count=len(value))
    lattice.report(replace(finding, confidence=0.99, effect=effect, quantity=panel.name))


def check_rule(lattice: Lattice, rule: str) -> None:
    """A row that breaks a rule has a wrong value, though the rule cannot tell which."""
    formula = parse(rule)
    panels = [panel for name, panel in lattice.panels.items() if name in formula.names]
    if not panels:
        return
    widest = max(panels, key=lambda panel: panel.shape[1])
    holds = scope.evaluate(rule, lattice.table.info, _clean_env(lattice, widest, {}))
    holds = np.broadcast_to(holds, widest.shape)
    for panel in panels:
        kept = panel.placed & (holds[panel.home_row, panel.home_column] == 1)
        panel.status[kept & (panel.status == Status.UNCHECKED) & (panel.finding == NONE)] = (
            Status.PLAUSIBLE
        )
    index = [panel.by_place() for panel in panels]
    for row, column in np.argwhere(holds == 0):
        found = (at[row, column % at.shape[1]] for at in index)
        cells = [(p, int(cell)) for p, cell in zip(panels, found, strict=True) if cell != NONE]
        first, cell = cells[0]
        values = ", ".join(f"{panel.name} = {panel.printed.text[cell]}" for panel, cell in cells)
        keys = messages.place(lattice, first, row, column)
        message = f"Line {first.printed.line[cell]} ({keys}) breaks the rule {rule}: {values}."
        finding = lattice.report(messages.finding_at(first, cell, "row", "broken-rule", message))
        for panel, cell in cells:
            panel.settle(np.array([cell]), Status.SUSPECT)
            panel.explain(np.array([cell]), "broken-rule", finding)
