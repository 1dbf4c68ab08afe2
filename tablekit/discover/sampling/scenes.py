"""Where to look for a law: which cells, at which places, against which arguments."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product

import numpy as np

from tablekit.discover.sampling.alignment import smoothest_shifts
from tablekit.discover.sampling.sheet import Sheet
from tablekit.laws.expression import Formula, parse
from tablekit.laws.tree import Name
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.info import Quantity, TableInfo
from tablekit.reconcile.calibrate.law import Sample

POINTS = 40  # cells to which each form is fitted; the others test it
_ANCHORS = 3  # guesses at which rows stand where they belong
_FEW_SHIFTED = 0.2  # with no more of the rows shifted, a fit to the print gets by
_LEAST_ROWS = 3  # fewer say too little of how the values change down the page
_MOST_SPIKES = 0.33  # of the cells; random numbers have more, and a table with slips has fewer
_FEW_PAGES = 3
_MOST_CHOICES = 12
# A follower may stand in for its key, or be taken from it, as a wall is from a diameter.
_WITH_FOLLOWER = ("x - 2*y", "y", "x - y")
# One argument made of two keys. The fractions are further digits, minutes, inches and sixteenths.
_PARTS = ("y", "y/10", "y/100", "y/1000", "y/60", "y/12", "y/16", "y/8")
_JOINED = (*(f"x {sign} {part}" for part in _PARTS for sign in "+-"), "x*y", "x/y", "y/x")
_COLLAPSED = 0.15  # of a step along a row; values lie this near one curve if they join rightly

Arguments = tuple[Formula, ...]


@dataclass(frozen=True)
class Scene:
    """Cells as they are guessed to be placed, and what their law is guessed to read."""

    sheet: Sheet
    arguments: Arguments

    @cached_property
    def _cells(self) -> tuple[Bools, Bools]:
        """Those at which the arguments are known, and those of them that are spikes."""
        known = self.sheet.known(frozenset().union(*(a.names for a in self.arguments)))
        return known, known & _spikes(self.sheet, self.arguments)

    @property
    def is_smooth(self) -> bool:
        known, spikes = self._cells
        return bool(spikes.sum() <= _MOST_SPIKES * known.sum())

    @cached_property
    def points(self) -> Sample:
        known, spikes = self._cells
        return self.sheet.sample(known & ~spikes, POINTS)

    @cached_property
    def values(self) -> list[Floats]:
        """Of the arguments, at the points."""
        return [argument.evaluate(self.points.env) for argument in self.arguments]


def named(*names: str) -> Arguments:
    return tuple(Formula(Name(name)) for name in names)


def _of(text: str, first: Formula, second: Formula) -> Formula:
    return parse(text).substitute({"x": first, "y": second})


def varies(values: Floats) -> bool:
    return len(np.unique(values[~np.isnan(values)])) > 1


def key_arguments(info: TableInfo, quantity: Quantity, sheet: Sheet) -> list[Arguments]:
    """The quantity's own keys first, then with followers and derived keys in their place."""
    leaders = list(quantity.keys)
    for key in info.keys:
        parts = parse(key.formula or "0").names
        if key.whole and parts <= set(leaders):
            leaders = [name for name in leaders if name not in parts] + [key.name]
    choices = []
    for leader in leaders:
        options: list[Formula | None] = []
        options += [*named(leader)] * varies(sheet.inputs[leader])
        for key in info.keys:
            if key.copies or not varies(sheet.inputs[key.name]):
                continue
            if key.follows == leader:
                texts = _WITH_FOLLOWER if varies(sheet.inputs[leader]) else ("y",)
                options += [_of(text, *named(leader, key.name)) for text in texts]
            elif key.formula and leader in parse(key.formula).names:
                options += named(key.name)
        if options and _only_names_pages(sheet, leader):
            options.insert(0, None)
        choices += [options] * bool(options)
    found = (tuple(dict.fromkeys(filter(None, choice))) for choice in product(*choices))
    return list(islice(filter(None, found), _MOST_CHOICES))


def _only_names_pages(sheet: Sheet, key: str) -> bool:
    """A number in the captions of two pages or so may tell them apart, and be no argument."""
    values = sheet.inputs[key][:, 0]
    changes, turns = np.diff(values) != 0, np.diff(sheet.page) != 0
    return bool(len(np.unique(values)) <= _FEW_PAGES and changes.any() and turns[changes].all())


def row_key(sheet: Sheet, names: Sequence[str]) -> Floats:
    """The first key that is the same along each row and differs down the page, or a count."""
    for name in names:
        values = sheet.inputs[name][:, :2]
        if np.array_equal(values[:, 0], values[:, 1], equal_nan=True):
            steps = np.diff(values[:, 0])
            if np.count_nonzero(steps) > len(steps) / 2:
                return values[:, 0]
    return np.arange(len(sheet.number), dtype=np.float64)


def placings(sheet: Sheet, keys: Sequence[str]) -> list[Sheet]:
    """Guesses at where a matrix's cells belong, the likeliest first."""
    if not sheet.is_matrix:
        return [sheet]
    shifts = smoothest_shifts(sheet, row_key(sheet, keys))
    filled = sheet.text != ""
    aligned = [sheet.shifted(shifts[:, None] - anchor) for anchor in _anchors(sheet, shifts)]
    # Rows that lost no cell, and those at the head, are likelier to be unshifted than others.
    full = _only(sheet, filled.sum(axis=1) == filled.sum(axis=1).max())
    head = _only(sheet, np.arange(len(shifts)) < len(shifts) / 3)
    if not np.ptp(shifts):
        return [sheet, *full, *head]
    if np.mean(shifts != np.median(shifts)) <= _FEW_SHIFTED:
        return [sheet, aligned[0], *full, *head]
    return [aligned[0], *full, sheet, *aligned[1:], *head]


def _only(sheet: Sheet, rows: Bools) -> list[Sheet]:
    """The sheet with just these rows, unless they are too few or nearly all."""
    worthwhile = _LEAST_ROWS <= rows.sum() < (1 - _FEW_SHIFTED) * len(rows)
    return [sheet.shifted(np.zeros(1, dtype=np.int64), rows[:, None])] if worthwhile else []


def _anchors(sheet: Sheet, shifts: Ints) -> list[int]:
    """Shifts that may really be none: those that push the fewest cells off the table first."""
    filled = np.count_nonzero(sheet.text != "")

    def doubt(anchor: int) -> float:
        lost = filled - np.count_nonzero(sheet.shifted(shifts[:, None] - anchor).text != "")
        return float(lost - np.count_nonzero(shifts == anchor) / 2)

    ranked = sorted(np.unique(shifts).tolist(), key=doubt)
    return list(dict.fromkeys([ranked[0], int(shifts[0]), *ranked]))[:_ANCHORS]


def joined(scene: Scene) -> Iterator[Scene]:
    """The scene with one argument in place of its two, if the values then fall on one curve."""
    sheet = scene.sheet
    if len(scene.arguments) != 2 or not sheet.is_matrix:
        return
    options = [_of(text, *scene.arguments) for text in _JOINED]
    gaps = [_gap(sheet, option.evaluate(sheet.inputs)) for option in options]
    best = int(np.argmin(gaps))
    if gaps[best] < _COLLAPSED:
        yield Scene(sheet, (options[best],))


def _gap(sheet: Sheet, argument: Floats) -> float:
    """How far cells lie off the line through their neighbours in the argument, of other rows."""
    step = np.abs(np.gradient(sheet.number, axis=1))
    row, column = np.nonzero(np.isfinite(step * argument * sheet.number))
    order = np.argsort(argument[row, column], kind="stable")
    at = row[order], column[order]
    x, y = argument[at], sheet.number[at]
    share = np.nan_to_num((x[1:-1] - x[:-2]) / (x[2:] - x[:-2]))
    off = np.abs(y[1:-1] - y[:-2] - share * (y[2:] - y[:-2]))
    off = np.maximum(off - sheet.unit[at][1:-1] / 2, 0) / step[at][1:-1]
    off = off[(at[0][2:] != at[0][:-2]) & (step[at][1:-1] > sheet.unit[at][1:-1])]
    return float(np.mean(np.fmin(off, 1) ** 0.5) ** 2) if len(off) > _LEAST_ROWS else np.inf


def _spikes(sheet: Sheet, arguments: Arguments) -> Bools:
    """Cells far outside their neighbours above and below, where the arguments keep their order."""
    found = np.zeros(sheet.number.shape, dtype=bool)
    above, own, below = sheet.number[:-2], sheet.number[1:-1], sheet.number[2:]
    found[1:-1] = np.abs(own - (above + below) / 2) > np.abs(above - below) + 2 * sheet.unit[1:-1]
    for argument in arguments:
        steps = np.diff(argument.evaluate(sheet.inputs), axis=0)
        found[1:-1] &= steps[1:] * steps[:-1] >= 0
    return found
