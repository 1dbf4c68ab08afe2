"""Rough measures of how well formulas describe a table, to choose between readings of it."""

from collections.abc import Iterator

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats
from tablekit.model.table import Printed, Table

CLOSE = 0.05  # a median relative gap below this is a match, whatever the printed precision
_SAMPLE = 5_000  # cells whose median is as good as that of all


def gap(table: Table) -> float:
    """The mean over the formulas of their median relative gap, from 0 to 2.

    Where a formula has constants to fit, a constant factor is allowed for.
    """
    gaps = []
    for printed, computed, fitted in _laws(table):
        with np.errstate(all="ignore"):
            ratio = (printed.number / computed).ravel()[:: printed.number.size // _SAMPLE + 1]
            ratio = ratio[np.isfinite(ratio) & (ratio != 0)]
            if len(ratio) and fitted:
                ratio = ratio / np.quantile(ratio, 0.5, method="lower")
            gaps.append(2 * np.median(abs(ratio - 1) / (abs(ratio) + 1)) if len(ratio) else 2)
    return float(np.nan_to_num(np.mean(gaps), nan=2)) if gaps else 2.0


def matching_share(table: Table) -> float:
    """The share of the values with a formula that it gives to one unit of their last digit."""
    matching = count = 0
    for printed, computed, _ in _laws(table):
        with np.errstate(all="ignore"):
            matching += int((abs(printed.number - computed) <= 10.0**printed.last).sum())
        count += int(np.isfinite(printed.number).sum())
    return matching / max(count, 1)


def _laws(table: Table) -> Iterator[tuple[Printed, Floats, bool]]:
    """For each formula, on the first page: the print, its result, and whether it needs a fit."""
    page = table.pages[0]
    env: dict[str, Floats] = {}
    for name, key in page.keys.items():
        numbers = key.printed.number
        env[name] = numbers[None, :] if key.along == "column" else numbers[:, None]
    env = scope.with_derived(table.info, env)
    env |= {name: printed.number for name, printed in page.values.items()}
    free = {constant.name for constant in table.info.constants if constant.fit}
    for quantity in table.info.quantities:
        if quantity.formula is not None and not quantity.echo:
            result = scope.evaluate(quantity.formula, table.info, env)
            yield page.values[quantity.name], result, bool(parse(quantity.formula).names & free)
