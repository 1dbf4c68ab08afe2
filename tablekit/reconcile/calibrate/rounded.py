"""Inputs that are printed less exactly than the authors knew them."""

from dataclasses import replace

import numpy as np

from tablekit.reconcile.calibrate.law import Law, Sample, choose, magnitude
from tablekit.reconcile.workspace import Lattice

_SAMPLE, _LEAST = 2000, 3  # cells of an input
# An input is a chosen value if this share of its steps repeat, or of its numbers end in 0 or 5.
_EVEN_STEPS, _ROUND_NUMBERS = 0.7, 0.6


def with_fractions(lattice: Lattice, law: Law, sample: Sample) -> Law:
    """The law that takes keys such as 0.313 for their fractions, if more cells then agree."""
    for name in sorted(sample.env.keys() & lattice.axes.keys()):
        unit = 10.0 ** int(lattice.axes[name].printed.last.min())
        trial = replace(law, fractions={**law.fractions, name: unit})
        law = trial if sample.matches(trial) > sample.matches(law) else law
    return law


def rounded_inputs(lattice: Lattice, law: Law) -> dict[str, float]:
    """Inputs that look like rounded results and not like chosen values, with their units."""
    rounded = {}
    for name in sorted(law.formula.names):
        source = lattice.axes.get(name) or lattice.panels.get(name)
        if source is None:
            continue
        picked = choose(len(source.printed.number), _SAMPLE)
        number, last = source.printed.number[picked], source.printed.last[picked]
        copied = name in lattice.axes and lattice.axes[name].key.copies is not None
        known = np.isfinite(number) & ((source.printed.text[picked] != "") | copied)
        if np.count_nonzero(known) < _LEAST:
            continue
        unit = 10.0 ** int(np.median(last[known]))
        steps = np.rint(np.diff(source.printed.number[: _SAMPLE + 1]) / unit)
        change = np.abs(np.diff(steps[steps != 0]))
        # Even steps that are rounded differ by a unit now and then.
        even = np.count_nonzero(change == 0) >= _EVEN_STEPS * len(change)
        even &= np.count_nonzero(change == 1) < 2
        chosen = np.mean(np.rint(number[known] / unit) % 5 == 0) > _ROUND_NUMBERS
        long = np.median(magnitude(number[known]) - last[known]) >= 2
        if long and not even and not chosen:
            rounded[name] = unit
    return rounded
