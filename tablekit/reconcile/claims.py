"""Test what a source says of its own table, and the rules between a table's columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import Formula, parse
from tablekit.laws.tree import Call, Node, Number, rewrite
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Finding, Status
from tablekit.model.info import Claim
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.calibrate.law import HALF, power
from tablekit.reconcile.workspace import Env, Lattice, Panel
from tablekit.text.formatting import format_number, percent, plural, shown

_BROKEN = 0.1  # a claim is false when this share of the values it covers does not bear it out
_MENDED = 0.99  # of the values bear out a corrected claim; the rest are near-ties
_AS_SHARE = (0.3, 3.0)  # ratios between these read best as percentages
_STEPS, _NUDGE = 8, 1e-6  # of Newton's method, which one misprinted number leaves close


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


@dataclass(frozen=True)
class _Trial:
    """A claim against the cells that it covers. Every array has an entry for each of them."""

    claim: Claim
    cells: Ints
    names: Mapping[str, Floats | float]
    value: Floats
    best: Floats  # the law's value where that is exact, since rounding says nothing of a claim
    slack: Floats  # by which a value may differ, beside the claim's own tolerance

    def claimed(self, formula: Formula) -> Floats:
        return np.broadcast_to(formula.evaluate(self.names), self.value.shape)

    def bears_out(self, formula: Formula) -> Bools:
        claimed = self.claimed(formula)
        return np.abs(self.value - claimed) <= self.slack + (self.claim.within or 0) * abs(claimed)


def check_claim(lattice: Lattice, claim: Claim, fits: Mapping[str, Fit]) -> None:
    panel, formula = lattice.panels[claim.quantity], parse(claim.formula)
    trial = _trial(lattice, panel, claim, fits)
    borne_out = trial.bears_out(formula)
    failing = np.flatnonzero(~borne_out)
    if claim.reference:
        _vouch(panel, trial.cells[borne_out])
    if claim.reference and len(failing) <= max(_BROKEN * len(borne_out), 1):
        for cell, right in zip(trial.cells[failing], trial.claimed(formula)[failing], strict=True):
            _doubt(lattice, panel, claim, cell, right)
    elif len(failing) and len(failing) >= _BROKEN * len(borne_out):
        lattice.report(_false_claim(lattice, panel, trial, fits.get(claim.quantity)))


def _trial(lattice: Lattice, panel: Panel, claim: Claim, fits: Mapping[str, Fit]) -> _Trial:
    info, fit = lattice.table.info, fits.get(claim.quantity)
    # A claim is not about π or g, so it is tested with the authors' own.
    stated = {constant.name for constant in info.constants if not constant.fit}
    own = {n: v for n, v in fit.law.constants.items() if n not in stated} if fit else {}
    env = _clean_env(lattice, panel, fits)
    claimed = _at_cells(panel, scope.evaluate(claim.formula, info, env, own))
    covered = panel.placed & np.isfinite(panel.value) & np.isfinite(claimed) & (claimed != 0)
    if claim.where:
        covered &= _at_cells(panel, scope.evaluate(claim.where, info, env, own)) == 1
    cells = np.flatnonzero(covered)
    value, computed, unit = panel.value[cells], panel.computed[cells], power(panel.last[cells])
    slack = HALF * unit
    if fit and claim.within is None:
        slack = fit.noise.tolerance(np.nan_to_num(fit.at_home(lattice, panel).scatter[cells]), unit)
    exact = np.isfinite(computed) & bool(fit and fit.noise.exact)
    at_cells = {name: _at_cells(panel, values)[cells] for name, values in env.items()}
    names: dict[str, Floats | float] = {**scope.constants_of(info, own), **at_cells}
    return _Trial(claim, cells, names, value, np.where(exact, computed, value), slack)


def _vouch(panel: Panel, cells: Ints) -> None:
    unchecked = (panel.status[cells] == Status.UNCHECKED) & (panel.finding[cells] == NONE)
    panel.status[cells[unchecked]] = Status.PLAUSIBLE


def _doubt(lattice: Lattice, panel: Panel, claim: Claim, cell: int, right: float) -> None:
    """One cell against a reference that the rest bear out. A reference replaces no number."""
    earlier = int(panel.finding[cell])
    undecided = earlier != NONE and panel.status[cell] == Status.UNCHECKED
    if earlier != NONE and not (undecided and lattice.findings[earlier].scope == "cell"):
        return
    last = int(panel.last[cell])
    message = (
        f"{messages.subject(lattice, panel, cell)} is printed as {panel.printed.text[cell]}, but "
        f"{claim.says} gives {format_number(right, last - 1)}, and the other values follow it."
    )
    found = messages.finding_at(panel, cell, "cell", "unexplained", message)
    finding = earlier if undecided else lattice.report(found)
    lattice.findings[finding] = found
    panel.settle(np.array([cell]), Status.SUSPECT)
    panel.explain(np.array([cell]), "unexplained", finding)
    panel.proposal[cell] = round(right, -last)


def _false_claim(lattice: Lattice, panel: Panel, trial: _Trial, fit: Fit | None) -> Finding:
    claim, formula = trial.claim, parse(trial.claim.formula)
    ratio = trial.best / trial.claimed(formula)
    if ratio.min() > _AS_SHARE[0] and ratio.max() < _AS_SHARE[1]:
        differ = f"{messages.span(ratio - 1)} off it"
    else:
        ends = dict.fromkeys(shown(end, digits=3) for end in (ratio.min(), ratio.max()))
        differ = f"{' to '.join(ends)} times what it gives"
    within = f"within {percent(claim.within)}" if claim.within else "to the table's precision"
    misprints = {} if claim.reference else _misprints(trial)
    printed, corrected = next(iter(misprints.items())) if len(misprints) == 1 else (None, None)
    if claim.reference:
        blame = _table_at_fault(lattice, panel, trial, ratio)
    elif printed:
        blame = f"The fault is in the statement: for {printed} read {corrected}, and it holds."
    elif misprints:
        changes = " or ".join(f"{old} to about {new}" for old, new in misprints.items())
        blame = f"The fault is in the statement. It would hold with one number changed: {changes}."
    else:
        blame = _statement_at_fault(panel, trial, ratio, fit)
    message = (
        f"{claim.says[:1].upper()}{claim.says[1:]}{f' (line {claim.line})' if claim.line else ''} "
        f"does not hold: {trial.bears_out(formula).sum():,} of the "
        f"{plural(len(ratio), 'clean value')} of {panel.name} that it covers agree {within}, "
        f"and the values are {differ}. {blame}"
    )
    return Finding(
        "table",
        "false-claim",
        message,
        claim.line,
        printed_text=printed,
        corrected_text=corrected,
        cell_count=len(ratio),
        confidence=0.99,
        # The reader who trusts the claim is off by the inverse of the ratio, or wholly wrong.
        effect=min(float(np.abs(np.nan_to_num(1 / ratio - 1)).max()), 1.0),
        quantity=panel.name,
    )


def _table_at_fault(lattice: Lattice, panel: Panel, trial: _Trial, ratio: Floats) -> str:
    worst = int(np.argmax(np.abs(ratio - 1)))
    cell, right = trial.cells[worst], trial.best[worst] / ratio[worst]
    return (
        f"The fault is in the table: at worst, {messages.subject(lattice, panel, cell)} is "
        f"{shown(trial.value[worst])} and should be {shown(right, digits=4)}."
    )


def _statement_at_fault(panel: Panel, trial: _Trial, ratio: Floats, fit: Fit | None) -> str:
    tens = float(10.0 ** np.round(np.log10(np.abs(np.median(ratio)))))
    scaled = Formula(Call("*", (Number(tens), parse(trial.claim.formula).tree)))
    if tens != 1 and trial.bears_out(scaled).mean() > 1 - _BROKEN:
        return f"The fault is in the statement, which lacks a factor of {shown(tens)}."
    if not (fit and fit.noise.exact):
        return "The table has no exact law, so it cannot tell which side is at fault."
    law = _branch_taken(parse(panel.quantity.formula or ""), trial)
    law_text = law.with_numbers({name: fit.law.constants[name] for name in fit.free})
    return f"The fault is in the statement: the values follow {panel.name} = {law_text}."


def _branch_taken(law: Formula, trial: _Trial) -> Formula:
    """A piecewise law without the choices that fall one way for all the covered cells."""

    def choose(node: Node) -> Node | None:
        if not (isinstance(node, Call) and node.function == "if"):
            return None
        taken = np.unique(trial.claimed(Formula(node.arguments[0])) != 0)
        return rewrite(node.arguments[1 if taken[0] else 2], choose) if len(taken) == 1 else None

    return Formula(rewrite(law.tree, choose))


def _misprints(trial: _Trial) -> dict[str, str]:
    """Each decimal number that the claim quotes and that, changed alone, makes it hold."""
    quoted = dict.fromkeys(re.findall(r"\d+\.\d+", trial.claim.says))
    return {text: mended for text in quoted if (mended := _solved(trial, text))}


def _solved(trial: _Trial, printed: str) -> str | None:
    """The shortest text of what a number must be for the claim to hold."""
    tree = parse(trial.claim.formula).tree

    def using(number: float) -> Formula:
        return Formula(
            rewrite(tree, lambda n: Number(number) if n == Number(float(printed)) else None)
        )

    def misfit(number: float) -> Floats:
        return np.log(trial.claimed(using(number)) / trial.best)

    number = float(printed)
    for _ in range(_STEPS):
        here, nudge = misfit(number), _NUDGE * number
        slope = (misfit(number + nudge) - here) / nudge
        number -= float(np.sum(slope * here) / np.sum(slope**2))
    if not np.isfinite(number):
        return None
    # A claim that holds only roughly cannot tell how many digits its number had.
    places = len(printed.partition(".")[2])
    for last in [-places] if trial.claim.within else range(0, -places - 2, -1):
        if trial.bears_out(using(round(number, -last))).mean() >= _MENDED:
            return format_number(number, last)
    return None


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
        _vouch(panel, np.flatnonzero(panel.placed & (_at_cells(panel, holds) == 1)))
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
