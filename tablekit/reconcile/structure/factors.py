"""Whole columns and rows that are off by a constant factor."""

import math
from collections.abc import Iterator

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.model.audit import NONE, Scope
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.structure.proposals import Blame, Proposal
from tablekit.reconcile.workspace import Lattice, groups
from tablekit.text.formatting import shown
from tablekit.units.sizes import CONVERSIONS

_LEAST_CELLS = 4
_WRONG_SHARE = 0.7  # of a column disagrees with the law
_SCALED_SHARE = 0.6  # and this share agrees once the factor is taken out
_LEAST_CHANGE = 3.0  # tolerances; a smaller factor cannot be told from a drift
_MOST_SLACK = 0.2  # of the factor; cells so coarse fit almost any
_NAMED_WITHIN = (1e-4, 0.02)  # the least and the most by which a known factor may be missed

_NAMED = {
    **{factor: f"converts {name}" for name, factor in CONVERSIONS.items()},
    **{1 / f: "converts " + " to ".join(n.split(" to ")[::-1]) for n, f in CONVERSIONS.items()},
}


def name_factor(factor: float, within: float) -> tuple[float, str]:
    """The known factor within a relative distance, and what it does; else the factor and ""."""
    within = min(max(within, _NAMED_WITHIN[0]), _NAMED_WITHIN[1])
    known = min(_NAMED, key=lambda named: abs(named / factor - 1)) if factor else 1.0
    tens = math.copysign(10.0 ** round(math.log10(abs(factor) or 1)), factor)
    if abs(factor / tens - 1) <= within and tens != 1:
        return tens, ""
    return (known, _NAMED[known]) if factor and abs(known / factor - 1) <= within else (factor, "")


def describe_factor(factor: float, does: str) -> str:
    says = f"{shown(factor, digits=5)} times what the law gives"
    return f"{says}, the factor that {does}" if does else says


def find_factors(lattice: Lattice, survey: Survey, scope: Scope) -> Iterator[Proposal]:
    """Of the columns or of the rows, as `scope` says."""
    panel = survey.panel
    if not survey.wrong.any() or (panel.shape[1] == 1 and len(lattice.starts) == 1):
        return
    strip = panel.home_row
    if scope == "column":
        strip = lattice.column_ids(panel, panel.home_row, panel.home_column)
    cells = np.flatnonzero(survey.readable & (panel.finding == NONE))
    total, wrong = np.bincount(strip[cells]), np.bincount(strip[cells], survey.wrong[cells])
    cells = cells[((wrong >= _WRONG_SHARE * total) & (wrong >= _LEAST_CELLS))[strip[cells]]]
    for group in groups(strip[cells]):
        yield from _factor(lattice, survey, cells[group], scope)


def _factor(lattice: Lattice, survey: Survey, cells: Ints, scope: Scope) -> Iterator[Proposal]:
    panel, noise = survey.panel, survey.fit.noise
    expected, unit = survey.at_home.value[cells], survey.unit[cells]
    ratio = survey.middle[cells] / expected
    known = np.isfinite(ratio) & (ratio != 0)
    if np.count_nonzero(known) < _LEAST_CELLS:
        return
    # The values may have been rounded both before and after they were multiplied.
    rough = float(np.median(ratio[known]))
    tolerance: Floats = noise.tolerance(survey.at_home.scatter[cells] * abs(rough), unit)
    slack = (tolerance + abs(rough) * unit / 2) / np.abs(expected)
    near = known & (np.abs(ratio - rough) <= slack + np.median(slack[known]))
    if not 0 < (slack[near] ** -2).sum() < np.inf:
        return
    factor = float(np.average(ratio[near], weights=slack[near] ** -2))
    precision = float((slack[near] ** -2).sum() ** -0.5)
    factor, does = name_factor(factor, 2 * precision / abs(factor))
    scaled = np.abs(ratio - factor) <= slack
    distinct = np.median(abs(factor - 1) / slack[known]) >= _LEAST_CHANGE
    sharp = np.median(slack[known]) <= _MOST_SLACK * abs(factor)
    cells = cells[scaled & survey.wrong[cells]]
    if scaled.mean() < _SCALED_SHARE or not (distinct and sharp) or len(cells) < _LEAST_CELLS:
        return
    cell, line = cells[0], panel.printed.line[cells]
    keys = messages.place(lattice, panel, panel.home_row[cell], panel.home_column[cell], scope)
    message = (
        f"The {scope} of {panel.name}{'' if keys == 'no header' else ' for ' + keys} "
        f"({messages.lines(line.min(), line.max())}) is {describe_factor(factor, does)}: "
        f"{panel.printed.text[cell]} stands for {shown(survey.at_home.value[cell], digits=5)}."
    )
    cause = "unit-factor" if does else "constant-factor"
    finding = messages.finding_at(panel, cell, scope, cause, message)
    yield Proposal(finding, (Blame(panel.name, cells, panel.printed.number[cells] / factor),))
