"""Findings on a formula as a whole, and the record of how each quantity was checked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.model.audit import NONE, Calibration, Finding, Status
from tablekit.reconcile import messages
from tablekit.reconcile.adequacy import Adequacy
from tablekit.reconcile.calibrate.fit import Fit, sample_of
from tablekit.reconcile.calibrate.law import Law, Sample
from tablekit.reconcile.cells.judge import replaces
from tablekit.reconcile.cells.mend import propose_scaled
from tablekit.reconcile.cells.trend import OFF_TREND, Trend
from tablekit.reconcile.structure.factors import describe_factor
from tablekit.reconcile.workspace import Lattice, Panel
from tablekit.text.formatting import equation, percent, plural, shown


def _report(
    lattice: Lattice, panel: Panel, cause: str, message: str, count: int, effect: float
) -> int:
    line = int(panel.printed.line.min()) if len(panel) else None
    finding = Finding("table", cause, message, line, cell_count=count, confidence=0.99)
    return lattice.report(replace(finding, effect=effect, quantity=panel.name))


def _change(sample: Sample, stated: Law, used: Law) -> Floats:
    """How far the law as used lies from the law as stated, at each cell."""
    change = used.evaluate(sample.env) / stated.evaluate(sample.env) - 1
    return np.broadcast_to(np.nan_to_num(change, posinf=0, neginf=0), sample.number.shape)


def report_arithmetic(lattice: Lattice, panel: Panel, fit: Fit) -> None:
    """Where the authors did not quite do what the formula says."""
    news = [habit for habit in fit.habits if habit.says]
    if not news and not fit.branch:
        return
    sample = sample_of(lattice, panel, fit.law, every=True)
    if news:
        given = fit.given.printed_like(fit.law)
        used = fit.branch.stated if fit.branch else fit.law
        change = _change(sample, given, used)
        message = (
            f"{panel.name} was computed with {' and '.join(habit.says for habit in news)}. That "
            f"gives {sample.matches(used):,} of {plural(len(sample), 'value')} to the last "
            f"digit, and the formula as stated gives {sample.matches(given):,}."
        )
        if (effect := float(np.abs(change).max())) > 1e-9:
            message += f" It changes the values by {messages.span(change)}."
        cause = "formula-gap" if any(habit.departs for habit in news) else "convention"
        _report(lattice, panel, cause, message, len(sample), effect)
    if branch := fit.branch:
        change = _change(sample, branch.stated, branch.used)
        change = change[change != 0]
        message = (
            f"Where {branch.where.text}, {panel.name} does not switch formulas at "
            f"{branch.condition.text} as the law says, but keeps to {branch.taken.text}. That puts "
            f"{plural(len(change), 'value')} {messages.span(change)} off the law as stated. "
            "They are kept as the authors computed them."
        )
        effect = float(np.abs(change).max(initial=0))
        _report(lattice, panel, "wrong-branch", message, len(change), effect)


def report_gap(lattice: Lattice, panel: Panel, verdict: Adequacy) -> None:
    message = (
        f"The formula for {panel.name} is close to the one used, but is not it: {verdict.evidence}."
    )
    if verdict.factor:
        message += f" The values are {describe_factor(verdict.factor, verdict.does)}."
    _report(lattice, panel, "formula-gap", message, len(panel), verdict.effect)


def reject(lattice: Lattice, panel: Panel, verdict: Adequacy, others_fit: bool) -> None:
    """One finding, and no repair. A column that is only scaled is marked as wrong, though."""
    cells = np.flatnonzero(panel.placed & (panel.finding == NONE))
    if verdict.factor and (verdict.does or others_fit) and len(cells) and not verdict.reading:
        cause = "unit-factor" if verdict.does else "constant-factor"
        message = (
            f"All of {panel.name} is {describe_factor(verdict.factor, verdict.does)}. The table "
            "alone cannot show whether the column or the formula has the wrong units, so nothing "
            "is repaired."
        )
        finding = messages.finding_at(panel, cells[0], "column", cause, message)
        panel.explain(
            cells, cause, lattice.report(replace(finding, effect=abs(verdict.factor - 1)))
        )
        panel.settle(cells, Status.SUSPECT)
        propose_scaled(panel, cells, panel.printed.number[cells] / verdict.factor)
        return
    message = f"The formula does not describe {panel.name}: {verdict.evidence}. "
    if verdict.factor:
        message += f"The values are {describe_factor(verdict.factor, verdict.does)}. "
    message += "Nothing is repaired. Check the formula and its units, or let a constant be fitted."
    if verdict.reading:
        message = (
            f"The formula does not describe {panel.name} as the table was read. {verdict.reading} "
            "Nothing is repaired. Check the formula, and see the reading with `tablekit extract`."
        )
    index = _report(lattice, panel, "wrong-formula", message, len(cells), verdict.effect)
    panel.explain(cells, "wrong-formula", index)


def law_calibration(panel: Panel, fit: Fit) -> Calibration:
    law, noise = fit.law, fit.noise
    named = [n for n in law.constants if n in fit.free or n == "g"]
    notes = [equation(name, law.constants[name], digits=8) for name in named]
    notes += [habit.says for habit in fit.habits if habit.says]
    if exact := replaces(panel, fit):
        summary = "The law gives the printed digits"
    elif noise.exact:
        summary = "The law gives the printed digits, but is not trusted to replace a value"
    else:
        parts = [percent(noise.relative)] if noise.relative else []
        parts += [f"{shown(noise.in_units, digits=2)} units of the last digit"] * bool(
            noise.in_units
        )
        parts += ["the rounding of its inputs"] * bool(noise.rounded_inputs)
        summary = f"The values scatter about the law by {' and '.join(parts)}"
    summary += " within its range" * bool((panel.cause == "out-of-range").any())
    summary += f", with {', '.join(notes)}." if notes else "."
    good = (panel.status <= Status.PLAUSIBLE) & (panel.computed != 0)
    scatter = noise.relative
    if not noise.exact and not scatter and good.any():
        scatter = float(
            np.nan_to_num(np.sqrt(np.mean((panel.value / panel.computed - 1)[good] ** 2)))
        )
    return Calibration(
        "exact" if exact else "approximate",
        law.formula.text,
        dict(law.constants),
        scatter,
        law.truncated,
        summary,
    )


def trend_calibration(panel: Panel, trend: Trend, rules: Sequence[str]) -> Calibration:
    known = np.isfinite(trend.expected)
    if not known.any() and panel.quantity.formula:
        return Calibration("none", summary="It has too few readable values to test its formula.")
    if not known.any() and rules:
        return Calibration("none", summary=f"It was only checked against {' and '.join(rules)}.")
    if not known.any():
        return Calibration("none", summary="There is no formula or trend to check it against.")
    visible = np.median(
        np.nan_to_num(OFF_TREND * trend.sigma / np.abs(trend.expected), posinf=1)[known]
    )
    summary = (
        "It was only compared with its neighbours, a much weaker check that misses errors below "
        f"about {percent(visible)}."
    )
    return Calibration("smooth", scatter=trend.scatter, summary=summary)


REJECTED = Calibration("rejected", summary="The formula does not describe these values.")
TEXTUAL = Calibration("none", summary="It holds text, which is not checked.")
