"""Does a formula describe its table at all? If it does not, nothing may be repaired by it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats, Ints
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import Survey, survey
from tablekit.reconcile.calibrate.extent import borne_out
from tablekit.reconcile.calibrate.fit import Fit, fit_law, sample_of
from tablekit.reconcile.calibrate.law import HALF, ONE_OFF, choose
from tablekit.reconcile.cells.regions import orderly
from tablekit.reconcile.structure.factors import name_factor
from tablekit.reconcile.structure.misreadings import other_reading
from tablekit.reconcile.workspace import SIDES, Lattice, Panel
from tablekit.text.formatting import plural

_LEAST_SHARE = 0.45  # of the cells agree; a table may well have 40% of them wrong
_TELLING = 10  # units; smaller values agree with almost any formula
# Differences from the law are systematic if neighbouring ones differ by less than this share.
_SMOOTH = 0.35
_GROSS = 0.01  # a systematic difference of this share makes the formula another one
_GAP_UNITS = 1.0  # a smaller systematic difference is not worth a finding
_LOOSE = 0.1  # with more scatter than this, only a law declared approximate is accepted
_FEW, _LOOSE_FOR_FEW = 8, 0.03  # so few cells cannot show that scatter is random
_ORDERLY = 0.75  # of the cells beyond a range follow their own order; the rest may hold slips
_TELLING_SHARE = 0.25  # with fewer such cells, all cells count
_LOOSE_QUANTILE, _LOOSE_REACH = 0.8, 1.3  # this share of normal scatter lies within so many sigmas
_BETTER = 3.0  # times smaller the differences must get, for a constant factor to be the cause
_FACTOR = "constant_factor_"
_SAMPLE = 5000

Kind = Literal["fits", "gap", "wrong"]


@dataclass(frozen=True)
class Adequacy:
    kind: Kind
    evidence: str = ""  # a sentence on how the table differs from the formula
    effect: float = 0.0
    factor: float | None = None  # by which the formula would have to be multiplied
    does: str = ""  # the conversion that this factor makes
    reading: str = ""  # a sentence on another way to read the table, under which the law holds


def assess(lattice: Lattice, name: str, fits: Mapping[str, Fit]) -> Adequacy:
    verdict = _as_read(lattice, lattice.panels[name], fits[name])
    reading = other_reading(lattice, name, fits, rejected=verdict.kind == "wrong")
    return replace(verdict, kind="wrong", reading=reading) if reading else verdict


def _as_read(lattice: Lattice, panel: Panel, fit: Fit) -> Adequacy:
    found = survey(lattice, panel, fit)
    kind = _kind(lattice, found)
    if kind == "fits":
        return Adequacy(kind)
    off = (found.middle / found.at_home.value - 1)[found.readable]
    off = off[np.isfinite(off)]
    if not len(off):
        return Adequacy("wrong", "it has no value, or zero, at the table's keys")
    agree = np.count_nonzero(found.distance <= HALF * found.unit)
    evidence = (
        f"it gives {agree:,} of {plural(found.readable.sum(), 'value')} to the last digit, "
        f"and nine in ten differ from it by {messages.span(np.quantile(off, [0.05, 0.95]))}"
    )
    adequacy = Adequacy(kind, evidence, float(np.quantile(np.abs(off), 0.95)))
    return _with_factor(lattice, found, adequacy) or adequacy


def _kind(lattice: Lattice, found: Survey) -> Kind:
    noise, panel = found.fit.noise, found.panel
    counted = found.readable & ~np.isnan(found.at_home.value)
    telling = counted & (np.abs(found.middle) >= _TELLING * found.unit)
    counted = telling if telling.sum() >= _TELLING_SHARE * counted.sum() else counted
    near = found.agrees | (found.distance <= ONE_OFF * found.unit)
    if not counted.any() or near[counted].mean() < _LEAST_SHARE:
        return "fits" if _has_a_range(lattice, found) else "wrong"
    # The cells of a rounded key all lean one way, which is no gap in the formula.
    if panel.quantity.approximate or noise.exact or (noise.rounded_inputs and not noise.relative):
        return "fits"
    cells = np.flatnonzero(found.agrees & counted)
    excess = np.maximum(found.distance[cells] - found.unit[cells] / 2, 0)
    shares = np.nan_to_num(excess / np.abs(found.middle[cells]))
    relative = float(np.quantile(shares, _LOOSE_QUANTILE))
    if relative > (_LOOSE_FOR_FEW if len(cells) < _FEW else _LOOSE_REACH * _LOOSE):
        return "wrong"
    # Where rounding swamps the scatter, a smooth gap cannot be seen.
    visible = cells[noise.sigma(found.at_home.scatter, found.unit)[cells] > found.unit[cells]]
    if _roughness(lattice, found, visible if len(visible) >= 2 * _FEW else cells) > _SMOOTH:
        return "fits"
    if relative >= _GROSS:
        return "wrong"
    return "gap" if np.quantile(excess / found.unit[cells], 0.9) >= _GAP_UNITS else "fits"


def _roughness(lattice: Lattice, found: Survey, cells: Ints) -> float:
    """How much neighbouring differences from the law differ: 1 for noise, 0 for a smooth gap."""
    panel, noise = found.panel, found.fit.noise
    tolerance = noise.tolerance(found.at_home.scatter, found.unit)
    error = np.full(len(panel) + 1, np.nan)
    error[cells] = ((found.middle - found.at_home.value) / tolerance)[cells]
    cells = cells[choose(len(cells), _SAMPLE)]
    pairs = [(cells, other) for other in panel.neighbours(cells, SIDES[1::2])]
    inputs = lattice.inputs(panel.home_row[cells], panel.home_column[cells])
    for name in found.fit.law.formula.names & inputs.keys():
        ordered = cells[np.argsort(inputs[name], kind="stable")]
        pairs.append((ordered[:-1], ordered[1:]))
    ratios = [1.0]
    for one, other in pairs:
        steps: Floats = error[one] - error[other]
        if np.count_nonzero(~np.isnan(steps)) >= max(len(cells) / 2, _FEW - 3):
            ratios.append(float(np.sqrt(np.nanmean(steps**2) / 2 / np.mean(error[cells] ** 2))))
    return min(ratios)


def _has_a_range(lattice: Lattice, found: Survey) -> bool:
    """Whether the law is exact in one part of the table, and the rest leaves it in order."""
    fit, panel = found.fit, found.panel
    if not (fit.noise.exact and fit.guides and found.wrong.any()):
        return False
    in_order = orderly(lattice, found)[found.wrong].mean() >= _ORDERLY
    return bool(in_order and borne_out(*fit.shares(lattice, panel), len(fit.free)))


def _with_factor(lattice: Lattice, found: Survey, adequacy: Adequacy) -> Adequacy | None:
    """The same verdict with its factor, if a constant factor is all that is amiss."""
    fit, panel = found.fit, found.panel
    formula = parse(f"{_FACTOR}*law").substitute({"law": fit.given.formula})
    law = replace(fit.given, formula=formula).with_constants({_FACTOR: 1.0})
    scaled = fit_law(lattice, panel, law, (_FACTOR,))
    if scaled is None or not scaled.guides:
        return None
    kind = _kind(lattice, survey(lattice, panel, scaled))
    if kind == "wrong" or (adequacy.kind == "gap" and not scaled.noise.exact):
        return None
    sample = sample_of(lattice, panel, law)
    before, after = (np.median(np.abs(sample.errors(each.law))) for each in (fit, scaled))
    if before < _BETTER * after:
        return None
    within = max(
        2 * scaled.noise.relative, float(np.median(10.0**sample.last / np.abs(sample.number))) / 2
    )
    factor, does = name_factor(scaled.law.constants[_FACTOR], min(max(within, 1e-4), 0.02))
    return replace(adequacy, factor=factor, does=does)
