"""Inputs that are printed less exactly than the authors knew them."""

from dataclasses import replace

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.reconcile.calibrate.law import HALF, Law, Sample, choose, magnitude, power
from tablekit.reconcile.workspace import Axis, Lattice

_SAMPLE, _LEAST = 2000, 3  # cells of an input
# An input is a chosen value if this share of its steps repeat, or of its numbers end in 0 or 5.
_EVEN_STEPS, _ROUND_NUMBERS = 0.7, 0.6
_CELLS_PER_KEY = 2.5  # solving for a key uses up one cell, and the others have to bear it out
_SOLVED = 0.6  # of the cells of each key; the rest may hold slips
_NEEDY_KEYS, _NEEDY_SHARE = 3, 0.3  # rounding moves most keys, and a fault only a few
_ROUGH = 0.5  # rounding errors differ from key to key by 1 of their size, a wrong formula's by 0
_REACH_IF_FITTED = 0.75  # units of a key, as fitted constants take up some of its rounding
_NEWTON_STEPS, _NUDGE = 4, 1e-3


def with_fractions(lattice: Lattice, law: Law, sample: Sample) -> Law:
    """The law that takes keys such as 0.313 for their fractions, if more cells then agree."""
    for name in sorted(sample.env.keys() & lattice.axes.keys()):
        unit = 10.0 ** int(lattice.axes[name].printed.last.min())
        trial = replace(law, fractions={**law.fractions, name: unit})
        law = trial if sample.matches(trial) > sample.matches(law) else law
    return law


def with_unrounded(law: Law, sample: Sample, axis: Axis, fitted: bool) -> Law | None:
    """The law with the values that a key was rounded from, if the cells agree on every one."""
    name = axis.key.name
    printed, key = np.unique(sample.env[name], return_inverse=True)
    if len(sample) < _CELLS_PER_KEY * len(printed):
        return None
    order = np.argsort(axis.value)
    unit = power(axis.printed.last[order[np.searchsorted(axis.value[order], printed)]])[key]
    reach = (_REACH_IF_FITTED if fitted else HALF) * unit
    low, high = _implied_offsets(law, sample, name, unit)
    low, high = np.maximum(low, -reach), np.minimum(high, reach)
    possible = low <= high
    if not np.bincount(key, possible).all():
        return None
    offset = _most_shared(low[possible], high[possible], key[possible])
    trial = replace(law, unrounded={name: (printed, printed + offset)})
    before, after = (np.bincount(key, np.abs(sample.errors(one)) <= HALF) for one in (law, trial))
    needy = offset[after > before]
    if len(needy) < max(_NEEDY_KEYS, _NEEDY_SHARE * len(printed)):
        return None
    rough = np.mean(np.diff(needy) ** 2) / 2 >= _ROUGH**2 * np.mean(needy**2)
    solved = (after >= _SOLVED * np.bincount(key)).all()
    return trial if solved and rough and needy.min() < 0 < needy.max() else None


def _implied_offsets(law: Law, sample: Sample, name: str, unit: Floats) -> tuple[Floats, Floats]:
    """For each cell, the least and the most by which its key must change for it to agree."""
    middle, width = law.reading(sample.number, sample.last)
    offset = np.zeros(len(sample))
    for _ in range(_NEWTON_STEPS):
        here, further = (
            law.evaluate(sample.env | {name: sample.env[name] + offset + nudge})
            for nudge in (0, _NUDGE * unit)
        )
        slope = (further - here) / (_NUDGE * unit)
        centre = offset + (middle - here) / slope
        offset = np.clip(np.nan_to_num(centre), -unit, unit)
    slack, level = HALF * width / np.abs(slope), np.abs(middle - here) <= HALF * width
    level &= slope == 0
    return np.where(level, -unit, centre - slack), np.where(level, unit, centre + slack)


def _most_shared(low: Floats, high: Floats, group: Ints) -> Floats:
    """For each group of intervals, the middle of the stretch that most of them cover."""
    ends, group = np.append(low, high), np.tile(group, 2)
    order = np.lexsort((ends, group))
    depth = np.cumsum(np.where(order < len(low), 1, -1))
    deepest = np.lexsort((-depth, group[order]))
    best = deepest[np.unique(group[order], return_index=True)[1]]
    return np.asarray((ends[order[best]] + ends[order[best + 1]]) / 2)


def rounded_inputs(lattice: Lattice, law: Law, digits: int = 3) -> dict[str, float]:
    """Inputs of so many digits that look rounded and not chosen, with their units."""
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
        long = np.median(magnitude(number[known]) - last[known]) + 1 >= digits
        if long and not even and not chosen:
            rounded[name] = unit
    return rounded
