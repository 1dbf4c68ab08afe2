"""The precision at which a table prints, which is where a repaired value is rounded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.reconcile.calibrate.law import Law, choose, is_multiple, magnitude
from tablekit.reconcile.workspace import Lattice, Panel
from tablekit.text.formatting import full_last

_SAMPLE = 20_000
_GROUP_COST = 1.5  # cells that each further group of its own format has to explain
_UNIFORM = 0.85  # of the cells keep to one format, so that the others stand out
_MAJORITY = 0.6
_ENOUGH = 20  # cells, to see a habit in
_SETTLED = 0.98  # a format that explains this share needs no rival
# Where trailing zeros are dropped, the format is the finest place that this share reaches.
_FINEST_SHARE = 0.15
_FRACTION = re.compile(r"[¼-¾⅐-⅞⁄]|[0-9] ?/ ?[1-9][0-9]{0,2}\b")
_FINEST_FRACTION, _FINEST_LAST = 128, -6


@dataclass(frozen=True)
class Format:
    last: Ints  # the last digit that each cell would be printed with
    share: float  # of the good cells keep to that
    zeros_dropped: bool = False

    @property
    def uniform(self) -> bool:
        return self.share >= _UNIFORM


def find_format(
    lattice: Lattice, panel: Panel, values: Floats, good: Bools, law: Law | None = None
) -> Format:
    """How the table would print the given values of its cells."""
    if law and law.step:
        return Format(np.full(len(panel), max(full_last(law.step, 0), _FINEST_LAST), np.int16), 1.0)
    last = law.last(panel.printed.number, panel.printed.last) if law else panel.printed.last
    known = np.flatnonzero(good)
    return _learn(lattice, panel, known[choose(len(known), _SAMPLE)], slice(None), values, last)


def denominators(texts: Texts, numbers: Floats) -> Ints:
    """Of the numbers that are printed as fractions; 1 for the others."""
    found = np.ones(len(texts), dtype=np.int64)
    if _FRACTION.search("\n".join(texts.tolist())):
        for index, (text, number) in enumerate(zip(texts, numbers, strict=True)):
            if np.isfinite(number) and (match := _FRACTION.search(text)):
                parts = Fraction(number).limit_denominator(_FINEST_FRACTION).denominator
                # A slash may also be a decimal mark.
                stated = int(match[0].partition("/")[2] or parts)
                found[index] = parts if stated % parts == 0 else 1
    return found


def find_step(panel: Panel) -> float:
    """The fraction to which a quantity is rounded, such as a quarter; 0 for decimals."""
    if panel.quantity.step or not len(panel):
        return panel.quantity.step or 0.0
    cells = choose(len(panel), _SAMPLE // 10)
    parts = denominators(panel.printed.text[cells], panel.printed.number[cells])
    if np.mean((parts > 1) | (panel.printed.last[cells] >= 0)) < _UNIFORM or parts.max() == 1:
        return 0.0
    parts = parts[parts > 1]
    shared = (each for each in np.unique(parts) if np.mean(each % parts == 0) >= _UNIFORM)
    return 1 / float(next(shared, parts.max()))


def odd_length(lattice: Lattice, panel: Panel, cells: Ints) -> Bools:
    """Cells with more or fewer digits than the clear majority. They would distort a tolerance."""
    found = _learn(lattice, panel, cells, cells, panel.printed.number, panel.printed.last)
    last = panel.printed.last[cells]
    odd = (last < found.last) | ((last > found.last) & (not found.zeros_dropped))
    return np.asarray(odd & (found.share >= _MAJORITY) & (len(cells) >= _ENOUGH))


def _learn(
    lattice: Lattice, panel: Panel, known: Ints, wanted: Ints | slice, values: Floats, lasts: Ints
) -> Format:
    """The format of the wanted cells, from the known ones.

    It is fixed decimals or significant digits, for the whole quantity or by magnitude, column or
    row: whichever explains the known cells best.
    """
    best = lasts[wanted]
    if not len(known):
        return Format(best, 0.0)
    last = lasts[known].astype(np.int64)
    ends_in_zero = (last < 0) & is_multiple(panel.printed.number[known], last + 1)
    dropped = len(known) >= _ENOUGH and not ends_in_zero.any()
    best_score, share = -np.inf, 0.0
    for (group, base), (other, other_base) in zip(
        _groupings(lattice, panel, known, values),
        _groupings(lattice, panel, wanted, values),
        strict=True,
    ):
        names, modes = _modes(group, last - base, dropped)
        usual = modes[np.searchsorted(names, group)] + base
        shorter = np.where(dropped & (last > usual), 0.5 ** (last - usual), 0)
        score = np.count_nonzero(last == usual) + shorter.sum() - _GROUP_COST * len(names)
        if score > best_score:
            at = np.minimum(np.searchsorted(names, other), len(names) - 1)
            best = np.where(names[at] == other, modes[at] + other_base, best)
            best_score, share = score, float(np.mean((last == usual) | (shorter > 0)))
            if share >= _SETTLED and np.mean(last == usual) > _UNIFORM:
                break
    return Format(np.broadcast_to(best, panel.row[wanted].shape).astype(np.int16), share, dropped)


def _groupings(
    lattice: Lattice, panel: Panel, cells: Ints | slice, values: Floats
) -> Iterator[tuple[Ints, Ints]]:
    """Pairs of the groups that share a format, and the place from which its digits count."""
    row = panel.home_row[cells]
    none = np.zeros(len(row), dtype=np.int16)
    yield none, none
    size = magnitude(values[cells])
    yield from ((none, size), (size, none))
    column = lattice.column_ids(panel, row, panel.home_column[cells])
    yield from ((column, none), (column, size), (row, none), (column * 1000 + size, none))


def _modes(group: Ints, last: Ints, dropped: bool) -> tuple[Ints, Ints]:
    names, index = np.unique(group, return_inverse=True)
    places, place = np.unique(last, return_inverse=True)
    counts = np.zeros((len(names), len(places)))
    np.add.at(counts, (index, place), 1)
    if dropped:
        counts = counts >= _FINEST_SHARE * counts.max(axis=1, keepdims=True) + 1e-9
    return names, places[np.argmax(counts, axis=1)]
