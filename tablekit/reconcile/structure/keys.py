"""Misread captions, column headers and row keys, repaired on strong evidence only."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.agreement import Survey, survey
from tablekit.reconcile.calibrate.law import is_multiple, round_to
from tablekit.reconcile.structure.proposals import Proposal
from tablekit.reconcile.structure.relabel import finest_place, is_slip, rekey, support
from tablekit.reconcile.structure.sequence import Order, order_of, same
from tablekit.reconcile.structure.witnesses import call_witnesses, hear, roots
from tablekit.reconcile.workspace import Axis, Lattice
from tablekit.text.formatting import plural

_FAILING = 0.35  # a key is doubted when no more than this share of its cells agrees
# A slightly wrong key still gives the small values, so over many cells a lesser lack counts.
_MANY_CELLS, _WANTING = 15, 0.8
_SOLVED = 0.5  # of the cells agree with the new key
_FAMILY_CELLS = 3  # or this many, if the other pages have that very header
_EVIDENCE = 9.0  # nats
_DISORDER = 6.0  # nats for mending a key that is unreadable or out of order
_FINER = 4.0  # nats against a key with more digits than its fellows
# When more of the keys than this would change, the formula is wrong and not the keys.
_MOST_CHANGED = 1 / 3
_GAINED_PER_LOST = 4  # cells; a few agree with any key near their own
_USUAL_HEADER = 0.6  # of the pages share a header, for it to be expected on the others


@dataclass(frozen=True)
class _Doubts:
    """The doubted entries of a key, and what is known of each."""

    entries: Ints
    disorder: Bools  # unreadable, or out of order
    rival: Floats  # the share of its cells that shifted rows would account for
    low: Floats  # the nearest trusted keys
    high: Floats
    finest: int  # the last place that the trusted keys use


@dataclass(frozen=True)
class _Solution:
    entry: int
    value: float
    nats: float
    backed: bool  # by a slip, an even step or the other pages, and not by its cells alone


def find_keys(
    lattice: Lattice,
    axis: Axis,
    along: str,
    found: Sequence[Survey],
    aligned: Mapping[str, Bools],
    disordered: bool,
) -> Iterator[Proposal]:
    """New values for the keys that run `along`, or only for the `disordered` ones.

    `aligned` has the cells that shifting rows sideways would account for instead.
    """
    open_ = (axis.along == along) & (axis.finding == NONE) & (axis.printed.line > 0)
    if axis.labels is not None or not open_.any():
        return
    order = order_of(axis)
    wanted = open_ & (order.out_of_order | np.isnan(axis.value)) if disordered else open_
    doubts = _doubts(axis, order, wanted, found, aligned) if wanted.any() else None
    solved = list(_solutions(lattice, axis, order, doubts, found)) if doubts else []
    if solved and sum(not s.backed for s in solved) <= max(_MOST_CHANGED * open_.sum(), 1):
        yield from _proposals(lattice, axis, solved, found)


def _doubts(
    axis: Axis, order: Order, wanted: Bools, found: Sequence[Survey], aligned: Mapping[str, Bools]
) -> _Doubts | None:
    total, good = support(axis, found)
    failing = (total > 0) & (good <= _FAILING * total)
    wanting = wanted & (failing | ((total >= _MANY_CELLS) & (good <= _WANTING * total)))
    if not wanting.any():
        return None
    disorder = order.out_of_order | np.isnan(axis.value)
    sideways = [replace(s, agrees=aligned.get(s.panel.name, s.agrees)) for s in found]
    rival = support(axis, sideways)[1] / total
    failing &= disorder | (rival <= _SOLVED)
    entries = np.flatnonzero(wanting & (disorder | ((total > 1) & (rival <= _WANTING))))
    if not len(entries):
        return None
    low, high = (bound[entries] for bound in order.bounds(~failing))
    finest = finest_place(axis.value[~failing] if (~failing).sum() > 3 else axis.value)
    return _Doubts(entries, disorder[entries], rival[entries], low, high, finest)


def _solutions(
    lattice: Lattice, axis: Axis, order: Order, doubts: _Doubts, found: Sequence[Survey]
) -> Iterator[_Solution]:
    entries, name = doubts.entries, axis.key.name
    witnesses = call_witnesses(lattice, axis, entries, found)
    guesses = np.column_stack([order.guesses[entries], _family(axis, entries)])
    start = np.where(np.isnan(guesses[:, 0]), np.fmax(doubts.low, doubts.high), guesses[:, 0])
    implied = roots(name, witnesses, start, axis.value[entries])
    rounded = [round_to(implied, np.array(doubts.finest + step)) for step in (1, 0, -1)]
    candidates = np.column_stack([round_to(guesses, np.array(doubts.finest - 1)), *rounded])
    said = hear(name, witnesses, candidates)
    in_family = same(candidates, guesses[:, -1:])
    foreseen = np.logical_or.reduce(same(candidates, guesses.T[..., None]))
    finer = ~is_multiple(candidates, np.array(doubts.finest))
    printed_so = is_multiple(candidates, axis.printed.last[entries, None])
    share = said.agreeing / said.heard
    allowed = (share >= _SOLVED) | (in_family & (said.agreeing >= _FAMILY_CELLS))
    allowed &= (said.gained > _GAINED_PER_LOST * said.lost) & (share > doubts.rival[:, None])
    allowed &= ~(candidates <= doubts.low[:, None]) & ~(candidates >= doubts.high[:, None])
    allowed &= ~finer | printed_so | foreseen | doubts.disorder[:, None]
    score = np.where(allowed, said.evidence - _FINER * finer + said.strongest * foreseen, -np.inf)
    exact = any(w.survey.fit.noise.exact for w in witnesses)
    for index in np.flatnonzero(allowed.any(axis=1)):
        entry, pick = int(entries[index]), (index, np.argmax(score[index]))
        value, disorder = float(candidates[pick]), doubts.disorder[index]
        backed = foreseen[pick] or is_slip(lattice, axis, entry, value)
        # Solving for the key uses up one cell, unless something else pointed to that key.
        nats = said.evidence[pick] - said.strongest[pick] * (not backed) + _DISORDER * disorder
        # Where most cells agree as printed, a few last digits are no reason to change a key.
        nats -= _EVIDENCE * 2 * (said.agreeing[pick] > 2 * said.gained[pick])
        unique = disorder or not order.holds(entry, value)
        if nats >= _EVIDENCE and unique and (exact or backed):
            yield _Solution(entry, value, float(nats), backed)


def _proposals(
    lattice: Lattice, axis: Axis, solved: Sequence[_Solution], found: Sequence[Survey]
) -> Iterator[Proposal]:
    total, before = support(axis, found)
    mended = replace(axis, value=axis.value.copy())
    mended.value[[s.entry for s in solved]] = [s.value for s in solved]
    trial = replace(lattice, axes=lattice.axes | {axis.key.name: mended})
    _, after = support(axis, [survey(trial, s.panel, s.fit) for s in found])
    for solution in solved:
        entry = solution.entry
        why = f"then {after[entry]:,} of its {plural(total[entry], 'value')} "
        why += f"{'agrees' if after[entry] == 1 else 'agree'} with the law"
        if total[entry] == 1:
            why = "then the value beside it agrees with the law"
        elif not np.isnan(axis.printed.number[entry]):
            why += f", against {before[entry] or 'none'} as printed"
        sure = min(1 - np.exp(-solution.nats / 3), 0.99)
        yield rekey(lattice, axis, entry, solution.value, f"{why}.", sure)


def _family(axis: Axis, doubted: Ints) -> Floats:
    """The header that most other pages have in the same column."""
    usual = np.full(len(doubted), np.nan)
    position = np.arange(len(axis.page)) - np.searchsorted(axis.page[:-1], axis.page)
    for index in np.flatnonzero(axis.along[doubted] == "column"):
        others = (position == position[doubted[index]]) & (axis.along == "column")
        values, counts = np.unique(axis.value[others], return_counts=True)
        if counts.max() >= max(2, _USUAL_HEADER * others.sum()):
            usual[index] = values[np.argmax(counts)]
    return usual
