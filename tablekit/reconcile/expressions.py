"""Cells that hold a formula, tried against their law at many values of their symbols."""

from dataclasses import replace

import numpy as np

from tablekit.errors import FormulaError
from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.laws.printed import read_printed
from tablekit.model.arrays import Floats
from tablekit.model.audit import Calibration, Status
from tablekit.model.info import TableInfo
from tablekit.reconcile import messages
from tablekit.reconcile.workspace import Env, Lattice, Panel

_TRIALS = 32  # points; two different formulas do not agree at so many by chance
_SAME = 0.005  # relative; a coefficient printed to three figures, as 0.785 for π/4, is right


def judge_expressions(lattice: Lattice, panel: Panel) -> Calibration:
    """A right formula is confirmed. A wrong one is suspect, and its finding gives the law."""
    info = lattice.table.info
    symbols = _symbols(info)
    labels = next(axis for axis in lattice.axes_of(panel) if axis.labels is not None)
    assert labels.labels is not None
    for cell, row in enumerate(panel.row.tolist()):
        label = labels.labels[labels.entry[row, 0]]
        if law := panel.quantity.laws.get(label):
            _judge(lattice, panel, cell, law, _with_neighbours(info, label, symbols))
    return Calibration(
        "none", summary=f"Each formula was tried against its law at {_TRIALS} points."
    )


def _symbols(info: TableInfo) -> Env:
    chance = np.random.default_rng(0)
    env: Env = {}
    for each in info.symbols:
        derived = scope.evaluate(each.formula, info, env) if each.formula else None
        env[each.name] = (
            chance.uniform(each.low, each.high, _TRIALS) if derived is None else derived
        )
    return env


def _with_neighbours(info: TableInfo, label: str, symbols: Env) -> Env:
    """A formula may name another column of its row, as R = A/P does."""
    laws = {each.name: each.laws[label] for each in info.quantities if label in each.laws}
    return {name: scope.evaluate(law, info, symbols) for name, law in laws.items()} | symbols


def _judge(lattice: Lattice, panel: Panel, cell: int, law: str, env: Env) -> None:
    info, text = lattice.table.info, panel.printed.text[cell]
    cause, why, effect = _fault(info, text, scope.evaluate(law, info, env), env)
    if not cause:
        panel.status[cell] = Status.CONFIRMED
        return
    right = parse(law).text
    subject = messages.subject(lattice, panel, cell)
    message = f"{subject} is printed as {text}, {why}. The formula is {panel.name} = {right}."
    finding = messages.finding_at(panel, cell, "cell", cause, message)
    finding = replace(finding, printed_text=text, corrected_text=right, effect=effect)
    panel.settle(np.array([cell]), Status.SUSPECT)
    panel.explain(np.array([cell]), cause, lattice.report(finding))


def _fault(info: TableInfo, text: str, expected: Floats, env: Env) -> tuple[str, str, float]:
    """The cause, the evidence and the largest relative error; no cause for a right formula."""
    known: dict[str, Floats | float] = {**scope.constants_of(info), **env}
    try:
        printed = read_printed(text, known)
    except FormulaError as error:
        return "unreadable", f"which cannot be read: {error}".rstrip("."), 1.0
    if strangers := sorted(printed.names - known.keys()):
        return "wrong-expression", f"but the table has no {' or '.join(strangers)}", 1.0
    got, expected = np.broadcast_arrays(printed.evaluate(known), expected)
    tried = np.isfinite(expected)
    errors = np.where(got == expected, 0.0, got / expected - 1)[tried]
    if np.all(np.abs(errors) <= _SAME):
        return "", "", 0.0
    worst = float(np.nan_to_num(np.abs(errors), nan=1.0, posinf=1.0).max())
    return "wrong-expression", f"which was {messages.span(errors)} off where tried", worst
