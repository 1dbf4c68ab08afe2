"""Misread captions, column headers and row keys: solve for the key that the cells imply."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE, Finding
from tablekit.model.digits import format_number
from tablekit.reconcile import wording
from tablekit.reconcile.calibrate import Fit
from tablekit.reconcile.lattice import Axis, Env, Lattice, gather
from tablekit.reconcile.law import is_multiple, round_to
from tablekit.reconcile.sequence import same, sequence_of
from tablekit.reconcile.slips import find_slip
from tablekit.reconcile.survey import Survey, surveys

_DOUBTED = 0.35  # a key is doubted when no more than this share of its cells agrees
_SOLVED = 0.5  # and the new key has to bring this share into agreement
_FAMILY_CELLS = 3  # or this many, if the other pages have that very header
_EVIDENCE = 9.0  # nats
_DISORDER = 6.0  # nats for mending a key that is unreadable or out of order
# When more of the keys than this would change, the formula is wrong and not the keys.
_MOST_CHANGED = 1 / 3
_PROBES = 4  # cells solved for each key
_NEWTON_STEPS = 20
_NUMBER = re.compile(r"\d[\d.,]*")
_NAMES = {"page": "caption", "column": "header", "row": "key"}


@dataclass(frozen=True)
class _Witnesses:
    """The cells of one quantity under the doubted keys."""

    survey: Survey
    cells: Ints
    doubted: Ints  # index into the doubted keys
    env: Env


def solve_keys(lattice: Lattice, fits: Mapping[str, Fit], aligned: Mapping[str, Bools]) -> bool:
    """Repair the keys for which the evidence is strong. Tell whether any changed.

    `aligned` has the cells that shifting rows sideways would account for instead.
    """
    changed, found = False, surveys(lattice, fits)
    for along in _NAMES:
        for axis in lattice.axes.values():
            entries = (axis.along == along) & (axis.finding == NONE)
            if axis.labels is not None or not entries.any():
                continue
            if _solve(lattice, axis, entries, found, aligned):
                changed, found = True, surveys(lattice, fits)
    return changed


def support(axis: Axis, found: Sequence[Survey]) -> tuple[Ints, Ints]:
    """For each of a key's entries: the readable cells that depend on it, and those that agree."""
    total, good = np.zeros((2, len(axis.value)), dtype=np.int64)
    for survey in found:
        if axis.key.name in survey.fit.law.formula.names:
            entry = _entries(axis, survey)
            total += np.bincount(entry[survey.readable], minlength=len(total))
            good += np.bincount(entry[survey.agrees], minlength=len(total))
    return total, good


def repair_key(
    lattice: Lattice, axis: Axis, entry: int, value: float, why: str, sure: float
) -> None:
    printed, along = axis.printed, axis.along[entry]
    text, line = printed.text[entry], int(printed.line[entry])
    corrected = _written(lattice, axis, entry, value)
    if text and len(_NUMBER.findall(text)) == 1 and not np.isnan(printed.number[entry]):
        corrected = _NUMBER.sub(corrected.lstrip("-"), text) if "=" in text else corrected
    axis.value[entry] = value
    message = (
        f"The {_NAMES[along]} “{text}” in line {line} is likely " if text else "A blank key is "
    )
    message += f"{wording.key(axis, entry)}: {why}"
    field = int(printed.field[entry])
    axis.finding[entry] = lattice.report(
        Finding(
            "row" if along == "row" else "header",
            f"misread-{_NAMES[along]}",
            message,
            line or None,
            field or None,
            text,
            corrected,
            confidence=sure,
        )
    )


def is_slip(lattice: Lattice, axis: Axis, entry: int, value: float) -> bool:
    """Whether one slip turns `value` into the key as printed."""
    text, decimal = axis.printed.text[entry], lattice.table.info.decimal
    number = float(axis.printed.number[entry])
    if not np.isnan(number):
        text = format_number(number, int(axis.printed.last[entry])).replace(".", decimal)
    finest = _finest(np.array([value]))
    places = {min(int(axis.printed.last[entry]), finest), min(finest, 0), min(finest, 0) - 1}
    return any(find_slip(text, number, value, last, decimal) for last in sorted(places))


def _written(lattice: Lattice, axis: Axis, entry: int, value: float) -> str:
    near = slice(max(entry - 2, 0), entry + 3)
    known = np.isfinite(axis.printed.number[near])
    usual = int(np.median(axis.printed.last[near][known])) if known.any() else 0
    last = min(usual, _finest(np.array([value])), 0)
    return format_number(value, last).replace(".", lattice.table.info.decimal)


def _entries(axis: Axis, survey: Survey) -> Ints:
    return gather(axis.entry, survey.panel.home_row, survey.panel.home_column) % len(axis.value)


def _finest(values: Floats) -> int:
    """The coarsest power of ten of which nearly all the values are multiples."""
    values = values[np.isfinite(values) & (values != 0)][:2000]
    if not len(values):
        return 0
    top = int(np.log10(np.abs(values).max())) + 1
    fits = (
        e
        for e in range(top, top - 16, -1)
        if np.mean(is_multiple(values, np.array(e)) & (np.abs(values) > 0.5 * 10.0**e)) >= 0.95
    )
    return next(fits, top - 16)


def _solve(
    lattice: Lattice,
    axis: Axis,
    entries: Bools,
    found: Sequence[Survey],
    aligned: Mapping[str, Bools],
) -> bool:
    total, good = support(axis, found)
    failing = entries & (total > 0) & (good <= _DOUBTED * total)
    if not failing.any():
        return False
    order = sequence_of(axis)
    disorder = order.out_of_order | np.isnan(axis.value)
    _, rival = support(
        axis, [replace(s, agrees=aligned.get(s.panel.name, s.agrees)) for s in found]
    )
    failing &= disorder | (rival <= _SOLVED * total)
    printed = axis.printed.line > 0
    doubted = np.flatnonzero(failing & printed & ((total > 1) | disorder))
    if not len(doubted):
        return False
    witnesses = _witnesses(lattice, axis, doubted, found)
    guesses = np.column_stack([order.guesses[doubted], _family(axis, doubted)])
    low, high = (bound[doubted, None] for bound in order.bounds(~failing))
    start = np.where(np.isnan(guesses[:, 0]), np.fmax(low, high)[:, 0], guesses[:, 0])
    roots = _roots(axis, witnesses, start, axis.value[doubted])
    finest = _finest(axis.value[~failing] if (~failing).sum() > 2 else axis.value)
    rounded = [round_to(roots, np.array(finest + step)) for step in (1, 0, -1)]
    candidates = np.column_stack([round_to(guesses, np.array(finest - 1)), *rounded])
    hits, evidence, strongest = _test(axis, witnesses, candidates)
    is_family = same(candidates, guesses[:, -1:])
    foreseen = is_family | same(candidates[..., None], guesses[:, None, :]).any(axis=2)
    enough = (hits >= _SOLVED * total[doubted, None]) | (is_family & (hits >= _FAMILY_CELLS))
    better = (hits >= 4 * good[doubted, None]) & (hits > rival[doubted, None])
    allowed = enough & better & ~(candidates <= low) & ~(candidates >= high)
    # A key with more digits than its fellows is a poorer explanation.
    score = evidence - 4.0 * ~is_multiple(candidates, np.array(finest)) + strongest * foreseen
    best = np.argmax(np.where(allowed, score, -np.inf), axis=1)
    exact = any(w.survey.fit.noise.exact for w in witnesses)
    accepted = []
    for index in np.flatnonzero(allowed.any(axis=1)):
        entry, pick = int(doubted[index]), (index, best[index])
        value = float(candidates[pick])
        backed = foreseen[pick] or is_slip(lattice, axis, entry, value)
        # Solving for the key uses up one cell, unless something else pointed to that key.
        nats = evidence[pick] - strongest[pick] * (not backed) + _DISORDER * disorder[entry]
        fellows = axis.value[max(entry - 20, 0) : entry + 20]
        fellows = fellows[order.series[max(entry - 20, 0) : entry + 20] == order.series[entry]]
        taken = (
            order.direction[entry] and not disorder[entry] and same(fellows, np.array(value)).any()
        )
        if nats >= _EVIDENCE and not taken and (exact or backed) and value != axis.value[entry]:
            accepted.append((entry, value, int(hits[pick]), float(nats), backed))
    if sum(not backed for *_, backed in accepted) > max(_MOST_CHANGED * entries.sum(), 1):
        return False
    for entry, value, count, nats, _ in accepted:
        why = f"then {count} of its {wording.count(total[entry], 'value')} "
        why += f"{'agrees' if count == 1 else 'agree'} with the law"
        why += (
            "." if np.isnan(axis.value[entry]) else f", against {good[entry] or 'none'} as printed."
        )
        repair_key(lattice, axis, entry, value, why, min(1 - np.exp(-nats / 3), 0.99))
    return bool(accepted)


def _witnesses(
    lattice: Lattice, axis: Axis, doubted: Ints, found: Sequence[Survey]
) -> list[_Witnesses]:
    witnesses = []
    for survey in found:
        if axis.key.name in survey.fit.law.formula.names:
            entry, panel = _entries(axis, survey), survey.panel
            cells = np.flatnonzero(survey.readable & np.isin(entry, doubted))
            env = lattice.inputs(panel.home_row[cells], panel.home_column[cells])
            witnesses.append(_Witnesses(survey, cells, np.searchsorted(doubted, entry[cells]), env))
    return [w for w in witnesses if len(w.cells)]


def _family(axis: Axis, doubted: Ints) -> Floats:
    """The header that most other pages have in the same column."""
    usual = np.full(len(doubted), np.nan)
    position = np.arange(len(axis.page)) - np.searchsorted(axis.page[:-1], axis.page)
    for index in np.flatnonzero(axis.along[doubted] == "column"):
        others = (position == position[doubted[index]]) & (axis.along == "column")
        values, counts = np.unique(axis.value[others], return_counts=True)
        if counts.max() >= max(2, 0.6 * others.sum()):
            usual[index] = values[np.argmax(counts)]
    return usual


def _roots(axis: Axis, witnesses: Sequence[_Witnesses], guess: Floats, printed: Floats) -> Floats:
    """For each doubted key, the values that a few of its cells imply, from two starts."""
    roots = np.full((len(guess), len(witnesses), _PROBES, 2), np.nan)
    for index, w in enumerate(witnesses):
        order = np.argsort(w.doubted, kind="stable")
        first = np.searchsorted(w.doubted[order], w.doubted[order])
        size = np.bincount(w.doubted)[w.doubted[order]]
        probe = (np.arange(len(order)) - first) * _PROBES // np.maximum(size, _PROBES)
        picked = np.flatnonzero(np.diff(first * _PROBES + probe, prepend=-1))
        key, cells = w.doubted[order[picked]], order[picked]
        env = {name: values[cells, None] for name, values in w.env.items()}
        start = np.column_stack([guess[key], np.nan_to_num(printed[key], nan=1.0)])
        target = w.survey.middle[w.cells[cells], None]
        roots[key, index, probe[picked]] = _newton(w.survey.fit, env, axis.key.name, start, target)
    return roots.reshape(len(guess), -1)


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


def _test(axis: Axis, witnesses: Sequence[_Witnesses], candidates: Floats) -> Floats:
    """For each candidate: the cells that agree, their evidence, and that of the strongest."""
    tally = np.zeros((3, *candidates.shape))
    for w in witnesses:
        middle, unit = w.survey.middle[w.cells], w.survey.unit[w.cells]
        distance, agreed = w.survey.distance[w.cells], w.survey.agrees[w.cells]
        for index, keys in enumerate(candidates.T):
            expected = w.survey.fit.expect(w.env | {axis.key.name: keys[w.doubted]}, middle.shape)
            evidence = expected.evidence(middle, unit, distance) * ~agreed
            for kind, weight in enumerate((expected.agrees(middle, unit), evidence)):
                tally[kind, :, index] += np.bincount(w.doubted, weight, len(keys))
            np.maximum.at(tally[2, :, index], w.doubted, evidence)
    return tally
