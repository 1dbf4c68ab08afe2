"""A rough measure of how well formulas describe a table, to choose between readings of it."""

import numpy as np

from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats
from tablekit.model.table import Page, Table

CLOSE = 0.05  # a median relative gap below this is a match, whatever the printed precision


def gap(table: Table) -> float:
    """The mean over the table's formulas of their median relative gap, from 0 to 1.

    Where a formula has constants to fit, a constant factor is allowed for.
    """
    page = table.pages[0]
    env = {constant.name: np.array(constant.value) for constant in table.info.constants}
    env |= _numbers(page)
    free = {constant.name for constant in table.info.constants if constant.fit}
    gaps = []
    for quantity in table.info.quantities:
        if quantity.formula is None:
            continue
        formula = parse(quantity.formula)
        with np.errstate(all="ignore"):
            ratio = env[quantity.name] / formula.evaluate(env)
            ratio = ratio[np.isfinite(ratio) & (ratio != 0)]
            if len(ratio) and formula.names & free:
                ratio = ratio / np.quantile(ratio, 0.5, method="lower")
            gaps.append(np.median(np.abs(ratio - 1) / (np.abs(ratio) + 1)) * 2 if len(ratio) else 1)
    return float(np.mean(np.minimum(gaps, 2))) if gaps else 1.0


def _numbers(page: Page) -> dict[str, Floats]:
    keys = {
        name: key.printed.number[None, :] if key.along == "column" else key.printed.number[:, None]
        for name, key in page.keys.items()
    }
    return keys | {name: printed.number for name, printed in page.values.items()}
