"""Why a number may fit the law at another place, and yet not belong there."""

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.calibrate.fit import MOST_EVIDENCE, Expected
from tablekit.reconcile.workspace import Panel

_LEAST_COPIES = 3  # fewer give no rate
_LEAST_EVIDENCE = 3.0  # nats; a long row is still moved in a table that is full of copies


def evidence_beyond_copying(
    panel: Panel, expected: Expected, middle: Floats, unit: Floats, step: tuple[int, int]
) -> float:
    """The most nats that a cell gives for a move by one (down, right) step.

    The more often a lone cell is a copy of the next one, the less it means that several are.
    """
    down, right = step
    here = expected.at(panel.row, panel.column).agrees(middle, unit)
    good = np.zeros(np.add(panel.shape, 2), dtype=bool)
    good[panel.row + 1, panel.column + 1] = here
    row, column = panel.row[~here], panel.column[~here]
    lone = good[row + 1 + down, column + 1 + right] & good[row + 1 - down, column + 1 - right]
    lone &= good[row + 1 + right, column + 1 + down] | good[row + 1 - right, column + 1 - down]
    ahead, behind = (
        expected.at(row + way * down, column + way * right).agrees(middle[~here], unit[~here])
        for way in (1, -1)
    )
    if (copies := np.count_nonzero(lone & (ahead | behind))) < _LEAST_COPIES:
        return MOST_EVIDENCE
    return max(float(np.log(np.count_nonzero(here) / copies)), _LEAST_EVIDENCE)


def off_alike(law: Floats, middle: Floats, unit: Floats, line: Ints) -> Bools:
    """For each numbered line, whether its cells are all off by one amount or by one factor.

    Under an even law, a surcharge looks like a move by one step. It shows in the number that such
    a move would push out of the table, which is off just as the others are.
    """
    count = np.bincount(line)
    amount = np.bincount(line, middle - law) / count
    factor = np.bincount(line, middle * law) / np.bincount(line, law * law)
    options = law + amount[line], law * factor[line]
    misses = [np.bincount(line, ~(np.abs(middle - option) <= unit)) for option in options]
    return np.asarray((np.minimum(*misses) == 0) & (count > 1))


def level_cells(panel: Panel) -> Bools:
    """The cells that print just what both their neighbours in the row print."""
    same = (np.diff(panel.printed.number) == 0) & (np.diff(panel.row) == 0)
    return np.asarray(np.append(same, False) & np.append(False, same))[: len(panel)]


def level_rows(panel: Panel) -> Bools:
    """The rows that print just what the row above or below prints, as under a cap or a floor."""
    printed = np.full(panel.shape, np.inf)
    printed[panel.row, panel.column] = panel.printed.number
    same = (printed[1:] == printed[:-1]).all(axis=1)
    return np.asarray(np.append(same, False) | np.append(False, same))
