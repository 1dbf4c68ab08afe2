"""Which cells agree with their law where they now stand."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Bools, Floats
from tablekit.reconcile.calibrate.fit import Expected, Fit
from tablekit.reconcile.workspace import Lattice, Panel


@dataclass(frozen=True)
class Survey:
    panel: Panel
    fit: Fit
    everywhere: Expected
    at_home: Expected
    middle: Floats  # of the interval that each printed number stands for
    unit: Floats
    readable: Bools  # placed, and not kept as printed
    agrees: Bools

    @property
    def distance(self) -> Floats:
        return np.abs(self.middle - self.at_home.value)

    @property
    def wrong(self) -> Bools:
        return self.readable & ~self.agrees & ~np.isnan(self.at_home.value)


def survey(lattice: Lattice, panel: Panel, fit: Fit) -> Survey:
    everywhere = fit.everywhere(lattice, panel)
    at_home = everywhere.at(panel.home_row, panel.home_column)
    middle, unit = fit.reading(panel)
    readable = np.isfinite(middle) & panel.placed & ~panel.kept
    agrees = at_home.agrees(middle, unit)
    return Survey(panel, fit, everywhere, at_home, middle, unit, readable, agrees)


def surveys(lattice: Lattice, fits: Mapping[str, Fit]) -> list[Survey]:
    """Of the quantities whose laws are good enough to settle the table's structure."""
    return [survey(lattice, lattice.panels[name], fit) for name, fit in fits.items() if fit.guides]
