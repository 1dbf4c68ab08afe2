"""The key that some cells imply, found by solving their law for it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Floats, Ints
from tablekit.reconcile.calibrate.agreement import Survey
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.structure.keys.relabel import entries_of, testifies
from tablekit.reconcile.workspace import Axis, Env, Lattice

_WITNESSES = 64  # cells of one quantity that are heard on each key
_PROBES = 4  # of those, the cells for which the law is solved
_NEWTON_STEPS = 20
_NEAR = 2.5  # units of the last digit, as a careless computer or a second slip leaves a value


@dataclass(frozen=True)
class Witnesses:
    """Cells of one quantity under the doubted keys, in the order of those keys."""

    survey: Survey
    cells: Ints
    doubted: Ints  # index into the doubted keys
    env: Env

    def of(self, index: int) -> "Witnesses":
        """Those under one of the keys."""
        own = slice(*np.searchsorted(self.doubted, [index, index + 1]))
        env = {name: values[own] for name, values in self.env.items()}
        return Witnesses(self.survey, self.cells[own], self.doubted[own] - index, env)


@dataclass(frozen=True)
class Testimony:
    """For each doubted key and each candidate for it."""

    heard: Floats
    agreeing: Floats
    gained: Floats  # cells that agree only with the candidate
    lost: Floats  # and only with the key as printed
    evidence: Floats  # nats, from the gained cells
    near: Floats  # cells that nearly agree with the candidate, and far better than as printed
    near_evidence: Floats
    strongest: Floats  # the share of one cell in `evidence`


def _evenly(labels: Ints, most: int) -> tuple[Ints, Ints]:
    """Up to `most` evenly spaced positions of each of the sorted labels, and their ranks."""
    first = np.searchsorted(labels, labels)
    size = np.bincount(labels)[labels]
    rank = (np.arange(len(labels)) - first) * most // np.maximum(size, most)
    picked = np.flatnonzero(np.diff(first * most + rank, prepend=-1))
    return picked, rank[picked]


def call_witnesses(
    lattice: Lattice, axis: Axis, doubted: Ints, found: Sequence[Survey]
) -> list[Witnesses]:
    witnesses = []
    for survey in found:
        if axis.key.name in survey.fit.law.formula.names:
            entry, panel = entries_of(axis, survey), survey.panel
            cells = np.flatnonzero(testifies(survey) & np.isin(entry, doubted))
            cells = cells[np.argsort(entry[cells], kind="stable")]
            cells = cells[_evenly(entry[cells], _WITNESSES)[0]]
            env = lattice.inputs(panel.home_row[cells], panel.home_column[cells])
            witnesses.append(Witnesses(survey, cells, np.searchsorted(doubted, entry[cells]), env))
    return [w for w in witnesses if len(w.cells)]


def roots(name: str, witnesses: Sequence[Witnesses], guess: Floats, printed: Floats) -> Floats:
    """For each doubted key, the values that a few of its cells imply, from two starts."""
    found = np.full((len(guess), len(witnesses), _PROBES, 2), np.nan)
    for index, w in enumerate(witnesses):
        picked, rank = _evenly(w.doubted, _PROBES)
        key = w.doubted[picked]
        env = {other: values[picked, None] for other, values in w.env.items()}
        start = np.column_stack([guess[key], np.nan_to_num(printed[key], nan=1.0)])
        target = w.survey.middle[w.cells[picked], None]
        found[key, index, rank] = _newton(w.survey.fit, env, name, start, target)
    return found.reshape(len(guess), -1)


def middle_root(found: Floats) -> Floats:
    """The median of each key's roots; NaN if it has none."""
    ordered = np.sort(np.where(np.isfinite(found), found, np.nan), axis=1)
    count = np.isfinite(found).sum(axis=1)
    return np.take_along_axis(ordered, count[:, None] // 2, axis=1)[:, 0]


def _newton(fit: Fit, env: Env, name: str, start: Floats, target: Floats) -> Floats:
    """The first start moves by steps. The second moves by ratios, which suits power laws."""
    by_ratio, key = np.array([False, True]), start
    for _ in range(_NEWTON_STEPS):
        nudge = np.where(key == 0, 1e-6, key * 1e-6)
        value, nudged = (fit.law.evaluate(env | {name: k}) for k in (key, key + nudge))
        ratio = np.log(target / value) / np.log(nudged / value) * 1e-6
        step = (target - value) / (nudged - value) * nudge
        moved = np.where(by_ratio, key * np.exp(np.clip(ratio, -2, 2)), key + step)
        if not (np.abs(moved - key) > 1e-9 * np.abs(key)).any():
            break
        key = moved
    return key


def hear(name: str, witnesses: Sequence[Witnesses], candidates: Floats) -> Testimony:
    tally = np.zeros((8, *candidates.shape))
    for w in witnesses:
        middle, unit = w.survey.middle[w.cells], w.survey.unit[w.cells]
        distance, agreed = w.survey.distance[w.cells], w.survey.agrees[w.cells]
        for index, keys in enumerate(candidates.T):
            expected = w.survey.fit.expect(w.env | {name: keys[w.doubted]}, middle.shape)
            agrees = expected.agrees(middle, unit)
            evidence = expected.evidence(middle, unit, distance) * ~agreed
            miss = np.abs(middle - expected.value)
            near = ~agrees & (miss <= _NEAR * unit) & (2 * miss <= distance)
            nearer = np.where(near, np.log(distance / miss), 0)
            counted = (None, agrees, agrees & ~agreed, agreed & ~agrees, evidence, near, nearer)
            for kind, weight in enumerate(counted):
                tally[kind, :, index] += np.bincount(w.doubted, weight, len(keys))
            np.maximum.at(tally[-1, :, index], w.doubted, evidence)
    return Testimony(*tally)
